//! What kind of table it is, and each column's role.

use eframe::egui::{ComboBox, Grid, Label, Ui};

use crate::app::widgets::{bold, choose, quiet};
use crate::base::Choice;
use crate::formats::tables::{Hints, TableKind};
use crate::project::TableDraft;

pub fn kind(ui: &mut Ui, draft: &mut TableDraft) {
    ui.horizontal(|ui| {
        ui.checkbox(&mut draft.is_wanted, "Use it, as");
        let (old, mut kind) = (draft.reading.kind, draft.reading.kind);
        choose(ui, "Kind of table", 250.0, &mut kind);
        let holds_tags = |kind| matches!(kind, TableKind::Tags | TableKind::Recaptures | TableKind::Events);
        if kind != old && holds_tags(kind) && holds_tags(old) {
            draft.reading.set_kind(kind);
        } else if kind != old {
            let is_planar = draft.reading.is_planar && !kind.is_measured() && !old.is_measured();
            *draft = draft.afresh(Hints { is_planar, ..Hints::of_kind(kind) });
        }
    });
    let reading = &draft.reading;
    let help = "x and y take the roles of longitude and latitude, and times that are plain numbers count months";
    let mut is_planar = reading.is_planar;
    let (label, kind) = if reading.kind == TableKind::Samples {
        ("Positions are x and y on a plane", Some(reading.kind))
    } else {
        ("Positions are kilometres on a plane", None)
    };
    if reading.kind != TableKind::Series && ui.checkbox(&mut is_planar, label).on_hover_text(help).changed() {
        *draft = draft.afresh(Hints { is_planar, kind, ..Hints::default() });
    }
}

pub fn roles(ui: &mut Ui, TableDraft { table, reading, .. }: &mut TableDraft) {
    const LIST: f32 = 176.0;
    // Long headings and values are cut short, so that they stay clear of the preview.
    let text = ((ui.available_width() - LIST - 30.0) / 2.0).max(60.0);
    Grid::new("roles").striped(true).min_col_width(text).max_col_width(text).spacing([8.0, 3.0]).show(ui, |ui| {
        for (column, name) in table.names.iter().enumerate() {
            let old = reading.columns.get(name).copied();
            let mut role = old;
            ui.add(Label::new(if old.is_some() { bold(name) } else { name.into() }).truncate());
            let list = ComboBox::from_id_salt(column).width(LIST).height(380.0).truncate();
            let shown = old.map_or(quiet("Not used"), |role| role.label().into());
            let list = list.selected_text(shown).show_ui(ui, |ui| {
                ui.selectable_value(&mut role, None, "Not used");
                for option in reading.kind.roles() {
                    ui.selectable_value(&mut role, Some(option), option.label()).on_hover_text(option.part.help());
                }
            });
            list.response.accessible_name(format!("Role of {name}"));
            ui.add(Label::new(quiet(table.first_values(column).join("  ·  "))).truncate());
            ui.end_row();
            if role != old {
                reading.assign(name, role);
            }
        }
    });
}
