//! Draws and moves a scenario's closures. Each edit is made during the drag, so that the answer follows it.

use super::drawing::{Canvas, extent_between};
use crate::app::session::{Action, Draft, Message, Outbox, Session};
use crate::ocean::polygon::{Polygon, Ring};
use crate::ocean::{Extent, Position};

fn closure_count(session: &Session) -> usize {
    session.study.project().scenario().map_or(0, |scenario| scenario.closures.len())
}

pub fn close_polygon(session: &Session, ring: Ring, out: &mut Outbox) {
    out.act(Action::Draft(None));
    out.try_edit(session.closing(closure_count(session), vec![ring.into()]));
}

impl Canvas<'_> {
    /// A drag moves the closure that it starts in, or else draws a new one.
    pub(super) fn grab_closure(&self, from: Position) -> Draft {
        let grid = &self.session.setup().domain.grid;
        let closures = self.session.study.project().scenario().map_or(&[][..], |scenario| &scenario.closures);
        let holds =
            |polygon: &Polygon| grid.cell_at(from).is_some_and(|cell| polygon.cells(grid).binary_search(&cell).is_ok());
        let index = closures.iter().rposition(|closure| closure.polygons.iter().any(holds));
        Draft::Closure {
            index: index.unwrap_or(closures.len()),
            from,
            grabbed: index.map(|i| closures[i].polygons.clone()),
        }
    }

    /// Closures keep to whole cells, so there is an edit only when the pointer enters another. One that would be all on
    /// land stays where it last was, and is warned of if the button comes up there.
    pub(super) fn drag_closure(&self, draft: &Draft, to: Position, is_held: bool, out: &mut Outbox) {
        let Draft::Closure { index, from, grabbed } = draft else { return };
        let grid = &self.session.setup().domain.grid;
        let [start, end] = [*from, to].map(|at| grid.square_bounds(grid.square_at(at)).centre().near(at.lon));
        let polygons: Vec<Polygon> = match grabbed {
            Some(polygons) => {
                polygons.iter().map(|polygon| polygon.shifted([end.lon - start.lon, end.lat - start.lat])).collect()
            }
            None => {
                let Extent { west, east, south, north } = extent_between(start, end);
                let [across, up] = [grid.cell_width / 2.0, grid.cell_height / 2.0];
                vec![
                    Extent { west: west - across, east: east + across, south: south - up, north: north + up }
                        .corners()
                        .into(),
                ]
            }
        };
        let present = self.session.study.project().scenario().and_then(|scenario| scenario.closures.get(*index));
        if present.is_some_and(|closure| closure.polygons == polygons) {
            return;
        }
        match self.session.closing(*index, polygons) {
            Ok(edit) if is_held => out.edit(edit),
            Err(problem) if !is_held => out.send(Message::Warn(problem)),
            _ => {}
        }
    }
}
