//! The values under the pointer.

use std::borrow::Cow;

use super::{Subject, biomass, diagnosis, single_tags, smoothing};
use crate::analysis::Quantity;
use crate::base::Choice;
use crate::base::words::{significant, thousands};
use crate::ocean::{Cell, Component, Period};
use crate::project::Pane;

impl Subject<'_> {
    /// What a map has in a cell, as names and values.
    pub fn read_out(&self, pane: Pane, cell: Cell) -> Vec<(String, String)> {
        let (prediction, setup, month) = (self.prediction, &self.prediction.setup, self.month_index());
        let Some(region) = setup.domain.regions.get(cell) else { return vec![("Land".into(), "in the model".into())] };
        if pane.is_of_zones() {
            return super::zones::read_out(self, cell).unwrap_or_default();
        }
        if pane == Pane::Influence {
            return super::influence::read_out(self, cell)
                .unwrap_or_else(|| vec![("Releases".into(), "none near".into())]);
        }
        let mut rows = vec![("Region".to_owned(), setup.domain.region_name(region))];
        let mut add = |name: &str, value: String| rows.push((name.into(), value));
        if matches!(pane, Pane::Triangles | Pane::Residuals) {
            match prediction.returns_by_cell(self.view.fleet, self.period)[cell.0] {
                Some(returns) => {
                    add("Observed", thousands(returns.observed));
                    add("Predicted", significant(returns.predicted, 3));
                    let residual = diagnosis::residuals_by_cell(self).into_iter().find(|(of, _)| *of == cell);
                    add("Residual", residual.map(|(_, residual)| format!("{residual:.1}")).unwrap_or_default());
                }
                None => add("Effort", "none".into()),
            }
            return rows;
        }
        if let Some(shown) = self.field().filter(|_| pane == Pane::Field) {
            let (covariate, frame) = (&shown.covariate, shown.covariate.frame(month));
            add(&covariate.name, format!("{} {}", significant(frame.values[cell.0].into(), 4), covariate.unit));
            add("Source", frame.provenance[cell.0].label().into());
            return rows;
        }
        let of_pane = match pane {
            Pane::Smoothing => smoothing::read_out(self, cell),
            Pane::Cloud => single_tags::read_out(self, cell),
            Pane::Fishing | Pane::RawBiomass | Pane::Biomass => biomass::read_out(self, pane, cell),
            _ => vec![],
        };
        of_pane.into_iter().for_each(|(name, value)| add(&name, value));
        if matches!(pane, Pane::Smoothing | Pane::Cloud | Pane::Fishing | Pane::RawBiomass | Pane::Biomass) {
            return rows;
        }
        let flow = match pane {
            Pane::Movement | Pane::Preference => self.flow(),
            Pane::Ensemble => self
                .ensemble()
                .map_or_else(|| self.flow(), |ensemble| Cow::Borrowed(&ensemble.mean[prediction.flow_of_month[month]])),
            _ => Cow::Borrowed(prediction.flow(self.month)),
        };
        if let Some(ensemble) = self.ensemble().filter(|_| pane == Pane::Ensemble) {
            let [u, v, d] =
                Component::ALL.map(|part| ensemble.deviation[prediction.flow_of_month[month]][part][cell.0]);
            add(
                "Starts differ by",
                format!(
                    "{} {}, and × {} in D",
                    significant(u.hypot(v), 2),
                    Quantity::U.unit(setup.geometry()),
                    significant(d.exp(), 2)
                ),
            );
        }
        if let Some(preference) = self.preference().filter(|_| pane == Pane::Preference) {
            add("Preference", format!("{} {}", significant(preference[cell.0], 3), Quantity::D.unit(setup.geometry())));
        }
        let density = if pane == Pane::Imagined { &prediction.imagined.1 } else { &prediction.density };
        add("Tags", significant(f64::from(density[month][cell.0]), 3));
        if let Some(residents) = prediction.residents.get(month).filter(|_| pane != Pane::Imagined) {
            add("Of them, residents", significant(f64::from(residents[cell.0]), 3));
        }
        if pane == Pane::Peclet {
            add("Peclet number", significant(prediction.peclet(prediction.flow(self.month), cell), 2));
        }
        for (part, name, quantity) in [
            (Component::U, "u, east", Quantity::U),
            (Component::V, "v, north", Quantity::V),
            (Component::D, "D", Quantity::D),
        ] {
            add(name, format!("{} {}", significant(flow[part][cell.0], 3), quantity.unit(setup.geometry())));
        }
        if flow.is_anisotropic() {
            add(
                "Dy",
                format!(
                    "{} {}",
                    significant(flow.northward_diffusion()[cell.0], 3),
                    Quantity::D.unit(setup.geometry())
                ),
            );
        }
        for release in
            prediction.survey.releases.iter().filter(|release| (release.month, release.cell) == (month, cell))
        {
            add("Released", thousands(release.tags));
        }
        let fishing = &prediction.survey.fishing[prediction.survey.fishing_during(Period::single(self.month))];
        for entry in fishing.iter().filter(|entry| entry.cell == cell) {
            add(
                &setup.fleets[entry.fleet.0].label,
                format!("effort {}, {} returned", significant(entry.effort, 3), entry.returns),
            );
        }
        rows
    }
}
