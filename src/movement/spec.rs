//! The shape of a model that covariates drive: its weights and what each multiplies. It needs no data.

use super::drivers::{Drivers, Drives, Form};
use super::features::{Feature, FeatureKind};
use super::link::Link;
use super::network::Network;
use super::{Diffusion, Movement};
use crate::ocean::Component;

/// A smooth network's output of 1 is this many nautical miles a day, and a factor of e in D: the pooling prior's
/// deviations.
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
    /// The step from one output weight to the next.
    PaperStep,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Weight {
    /// Such as `h.sst.2` or `in.depth.4`.
    pub name: String,
    pub role: WeightRole,
    /// The index of the first weight of this one's spline, or of itself if it is in none.
    pub curve: usize,
    /// For a spline's weight, the index of its input and of its knot.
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
    /// Each channel's link, with the parameter that is its level.
    pub(super) links: Vec<(Link, Component)>,
    /// The splines' terms, each after the channel that it adds to.
    pub(super) terms: Vec<(usize, Term)>,
    pub(super) preference: Vec<Term>,
    pub(super) networks: Vec<Network>,
    levels: Vec<Component>,
    pub(super) has_transfers: bool,
}

impl MovementSpec {
    /// The spec has no weights for movement that covariates do not drive.
    pub fn new(movement: Movement, diffusion: Diffusion, drivers: &Drivers) -> Self {
        use Component::*;
        let varies = diffusion == Diffusion::Varying;
        let links = |unit| vec![(Link::Shift(unit), U), (Link::Shift(unit), V), (Link::Log, D)];
        let mut spec = Self { links: links(1.0), levels: Component::ALL.into(), ..Self::default() };
        match (movement, drivers.form) {
            (Movement::Regions | Movement::Uniform, _) => return spec,
            (Movement::Spline, _) => {
                spec.levels = vec![D];
                for i in drivers.driving(Drives::Advection).filter(|&i| drivers.inputs[i].varies_in_space) {
                    spec.add_preference(drivers, i);
                }
            }
            (Movement::Additive, _) => {
                for (channel, name) in ["u", "v"].into_iter().enumerate() {
                    for i in drivers.driving(Drives::Advection) {
                        spec.add_smooth(drivers, i, name, WeightRole::Drift, channel);
                    }
                }
            }
            (Movement::Network, Form::Smooth) => {
                spec.links = links(VELOCITY_UNIT);
                spec.add_network(drivers, None, &["u", "v", "logD"][..2 + usize::from(varies)], 0);
            }
            (Movement::Network, Form::Transfer) => {
                spec.links = vec![(Link::Log, D); 4];
                spec.levels = vec![D];
                spec.has_transfers = true;
                spec.add_network(drivers, None, &["east", "west", "north", "south"], 0);
            }
            (Movement::Network, Form::Paper) => {
                let speed = Link::Paper(drivers.paper.output, [-30.0, 30.0]);
                let diffusivity = if varies { Link::Paper(drivers.paper.output, [0.0, 50_000.0]) } else { Link::Log };
                spec.links = vec![(speed, U), (speed, V), (diffusivity, D)];
                spec.levels = if varies { vec![] } else { vec![D] };
                spec.add_network(drivers, Some(Drives::Advection), &["u", "v"], 0);
                if varies {
                    spec.add_network(drivers, Some(Drives::Diffusion), &["D"], 2);
                }
            }
        }
        if varies && movement != Movement::Network {
            for i in drivers.driving(Drives::Diffusion) {
                spec.add_smooth(drivers, i, "logD", WeightRole::LogDiffusion, 2);
            }
        }
        spec
    }

    /// Whether u, v or D is itself a parameter: the level about which covariates move it.
    pub fn has_level(&self, component: Component) -> bool {
        self.levels.contains(&component)
    }

    pub fn has_preference(&self) -> bool {
        !self.preference.is_empty()
    }

    fn feature(&mut self, input: usize, kind: FeatureKind) -> usize {
        let feature = Feature { input, kind };
        self.features.iter().position(|known| *known == feature).unwrap_or_else(|| {
            self.features.push(feature);
            self.features.len() - 1
        })
    }

    /// A weight for each knot but the first, where the spline is held at 0 since its level is not identified.
    fn add_spline(&mut self, drivers: &Drivers, input: usize, name: &str, role: WeightRole) -> Vec<(usize, Term)> {
        let curve = self.weights.len();
        let covariate = &drivers.inputs[input];
        let term = |knot: usize| {
            let name = format!("{name}.{}.{}", covariate.name, knot + 1);
            self.weights.push(Weight { name, role, curve, knot: Some((input, knot)) });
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

    /// Adds one of the paper's two networks, with the inputs that drive `paper`, or else a smooth one with every input.
    fn add_network(&mut self, drivers: &Drivers, paper: Option<Drives>, outputs: &[&str], first_channel: usize) {
        let mut inputs = Vec::new();
        let mut names = Vec::new();
        let is_used = |i: usize| paper.is_none_or(|what| drivers.driving(what).any(|j| j == i));
        for (i, input) in drivers.inputs.iter().enumerate().filter(|&(i, _)| is_used(i)) {
            let kinds: &[_] = match (input.is_cyclic(), paper) {
                (true, None) => &[(FeatureKind::Sine, "sin-"), (FeatureKind::Cosine, "cos-")],
                (true, Some(_)) => &[(FeatureKind::Cosine, "")],
                (false, None) => &[(FeatureKind::Standardised, "")],
                (false, Some(_)) => &[(FeatureKind::Ranged, "")],
            };
            inputs.extend(kinds.iter().map(|&(kind, _)| self.feature(i, kind)));
            names.extend(kinds.iter().map(|(_, prefix)| format!("{prefix}{}", input.name)));
        }
        let (prefix, hidden) = match paper {
            None => ("", drivers.hidden),
            Some(Drives::Diffusion) => ("d.", drivers.paper.hidden[1]),
            Some(_) => ("uv.", drivers.paper.hidden[0]),
        };
        let [input, bias, output] = match paper {
            None => [WeightRole::Input, WeightRole::Bias, WeightRole::Output],
            Some(_) => [WeightRole::PaperInput, WeightRole::PaperBias, WeightRole::PaperStep],
        };
        let first = self.weights.len();
        let has_output_biases = drivers.form != Form::Smooth;
        let incoming = (1..=hidden).flat_map(|unit| names.iter().map(move |name| (format!("in.{name}.{unit}"), input)));
        let biases = (1..=hidden).map(|unit| (format!("bias.{unit}"), bias));
        let outgoing =
            outputs.iter().flat_map(|name| (1..=hidden).map(move |unit| (format!("out.{name}.{unit}"), output)));
        let last = outputs.iter().filter(|_| has_output_biases).map(|name| (format!("bias.{name}"), bias));
        for ((name, role), curve) in incoming.chain(biases).chain(outgoing).chain(last).zip(first..) {
            self.weights.push(Weight { name: format!("{prefix}{name}"), role, curve, knot: None });
        }
        let outputs = (first_channel..first_channel + outputs.len()).collect();
        self.networks.push(Network { inputs, hidden, outputs, first, has_output_biases, is_papers: paper.is_some() });
    }
}
