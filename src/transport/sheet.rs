//! A field laid out so that one vector register holds the same cell of eight parallel lines.
//!
//! The instruction set is chosen at run time. Padding is joined to no cell, so it never holds tags.

use std::ops::{Index, IndexMut, Range};

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

pub const LANES: usize = 8;
/// Smaller densities become zero, so that the tails never reach denormals, which some processors crawl through.
const NEGLIGIBLE: f64 = 1e-120;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Lanes([f64; LANES]);

impl Lanes {
    pub fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline]
    pub fn lane(&self, line: usize) -> f64 {
        self.0[line % LANES]
    }

    #[inline(always)]
    pub fn as_array(&self) -> &[f64; LANES] {
        &self.0
    }

    pub fn lane_mut(&mut self, line: usize) -> &mut f64 {
        &mut self.0[line % LANES]
    }

    #[inline(always)]
    pub fn load<S: Simd>(self, simd: S) -> f64x8<S> {
        f64x8::load_array(simd, self.0)
    }
}

impl<S: Simd> From<f64x8<S>> for Lanes {
    #[inline(always)]
    fn from(vector: f64x8<S>) -> Self {
        Self(vector.to_array())
    }
}

/// Eight cells along each of eight lines.
pub type LaneTile = [Lanes; LANES];

/// A cell's place in a sheet.
#[derive(Clone, Copy)]
pub struct SheetSlot(u32);

impl SheetSlot {
    #[inline]
    pub fn vector(self) -> usize {
        self.0 as usize / LANES
    }

    /// The slot in this lane of another vector.
    pub fn in_vector(self, vector: usize) -> Self {
        Self((vector * LANES) as u32 + self.0 % LANES as u32)
    }

    #[inline(always)]
    pub fn of(self, vectors: &[Lanes]) -> &f64 {
        &vectors[self.vector()].0[self.0 as usize % LANES]
    }

    #[inline(always)]
    pub fn of_mut(self, vectors: &mut [Lanes]) -> &mut f64 {
        &mut vectors[self.vector()].0[self.0 as usize % LANES]
    }
}

/// A number of parallel lines of cells, all of one length. Eight lines make a strip, which is contiguous and small
/// enough to stay in the first-level cache while it is transposed, solved and used.
#[derive(Clone, Copy)]
pub struct SheetShape {
    pub strips: usize,
    pub length: usize,
    pub level: Level,
    /// Whether the last cell of each line is joined to its first.
    pub wraps: bool,
}

impl SheetShape {
    pub fn new(lines: usize, length: usize, level: Level) -> Self {
        Self { strips: lines.div_ceil(LANES), length, level, wraps: false }
    }

    #[inline]
    pub fn slot(&self, line: usize, along: usize) -> SheetSlot {
        SheetSlot(((line / LANES * self.padded_length() + along) * LANES + line % LANES) as u32)
    }

    /// The number of tiles in a strip, which is also the number of strips when the lines run the other way.
    #[inline]
    pub fn tiles(&self) -> usize {
        self.length.div_ceil(LANES)
    }

    #[inline]
    fn padded_length(&self) -> usize {
        self.tiles() * LANES
    }

    #[inline]
    fn strip(&self, strip: usize) -> Range<usize> {
        strip * self.padded_length()..strip * self.padded_length() + self.length
    }

    pub fn bytes(&self) -> usize {
        self.strips * self.padded_length() * size_of::<Lanes>()
    }
}

#[derive(Clone)]
pub struct Sheet {
    pub shape: SheetShape,
    data: Vec<Lanes>,
}

impl Sheet {
    pub fn zero(shape: SheetShape) -> Self {
        Self { shape, data: vec![Lanes::default(); shape.strips * shape.padded_length()] }
    }

    #[inline(always)]
    pub fn strip(&self, strip: usize) -> &[Lanes] {
        &self.data[self.shape.strip(strip)]
    }

    #[inline(always)]
    pub fn strip_mut(&mut self, strip: usize) -> &mut [Lanes] {
        &mut self.data[self.shape.strip(strip)]
    }

    #[inline(always)]
    pub fn vectors(&self) -> &[Lanes] {
        &self.data
    }

    #[inline(always)]
    pub fn vectors_mut(&mut self) -> &mut [Lanes] {
        &mut self.data
    }

    /// The tiles, strip after strip, with their padding.
    #[inline(always)]
    pub fn tiles(&self) -> &[LaneTile] {
        self.data.as_chunks().0
    }

    #[inline(always)]
    pub fn tiles_mut(&mut self) -> &mut [LaneTile] {
        self.data.as_chunks_mut().0
    }

    pub fn fill(&mut self, value: f64) {
        dispatch!(self.shape.level, simd => {
            for x in &mut self.data {
                *x = f64x8::splat(simd, value).into();
            }
        });
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.data.copy_from_slice(&other.data);
    }

    pub fn sum(&self) -> f64 {
        self.data.iter().map(|lanes| lanes.0.iter().sum::<f64>()).sum()
    }

    pub fn dot(&self, other: &Self) -> f64 {
        dispatch!(self.shape.level, simd => {
            let mut sums = [f64x8::splat(simd, 0.0); LANES];
            for (x, y) in self.tiles().iter().zip(other.tiles()) {
                for (k, sum) in sums.iter_mut().enumerate() {
                    *sum = x[k].load(simd).mul_add(y[k].load(simd), *sum);
                }
            }
            sums.map(|sum| sum.to_array().iter().sum::<f64>()).iter().sum()
        })
    }

    /// self = a self + b other
    pub fn combine(&mut self, a: f64, b: f64, other: &Self) {
        dispatch!(self.shape.level, simd => {
            for (x, y) in self.data.iter_mut().zip(&other.data) {
                *x = x.load(simd).mul_add(a, y.load(simd) * b).into();
            }
        });
    }

    /// Multiplies by `factor`, and drops what is then negligible.
    pub fn scale(&mut self, factor: f64) {
        dispatch!(self.shape.level, simd => {
            for x in &mut self.data {
                *x = unless_negligible(x.load(simd) * factor).into();
            }
        });
    }

    /// self = factor other, dropping what is negligible.
    pub fn set_scaled(&mut self, factor: f64, other: &Self) {
        dispatch!(self.shape.level, simd => {
            for (x, y) in self.data.iter_mut().zip(&other.data) {
                *x = unless_negligible(y.load(simd) * factor).into();
            }
        });
    }

    /// Takes the field of `other`, whose lines run the other way.
    pub fn transpose_from(&mut self, other: &Self) {
        let shape = self.shape;
        let tiles = self.tiles_mut();
        dispatch!(shape.level, simd => {
            for (strip, tiles) in tiles.chunks_mut(shape.tiles()).enumerate() {
                for (i, tile) in tiles.iter_mut().enumerate() {
                    store(transposed(load(simd, &other.tiles()[i * shape.strips + strip])), tile);
                }
            }
        });
    }
}

#[inline(always)]
fn unless_negligible<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    x.abs().simd_lt(NEGLIGIBLE).select(f64x8::splat(x.simd, 0.0), x)
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, tile: &LaneTile) -> [f64x8<S>; LANES] {
    let mut rows = [f64x8::splat(simd, 0.0); LANES];
    for (row, lanes) in rows.iter_mut().zip(tile) {
        *row = lanes.load(simd);
    }
    rows
}

#[inline(always)]
pub fn store<S: Simd>(rows: [f64x8<S>; LANES], tile: &mut LaneTile) {
    for k in 0..LANES {
        tile[k] = rows[k].into();
    }
}

/// Three perfect shuffles transpose a tile.
#[inline(always)]
pub fn transposed<S: Simd>(rows: [f64x8<S>; LANES]) -> [f64x8<S>; LANES] {
    shuffle(shuffle(shuffle(rows)))
}

#[inline(always)]
fn shuffle<S: Simd>([a, b, c, d, e, f, g, h]: [f64x8<S>; LANES]) -> [f64x8<S>; LANES] {
    let (ae, bf, cg, dh) = (a.interleave(e), b.interleave(f), c.interleave(g), d.interleave(h));
    [ae.0, ae.1, bf.0, bf.1, cg.0, cg.1, dh.0, dh.1]
}

impl Index<SheetSlot> for Sheet {
    type Output = f64;

    #[inline(always)]
    fn index(&self, slot: SheetSlot) -> &f64 {
        slot.of(&self.data)
    }
}

impl IndexMut<SheetSlot> for Sheet {
    #[inline(always)]
    fn index_mut(&mut self, slot: SheetSlot) -> &mut f64 {
        slot.of_mut(&mut self.data)
    }
}
