//! A field laid out so that one vector register holds the same cell of eight parallel lines.
//!
//! The instruction set is chosen at run time. Padding is joined to no cell, so it never holds tags.

use std::ops::{Index, IndexMut, Range};

use fearless_simd::{Level, dispatch, f64x8, prelude::*};

const LANES: usize = 8;
/// Smaller densities become zero, so that the tails never reach denormals, which some processors crawl through.
const NEGLIGIBLE: f64 = 1e-120;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Lanes([f64; LANES]);

impl Lanes {
    pub fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    pub fn first(self) -> f64 {
        self.0[0]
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

/// A cell's place in a sheet.
#[derive(Clone, Copy)]
pub struct Slot(u32);

/// So many parallel lines of cells, all of one length. Eight lines make a strip, which is contiguous and small
/// enough to stay in the first-level cache while it is transposed, solved and used.
#[derive(Clone, Copy)]
pub struct Shape {
    pub strips: usize,
    pub length: usize,
    pub level: Level,
}

impl Shape {
    pub fn new(lines: usize, length: usize, level: Level) -> Self {
        Self { strips: lines.div_ceil(LANES), length, level }
    }

    pub fn slot(&self, line: usize, along: usize) -> Slot {
        Slot(((line / LANES * self.padded_length() + along) * LANES + line % LANES) as u32)
    }

    /// Whole blocks, for transposing.
    fn padded_length(&self) -> usize {
        self.length.next_multiple_of(LANES)
    }

    fn strip(&self, strip: usize) -> Range<usize> {
        strip * self.padded_length()..strip * self.padded_length() + self.length
    }

    pub fn bytes(&self) -> usize {
        self.strips * self.padded_length() * size_of::<Lanes>()
    }
}

pub struct Sheet {
    pub shape: Shape,
    data: Vec<Lanes>,
}

impl Sheet {
    pub fn zero(shape: Shape) -> Self {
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

    /// A strip with its padding, eight cells at a time.
    #[inline(always)]
    pub fn blocks(&self, strip: usize) -> &[[Lanes; LANES]] {
        self.data[self.shape.strip(strip).start..][..self.shape.padded_length()].as_chunks().0
    }

    #[inline(always)]
    pub fn blocks_mut(&mut self, strip: usize) -> &mut [[Lanes; LANES]] {
        self.data[self.shape.strip(strip).start..][..self.shape.padded_length()].as_chunks_mut().0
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
            let mut sum = f64x8::splat(simd, 0.0);
            for (x, y) in self.data.iter().zip(&other.data) {
                sum += x.load(simd) * y.load(simd);
            }
            sum.to_array().iter().sum()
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

    /// self = a b, cell by cell.
    pub fn set_product(&mut self, a: &Self, b: &Self) {
        dispatch!(self.shape.level, simd => {
            for ((x, a), b) in self.data.iter_mut().zip(&a.data).zip(&b.data) {
                *x = (a.load(simd) * b.load(simd)).into();
            }
        });
    }

    /// Multiplies by `factor` cell by cell, and returns the result's inner product with `other`.
    pub fn scale_and_dot(&mut self, factor: &Self, other: &Self) -> f64 {
        dispatch!(self.shape.level, simd => {
            let mut sum = f64x8::splat(simd, 0.0);
            for ((x, factor), other) in self.data.iter_mut().zip(&factor.data).zip(&other.data) {
                let scaled = x.load(simd) * factor.load(simd);
                *x = scaled.into();
                sum += scaled * other.load(simd);
            }
            sum.to_array().iter().sum()
        })
    }

    /// Takes the field of `other`, whose lines run the other way.
    pub fn transpose_from(&mut self, other: &Self) {
        dispatch!(self.shape.level, simd => {
            for strip in 0..self.shape.strips {
                for (i, block) in self.blocks_mut(strip).iter_mut().enumerate() {
                    for (x, row) in block.iter_mut().zip(other.transposed_block(simd, i, strip)) {
                        *x = row.into();
                    }
                }
            }
        });
    }

    /// A block of a strip, as the sheet whose lines run the other way holds it.
    #[inline(always)]
    pub fn transposed_block<S: Simd>(&self, simd: S, strip: usize, block: usize) -> [f64x8<S>; LANES] {
        let mut rows = load_block(simd, &self.blocks(strip)[block]);
        for row in &mut rows {
            *row = row.abs().simd_lt(NEGLIGIBLE).select(f64x8::splat(simd, 0.0), *row);
        }
        // Three perfect shuffles transpose an 8 by 8 block.
        shuffle(shuffle(shuffle(rows)))
    }
}

#[inline(always)]
pub fn load_block<S: Simd>(simd: S, block: &[Lanes; LANES]) -> [f64x8<S>; LANES] {
    let mut rows = [f64x8::splat(simd, 0.0); LANES];
    for (row, lanes) in rows.iter_mut().zip(block) {
        *row = lanes.load(simd);
    }
    rows
}

#[inline(always)]
fn shuffle<S: Simd>([a, b, c, d, e, f, g, h]: [f64x8<S>; LANES]) -> [f64x8<S>; LANES] {
    let (ae, bf, cg, dh) = (a.interleave(e), b.interleave(f), c.interleave(g), d.interleave(h));
    [ae.0, ae.1, bf.0, bf.1, cg.0, cg.1, dh.0, dh.1]
}

impl Index<Slot> for Sheet {
    type Output = f64;

    fn index(&self, Slot(slot): Slot) -> &f64 {
        &self.data[slot as usize / LANES].0[slot as usize % LANES]
    }
}

impl IndexMut<Slot> for Sheet {
    fn index_mut(&mut self, Slot(slot): Slot) -> &mut f64 {
        &mut self.data[slot as usize / LANES].0[slot as usize % LANES]
    }
}
