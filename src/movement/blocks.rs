//! Small products of matrices whose columns are blocks of cells. Inlined, they take their caller's vector instructions.

/// As many values as eight of the widest registers hold.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Block(pub [f64; Block::CELLS]);

impl Block {
    pub const CELLS: usize = 64;
    pub const ZEROS: Self = Self([0.0; Self::CELLS]);
    pub const ONES: Self = Self([1.0; Self::CELLS]);

    /// Loads the first of some values, with zeros for any that they lack.
    #[inline(always)]
    pub fn load<T: Copy + Into<f64>>(&mut self, values: &[T]) {
        for (own, &value) in self.0.iter_mut().zip(values) {
            *own = value.into();
        }
        if let Some(rest) = self.0.get_mut(values.len()..) {
            rest.fill(0.0);
        }
    }

    #[inline(always)]
    pub fn add_to(&self, sums: &mut [f64]) {
        for (sum, own) in sums.iter_mut().zip(&self.0) {
            *sum += own;
        }
    }

    #[inline(always)]
    pub fn multiply(&mut self, by: &Self) {
        for i in 0..Self::CELLS {
            self.0[i] *= by.0[i];
        }
    }
}

/// `to[i]` = Σ_j `weights[i, j] from[j]`, where the weights run row by row.
#[inline(always)]
pub fn mix(weights: &[f64], from: &[Block], to: &mut [Block]) {
    for (row, to) in weights.chunks(from.len()).zip(to) {
        let mut sum = Block::ZEROS;
        for (weight, from) in row.iter().zip(from) {
            for i in 0..Block::CELLS {
                sum.0[i] += weight * from.0[i];
            }
        }
        *to = sum;
    }
}

/// `sums[i, j] += left[i] · right[j]`, where the sums run row by row and each is kept in eight lanes.
#[inline(always)]
pub fn add_products(left: &[Block], right: &[Block], sums: &mut [[f64; 8]]) {
    for (left, row) in left.iter().zip(sums.chunks_mut(right.len())) {
        for (right, sum) in right.iter().zip(row) {
            let mut lanes = *sum;
            for (left, right) in left.0.as_chunks::<8>().0.iter().zip(right.0.as_chunks::<8>().0) {
                for lane in 0..8 {
                    lanes[lane] += left[lane] * right[lane];
                }
            }
            *sum = lanes;
        }
    }
}
