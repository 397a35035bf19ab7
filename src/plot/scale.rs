//! From values to colours.

use super::axis::{log_ticks, multiples, round_up};
use super::colour::{Colour, Theme};

#[derive(Clone, Copy, PartialEq)]
pub enum Ramp {
    /// Magma, Viridis and Blues run evenly from near the sea's lightness to far from it.
    Magma,
    Viridis,
    /// ColorBrewer's green to blue, which is calm enough to lie under arrows.
    Blues,
    /// Blue below the middle and red above it.
    Diverging,
}

#[derive(Clone, Copy)]
pub struct ColourScale {
    pub low: f64,
    pub high: f64,
    is_log: bool,
    ramp: Ramp,
    /// The colour that the low end fades into, if any.
    ground: Option<Colour>,
    theme: Theme,
}

impl ColourScale {
    pub fn log(low: f64, high: f64, ramp: Ramp, theme: Theme) -> Self {
        Self { low, high, is_log: true, ramp, ground: None, theme }
    }

    pub fn linear(low: f64, high: f64, ramp: Ramp, theme: Theme) -> Self {
        Self { is_log: false, ..Self::log(low, high, ramp, theme) }
    }

    /// A diverging scale centred on zero.
    pub fn either_side(reach: f64, theme: Theme) -> Self {
        Self::linear(-reach, reach, Ramp::Diverging, theme)
    }

    /// A diverging logarithmic scale from `middle / times` to `middle * times`.
    pub fn ratio_about(middle: f64, times: f64, theme: Theme) -> Self {
        Self::log(middle / times, middle * times, Ramp::Diverging, theme)
    }

    pub fn melting_into(self, ground: Colour) -> Self {
        Self { ground: Some(ground), ..self }
    }

    /// A value's place on the scale, from 0 at the low end to 1 at the high end.
    pub fn share(&self, value: f64) -> f64 {
        let Self { low, high, .. } = *self;
        let value = value.max(low).min(high);
        if self.is_log { (value / low).ln() / (high / low).ln() } else { (value - low) / (high - low) }
    }

    pub fn ticks(&self, most: usize) -> Vec<f64> {
        let Self { low, high, .. } = *self;
        let step = || round_up((high - low) / most.clamp(2, 5) as f64).min((high - low) / 2.0);
        match (self.is_log, self.ramp) {
            (true, Ramp::Diverging) => vec![low, (low * high).sqrt(), high],
            (true, _) => Some(log_ticks(low, high, most)).filter(|ticks| ticks.len() > 1).unwrap_or(vec![low, high]),
            (false, _) => multiples(low, high, step()).collect(),
        }
    }

    pub fn colour(&self, value: f64) -> Colour {
        self.colour_at(self.share(value))
    }

    pub fn colour_at(&self, share: f64) -> Colour {
        let along = if self.theme == Theme::Dark { 0.1 + 0.9 * share } else { 1.0 - 0.92 * share };
        let colour = match (self.ramp, self.theme) {
            (Ramp::Magma, _) => colorous::MAGMA.eval_continuous(along).into(),
            (Ramp::Viridis, _) => colorous::VIRIDIS.eval_continuous(along).into(),
            (Ramp::Blues, _) => colorous::GREEN_BLUE.eval_continuous(1.0 - 0.9 * along).into(),
            (Ramp::Diverging, Theme::Light) => colorous::RED_BLUE.eval_continuous(0.97 - 0.94 * share).into(),
            // On a dark page the neutral middle must be the darkest, or it would shout the loudest.
            (Ramp::Diverging, Theme::Dark) => {
                let end = Colour::hex(if share < 0.5 { 0x62c4ff } else { 0xff8a5c });
                Colour::hex(0x272d37).towards(end, (2.0 * share - 1.0).abs() as f32)
            }
        };
        self.ground.map_or(colour, |ground| ground.towards(colour, (share / 0.2).min(1.0) as f32))
    }
}
