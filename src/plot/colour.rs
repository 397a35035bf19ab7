//! Colours, for a dark screen and for a light one or paper.

use crate::base::choice;
use crate::ocean::{Domain, Region};

choice! {
    Theme {
        Dark = ("dark", "Dark", "For a screen."),
        Light = ("light", "Light", "For paper, or a projector in a lit room."),
    }
}

/// Red, green, blue and opacity, in sRGB, not premultiplied.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour(pub [u8; 4]);

impl Colour {
    pub const CLEAR: Self = Self([0; 4]);

    pub const fn hex(rgb: u32) -> Self {
        let [_, r, g, b] = rgb.to_be_bytes();
        Self([r, g, b, 255])
    }

    pub fn faded(self, opacity: f32) -> Self {
        let [r, g, b, a] = self.0;
        Self([r, g, b, (f32::from(a) * opacity).round() as u8])
    }

    /// Whether the two differ at most in opacity.
    pub fn has_hue_of(self, other: Self) -> bool {
        self.0[..3] == other.0[..3]
    }

    /// Near-white or near-black, whichever shows against this colour.
    pub fn ink(self) -> Self {
        let [r, g, b, _] = self.0.map(f32::from);
        Self::hex(if 0.3 * r + 0.59 * g + 0.11 * b < 140.0 { 0xf4f7fa } else { 0x17202b })
    }

    /// The colour a share of the way towards another.
    pub fn towards(self, other: Self, share: f32) -> Self {
        let mix = |i: usize| (f32::from(self.0[i]) * (1.0 - share) + f32::from(other.0[i]) * share).round() as u8;
        Self(std::array::from_fn(mix))
    }
}

impl From<colorous::Color> for Colour {
    fn from(colour: colorous::Color) -> Self {
        Self([colour.r, colour.g, colour.b, 255])
    }
}

pub struct Palette {
    pub page: Colour,
    pub text: Colour,
    pub quiet_text: Colour,
    pub rule: Colour,
    pub sea: Colour,
    /// The hatching of sea that the model does not have.
    pub beyond: Colour,
    pub land: Colour,
    pub shore: Colour,
    /// A cell that was fished and gave nothing.
    pub fished: Colour,
    pub observed: Colour,
    pub predicted: Colour,
    pub release: Colour,
    pub effort: Colour,
    pub caution: Colour,
}

impl Theme {
    pub fn palette(self) -> &'static Palette {
        const DARK: Palette = Palette {
            page: Colour::hex(0x11161d),
            text: Colour::hex(0xe8edf2),
            quiet_text: Colour::hex(0x9aa7b5),
            rule: Colour::hex(0x2e3845),
            sea: Colour::hex(0x0a1626),
            beyond: Colour::hex(0x1f3048),
            land: Colour::hex(0x57544d),
            shore: Colour::hex(0x9a968b),
            fished: Colour::hex(0x1d2d45),
            observed: Colour::hex(0x5cc8f5),
            predicted: Colour::hex(0xffa24a),
            release: Colour::hex(0x5fe39a),
            effort: Colour::hex(0xc9d3de),
            caution: Colour::hex(0xf2c14e),
        };
        const LIGHT: Palette = Palette {
            page: Colour::hex(0xffffff),
            text: Colour::hex(0x17202b),
            quiet_text: Colour::hex(0x566473),
            rule: Colour::hex(0xd5dbe2),
            sea: Colour::hex(0xf7fafd),
            beyond: Colour::hex(0xd3deea),
            land: Colour::hex(0xd3cbb8),
            shore: Colour::hex(0x76736b),
            fished: Colour::hex(0xcfdcea),
            observed: Colour::hex(0x1277b8),
            predicted: Colour::hex(0xd9590f),
            release: Colour::hex(0x12a35a),
            effort: Colour::hex(0x3d4a59),
            caution: Colour::hex(0x9a6200),
        };
        match self {
            Self::Dark => &DARK,
            Self::Light => &LIGHT,
        }
    }

    /// A tint of the sea for each of a set of things with no order.
    pub fn category(self, index: usize) -> Colour {
        self.tint(category(index))
    }

    pub fn tint(self, [r, g, b]: [u8; 3]) -> Colour {
        self.palette().sea.towards(Colour([r, g, b, 255]), 0.62)
    }
}

/// Ten chosen colours, and then steps of the golden angle round a wheel, which never repeat.
fn category(index: usize) -> [u8; 3] {
    let from_wheel = || {
        let hue = Colour::from(colorous::SINEBOW.eval_continuous((index as f64 * 0.618_034).fract()));
        hue.towards(Colour::hex([0x505050, 0x909090, 0xd0d0d0][index % 3]), 0.35)
    };
    let Colour([r, g, b, _]) = colorous::TABLEAU10.get(index).map_or_else(from_wheel, |&colour| colour.into());
    [r, g, b]
}

/// The colour that was chosen for a region, or else the one for its number.
pub fn region_colour(domain: &Domain, region: Region) -> [u8; 3] {
    domain.looks.get(&region).and_then(|look| look.colour).unwrap_or_else(|| category(usize::from(region.0) - 1))
}

/// A category's colour at full strength, for dots and lines.
pub fn mark_colour(index: usize) -> Colour {
    let [r, g, b] = category(index);
    Colour([r, g, b, 255])
}
