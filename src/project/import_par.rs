//! Makes a project from a prepared `.par`, and says which of its flags have no counterpart.

use std::path::Path;

use super::import::stem;
use super::source::{self, Role, Source};
use super::{Project, Study};
use crate::analysis::{Parameters, Setup};
use crate::base::{Problem, Result};
use crate::data::Fleet;
use crate::formats::tagest::par::{self, Par};
use crate::formats::{Text, sibling};
use crate::movement::Diffusion;
use crate::ocean::{Geometry, Region, Season};
use crate::transport::{Advection, Catch, Scheme, Stepping};

pub fn from_par(path: &Path) -> Result<Study> {
    let text = Text::read(path)?;
    let par = par::read(&text)?;
    let roles =
        [("par", Role::TagestPar), ("tag", Role::TagestTag), ("ifr", Role::TagestIfr), ("pos", Role::TagestPos)];
    let mut sources = Vec::from(roles.map(|(extension, role)| Source::new(sibling(path, extension), role)));
    let mut warnings = unmatched_flags(&par, &text);
    let records = source::load(&mut sources, Text::read_bytes, &mut warnings)?;

    let period = par.timing.period(records.releases.iter().map(|release| release.month));
    let fleet = |f: &par::Fleet| Fleet { reporting_rate: f.reporting_rate, ..Fleet::new(&f.name) };
    let mut setup = Setup::new(par.domain.clone(), period, par.fleets.iter().map(fleet).collect());
    setup.seasons = par.seasons.clone();
    setup.scheme = Scheme {
        advection: if par.flag(49).value == 0 { Advection::Upwind } else { Advection::Centred },
        stepping: Stepping::Adi,
        catch: if par.flag(27).value == 0 { Catch::Start } else { Catch::Baranov },
        substeps: par.flag(6).value.max(1) as usize,
    };
    if par.flag(50).value != 0 {
        setup.domain.grid.geometry = Geometry::Sphere;
    }
    let mut patches = par.movement.iter().flatten();
    if par.flag(21).value == 1 && patches.next().is_some_and(|first| patches.all(|patch| patch[2] == first[2])) {
        setup.diffusion = Diffusion::Constant;
    }
    setup.check().map_err(|problem| problem.in_file(path))?;
    let movement = |season: Season, region: Region| par.movement[season.index()][usize::from(region.0) - 1];
    let catchability = par.fleets.iter().map(|fleet| fleet.catchability).collect();
    let parameters = Parameters::new(&setup, par.natural_mortality, catchability, movement);
    parameters.check(&setup).map_err(|problem| problem.in_file(path))?;
    Study::new(Project::new(stem(path), sources, setup, parameters), records, warnings)
}

/// A warning for each flag that makes tagest's answer differ from ours.
fn unmatched_flags(par: &Par, text: &Text) -> Vec<Problem> {
    let value = |flag| par.flag(flag).value;
    let mut speeds = par.movement.iter().flatten().flat_map(|patch| [patch[0].abs(), patch[1].abs()]);
    let is_softened = value(49) == 0 && speeds.any(|speed| speed > 0.0 && speed < value(34) as f64 / 100.0);
    let differences = [
        (11, value(11) != 2, "asks for another likelihood", "The Poisson likelihood is used"),
        (13, value(13) != 1, "keeps the cohorts apart", "All releases are pooled"),
        (14, value(14) != 0, "leaves out a month at liberty", "Every month counts"),
        (19, value(19) != 0, "gives one region its own mortality", "One M is used"),
        (21, value(21) == 0, "holds D fixed", "A fit estimates it"),
        (22, value(22) == 0, "holds M fixed", "A fit estimates it"),
        (23, value(23) == 0, "holds u and v fixed", "A fit estimates them"),
        (25, value(25) != 2, "holds catchability fixed or shares it", "A fit estimates one for each fleet"),
        (28, value(28) != 0, "estimates the reporting rates", "They stay as given"),
        (33, value(33) != 0, "penalises the curvature of u and v", "The pooling prior takes its place"),
        (34, is_softened, "softens velocities as small as some in this file", "They are used as they stand"),
        (35, value(35) > 1, "smooths u and v across regions", "They are used unsmoothed"),
        (36, value(36) > 1, "smooths D across regions", "It is used unsmoothed"),
        (41, value(41) != 0, "penalises the curvature of D", "The pooling prior takes its place"),
        (50, value(50) != 0, "asks for tagest's spherical coordinates", "True cell areas and face lengths are used"),
        (53, value(53) != 0, "counts recaptures that have no effort", "They are left out, and listed in the ledger"),
    ];
    let warning = |(flag, _, cause, instead): (usize, bool, &str, &str)| {
        text.problem(
            par.flag(flag).line,
            format!("flag {flag} {cause}"),
            format!("{instead}, so expect results to differ from tagest's"),
        )
    };
    differences.into_iter().filter(|difference| difference.1).map(warning).collect()
}
