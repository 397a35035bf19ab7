//! A number for each layer of a run. One layer is an `f64`. Many are a pack, which fills a vector and a line of the
//! cache: sixteen in single precision, or eight in double.

use fearless_simd::prelude::*;
use fearless_simd::{SimdFloatElement, f32x16, f64x8};

use super::stack::{Shared, Stacking};

pub trait Layered: Copy + Default + Send + Sync + 'static {
    const LAYERS: usize;
    /// What a list of these is taken as, where each number is treated alike.
    type Pack: Pack;

    fn from_fn(value: impl Fn(usize) -> f64) -> Self;
    fn layer(&self, layer: usize) -> f64;
    fn add_to_layer(&mut self, layer: usize, more: f64);

    /// The sum over the layers.
    fn sum(&self) -> f64 {
        (0..Self::LAYERS).map(|layer| self.layer(layer)).sum()
    }

    fn plus<S: Simd>(self, simd: S, other: Self) -> Self;
    fn times<S: Simd>(self, simd: S, other: Self) -> Self;
    fn scaled<S: Simd>(self, simd: S, factor: f64) -> Self;
    /// self + a b
    fn plus_product<S: Simd>(self, simd: S, a: Self, b: Self) -> Self;

    /// The number of packs in a list of some length.
    #[inline(always)]
    fn packs(length: usize) -> usize {
        (length * Self::LAYERS).div_ceil(<Self::Pack as Layered>::LAYERS)
    }

    /// A list's i-th pack. Beyond the list's end it has zeros, which are not put back.
    fn pack(list: &[Self], i: usize) -> Self::Pack;
    fn put_pack(list: &mut [Self], i: usize, pack: Self::Pack);
    /// The pack of a list in which every member is this.
    fn repeated(self) -> Self::Pack;
}

pub trait Pack: Layered<Pack = Self> {
    type Real: SimdFloatElement + Into<f64> + Default + Send + Sync;
    type Vector<S: Simd>: SimdFloat<S, Element = Self::Real>;
    /// Whether a series needs only half of its terms.
    const IS_SINGLE: bool = Self::LAYERS == 16;
    /// Each solve adds this to every cell, so that the tails never reach denormals, which some processors crawl through.
    const FLOOR: f64;
    /// The same for gradients. Its product with [`Self::FLOOR`] is no denormal either.
    const GRADIENT_FLOOR: f64;
    /// All that the floor can add up to, with room to spare.
    const NEGLIGIBLE: f64;

    fn real(value: f64) -> Self::Real;
    fn layers(&self) -> &[Self::Real];
    fn layers_mut(&mut self) -> &mut [Self::Real];
    fn shared(stacking: &Stacking) -> &Shared<Self>;

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> Self::Vector<S> {
        Self::Vector::from_slice(simd, self.layers())
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, vector: Self::Vector<S>) {
        vector.store_slice(self.layers_mut());
    }

    #[inline(always)]
    fn of<S: Simd>(vector: Self::Vector<S>) -> Self {
        let mut pack = Self::default();
        pack.store(vector);
        pack
    }

    #[inline(always)]
    fn splat<S: Simd>(simd: S, value: f64) -> Self::Vector<S> {
        Self::Vector::splat(simd, Self::real(value))
    }

    /// Without what the floor has added.
    #[inline(always)]
    fn flushed<S: Simd>(self, simd: S) -> Self {
        let vector = self.load(simd);
        Self::of(vector.abs().simd_lt(Self::splat(simd, Self::NEGLIGIBLE)).select(Self::splat(simd, 0.0), vector))
    }

    fn is_zero(&self) -> bool {
        self.layers().iter().all(|&layer| layer.into() == 0.0)
    }
}

impl Layered for f64 {
    const LAYERS: usize = 1;
    type Pack = Doubles;

    #[inline(always)]
    fn from_fn(value: impl Fn(usize) -> f64) -> Self {
        value(0)
    }

    #[inline(always)]
    fn layer(&self, _: usize) -> f64 {
        *self
    }

    #[inline(always)]
    fn add_to_layer(&mut self, _: usize, more: f64) {
        *self += more;
    }

    #[inline(always)]
    fn plus<S: Simd>(self, _: S, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn times<S: Simd>(self, _: S, other: Self) -> Self {
        self * other
    }

    #[inline(always)]
    fn scaled<S: Simd>(self, _: S, factor: f64) -> Self {
        self * factor
    }

    #[inline(always)]
    fn plus_product<S: Simd>(self, _: S, a: Self, b: Self) -> Self {
        self + a * b
    }

    #[inline(always)]
    fn pack(list: &[Self], i: usize) -> Doubles {
        let (whole, rest) = list.as_chunks();
        whole.get(i).map_or_else(|| Doubles::from_fn(|k| rest.get(k).copied().unwrap_or(0.0)), |&pack| Doubles(pack))
    }

    #[inline(always)]
    fn put_pack(list: &mut [Self], i: usize, Doubles(pack): Doubles) {
        let (whole, rest) = list.as_chunks_mut();
        match whole.get_mut(i) {
            Some(own) => *own = pack,
            None => rest.copy_from_slice(&pack[..rest.len()]),
        }
    }

    fn repeated(self) -> Doubles {
        Doubles::from_fn(|_| self)
    }
}

macro_rules! pack {
    ($name:ident, $real:ty, $vector:ident, $layers:literal, $shared:ident, $floors:expr) => {
        #[derive(Clone, Copy, Default)]
        #[repr(align(64))]
        pub struct $name([$real; $layers]);

        impl Layered for $name {
            const LAYERS: usize = $layers;
            type Pack = Self;

            #[inline(always)]
            fn from_fn(value: impl Fn(usize) -> f64) -> Self {
                Self(std::array::from_fn(|layer| value(layer) as $real))
            }

            #[inline(always)]
            fn layer(&self, layer: usize) -> f64 {
                self.0[layer].into()
            }

            #[inline(always)]
            fn add_to_layer(&mut self, layer: usize, more: f64) {
                self.0[layer] += more as $real;
            }

            #[inline(always)]
            fn plus<S: Simd>(self, simd: S, other: Self) -> Self {
                Self::of(self.load(simd) + other.load(simd))
            }

            #[inline(always)]
            fn times<S: Simd>(self, simd: S, other: Self) -> Self {
                Self::of(self.load(simd) * other.load(simd))
            }

            #[inline(always)]
            fn scaled<S: Simd>(self, simd: S, factor: f64) -> Self {
                Self::of(self.load(simd) * factor as $real)
            }

            #[inline(always)]
            fn plus_product<S: Simd>(self, simd: S, a: Self, b: Self) -> Self {
                Self::of(a.load(simd).mul_add(b.load(simd), self.load(simd)))
            }

            #[inline(always)]
            fn pack(list: &[Self], i: usize) -> Self {
                list[i]
            }

            #[inline(always)]
            fn put_pack(list: &mut [Self], i: usize, pack: Self) {
                list[i] = pack;
            }

            fn repeated(self) -> Self {
                self
            }
        }

        impl Pack for $name {
            type Real = $real;
            type Vector<S: Simd> = $vector<S>;
            const FLOOR: f64 = $floors[0];
            const GRADIENT_FLOOR: f64 = $floors[1];
            const NEGLIGIBLE: f64 = $floors[2];

            #[inline(always)]
            fn real(value: f64) -> $real {
                value as $real
            }

            #[inline(always)]
            fn layers(&self) -> &[$real] {
                &self.0
            }

            #[inline(always)]
            fn layers_mut(&mut self) -> &mut [$real] {
                &mut self.0
            }

            fn shared(stacking: &Stacking) -> &Shared<Self> {
                &stacking.$shared
            }
        }
    };
}

pack!(Singles, f32, f32x16, 16, singles, [1e-25, 1e-12, 1e-19]);
pack!(Doubles, f64, f64x8, 8, doubles, [1e-120, 1e-120, 1e-110]);

/// Makes a list so many zeros.
pub fn zeroed<L: Layered>(list: &mut Vec<L>, length: usize) {
    list.clear();
    list.resize(length, L::default());
}
