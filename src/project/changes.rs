//! What differs between two hypotheses, in a few words.

use super::StoredFit;
use crate::base::Choice;
use crate::base::words::{counted, significant};
use crate::model::{ParameterKey, Preset, Quantity, Setup};
use crate::movement::Movement;
use crate::ocean::Region;

/// Each change that leads from one setup to another, as a phrase, the weightiest first.
pub fn changes(old: &Setup, new: &Setup) -> Vec<String> {
    let mut all = Vec::new();
    let mut note = |has_changed: bool, words: &str| all.extend(has_changed.then(|| words.to_owned()));

    note(old.engine != new.engine, &format!("{} engine", new.engine.key()));
    note(old.movement != new.movement, of_movement(new.movement));
    note(
        old.has_mortality() != new.has_mortality(),
        if new.has_mortality() { "with mortality" } else { "movement alone" },
    );
    let only_in = |own: &Setup, other: &Setup| {
        let names = own.inputs().iter().filter(|input| other.inputs().iter().all(|theirs| theirs.name != input.name));
        names.map(|input| input.name.as_str()).collect::<Vec<_>>().join(" and ")
    };
    let [added, dropped] = [only_in(new, old), only_in(old, new)];
    note(!added.is_empty(), &format!("with {added}"));
    note(!dropped.is_empty() && new.movement.is_driven(), &format!("without {dropped}"));
    let has_same_inputs = added.is_empty() && dropped.is_empty() && old.movement == new.movement;
    let [old_drivers, new_drivers] = [old, new].map(|setup| {
        let mut drivers = setup.drivers.clone();
        drivers.forget_scalings();
        drivers
    });
    note(has_same_inputs && new.movement.is_driven() && old_drivers != new_drivers, "other knots or units");
    note(old.domain.regions != new.domain.regions || old.domain.grid != new.domain.grid, &of_regions(old, new));
    let seasons = if old.seasons.len() == new.seasons.len() {
        "seasons moved".into()
    } else {
        counted(new.seasons.len(), "season")
    };
    note(old.seasons != new.seasons, &seasons);
    note(old.diffusion != new.diffusion, &format!("{} diffusion", new.diffusion.key()));
    let preset = Preset::of(new).filter(|&preset| Preset::of(old) != Some(preset));
    note(preset.is_some(), if preset == Some(Preset::Recommended) { "recommended model" } else { "the papers' model" });
    if preset.is_none() {
        note(old.likelihood != new.likelihood, &format!("{} counts", new.likelihood.label()));
        note(old.prior != new.prior, "another prior");
        note(old.incomplete != new.incomplete, "other use of incomplete recaptures");
        note(old.release_timing != new.release_timing, "other timing of releases");
        note(old.refinements.grouping != new.refinements.grouping, "other cohorts");
        note(old.scheme != new.scheme, "other numerical scheme");
    }
    let (before, after) = (&old.refinements, &new.refinements);
    note(
        before.has_residents != after.has_residents,
        if after.has_residents { "with residents" } else { "without residents" },
    );
    note(before.catchability != after.catchability, "other seasons of catchability");
    note(
        before.is_anisotropic != after.is_anisotropic,
        if after.is_anisotropic { "separate D to the north" } else { "the same D each way" },
    );
    note(before.background != after.background, "other currents or eddies");
    note(old.tag_loss != new.tag_loss || before.loss_errors != after.loss_errors, "other tag loss");
    note(old.period != new.period, &new.period.name());
    note(old.treatment.filter != new.treatment.filter, "other filters");
    note(old.treatment.mends != new.treatment.mends, "other corrections");
    note(old.fleets != new.fleets && old.treatment.mends == new.treatment.mends, "other fleets or reporting");
    note(old.domain.edges != new.domain.edges, "other edges");
    note(
        old.tag_options != new.tag_options && old.has_mortality() == new.has_mortality(),
        "other options of the engine",
    );
    note(
        old.constraints != new.constraints && old.domain.regions == new.domain.regions && old.seasons == new.seasons,
        "other constraints",
    );
    if all.is_empty() && !old.is_same_model(new) {
        all.push("other settings".into());
    }
    all
}

fn of_movement(movement: Movement) -> &'static str {
    match movement {
        Movement::Uniform => "uniform movement",
        Movement::Regions => "movement by region",
        Movement::Spline => "splines",
        Movement::Additive => "additive splines",
        Movement::Network => "a network",
    }
}

fn of_regions(old: &Setup, new: &Setup) -> String {
    let [before, after] = [old, new].map(|setup| setup.domain.regions.regions());
    let only_in = |own: &[Region], other: &[Region]| {
        own.iter().copied().filter(|region| !other.contains(region)).collect::<Vec<_>>()
    };
    match (&only_in(&after, &before)[..], &only_in(&before, &after)[..]) {
        _ if old.domain.grid != new.domain.grid => "new grid".into(),
        _ if !old.domain.has_same_sea(&new.domain) => "shore changed".into(),
        ([], []) => "border moved".into(),
        ([added], []) => format!("new region {}", new.domain.region_name(*added)),
        ([], [gone]) => format!("without region {}", old.domain.region_name(*gone)),
        _ => counted(after.len(), "region"),
    }
}

impl StoredFit {
    /// A name for the fit with some number that an edit starts: the first changes since the fit before it.
    pub fn name_after(number: u32, before: &Setup, edited: &Setup) -> String {
        const MOST_NAMED: usize = 2;
        let all = changes(before, edited);
        let more = if all.len() > MOST_NAMED { ", and more" } else { "" };
        if all.is_empty() {
            format!("Fit {number}")
        } else {
            format!("Fit {number}: {}{more}", all[..all.len().min(MOST_NAMED)].join(", "))
        }
    }

    /// What has changed since an earlier fit, in the model and then in the results, as sentences.
    pub fn since(&self, earlier: &Self) -> Vec<String> {
        let mut edits = changes(&earlier.setup, &self.setup);
        edits.extend(
            (earlier.data != self.data && earlier.setup.inputs() == self.setup.inputs())
                .then(|| "other data files".into()),
        );
        let mut sentences = vec![if edits.is_empty() {
            "The model is the same.".into()
        } else {
            format!("Changed: {}.", edits.join("; "))
        }];
        if !(self.fit.converged() && earlier.fit.converged()) {
            return sentences;
        }
        let mortality = |of: &Self| Some(significant(of.fit.estimate(ParameterKey::plain(Quantity::M))?.value, 2));
        sentences.extend(mortality(earlier).zip(mortality(self)).map(|(then, now)| {
            if then == now { format!("M stays at {now}.") } else { format!("M goes from {then} to {now}.") }
        }));
        let change = self.aic() - earlier.aic();
        // Fish that move together tell less than the likelihood counts, by the design effect.
        let is_clear = change.abs() > 4.0 * self.fit.design_effect.unwrap_or(1.0);
        sentences.extend((!edits.is_empty()).then(|| match (self.counts == earlier.counts, is_clear, change < 0.0) {
            (false, ..) => "The two are of different data, so neither can be called the better fit.".into(),
            (_, false, _) => format!("AIC changes by {change:+.1}, too little to choose between them."),
            (_, _, true) => {
                format!("AIC falls by {:.1}, so this fits better. Score both to see which predicts better.", -change)
            }
            _ => format!("AIC rises by {change:.1}, so this fits worse."),
        }));
        sentences
    }
}
