//! Lays figures out for a paper or a talk, with a preview of the file.

use eframe::egui::emath::TSTransform;
use eframe::egui::{
    ComboBox, DragValue, Grid, Rect, Role, ScrollArea, Sense, Stroke, StrokeKind, TextEdit, Ui, Vec2, WidgetInfo, vec2,
};

use super::{Reply, buttons};
use crate::app::session::command_line::CopiedCommand;
use crate::app::session::{Message, Outbox, PathRequest, Session};
use crate::app::widgets::{self, Scrolling, add_number, bold, list_checkbox, paint, quiet, ranged_number, segments};
use crate::base::Choice;
use crate::base::words::thousands;
use crate::plot::{Page, PageStyle, PictureFormat, Theme};
use crate::project::AnyPane;

/// The widths that journals commonly ask for, in millimetres.
const WIDTHS: [(&str, Option<f32>); 8] = [
    ("Its own, for a screen", None),
    ("One column: 85 mm", Some(85.0)),
    ("One column: 90 mm", Some(90.0)),
    ("A column and a half: 140 mm", Some(140.0)),
    ("Two columns: 170 mm", Some(170.0)),
    ("Two columns: 180 mm", Some(180.0)),
    ("Two columns: 190 mm", Some(190.0)),
    ("A page on its side: 250 mm", Some(250.0)),
];

/// The height that a journal's page leaves for a figure, in millimetres.
const PAGE_HEIGHT: f32 = 240.0;

pub struct ExportDialog {
    /// The views in the picture, in order.
    panes: Vec<AnyPane>,
    page: PageStyle,
    format: PictureFormat,
}

impl ExportDialog {
    pub fn new(panes: Vec<AnyPane>, session: &Session) -> Self {
        let figures: usize = panes.iter().map(|&pane| session.figures(pane, Theme::Light).len()).sum();
        let first = PageStyle {
            millimetres: Some(170.0),
            has_letters: true,
            columns: if figures > 2 { 2 } else { 1 },
            ..PageStyle::new(Theme::Light)
        };
        Self { panes, page: session.view().page.clone().unwrap_or(first), format: PictureFormat::Pdf }
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session, out: &mut Outbox) -> Reply {
        ui.heading("Export a picture");
        let picture = session.picture(&self.panes, self.page.clone());
        let page = picture.lay_out(session.view(), |i| Ok(session.figures(self.panes[i], self.page.theme)));
        let is_ready = page.is_ok() && !self.panes.is_empty();
        let height = (ui.ctx().content_rect().height() - 190.0).clamp(300.0, 640.0);
        let caption = page.as_ref().map(|page| self.describe(page)).unwrap_or_default();
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| {
                ui.set_width(320.0);
                ScrollArea::vertical()
                    .max_height(height)
                    .min_scrolled_height(height)
                    .follow(ui, |ui| self.settings(ui, session, picture.can_be_animated()));
            });
            ui.vertical(|ui| match page {
                Ok(_) if !is_ready => drop(ui.weak("Tick at least one figure.")),
                Ok(page) => {
                    preview(ui, page, vec2(ui.available_width(), height - 22.0));
                    ui.label(quiet(caption));
                }
                Err(problem) => widgets::problem(ui, &problem),
            });
        });
        match buttons(ui, &["Save…", "Go back", "Copy the command"], is_ready)? {
            0 => {
                out.change_view(session.view(), |view| {
                    view.page = Some(PageStyle { title: String::new(), ..self.page.clone() })
                });
                Some(Message::Ask(PathRequest::Picture(picture.into(), self.format)))
            }
            2 => {
                out.0.extend(
                    is_ready.then(|| Message::CopyCommand(CopiedCommand::Picture(picture.into(), self.format))),
                );
                None
            }
            _ => Some(Message::Nothing),
        }
    }

    fn is_raster(&self) -> bool {
        !matches!(self.format, PictureFormat::Pdf | PictureFormat::Svg)
    }

    /// The size of the file that the page will make.
    fn describe(&self, page: &Page) -> String {
        let sized = |width: f32, unit: &str| {
            format!(
                "{} × {} {unit}",
                thousands(width.into()),
                thousands((width * page.size[1] / page.size[0]).floor().into())
            )
        };
        let pixels = self.page.raster_width(if self.format == PictureFormat::Gif { 1000 } else { 2000 });
        let parts = [
            page.millimetres.map(|width| sized(width, "mm")),
            self.is_raster().then(|| sized(pixels as f32, "pixels")),
            page.printed_type().map(|size| format!("labels of {size:.1} points")),
            page.millimetres
                .filter(|width| width * page.size[1] / page.size[0] > PAGE_HEIGHT)
                .map(|_| "too tall for most journals: put more side by side".into()),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
    }

    fn settings(&mut self, ui: &mut Ui, session: &Session, can_be_animated: bool) {
        let formats: Vec<_> =
            [PictureFormat::Pdf, PictureFormat::Tiff, PictureFormat::Png, PictureFormat::Svg, PictureFormat::Gif]
                .into_iter()
                .filter(|&format| format != PictureFormat::Gif || can_be_animated)
                .map(|format| (format, format.label()))
                .collect();
        let clicked = segments(ui, &formats, self.format).into_iter().find(|(_, part)| part.clicked());
        let format = clicked.map_or(self.format, |(format, _)| format);
        self.format = if format == PictureFormat::Gif && !can_be_animated { PictureFormat::Png } else { format };
        // At a journal's resolution, an animation would be enormous.
        self.page.pixels = (self.format == PictureFormat::Gif).then(|| self.page.pixels.unwrap_or(1000));
        ui.label(quiet(self.format.help()));
        let is_raster = self.is_raster();
        let page = &mut self.page;
        Grid::new("page").min_col_width(74.0).show(ui, |ui| {
            ui.weak("Width");
            let name =
                WIDTHS.iter().find(|(_, width)| *width == page.millimetres).map_or("Another width", |(name, _)| name);
            let list =
                ComboBox::from_id_salt("width").width(230.0).height(400.0).selected_text(name).show_ui(ui, |ui| {
                    WIDTHS
                        .iter()
                        .for_each(|&(name, width)| drop(ui.selectable_value(&mut page.millimetres, width, name)));
                });
            list.response
                .accessible_name("Width of the picture")
                .on_hover_text("The figures are laid out for it, so that their type is the same size in print");
            ui.end_row();
            let row = |ui: &mut Ui, name: &str, field: DragValue| {
                ui.weak(name);
                add_number(ui, name, field);
                ui.end_row();
            };
            if let Some(width) = &mut page.millimetres {
                row(ui, "Exactly", ranged_number(width, PageStyle::MILLIMETRES, 0.5).max_decimals(0).suffix(" mm"));
            }
            match &mut page.pixels {
                Some(pixels) => row(ui, "Pixels across", ranged_number(pixels, 100..=3000, 5.0)),
                None if is_raster => row(
                    ui,
                    "Resolution",
                    ranged_number(&mut page.dots_per_inch, 72..=1200, 2.0).suffix(" dots an inch"),
                ),
                None => {}
            }
            row(ui, "Side by side", ranged_number(&mut page.columns, 1..=6, 0.03));
            ui.weak("Theme");
            ui.allocate_ui(vec2(160.0, 24.0), |ui| {
                let themes = segments(ui, &[Theme::Light, Theme::Dark].map(|theme| (theme, theme.label())), page.theme);
                page.theme = themes.into_iter().find(|(_, part)| part.clicked()).map_or(page.theme, |(theme, _)| theme);
            });
            ui.end_row();
            ui.weak("Title");
            ui.add(TextEdit::singleline(&mut page.title).hint_text("None").desired_width(222.0).char_limit(160))
                .accessible_name("Title of the picture");
            ui.end_row();
        });
        ui.checkbox(&mut page.has_headings, "A heading on each panel")
            .on_hover_text("Cautions, such as that data are simulated, always stay");
        ui.checkbox(&mut page.has_letters, "Letter the panels (a), (b)");
        ui.add_space(6.0);
        ui.label(bold("Panels"));
        for pane in session.view().shown() {
            list_checkbox(ui, &mut self.panes, pane, pane.about().1);
        }
        ui.label(quiet(
            "They go in the order that they are ticked, each with the style and the zoom that it has on the screen.",
        ));
    }
}

fn preview(ui: &mut Ui, page: Page, room: Vec2) {
    let (response, painter) = ui.allocate_painter(room, Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Preview"));
    // In steps, so that the fonts are drawn at few sizes.
    let scale = ((room / Vec2::from(page.size)).min_elem().min(1.5) * 40.0).floor().max(1.0) / 40.0;
    let sheet = Rect::from_center_size(response.rect.center(), scale * Vec2::from(page.size));
    painter.rect(
        sheet,
        0,
        paint::colour(page.colour),
        Stroke::new(1.0, ui.visuals().weak_text_color()),
        StrokeKind::Outside,
    );
    paint::scaled_scene(&painter, page.scene, TSTransform::new(sheet.min.to_vec2(), scale));
}
