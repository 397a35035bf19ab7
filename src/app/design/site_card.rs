//! One site's name, place and releases.

use eframe::egui::{Grid, Ui};

use crate::analysis::design::{Plan, Site};
use crate::app::widgets::{NumberEntry, add_number, card, month_field, name_field, ranged_number};
use crate::ocean::{Geometry, KILOMETRES_PER_DEGREE, Period};

/// Returns whether the site is to stay. `owner` tells it from those of other plans.
pub fn show(ui: &mut Ui, site: &mut Site, owner: (usize, usize), period: Period, geometry: Geometry) -> bool {
    card(ui, |ui| {
        if let Some(name) = name_field(ui, owner, "Name of the site", &site.name, ui.available_width()) {
            site.name = name.trim().into();
        }
        ui.horizontal(|ui| {
            let (unit, names) =
                if geometry.is_plane() { (KILOMETRES_PER_DEGREE, ["x ", "y "]) } else { (1.0, ["lon ", "lat "]) };
            let coordinates = [(&mut site.at.lon, 360.0), (&mut site.at.lat, 90.0)];
            for ((degrees, most), name) in coordinates.into_iter().zip(names) {
                let mut shown = unit * *degrees;
                let field = ranged_number(&mut shown, -most * unit..=most * unit, 0.05 * unit).prefix(name);
                if add_number(ui, &format!("{name}of the site"), field).changed() {
                    *degrees = shown / unit;
                }
            }
        });
        Grid::new("releases").spacing([7.0, 3.0]).show(ui, |ui| releases(ui, site, period));
        ui.horizontal(|ui| {
            // A new release is as long after the last as that was after the one before.
            let mut latest = site.releases.iter().rev().map(|(&month, &tags)| (month, tags));
            let (last, before) = (latest.next(), latest.next());
            let due = last.map(|(month, _)| month + before.map_or(3, |(earlier, _)| month - earlier));
            let first_free = period.months().find(|month| !site.releases.contains_key(month));
            let next = due.filter(|&month| period.contains(month)).or(first_free);
            if let Some(month) = next.filter(|_| ui.button("Add a release").clicked()) {
                site.releases.insert(month, last.map_or(500, |(_, tags)| tags));
            }
            !ui.button("Remove site").clicked()
        })
        .inner
    })
}

fn releases(ui: &mut Ui, site: &mut Site, period: Period) {
    let old: Vec<_> = std::mem::take(&mut site.releases).into_iter().collect();
    for (i, &(month, mut tags)) in old.iter().enumerate() {
        // No release can pass its neighbours, so the rows keep their order.
        let least = i.checked_sub(1).map_or(period.first, |before| old[before].0 + 1);
        let most = old.get(i + 1).map_or(period.last, |after| after.0 + -1);
        let limits = [least.min(month), most.max(month)].map(Some);
        let month = month_field(ui, &format!("Month of release {}", i + 1), month, limits);
        let field = ranged_number(&mut tags, 0..=Plan::MOST_TAGS, 5.0).suffix(" tags");
        ui.add_sized([92.0, 22.0], NumberEntry(field)).accessible_name(format!("Tags of release {}", i + 1));
        let remove = ui.small_button("×").accessible_name(format!("Remove release {}", i + 1));
        if !remove.on_hover_text("Remove this release").clicked() {
            site.releases.insert(month, tags);
        }
        ui.end_row();
    }
}
