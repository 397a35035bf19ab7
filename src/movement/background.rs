//! What is added to the fish's own movement: currents, eddies, and another D to the north (Bills and Sibert 8.1 and 8.5).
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

choice! {
    /// What a field of currents or of eddy diffusivity is measured in.
    Units {
        Stated = ("stated", "As the file says", "The field's own unit, such as m s-1, cm/s, knots or m2/s."),
        Metres = ("metres", "Metres and seconds", "Metres a second, and square metres a second."),
        Centimetres = ("centimetres", "Centimetres and seconds", "Centimetres a second, and square centimetres a second."),
        Model = ("model", "The model's", "Those of u and of D."),
    }
}

/// Fields, by name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Background {
    /// To the east, and to the north.
    pub currents: Option<[String; 2]>,
    pub eddies: Option<String>,
    pub units: Units,
}

impl Background {
    pub fn fields(&self) -> impl Iterator<Item = &String> {
        self.currents.iter().flatten().chain(&self.eddies)
    }

    /// What turns a field into the unit of a velocity, or of D.
    fn factor(&self, field: &Covariate, part: Component, domain: &Domain) -> Result<f64> {
        let (power, time) =
            if part == Component::D { (2, SECONDS_PER_DAY * DAYS_PER_MONTH) } else { (1, SECONDS_PER_DAY) };
        let of = |metres: f64, seconds: f64| {
            domain.grid.geometry.miles(metres / METRES_PER_MILE).powi(power) * time / seconds
        };
        let mut spelling = field.unit.to_lowercase().replace('²', "2").replace("-1", "");
        for (word, short) in [
            ("centi", "c"),
            ("kilo", "k"),
            ("metre", "m"),
            ("meter", "m"),
            ("second", "s"),
            ("sec", "s"),
            ("per", ""),
            ("ms/", "m/"),
            ("ms ", "m "),
        ] {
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
                let unit = if field.unit.is_empty() {
                    "states no unit".into()
                } else {
                    format!("is in {}", quoted(&field.unit))
                };
                let keys: Vec<&str> = Units::ALL[1..].iter().map(|units| units.key()).collect();
                Err(Problem::new(
                    format!(
                        "the field {} {unit}, so it is not known to be a {}",
                        field.name,
                        if power == 1 { "speed" } else { "diffusivity" }
                    ),
                    format!("Choose another, or give its units, as with --background-units {}", keys.join(" or ")),
                ))
            }
        }
    }
}

/// Or a change in them, or a gradient with respect to them.
#[derive(Clone, Default)]
pub struct Strengths {
    pub current: f64,
    pub eddy: f64,
    /// Dy over Dx in each region. Empty where they are one.
    pub ratios: Vec<f64>,
}

#[derive(Clone)]
pub struct BackgroundFlows {
    /// Each with what it adds to, and the factor that it takes.
    fields: Vec<(Arc<Covariate>, Component, f64)>,
    /// For each flow: the index of the fish's own, and each field's frame.
    flows: Vec<(usize, Vec<usize>)>,
    /// By cell: its place among the ratios.
    ratio_of: Vec<usize>,
}

impl BackgroundFlows {
    /// `months` has each one's index among the fish's own flows, which it replaces with that among these, and its month in the fields.
    pub fn new(
        background: &Background,
        fields: &[Arc<Covariate>],
        domain: &Domain,
        ratio_of: Vec<usize>,
        own_flows: usize,
        months: (&mut [usize], &[usize]),
    ) -> Result<Self> {
        let parts = background.currents.iter().flat_map(|_| [Component::U, Component::V]).chain([Component::D]);
        let scaled = |(field, part): (&Arc<Covariate>, Component)| {
            if part == Component::D && field.range(domain)[0] < 0.0 {
                return Err(Problem::new(
                    format!("the field {} goes below 0, so it is no diffusivity", field.name),
                    "Choose another",
                ));
            }
            Ok((field.clone(), part, background.factor(field, part, domain)?))
        };
        // With no fields, each flow keeps its index.
        let mut flows: Vec<_> = (0..own_flows).filter(|_| fields.is_empty()).map(|own| (own, vec![])).collect();
        for (flow, &month) in months.0.iter_mut().zip(months.1) {
            let recipe = (*flow, fields.iter().map(|field| field.frame_of_month[month]).collect());
            *flow = flows.iter().position(|known| *known == recipe).unwrap_or(flows.len());
            flows.extend((*flow == flows.len()).then_some(recipe));
        }
        Ok(Self { fields: fields.iter().zip(parts).map(scaled).collect::<Result<_>>()?, flows, ratio_of })
    }

    /// For each flow, the index of the fish's own.
    pub fn own_flows(&self) -> impl Iterator<Item = usize> {
        self.flows.iter().map(|(own, _)| *own)
    }

    pub fn own_flow(&self, index: usize) -> usize {
        self.flows[index].0
    }

    /// What each field adds to, and its values there in the model's units.
    fn terms(&self, index: usize) -> impl Iterator<Item = (Component, impl Iterator<Item = f64> + Clone)> {
        // Whatever a field has on land must not spoil a sum.
        self.fields.iter().zip(&self.flows[index].1).map(|((field, part, factor), &frame)| {
            (
                *part,
                field.frames[frame]
                    .values
                    .iter()
                    .map(move |&value| if value.is_finite() { factor * f64::from(value) } else { 0.0 }),
            )
        })
    }

    fn add_fields(&self, index: usize, strengths: &Strengths, flow: &mut Flow) {
        for (part, values) in self.terms(index) {
            let (strength, channels) = if part == Component::D {
                (strengths.eddy, 2..4)
            } else {
                (strengths.current, part as usize..part as usize + 1)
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

    /// The change in a flow, if there is any, for small changes in the fish's own and in the strengths.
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
            let parts = self
                .times_ratios(&at.ratios, &flow[Component::D])
                .into_iter()
                .zip(self.times_ratios(&change.ratios, &own[Component::D]));
            flow.set_northward_diffusion(parts.map(|(a, b)| a + b).collect());
        }
        self.add_fields(index, change, &mut flow);
        Some(flow)
    }

    /// From a gradient with respect to a flow, that with respect to the fish's own. That for the strengths is added to `by`.
    pub fn pull_back(
        &self,
        index: usize,
        (own, at): (&Flow, &Strengths),
        mut by_flow: Flow,
        by: &mut Strengths,
    ) -> Flow {
        let by_north = by_flow.take_northward_diffusion().unwrap_or_default();
        for (part, values) in self.terms(index) {
            let dot = |by: &[f64]| by.iter().zip(values.clone()).map(|(by, value)| by * value).sum::<f64>();
            if part == Component::D {
                by.eddy += dot(&by_flow[part]) + dot(&by_north)
            } else {
                by.current += dot(&by_flow[part])
            }
        }
        for (cell, (by_north, &i)) in by_north.iter().zip(&self.ratio_of).enumerate() {
            by.ratios[i] += by_north * own[Component::D][cell];
            by_flow[Component::D][cell] += by_north * at.ratios[i];
        }
        by_flow
    }
}
