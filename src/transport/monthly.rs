//! How a run of one density or of many is driven: a month at a time, so that what a month needs is made and used in the cache.
//!
//! One density is a [`Run`](super::Run), under any scheme. Eight in double precision, or sixteen in single, are a
//! stack, for which [`Solver::can_stack`] must hold. Each density is a layer.

use std::ops::Range;

use super::arrivals::Entry;
use super::layered::{Doubles, Layered, zeroed};
use super::solver::Solver;
use crate::ocean::Flow;

/// What a month does to each layer. Rates are per month.
#[derive(Default)]
pub struct MonthRates<L> {
    pub natural: L,
    /// By site, summed over fleets. It starts at zero.
    pub fishing: Vec<L>,
    /// In order of time.
    pub entries: Vec<Entry>,
}

impl<L: Layered> MonthRates<L> {
    /// Sets them afresh, for a month of so many sites.
    pub(super) fn renew(&mut self, sites: usize, set: impl FnOnce(&mut Self)) {
        self.natural = L::default();
        zeroed(&mut self.fishing, sites);
        self.entries.clear();
        set(self);
    }
}

/// A gradient with respect to a [`MonthRates`].
#[derive(Default)]
pub struct MonthGradient<L> {
    pub natural: L,
    pub fishing: Vec<L>,
    /// With respect to the tags of each entry.
    pub entries: Vec<f64>,
}

/// The precision of stacks. A lone density is always in double precision.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Precision {
    /// Twice as quick, and good to about five digits.
    Single,
    Double,
}

/// What a run's layers are held in.
#[derive(Clone, Copy, PartialEq)]
pub enum Width {
    One,
    Doubles,
    Singles,
}

impl Solver {
    /// How so many densities are best stepped.
    pub fn width(&self, densities: usize, precision: Precision) -> Width {
        /// Fewer than this are quicker one by one.
        const FEWEST_STACKED: usize = 5;
        match precision {
            _ if densities < FEWEST_STACKED || !self.can_stack() => Width::One,
            Precision::Single if densities > Doubles::LAYERS => Width::Singles,
            _ => Width::Doubles,
        }
    }
}

/// `with_layers!(width, L => work)` does the work with `L` as the type of a [`Width`].
macro_rules! with_layers {
    ($width:expr, $name:ident => $work:expr) => {
        match $width {
            $crate::transport::Width::One => {
                type $name = f64;
                $work
            }
            $crate::transport::Width::Doubles => {
                type $name = $crate::transport::Doubles;
                $work
            }
            $crate::transport::Width::Singles => {
                type $name = $crate::transport::Singles;
                $work
            }
        }
    };
}
pub(crate) use with_layers;

#[derive(Clone, Copy, PartialEq)]
pub enum Keeping {
    /// Enough of every month to go back through them all.
    EveryMonth,
    LastMonth,
}

pub trait MonthByMonth<L: Layered>: Send {
    /// Takes the next month, whose rates `set` gives.
    fn advance(&mut self, set: impl FnOnce(&mut MonthRates<L>));

    /// Goes back to a month. `set` must give what it gave before, and is called only if the rates were not kept.
    fn recall(&mut self, month: usize, set: impl FnOnce(&mut MonthRates<L>));

    /// By site, adds the tag-months that fishing acted on in the present month. The catch there is F times this.
    fn add_exposures(&self, sums: &mut [L]);

    /// By cell, adds the tags at the end of the last month that was taken, before any going back.
    fn add_density(&self, sums: &mut [L]);

    /// The adjoint of the present month. Months are reversed from the last to the first, each after it is recalled.
    /// A flow's gradient, summed over the layers, goes to `take` with its index once its first month is reached.
    fn reverse(&mut self, grad_exposures: &[L], grad: &mut MonthGradient<L>, take: &mut dyn FnMut(usize, Flow));
}

/// Begins runs whose layers are those of an `L`.
pub trait Steps<L: Layered> {
    type Run<'a>: MonthByMonth<L>
    where
        Self: 'a;

    fn begin(&self, months: Range<usize>, keeping: Keeping) -> Self::Run<'_>;
}
