//! The months along the bottom: play, step and scrub, over the seasons, releases and recaptures.

use eframe::egui::{self, RichText, Sense, Ui, vec2};

use crate::app::session::{Action, Outbox, Session};
use crate::app::widgets::{facts, on_right, paint, play_controls, pointer_tip, quiet, style};
use crate::base::words::thousands;
use crate::ocean::Period;
use crate::plot::Theme;
use crate::project::Edit;
use crate::views::explore::TimelineStrip;

pub fn show(ui: &mut Ui, session: &Session, theme: Theme, out: &mut Outbox) {
    ui.horizontal(|ui| {
        ui.vertical(|ui| {
            ui.set_width(240.0);
            ui.horizontal(|ui| play_controls(ui, session, "month", out));
            ui.label(RichText::new(session.timeline_month().name()).font(style::font(22.0, true)));
        });
        ui.vertical(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            track(ui, session, theme, out);
        });
    });
}

fn track(ui: &mut Ui, session: &Session, theme: Theme, out: &mut Outbox) {
    let track = TimelineStrip::new(session.setup(), session.study.survey(), session.timeline());
    let now = session.timeline_month();
    let (response, painter) = ui.allocate_painter(vec2(ui.available_width(), 56.0), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, "Timeline"));
    let frame = paint::frame(response.rect);
    paint::scene(&painter, track.draw(frame, now, theme));
    // The months that the charts are zoomed to stand out from the rest.
    if let Some((first, [from, to])) = session.zooms.months {
        let zoomed = paint::screen(
            track.span(frame, Period { first: first + from.round() as i32, last: first + to.round() as i32 }),
        );
        let veil = ui.visuals().panel_fill.gamma_multiply(0.7);
        for outside in [response.rect.with_max_x(zoomed.left()), response.rect.with_min_x(zoomed.right())] {
            painter.rect_filled(outside, 0, veil);
        }
    }
    let pressed = ui.input(|input| input.pointer.press_origin().filter(|_| input.modifiers.shift));
    let drawn_from = pressed.map(|at| track.month_at(frame, at.x));
    let pointed = response.interact_pointer_pos().map(|at| track.month_at(frame, at.x));
    // A period is drawn with Shift held, and added when the button comes up.
    let drawn = drawn_from.zip(pointed).and_then(|(from, to)| Period::spanning([from, to]));
    let finished =
        ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default::<Option<Period>>(response.id), drawn));
    if let Some(period) = drawn {
        painter.rect_filled(paint::screen(track.span(frame, period)), 2, style::ACCENT.gamma_multiply(0.4));
    } else if let Some(period) = finished {
        out.edit(Edit::setup(session.setup(), |setup| setup.seasons.add_dated(period)));
    } else if let Some(month) = pointed {
        if month != now || session.is_playing() {
            out.act(Action::GoTo(month));
        }
    } else if let Some(at) = response.hover_pos() {
        pointer_tip(&response, |ui| facts(ui, "month", track.read_out(track.month_at(frame, at.x))));
    }
    ui.spacing_mut().interact_size.y = 16.0;
    ui.horizontal(|ui| {
        let palette = theme.palette();
        ui.label(quiet("Releases").color(paint::colour(palette.release)));
        ui.label(quiet("Recaptures").color(paint::colour(palette.observed)));
        ui.label(quiet("and seasons"));
        let budget = session
            .prediction()
            .filter(|_| !session.explore.is_behind() || session.fitting.is_running())
            .filter(|prediction| prediction.setup.has_mortality())
            .and_then(|p| Some(p.budgets[p.setup.period.index(now)?]));
        if let Some(budget) = budget {
            let [alive, caught, died, left] = [budget.alive, budget.caught, budget.died, budget.left].map(thousands);
            let left = if left == "0" { String::new() } else { format!(", {left} left the grid") };
            let text = format!("So far: {alive} at liberty, {caught} caught, {died} died{left}");
            on_right(ui, |ui| ui.add(egui::Label::new(quiet(text)).truncate()));
        }
    });
}
