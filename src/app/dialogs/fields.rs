//! What some files hold, and which of it to add to the project.

use eframe::egui::{ComboBox, ScrollArea, TextEdit, Ui};

use super::{Reply, buttons};
use crate::app::session::{FieldOffers, Message};
use crate::app::widgets::{self, options, quiet};
use crate::project::Study;
use crate::project::fields::{Field, Offer};

impl FieldOffers {
    pub fn show(&mut self, ui: &mut Ui, study: &Study) -> Reply {
        ui.heading("Add fields");
        ui.label("Each is averaged over the model's cells and months, and shown on the map. It drives nothing until you tick it.");
        ScrollArea::vertical().max_height((ui.ctx().content_rect().height() - 420.0).max(120.0)).show(ui, |ui| {
            for (i, (offer, is_wanted)) in self.offers.iter_mut().enumerate() {
                ui.push_id(i, |ui| row(ui, offer, is_wanted));
            }
        });
        ui.separator();
        let mut shared = self.offers[0].0.field.clone();
        ui.columns_const(|[left, middle, right]| {
            options(left, "Times", &mut shared.timing);
            options(middle, "Gaps", &mut shared.gaps);
            right.weak("Values");
            right.checkbox(&mut shared.log, "Use their logarithm");
        });
        let mut taken = study.project().fields.clone();
        let mut check = Ok(());
        for (Offer { field, .. }, is_wanted) in &mut self.offers {
            (field.timing, field.gaps, field.log) = (shared.timing, shared.gaps, shared.log);
            if *is_wanted {
                check = check.and(Field::check_name(&field.name, &taken));
                taken.push(field.clone());
            }
        }
        self.problems.iter().take(3).chain(check.as_ref().err()).for_each(|problem| widgets::problem(ui, problem));
        let wanted = taken.split_off(study.project().fields.len());
        Some(match buttons(ui, &["Add", "Go back"], check.is_ok() && !wanted.is_empty())? {
            0 => Message::TryFields(wanted, Some(self.clone())),
            _ => Message::Nothing,
        })
    }
}

fn row(ui: &mut Ui, offer: &mut Offer, is_wanted: &mut bool) {
    ui.add_space(6.0);
    ui.horizontal(|ui| {
        let Offer { field, levels, metres_per_level, .. } = offer;
        ui.checkbox(is_wanted, &field.variable);
        ui.weak("as");
        ui.add(TextEdit::singleline(&mut field.name).desired_width(160.0).char_limit(60))
            .accessible_name(format!("Name for {}", field.variable));
        if levels.len() > 1 {
            let name = |level: Option<f64>| match (level, *metres_per_level) {
                (None, _) => "Nearest the surface".into(),
                (Some(level), None) => format!("Level {}", level as f32),
                (Some(level), Some(metres)) => format!("{} m", (level * metres) as f32),
            };
            let list = ComboBox::from_id_salt("level").selected_text(name(field.level)).show_ui(ui, |ui| {
                for level in [None].into_iter().chain(levels.iter().copied().map(Some)) {
                    ui.selectable_value(&mut field.level, level, name(level));
                }
            });
            list.response.accessible_name(format!("Level of {}", field.variable));
        }
    });
    ui.label(quiet(offer.describe()));
}
