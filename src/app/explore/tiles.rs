//! The centre: maps and charts side by side, with one pan, zoom and month between them.

use eframe::egui::{CursorIcon, Role, Sense, Ui, WidgetInfo};

use super::drawing::Canvas;
use super::overlay::Overlay;
use super::{drawing, knots, tag_picker, view_bar};
use crate::app::session::{Action, Draft, Outbox, Session, Tool};
use crate::app::widgets::{self, ShownTile, board, cell_tip, paint, progress_bar, select_cells, steer};
use crate::plot::{Figure, Heading, Map, Projection, Theme};
use crate::project::{AnyPane, Edit, Pane, Tile};
use crate::views::check::sketch_map;
use crate::views::explore::ViewContext;

pub fn show(ui: &mut Ui, session: &Session, theme: Theme, out: &mut Outbox) {
    view_bar::show(ui, session, out);
    drawing::listen(ui, session, out);
    if session.prediction().is_none() && session.view().maximised != Some(Tile::Table) {
        return records_alone(ui, session, theme, out);
    }
    board(ui, &session.view().shown(), session, theme, out, &mut |ui, tile, out| {
        let AnyPane::Explore(pane) = tile.pane else { return };
        let Some(own) = session.pane_context(pane, theme) else { return };
        // The second of a map's figures is that of the fit beside it, unless the view has several of its own.
        let other = own.other().filter(|_| tile.part == 1 && pane.view().computes.is_empty());
        match (tile.figure, tile.view) {
            (Figure::Map(map), Some(view)) => {
                explore_map(ui, &tile, (map, view), other.as_ref().unwrap_or(&own), session, out)
            }
            (Figure::Charts(charts), _) if pane == Pane::Curves => {
                knots::drag(ui, tile.response.rect, charts, &own, session, out)
            }
            _ => {}
        }
    });
}

/// The records, to look at until the model has been run, or under the reason that it cannot be.
fn records_alone(ui: &mut Ui, session: &Session, theme: Theme, out: &mut Outbox) {
    if let Some(problem) = session.explore.trouble().filter(|_| !session.explore.is_behind()) {
        widgets::problem(ui, problem);
    } else if let Some(progress) = session.explore.progress(None) {
        ui.add(progress_bar(&progress, 20.0));
    }
    let Some(sketch) = session.explore.sketch() else { return };
    let (response, painter) = ui.allocate_painter(ui.available_size(), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "The records"));
    let heading = Heading::new(
        "The records",
        "as the files give them".into(),
        [session.study.project().simulated.then_some("Simulated data"), None],
    );
    let map = Map { heading, ..sketch_map(&session.setup().domain, sketch, theme) };
    let frame = paint::frame(response.rect);
    paint::scene(&painter, map.draw(frame, session.camera, theme.palette()));
    steer(ui, &response, &Map::projection(map.domain, frame, session.camera), session.camera, false, out);
}

fn explore_map(
    ui: &mut Ui,
    tile: &ShownTile,
    (map, view): (&Map, Projection),
    context: &ViewContext,
    session: &Session,
    out: &mut Outbox,
) {
    let (domain, pane, response) = (map.domain, context.pane, &tile.response);
    let is_selecting = select_cells(ui, response, &view, session, out);
    let canvas = Canvas { session, view, pane, is_present: tile.part == 0 };
    let plot = paint::screen(view.plot);
    let pointer = response.hover_pos().or(response.interact_pointer_pos());
    let inside = pointer.filter(|&at| plot.contains(at));
    let overlay = Overlay { canvas: &canvas, painter: ui.painter_at(plot.expand(5.0)), theme: context.theme };
    overlay.show(inside);
    let is_drawing = pointer.is_some() && (inside.is_some() || !response.clicked()) && canvas.work(ui, response, out);
    let is_moving = steer(ui, response, &view, session.camera, is_drawing || is_selecting, out);
    let Some(pointer) = pointer.filter(|_| !is_moving) else { return };
    if session.toolbox.tool != Tool::Explore {
        let icon = match session.toolbox.tool {
            Tool::Reshape | Tool::Arrows if canvas.grab(pointer, false).is_some() => CursorIcon::Grab,
            Tool::Reshape | Tool::Arrows => CursorIcon::Default,
            Tool::Closure if matches!(canvas.grab(pointer, false), Some(Draft::Closure { grabbed: Some(_), .. })) => {
                CursorIcon::Grab
            }
            _ => CursorIcon::Crosshair,
        };
        if inside.is_some() {
            ui.ctx().set_cursor_icon(icon);
        }
        return;
    }
    let place = inside.map(|at| view.position(at.into()));
    let own_cell = place.and_then(|at| session.setup().domain.grid.cell_at(at));
    if let Some(view) = place.filter(|_| response.clicked()).and_then(|at| tag_picker::picked(session, pane, at)) {
        out.edit(Edit::view(view));
    } else if response.clicked() {
        let clicked = own_cell.map(|cell| (cell, pane));
        out.act(Action::Inspect(clicked.filter(|&clicked| session.selected != Some(clicked))));
    }
    if let Some(cell) = place.and_then(|at| domain.grid.cell_at(at)).filter(|_| !response.dragged()) {
        if let Some(own_cell) = own_cell {
            overlay.cell(own_cell, 1.0);
        }
        cell_tip(response, domain.grid.cell_name(cell), context.read_out(pane, cell));
    }
}
