//! The centre: maps and charts side by side, with one pan, zoom and month between them.

use eframe::egui::{CursorIcon, Rect, Response, Ui};

use super::drawing::Canvas;
use super::overlay::Overlay;
use super::{drawing, knots, tag_picker, tool_strip, view_bar};
use crate::app::session::{Action, Outbox, Session, Tool};
use crate::app::widgets::{self, cell_tip, chart_tip, paint, paint_figure, places, steer};
use crate::plot::{Chart, Figure, Map, PageStyle, XAxis};
use crate::project::{Edit, Pane};
use crate::views::AnyPane;
use crate::views::explore::ViewContext;

pub struct ExploreTile<'a> {
    pub pane: Pane,
    pub figure: Figure<'a>,
    pub context: ViewContext<'a>,
    /// Whether the figure is of the present values alone, and not of another fit or a difference.
    pub is_present: bool,
}

pub fn show(ui: &mut Ui, session: &Session, context: Option<&ViewContext>, out: &mut Outbox) {
    view_bar::show(ui, session, out);
    tool_strip::strip(ui, session, out);
    drawing::listen(ui, session, out);
    let room = ui.available_rect_before_wrap();
    let panes = &session.view().panes;
    match (context, session.trouble()) {
        (Some(context), _) if !panes.is_empty() => {
            let mut tiles = Vec::new();
            for &pane in panes {
                for (i, (figure, context)) in context.figures(pane).into_iter().enumerate() {
                    tiles.push(ExploreTile { pane, figure, context, is_present: i == 0 });
                }
            }
            tiles.sort_by_key(|tile| !tile.pane.is_map());
            let figures: Vec<&Figure> = tiles.iter().map(|tile| &tile.figure).collect();
            let rects = places(room, &figures, &context.prediction.setup.domain, 0.0);
            for (i, (tile, rect)) in tiles.into_iter().zip(rects).enumerate() {
                show_one(ui, rect, tile, i, session, out);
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

pub fn show_one(ui: &mut Ui, rect: Rect, tile: ExploreTile, index: usize, session: &Session, out: &mut Outbox) {
    let page = PageStyle::new(tile.context.theme, session.camera);
    let response = paint_figure(ui, rect, (tile.pane, index), (AnyPane::Explore(tile.pane), &tile.figure), page, out);
    match &tile.figure {
        Figure::Map(map) => return explore_map(ui, response, &tile, map, session, out),
        Figure::Charts(charts)
            if tile.pane == Pane::Curves && knots::drag(ui, &response, charts, &tile.context, session, out) =>
        {
            return;
        }
        // A click on a chart by month goes to that month.
        Figure::Chart(chart @ Chart { x: XAxis::Calendar(first), .. }) if response.clicked() => {
            if let Some((x, _)) = response.hover_pos().and_then(|at| chart.read_out(paint::frame(rect), at.into())) {
                out.act(Action::GoTo(*first + x as i32));
            }
        }
        _ => {}
    }
    chart_tip(&response, &tile.figure);
}

fn explore_map(ui: &mut Ui, response: Response, tile: &ExploreTile, map: &Map, session: &Session, out: &mut Outbox) {
    let domain = map.domain;
    let view = Map::projection(domain, paint::frame(response.rect), session.camera);
    let canvas = Canvas { session, view, pane: tile.pane, is_present: tile.is_present };
    let plot = paint::screen(view.plot);
    let pointer = response.hover_pos().or(response.interact_pointer_pos());
    let inside = pointer.filter(|&at| plot.contains(at));
    let overlay = Overlay { canvas: &canvas, painter: ui.painter_at(plot.expand(5.0)), theme: tile.context.theme };
    overlay.show(inside);
    let is_drawing = pointer.is_some() && (inside.is_some() || !response.clicked()) && canvas.work(ui, &response, out);
    let is_moving = steer(ui, &response, &view, session.camera, is_drawing, out);
    let Some(pointer) = pointer.filter(|_| !is_moving) else { return };
    if session.toolbox.tool != Tool::Explore {
        let icon = match session.toolbox.tool {
            Tool::Reshape | Tool::Arrows if canvas.grab(pointer, false).is_some() => CursorIcon::Grab,
            Tool::Reshape | Tool::Arrows => CursorIcon::Default,
            _ => CursorIcon::Crosshair,
        };
        if inside.is_some() {
            ui.ctx().set_cursor_icon(icon);
        }
        return;
    }
    let place = inside.map(|at| view.position(at.into()));
    let own_cell = place.and_then(|at| session.setup().domain.grid.cell_at(at));
    if let Some(view) = place.filter(|_| response.clicked()).and_then(|at| tag_picker::picked(session, tile.pane, at)) {
        out.edit(Edit::view(view));
    } else if response.clicked() {
        let clicked = own_cell.map(|cell| (cell, tile.pane));
        out.act(Action::Select(clicked.filter(|&clicked| session.selected != Some(clicked))));
    }
    if let Some(cell) = place.and_then(|at| domain.grid.cell_at(at)).filter(|_| !response.dragged()) {
        if let Some(own_cell) = own_cell {
            overlay.cell(own_cell, 1.0);
        }
        cell_tip(&response, domain.grid.cell_name(cell), tile.context.read_out(tile.pane, cell));
    }
}
