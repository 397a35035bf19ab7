//! What a stepping scheme is given for one month, and what it must do with it.
//!
//! Fields rest in the north-south layout, `y`, and are transposed to `x` for the east-west solves.

use super::axis::Axis;
use super::operator::Operator;
use super::scheme::Decay;
use super::sheet::{Sheet, Slot};
use super::tridiagonal::{Factors, Tridiagonal};

/// One of something for each direction.
pub struct Pair<T> {
    pub x: T,
    pub y: T,
}

impl<T> Pair<T> {
    pub fn map<U>(&self, f: impl Fn(&T) -> U) -> Pair<U> {
        Pair { x: f(&self.x), y: f(&self.y) }
    }
}

/// A month's rates. Its sites are the cells that are fished in it.
pub struct Conditions<'a> {
    /// The length of a sub-step, in months.
    pub h: f64,
    pub operators: &'a Pair<Operator>,
    pub sites: &'a [Pair<Slot>],
    /// At each site.
    pub decay: &'a [Decay],
    /// Everywhere else.
    pub unfished: Decay,
    /// How much the tags just after moving count towards what a site sees: 1 or 0.
    pub moved: f64,
}

/// What the forward pass leaves for the other two.
pub struct Trace {
    /// The tags at the start, releases included.
    pub start: Sheet,
    /// The result of each sub-step's two solves.
    pub solves: Vec<Pair<Sheet>>,
}

impl Trace {
    /// The start, or the result of the north-south solve before sub-step `k`.
    pub fn before(&self, k: usize) -> &Sheet {
        k.checked_sub(1).map_or(&self.start, |previous| &self.solves[previous].y)
    }
}

/// The field being stepped, and room to work.
pub struct Work {
    /// Tags going forwards, their gradient going backwards, or their change to first order.
    pub field: Sheet,
    pub first: Pair<Sheet>,
    pub second: Pair<Sheet>,
    /// The east-west factors of a month, where they depend on its mortality.
    pub factors: Factors,
}

impl Work {
    pub fn new(axes: &Pair<Axis>) -> Self {
        let sheets = || axes.map(|axis| Sheet::zero(axis.shape));
        Self {
            field: Sheet::zero(axes.y.shape),
            first: sheets(),
            second: sheets(),
            factors: Factors::zero(axes.x.shape),
        }
    }
}

/// Where the backward pass adds its gradients.
pub struct Gradients<'a> {
    pub matrices: &'a mut Pair<Tridiagonal>,
    pub natural: &'a mut f64,
    /// By site.
    pub fishing: &'a mut [f64],
}

/// A small change in a month's rates.
pub struct Change<'a> {
    pub matrices: Option<&'a Pair<Tridiagonal>>,
    pub natural: f64,
    /// By site.
    pub fishing: &'a [f64],
}

/// A scheme's month. `seen` holds, by site, the blend of tags that fishing acts on.
pub trait Stepper: Sync {
    /// What multiplies L in each implicit solve.
    fn implicit_step(&self, h: f64) -> f64;

    fn forward(&self, month: &Conditions, trace: &mut Trace, work: &mut Work, seen: &mut [f64]);

    /// The transpose of [`Self::tangent`].
    fn backward(&self, month: &Conditions, trace: &Trace, work: &mut Work, by_seen: &[f64], gradients: Gradients);

    /// The derivative of [`Self::forward`] in the direction of `change`.
    fn tangent(&self, month: &Conditions, trace: &Trace, work: &mut Work, change: Change, seen: &mut [f64]);
}
