//! How tags move in each cell. Movement models and likelihoods meet here, and nowhere else.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Component {
    /// Eastward advection, in nautical miles a day.
    U,
    /// Northward advection, in nautical miles a day.
    V,
    /// Diffusion, in square nautical miles a month.
    D,
}

impl Component {
    pub const ALL: [Self; 3] = [Self::U, Self::V, Self::D];
}

/// u, v and D by cell; or a change in them, or a gradient with respect to them.
#[derive(Clone, Debug, PartialEq)]
pub struct Flow([Vec<f64>; 3]);

impl Flow {
    /// The same u, v and D in each of so many cells.
    pub fn uniform(cells: usize, values: [f64; 3]) -> Self {
        Self(values.map(|value| vec![value; cells]))
    }

    pub fn zero(cells: usize) -> Self {
        Self::uniform(cells, [0.0; 3])
    }
}

impl Index<Component> for Flow {
    type Output = [f64];

    fn index(&self, component: Component) -> &[f64] {
        &self.0[component as usize]
    }
}

impl IndexMut<Component> for Flow {
    fn index_mut(&mut self, component: Component) -> &mut [f64] {
        &mut self.0[component as usize]
    }
}
