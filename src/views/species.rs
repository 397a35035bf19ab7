//! The fits of several species, side by side.

use crate::fit::Bounds;
use crate::project::{Project, StoredFit, species};
use crate::views::prelude::*;

pub const TABLE: Table = Table::whole(
    ("species", "Species side by side", "The latest fit of each species alone, with each estimate and its interval."),
    table,
);

fn table(&TableRequest { study, .. }: &TableRequest) -> Result<Vec<u8>> {
    let mut rows = Vec::new();
    for (species, StoredFit { number, setup, fit, .. }) in species::latest_fits(study.project()) {
        for estimate in &fit.estimates {
            let (low, high) = fit.interval(estimate).map(|Bounds(low, high)| (low, high)).unzip();
            rows.push(row![estimate.key.code(setup), species, f64::from(number.0), estimate.value, low, high]);
        }
    }
    Ok(to_csv(&["parameter", "species", "fit", "value", "lower_95", "upper_95"], rows))
}

/// For a reader: a column for each species, under its name, and a row for the verdict and for each parameter.
pub fn side_by_side(project: &Project) -> Vec<Vec<String>> {
    let fits = species::latest_fits(project);
    let Some(&(_, first)) = fits.first() else { return vec![] };
    let line = |title: String, text: &dyn Fn(&str, &StoredFit) -> String| {
        [title].into_iter().chain(fits.iter().map(|(species, stored)| text(species, stored))).collect()
    };
    let mut rows = vec![
        line(String::new(), &|species, _| species.into()),
        line("Verdict".into(), &|_, stored| stored.headline()),
        line("Release groups".into(), &|_, stored| {
            stored.fit.release_groups.map(|count| count.to_string()).unwrap_or_default()
        }),
    ];
    for key in first.fit.estimates.iter().map(|estimate| estimate.key) {
        let unit = Some(key.name.unit(first.setup.geometry())).filter(|unit| !unit.is_empty());
        let title = key.describe(&first.setup) + &unit.map(|unit| format!(", {unit}")).unwrap_or_default();
        rows.push(line(title, &|_, StoredFit { fit, .. }| {
            fit.estimate(key)
                .map(|own| format!("{} ({})", significant(own.value, 3), fit.uncertainty(own)))
                .unwrap_or_default()
        }));
    }
    rows
}
