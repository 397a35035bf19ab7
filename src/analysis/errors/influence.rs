//! Which releases drive each estimate.

use super::Assessment;
use super::groups::ReleaseGroups;
use crate::analysis::estimate::{Fit, FreeParameters};
use crate::base::words::{counted, quoted};
use crate::base::{Problem, Result};
use crate::data::Survey;
use crate::model::{ParameterKey, ParameterLayout, Quantity, Setup};
use crate::ocean::{Cell, Month};

/// A release group, as a reader would know it.
#[derive(Clone, Debug)]
pub struct GroupDescription {
    /// "May 1979 near 3.5°S 152.5°E", or "track 12"
    pub name: String,
    pub month: Month,
    /// The cell of the group's largest release, or where its track starts.
    pub cell: Cell,
    pub tags: f64,
    /// The group's recaptures, or its fixes.
    pub observations: f64,
}

impl GroupDescription {
    pub(in crate::analysis) fn new(setup: &Setup, survey: &Survey, groups: &ReleaseGroups, group: usize) -> Self {
        let tracks = survey.individuals.as_ref().map_or(&[][..], |all| &all.tracks);
        let (mut releases, mut own_tracks) = (Vec::new(), Vec::new());
        for experiment in groups.members(group) {
            match survey.releases.get(experiment) {
                Some(release) => releases.push(release),
                None => own_tracks.push(&tracks[experiment - survey.releases.len()]),
            }
        }
        let largest = releases.iter().max_by(|a, b| a.tags.total_cmp(&b.tags));
        let (month, cell) = largest.map_or_else(
            || (own_tracks[0].fixes[0].time as usize, own_tracks[0].fixes[0].cell),
            |own| (own.month, own.cell),
        );
        let month = setup.period.month(month);
        let place = setup.geometry().place_name(setup.domain.grid.centre(cell));
        let name = match own_tracks[..] {
            _ if largest.is_some() => format!("{} near {place}", month.name()),
            [track] => format!("track {}", quoted(&track.name)),
            _ => format!("{} from {}", counted(own_tracks.len(), "track"), quoted(&own_tracks[0].name)),
        };
        let tags = releases.iter().map(|release| release.tags).sum::<f64>() + own_tracks.len() as f64;
        Self { name, month, cell, tags, observations: groups.observations[group] }
    }
}

/// What one group does to one estimate.
#[derive(Clone, Copy, Debug)]
pub struct GroupInfluence {
    /// The estimate without the group, in natural units.
    pub without: f64,
    /// How far the group pulls the estimate up, in standard errors.
    pub pull: f64,
    /// The group's share of what the data tell of the parameter.
    pub share: f64,
}

pub struct Influence {
    pub groups: Vec<GroupDescription>,
    /// Each free parameter that has a standard error: its key, its estimate, and what each group does to it.
    pub parameters: Vec<(ParameterKey, f64, Vec<GroupInfluence>)>,
    /// Whether the influences come from whole refits, and not from one Newton step for each group.
    pub is_refitted: bool,
}

impl Influence {
    pub fn new(setup: &Setup, survey: &Survey, fit: &Fit) -> Result<Self> {
        if !fit.converged() {
            return Err(Problem::new("the fit did not converge, so it has no errors to share out", "Fit again"));
        }
        let Assessment { groups, uncertainty, .. } = Assessment::of_fit(setup, survey, fit)?;
        let table = fit.parameters(setup);
        let free = FreeParameters::new(setup, survey, &table);
        let x = free.x(&table);
        let shifts: Vec<_> = (0..groups.len()).map(|group| uncertainty.shifts(group)).collect();
        let of_parameter = |i: usize| {
            let se = uncertainty.margin(i)?.se;
            let of_group = |(shifts, share): (&Vec<f64>, f64)| GroupInfluence {
                without: free.natural(i, free.bounds[i].clamp(x[i] + shifts[i])),
                pull: -shifts[i] / se,
                share,
            };
            let by_group = shifts.iter().zip(uncertainty.shares(i)).map(of_group).collect();
            Some((free.key(i), free.parameters[i].get(&table), by_group))
        };
        Ok(Self {
            groups: (0..groups.len()).map(|group| GroupDescription::new(setup, survey, &groups, group)).collect(),
            parameters: (0..x.len()).filter_map(of_parameter).collect(),
            is_refitted: !fit.jackknife.is_empty(),
        })
    }

    /// The influences on a parameter or one tied to it; if the model has none such, on its first D, or else its first.
    pub fn of_parameter(&self, key: ParameterKey, setup: &Setup) -> Option<&(ParameterKey, f64, Vec<GroupInfluence>)> {
        let layout = ParameterLayout::new(setup);
        let whole = layout.groups.iter().find(|group| group.members.contains(&key)).map(|group| group.whole.key);
        let find = |is_it: &dyn Fn(ParameterKey) -> bool| self.parameters.iter().find(|own| is_it(own.0));
        match whole {
            Some(whole) => find(&|own| own == whole),
            None => find(&|own| own.name == Quantity::D).or(self.parameters.first()),
        }
    }
}
