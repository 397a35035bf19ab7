//! Figures in the window: their places, their painting, their menus and their read-outs.

use eframe::egui::{self, Rect, Response, ScrollArea, Sense, Ui, UiBuilder, Vec2, vec2};

use super::{bold, copy_command, facts, paint, pointer_tip};
use crate::app::session::command_line::CopiedCommand;
use crate::app::session::{Action, Command, Outbox, PathRequest};
use crate::ocean::Domain;
use crate::plot::{Camera, Figure, Map, PageStyle, Projection, ReadOut};
use crate::project::Pane;
use crate::views::AnyPane;

pub const GAP: f32 = 6.0;

/// Maps take the grid in which they are largest, filled a column at a time, and charts go below them.
/// Any maps have at least `least_share` of the height.
pub fn places(room: Rect, maps_then_charts: &[&Figure], domain: &Domain, least_share: f32) -> Vec<Rect> {
    let first_chart = maps_then_charts.partition_point(|figure| matches!(figure, Figure::Map(_)));
    let (maps, charts) = maps_then_charts.split_at(first_chart);
    let rows_of = |figure: &Figure| if let Figure::Charts(panel) = figure { panel.shape()[1] as usize } else { 1 };
    let share = match (maps.len(), charts.len()) {
        (0, _) => 0.0,
        (_, 0) => 1.0,
        _ if charts.iter().any(|tile| rows_of(tile) > 1) => 0.38,
        (_, 3..) => 0.42,
        (1, _) => 0.55,
        _ => 0.64,
    };
    let share = if maps.is_empty() { share } else { least_share.max(share) };
    let (upper, lower) = room.split_top_bottom_at_fraction(share);
    let grid = |area: Rect, count: usize, rows: usize| -> Vec<Rect> {
        let size = area.size() / vec2(count.div_ceil(rows) as f32, rows as f32);
        let corner = |i: usize| area.min + size * vec2((i / rows) as f32, (i % rows) as f32);
        (0..count).map(|i| Rect::from_min_size(corner(i), size - vec2(0.0, GAP))).collect()
    };
    let best = |area, count, merit: &dyn Fn(Rect) -> f64| {
        let grids = (1..=count).map(|rows| grid(area, count, rows));
        grids.max_by(|a, b| merit(a[0]).total_cmp(&merit(b[0]))).unwrap_or_default()
    };
    let map_scale = |rect| Map::projection(domain, paint::frame(rect), Camera::default()).scale[1];
    let chart_size = |rect: Rect| f64::from(rect.width().min(1.5 * rect.height()));
    [best(upper, maps.len(), &map_scale), best(lower, charts.len(), &chart_size)].concat()
}

/// Zooms a map, and pans it unless a drag is drawing. Returns whether it moved.
pub fn steer(
    ui: &mut Ui,
    response: &Response,
    view: &Projection,
    camera: Camera,
    is_drawing: bool,
    out: &mut Outbox,
) -> bool {
    if camera != Camera::default() && ui.rect_contains_pointer(response.rect) {
        let corner = Rect::from_min_size(paint::screen(view.plot).right_top() + vec2(-122.0, 6.0), vec2(116.0, 24.0));
        Command::WholeDomain.attach(ui.place(corner, egui::Button::new(Command::WholeDomain.label())), out);
    }
    let zoom = ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y / 300.0).exp());
    let drag = if is_drawing { Vec2::ZERO } else { response.drag_delta() };
    let pointer =
        response.hover_pos().or(response.interact_pointer_pos()).filter(|_| zoom != 1.0 || drag != Vec2::ZERO);
    pointer.inspect(|&at| out.act(Action::Look(camera.moved(view, at.into(), zoom.into(), drag.into())))).is_some()
}

/// Paints a figure, with its name and its menu. `id` tells it from others in the same `ui`.
pub fn paint_figure(
    ui: &mut Ui,
    rect: Rect,
    id: impl std::hash::Hash + std::fmt::Debug,
    (pane, figure): (AnyPane, &Figure),
    page: PageStyle,
    out: &mut Outbox,
) -> Response {
    // Not focusable, so that the arrow keys and the space bar still work the timeline after a click.
    let has_handles = matches!(figure, Figure::Map(_)) || pane == AnyPane::Explore(Pane::Curves);
    let sense = if has_handles { Sense::CLICK | Sense::DRAG } else { Sense::CLICK };
    let response = ui.interact(rect, ui.scope_id().with(id), sense);
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, format!("{} figure", pane.about().1)));
    if ui.is_rect_visible(rect) {
        paint::scene(&ui.painter_at(rect), figure.draw(paint::frame(rect), page.camera, page.theme));
        response.context_menu(|ui| export_menu(ui, pane, out));
    }
    response
}

/// Shows what a chart has under the pointer.
pub fn chart_tip(response: &Response, figure: &Figure) {
    if let Some(rows) = response.hover_pos().and_then(|at| figure.read_out(paint::frame(response.rect), at.into())) {
        pointer_tip(response, |ui| facts(ui, "point", rows));
    }
}

/// Shows what a map has in the cell under the pointer.
pub fn cell_tip(response: &Response, name: String, rows: ReadOut) {
    pointer_tip(response, |ui| {
        ui.label(bold(name));
        facts(ui, "cell", rows);
    });
}

/// A figure with its read-out, or a table with its scroll bars. Returns a map's response, for its owner to act on.
pub fn plain_figure(
    ui: &mut Ui,
    rect: Rect,
    shown @ (pane, figure): (AnyPane, &Figure),
    page: PageStyle,
    out: &mut Outbox,
) -> Option<Response> {
    let id = pane.about().0;
    if let Figure::Tabular(table) = figure {
        ui.scope_builder(UiBuilder::new().max_rect(rect), |ui| {
            ScrollArea::both().id_salt(id).auto_shrink(false).show(ui, |ui| {
                let (_, whole) = ui.allocate_space(Vec2::from(table.least_size()).max(rect.size() - Vec2::splat(12.0)));
                paint_figure(ui, whole, id, shown, page, out);
            });
        });
        return None;
    }
    let response = paint_figure(ui, rect, id, shown, page, out);
    chart_tip(&response, figure);
    matches!(figure, Figure::Map(_)).then_some(response)
}

/// The menu items that save a figure, or copy its command.
pub fn export_menu(ui: &mut Ui, pane: AnyPane, out: &mut Outbox) {
    let as_gif =
        if let AnyPane::Stock(_) = pane { "Save all the maps as a GIF…" } else { "Save the months as a GIF…" };
    let has_fields = matches!(pane, AnyPane::Explore(pane) if pane.view().has_fields);
    let items = [
        Some(("Save as PNG, TIFF or SVG…", PathRequest::Picture(pane))),
        pane.is_animated().then_some((as_gif, PathRequest::Animation(pane))),
        has_fields.then_some(("Save all fields as NetCDF…", PathRequest::ExportFields)),
        Some(("Save its numbers as CSV…", PathRequest::Table(pane.table()))),
    ];
    for (_, request) in items.into_iter().flatten().filter(|(label, _)| ui.button(*label).clicked()) {
        out.ask(request);
    }
    copy_command(ui, CopiedCommand::Picture(pane), out);
}
