//! What is forecast, from what, and how.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::base::{Result, choice};
use crate::stock::require;

choice! {
    /// The years that a network learns from, before it forecasts one.
    Training {
        LeaveOneOut = ("leave-one-out", "All other years", "Every year but the one that is forecast: the paper's full training set."),
        Past = ("past-years", "Earlier years", "Only the years before the one that is forecast: the paper's reduced training set."),
        Known = ("known-then", "Years known at the time", "Only the years whose values were known when the forecast would have been made."),
    }
}

choice! {
    /// What becomes of a year in which an input has no value.
    Missing {
        LeaveOut = ("leave-out", "Leave the year out", "It is neither learnt from nor forecast."),
        Zero = ("zero", "Take zero", "As the paper does for the herring of 1972 and 1973."),
        Mean = ("mean", "Take the mean", "The mean of the values that the input has."),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LaggedInput {
    pub name: String,
    /// How many steps before the forecast is made the value is taken.
    pub lag: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Inputs(pub Vec<LaggedInput>);

impl LaggedInput {
    /// The input in words, by any title that its column has.
    pub fn titled(&self, titles: &BTreeMap<String, String>) -> String {
        let title = titles.get(&self.name).unwrap_or(&self.name);
        if self.lag == 0 { title.clone() } else { format!("{title}, lag {}", self.lag) }
    }
}

impl fmt::Display for LaggedInput {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.lag == 0 { write!(f, "{}", self.name) } else { write!(f, "{}:{}", self.name, self.lag) }
    }
}

impl fmt::Display for Inputs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0.iter().map(LaggedInput::to_string).collect::<Vec<_>>().join(", "))
    }
}

impl std::str::FromStr for Inputs {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let input = |word: &str| {
            let lagged = word.rsplit_once(':').filter(|(_, lag)| lag.trim().parse::<f64>().is_ok());
            let (name, lag) = lagged.map_or(Some((word, 0)), |(name, lag)| Some((name, lag.trim().parse().ok()?)))?;
            (!name.trim().is_empty()).then(|| LaggedInput { name: name.trim().into(), lag })
        };
        let inputs: Option<Vec<_>> = text.split(',').map(input).collect();
        inputs.map(Self).ok_or("write names, each with any lag of zero or more, such as TS,CS,LB:1")
    }
}

/// The network's size and the genetic algorithm's settings. The defaults are Huse and Ottersen's Table 2.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Evolution {
    pub hidden_nodes: usize,
    pub population: usize,
    /// How many of the best networks share the next generation equally.
    pub parents: usize,
    pub generations: usize,
    /// The chance that a weight mutates in a generation.
    pub mutation_rate: f64,
    /// A mutation adds up to this much, or takes it away.
    pub mutation_size: f64,
    pub replicates: usize,
}

impl Default for Evolution {
    fn default() -> Self {
        Self {
            hidden_nodes: 2,
            population: 2000,
            parents: 400,
            generations: 25,
            mutation_rate: 0.1,
            mutation_size: 1.0,
            replicates: 10,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ForecastSettings {
    pub target: String,
    /// How far ahead the forecast is, in the target's steps.
    pub lead: u32,
    pub inputs: Inputs,
    /// The first year that is forecast and scored. Earlier ones are still learnt from.
    pub from: Option<i32>,
    /// The most that the network can give. None for 2.5 times the target's greatest, rounded up.
    pub scale: Option<f64>,
    pub missing: Missing,
    pub trainings: BTreeSet<Training>,
    pub evolution: Evolution,
    /// Other sets of inputs and other leads, to compare with `inputs` and `lead`.
    pub other_inputs: Vec<Inputs>,
    pub other_leads: Vec<u32>,
}

impl Default for ForecastSettings {
    fn default() -> Self {
        Self {
            target: String::new(),
            lead: 1,
            inputs: Inputs::default(),
            from: None,
            scale: None,
            missing: Missing::default(),
            trainings: [Training::LeaveOneOut].into(),
            evolution: Evolution::default(),
            other_inputs: vec![],
            other_leads: vec![],
        }
    }
}

impl ForecastSettings {
    pub fn input_sets(&self) -> impl Iterator<Item = &Inputs> {
        [&self.inputs].into_iter().chain(self.other_inputs.iter().filter(|other| **other != self.inputs))
    }

    pub fn leads(&self) -> BTreeSet<u32> {
        self.other_leads.iter().copied().chain([self.lead]).collect()
    }

    /// The settings of one of the forecasts that are compared.
    pub fn single(&self, inputs: &Inputs, lead: u32) -> Self {
        Self { inputs: inputs.clone(), lead, other_inputs: vec![], other_leads: vec![], ..self.clone() }
    }

    pub fn check(&self) -> Result<()> {
        let Evolution { hidden_nodes, population, parents, generations, mutation_rate, mutation_size, replicates } =
            self.evolution;
        let is_set = |set: &Inputs| {
            set.0.len() <= 50
                && set.0.iter().enumerate().all(|(i, input)| input.lag <= 1000 && !set.0[..i].contains(input))
        };
        let are_sets = self.input_sets().all(is_set);
        let forecasts = self.input_sets().count() * self.leads().len();
        let is_scale = self.scale.is_none_or(|scale| (1e-30..1e30).contains(&scale));
        let has_parents = (1..=population).contains(&parents);
        require([
            (self.leads().last() <= Some(&1000), "a lead is over 1,000 steps", "Give a shorter one"),
            (
                are_sets,
                "a set of inputs has one twice, over 50 of them, or a lag of over 1,000",
                "Give fewer, each once",
            ),
            (self.other_inputs.iter().all(|set| !set.0.is_empty()), "a set of inputs to compare is empty", "Remove it"),
            (forecasts <= 500, "there are over 500 forecasts to compare", "Give fewer sets or leads"),
            (is_scale, "the output's scale is not above 0", "Give one above the target's greatest value"),
            (!self.trainings.is_empty(), "no years are chosen to learn from", "Choose a training set"),
            ((1..=20).contains(&hidden_nodes), "the hidden nodes are not from 1 to 20", "The paper has 2"),
            ((1..=100_000).contains(&population), "the population is not from 1 to 100,000", "The paper has 2,000"),
            (has_parents, "there are no parents, or more than the population", "The paper has a fifth of it"),
            ((1..=10_000).contains(&generations), "the generations are not from 1 to 10,000", "The paper has 25"),
            ((0.0..=1.0).contains(&mutation_rate), "the rate of mutation is not from 0 to 1", "The paper has 0.1"),
            ((0.0..=100.0).contains(&mutation_size), "the size of a mutation is not from 0 to 100", "The paper has 1"),
            ((1..=1000).contains(&replicates), "the replicates are not from 1 to 1,000", "The paper has 10"),
        ])
    }
}
