//! What adds to the fish's own movement: currents, eddies, and another D to the north (Bills and Sibert 8.1 and 8.5).
//!
//! ```text
//! u + current U      v + current V      Dx = D + eddy K      Dy = ratio D + eddy K
//! ```

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::base::words::quoted;
use crate::base::{Choice, Problem, Result, choice};
use crate::data::Covariate;
use crate::ocean::{Component, DAYS_PER_MONTH, Domain, Flow};

const METRES_PER_MILE: f64 = 1852.0;
const SECONDS_PER_DAY: f64 = 86_400.0;

/// Replacements that shorten the ways of writing a unit, in the order in which they are made.
const ABBREVIATIONS: [(&str, &str); 9] = [
    ("centi", "c"),
    ("kilo", "k"),
    ("metre", "m"),
    ("meter", "m"),
    ("second", "s"),
    ("sec", "s"),
    ("per", ""),
    ("ms/", "m/"),
    ("ms ", "m "),
];

choice! {
    /// What a field of currents or of eddy diffusivity is measured in.
    Units {
        Stated = ("stated", "As the file says", "The field's own unit, such as m s-1, cm/s, knots or m2/s."),
        Metres = ("metres", "Metres and seconds", "Metres a second, and square metres a second."),
        Centimetres = ("centimetres", "Centimetres and seconds", "Centimetres a second, and square centimetres a second."),
        Model = ("model", "The model's", "Those of u and of D."),
    }
}

/// The names of the fields of currents and of eddy diffusivity.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Background {
    /// The currents to the east, and to the north.
    pub currents: Option<[String; 2]>,
    pub eddies: Option<String>,
    pub units: Units,
}

impl Background {
    pub fn fields(&self) -> impl Iterator<Item = &String> {
        self.currents.iter().flatten().chain(&self.eddies)
    }

    /// The factor that turns a field into the unit of a velocity, or of D.
    fn factor(&self, field: &Covariate, part: Component, domain: &Domain) -> Result<f64> {
        let (power, time) =
            if part == Component::D { (2, SECONDS_PER_DAY * DAYS_PER_MONTH) } else { (1, SECONDS_PER_DAY) };
        let geometry = domain.grid.geometry;
        let of = |metres: f64, seconds: f64| geometry.miles(metres / METRES_PER_MILE).powi(power) * time / seconds;
        let mut spelling = field.unit.to_lowercase().replace('²', "2").replace("-1", "");
        for (word, short) in ABBREVIATIONS {
            spelling = spelling.replace(word, short);
        }
        spelling.retain(char::is_alphanumeric);
        match (self.units, power, spelling.as_str()) {
            (Units::Model, ..) => Ok(1.0),
            (Units::Metres, ..) | (Units::Stated, 1, "ms") | (Units::Stated, 2, "m2s") => Ok(of(1.0, 1.0)),
            (Units::Centimetres, ..) | (Units::Stated, 1, "cms") | (Units::Stated, 2, "cm2s") => Ok(of(0.01, 1.0)),
            (_, 1, "knot" | "knots" | "kn" | "kt") => Ok(of(METRES_PER_MILE, 3600.0)),
            (_, 1, "kmday" | "kmd") | (_, 2, "km2day" | "km2d") => Ok(of(1000.0, SECONDS_PER_DAY)),
            (_, 1, "nmiday" | "nmid" | "nauticalmileday") => Ok(of(METRES_PER_MILE, SECONDS_PER_DAY)),
            _ => {
                let unit = match field.unit.as_str() {
                    "" => "states no unit".into(),
                    unit => format!("is in {}", quoted(unit)),
                };
                let keys: Vec<&str> = Units::ALL[1..].iter().map(|units| units.key()).collect();
                let kind = if power == 1 { "speed" } else { "diffusivity" };
                Err(Problem::new(
                    format!("the field {} {unit}, so it is not known to be a {kind}", field.name),
                    format!("Choose another, or give its units, as with --background-units {}", keys.join(" or ")),
                ))
            }
        }
    }
}

/// The background's parameters; or a change in them, or a gradient with respect to them.
#[derive(Clone, Default)]
pub struct Strengths {
    pub current: f64,
    pub eddy: f64,
    /// Dy over Dx in each region. Empty where Dy is Dx.
    pub ratios: Vec<f64>,
}

#[derive(Clone)]
pub struct BackgroundFlows {
    /// Each field, with the component that it adds to and the factor that brings it to the model's units.
    fields: Vec<(Arc<Covariate>, Component, f64)>,
    /// For each flow: the index of the fish's own flow, and each field's frame.
    flows: Vec<(usize, Vec<usize>)>,
    /// By cell, its index into [`Strengths::ratios`].
    ratio_of: Vec<usize>,
}

impl BackgroundFlows {
    /// `flow_of_month` comes with indices among the fish's own flows, and is left with indices among these.
    /// `field_months` has each month's index in the fields.
    pub fn new(
        background: &Background,
        fields: &[Arc<Covariate>],
        domain: &Domain,
        ratio_of: Vec<usize>,
        own_flows: usize,
        flow_of_month: &mut [usize],
        field_months: &[usize],
    ) -> Result<Self> {
        let parts = background.currents.iter().flat_map(|_| [Component::U, Component::V]).chain([Component::D]);
        let scaled = |(field, part): (&Arc<Covariate>, Component)| {
            if part == Component::D && field.range(domain)[0] < 0.0 {
                let cause = format!("the field {} goes below 0, so it is no diffusivity", field.name);
                return Err(Problem::new(cause, "Choose another"));
            }
            Ok((field.clone(), part, background.factor(field, part, domain)?))
        };
        // With no fields, each flow keeps its index.
        let mut flows: Vec<_> = (0..own_flows).filter(|_| fields.is_empty()).map(|own| (own, vec![])).collect();
        for (flow, &month) in flow_of_month.iter_mut().zip(field_months) {
            let recipe = (*flow, fields.iter().map(|field| field.frame_of_month[month]).collect());
            *flow = flows.iter().position(|known| *known == recipe).unwrap_or(flows.len());
            flows.extend((*flow == flows.len()).then_some(recipe));
        }
        Ok(Self { fields: fields.iter().zip(parts).map(scaled).collect::<Result<_>>()?, flows, ratio_of })
    }

    /// For each flow, the index of the fish's own flow.
    pub fn own_flows(&self) -> impl Iterator<Item = usize> {
        self.flows.iter().map(|(own, _)| *own)
    }

    pub fn own_flow(&self, index: usize) -> usize {
        self.flows[index].0
    }

    /// For one flow, the component that each field adds to, and the field's values in the model's units.
    fn terms(&self, index: usize) -> impl Iterator<Item = (Component, impl Iterator<Item = f64> + Clone)> {
        // Whatever a field has on land must not spoil a sum.
        self.fields.iter().zip(&self.flows[index].1).map(|((field, part, factor), &frame)| {
            let scaled = move |&value: &f32| if value.is_finite() { factor * f64::from(value) } else { 0.0 };
            (*part, field.frames[frame].values.iter().map(scaled))
        })
    }

    /// u += current U, v += current V, and each D += eddy K.
    fn add_fields(&self, index: usize, strengths: &Strengths, flow: &mut Flow) {
        for (part, values) in self.terms(index) {
            let (strength, channels) = match part {
                Component::U => (strengths.current, 0..1),
                Component::V => (strengths.current, 1..2),
                Component::D => (strengths.eddy, 2..4),
            };
            for channel in flow.channels_mut().iter_mut().take(channels.end).skip(channels.start) {
                channel.iter_mut().zip(values.clone()).for_each(|(sum, value)| *sum += strength * value);
            }
        }
    }

    fn times_ratios(&self, ratios: &[f64], d: &[f64]) -> Vec<f64> {
        self.ratio_of.iter().zip(d).map(|(&i, d)| ratios[i] * d).collect()
    }

    pub fn flow(&self, index: usize, own: &Flow, at: &Strengths) -> Flow {
        let mut flow = own.clone();
        if !at.ratios.is_empty() {
            flow.set_northward_diffusion(self.times_ratios(&at.ratios, &own[Component::D]));
        }
        self.add_fields(index, at, &mut flow);
        flow
    }

    /// The change in a flow, if there is any, for small changes in the fish's own flow and in the strengths.
    ///
    /// ```text
    /// δu + δcurrent U      δv + δcurrent V      δDx = δD + δeddy K      δDy = ratio δD + δratio D + δeddy K
    /// ```
    pub fn push_forward(
        &self,
        index: usize,
        (own, at): (&Flow, &Strengths),
        of_own: Option<Flow>,
        change: &Strengths,
    ) -> Option<Flow> {
        let is_changed = change.ratios.iter().chain([&change.current, &change.eddy]).any(|&change| change != 0.0);
        let mut flow = of_own.or_else(|| is_changed.then(|| Flow::zero(self.ratio_of.len())))?;
        if !at.ratios.is_empty() {
            let of_d = self.times_ratios(&at.ratios, &flow[Component::D]);
            let of_ratios = self.times_ratios(&change.ratios, &own[Component::D]);
            flow.set_northward_diffusion(of_d.into_iter().zip(of_ratios).map(|(a, b)| a + b).collect());
        }
        self.add_fields(index, change, &mut flow);
        Some(flow)
    }

    /// Turns a gradient with respect to a flow into that for the fish's own flow, and adds that for the strengths.
    ///
    /// ```text
    /// grad_current += Σ (grad_u U + grad_v V)      grad_eddy += Σ (grad_Dx + grad_Dy) K
    /// grad_ratio += Σ grad_Dy D, over its region   grad_D = grad_Dx + ratio grad_Dy
    /// ```
    pub fn pull_back(
        &self,
        index: usize,
        (own, at): (&Flow, &Strengths),
        mut grad_flow: Flow,
        grad_strengths: &mut Strengths,
    ) -> Flow {
        let grad_north = grad_flow.take_northward_diffusion().unwrap_or_default();
        for (part, values) in self.terms(index) {
            let dot = |grad: &[f64]| grad.iter().zip(values.clone()).map(|(grad, value)| grad * value).sum::<f64>();
            if part == Component::D {
                grad_strengths.eddy += dot(&grad_flow[part]) + dot(&grad_north)
            } else {
                grad_strengths.current += dot(&grad_flow[part])
            }
        }
        for (cell, (grad_north, &i)) in grad_north.iter().zip(&self.ratio_of).enumerate() {
            grad_strengths.ratios[i] += grad_north * own[Component::D][cell];
            grad_flow[Component::D][cell] += grad_north * at.ratios[i];
        }
        grad_flow
    }
}
