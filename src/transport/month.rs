//! What a stepping scheme is given for one month, and what it must do with it.
//!
//! Fields rest in the north-south layout, `y`, and are transposed to `x` for the east-west solves.

use super::arrivals::Arrivals;
use super::axis::Axis;
use super::factors::{Factors, Upcoming};
use super::operator::Operator;
use super::scheme::{Advection, Scheme};
use super::sheet::{Lanes, Sheet};
use super::sites::Sites;
use super::tridiagonal::Tridiagonal;

/// One of something for each direction.
#[derive(Clone, Default)]
pub struct Pair<T> {
    pub x: T,
    pub y: T,
}

impl<T> Pair<T> {
    pub fn map<'a, U>(&'a self, f: impl Fn(&'a T) -> U) -> Pair<U> {
        Pair { x: f(&self.x), y: f(&self.y) }
    }
}

/// A month's rates.
pub struct Conditions<'a> {
    /// The length of a sub-step, in months.
    pub h: f64,
    pub operators: &'a Pair<Operator>,
    pub natural: f64,
    pub sites: &'a Sites,
    /// F by site.
    pub fishing: &'a [f64],
    /// By fished vector: the share that escapes fishing for one sub-step, which is 1 where there is no site.
    pub escape: &'a [Lanes],
    /// How much the tags just after moving count towards what a site sees: 1 or 0.
    pub moved: f64,
    /// The tags at the start, with those that arrive then.
    pub start: &'a Sheet,
    /// The month's arrivals. A stepper puts in those that come between its sub-steps.
    pub arrivals: Arrivals<'a>,
}

/// What the forward pass leaves for its derivatives: the result of each sub-step's two solves.
pub type Trace = [Pair<Sheet>];

/// Room to work, in which nothing lasts beyond a month.
pub struct Scratch {
    pub sheets: Pair<Sheet>,
    /// A sheet in the east-west layout, for a half step.
    pub half: Sheet,
    /// A sheet in the north-south layout, for the tags with a sub-step's arrivals.
    pub joined: Sheet,
    /// The east-west factors of a month, where they depend on its mortality.
    pub factors: Option<Factors>,
    /// Two lists by fished vector.
    pub lists: [Vec<Lanes>; 2],
}

impl Scratch {
    pub fn new(axes: &Pair<Axis>) -> Self {
        let sheets = axes.map(|axis| Sheet::zero(axis.shape));
        let Pair { x: half, y: joined } = axes.map(|axis| Sheet::zero(axis.shape));
        Self { sheets, half, joined, factors: None, lists: Default::default() }
    }
}

/// A gradient with respect to one flow's operators.
pub struct OperatorGradients {
    /// With respect to -step L.
    pub matrices: Pair<Tridiagonal>,
    /// With respect to each face's Courant number, where advection is explicit.
    pub courant: Option<Pair<Sheet>>,
}

impl OperatorGradients {
    pub fn zero(axes: &Pair<Axis>, scheme: Scheme) -> Self {
        Self {
            matrices: axes.map(|axis| Tridiagonal::zero(axis.shape)),
            courant: (scheme.advection == Advection::Quickest).then(|| axes.map(|axis| Sheet::zero(axis.shape))),
        }
    }

    pub fn cleared(mut self) -> Self {
        self.matrices.x.clear();
        self.matrices.y.clear();
        self.courant.iter_mut().flat_map(|both| [&mut both.x, &mut both.y]).for_each(|sheet| sheet.fill(0.0));
        self
    }
}

/// The gradients of a month's backward pass. It is given that for `seen`, and works out the rest.
pub struct Gradients<'a> {
    /// By site.
    pub seen: &'a [f64],
    /// This and `courant` are as in [`OperatorGradients`].
    pub matrices: &'a mut Pair<Tridiagonal>,
    pub courant: Option<&'a mut Pair<Sheet>>,
    pub natural: &'a mut f64,
    /// By site.
    pub fishing: &'a mut [f64],
    /// By arrival.
    pub tags: &'a mut [f64],
    /// The sheet that the month before will need first.
    pub upcoming: Upcoming<'a>,
}

/// A scheme's month. `seen` holds, by site, the blend of tags that fishing acts on.
pub trait Stepper: Sync {
    /// What multiplies L in each implicit solve.
    fn implicit_step(&self, h: f64) -> f64;

    /// A month that is run again for its trace alone has no `end`, and nothing in `seen`.
    fn forward(
        &self,
        month: &Conditions,
        trace: &mut Trace,
        end: Option<&mut Sheet>,
        work: &mut Scratch,
        seen: &mut [f64],
    );

    /// The adjoint of [`Self::forward`]. `grad` comes with respect to the month's end, and is taken to its start.
    fn backward(&self, month: &Conditions, trace: &Trace, grad: &mut Sheet, work: &mut Scratch, out: Gradients);
}
