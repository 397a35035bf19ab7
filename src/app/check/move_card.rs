//! The cells that are selected, and their move to another fleet, with the ratios before and after.

use std::collections::BTreeSet;

use eframe::egui::{ComboBox, Grid, Id, TextEdit, Ui};

use crate::app::session::{Action, CheckAction, Message, Outbox, Session};
use crate::app::widgets::{bold, card, on_right, primary, quiet};
use crate::base::words::{counted, significant};
use crate::data::FleetIndex;
use crate::project::{Edit, ViewState};
use crate::views::check::CheckContext;

pub fn show(ui: &mut Ui, session: &Session, view_context: &CheckContext, out: &mut Outbox) {
    let (audit, squares, setup) = (view_context.audit, &session.check.squares, session.setup());
    let Some(&first) = squares.first().filter(|_| audit.setup.fleets.len() == setup.fleets.len()) else { return };
    let fished =
        |fleet: &FleetIndex| audit.fishery.of_fleet(*fleet, audit.period).any(|(square, ..)| squares.contains(&square));
    let present: Vec<FleetIndex> = audit.ratios.fleets().filter(fished).collect();
    let height = |fleet: &FleetIndex| audit.ratios.range(*fleet, squares).map_or(0.0, |[_, most]| most);
    let from = view_context
        .fleet
        .filter(|fleet| present.contains(fleet))
        .or(present.iter().copied().max_by(|a, b| height(a).total_cmp(&height(b))));
    card(ui, |ui| {
        ui.horizontal(|ui| {
            ui.label(bold(if squares.len() == 1 {
                setup.geometry().place_name(audit.centre(first))
            } else {
                counted(squares.len(), "cell")
            }));
            if on_right(ui, |ui| ui.small_button("Clear")).clicked() {
                out.act(Action::Check(CheckAction::Select(BTreeSet::new())));
            }
        });
        let Some(from) = from else { return drop(ui.label(quiet("No fleet fished here in these months."))) };
        let framed = audit
            .extremes()
            .into_iter()
            .filter(|&(fleet, square, ratio, _)| fleet == from && ratio.value() > 1.0 && !squares.contains(&square));
        let others: BTreeSet<_> = framed.map(|(_, square, ..)| square).collect();
        let offer = format!(
            "Add the other {} that {} too high",
            counted(others.len(), "cell"),
            if others.len() == 1 { "is" } else { "are" }
        );
        if !others.is_empty() && height(&from) > 1.0 && ui.link(offer).clicked() {
            out.act(Action::Check(CheckAction::Select(squares | &others)));
        }
        let id = Id::unique("new fleet");
        let mut name: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
        let suggested = (2..)
            .map(|number| format!("{} {number}", setup.fleets[from.0].label))
            .find(|name| setup.fleet_called(name).is_none())
            .unwrap_or_default();
        ui.horizontal(|ui| {
            ui.weak("From");
            let list = ComboBox::from_id_salt("from")
                .width(70.0)
                .selected_text(audit.fleet_name(Some(from)))
                .truncate()
                .show_ui(ui, |ui| {
                    for &fleet in present
                        .iter()
                        .filter(|&&fleet| ui.selectable_label(fleet == from, audit.fleet_name(Some(fleet))).clicked())
                    {
                        out.edit(Edit::view(ViewState { fleet: Some(fleet), ..session.view().clone() }));
                    }
                });
            list.response.accessible_name("Fleet to move from");
            ui.weak("to");
            ui.add(TextEdit::singleline(&mut name).hint_text(&suggested).desired_width(90.0).char_limit(40))
                .accessible_name("Fleet to move to")
                .on_hover_text("A new name, or that of another fleet");
            ui.menu_button("Others", |ui| {
                let others = setup
                    .fleets
                    .iter()
                    .enumerate()
                    .filter(|(i, fleet)| *i != from.0 && ui.button(&fleet.label).clicked());
                others.for_each(|(_, fleet)| name.clone_from(&fleet.label));
            });
        });
        ui.data_mut(|data| data.insert_temp(id, name.clone()));
        let name = if name.trim().is_empty() { suggested } else { name };
        let to = setup.fleet_called(&name).unwrap_or(FleetIndex(setup.fleets.len()));
        ratios(ui, view_context, session, [from, to]);
        let units = [from, to].map(|fleet| if fleet.0 < setup.fleets.len() { audit.effort_unit(fleet) } else { "" });
        if units[0] != units[1] && !units.contains(&"") {
            ui.colored_label(ui.visuals().warn_fg_color, format!("This would add {} to {}.", units[0], units[1]));
        }
        let label = if to.0 < setup.fleets.len() { "Move to that fleet" } else { "Move to a new fleet" };
        if ui
            .horizontal(|ui| ui.add_enabled(from != to, primary(label)))
            .inner
            .on_hover_text("With their effort, catch and recaptures, in every month")
            .clicked()
        {
            let areas = squares.iter().map(|&square| audit.fishery.grid.square_bounds(square)).collect();
            out.send(
                Edit::move_areas(setup, from, &name, areas)
                    .map_or_else(Message::Warn, |edit| Message::Session(Action::Edit(edit))),
            );
            out.act(Action::Check(CheckAction::Select(BTreeSet::new())));
            ui.data_mut(|data| data.remove::<String>(id));
        }
    });
}

fn ratios(ui: &mut Ui, view_context: &CheckContext, session: &Session, [from, to]: [FleetIndex; 2]) {
    let (before, squares, all) = (&view_context.audit.ratios, &session.check.squares, &BTreeSet::new());
    let (after, [low, high]) = (before.moved(from, to, squares), view_context.audit.bounds);
    let rows = [
        ("These cells".to_owned(), [before.range(from, squares), after.range(to, squares)]),
        (
            format!("All of {}", view_context.audit.fleet_name(Some(from))),
            [before.range(from, all), after.range(from, all)],
        ),
    ];
    Grid::new("before and after").min_col_width(96.0).min_row_height(16.0).spacing([10.0, 2.0]).show(ui, |ui| {
        ["Ratios", "Before", "After"].into_iter().for_each(|title| drop(ui.label(quiet(title))));
        ui.end_row();
        for (name, ranges) in rows {
            ui.weak(name);
            for range in ranges {
                let mut ends = range.map_or(vec!["none".into()], |ends| ends.map(|end| significant(end, 2)).to_vec());
                ends.dedup();
                let is_extreme = range.is_some_and(|[least, most]| least < low || most > high);
                ui.colored_label(
                    if is_extreme { ui.visuals().warn_fg_color } else { ui.visuals().text_color() },
                    ends.join(" to "),
                );
            }
            ui.end_row();
        }
    });
}
