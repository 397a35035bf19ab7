//! The centre: maps and charts side by side, with one pan, zoom and month between them.

use std::collections::BTreeSet;

use eframe::egui::{self, ComboBox, Rect, Response, Sense, Stroke, StrokeKind, Ui, vec2};

use super::command::Command;
use super::files::Request;
use super::message::{Action, Message, Outbox};
use super::paint;
use super::session::Session;
use super::widgets::{self, bold, choose, facts};
use crate::base::Choice;
use crate::data::FleetIndex;
use crate::figure::{Camera, Chart, Figure, Map, Subject};
use crate::ocean::{Cell, Domain};
use crate::project::{Edit, Pane, View};

const GAP: f32 = 6.0;

pub fn show(ui: &mut Ui, session: &Session, subject: Option<&Subject>, out: &mut Outbox) {
    let mut view = session.view().clone();
    toolbar(ui, session, &mut view);
    if view != *session.view() {
        out.edit(Edit::View(view));
    }
    let (room, panes) = (ui.available_rect_before_wrap(), &session.view().panes);
    match (subject, &session.trouble) {
        (Some(subject), _) if !panes.is_empty() => {
            for (pane, rect) in arrange(room, panes, &subject.prediction.setup.domain) {
                show_one(ui, rect, pane, session, subject, out);
            }
        }
        (_, trouble) => drop(ui.vertical_centered(|ui| {
            ui.add_space(room.height() / 3.0);
            match trouble {
                Some(problem) => widgets::problem(ui, problem),
                None if panes.is_empty() => drop(ui.weak("Choose a map or a chart above.")),
                None => drop(ui.spinner()),
            }
        })),
    }
}

fn toggle<T: Choice + Ord>(ui: &mut Ui, set: &mut BTreeSet<T>, option: T, as_button: bool) {
    let mut is_on = set.contains(&option);
    let response =
        if as_button { ui.toggle_value(&mut is_on, option.label()) } else { ui.checkbox(&mut is_on, option.label()) };
    if response.on_hover_text(option.help()).changed() && !set.remove(&option) {
        set.insert(option);
    }
}

fn toolbar(ui: &mut Ui, session: &Session, view: &mut View) {
    let stay_open =
        egui::containers::menu::MenuConfig::new().close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
    let menu = |title| egui::containers::menu::MenuButton::new(title).config(stay_open.clone());
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        let (maps, charts): (Vec<Pane>, Vec<Pane>) = Pane::ALL.iter().partition(|pane| pane.is_map());
        maps.into_iter().for_each(|pane| toggle(ui, &mut view.panes, pane, true));
        ui.add_space(8.0);
        menu("Charts").ui(ui, |ui| charts.into_iter().for_each(|pane| toggle(ui, &mut view.panes, pane, false)));
        menu("Layers").ui(ui, |ui| Choice::ALL.iter().for_each(|&layer| toggle(ui, &mut view.layers, layer, false)));
        ui.add_space(8.0);
        let fleets = &session.setup().fleets;
        let name = |fleet: Option<FleetIndex>| fleet.map_or("All fleets", |fleet| &fleets[fleet.0].label);
        let list = ComboBox::from_id_salt("fleet").width(90.0).selected_text(name(view.fleet)).height(320.0).show_ui(
            ui,
            |ui| {
                for fleet in [None].into_iter().chain((0..fleets.len()).map(|i| Some(FleetIndex(i)))) {
                    ui.selectable_value(&mut view.fleet, fleet, name(fleet));
                }
            },
        );
        list.response.accessible_name("Fleet shown").on_hover_text("Whose returns and effort are shown");
        if view.panes.contains(&Pane::Triangles) {
            choose(ui, "Months added up in the triangles", 100.0, &mut view.span);
        }
    });
}

/// Maps take the grid in which they are largest, and charts a row below them.
fn arrange(room: Rect, panes: &BTreeSet<Pane>, domain: &Domain) -> Vec<(Pane, Rect)> {
    let (maps, charts): (Vec<Pane>, Vec<Pane>) = panes.iter().partition(|pane| pane.is_map());
    let share = match (maps.is_empty(), charts.is_empty()) {
        (true, _) => 0.0,
        (_, true) => 1.0,
        _ => 0.68,
    };
    let (upper, lower) = room.split_top_bottom_at_fraction(share);
    let grid = |area: Rect, panes: &[Pane], columns: usize| -> Vec<(Pane, Rect)> {
        let size = area.size() / vec2(columns as f32, panes.len().div_ceil(columns) as f32);
        let corner = |i: usize| area.min + size * vec2((i % columns) as f32, (i / columns) as f32);
        panes
            .iter()
            .enumerate()
            .map(|(i, &pane)| (pane, Rect::from_min_size(corner(i), size - vec2(0.0, GAP))))
            .collect()
    };
    let scale =
        |placed: &Vec<(Pane, Rect)>| Map::projection(domain, paint::frame(placed[0].1), Camera::default()).scale[1];
    let best = (1..=maps.len()).map(|columns| grid(upper, &maps, columns)).max_by(|a, b| scale(a).total_cmp(&scale(b)));
    let chart_columns = if maps.is_empty() { 1 } else { charts.len().max(1) };
    [best.unwrap_or_default(), grid(lower, &charts, chart_columns)].concat()
}

pub fn show_one(ui: &mut Ui, rect: Rect, pane: Pane, session: &Session, subject: &Subject, out: &mut Outbox) {
    // Not focusable, so that the arrow keys and the space bar still work the timeline after a click.
    let sense = if pane.is_map() { Sense::CLICK | Sense::DRAG } else { Sense::CLICK };
    let response = ui.interact(rect, ui.scope_id().with(pane), sense);
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, format!("{} figure", pane.label())));
    if !ui.is_rect_visible(rect) {
        return;
    }
    let figure = subject.figure(pane);
    paint::scene(&ui.painter_at(rect), figure.draw(paint::frame(rect), session.camera, subject.theme));
    response.context_menu(|ui| {
        if ui.button("Save the picture…").clicked() {
            out.send(Message::Ask(Request::Picture(pane)));
        }
    });
    match &figure {
        Figure::Map(map) => explore_map(ui, response, pane, map.domain, session, subject, out),
        Figure::Chart(chart) => explore_chart(response, pane, chart, subject, out),
    }
}

fn explore_map(
    ui: &mut Ui,
    response: Response,
    pane: Pane,
    domain: &Domain,
    session: &Session,
    subject: &Subject,
    out: &mut Outbox,
) {
    let view = Map::projection(domain, paint::frame(response.rect), session.camera);
    if session.camera != Camera::default() && ui.rect_contains_pointer(response.rect) {
        let corner = Rect::from_min_size([view.plot.right - 122.0, view.plot.top + 6.0].into(), vec2(116.0, 24.0));
        Command::WholeDomain.attach(ui.place(corner, egui::Button::new(Command::WholeDomain.label())), out);
    }
    let outline = |cell: Cell, width: f32| {
        let (rect, colour) =
            (paint::screen(view.rect(domain.grid.bounds(cell))), paint::colour(subject.theme.palette().text));
        ui.painter_at(paint::screen(view.plot)).rect_stroke(rect, 0, Stroke::new(width, colour), StrokeKind::Outside);
    };
    if let Some(cell) = session.selected {
        outline(cell, 2.0);
    }
    let Some(pointer) = response.hover_pos().or(response.interact_pointer_pos()) else { return };
    let zoom = ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y / 300.0).exp());
    if zoom != 1.0 || response.dragged() {
        return out.act(Action::Look(session.camera.moved(
            &view,
            pointer.into(),
            zoom.into(),
            response.drag_delta().into(),
        )));
    }
    let cell = domain.grid.cell_at(view.position(pointer.into())).filter(|_| view.plot.contains(pointer.into()));
    if response.clicked() {
        out.act(Action::Select(cell.filter(|&cell| session.selected != Some(cell))));
    }
    if let Some(cell) = cell {
        outline(cell, 1.0);
        widgets::pointer_tip(&response, |ui| {
            ui.label(bold(domain.grid.centre(cell).to_string()));
            facts(ui, "cell", subject.read_out(pane, cell));
        });
    }
}

fn explore_chart(response: Response, pane: Pane, chart: &Chart, subject: &Subject, out: &mut Outbox) {
    let Some((x, rows)) = response.hover_pos().and_then(|at| chart.read_out(paint::frame(response.rect), at.into()))
    else {
        return;
    };
    if pane == Pane::Returns && response.clicked() {
        out.act(Action::GoTo(subject.prediction.setup.period.month(x as usize)));
    }
    widgets::pointer_tip(&response, |ui| facts(ui, "point", rows));
}
