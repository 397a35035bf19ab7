//! Regions by seasons, with the recaptures that inform each.

use eframe::egui::{Button, Grid, Label, RichText, ScrollArea, Ui};

use crate::analysis::check::informing_recaptures;
use crate::app::session::{Action, Outbox, Session, Tab};
use crate::app::widgets::{Scrolling, quiet, table_button};
use crate::base::words::{counted, thousands};
use crate::model::Setup;
use crate::views::records;

pub fn show(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let setup @ Setup { domain, .. } = session.setup();
    let informing = informing_recaptures(setup, session.study.survey());
    ui.label(quiet(
        "Recaptures that were released or caught in each region and season. Where there are none, little but the prior informs \
         u, v and D: merge the region, or tie or fix its parameters. Click a count to go to them.",
    ));
    ScrollArea::horizontal().follow(ui, |ui| {
        Grid::new("coverage").striped(true).spacing([10.0, 1.0]).max_col_width(140.0).show(ui, |ui| {
            ui.weak("Region");
            for season in setup.seasons.all() {
                ui.weak(setup.seasons.name(season)).on_hover_text(counted(setup.months_in(season), "month"));
            }
            ui.end_row();
            for region in domain.regions.regions() {
                ui.add(Label::new(domain.region_name(region)).truncate());
                for season in setup.seasons.all() {
                    let text = match informing.get(&(region, season)) {
                        Some(&count) => RichText::new(thousands(count as f64)),
                        None => RichText::new("none").color(ui.visuals().warn_fg_color),
                    };
                    let is_shown = session.region == Some(region) && setup.seasons.of(session.study.month()) == season;
                    if ui.add(Button::selectable(is_shown, text).min_size([60.0, 0.0].into())).clicked() {
                        if let Some(month) = setup.nearest_month_in(season, session.study.month()) {
                            out.act(Action::GoTo(month));
                        }
                        out.act(Action::SelectRegion(Some(region)));
                        out.act(Action::ShowTab(Tab::Parameters));
                    }
                }
                ui.end_row();
            }
        });
    });
    table_button(ui, records::REGIONS, out);
}
