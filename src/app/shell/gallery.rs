//! The first screen: samples, recent projects, and a place for files.

use eframe::egui::{self, Button, Context, Label, RichText, ScrollArea, Sense, Ui, vec2};

use crate::app::session::{Command, Departure, Message, Outbox, PathRequest, Preferences, Task};
use crate::app::widgets::{Scrolling, bold, card, paint, path_field, primary, quiet, section, style};
use crate::base::Choice;
use crate::data::Measurements;
use crate::model::Prediction;
use crate::plot::{Camera, Figure, Projection, Theme};
use crate::project::check::{Audit, Workspace};
use crate::project::stock::StockSettings;
use crate::project::{CheckPane, Opening, Pane, Sample, Study, jobs};
use crate::stock::kriging::KrigingGrid;
use crate::views::check::CheckContext;
use crate::views::explore::ViewContext;
use crate::views::stock::{sketch_samples, sketch_series};

const WIDTH: f32 = 1460.0;

pub struct Gallery {
    cards: Vec<Card>,
    path: String,
}

/// A sample, pictured as it opens.
struct Card {
    sample: Sample,
    drawing: Task<Thumbnail>,
    picture: Option<Thumbnail>,
}

enum Thumbnail {
    Density(Box<(Study, Prediction)>),
    Tags(Box<(Study, Audit)>),
    Series(Box<(Measurements, StockSettings)>),
    Samples(Box<(Measurements, KrigingGrid)>),
}

impl Gallery {
    pub fn new(context: &Context) -> Self {
        let card = |&sample: &Sample| {
            let drawing = Task::spawn(context, move |_| {
                let study = sample.open()?;
                if let Some(table) = study.records.measured.iter().min_by_key(|table| table.are_series) {
                    return Ok(match table.are_series {
                        true => Thumbnail::Series((table.clone(), study.project().stock.clone()).into()),
                        false => Thumbnail::Samples((table.clone(), KrigingGrid::new(table, None, true)?).into()),
                    });
                } else if study.project().view.workspace == Workspace::Check {
                    return Ok(Thumbnail::Tags((study.clone(), Audit::new(&study)).into()));
                }
                let study = sample.open_at_truth()?;
                let prediction = jobs::predict(&study, &study.project().parameters)?;
                Ok(Thumbnail::Density((study, prediction).into()))
            });
            Card { sample, drawing, picture: None }
        };
        // The tutorial begins with the schools.
        let mut samples = Sample::ALL.to_vec();
        samples.sort_by_key(|&sample| sample != Sample::SkipjackSchools);
        Self { cards: samples.iter().map(card).collect(), path: String::new() }
    }

    pub fn show(&mut self, ui: &mut Ui, preferences: &Preferences, out: &mut Outbox) {
        let room = ui.max_rect();
        let column = room.shrink2(vec2(((room.width() - WIDTH) / 2.0).max(20.0), 0.0));
        ui.scope_builder(egui::UiBuilder::new().max_rect(column), |ui| {
            ScrollArea::vertical().auto_shrink(false).follow(ui, |ui| {
                ui.add_space(((room.height() - 800.0) / 3.0).max(12.0));
                ui.label(RichText::new("Where do the fish go?").font(style::font(34.0, true)));
                let subtitle = "See your tags on a map, and fit their movement and mortality.";
                ui.label(RichText::new(subtitle).size(17.0).weak());
                ui.add_space(16.0);
                ui.spacing_mut().item_spacing.x = 14.0;
                ui.columns_const(|[left, middle, third, right]| {
                    section(left, "Try a sample");
                    section(middle, "");
                    section(third, "");
                    for (i, card) in self.cards.iter_mut().enumerate() {
                        card.show([&mut *left, &mut *middle, &mut *third][i % 3], preferences.theme, out);
                    }
                    right.spacing_mut().item_spacing.x = 7.0;
                    section(right, "Open your own data");
                    card(right, |ui| self.own_data(ui, out));
                    section(right, "Recent projects");
                    recent(right, preferences, out);
                });
            });
        });
    }

    fn own_data(&mut self, ui: &mut Ui, out: &mut Outbox) {
        ui.vertical_centered(|ui| {
            ui.add_space(22.0);
            ui.label(RichText::new("Drop files or a folder here").font(style::font(17.0, true)));
            ui.weak("Tables of tags, effort, series or samples, tagest's files, a project or a bundle");
            ui.add_space(22.0);
        });
        ui.horizontal(|ui| {
            Command::OpenFolder.button(ui, out);
            Command::Open.button(ui, out);
        });
        ui.horizontal(|ui| {
            let entered = path_field(ui, &mut self.path, ui.available_width() - 76.0, false);
            let is_given = !self.path.trim().is_empty();
            if (ui.add_enabled(is_given, Button::new("Open")).clicked() || entered) && is_given {
                let request = PathRequest::Open { folder: false };
                out.send(Message::Chosen(request.clone(), vec![request.path_from(&self.path)]));
            }
        });
    }
}

impl Thumbnail {
    fn figure(&self, theme: Theme) -> Option<Figure<'_>> {
        Some(match self {
            Self::Density(both) => ViewContext::new(&both.0, &both.1, theme).figure(Pane::Density),
            Self::Tags(both) => CheckContext::new(&both.1, &both.0.project().view, theme).figure(CheckPane::Tags),
            Self::Series(both) => Figure::Chart(sketch_series(&both.0, &both.1)?),
            Self::Samples(both) => Figure::Map(sketch_samples(&both.0, &both.1, theme).into()),
        })
    }
}

impl Card {
    fn show(&mut self, ui: &mut Ui, theme: Theme, out: &mut Outbox) {
        if let Some(Ok(picture)) = self.drawing.finished() {
            self.picture = Some(picture);
        }
        card(ui, |ui| {
            let size = vec2(ui.available_width(), 0.42 * ui.available_width());
            let (response, painter) = ui.allocate_painter(size, Sense::CLICK);
            let frame = paint::frame(response.rect);
            let figure = self.picture.as_ref().and_then(|picture| picture.figure(theme));
            if let Some(Figure::Chart(chart)) = &figure {
                paint::scene(&painter, chart.draw(frame, theme.palette()));
            } else if let Some(Figure::Map(map)) = figure {
                let grid = &map.domain.grid;
                let [width, height] = Projection::proportions(grid, Camera::default());
                // A map is zoomed to fill the card, but a coast with samples is shown whole.
                let filling = (f64::from(frame.width() / frame.height()) * height / width).max(1.0);
                let zoom = if matches!(self.picture, Some(Thumbnail::Samples(_))) { 1.0 } else { filling };
                let camera = Camera::looking_at(grid.extent().centre(), zoom, grid.extent());
                paint::scene(&painter, map.draw_plot(&Projection::new(frame, grid, camera), theme.palette()));
            }
            ui.add_space(4.0);
            ui.label(bold(self.sample.label()));
            ui.vertical(|ui| {
                ui.set_min_height(50.0);
                ui.weak(self.sample.help())
            });
            let button = ui.horizontal(|ui| ui.add(primary("Open the sample").min_size(vec2(0.0, 28.0)))).inner;
            let button = button.accessible_name(format!("Open {}", self.sample.key()));
            if button.clicked() || response.on_hover_cursor(egui::CursorIcon::PointingHand).clicked() {
                out.send(Message::Leave(Departure::Open(Opening::Sample(self.sample))));
            }
        });
    }
}

fn recent(ui: &mut Ui, preferences: &Preferences, out: &mut Outbox) {
    if preferences.recent.is_empty() {
        ui.weak("Projects that you save will be listed here.");
    }
    for path in &preferences.recent {
        ui.horizontal(|ui| {
            if ui.link(path.file_name().unwrap_or_default().to_string_lossy()).clicked() {
                out.send(Message::Leave(Departure::Open(Opening::Paths(vec![path.clone()]))));
            }
            ui.add(Label::new(quiet(path.parent().unwrap_or(path).to_string_lossy())).truncate());
        });
    }
}
