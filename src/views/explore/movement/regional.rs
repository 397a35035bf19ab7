//! Regional estimates against the covariates.

use super::effects::{OfInputs, effect_axis, effect_title};
use crate::analysis::diagnostics::{self, Effect, Stratum};
use crate::model::ParameterLayout;
use crate::movement::Movement;
use crate::ocean::Seasons;
use crate::project::fields;
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Regional {
    const ABOUT: About = (
        "regional",
        "Regions against covariates",
        "Each region's estimates in each season, against the ticked covariates' means there.",
    );
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<RegionalEstimates>()],
        uses: &[Selection::Field],
        applies: |study| {
            study.project().setup.movement.is_driven()
                && study.project().fits.iter().any(|stored| !stored.setup.movement.is_driven())
        },
        ..ExploreView::new(Question::Movement, Draw::Charts(regional), TABLE)
    };
}

const TABLE: Table = Table {
    uses: &[Selection::Field],
    ..Table::new(
        (
            "regional",
            "Regions against covariates",
            "Each region's estimates in each season, and the ticked covariates' means there.",
        ),
        table,
    )
};

/// The estimates of the present regions, or while covariates drive the movement, of the latest fit of regions.
struct RegionalEstimates {
    /// The name of the fit, or none for the present values.
    fit: Option<String>,
    seasons: Seasons,
    strata: OfInputs<Stratum>,
}

impl Computed for RegionalEstimates {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        let inputs = &study.project().setup.drivers.inputs;
        let latest = study.project().fits.iter().rfind(|stored| stored.setup.movement == Movement::Regions);
        let (regional, fit) = match latest {
            _ if study.project().setup.movement == Movement::Regions => (study.clone(), None),
            Some(stored) => (study.at_fit(stored.number)?, Some(stored.name.clone())),
            None => return Err(Problem::new("there are no regional estimates", "Fit regions by seasons first")),
        };
        // A season's mean month says nothing that its colour does not.
        let mut names: Vec<_> =
            inputs.iter().filter(|input| !input.is_cyclic()).map(|input| input.name.clone()).collect();
        if names.is_empty() {
            names.push(fields::shown_covariate(study));
        }
        let setup = &regional.project().setup;
        let covariates = names.iter().map(|name| fields::covariate(study, name, setup)).collect::<Result<Vec<_>>>()?;
        let parameters = ParameterLayout::new(setup).conform(&regional.project().parameters);
        let strata = diagnostics::strata(setup, regional.survey(), &parameters, &covariates);
        Ok(RegionalEstimates { fit, seasons: setup.seasons.clone(), strata: (covariates, strata) })
    }
}

/// Figures 8 and 9 of Adam and Sibert (2004), with u and v as well as D.
fn regional(context: &ViewContext) -> ChartGrid {
    let Some(regional) = context.computed::<RegionalEstimates>() else {
        return context.excused_charts();
    };
    let (covariates, strata) = &regional.strata;
    let mut charts = Vec::new();
    for (column, covariate) in covariates.iter().enumerate() {
        for (row, effect) in [Effect::U, Effect::V, Effect::D].into_iter().enumerate() {
            let dots = |season, is_informed: bool| {
                let chosen =
                    strata.iter().filter(|stratum| stratum.season == season && (stratum.recaptures > 0) == is_informed);
                let name = if is_informed { regional.seasons.name(season) } else { String::new() };
                let colour = mark_colour(season.index()).faded(if is_informed { 1.0 } else { 0.3 });
                let points = chosen.map(|stratum| [stratum.means[column], stratum.movement[row]]);
                ChartSeries::new(&name, SeriesStyle::Dots, colour, points)
            };
            let series = regional.seasons.all().flat_map(|season| [dots(season, false), dots(season, true)]).collect();
            let y = effect_axis(effect, |scale, span| {
                roomy(strata.iter().map(|stratum| scale(stratum.movement[row])), span)
            });
            let chart = panel(XAxis::Value(covariate.title()), y, &effect_title(context, effect), series);
            charts.push(([column, row], Chart { has_legend: (column + 1, row) == (covariates.len(), 0), ..chart }));
        }
    }
    let detail = regional.fit.as_ref().map_or(String::new(), |name| format!("{name} · ")) + "Faint: no recaptures";
    ChartGrid::new(context.heading(detail), charts, String::new())
}

fn table(&TableRequest { study, .. }: &TableRequest) -> Result<Vec<u8>> {
    let RegionalEstimates { strata: (covariates, strata), .. } = RegionalEstimates::of(study)?;
    let mut rows = Vec::new();
    for Stratum { region, season, recaptures, movement: [u, v, d], means, .. } in strata {
        for (covariate, &mean) in covariates.iter().zip(&means) {
            rows.push(row![region, season, recaptures as f64, u, v, d, &covariate.name, mean]);
        }
    }
    Ok(to_csv(&["region", "season", "recaptures", "u", "v", "D", "covariate", "mean"], rows))
}
