//! Lays fits side by side, and ranks only those that can be ranked.

use super::document::{Project, StoredFit};
use crate::base::Choice;
use crate::base::words::{counted, round_number, significant};
use crate::likelihood::{Engine, ReleaseTiming, TagOptions};
use crate::model::{ParameterLayout, Preset, Priors, Setup};
use crate::movement::{Code, Diffusion, Form, Movement};
use crate::transport::Scheme;

pub struct FitComparison<'a> {
    pub stored: &'a StoredFit,
    /// The number of parameters estimated, with tied ones counted once. A prior is not allowed for.
    pub parameters: usize,
    pub aic: f64,
    /// The AIC above that of the best fit that is ranked.
    pub aic_above_best: Option<f64>,
    /// The held-out score above that of the best fit that is ranked and has as many folds.
    pub held_out_above_best: Option<f64>,
    /// Why the fit is not ranked.
    pub unranked: Option<&'static str>,
}

/// A row for each fit. Likelihoods of different counts cannot be compared, so only fits with the counts of the latest
/// are ranked.
pub fn compare(project: &Project) -> Vec<FitComparison<'_>> {
    let Some(latest) = project.fits.last() else { return vec![] };
    let mut rows: Vec<FitComparison> = Vec::new();
    for stored in &project.fits {
        let parameters = ParameterLayout::new(&stored.setup).estimated(&stored.setup);
        let unranked = if stored.counts == latest.counts {
            (!stored.fit.converged()).then_some("not converged")
        } else if stored.setup.engine != latest.setup.engine {
            Some("another engine than the latest fit's")
        } else if stored.setup.refinements.grouping != latest.setup.refinements.grouping {
            Some("other cohorts than the latest fit's")
        } else {
            Some("different data from the latest fit")
        };
        let aic = 2.0 * (stored.fit.nll + parameters as f64);
        rows.push(FitComparison { stored, parameters, aic, aic_above_best: None, held_out_above_best: None, unranked });
    }
    let score =
        |row: &FitComparison| row.stored.held_out.as_ref().map(|held_out| (held_out.folds.len(), held_out.nll()));
    let ranked: Vec<_> = rows.iter().filter(|row| row.unranked.is_none()).map(|row| (row.aic, score(row))).collect();
    for row in rows.iter_mut().filter(|row| row.unranked.is_none()) {
        row.aic_above_best = ranked.iter().map(|(aic, _)| row.aic - aic).reduce(f64::max);
        let above = |(folds, nll): (usize, f64)| {
            let alike = ranked.iter().filter_map(|(_, score)| *score).filter(|(other_folds, _)| *other_folds == folds);
            alike.map(|(_, other_nll)| nll - other_nll).fold(0.0, f64::max)
        };
        row.held_out_above_best = score(row).map(above);
    }
    rows
}

impl StoredFit {
    /// The fit's movement, in a word or two.
    pub fn kind(&self) -> String {
        match self.setup.movement {
            Movement::Regions => counted(self.setup.domain.regions.regions().len(), "region"),
            movement => movement.key().into(),
        }
    }

    /// The fit's model in a line, leaving out what is as by default.
    pub fn describe(&self) -> String {
        let setup = &self.setup;
        let Scheme { advection, stepping, catch, substeps } = setup.scheme;
        // The preset's name stands for the five choices that it makes.
        let is_recommended = Preset::of(setup) == Some(Preset::Recommended);
        let mut rest = setup.clone();
        if is_recommended {
            Preset::Papers.apply(&mut rest);
        }
        let parts = [
            Some(match setup.movement {
                Movement::Uniform => "Uniform".into(),
                Movement::Spline | Movement::Additive | Movement::Network => describe_drivers(setup),
                Movement::Regions => {
                    let seasons: Vec<String> = setup.seasons.all().map(|season| setup.seasons.name(season)).collect();
                    format!("{} by {}", counted(setup.domain.regions.regions().len(), "region"), seasons.join(" / "))
                }
            }),
            (setup.movement != Movement::Uniform && setup.diffusion == Diffusion::Constant).then(|| "one D".into()),
            is_recommended.then(|| "recommended model".into()),
            match setup.engine {
                Engine::Cohort => (!is_recommended).then(|| setup.likelihood.label().replace("Neg", "neg")),
                _ => Some(describe_engine(setup)),
            },
            (rest.release_timing == ReleaseTiming::Within).then(|| "timed releases".into()),
            (!setup.tag_loss.is_none()).then(|| "with tag loss".into()),
            Some(rest.cohort_refinements().join(", ")).filter(|all| !all.is_empty()),
            setup.refinements.background.currents.as_ref().map(|_| "currents".into()),
            setup.refinements.background.eddies.as_ref().map(|_| "eddies".into()),
            match rest.prior {
                Priors::Default => None,
                Priors::Estimated => Some(format!("estimated prior × {}", significant(self.fit.prior_width, 2))),
                Priors::None => Some("no prior".into()),
                Priors::Auto | Priors::Wide => Some(format!("prior × {}", round_number(self.fit.prior_width))),
            },
            (rest.scheme != Scheme::default() && setup.engine == Engine::Cohort).then(|| {
                format!(
                    "{}, {}, {} catch, {}",
                    advection.key(),
                    stepping.key(),
                    catch.key(),
                    counted(substeps, "sub-step")
                )
            }),
            (setup.constraints != Default::default()).then(|| "constrained".into()),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}

fn describe_drivers(setup: &Setup) -> String {
    let drivers = &setup.drivers;
    let kind = match (setup.movement, drivers.form) {
        (Movement::Network, Form::Smooth) => format!("Network of {} (sd {})", drivers.hidden, drivers.decay),
        (Movement::Network, Form::Transfer) => format!("Transfer network of {} (sd {})", drivers.hidden, drivers.decay),
        (Movement::Network, Form::Paper) => {
            format!("{} ({})", Code::of(drivers, setup.diffusion), drivers.paper.output.key())
        }
        (movement, _) => movement.label().into(),
    };
    let names: Vec<&str> = drivers.inputs.iter().map(|input| input.name.as_str()).collect();
    let (cells, months) = (drivers.block_cells, drivers.block_months);
    let parts = [
        Some(format!("{kind} on {}", names.join(" + "))),
        (cells * months > 1).then(|| format!("blocks of {cells} × {cells} cells by {}", counted(months, "month"))),
        (setup.movement == Movement::Network).then(|| format!("seed {}", setup.seed)),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn describe_engine(setup: &Setup) -> String {
    let (options, usual) = (setup.tag_options, TagOptions::default());
    let is_kalman = setup.engine == Engine::Kalman;
    let parts = [
        Some(setup.engine.label().into()),
        (!setup.has_mortality()).then(|| "movement only".into()),
        (options.fix_error != usual.fix_error).then(|| format!("errors {}", options.fix_error.label().to_lowercase())),
        (options.known_ends != usual.known_ends)
            .then(|| format!("{} known", options.known_ends.label().to_lowercase())),
        (options.spreading != usual.spreading).then(|| options.spreading.label().into()),
        (is_kalman && options.filter != usual.filter).then(|| options.filter.label().to_lowercase()),
        (is_kalman && options.steps != usual.steps).then(|| counted(options.steps, "step")),
        options.split.filter(|_| !is_kalman).map(|split| format!("cells split by {split}")),
        (!is_kalman && options.buffer > 0).then(|| format!("buffer of {}", counted(options.buffer, "cell"))),
    ];
    parts.into_iter().flatten().collect::<Vec<String>>().join(", ")
}
