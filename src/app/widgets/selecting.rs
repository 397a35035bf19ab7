//! The selection on a map: how it is shown, and how a box or a polygon makes it.

use std::collections::BTreeSet;

use eframe::egui::{
    Color32, CursorIcon, Key, Mesh, Painter, PointerButton, Pos2, Rect, Response, Shape, Stroke, StrokeKind, Ui,
};

use super::{paint, style};
use crate::app::session::{Action, Draft, Outbox, Selection, Session, Tool};
use crate::ocean::{Grid, Position, Square, polygon};
use crate::plot::Projection;
use crate::views::AnyTable;

/// How near the pointer must be to a polygon's first corner to close it, in points.
const REACH: f32 = 9.0;
/// The most selected rows that are ringed. Their cells are outlined however many they are.
const MOST_RINGS: usize = 300;

/// Shows the selection on a map, and works the Select tool there. With the Pan tool, Shift and a drag add a box.
/// Returns whether the pointer is taken.
pub fn select_cells(ui: &Ui, response: &Response, view: &Projection, session: &Session, out: &mut Outbox) -> bool {
    let grid = &session.sea().domain.grid;
    let painter = ui.painter_at(paint::screen(view.plot));
    show(&painter, view, session, ui.visuals().strong_text_color());
    let (tool, is_adding) = (session.toolbox.tool, ui.input(|input| input.modifiers.shift));
    let mut select = |mut squares: BTreeSet<Square>| {
        squares.extend(session.squares().iter().filter(|_| is_adding));
        out.act(Action::Select(Selection::Cells(squares)));
        out.act(Action::Draft(None));
    };
    let line = Stroke::new(1.5, ui.visuals().strong_text_color());

    // The origin is kept, because egui has forgotten it by the time the button comes up.
    let starts_box = response.drag_started_by(PointerButton::Primary)
        && (tool == Tool::Select || tool == Tool::Explore && is_adding);
    let pressed = ui.input(|input| input.pointer.press_origin()).filter(|_| starts_box);
    let origin = ui.data_mut(|data| {
        let origin = data.get_temp_mut_or_default::<Option<Pos2>>(response.id.with("box"));
        *origin = pressed.or(*origin).filter(|_| response.dragged() || response.drag_stopped());
        *origin
    });
    if let Some((from, to)) = origin.zip(response.interact_pointer_pos()) {
        let area = Rect::from_two_pos(from, to);
        painter.rect(area, 0, style::ACCENT.gamma_multiply(0.2), line, StrokeKind::Middle);
        if response.drag_stopped() {
            select(squares_within(
                grid,
                [area.left_bottom(), area.right_top()].map(|corner| view.position(corner.into())),
            ));
        }
        return true;
    }
    if tool != Tool::Select {
        return false;
    }

    let mut ring = if let Some(Draft::Points(ring)) = &session.draft { ring.clone() } else { vec![] };
    let point = |at: &Position| Pos2::from(view.point(*at));
    let pointer = response.hover_pos().filter(|at| view.plot.contains((*at).into()));
    painter.add(Shape::closed_line(ring.iter().map(point).chain(pointer.filter(|_| !ring.is_empty())).collect(), line));
    painter.extend(ring.iter().map(|corner| Shape::circle_filled(point(corner), 4.0, style::ACCENT)));
    if pointer.is_some() {
        ui.ctx().set_cursor_icon(CursorIcon::Crosshair);
    }
    let click = pointer.filter(|_| response.clicked());
    let is_on = |corner: Option<&Position>| {
        corner.zip(click).is_some_and(|(corner, click)| point(corner).distance(click) < REACH)
    };
    let is_entered = !ui.ctx().egui_wants_keyboard_input() && ui.input(|input| input.key_pressed(Key::Enter));
    if ring.len() >= 3 && (is_on(ring.first()) || is_on(ring.last()) || is_entered) {
        select(polygon::cells_within(grid, &ring).into_iter().map(|cell| grid.square_at(grid.centre(cell))).collect());
    } else if let Some(click) = click.filter(|_| !is_on(ring.last())) {
        ring.push(view.position(click.into()));
        out.act(Action::Draft(Some(Draft::Points(ring))));
    }
    true
}

/// The cells whose middles are between a south-west and a north-east corner, on the grid or beyond it.
fn squares_within(grid: &Grid, [near, far]: [Position; 2]) -> BTreeSet<Square> {
    let steps = |from: f64, to: f64, origin: f64, side: f64| {
        let [first, last] = [from, to].map(|edge| (edge - origin) / side - 0.5);
        (first.ceil() as i64..=last.floor() as i64).take(1500).map(move |i| origin + side * (i as f64 + 0.5))
    };
    let whole = grid.extent();
    let row = |lat| {
        steps(near.lon, far.lon, whole.west, grid.cell_width).map(move |lon| grid.square_at(Position { lon, lat }))
    };
    steps(near.lat, far.lat, whole.south, grid.cell_height).flat_map(row).collect()
}

/// Tints the selected cells and draws their outline, and rings the places of selected rows.
fn show(painter: &Painter, view: &Projection, session: &Session, ink: Color32) {
    let grid = &session.sea().domain.grid;
    let squares = session.squares();
    let mut tint = Mesh::default();
    let mut sides = Vec::new();
    for &square in squares {
        let rect = paint::screen(view.nearest_rect(grid.square_bounds(square)));
        if !painter.clip_rect().intersects(rect) {
            continue;
        }
        tint.add_colored_rect(rect, ink.gamma_multiply(0.12));
        let beside = [
            (0, 1, [rect.left_top(), rect.right_top()]),
            (0, -1, [rect.left_bottom(), rect.right_bottom()]),
            (1, 0, [rect.right_top(), rect.right_bottom()]),
            (-1, 0, [rect.left_top(), rect.left_bottom()]),
        ];
        let is_outer = |&(east, north, _): &(i32, i32, _)| !squares.contains(&square.beside(east, north));
        sides.extend(
            beside.into_iter().filter(is_outer).map(|(.., ends)| Shape::line_segment(ends, Stroke::new(1.8, ink))),
        );
    }
    painter.add(tint);
    painter.extend(sides);
    let open = session
        .view()
        .tables
        .get(&session.view().board())
        .and_then(|shown| session.table.listing(AnyTable::named(&shown.table)?));
    if let (Selection::Rows(rows), Some(listing)) = (&session.selection, open) {
        for (at, _) in
            rows.iter().filter(|_| rows.len() <= MOST_RINGS).filter_map(|&row| *listing.placed.places.get(row)?)
        {
            painter.circle_stroke(view.point(view.nearest(at)).into(), 6.0, Stroke::new(1.8, ink));
        }
    }
}
