//! Seasons: those that recur on a strip of the year, and dated ones in a list.

use std::cell::Cell;

use eframe::egui::{self, Align2, CursorIcon, Rect, Sense, Stroke, Ui, vec2};

use crate::app::session::{Message, Outbox};
use crate::app::widgets::{add_number, button_clicked, name_field, paint, quiet, ranged_number, section, style};
use crate::base::Problem;
use crate::base::words::quoted;
use crate::model::Setup;
use crate::ocean::{Dated, MONTH_NAMES, Month, Period, Season, Seasons};
use crate::plot::Theme;

/// How near a boundary a drag must start to move it, in points.
const REACH: f32 = 5.0;

pub fn show(ui: &mut Ui, setup: &mut Setup, now: Month, theme: Theme, out: &mut Outbox) {
    section(ui, "Seasons");
    let shown = strip(ui, &mut setup.seasons, theme);
    ui.label(quiet((0..shown.starts.len()).map(|i| shown.name(Season::from_index(i))).collect::<Vec<_>>().join(", ")));
    let mut removed = None;
    for (i, Dated { name, period }) in setup.seasons.dated.iter_mut().enumerate() {
        ui.horizontal(|ui| {
            let (_, swatch) = ui.allocate_space(vec2(12.0, 12.0));
            ui.painter().rect_filled(swatch, 2, paint::colour(theme.category(shown.starts.len() + i)));
            let typed = name_field(ui, i, "Name of the period", name, ui.available_width() - 80.0);
            if let Some(typed) = typed.filter(|typed| !typed.trim().is_empty()) {
                *name = typed;
            }
            removed = removed.or(ui.button("Remove").clicked().then_some(i));
        });
        ui.horizontal(|ui| {
            ui.add_space(19.0);
            let Period { first, last } = *period;
            let starts = Period { first: setup.period.first.min(first), last };
            month_field(ui, &format!("Start of {name}"), &mut period.first, starts, out);
            ui.weak("to");
            let ends = Period { first, last: setup.period.last.max(last) };
            month_field(ui, &format!("End of {name}"), &mut period.last, ends, out);
        });
    }
    if let Some(i) = removed {
        setup.seasons.dated.remove(i);
    }
    for season in setup.seasons.all().filter(|&season| setup.months_in(season) == 0) {
        let text =
            format!("{} has no month in the model, so nothing can be learnt about it.", setup.seasons.name(season));
        ui.label(quiet(text).color(ui.visuals().warn_fg_color));
    }
    let help = "A season that happens once, such as an El Niño. You can also Shift-drag along the timeline.";
    if button_clicked(ui, "Add a dated period", help) {
        let is_free = |month: &Month| setup.seasons.dated.iter().all(|dated| !dated.period.contains(*month));
        let months =
            setup.period.months().skip_while(|month| *month < now || !is_free(month)).take_while(is_free).take(6);
        setup.seasons.add_dated(Period::spanning(months).unwrap_or(Period::single(now)));
    }
}

/// A month to be dragged or typed. One that is typed outside `within` is refused, with a warning.
fn month_field(ui: &mut Ui, name: &str, month: &mut Month, within: Period, out: &mut Outbox) {
    let base = within.first;
    let mut offset = *month - base;
    let refused = Cell::new(None);
    let read = |text: &str| {
        let typed = text.trim().parse().ok().filter(|&typed| within.contains(typed));
        refused.set(typed.is_none().then(|| quoted(text)));
        typed.map(|typed| f64::from(typed - base))
    };
    let field = ranged_number(&mut offset, 0..=within.last - base, 0.1).custom_parser(read);
    add_number(ui, name, field.custom_formatter(move |offset, _| (base + offset as i32).to_string()));
    *month = base + offset;
    if let Some(text) = refused.take() {
        let cause = format!("{text} is not a month from {} to {}", within.first, within.last);
        out.send(Message::Warn(Problem::new(cause, "The period is as it was")));
    }
}

/// The strip of the year. Returns the seasons as drawn, which during a drag are not yet the project's.
fn strip(ui: &mut Ui, seasons: &mut Seasons, theme: Theme) -> Seasons {
    let (id, whole) = ui.allocate_space(vec2(ui.available_width(), 30.0));
    let whole = whole.shrink2(vec2(3.0, 2.0));
    let mut shown = seasons.clone();
    let width = whole.width() / 12.0;
    let month_at = |along: f32| (along.floor() as i32).rem_euclid(12) as u8 + 1;
    let along = |x: f32| (x - whole.left()) / width;
    let boundary_near = |seasons: &Seasons, x: f32| {
        let start = seasons.starts.iter().position(|&start| start == month_at(along(x).round()));
        start.filter(|_| (along(x) - along(x).round()).abs() * width < REACH).map(Season::from_index)
    };
    let cell = |month: u8| {
        Rect::from_min_size(whole.min + vec2(width * f32::from(month - 1), 0.0), vec2(width, whole.height()))
    };
    for (month, name) in (1..).zip(MONTH_NAMES) {
        let response = ui.interact(cell(month), id.with(month), Sense::click_and_drag());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, name));
        // The origin is kept, because egui has forgotten it by the time the button comes up.
        let pressed = ui.input(|input| input.pointer.press_origin()).filter(|_| response.drag_started());
        let origin = ui.data_mut(|data| {
            if let Some(origin) = pressed {
                data.insert_temp(id, origin.x);
            }
            data.get_temp::<f32>(id)
        });
        let is_dragging = response.dragged() || response.drag_stopped();
        if let Some((from, to)) = origin.zip(response.interact_pointer_pos()).filter(|_| is_dragging) {
            let (first, last) = (along(from.min(to.x)).floor(), along(from.max(to.x)).floor());
            match boundary_near(seasons, from) {
                Some(season) => shown.shift_start(season, (along(to.x).round() - along(from).round()) as i32),
                None => shown.draw(month_at(first), month_at(last.min(first + 11.0))),
            }
        } else if response.clicked() {
            shown.toggle_start(month);
        }
        if response.drag_stopped() || response.clicked() {
            seasons.clone_from(&shown);
        }
        let is_on_boundary = response.hover_pos().is_some_and(|at| boundary_near(seasons, at.x).is_some());
        let help = "Drag a bar to move a boundary, or drag over months to draw a season; past either end wraps round New Year. \
                    Click a month to start a season there, or to join its season to the one before.";
        let cursor = if is_on_boundary { CursorIcon::ResizeHorizontal } else { CursorIcon::PointingHand };
        response.on_hover_cursor(cursor).on_hover_text(help);
    }
    let painter = ui.painter();
    let ink = ui.visuals().text_color();
    for (month, name) in (1..).zip(MONTH_NAMES) {
        painter.rect_filled(cell(month), 0, paint::colour(theme.category(shown.in_month_of_year(month).index())));
        painter.text(cell(month).center(), Align2::CENTER_CENTER, &name[..1], style::font(13.0, false), ink);
    }
    // January's boundary is at both ends.
    for start in shown.starts.iter().copied().chain(shown.starts.contains(&1).then_some(13)) {
        painter.vline(cell(start).left(), whole.y_range().expand(2.0), Stroke::new(3.0, ink));
    }
    shown
}
