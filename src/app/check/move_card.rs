//! The cells that are selected, and their move to another fleet, with the ratios before and after.

use std::collections::BTreeSet;

use eframe::egui::{ComboBox, Grid, Id, TextEdit, Ui};

use crate::app::session::{Action, Outbox, Selection, Session};
use crate::app::widgets::{bold, card, menu, on_right, primary, quiet, quiet_labels};
use crate::base::words::{counted, significant};
use crate::data::FleetIndex;
use crate::project::check::{Audit, new_fleet_name};
use crate::project::{Edit, ViewState};
use crate::views::check::CheckContext;

pub fn show(ui: &mut Ui, session: &Session, context: &CheckContext, out: &mut Outbox) {
    let audit = context.audit;
    let squares = session.squares();
    let setup = session.setup();
    let Some(&first) = squares.first().filter(|_| audit.setup.fleets.len() == setup.fleets.len()) else { return };
    let fished =
        |fleet: &FleetIndex| audit.fishery.of_fleet(*fleet, audit.period).any(|(square, ..)| squares.contains(&square));
    let present: Vec<FleetIndex> = audit.ratios.fleets().filter(fished).collect();
    let height = |fleet: &FleetIndex| audit.ratios.range(*fleet, squares).map_or(0.0, |[_, most]| most);
    let highest = present.iter().copied().max_by(|a, b| height(a).total_cmp(&height(b)));
    let from = context.fleet.filter(|fleet| present.contains(fleet)).or(highest);
    card(ui, |ui| {
        ui.horizontal(|ui| {
            let place = || setup.geometry().place_name(audit.centre(first));
            ui.label(bold(if squares.len() == 1 { place() } else { counted(squares.len(), "cell") }));
            if on_right(ui, |ui| ui.small_button("Clear")).clicked() {
                out.act(Action::Select(Selection::default()));
            }
        });
        let Some(from) = from else { return drop(ui.label(quiet("No fleet fished here in these months."))) };
        let too_high =
            audit.extremes().into_iter().filter(|&(fleet, _, ratio, _)| fleet == from && ratio.value() > 1.0);
        let others: BTreeSet<_> = too_high.map(|(_, square, ..)| square).filter(|at| !squares.contains(at)).collect();
        let verb = if others.len() == 1 { "is" } else { "are" };
        let offer = format!("Add the other {} that {verb} too high", counted(others.len(), "cell"));
        if !others.is_empty() && height(&from) > 1.0 && ui.link(offer).clicked() {
            out.act(Action::Select(Selection::Cells(squares | &others)));
        }
        let id = Id::unique("new fleet");
        let mut name: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
        let suggested = new_fleet_name(setup, from);
        ui.horizontal(|ui| {
            ui.weak("From");
            let list = ComboBox::from_id_salt("from").width(70.0).selected_text(audit.fleet_name(Some(from)));
            let list = list.truncate().show_ui(ui, |ui| {
                for &fleet in &present {
                    if ui.selectable_label(fleet == from, audit.fleet_name(Some(fleet))).clicked() {
                        out.edit(Edit::view(ViewState { fleet: Some(fleet), ..session.view().clone() }));
                    }
                }
            });
            list.response.accessible_name("Fleet to move from");
            ui.weak("to");
            ui.add(TextEdit::singleline(&mut name).hint_text(&suggested).desired_width(90.0).char_limit(40))
                .accessible_name("Fleet to move to")
                .on_hover_text("A new name, or that of another fleet");
            menu(ui, "", |ui| {
                for (i, fleet) in setup.fleets.iter().enumerate() {
                    if i != from.0 && ui.button(&fleet.label).clicked() {
                        name.clone_from(&fleet.label);
                        ui.close();
                    }
                }
            })
            .accessible_name("Choose a fleet that there is")
            .on_hover_text("Choose a fleet that there is");
        });
        ui.data_mut(|data| data.insert_temp(id, name.clone()));
        let name = if name.trim().is_empty() { suggested } else { name };
        let to = setup.fleet_called(&name).unwrap_or(FleetIndex(setup.fleets.len()));
        ratios(ui, context, session, [from, to]);
        let units = [from, to].map(|fleet| if fleet.0 < setup.fleets.len() { audit.effort_unit(fleet) } else { "" });
        if units[0] != units[1] && !units.contains(&"") {
            ui.colored_label(ui.visuals().warn_fg_color, format!("This would add {} to {}.", units[0], units[1]));
        }
        // Cells that the fleet never fished have nothing to move.
        let of_fleet =
            audit.fishery.entries.iter().filter(|((fleet, square, _), _)| *fleet == from && squares.contains(square));
        let moved: BTreeSet<_> = of_fleet.map(|((_, square, _), _)| *square).collect();
        if moved.len() < squares.len() {
            ui.label(quiet(format!("{} has effort in {} of them.", audit.fleet_name(Some(from)), moved.len())));
        }
        let label = if to.0 < setup.fleets.len() { "Move to that fleet" } else { "Move to a new fleet" };
        let button = ui.horizontal(|ui| ui.add_enabled(from != to, primary(label))).inner;
        if button.on_hover_text("With their effort, catch and recaptures, in every month").clicked() {
            let areas = moved.iter().map(|&square| audit.fishery.grid.square_bounds(square)).collect();
            out.try_edit(Edit::move_areas(setup, from, &name, areas));
            out.act(Action::Select(Selection::default()));
            ui.data_mut(|data| data.remove::<String>(id));
        }
    });
}

fn ratios(ui: &mut Ui, context: &CheckContext, session: &Session, [from, to]: [FleetIndex; 2]) {
    let Audit { ratios: before, bounds: [low, high], .. } = context.audit;
    let squares = session.squares();
    let after = before.moved(from, to, squares);
    let all = &BTreeSet::new();
    let fleet = context.audit.fleet_name(Some(from));
    let rows = [
        ("These cells".to_owned(), [before.range(from, squares), after.range(to, squares)]),
        (format!("All of {fleet}"), [before.range(from, all), after.range(from, all)]),
    ];
    Grid::new("before and after").min_col_width(96.0).min_row_height(16.0).spacing([10.0, 2.0]).show(ui, |ui| {
        quiet_labels(ui, ["Ratios", "Before", "After"]);
        ui.end_row();
        for (name, ranges) in rows {
            ui.weak(name);
            for range in ranges {
                let mut ends = range.map_or(vec!["none".into()], |ends| ends.map(|end| significant(end, 2)).to_vec());
                ends.dedup();
                let is_extreme = range.is_some_and(|[least, most]| least < *low || most > *high);
                let colour = if is_extreme { ui.visuals().warn_fg_color } else { ui.visuals().text_color() };
                ui.colored_label(colour, ends.join(" to "));
            }
            ui.end_row();
        }
    });
}
