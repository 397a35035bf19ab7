//! Adds what a few months' slopes tell to the Fisher matrix, and to each group of releases that has a part in them.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::evidence::CountTotals;
use super::group::among;
use super::rows::CountRow;
use super::slopes::Slopes;
use crate::likelihood::counts::Counts;
use crate::likelihood::gram::Gram;
use crate::transport::{Layered, Pack};

/// A count of which a group has a smaller share is left out of its information, which is then low by at most this
/// share of the whole.
const LEAST_SHARE: f64 = 0.01;
/// A count to which a group is expected to give fewer returns than this is also left out of its information.
const LEAST_RETURNS: f64 = 1e-5;

/// What one group of releases tells through one set of counts, in the order of the directions' layers.
pub struct Member {
    pub group: usize,
    /// Its returns, by count, and its recaptures at sightings.
    pub returns: Vec<(usize, u32)>,
    pub sighted: Vec<(usize, u32)>,
    /// The counts of the month of its release.
    pub first_counts: Range<usize>,
    /// None where it has the counts to itself.
    pub information: Option<Gram>,
    /// J' n/V
    pub of_returns: Vec<f64>,
    /// Its score, and its information, for the size of the negative binomial.
    pub of_size: [f64; 2],
    pub totals: CountTotals,
    pub first_totals: CountTotals,
}

/// What the slopes of a stretch of months tell.
pub struct Stretch<'a, P> {
    pub scatter: Counts,
    pub slopes: &'a Slopes<P>,
    /// The number of directions.
    pub size: usize,
    /// Whether there are too few members for any to need its own part of the counts.
    pub is_alone: bool,
}

impl<P: Pack> Stretch<'_, P> {
    /// The Fisher matrix and the members' levels, from some of the counts.
    pub fn of_counts(&self, counts: Range<usize>, members: usize) -> (Gram, Mat<f64>) {
        let (mut fisher, mut levels) = (Gram::zero(self.size), Mat::zeros(self.size, members));
        let fill = |count: &CountRow, values: &mut [f64]| self.slopes.directions.read(count.row, count.root, values);
        let mut owned = Mat::zeros(members, Gram::ROWS);
        fisher.add_rows(&self.slopes.counts[counts], fill, |counts, block| {
            for (i, count) in counts.iter().enumerate() {
                match self.is_alone {
                    true => owned.col_as_slice_mut(i).fill(count.of_score * count.expected),
                    false => self.slopes.owners.read(count.row, count.of_score, owned.col_as_slice_mut(i)),
                }
            }
            matmul(&mut levels, Accum::Add, block, owned.subcols(0, counts.len()).transpose(), 1.0, Par::Seq);
        });
        (fisher, levels)
    }

    /// Adds the contrasts between fleets, each times the `share` of its row.
    pub fn add_contrasts<L: Layered>(
        &self,
        share: impl Fn(usize) -> L,
        informations: &mut dyn Iterator<Item = &mut Gram>,
    ) {
        let contrasts = &self.slopes.contrasts;
        let mut sums = vec![L::default(); contrasts.pairs];
        dispatch!(Level::new(), simd => {
            for entries in contrasts.entries.chunk_by(|a, b| a.0 == b.0) {
                let share = share(entries[0].0 as usize);
                for &(_, pair, entry) in entries {
                    sums[pair as usize] = sums[pair as usize].plus(simd, share.scaled(simd, entry));
                }
            }
        });
        for (layer, information) in informations.enumerate() {
            let own: Vec<f64> = sums.iter().map(|sum| sum.layer(layer)).collect();
            contrasts.each_entry(&own, |i, j, entry| information.add_entry(i, j, entry));
        }
    }

    /// Adds the totals of the members whose parts of each count are the layers of `own`.
    fn add_totals<L: Layered>(&self, members: &mut [Member], own: impl Fn(&CountRow) -> L) {
        let counts = &self.slopes.counts;
        let sum = |counts: &[CountRow]| {
            dispatch!(Level::new(), simd => {
                let mut sums = [L::default(); 4];
                for count in counts.iter().filter(|count| count.expected > P::NEGLIGIBLE) {
                    let share = own(count).scaled(simd, 1.0 / count.expected);
                    for (k, share) in [share, share.times(simd, share), share, share].into_iter().enumerate() {
                        sums[k] = sums[k].plus(simd, share.scaled(simd, count.totals[k]));
                    }
                }
                sums
            })
        };
        let totals = |[expected, squares, ..]: [L; 4], layer: usize| {
            let variance = expected.layer(layer) + self.scatter.size.map_or(0.0, |size| squares.layer(layer) / size);
            CountTotals { observed: 0.0, expected: expected.layer(layer), variance }
        };
        let all = sum(counts);
        for (layer, member) in members.iter_mut().enumerate() {
            let [first, end] = [member.first_counts.start, member.first_counts.end]
                .map(|at| counts.partition_point(|count| count.count < at));
            member.totals += totals(all, layer);
            member.first_totals += totals(sum(&counts[first..end]), layer);
            member.of_size = [0, 1].map(|k| member.of_size[k] + all[2 + k].layer(layer));
        }
    }

    /// Adds the information of the members that are the layers of one pack of the owners.
    fn add_information(&self, members: &mut [Member], owned: &[P]) {
        let mut rows = vec![Vec::new(); members.len()];
        // By row, the shares that are large enough to count.
        let mut shares = vec![P::default(); owned.len()];
        dispatch!(Level::new(), simd => {
            for count in self.slopes.counts.iter().filter(|count| count.expected > 0.0) {
                let least = P::splat(simd, LEAST_RETURNS.max(LEAST_SHARE * count.expected));
                let mut layers = owned[count.row].load(simd).simd_gt(least).to_bitmask();
                while layers != 0 {
                    let layer = layers.trailing_zeros() as usize;
                    let share = (owned[count.row].layer(layer) / count.expected).min(1.0);
                    rows[layer].push((count.row, count.root * share.sqrt()));
                    shares[count.row].add_to_layer(layer, share);
                    layers &= layers - 1;
                }
            }
        });
        self.add_contrasts(|row| shares[row], &mut members.iter_mut().filter_map(|member| member.information.as_mut()));
        members.par_iter_mut().zip(rows).with_max_len(1).for_each(|(member, rows)| {
            let fill =
                |&(row, scale): &(usize, f64), values: &mut [f64]| self.slopes.directions.read(row, scale, values);
            member.information.iter_mut().for_each(|information| information.add_rows(&rows, fill, |_, _| ()));
        });
    }

    fn add_returns(&self, member: &mut Member) {
        let counts = &self.slopes.counts;
        let Some((first, last)) = counts.first().zip(counts.last()) else { return };
        for &(count, returns) in among(&member.returns, &(first.count..last.count + 1)) {
            let own = &counts[counts.partition_point(|own| own.count < count)];
            for (layer, sum) in member.of_returns.iter_mut().enumerate().filter(|_| own.count == count) {
                *sum += f64::from(returns) * own.root * own.of_score * self.slopes.directions.layer(own.row, layer);
            }
        }
    }

    pub fn add_to(&self, members: &mut [Member]) {
        members.iter_mut().for_each(|member| self.add_returns(member));
        if self.is_alone {
            return self.add_totals(members, |count| count.expected);
        }
        members.par_chunks_mut(P::LAYERS).zip(&self.slopes.owners.0).with_max_len(1).for_each(|(members, owned)| {
            self.add_totals(members, |count| owned[count.row]);
            self.add_information(members, owned);
        });
    }
}
