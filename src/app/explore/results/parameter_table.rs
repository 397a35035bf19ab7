//! Every parameter, with its unit and interval, to be dragged or typed.

use std::mem::replace;

use eframe::egui::{Button, CursorIcon, Grid, Id, Label, RichText, Ui};

use super::constraint_menu;
use crate::analysis::Fit;
use crate::analysis::check::informing_recaptures;
use crate::app::session::{Action, Outbox, Session};
use crate::app::widgets::{bold, lasting_menu, number_field, quiet, section, tab, table_button};
use crate::base::Choice;
use crate::base::words::significant;
use crate::data::FleetIndex;
use crate::model::{Errors, ParameterKey, ParameterLayout, Parameters, Quantity, Setup};
use crate::movement::Movement;
use crate::ocean::{Region, Season};
use crate::project::Edit;
use crate::views::records;

const MOVEMENT: [Quantity; 3] = [Quantity::U, Quantity::V, Quantity::D];

struct ParameterTable<'a> {
    session: &'a Session,
    layout: ParameterLayout,
    values: Parameters,
    fit: Option<&'a Fit>,
    out: &'a mut Outbox,
}

pub fn show(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let layout = ParameterLayout::new(session.setup());
    let fit = session.shown_fit().map(|stored| &stored.fit);
    let mut table = ParameterTable { session, values: layout.conform(session.parameters()), layout, fit, out };
    let advice = match fit.map(|fit| fit.errors) {
        Some(Errors::Model) => "Estimates with 95% intervals, which are too narrow if the fish school.",
        Some(_) => "Estimates with 95% intervals.",
        None => "Drag or type a value to see its effect.",
    };
    ui.label(quiet(advice.to_owned() + " Click the small text by a value to fix, bound, tie or profile it."));
    table.mortality(ui);
    if session.setup().movement.is_driven() {
        table.weights(ui)
    } else {
        table.movement(ui)
    }
    table.extras(ui);
    ui.add_space(6.0);
    table_button(ui, records::PARAMETERS, table.out);
}

impl ParameterTable<'_> {
    fn heading(&self, ui: &mut Ui, quantity: Quantity) {
        ui.horizontal(|ui| {
            ui.label(bold(quantity.label())).on_hover_text(quantity.help());
            ui.label(quiet(quantity.unit(self.session.setup().geometry())));
        });
    }

    fn mortality(&mut self, ui: &mut Ui) {
        let setup @ Setup { fleets, .. } = self.session.setup();
        let catchability = |i: usize| {
            (fleets[i].label.as_str(), ParameterKey { fleet: Some(FleetIndex(i)), ..ParameterKey::plain(Quantity::Q) })
        };
        let single = |quantity: Quantity| {
            (quantity, vec![(quantity.key().trim_start_matches("observation_"), ParameterKey::plain(quantity))])
        };
        let others = [Quantity::Size, Quantity::ObservationSd, Quantity::NorthwardSd].into_iter();
        let others: Vec<_> =
            others.filter(|&name| self.layout.covering(ParameterKey::plain(name)).is_some()).map(single).collect();
        let catchabilities = (0..fleets.len()).filter(|&i| !fleets[i].is_left_out).map(catchability).collect();
        let mortalities = [single(Quantity::M), (Quantity::Q, catchabilities)];
        for (quantity, rows) in mortalities.into_iter().filter(|_| setup.has_mortality()).chain(others) {
            self.heading(ui, quantity);
            Grid::new(quantity).min_col_width(48.0).spacing([7.0, 3.0]).show(ui, |ui| {
                for (name, key) in rows {
                    ui.label(name);
                    self.value(ui, key);
                    ui.end_row();
                }
            });
        }
    }

    /// The parameters that the refinements bring.
    fn extras(&mut self, ui: &mut Ui) {
        let setup = self.session.setup();
        let keys = self.layout.parameters.iter().map(|parameter| parameter.key);
        let keys: Vec<ParameterKey> = keys.filter(|key| key.name.spec().is_refinement).collect();
        for alike in keys.chunk_by(|a, b| a.name == b.name) {
            self.heading(ui, alike[0].name);
            Grid::new(alike[0].name).min_col_width(48.0).max_col_width(120.0).spacing([7.0, 3.0]).show(ui, |ui| {
                for &key in alike {
                    let parts = [
                        key.fleet.map(|fleet| setup.fleets[fleet.0].label.clone()),
                        key.region.map(|region| format!("Region {region}")),
                        key.part_name(setup),
                    ];
                    ui.add(Label::new(parts.into_iter().flatten().collect::<Vec<_>>().join(" ")).wrap());
                    self.value(ui, key);
                    ui.end_row();
                }
            });
        }
    }

    /// The levels that covariates act on, and then the weights.
    fn weights(&mut self, ui: &mut Ui) {
        section(ui, "Movement");
        let weights = self.session.setup().movement_spec().weights;
        let levels: Vec<ParameterKey> =
            MOVEMENT.map(ParameterKey::plain).into_iter().filter(|&key| self.layout.covering(key).is_some()).collect();
        ui.label(quiet(match self.session.setup().movement {
            Movement::Network => "Single weights mean little, and differ from start to start: read the curves and the maps.",
            _ => "Each spline's value at its second knot and on, above that at its first. u, v and D are means over the sea.",
        }));
        Grid::new("weights").striped(true).max_col_width(140.0).spacing([7.0, 3.0]).show(ui, |ui| {
            let named = weights.iter().enumerate();
            let named = named.map(|(i, weight)| (weight.name.as_str(), ParameterKey::of_weight(i, weight)));
            for (name, key) in levels.iter().map(|&key| (key.name.key(), key)).chain(named) {
                let knot = key.knot(self.session.setup()).map(|at| format!(" at {}", significant(at, 3)));
                let name = name.to_owned() + &knot.unwrap_or_default();
                ui.add(Label::new(name).truncate()).on_hover_text(key.name.help());
                self.value(ui, key);
                ui.end_row();
            }
        });
    }

    fn movement(&mut self, ui: &mut Ui) {
        section(ui, "Movement");
        let setup = self.session.setup();
        let season = setup.seasons.of(self.session.study.month());
        let is_uniform = setup.movement != Movement::Regions;
        if !is_uniform {
            ui.horizontal_wrapped(|ui| {
                setup.seasons.all().for_each(|other| self.season_button(ui, other, other == season))
            });
        }
        let regions: Vec<Option<Region>> =
            if is_uniform { vec![None] } else { setup.domain.regions.regions().into_iter().map(Some).collect() };
        let informing = informing_recaptures(setup, self.session.study.survey());
        Grid::new("movement").striped(true).min_col_width(30.0).spacing([5.0, 4.0]).show(ui, |ui| {
            ui.label(quiet("Region"));
            for (quantity, name) in MOVEMENT.into_iter().zip(["u, east", "v, north", "D"]) {
                ui.label(quiet(format!("{name}\n{}", quantity.unit(setup.geometry())))).on_hover_text(quantity.help());
            }
            ui.end_row();
            for region in regions {
                let name = region.map_or("All".into(), |region| region.to_string());
                let is_blind = region.is_some_and(|region| !informing.contains_key(&(region, season)));
                let text = match is_blind {
                    true => RichText::new(name + " !").color(ui.visuals().warn_fg_color),
                    false => RichText::new(name),
                };
                let is_selected = region.is_some() && region == self.session.region;
                let label = ui.add(Button::selectable(is_selected, text).small());
                // A region chosen elsewhere is brought into sight, once.
                let id = Id::unique("row");
                if is_selected && ui.data_mut(|data| replace(data.get_temp_mut_or_default(id), region)) != region {
                    label.scroll_to_me(None);
                }
                let help = region.map(|region| format!("Region {}", setup.domain.region_name(region)));
                let doubt = if is_blind { ": no recapture informs it in this season" } else { "" };
                if label.on_hover_text(help.unwrap_or("Every region".into()) + doubt).clicked() {
                    self.out.act(Action::SelectRegion(region));
                }
                for name in MOVEMENT {
                    ui.vertical(|ui| {
                        ui.spacing_mut().item_spacing.y = 1.0;
                        self.value(ui, ParameterKey { season: Some(season), region, ..ParameterKey::plain(name) });
                    });
                }
                ui.end_row();
            }
        });
    }

    /// The table shows the season of the month on the maps, so choosing a season goes to a month in it.
    fn season_button(&mut self, ui: &mut Ui, season: Season, is_shown: bool) {
        let setup = self.session.setup();
        let nearest = setup.nearest_month_in(season, self.session.study.month());
        let name = format!("{season}: {}", setup.seasons.name(season));
        let Some(month) = nearest else {
            ui.add_enabled(false, Button::new(bold(name)).frame_when_inactive(false))
                .on_disabled_hover_text("None of the model's months is in this season.");
            return;
        };
        if tab(ui, &name, is_shown).clicked() {
            self.out.act(Action::GoTo(month));
        }
    }

    /// The parameter that sets `entry`, and then its interval.
    fn value(&mut self, ui: &mut Ui, entry: ParameterKey) {
        let Some(parameter) = self.layout.covering(entry) else { return };
        let key = parameter.key;
        let value = parameter.get(&self.values);
        let group = &self.layout.groups[parameter.group];
        let name = key.describe(self.session.setup());
        let (response, changed) = number_field(ui, key.name, &name, value);
        let estimate = self.fit.and_then(|fit| Some((fit.estimate(key)?, fit)));
        let converged = estimate.filter(|(_, fit)| fit.converged());
        let errors = converged.and_then(|(estimate, _)| estimate.se.zip(estimate.model_error()));
        let error = errors.map(|(se, model_se)| {
            format!(", standard error {}; the model's is {}", significant(se, 2), significant(model_se, 2))
        });
        let unit = key.name.unit(self.session.setup().geometry());
        response.on_hover_text(format!("{name}: {} {}{}", significant(value, 5), unit, error.unwrap_or_default()));
        if let Some(value) = changed {
            self.out.edit(Edit::Parameters(vec![(key, value)]));
        }
        let rules =
            [(group.fixed.is_some(), "fixed"), (group.members.len() > 1, "tied"), (group.bounds.is_some(), "bounded")];
        let rules: Vec<&str> = rules.into_iter().filter_map(|(holds, word)| holds.then_some(word)).collect();
        let status =
            estimate.map_or(rules.first().unwrap_or(&"free").to_string(), |(estimate, fit)| fit.uncertainty(estimate));
        let mut text = quiet(status).size(10.5);
        if estimate.is_some_and(|(estimate, _)| estimate.on_bound) {
            text = text.color(ui.visuals().warn_fg_color);
        } else if !rules.is_empty() {
            text = text.color(ui.visuals().hyperlink_color);
        }
        let menu = ui.add(Button::new(text).small().frame(false));
        lasting_menu(&menu, |ui| constraint_menu::show(ui, self.session, &self.layout, parameter, value, self.out));
        let help = match rules[..] {
            [] => "Fix, bound, tie or profile it".into(),
            _ => format!("It is {}", rules.join(" and ")),
        };
        let menu = menu.accessible_name(format!("Options for {name}"));
        menu.on_hover_cursor(CursorIcon::PointingHand).on_hover_text(help);
    }
}
