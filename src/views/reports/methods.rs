//! What a fit did, in words, for its report.

use crate::base::Choice;
use crate::base::words::{counted, round_number};
use crate::data::reporting_rates;
use crate::likelihood::Engine;
use crate::model::{Errors, ParameterKey, ParameterLayout, Priors};
use crate::movement::Movement;
use crate::ocean::Edges;
use crate::project::StoredFit;

/// The paragraphs that say what model was fitted, on what grid, and how.
pub fn account(stored: &StoredFit) -> Vec<String> {
    let setup = &stored.setup;
    let grid = &setup.domain.grid;
    let model = match setup.engine {
        Engine::Cohort if !setup.has_mortality() => {
            "Tags per cell, N, follow the advection-diffusion model of Bills and Sibert (1997): dN/dt = div(D grad N) − div((u, v) N). \
             The likelihood is of the cell of each recapture, given its release and its date."
        }
        Engine::Cohort => {
            "Tags per cell, N, follow the advection-diffusion-reaction model of Bills and Sibert (1997): dN/dt = div(D grad N) − div((u, v) N) − Z N. \
             The likelihood is of the returns of each fleet in each cell and month with effort."
        }
        Engine::Kalman => {
            "Each tagged fish moves by advection (u, v) and diffusion D, as in Mildenberger and Nielsen (2022). \
             A Kalman filter carries the mean and the covariance of its position from one observation to the next."
        }
        Engine::Markov => {
            "Each tagged fish moves by advection (u, v) and diffusion D, as in Mildenberger and Nielsen (2022). \
             A Markov chain in continuous time carries its chance of being in each cell from one observation to the next."
        }
    };
    let deaths = match setup.has_mortality() {
        true => "Total mortality Z is natural mortality M, plus each fleet's catchability q times its effort.",
        false => {
            "Only movement is fitted, given that each fish was seen again. Recaptures then reflect where the boats were."
        }
    };
    let sea = format!(
        "The grid has {} by {} cells of {}, over {}, and the model runs from {}. A month has 30 days.",
        grid.columns,
        grid.rows,
        grid.geometry.size_name(grid.cell_width),
        grid.extent_name(),
        setup.period.name()
    );
    let errors = match stored.fit.errors {
        _ if !stored.fit.converged() => "It did not converge, and so has no standard errors.",
        Errors::Model => {
            "Standard errors are from the curvature of that objective at its minimum, and take every fish to be independent."
        }
        Errors::Robust => {
            "Standard errors are robust to any dependence within a group of releases (those of one month and place, or one track). \
             They come from one Newton step without each group, are never below the model's, and take Student's t."
        }
        Errors::Jackknife => {
            "Standard errors are from refitting without each group of releases in turn (those of one month and place, or one track). \
             They are never below the model's, and take Student's t."
        }
    };
    let fit = format!(
        "The fit is of {}, by minimising -log L{} with a bounded quasi-Newton method and exact gradients, from {} (seed {}). \
         {errors} Intervals are symmetric on the scale of estimation, which is logarithmic for M, q and D.",
        counted(ParameterLayout::new(setup).estimated(setup), "parameter"),
        if setup.prior == Priors::None { "" } else { " plus the prior's penalty" },
        counted(stored.fit.starts.len(), "start"),
        setup.seed,
    );
    let held_out = stored.held_out.as_ref().map(|score| {
        let folds = score.folds.len();
        format!(
            "The releases were dealt in turn into {folds} folds, and each fold was predicted by a fit to the others."
        )
    });
    [format!("{model} {deaths}"), sea, fit].into_iter().chain(held_out).collect()
}

/// Each setting's name, its value, and what that means.
pub fn settings(stored: &StoredFit) -> Vec<[String; 3]> {
    fn chosen(name: &str, option: impl Choice) -> [String; 3] {
        [name, option.label(), option.help()].map(String::from)
    }
    let setup = &stored.setup;
    let listed =
        |name: &str, values: Vec<String>| (!values.is_empty()).then(|| [name.into(), values.join("; "), String::new()]);
    let mut rows =
        vec![chosen("Engine", setup.engine), chosen("Movement", setup.movement), chosen("Diffusion", setup.diffusion)];
    rows.extend(listed("Covariates", setup.covariate_names().cloned().collect()));
    let seasons = setup.seasons.all().filter(|_| setup.movement == Movement::Regions);
    rows.extend(listed("Seasons", seasons.map(|season| setup.seasons.name(season)).collect()));
    if setup.engine == Engine::Cohort {
        let scheme = setup.scheme;
        if setup.counts_returns() {
            rows.extend([chosen("Cohorts", setup.refinements.grouping.cohorts), chosen("Counts", setup.likelihood)]);
        }
        rows.extend([chosen("Advection", scheme.advection), chosen("Stepping", scheme.stepping)]);
        rows.extend(setup.counts_returns().then(|| chosen("Catch", scheme.catch)));
        rows.extend(listed("Sub-steps", vec![format!("{} a month", scheme.substeps)]));
    } else {
        let options = setup.tag_options;
        rows.push(chosen("Spreading", options.spreading));
        rows.extend((setup.engine == Engine::Kalman).then(|| chosen("Rates are read", options.filter)));
        if setup.has_tracks {
            rows.extend([chosen("Fix error", options.fix_error), chosen("Exact ends", options.known_ends)]);
        }
    }
    if setup.engine != Engine::Kalman {
        let Edges { west, east, south, north } = setup.domain.edges;
        let edges = [("west", west), ("east", east), ("south", south), ("north", north)];
        let mut edges: Vec<String> = edges.map(|(side, edge)| format!("{side} {}", edge.key())).into();
        if setup.domain.grid.wraps() {
            edges.splice(..2, ["west joined to east".into()]);
        }
        rows.extend(listed("Edges", edges));
    }
    rows.push(chosen("Releases go in", setup.release_timing));
    rows.extend(setup.has_mortality().then(|| chosen("Incomplete recaptures", setup.incomplete)));
    rows.extend([chosen("Prior", setup.prior), chosen("Errors", stored.fit.errors)]);
    rows.extend(listed("Refinements", setup.cohort_refinements()));
    let rates = reporting_rates(&setup.fleets).into_iter();
    let rates = rates.filter(|own| setup.has_mortality() && !setup.fleets[own.fleet].is_left_out).map(|own| {
        let scope = ParameterKey::of_reporting(&own).part_name(setup).map(|scope| format!(" ({scope})"));
        let rate = own.seeding.map_or(round_number(own.rate), |_| "estimated".into());
        format!("{}{} {rate}", setup.fleets[own.fleet].label, scope.unwrap_or_default())
    });
    rows.extend(listed("Reporting rates", rates.collect()));
    let loss = setup.tag_loss;
    let losses = [
        ("tagging mortality", loss.tagging_mortality),
        ("shed at once", loss.immediate_shedding),
        ("shed a month", loss.shedding),
    ];
    let losses = losses.into_iter().filter(|(_, rate)| *rate > 0.0);
    rows.extend(listed("Tag loss", losses.map(|(name, rate)| format!("{name} {rate}")).collect()));
    rows.extend(listed("Constrained", setup.constraints.keys().map(|key| key.describe(setup)).collect()));
    rows
}
