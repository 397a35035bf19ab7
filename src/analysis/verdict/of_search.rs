//! The cautions that a stored fit shows by itself.

use super::caution::{Caution, Concern, Remedy};
use super::listed;
use crate::analysis::estimate::{Estimate, Fit};
use crate::base::words::{counted, quoted, significant};
use crate::fit::Ending;
use crate::likelihood::Engine;
use crate::model::{Errors, ParameterKey, Priors, Quantity, Setup};
use crate::movement::Movement;
use crate::ocean::Edge;
use crate::transport::Advection;

/// Minima whose objectives are closer than this are as good as each other.
const DISTINCT: f64 = 0.1;
/// Above this design effect, the model's errors are too narrow to use.
const SCHOOLED: f64 = 2.0;

impl Fit {
    /// All the fit's cautions, the serious ones first.
    pub fn verdict(&self, setup: &Setup) -> Vec<Caution> {
        let own = [
            self.unconverged(setup),
            self.model_errors(),
            self.several_minima(setup),
            self.on_bounds(setup),
            self.confounding(setup),
            self.stray_recaptures(),
            self.is_silenced(setup).then(|| {
                let remedy = "Try other covariates, or a larger deviation of the weights";
                let text = "weight decay has silenced the network, so the movement is uniform";
                Caution::minor(Concern::NotIdentified, text, remedy)
            }),
        ];
        let mut all: Vec<Caution> = self.cautions.iter().cloned().chain(own.into_iter().flatten()).collect();
        all.sort_by_key(|caution| (!caution.is_serious, caution.kind));
        all
    }

    /// The caution for a fit that did not converge. Its remedy is for the first likely cause that the setup has.
    fn unconverged(&self, setup: &Setup) -> Option<Caution> {
        let caution = |how: &str, remedy: &str| {
            let gradient = significant(self.last.max_gradient, 2);
            let text = format!("the fit {how} with a largest gradient of {gradient}, so it has no intervals");
            Caution::serious(Concern::NotConverged, text, remedy)
        };
        let is_cohort = setup.engine == Engine::Cohort;
        let stalled = |remedy| caution("stalled", remedy);
        Some(match self.ending {
            Ending::Converged => return None,
            Ending::Cancelled => {
                let done = self.starts.len();
                let text = match setup.starts {
                    1 => "the fit was cancelled, so it has no intervals".into(),
                    asked => format!("the fit was cancelled after {done} of {asked} starts, so it has no intervals"),
                };
                Caution::serious(Concern::NotConverged, text, "Fit again to go on from its best point")
                    .with(Remedy::FitAgain)
            }
            Ending::OutOfEvaluations => {
                caution("ran out of evaluations", "Fit again to go on from here").with(Remedy::FitAgain)
            }
            Ending::Levelled => {
                caution("levelled off, by Adam and Sibert's rule,", "Use the smooth network, which converges")
            }
            Ending::Stalled if is_cohort && setup.domain.has_edge(Edge::Extrapolated) => {
                stalled("An extrapolated edge can leave no tags, or fewer than none, where some were caught: open it")
                    .with(Remedy::OpenEdges)
            }
            Ending::Stalled if is_cohort && setup.scheme.advection != Advection::Fitted => {
                stalled("Fitted advection is smooth, and never negative").with(Remedy::FittedAdvection)
            }
            Ending::Stalled if setup.prior == Priors::None => {
                stalled("A prior holds what the data do not").with(Remedy::EstimatedPrior)
            }
            Ending::Stalled => stalled("Try other starting points, or a simpler model").with(more_starts(setup)),
        })
    }

    fn model_errors(&self) -> Option<Caution> {
        let text = match self.design_effect {
            _ if self.errors != Errors::Model || !self.converged() => return None,
            Some(effect) if effect < SCHOOLED => return None,
            Some(effect) => format!(
                "the errors take every fish to be independent, but the releases disagree {} times as much as that allows",
                significant(effect.sqrt(), 2)
            ),
            None => "the errors take every fish to be independent, which was not tested, and on real fish makes them several times too narrow".into(),
        };
        let remedy = "Use errors that allow for schools";
        Some(Caution::serious(Concern::Overdispersed, text, remedy).with(Remedy::RobustErrors))
    }

    fn several_minima(&self, setup: &Setup) -> Option<Caution> {
        let others: Vec<f64> =
            self.minima().map(|objective| objective - self.last.objective).filter(|rise| *rise > DISTINCT).collect();
        let nearest = others.iter().copied().reduce(f64::min).filter(|_| self.converged())?;
        let text = format!(
            "{} of {} ended in other minima, the nearest {} higher, and the intervals are of this one alone",
            others.len(),
            counted(self.minima().count(), "start"),
            significant(nearest, 2)
        );
        let caution = |remedy| Caution::minor(Concern::SeveralMinima, text, remedy);
        Some(match setup.movement {
            Movement::Network => caution("See where the starts disagree, on the map of the ensemble"),
            _ if self.starts_agreeing() > 1 => caution("Keep several starts when you change the model"),
            _ => caution("Only one start found this minimum, so more may find a better")
                .serious_if(true)
                .with(more_starts(setup)),
        })
    }

    fn on_bounds(&self, setup: &Setup) -> Option<Caution> {
        // The greatest size is the Poisson distribution, which is an answer and no failure.
        let is_poisson = |estimate: &&Estimate| estimate.key.name == Quantity::Size && estimate.value > 1.0;
        let keys: Vec<ParameterKey> =
            self.estimates.iter().filter(|own| own.on_bound && !is_poisson(own)).map(|own| own.key).collect();
        let is_chief = |key: &ParameterKey| {
            key.is_chief() && !setup.constraints.bounded.iter().any(|(bounded, _)| bounded.covers(*key))
        };
        (!keys.is_empty()).then(|| {
            let text = format!("{} on a bound: {}", counted(keys.len(), "parameter"), listed(&keys, setup));
            let caution = Caution::minor(Concern::NotIdentified, text, "The bound, not the data, sets each of these");
            caution.serious_if(keys.iter().any(is_chief)).with(Remedy::ShowParameters)
        })
    }

    fn confounding(&self, setup: &Setup) -> Option<Caution> {
        let pair = |(a, b, r): &(ParameterKey, ParameterKey, f64)| {
            format!("{} with {} (r {r:.2})", a.describe(setup), b.describe(setup))
        };
        (!self.confounded.is_empty()).then(|| {
            let pairs: Vec<String> = self.confounded.iter().map(pair).collect();
            let text = format!("estimates are confounded: {}", pairs.join("; "));
            Caution::minor(Concern::NotIdentified, text, "Trust neither alone: fix one, or bring other data")
        })
    }

    fn stray_recaptures(&self) -> Option<Caution> {
        let named: Vec<String> = self.strays.iter().take(4).map(|name| quoted(name)).collect();
        (!named.is_empty()).then(|| {
            let count = counted(self.strays.len(), "recapture");
            let text = format!("the fit is over six deviations from {count}, such as {}", named.join(", "));
            let remedy = "Each can inflate D, unless it is so far off that the model all but skips it: check them, or limit speeds";
            Caution::minor(Concern::Outliers, text, remedy)
        })
    }
}

fn more_starts(setup: &Setup) -> Remedy {
    Remedy::Starts((2 * setup.starts).clamp(8, Setup::MOST_STARTS))
}
