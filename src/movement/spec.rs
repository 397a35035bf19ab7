//! The shape of a model that covariates drive: its weights and what each multiplies. It needs no data.

use super::drivers::{Drivers, Drives, Form};
use super::features::{Feature, FeatureKind};
use super::link::Link;
use super::network::Network;
use super::{Diffusion, Movement};
use crate::ocean::Component;

/// A smooth network's output of 1 is this many nautical miles a day, and a factor of e in D: the pooling prior's deviations.
const VELOCITY_UNIT: f64 = 2.0;

/// What a weight is, which sets its unit, bounds, prior and starting value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WeightRole {
    /// A spline's value at a knot, above that at its first.
    Preference,
    Drift,
    LogDiffusion,
    Input,
    Bias,
    Output,
    PaperInput,
    PaperBias,
    /// From one output weight to the next.
    PaperStep,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Weight {
    /// Such as `h.sst.2` or `in.depth.4`.
    pub name: String,
    pub role: WeightRole,
    /// The first weight of its spline, or itself.
    pub curve: usize,
    /// Of a spline: the index of its input, and of its knot.
    pub knot: Option<(usize, usize)>,
}

/// A weight times a feature.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub weight: usize,
    pub feature: usize,
}

/// The channels are u, v and D, or else the transfers to the east, west, north and south.
#[derive(Clone, Default)]
pub struct MovementSpec {
    pub weights: Vec<Weight>,
    pub(super) features: Vec<Feature>,
    /// By channel, each with the parameter that is its level.
    pub(super) links: Vec<(Link, Component)>,
    /// With their channels.
    pub(super) terms: Vec<(usize, Term)>,
    pub(super) preference: Vec<Term>,
    pub(super) networks: Vec<Network>,
    levels: Vec<Component>,
    pub(super) has_transfers: bool,
}

impl MovementSpec {
    /// Empty for movement that covariates do not drive.
    pub fn new(movement: Movement, diffusion: Diffusion, drivers: &Drivers) -> Self {
        use Component::*;
        let varies = diffusion == Diffusion::Varying;
        let links = |unit| vec![(Link::Shift(unit), U), (Link::Shift(unit), V), (Link::Log, D)];
        let mut plan = Self { links: links(1.0), levels: Component::ALL.into(), ..Self::default() };
        match (movement, drivers.form) {
            (Movement::Regions | Movement::Uniform, _) => return plan,
            (Movement::Spline, _) => {
                plan.levels = vec![D];
                drivers
                    .driving(Drives::Advection)
                    .filter(|&i| drivers.inputs[i].varies_in_space)
                    .for_each(|i| plan.add_preference(drivers, i));
            }
            (Movement::Additive, _) => {
                for (channel, name) in ["u", "v"].into_iter().enumerate() {
                    drivers
                        .driving(Drives::Advection)
                        .for_each(|i| plan.add_smooth(drivers, i, name, WeightRole::Drift, channel));
                }
            }
            (Movement::Network, Form::Smooth) => {
                plan.links = links(VELOCITY_UNIT);
                plan.add_network(drivers, None, &["u", "v", "logD"][..2 + usize::from(varies)], 0);
            }
            (Movement::Network, Form::Transfer) => {
                (plan.links, plan.levels) = (vec![(Link::Log, D); 4], vec![D]);
                plan.has_transfers = true;
                plan.add_network(drivers, None, &["east", "west", "north", "south"], 0);
            }
            (Movement::Network, Form::Paper) => {
                let link = |range| Link::Paper(drivers.paper.output, range);
                plan.links = vec![
                    (link([-30.0, 30.0]), U),
                    (link([-30.0, 30.0]), V),
                    (if varies { link([0.0, 50_000.0]) } else { Link::Log }, D),
                ];
                plan.levels = if varies { vec![] } else { vec![D] };
                plan.add_network(drivers, Some(Drives::Advection), &["u", "v"], 0);
                if varies {
                    plan.add_network(drivers, Some(Drives::Diffusion), &["D"], 2);
                }
            }
        }
        if varies && movement != Movement::Network {
            drivers
                .driving(Drives::Diffusion)
                .for_each(|i| plan.add_smooth(drivers, i, "logD", WeightRole::LogDiffusion, 2));
        }
        plan
    }

    /// Whether u, v or D is itself a parameter: the level about which covariates move it.
    pub fn has_level(&self, component: Component) -> bool {
        self.levels.contains(&component)
    }

    pub fn has_preference(&self) -> bool {
        !self.preference.is_empty()
    }

    fn feature(&mut self, input: usize, recipe: FeatureKind) -> usize {
        let feature = Feature { input, recipe };
        self.features.iter().position(|known| *known == feature).unwrap_or_else(|| {
            self.features.push(feature);
            self.features.len() - 1
        })
    }

    /// A weight for each knot but the first, where the spline is held at 0 since its level is not identified.
    fn add_spline(&mut self, drivers: &Drivers, input: usize, name: &str, role: WeightRole) -> Vec<(usize, Term)> {
        let (curve, covariate) = (self.weights.len(), &drivers.inputs[input]);
        let term = |knot: usize| {
            self.weights.push(Weight {
                name: format!("{name}.{}.{}", covariate.name, knot + 1),
                role,
                curve,
                knot: Some((input, knot)),
            });
            (knot, Term { weight: self.weights.len() - 1, feature: self.feature(input, FeatureKind::Basis(knot)) })
        };
        (1..drivers.knots_of(covariate)).map(term).collect()
    }

    fn add_smooth(&mut self, drivers: &Drivers, input: usize, name: &str, role: WeightRole, channel: usize) {
        let terms = self.add_spline(drivers, input, name, role);
        self.terms.extend(terms.into_iter().map(|(_, term)| (channel, term)));
    }

    fn add_preference(&mut self, drivers: &Drivers, input: usize) {
        for (knot, term) in self.add_spline(drivers, input, "h", WeightRole::Preference) {
            self.preference.push(term);
            for axis in 0..2 {
                let feature = self.feature(input, FeatureKind::Slope(knot, axis));
                self.terms.push((axis, Term { feature, ..term }));
            }
        }
    }

    /// One of the paper's two, with the inputs that drive `paper`, or else a smooth one with them all.
    fn add_network(&mut self, drivers: &Drivers, paper: Option<Drives>, outputs: &[&str], first_channel: usize) {
        let (mut inputs, mut names) = (Vec::new(), Vec::new());
        for (i, input) in drivers
            .inputs
            .iter()
            .enumerate()
            .filter(|(i, _)| paper.is_none_or(|what| drivers.driving(what).any(|j| j == *i)))
        {
            let recipes: &[_] = match (input.is_cyclic(), paper) {
                (true, None) => &[(FeatureKind::Sine, "sin-"), (FeatureKind::Cosine, "cos-")],
                (true, Some(_)) => &[(FeatureKind::Cosine, "")],
                (false, None) => &[(FeatureKind::Standardised, "")],
                (false, Some(_)) => &[(FeatureKind::Ranged, "")],
            };
            inputs.extend(recipes.iter().map(|&(recipe, _)| self.feature(i, recipe)));
            names.extend(recipes.iter().map(|(_, prefix)| format!("{prefix}{}", input.name)));
        }
        let (prefix, hidden, [input, bias, output]) = match paper {
            None => ("", drivers.hidden, [WeightRole::Input, WeightRole::Bias, WeightRole::Output]),
            Some(what) => {
                let i = usize::from(what == Drives::Diffusion);
                (
                    ["uv.", "d."][i],
                    drivers.paper.hidden[i],
                    [WeightRole::PaperInput, WeightRole::PaperBias, WeightRole::PaperStep],
                )
            }
        };
        let (first, has_output_biases) = (self.weights.len(), drivers.form != Form::Smooth);
        let incoming = (1..=hidden).flat_map(|unit| names.iter().map(move |name| (format!("in.{name}.{unit}"), input)));
        let biases = (1..=hidden).map(|unit| (format!("bias.{unit}"), bias));
        let outgoing =
            outputs.iter().flat_map(|name| (1..=hidden).map(move |unit| (format!("out.{name}.{unit}"), output)));
        let last = outputs.iter().filter(|_| has_output_biases).map(|name| (format!("bias.{name}"), bias));
        let all = incoming.chain(biases).chain(outgoing).chain(last).zip(first..);
        self.weights.extend(all.map(|((name, role), curve)| Weight {
            name: format!("{prefix}{name}"),
            role,
            curve,
            knot: None,
        }));
        let outputs = (first_channel..first_channel + outputs.len()).collect();
        self.networks.push(Network { inputs, hidden, outputs, first, has_output_biases, is_papers: paper.is_some() });
    }
}
