//! The settings of movement that covariates drive.

use serde::{Deserialize, Serialize};

use super::{Diffusion, Movement};
use crate::base::words::quoted;
use crate::base::{Choice, Problem, Result, choice};
use crate::data::BuiltIn;
use crate::ocean::Geometry;

choice! {
    /// What a covariate acts on, where advection and diffusion have functions of their own.
    Drives {
        Both = ("both", "Both", "It drives advection and diffusion."),
        Advection = ("advection", "Advection", "It drives only u and v."),
        Diffusion = ("diffusion", "Diffusion", "It drives only D."),
    }
}

choice! {
    /// The kinds of network.
    Form {
        Smooth = ("smooth", "Smooth", "One layer of smooth units gives u, v and log D, under weight decay. It converges."),
        Paper = ("paper", "Adam and Sibert's", "The 2004 paper's two networks of arctangent units, with its bounds and its stopping rule. It seldom converges."),
        Transfer = ("transfer", "Transfer across faces", "The network multiplies the rate at which tags leave a cell by each of its four faces."),
    }
}

choice! {
    /// How the paper's networks bring their outputs to the ranges of u, v and D.
    Output {
        Arctangent = ("arctangent", "Arctangent", "Keeps u and v within 30 nautical miles a day, and D below 50,000."),
        Linear = ("linear", "Linear", "The straight line that touches the arctangent at its middle. D bends before it reaches 0."),
    }
}

/// A covariate that is in use.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Input {
    pub name: String,
    /// A covariate that does not vary in space has no gradient, and so no preference.
    pub varies_in_space: bool,
    pub drives: Drives,
    /// Empty for knots at quantiles.
    pub knots: Vec<f64>,
    /// The scaling of the fit that the weights came from. With none, it is taken from the covariate as it now is.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scaling: Option<Scaling>,
}

/// All that a model takes from the spread of a covariate's values. Its weights mean nothing without it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scaling {
    pub range: [f64; 2],
    pub mean: f64,
    pub deviation: f64,
    pub knots: Vec<f64>,
    /// By knot, the mean of the spline that is 1 there.
    pub basis_means: Vec<f64>,
}

impl Scaling {
    fn is_sound(&self) -> bool {
        let numbers = self.range.iter().chain([&self.mean, &self.deviation]);
        numbers.chain(&self.knots).chain(&self.basis_means).all(|number| number.abs() < 1e30)
            && self.range[0] < self.range[1]
            && self.deviation > 0.0
            && self.knots.is_sorted_by(|a, b| a < b)
            && self.knots.len() == self.basis_means.len()
    }
}

impl Input {
    pub fn new(name: &str, varies_in_space: bool) -> Self {
        Self { name: name.into(), varies_in_space, drives: Drives::Both, knots: vec![], scaling: None }
    }

    pub fn built_in(covariate: BuiltIn) -> Self {
        Self::new(covariate.key(), covariate.varies_in_space())
    }

    pub fn is_cyclic(&self) -> bool {
        self.name == BuiltIn::Month.key()
    }
}

/// The settings of Adam and Sibert's networks.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Paper {
    /// Units in the network for u and v, and in that for D.
    pub hidden: [usize; 2],
    pub output: Output,
    /// The penalty is this times the sum of the squared input weights.
    pub penalty: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Drivers {
    pub inputs: Vec<Input>,
    /// The number of knots in each spline whose knots are at quantiles.
    pub knots: usize,
    pub form: Form,
    /// Units in a smooth or a transfer network.
    pub hidden: usize,
    /// The deviation of the prior on each weight of a smooth or a transfer network.
    pub decay: f64,
    pub paper: Paper,
    /// Movement is the same within blocks of so many cells each way, and so many months.
    pub block_cells: usize,
    pub block_months: usize,
}

impl Default for Drivers {
    fn default() -> Self {
        let paper = Paper { hidden: [3, 3], output: Output::default(), penalty: 0.5 };
        Self {
            inputs: vec![],
            knots: 3,
            form: Form::default(),
            hidden: 6,
            decay: 0.12,
            paper,
            block_cells: 1,
            block_months: 1,
        }
    }
}

impl Drivers {
    pub const KNOTS: std::ops::RangeInclusive<usize> = 2..=12;
    pub const HIDDEN: std::ops::RangeInclusive<usize> = 1..=32;
    pub const BLOCKS: std::ops::RangeInclusive<usize> = 1..=120;
    const MOST_INPUTS: usize = 24;

    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    pub fn input(&self, name: &str) -> Option<&Input> {
        self.inputs.iter().find(|input| input.name == name)
    }

    pub fn knots_of(&self, input: &Input) -> usize {
        if input.knots.is_empty() { self.knots } else { input.knots.len() }
    }

    /// An input's scaling, unless that is of other knots.
    pub fn scaling_of<'a>(&self, input: &'a Input) -> Option<&'a Scaling> {
        let fits =
            |knots: &[f64]| knots.len() == self.knots_of(input) && (input.knots.is_empty() || knots == input.knots);
        input.scaling.as_ref().filter(|scaling| fits(&scaling.knots))
    }

    /// Where an input's knots are, if that is known without reading it.
    pub fn known_knots<'a>(&self, input: &'a Input) -> &'a [f64] {
        self.scaling_of(input).map_or(&input.knots, |scaling| &scaling.knots)
    }

    pub fn forget_scalings(&mut self) {
        self.inputs.iter_mut().for_each(|input| input.scaling = None);
    }

    /// Takes the scalings of other settings, for each input whose knots are set as they were there.
    pub fn take_scalings(&mut self, other: &Self) {
        let count = self.knots;
        for input in &mut self.inputs {
            let is_alike = |old: &&Input| old.knots == input.knots && (!old.knots.is_empty() || other.knots == count);
            input.scaling = other.input(&input.name).filter(is_alike).and_then(|old| old.scaling.clone());
        }
    }

    /// The indices of the inputs that drive advection, or diffusion.
    pub fn driving(&self, what: Drives) -> impl Iterator<Item = usize> {
        (0..self.inputs.len()).filter(move |&i| [what, Drives::Both].contains(&self.inputs[i].drives))
    }

    /// Whether advection and diffusion have functions of their own.
    pub fn has_separate_inputs(&self, movement: Movement) -> bool {
        movement != Movement::Network || self.form == Form::Paper
    }

    /// Ticks built-in covariates, if there are none, so that choosing a model is enough to try it.
    pub fn suggest_inputs(&mut self, movement: Movement, geometry: Geometry) {
        use BuiltIn::*;
        let usual: &[BuiltIn] = match movement {
            Movement::Spline | Movement::Additive | Movement::Network if geometry.is_plane() => &[Lat, Lon],
            Movement::Spline => &[Depth],
            Movement::Additive | Movement::Network => &[Month, Lat, Lon, Depth],
            Movement::Regions | Movement::Uniform => &[],
        };
        if self.inputs.is_empty() {
            self.inputs = usual.iter().copied().map(Input::built_in).collect();
        }
    }

    pub fn check(&self, movement: Movement, diffusion: Diffusion) -> Result<()> {
        if movement.is_driven() && self.inputs.is_empty() {
            let cause = "that would leave the movement with no covariate";
            return Err(Problem::new(cause, "Choose another covariate first, or another movement"));
        }
        let counts = [
            ("knots", self.knots, Self::KNOTS),
            ("cells in a block", self.block_cells, Self::BLOCKS),
            ("months in a block", self.block_months, Self::BLOCKS),
        ];
        let hidden =
            self.paper.hidden.into_iter().chain([self.hidden]).map(|units| ("hidden units", units, Self::HIDDEN));
        let placed = self.inputs.iter().map(|input| ("knots", self.knots_of(input), Self::KNOTS));
        let inputs = ("covariates", self.inputs.len(), 0..=Self::MOST_INPUTS);
        let mut counts = counts.into_iter().chain(hidden).chain(placed).chain([inputs]);
        if let Some((what, count, range)) = counts.find(|(_, count, range)| !range.contains(count)) {
            let remedy = format!("Choose between {} and {}", range.start(), range.end());
            return Err(Problem::new(format!("the model cannot have {count} {what}"), remedy));
        }
        for (i, input @ Input { name, knots, .. }) in self.inputs.iter().enumerate() {
            if self.inputs[..i].iter().any(|other| other.name == *name) {
                return Err(Problem::new(format!("the covariate {} is named twice", quoted(name)), "Name it once"));
            }
            if input.scaling.as_ref().is_some_and(|scaling| !scaling.is_sound()) {
                let cause = format!("the stored scaling of {name} is damaged");
                return Err(Problem::new(cause, "Remove it, and fit again"));
            }
            let is_in_range =
                |knot: &f64| if input.is_cyclic() { (1.0..13.0).contains(knot) } else { knot.abs() < 1e30 };
            if !(knots.is_sorted_by(|a, b| a < b) && knots.iter().all(is_in_range)) {
                let cause = format!("the knots of {name} cannot be at {knots:?}");
                return Err(Problem::new(cause, "Give numbers that rise, and for months from 1 to under 13"));
            }
        }
        if !(1e-3..=1e3).contains(&self.decay) {
            let cause = format!("the weights' deviation cannot be {}", self.decay);
            return Err(Problem::new(cause, "Choose between 0.001 and 1000"));
        }
        if !(0.0..=1e6).contains(&self.paper.penalty) {
            let cause = format!("the penalty cannot be {}", self.paper.penalty);
            return Err(Problem::new(cause, "Give a number of ordinary size, zero or more"));
        }
        if (movement, self.form, diffusion) == (Movement::Network, Form::Transfer, Diffusion::Constant) {
            let cause = "a network of transfers sets D, so D cannot be constant";
            return Err(Problem::new(cause, "Let diffusion vary, or choose another network"));
        }
        Ok(())
    }
}
