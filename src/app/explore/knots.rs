//! Dragging a spline's knots along its curve.

use eframe::egui::{CursorIcon, Pos2, Response, Ui};

use crate::analysis::diagnostics::ResponseCurve;
use crate::app::session::{Outbox, Session};
use crate::app::widgets::paint;
use crate::movement::Input;
use crate::plot::ChartGrid;
use crate::project::Edit;
use crate::views::explore::{OfInputs, ViewContext};

/// How near the pointer must be to a knot, in points.
const REACH: f32 = 11.0;

/// Returns whether the pointer is on a knot, or has hold of one.
pub fn drag(
    ui: &Ui,
    response: &Response,
    panel: &ChartGrid,
    context: &ViewContext,
    session: &Session,
    out: &mut Outbox,
) -> bool {
    let Some((covariates, curves)) = context.computed::<OfInputs<ResponseCurve>>() else { return false };
    let charts = || panel.charts(paint::frame(response.rect));
    let knot_at = |at: Pos2| {
        charts().enumerate().find_map(|(i, (chart, rect))| {
            Some((i, chart.knots(rect).into_iter().position(|knot| at.distance(knot.into()) < REACH)?))
        })
    };
    let pressed = ui.input(|input| input.pointer.press_origin()).filter(|_| response.drag_started());
    let held = ui.data_mut(|data| {
        let held = data.get_temp_mut_or_default::<Option<(usize, usize)>>(response.id);
        *held = pressed.map_or(*held, knot_at).filter(|_| response.dragged());
        *held
    });
    if let Some(((i, k), pointer)) = held.zip(response.interact_pointer_pos())
        && let Some(((chart, rect), curve)) = charts().zip(curves).nth(i)
        && let Some(input) = session.setup().drivers.input(&covariates[curve.input].name)
    {
        let mut knots =
            if input.knots.is_empty() { curve.knots.iter().map(|knot| knot[0]).collect() } else { input.knots.clone() };
        let (first, last) = (curve.x[0], curve.x[curve.x.len() - 1]);
        // A knot is rounded to about a point on the screen, which reads well in the project file.
        let per_unit = 10f64.powf((300.0 / (last - first)).log10().ceil());
        // It keeps this far from its neighbours.
        let gap = 0.02 * (last - first);
        let low = k.checked_sub(1).and_then(|before| knots.get(before)).map_or(first, |before| before + gap);
        let high = knots.get(k + 1).map_or(if input.is_cyclic() { last - gap } else { last }, |after| after - gap);
        let to = (chart.x_at(rect, pointer.into()).min(high).max(low) * per_unit).round() / per_unit;
        if low < high && knots.get_mut(k).is_some_and(|knot| std::mem::replace(knot, to) != to) {
            let place = |other: &mut Input| other.knots.clone_from(&knots);
            out.edit(Edit::setup(session.setup(), |setup| {
                setup.drivers.inputs.iter_mut().filter(|other| other.name == input.name).for_each(place)
            }));
        }
    }
    let is_on_knot = held.or_else(|| knot_at(response.hover_pos()?)).is_some();
    if is_on_knot {
        ui.ctx().set_cursor_icon(CursorIcon::ResizeHorizontal);
    }
    is_on_knot
}
