//! How tags move in each cell. Movement models and likelihoods meet here, and nowhere else.

use std::collections::BTreeMap;
use std::mem::take;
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

/// Movement by cell; or a change in it, or a gradient with respect to it.
#[derive(Clone, Debug, PartialEq)]
pub enum Flow {
    /// u, v and D.
    Velocities([Vec<f64>; 3]),
    /// u, v, D to the east and west, and D to the north and south.
    Anisotropic([Vec<f64>; 4]),
    /// Kleiber and Hampton's form, in which a model sets each face itself.
    Transfers {
        /// The diffusivities with which tags leave a cell to the east, west, north and south.
        rates: [Vec<f64>; 4],
        /// The u, v and D that the rates amount to. A change or a gradient leaves them at zero.
        equivalent: [Vec<f64>; 3],
    },
}

impl Flow {
    /// The same u, v and D in each of so many cells.
    pub fn uniform(cells: usize, values: [f64; 3]) -> Self {
        Self::Velocities(values.map(|value| vec![value; cells]))
    }

    pub fn zero(cells: usize) -> Self {
        Self::uniform(cells, [0.0; 3])
    }

    /// A change in transfers, or a gradient with respect to them.
    pub fn of_rates(rates: [Vec<f64>; 4]) -> Self {
        Self::Transfers { equivalent: Component::ALL.map(|_| vec![0.0; rates[0].len()]), rates }
    }

    /// The values that move the tags.
    pub fn channels(&self) -> &[Vec<f64>] {
        match self {
            Self::Velocities(three) => three,
            Self::Anisotropic(four) | Self::Transfers { rates: four, .. } => four,
        }
    }

    pub fn channels_mut(&mut self) -> &mut [Vec<f64>] {
        match self {
            Self::Velocities(three) => three,
            Self::Anisotropic(four) | Self::Transfers { rates: four, .. } => four,
        }
    }

    /// The two channels that set the rates to the east and west, or else to the north and south.
    pub fn channels_along(&self, velocity: Component) -> [usize; 2] {
        match (self, velocity == Component::V) {
            (Self::Velocities(_) | Self::Anisotropic(_), false) => [0, 2],
            (Self::Velocities(_), true) => [1, 2],
            (Self::Anisotropic(_), true) => [1, 3],
            (Self::Transfers { .. }, false) => [0, 1],
            (Self::Transfers { .. }, true) => [2, 3],
        }
    }

    pub fn is_transfers(&self) -> bool {
        matches!(self, Self::Transfers { .. })
    }

    pub fn is_anisotropic(&self) -> bool {
        matches!(self, Self::Anisotropic(_))
    }

    pub fn northward_diffusion(&self) -> &[f64] {
        if let Self::Anisotropic([.., northward]) = self { northward } else { &self[Component::D] }
    }

    pub fn set_northward_diffusion(&mut self, northward: Vec<f64>) {
        let [u, v, d] = Component::ALL.map(|part| take(&mut self.parts_mut()[part as usize]));
        *self = Self::Anisotropic([u, v, d, northward]);
    }

    /// Removes the D to the north and south, which leaves one D for both directions.
    pub fn take_northward_diffusion(&mut self) -> Option<Vec<f64>> {
        let Self::Anisotropic(four) = self else { return None };
        let [u, v, d, northward] = take(four);
        *self = Self::Velocities([u, v, d]);
        Some(northward)
    }

    /// Adds another flow with the same channels.
    pub fn add(&mut self, other: &Self) {
        for (sums, values) in self.channels_mut().iter_mut().zip(other.channels()) {
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
        }
    }

    /// Adds this to the sum that has its index, or starts that sum.
    pub fn add_to(self, sums: &mut BTreeMap<usize, Self>, index: usize) {
        sums.entry(index).and_modify(|sum| sum.add(&self)).or_insert(self);
    }

    /// The fields that start with u, v and D: the channels, or what transfers amount to.
    fn parts_mut(&mut self) -> &mut [Vec<f64>] {
        match self {
            Self::Velocities(three) | Self::Transfers { equivalent: three, .. } => three,
            Self::Anisotropic(four) => four,
        }
    }
}

impl Index<Component> for Flow {
    type Output = [f64];

    fn index(&self, component: Component) -> &[f64] {
        let parts = if let Self::Transfers { equivalent, .. } = self { equivalent } else { self.channels() };
        &parts[component as usize]
    }
}

impl IndexMut<Component> for Flow {
    fn index_mut(&mut self, component: Component) -> &mut [f64] {
        &mut self.parts_mut()[component as usize]
    }
}
