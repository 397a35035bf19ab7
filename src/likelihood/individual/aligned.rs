//! Lists of numbers that begin on a line of the cache, so that no vector of eight is split between two.

use std::ops::{Deref, DerefMut};

pub const LANES: usize = 8;

#[derive(Default)]
pub struct Aligned {
    room: Vec<f64>,
    start: usize,
    length: usize,
}

impl Aligned {
    pub fn zeros(length: usize) -> Self {
        let room = vec![0.0; length + LANES - 1];
        let start = room.as_ptr().align_offset(LANES * size_of::<f64>()).min(LANES - 1);
        Self { room, start, length }
    }
}

impl From<&[f64]> for Aligned {
    fn from(values: &[f64]) -> Self {
        let mut aligned = Self::zeros(values.len());
        aligned.copy_from_slice(values);
        aligned
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        &self.room[self.start..][..self.length]
    }
}

impl DerefMut for Aligned {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.room[self.start..][..self.length]
    }
}
