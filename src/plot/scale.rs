//! From values to colours.

use serde::{Deserialize, Serialize};

use super::axis::{log_ticks, multiples, round_up};
use super::colour::{Colour, Theme};
use crate::base::choice;

choice! {
    /// A colour map. Each runs evenly in lightness, from near the sea's to far from it, but for the diverging ones.
    Ramp {
        Magma = ("magma", "Magma", "Black through purple and orange to cream."),
        Viridis = ("viridis", "Viridis", "Purple through green to yellow."),
        Plasma = ("plasma", "Plasma", "Blue through pink to yellow."),
        Cividis = ("cividis", "Cividis", "Blue to yellow, made for colour-blind readers."),
        Blues = ("blues", "Blues", "ColorBrewer's green to blue, which is calm enough to lie under arrows."),
        Greys = ("greys", "Greys", "For a figure in black and white."),
        Diverging = ("blue-red", "Blue to red", "Blue below the middle and red above it."),
        PurpleOrange = ("purple-orange", "Purple to orange", "Purple below the middle and orange above it."),
    }
}

choice! {
    Spacing {
        Linear = ("linear", "Linear", "Equal steps of colour are equal differences."),
        Log = ("log", "Log", "Equal steps of colour are equal ratios. The range must be above 0."),
    }
}

/// What the user has chosen for a colour scale. Whatever is none is as the view has it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ScaleStyle {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ramp: Option<Ramp>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub range: Option<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spacing: Option<Spacing>,
}

impl ScaleStyle {
    pub const NONE: Self = Self { ramp: None, range: None, spacing: None };
}

/// What every colour scale is made under: the page's theme, and the user's choices for the figure.
#[derive(Clone, Copy)]
pub struct Colouring {
    pub theme: Theme,
    pub style: ScaleStyle,
}

impl Colouring {
    /// For a scale that the user has no say in.
    pub fn plain(theme: Theme) -> Self {
        Self { theme, style: ScaleStyle::default() }
    }
}

#[derive(Clone, Copy)]
pub struct ColourScale {
    pub low: f64,
    pub high: f64,
    pub spacing: Spacing,
    pub ramp: Ramp,
    /// The value that a diverging colour map stays centred on, whatever the range.
    neutral: Option<f64>,
    /// The colour that the low end fades into, if any.
    ground: Option<Colour>,
    /// A value that nothing on the map is above, where that is known.
    greatest: f64,
    /// The colour that shows through, and the opacity of the scale over it.
    veil: Option<(Colour, f32)>,
    is_low_end_dark: bool,
    theme: Theme,
}

impl ColourScale {
    fn new(usual: [f64; 2], spacing: Spacing, ramp: Ramp, neutral: Option<f64>, colouring: Colouring) -> Self {
        let Colouring { theme, style } = colouring;
        let [low, high] = style.range.unwrap_or(match (spacing, style.spacing, usual) {
            (Spacing::Log, Some(Spacing::Linear), [_, high]) => [0.0, high],
            (Spacing::Linear, Some(Spacing::Log), [0.0, high]) => [high / 1e3, high],
            _ => usual,
        });
        let spacing = if low > 0.0 { style.spacing.unwrap_or(spacing) } else { Spacing::Linear };
        let ramp = style.ramp.unwrap_or(ramp);
        Self {
            low,
            high,
            spacing,
            ramp,
            neutral,
            ground: None,
            greatest: f64::INFINITY,
            veil: None,
            is_low_end_dark: false,
            theme,
        }
    }

    pub fn log(low: f64, high: f64, ramp: Ramp, colouring: Colouring) -> Self {
        Self::new([low, high], Spacing::Log, ramp, None, colouring)
    }

    pub fn linear(low: f64, high: f64, ramp: Ramp, colouring: Colouring) -> Self {
        Self::new([low, high], Spacing::Linear, ramp, None, colouring)
    }

    /// A diverging scale centred on zero.
    pub fn either_side(reach: f64, colouring: Colouring) -> Self {
        Self::new([-reach, reach], Spacing::Linear, Ramp::Diverging, Some(0.0), colouring)
    }

    /// A diverging logarithmic scale from `middle / times` to `middle * times`.
    pub fn ratio_about(middle: f64, times: f64, colouring: Colouring) -> Self {
        Self::new([middle / times, middle * times], Spacing::Log, Ramp::Diverging, Some(middle), colouring)
    }

    pub fn melting_into(self, ground: Colour) -> Self {
        Self { ground: Some(ground), ..self }
    }

    /// The scale as it looks when it is laid faintly over a colour.
    pub(super) fn seen_over(self, under: Colour, opacity: f32) -> Self {
        Self { veil: Some((under, opacity)), ..self }
    }

    /// The same scale, for values of which none is above `greatest`.
    pub fn for_values_up_to(self, greatest: f64) -> Self {
        Self { greatest, ..self }
    }

    /// Whether the scale runs out both ways from a neutral value, so that its low end stands for all below it.
    pub fn has_two_sides(&self) -> bool {
        self.neutral.is_some()
    }

    /// The scale for something that is everywhere, such as temperature, whose low end is dark on any page. Amounts are
    /// otherwise drawn so that more stands further from the page.
    pub fn dark_at_the_low_end(self) -> Self {
        Self { is_low_end_dark: true, ..self }
    }

    /// The colour a share of the way along this colour map or another.
    pub fn sample(&self, ramp: Ramp, share: f64) -> Colour {
        ramp.colour(share, if self.is_low_end_dark && !ramp.is_diverging() { Theme::Dark } else { self.theme })
    }

    /// Whether values above the range may be there, taking its top colour.
    pub fn may_clip(&self) -> bool {
        self.greatest > self.high
    }

    /// A value's place on the scale, from 0 at the low end to 1 at the high end.
    pub fn share(&self, value: f64) -> f64 {
        self.unbounded_share(value.max(self.low).min(self.high))
    }

    fn unbounded_share(&self, value: f64) -> f64 {
        let Self { low, high, .. } = *self;
        match self.spacing {
            Spacing::Log => (value / low).ln() / (high / low).ln(),
            Spacing::Linear => (value - low) / (high - low),
        }
    }

    pub fn ticks(&self, most: usize) -> Vec<f64> {
        let Self { low, high, .. } = *self;
        let step = || round_up((high - low) / most.clamp(2, 5) as f64).min((high - low) / 2.0);
        match (self.spacing, self.neutral.filter(|neutral| (0.2..0.8).contains(&self.unbounded_share(*neutral)))) {
            (Spacing::Log, Some(neutral)) => vec![low, neutral, high],
            (Spacing::Log, None) => {
                Some(log_ticks(low, high, most)).filter(|ticks| ticks.len() > 1).unwrap_or(vec![low, high])
            }
            (Spacing::Linear, _) => multiples(low, high, step()).collect(),
        }
    }

    pub fn colour(&self, value: f64) -> Colour {
        self.colour_at(self.share(value))
    }

    pub fn colour_at(&self, share: f64) -> Colour {
        let middle = self.neutral.map(|neutral| self.unbounded_share(neutral)).filter(|middle| middle.is_finite());
        let centred = |middle: f64| 0.5 + 0.5 * (share - middle) / middle.max(1.0 - middle);
        let along = middle.filter(|_| self.ramp.is_diverging()).map_or(share, centred);
        let colour = self.sample(self.ramp, along);
        let colour = self.ground.map_or(colour, |ground| ground.towards(colour, (share / 0.2).min(1.0) as f32));
        self.veil.map_or(colour, |(under, opacity)| under.towards(colour, opacity))
    }
}

impl Ramp {
    fn is_diverging(self) -> bool {
        matches!(self, Self::Diverging | Self::PurpleOrange)
    }

    /// The colour a share of the way from the low end to the high.
    fn colour(self, share: f64, theme: Theme) -> Colour {
        let along = if theme == Theme::Dark { 0.1 + 0.9 * share } else { 1.0 - 0.92 * share };
        // On a dark page the neutral middle must be the darkest, or it would shout the loudest.
        let from_dark = |below, above| {
            let end = Colour::hex(if share < 0.5 { below } else { above });
            Colour::hex(0x272d37).towards(end, (2.0 * share - 1.0).abs() as f32)
        };
        match (self, theme) {
            (Self::Magma, _) => colorous::MAGMA.eval_continuous(along).into(),
            (Self::Viridis, _) => colorous::VIRIDIS.eval_continuous(along).into(),
            (Self::Plasma, _) => colorous::PLASMA.eval_continuous(along).into(),
            (Self::Cividis, _) => colorous::CIVIDIS.eval_continuous(along).into(),
            (Self::Blues, _) => colorous::GREEN_BLUE.eval_continuous(1.0 - 0.9 * along).into(),
            (Self::Greys, _) => colorous::GREYS.eval_continuous(1.0 - 0.9 * along).into(),
            (Self::Diverging, Theme::Light) => colorous::RED_BLUE.eval_continuous(0.97 - 0.94 * share).into(),
            (Self::Diverging, Theme::Dark) => from_dark(0x62c4ff, 0xff8a5c),
            (Self::PurpleOrange, Theme::Light) => colorous::PURPLE_ORANGE.eval_continuous(0.03 + 0.94 * share).into(),
            (Self::PurpleOrange, Theme::Dark) => from_dark(0xc9a7ff, 0xffb347),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn styled(style: ScaleStyle) -> Colouring {
        Colouring { theme: Theme::Light, style }
    }

    #[test]
    fn a_diverging_scale_stays_centred_on_its_neutral_value() {
        let even = ColourScale::either_side(4.0, Colouring::plain(Theme::Light));
        let lopsided =
            ColourScale::either_side(4.0, styled(ScaleStyle { range: Some([-1.0, 4.0]), ..Default::default() }));
        for value in [-1.0, 0.0, 2.0, 4.0] {
            assert_eq!(lopsided.colour(value), even.colour(value));
        }
    }

    #[test]
    fn a_change_of_spacing_brings_a_range_that_suits_it() {
        let spaced = |spacing| styled(ScaleStyle { spacing: Some(spacing), ..Default::default() });
        assert_eq!(ColourScale::log(0.1, 100.0, Ramp::Magma, spaced(Spacing::Linear)).share(25.0), 0.25);
        assert!(
            (ColourScale::linear(0.0, 1e3, Ramp::Magma, spaced(Spacing::Log)).share(10.0) - 1.0 / 3.0).abs() < 1e-12
        );
        assert_eq!(ColourScale::either_side(2.0, spaced(Spacing::Log)).spacing, Spacing::Linear);
    }
}
