//! Lays fits side by side, and ranks only those that can be ranked.

use super::document::{Project, StoredFit};
use crate::base::Choice;
use crate::base::words::{counted, round_number, significant};
use crate::data::Incomplete;
use crate::likelihood::{Engine, ReleaseTiming, TagOptions};
use crate::model::{ParameterLayout, Preset, Priors, Setup};
use crate::movement::{Code, Diffusion, Form, Movement};
use crate::transport::Scheme;

pub struct FitComparison<'a> {
    pub stored: &'a StoredFit,
    /// A letter for the counts that it was fitted to, if the fits are not all of the same.
    pub data_set: Option<char>,
    /// The number of parameters estimated, with tied ones counted once. A prior is not allowed for.
    pub parameters: usize,
    pub aic: f64,
    /// The AIC above that of the best fit of the same counts.
    pub aic_above_best: Option<f64>,
    /// The held-out score above that of the best fit that has the same counts and as many folds.
    pub held_out_above_best: Option<f64>,
    /// Why the fit is not ranked.
    pub unranked: Option<&'static str>,
}

/// A row for each fit. Likelihoods of different counts cannot be compared, so each fit is ranked only among those that
/// share its counts.
pub fn compare(project: &Project) -> Vec<FitComparison<'_>> {
    let mut rows: Vec<FitComparison> = Vec::new();
    for stored in &project.fits {
        let parameters = ParameterLayout::new(&stored.setup).estimated(&stored.setup);
        let others = || project.fits.iter().filter(|other| other.number != stored.number);
        let unranked = match others().next_back() {
            _ if !stored.fit.converged() => Some("not converged"),
            Some(_) if others().any(|other| other.counts == stored.counts) => None,
            Some(other) if stored.setup.engine != other.setup.engine => Some("another engine than the rest have"),
            Some(other) if stored.setup.refinements.grouping != other.setup.refinements.grouping => {
                Some("other cohorts than the rest have")
            }
            Some(_) => Some("different data from every other fit"),
            None => None,
        };
        let aic = stored.aic();
        rows.push(FitComparison {
            stored,
            data_set: project.data_set(stored),
            parameters,
            aic,
            aic_above_best: None,
            held_out_above_best: None,
            unranked,
        });
    }
    let score =
        |row: &FitComparison| row.stored.held_out.as_ref().map(|held_out| (held_out.folds.len(), held_out.nll()));
    let ranked: Vec<_> =
        rows.iter().filter(|row| row.unranked.is_none()).map(|row| (&row.stored.counts, row.aic, score(row))).collect();
    for row in rows.iter_mut().filter(|row| row.unranked.is_none()) {
        let rivals = || ranked.iter().filter(|(counts, ..)| **counts == row.stored.counts);
        let above = |(folds, nll): (usize, f64)| {
            let alike = rivals().filter_map(|(.., score)| *score).filter(|(other_folds, _)| *other_folds == folds);
            alike.map(|(_, other_nll)| nll - other_nll).fold(0.0, f64::max)
        };
        (row.aic_above_best, row.held_out_above_best) =
            (rivals().map(|(_, aic, _)| row.aic - aic).reduce(f64::max), score(row).map(above));
    }
    rows
}

impl Project {
    /// A letter for a fit's counts, in the order in which they were first fitted; or none if every fit has the same.
    pub fn data_set(&self, stored: &StoredFit) -> Option<char> {
        let mut distinct: Vec<&String> = Vec::new();
        for other in &self.fits {
            if !distinct.contains(&&other.counts) {
                distinct.push(&other.counts);
            }
        }
        let place = distinct.iter().position(|counts| **counts == stored.counts).filter(|_| distinct.len() > 1)?;
        ('A'..='Z').chain('a'..='z').cycle().nth(place)
    }
}

impl StoredFit {
    pub fn aic(&self) -> f64 {
        2.0 * (self.fit.nll + ParameterLayout::new(&self.setup).estimated(&self.setup) as f64)
    }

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
        // The preset's name stands for the choices that it makes.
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
                Engine::Cohort if !setup.has_mortality() => Some("movement only".into()),
                Engine::Cohort => (!is_recommended).then(|| setup.likelihood.label().replace("Neg", "neg")),
                _ => Some(describe_engine(setup)),
            },
            (rest.release_timing == ReleaseTiming::Within).then(|| "timed releases".into()),
            (rest.incomplete == Incomplete::Use && setup.has_mortality()).then(|| "incomplete recaptures used".into()),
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
