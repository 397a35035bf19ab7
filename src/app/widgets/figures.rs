//! One figure in the window: its painting, its pan and zoom, its menu and its read-out.

use eframe::egui::{self, Rect, Response, ScrollArea, Sense, Ui, UiBuilder, Vec2, vec2};

use super::{bold, chart, copy_command, facts, paint, pointer_tip};
use crate::app::session::command_line::CopiedCommand;
use crate::app::session::{Action, Command, Goal, Message, Outbox, PathRequest, Session};
use crate::plot::{Camera, Figure, Heading, PageStyle, PictureFormat, Projection, ReadOut, Theme};
use crate::project::{AnyPane, Tile};

/// By how much the wheel or a pinch zooms in this frame.
pub fn wheel_zoom(ui: &Ui) -> f32 {
    ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y / 300.0).exp())
}

/// The button that undoes a zoom, in the corner of a plot that the pointer is over.
pub fn zoom_out_button(ui: &mut Ui, plot: Rect) -> Option<Response> {
    let corner = Rect::from_min_size(plot.right_top() + vec2(-88.0, 6.0), vec2(82.0, 24.0));
    ui.rect_contains_pointer(plot).then(|| ui.place(corner, egui::Button::new(Command::WholeDomain.label())))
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
    if let Some(button) = (camera != Camera::default()).then(|| zoom_out_button(ui, paint::screen(view.plot))).flatten()
    {
        Command::WholeDomain.attach(button, out);
    }
    let zoom = wheel_zoom(ui);
    let drag = if is_drawing { Vec2::ZERO } else { response.drag_delta() };
    let pointer =
        response.hover_pos().or(response.interact_pointer_pos()).filter(|_| zoom != 1.0 || drag != Vec2::ZERO);
    pointer.inspect(|&at| out.act(Action::Look(camera.moved(view, at.into(), zoom.into(), drag.into())))).is_some()
}

fn named_area(ui: &mut Ui, rect: Rect, pane: AnyPane, sense: Sense) -> Response {
    // Not focusable, so that the arrow keys and the space bar still work the timeline after a click.
    let response = ui.interact(rect, ui.scope_id().with(("figure", pane)), sense);
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, format!("{} figure", pane.about().1)));
    response
}

/// Shows a figure of a view in a tile. What a map does under the pointer is left to its workspace.
pub fn show(
    ui: &mut Ui,
    rect: Rect,
    (pane, part): (AnyPane, usize),
    figure: &Figure,
    (session, theme): (&Session, Theme),
    out: &mut Outbox,
) -> Response {
    let sense = if let Figure::Map(_) = figure { Sense::CLICK | Sense::DRAG } else { Sense::CLICK };
    let response = named_area(ui, rect, pane, sense);
    let frame = paint::frame(rect);
    let mut areas = vec![response.clone()];
    match figure {
        Figure::Chart(own) => areas.extend(chart::show(ui, own, frame, (pane, 0), (session, theme), out)),
        Figure::Charts(grid) => {
            paint::scene(&ui.painter_at(rect), grid.draw_surround(frame, theme.palette()));
            chart::legend(ui, &grid.legend(frame).0, (pane, usize::MAX), session, out);
            for (i, (own, frame)) in grid.charts(frame).enumerate() {
                areas.extend(chart::show(ui, own, frame, (pane, i), (session, theme), out));
            }
        }
        Figure::Tabular(table) => {
            // The heading stays while the rows scroll.
            let mut heading = Default::default();
            table.heading.draw(&mut heading, frame, theme.palette());
            paint::scene(&ui.painter_at(rect), heading);
            let below = rect.with_min_y(rect.top() + Heading::HEIGHT);
            ui.scope_builder(UiBuilder::new().max_rect(below), |ui| {
                ScrollArea::both().auto_shrink(false).show(ui, |ui| {
                    let (_, whole) =
                        ui.allocate_space(Vec2::from(table.body_size()).max(below.size() - Vec2::splat(12.0)));
                    paint::scene(ui.painter(), table.draw_body(paint::frame(whole), theme.palette()));
                });
            });
        }
        _ => {
            paint::scene(&ui.painter_at(rect), figure.draw(frame, session.camera, theme));
            figure_tip(&response, figure);
        }
    }
    for area in areas {
        area.context_menu(|ui| figure_menu(ui, (pane, part), session, theme, out));
    }
    response
}

/// A chart in a side panel, where the wheel scrolls. A click opens it as a tile.
pub fn small_figure(
    ui: &mut Ui,
    height: f32,
    pane: AnyPane,
    figure: &Figure,
    (session, theme): (&Session, Theme),
    out: &mut Outbox,
) {
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), height));
    let response = named_area(ui, rect, pane, Sense::CLICK);
    if ui.is_rect_visible(rect) {
        paint::scene(&ui.painter_at(rect), figure.draw(paint::frame(rect), Camera::default(), theme));
    }
    figure_tip(&response, figure);
    if response.on_hover_cursor(egui::CursorIcon::ZoomIn).clicked() {
        out.change_view(session.view(), |view| view.set_shown(pane, true));
    }
}

fn figure_tip(response: &Response, figure: &Figure) {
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

/// What can be done with a figure and its numbers.
fn figure_menu(ui: &mut Ui, (pane, part): (AnyPane, usize), session: &Session, theme: Theme, out: &mut Outbox) {
    let has_fields = matches!(pane, AnyPane::Explore(pane) if pane.view().has_fields);
    let items = [
        pane.is_map().then_some(("Style…", Message::Session(Action::Style(Some(Tile::Figure(pane, part)))))),
        Some((Command::ExportPicture.label(), Message::Export(vec![pane]))),
        Some(("Open its numbers as a table", Message::Reach(Goal::Table(pane.table())))),
        Some(("Save its numbers as CSV…", Message::Ask(PathRequest::Table(pane.table())))),
        has_fields.then_some((Command::ExportFields.label(), Message::Run(Command::ExportFields))),
    ];
    for (_, message) in items.into_iter().flatten().filter(|(label, _)| ui.button(*label).clicked()) {
        out.send(message);
    }
    let picture = session.picture(&[pane], PageStyle::new(theme));
    copy_command(ui, CopiedCommand::Picture(picture.into(), PictureFormat::Png), out);
}
