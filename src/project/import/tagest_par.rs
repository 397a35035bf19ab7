//! Makes a project from a prepared `.par`, and says which of its flags have no counterpart.

use std::path::Path;

use super::tagest_domain::stem;
use crate::base::{Problem, Result};
use crate::data::Fleet;
use crate::fit::Bounds;
use crate::formats::tagest::par::{self, Par};
use crate::formats::{Text, sibling};
use crate::likelihood::{Cohorts, Grouping, Likelihood};
use crate::model::{ParameterKey, ParameterLayout, Parameters, Quantity, Setup, Tie};
use crate::movement::Diffusion;
use crate::ocean::{Geometry, Region, Season};
use crate::project::source::{self, Source, SourceRole};
use crate::project::{Project, Study};
use crate::transport::{Advection, CatchRule, Scheme, Stepping};

/// The values of flag 11 that ask for a negative binomial.
const NEGATIVE_BINOMIALS: [i64; 6] = [4, 14, 24, 5, 15, 25];

pub fn from_par(path: &Path) -> Result<Study> {
    let text = Text::read(path)?;
    let par = par::read(&text)?;
    let roles = [
        ("par", SourceRole::TagestPar),
        ("tag", SourceRole::TagestTag),
        ("ifr", SourceRole::TagestIfr),
        ("pos", SourceRole::TagestPos),
    ];
    let mut sources = Vec::from(roles.map(|(extension, role)| Source::new(sibling(path, extension), role)));
    let mut warnings = unmatched_flags(&par, &text);
    let records = source::load(&mut sources, Text::read_bytes, &mut warnings)?;

    let period = par.timing.period(records.releases.iter().map(|release| release.month));
    let fleet = |f: &par::ParFleet| Fleet { reporting_rate: f.reporting_rate, ..Fleet::new(&f.name) };
    let mut setup = Setup::new(par.domain.clone(), period, par.fleets.iter().map(fleet).collect());
    setup.seasons = par.seasons.clone();
    setup.scheme = Scheme {
        advection: if par.flag(49).value == 0 { Advection::Upwind } else { Advection::Centred },
        stepping: Stepping::Adi,
        catch: if par.flag(27).value == 0 { CatchRule::Start } else { CatchRule::Baranov },
        substeps: par.flag(6).value.max(1) as usize,
    };
    if par.flag(50).value != 0 {
        setup.domain.grid.geometry = Geometry::Sphere;
    }
    if par.flag(21).value == 1 {
        setup.diffusion = Diffusion::Constant;
    }
    if NEGATIVE_BINOMIALS.contains(&par.flag(11).value) {
        setup.likelihood = Likelihood::NegativeBinomial;
    }
    if let 0 | 2 = par.flag(13).value {
        let cohorts = if par.flag(13).value == 0 { Cohorts::Release } else { Cohorts::Monthly };
        setup.refinements.grouping =
            Grouping { cohorts, horizon: usize::from(par.timing.months_after) + 1, ..Grouping::default() };
    }
    setup.check().map_err(|problem| problem.in_file(path))?;
    let movement = |season: Season, region: Region| par.movement[season.index()][usize::from(region.0) - 1];
    let catchability = par.fleets.iter().map(|fleet| fleet.catchability).collect();
    let parameters = Parameters::new(&setup, par.natural_mortality, catchability, movement);
    parameters.check(&setup).map_err(|problem| problem.in_file(path))?;
    warnings.extend(constrain(&mut setup, &par, &parameters, &text));
    setup.check().map_err(|problem| problem.in_file(path))?;
    Study::new(Project::new(stem(path), sources, setup, parameters), records, warnings)
}

/// Takes the bounds, and what is fixed or shared. Returns a warning for each of those that cannot be taken.
fn constrain(setup: &mut Setup, par: &Par, values: &Parameters, text: &Text) -> Vec<Problem> {
    // Each kind of parameter that tagest has is fixed where its flag is 0.
    let flags = [(Quantity::D, 21), (Quantity::M, 22), (Quantity::U, 23), (Quantity::V, 23), (Quantity::Q, 25)];
    let is_fixed = |name: Quantity| flags.iter().any(|&(kind, flag)| kind == name && par.flag(flag).value == 0);
    let fixed = ParameterLayout::new(setup).parameters.into_iter().filter(|own| is_fixed(own.key.name));
    setup.constraints.fixed = fixed.map(|own| (own.key, Some(own.get(values)))).collect();
    if par.flag(25).value == 1 {
        setup.constraints.tied.push(Tie { of: vec![ParameterKey::plain(Quantity::Q)], but: vec![] });
    }
    let mut warnings = Vec::new();
    let [d, m, q, _, velocity] = par.bounds;
    // What is estimated as a logarithm cannot reach 0, and keeps our own floor.
    let mut range = |name: &str, [least, most]: [f64; 2], floor: f64| {
        let bounds = Some(Bounds(if least > 0.0 { least } else { least.max(floor) }, most))
            .filter(|bounds| bounds.0 < most && most <= 1e12);
        if bounds.is_none() {
            let cause = format!("the bounds of {name}, {least} and {most}, leave it no room");
            warnings.push(text.problem(par.bounds_line, cause, "The usual limits are used"));
        }
        bounds
    };
    let limits = &mut setup.limits;
    limits.diffusion = range("D", d, limits.diffusion.0).unwrap_or(limits.diffusion);
    limits.natural_mortality = range("M", m, limits.natural_mortality.0).unwrap_or(limits.natural_mortality);
    limits.velocity = range("u and v", velocity, -1e12).unwrap_or(limits.velocity);
    if let Some(bounds) = range("q", q, 1e-15).filter(|_| !is_fixed(Quantity::Q)) {
        setup.constraints.bounded.extend([(ParameterKey::plain(Quantity::Q), Some(bounds))]);
    }
    let remedy = "Only flags 21 and 23 say what is estimated: fix a region's own values with --fix";
    warnings.extend(par.inactive_line.map(|line| text.problem(line, "a region's activity code is not 11", remedy)));
    warnings
}

/// A warning for each flag that makes tagest's answer differ from ours.
fn unmatched_flags(par: &Par, text: &Text) -> Vec<Problem> {
    let value = |flag| par.flag(flag).value;
    let mut speeds = par.movement.iter().flatten().flat_map(|patch| [patch[0].abs(), patch[1].abs()]);
    let is_softened = value(49) == 0 && speeds.any(|speed| speed > 0.0 && speed < value(34) as f64 / 100.0);
    let differ = |values: &mut dyn Iterator<Item = f64>| {
        values.next().is_some_and(|first| values.filter(|&value| value != first).count() > 0)
    };
    let is_binomial = NEGATIVE_BINOMIALS.contains(&value(11));
    let is_unknown = value(11) != 2 && !is_binomial;
    let unknown = "asks for a likelihood that is neither Poisson nor negative binomial";
    let no_size = "asks for one of tagest's negative binomials, whose size the file does not give";
    let every_month = "Every month counts, unless --mixing-months leaves out the first";
    let has_several_d = value(21) == 1 && differ(&mut par.movement.iter().flatten().map(|patch| patch[2]));
    let has_several_q = value(25) == 1 && differ(&mut par.fleets.iter().map(|fleet| fleet.catchability));
    let differences = [
        (11, is_unknown, unknown, "The Poisson likelihood is used"),
        (11, is_binomial, no_size, "One size is estimated, unless --size fixes it"),
        (13, !(0..=2).contains(&value(13)), "asks for an unknown kind of cohort", "All releases are pooled"),
        (14, value(14) != 0, "leaves out a month at liberty", every_month),
        (19, value(19) != 0, "gives one region its own mortality", "One M is used"),
        (21, has_several_d, "asks for one D, and the regions have several", "Their mean is used"),
        (25, has_several_q, "asks for one q, and the fleets have several", "Their mean is used"),
        (28, value(28) != 0, "estimates the reporting rates", "They stay as given, until --seeding gives them a prior"),
        (33, value(33) != 0, "penalises the curvature of u and v", "The pooling prior takes its place"),
        (34, is_softened, "softens velocities as small as some in this file", "They are used as they stand"),
        (35, value(35) > 1, "smooths u and v across regions", "They are used unsmoothed"),
        (36, value(36) > 1, "smooths D across regions", "It is used unsmoothed"),
        (41, value(41) != 0, "penalises the curvature of D", "The pooling prior takes its place"),
        (50, value(50) != 0, "asks for tagest's spherical coordinates", "True cell areas and face lengths are used"),
        (53, value(53) != 0, "counts recaptures that have no effort", "They are left out, and listed in the ledger"),
    ];
    let warning = |(flag, _, cause, instead): (usize, bool, &str, &str)| {
        let remedy = format!("{instead}, so expect results to differ from tagest's");
        text.problem(par.flag(flag).line, format!("flag {flag} {cause}"), remedy)
    };
    differences.into_iter().filter(|difference| difference.1).map(warning).collect()
}
