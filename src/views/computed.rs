//! What a view works out besides the prediction.

use std::any::{Any, TypeId};
use std::collections::BTreeMap;

use crate::base::{Monitor, Problem, Result};
use crate::model::Setup;
use crate::project::Study;

/// A result that takes time. Views that name the same type share one computation of it.
pub trait Computed: Any + Send + Sync + Sized {
    fn compute(study: &Study, monitor: Monitor) -> Result<Self>;

    /// Computes the result with no report of progress, and no way to stop.
    fn of(study: &Study) -> Result<Self> {
        Self::compute(study, Monitor::none())
    }
}

type AnyResult = Result<Box<dyn Any + Send + Sync>>;

/// A [`Computed`] type, as a value that a view's declaration can list.
pub struct Computation {
    id: TypeId,
    run: fn(&Study, Monitor) -> AnyResult,
}

pub const fn computation<T: Computed>() -> Computation {
    Computation { id: TypeId::of::<T>(), run: |study, monitor| Ok(Box::new(T::compute(study, monitor)?)) }
}

/// The outcomes of some computations, found by their types.
pub struct Results {
    /// The model that the results are of.
    pub setup: Setup,
    by_type: BTreeMap<TypeId, AnyResult>,
}

impl Results {
    pub fn new<'a>(study: &Study, wanted: impl IntoIterator<Item = &'a Computation>, monitor: Monitor) -> Self {
        let mut by_type = BTreeMap::new();
        for Computation { id, run } in wanted {
            by_type.entry(*id).or_insert_with(|| run(study, monitor));
        }
        Self { setup: study.project().setup.clone(), by_type }
    }

    /// The result of type `T`, or none if that was not among those wanted.
    pub fn get<T: Computed>(&self) -> Option<std::result::Result<&T, &Problem>> {
        self.by_type.get(&TypeId::of::<T>())?.as_ref().map(|value| value.downcast_ref()).transpose()
    }

    /// Why one of some computations has no result.
    pub fn trouble(&self, computations: &[Computation]) -> Option<&Problem> {
        computations.iter().find_map(|computation| self.by_type.get(&computation.id)?.as_ref().err())
    }
}

/// What a view says until its result has come.
pub fn not_ready() -> Problem {
    Problem::new("this is being worked out", "It will be here in a moment")
}
