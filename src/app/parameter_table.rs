//! Every parameter, with its unit and interval, to be dragged or typed.

use eframe::egui::{DragValue, Grid, RichText, Ui};

use super::files::Request;
use super::message::{Action, Message, Outbox};
use super::session::Session;
use super::widgets::{bold, quiet, section};
use crate::analysis::{Fit, Key, Layout, Quantity};
use crate::base::Choice;
use crate::base::words::significant;
use crate::data::FleetIndex;
use crate::fit::Scale;
use crate::movement::Movement;
use crate::ocean::{Region, Season};
use crate::project::Edit;

const MOVEMENT: [Quantity; 3] = [Quantity::U, Quantity::V, Quantity::D];

struct Table<'a> {
    session: &'a Session,
    layout: Layout,
    fit: Option<&'a Fit>,
    out: &'a mut Outbox,
}

pub fn show(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let mut table = Table {
        session,
        layout: Layout::new(session.setup()),
        fit: session.shown_fit().map(|stored| &stored.fit),
        out,
    };
    ui.label(quiet(match table.fit {
        Some(_) => "Estimates with 95% intervals. These assume Poisson counts, so they are too narrow if returns come in clumps.",
        None => "Drag or type a value to see its effect. Fit to estimate them all, with intervals.",
    }));
    table.mortality(ui);
    table.movement(ui);
    ui.add_space(6.0);
    if ui.button("Save as CSV…").clicked() {
        table.out.send(Message::Ask(Request::Parameters));
    }
}

impl Table<'_> {
    fn mortality(&mut self, ui: &mut Ui) {
        let fleets = &self.session.setup().fleets;
        let catchability =
            |i: usize| (fleets[i].label.as_str(), Key { fleet: Some(FleetIndex(i)), ..Key::plain(Quantity::Q) });
        for (quantity, rows) in [
            (Quantity::M, vec![("M", Key::plain(Quantity::M))]),
            (Quantity::Q, (0..fleets.len()).map(catchability).collect()),
        ] {
            ui.horizontal(|ui| {
                ui.label(bold(quantity.label())).on_hover_text(quantity.help());
                ui.label(quiet(quantity.unit()));
            });
            Grid::new(quantity).min_col_width(48.0).spacing([7.0, 3.0]).show(ui, |ui| {
                for (name, key) in rows {
                    ui.label(name);
                    self.value(ui, key);
                    ui.end_row();
                }
            });
        }
    }

    fn movement(&mut self, ui: &mut Ui) {
        section(ui, "Movement");
        let (setup, month) = (self.session.setup(), self.session.study.month());
        let (season, is_uniform) = (setup.seasons.of(month), setup.movement == Movement::Uniform);
        if !is_uniform {
            ui.horizontal_wrapped(|ui| {
                setup.seasons.all().for_each(|other| self.season_button(ui, other, other == season))
            });
        }
        let regions: Vec<Option<Region>> =
            if is_uniform { vec![None] } else { setup.domain.regions.regions().into_iter().map(Some).collect() };
        let selected = self.session.selected.and_then(|cell| setup.domain.regions.get(cell));
        Grid::new("movement").striped(true).min_col_width(30.0).spacing([5.0, 4.0]).show(ui, |ui| {
            ui.label(quiet("Region"));
            for (quantity, name) in MOVEMENT.into_iter().zip(["u, east", "v, north", "D"]) {
                ui.label(quiet(format!("{name}\n{}", quantity.unit()))).on_hover_text(quantity.help());
            }
            ui.end_row();
            for region in regions {
                let name = region.map_or("All".into(), |region| region.to_string());
                ui.label(if region == selected {
                    bold(name).color(ui.visuals().hyperlink_color)
                } else {
                    RichText::new(name)
                });
                for name in MOVEMENT {
                    ui.vertical(|ui| {
                        ui.spacing_mut().item_spacing.y = 1.0;
                        self.value(ui, Key { name, fleet: None, season: Some(season), region });
                    });
                }
                ui.end_row();
            }
        });
    }

    /// The table shows the season of the month on the maps, so choosing a season goes to a month in it.
    fn season_button(&mut self, ui: &mut Ui, season: Season, is_shown: bool) {
        let (setup, now) = (self.session.setup(), self.session.study.month());
        let nearest = setup
            .period
            .months()
            .filter(|&month| setup.seasons.of(month) == season)
            .min_by_key(|&month| (month - now).abs());
        let button = eframe::egui::Button::selectable(is_shown, format!("{season}: {}", setup.seasons.name(season)));
        if let (true, Some(month)) = (ui.add_enabled(nearest.is_some(), button).clicked(), nearest) {
            self.out.act(Action::GoTo(month));
        }
    }

    /// The parameter that sets `entry`, and then its interval.
    fn value(&mut self, ui: &mut Ui, entry: Key) {
        let Some(parameter) = self.layout.parameters.iter().find(|parameter| parameter.key.covers(entry)) else {
            return;
        };
        let (key, old) = (parameter.key, parameter.get(self.session.parameters()));
        let (speed, least) = if key.name.scale() == Scale::Log { (0.01 * old.max(1e-9), 0.0) } else { (0.03, -1e6) };
        let write = move |value: f64| {
            if key.name.scale() == Scale::Log { significant(value, 3) } else { format!("{value:.2}") }
        };
        let mut value = old;
        let field = DragValue::new(&mut value)
            .speed(speed)
            .range(least..=1e9)
            .clamp_existing_to_range(false)
            .update_while_editing(false);
        let field = field
            .custom_formatter(move |value, _| write(value))
            .custom_parser(move |text| read(text).filter(|_| text != write(old)));
        let name = key.describe(self.session.setup());
        let response = ui.add_sized([88.0, 22.0], field).accessible_name(&name);
        let estimate = self.fit.and_then(|fit| Some((fit.estimate(key)?, fit)));
        let error =
            estimate.and_then(|(estimate, _)| estimate.se).map(|se| format!(", standard error {}", significant(se, 2)));
        if response
            .on_hover_text(format!("{name}: {} {}{}", significant(old, 5), key.name.unit(), error.unwrap_or_default()))
            .changed()
            && value != old
        {
            self.out.edit(Edit::Parameter(key, value));
        }
        // The line is kept when empty, so that nothing moves under a value that is being dragged.
        ui.label(quiet(estimate.map_or(" ".into(), |(estimate, fit)| fit.uncertainty(estimate))).size(10.5));
    }
}

/// A number as it is shown or typed: a comma before three digits groups thousands, and any other is a decimal mark.
fn read(text: &str) -> Option<f64> {
    let text = text.trim().replace('\u{2212}', "-");
    let groups_thousands =
        text.split(',').skip(1).all(|group| group.split('.').next().is_some_and(|digits| digits.len() == 3))
            && !text.trim_start_matches('-').starts_with('0');
    text.replace(',', if groups_thousands { "" } else { "." }).parse().ok().filter(|value: &f64| value.is_finite())
}

#[cfg(test)]
mod tests {
    #[test]
    fn typed_numbers_take_either_comma() {
        let read = ["5,642", "0,125", "-1,5", "2e-3", "x", "inf"].map(super::read);
        assert_eq!(read, [Some(5642.0), Some(0.125), Some(-1.5), Some(0.002), None, None]);
    }
}
