//! Many densities, or many tangents of one, stepped at once. Each is a layer of a stack, and has a vector lane.
//!
//! The layers share their factors, which are scalars, so nothing is transposed and land at the ends of rows is skipped.
//! `layout` places the cells. `sweeps` solves the lines, and `stencil` applies
//! explicit matrices. `run` takes densities forwards and `adjoint` backwards, with `faces` for the gradient of the
//! matrices. `tangent` takes a sheet's run to first order.

mod adjoint;
mod faces;
mod layout;

mod run;
mod stencil;
mod sweeps;
mod tangent;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

pub use self::layout::Layout;
use self::layout::Stack;
use self::sweeps::Sweeps;
pub use self::tangent::{BaseMonth, FlowChanges, RateChanges, Tangents};
use super::layered::{Doubles, Pack, Singles};
use super::month::Pair;
use super::scheme::{Advection, Stepping};
use super::solver::Solver;

/// What a solver's stacks of one precision share.
pub struct Shared<P: Pack> {
    /// By flow, made when first needed.
    sweeps: Vec<OnceLock<Pair<Sweeps<P>>>>,
    /// Stacks that runs have finished with, for the next.
    spares: Mutex<Vec<Stack<P>>>,
}

impl<P: Pack> Shared<P> {
    fn new(flows: usize) -> Self {
        Self { sweeps: (0..flows).map(|_| OnceLock::new()).collect(), spares: Mutex::default() }
    }
}

/// What a solver's stacks share.
pub struct Stacking {
    pub layout: Arc<Layout>,
    pub(super) singles: Shared<Singles>,
    pub(super) doubles: Shared<Doubles>,
}

impl Stacking {
    pub fn new(layout: Arc<Layout>, flows: usize) -> Self {
        Self { layout, singles: Shared::new(flows), doubles: Shared::new(flows) }
    }

    pub fn forget_flows(&mut self) {
        self.singles.sweeps.fill_with(OnceLock::new);
        self.doubles.sweeps.fill_with(OnceLock::new);
    }

    /// A stack that may hold anything.
    fn spare<P: Pack>(&self) -> Stack<P> {
        let spare = P::shared(self).spares.lock().unwrap_or_else(PoisonError::into_inner).pop();
        spare.unwrap_or_else(|| Stack::zero(&self.layout))
    }

    fn zero<P: Pack>(&self) -> Stack<P> {
        let mut stack = self.spare();
        stack.clear();
        stack
    }

    fn give_back<P: Pack>(&self, stacks: impl IntoIterator<Item = Stack<P>>) {
        P::shared(self).spares.lock().unwrap_or_else(PoisonError::into_inner).extend(stacks);
    }
}

impl Solver {
    /// Whether densities can be stacked under this scheme. Tangents always can.
    pub fn can_stack(&self) -> bool {
        self.scheme.stepping == Stepping::Implicit && self.scheme.advection != Advection::Quickest
    }

    /// The memory of one stack, in either precision.
    pub fn stack_bytes(&self) -> usize {
        self.stacking.layout.slots() * size_of::<Singles>()
    }

    fn sweeps<P: Pack>(&self, flow: usize) -> &Pair<Sweeps<P>> {
        let (layout, operators) = (&self.stacking.layout, &self.operators[flow]);
        P::shared(&self.stacking).sweeps[flow].get_or_init(|| Pair {
            x: Sweeps::new(layout, layout::Way::East, &operators.x.factors),
            y: Sweeps::new(layout, layout::Way::North, &operators.y.factors),
        })
    }
}
