//! How the user has arranged a workspace's figures.

use serde::{Deserialize, Serialize};

use super::AnyPane;
use super::stock::Topic;
use crate::base::{Problem, Result};

/// A place that has figures of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Board {
    Explore,
    Check,
    Design,
    Stock(Topic),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Tile {
    /// One of a view's figures, counted from 0. Most views have one; beside another fit, a map has three.
    Figure(AnyPane, usize),
    Table,
}

/// Tiles in rows, columns and tabs. Each part of a row or a column has a share of its length.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Arrangement {
    Tile(Tile),
    Row(Vec<(f32, Self)>),
    Column(Vec<(f32, Self)>),
    Tabs { shown: usize, tabs: Vec<Self> },
}

impl Arrangement {
    pub fn tiles(&self) -> Vec<Tile> {
        match self {
            Self::Tile(tile) => vec![*tile],
            Self::Row(parts) | Self::Column(parts) => parts.iter().flat_map(|(_, part)| part.tiles()).collect(),
            Self::Tabs { tabs, .. } => tabs.iter().flat_map(Self::tiles).collect(),
        }
    }

    /// Each tile with its width and height, in a room of this size.
    pub fn sizes(&self, [width, height]: [f32; 2]) -> Vec<(Tile, [f32; 2])> {
        let divided = |parts: &[(f32, Self)], size: &dyn Fn(f32) -> [f32; 2]| {
            let total: f32 = parts.iter().map(|(share, _)| share).sum();
            parts.iter().flat_map(|(share, part)| part.sizes(size(share / total))).collect()
        };
        match self {
            Self::Tile(tile) => vec![(*tile, [width, height])],
            Self::Row(parts) => divided(parts, &|share| [share * width, height]),
            Self::Column(parts) => divided(parts, &|share| [width, share * height]),
            Self::Tabs { tabs, .. } => tabs.iter().flat_map(|tab| tab.sizes([width, height])).collect(),
        }
    }

    /// The arrangement with each tile replaced or dropped, and with no row, column or set of tabs of a single part.
    fn rebuilt(&self, replace: &mut impl FnMut(Tile) -> Option<Self>) -> Option<Self> {
        match self {
            Self::Tile(tile) => replace(*tile),
            Self::Row(parts) | Self::Column(parts) => {
                let mut kept: Vec<_> =
                    parts.iter().filter_map(|(share, part)| Some((*share, part.rebuilt(replace)?))).collect();
                let wrap = if let Self::Row(_) = self { Self::Row } else { Self::Column };
                if kept.len() > 1 { Some(wrap(kept)) } else { kept.pop().map(|(_, part)| part) }
            }
            Self::Tabs { shown, tabs } => {
                let mut tabs: Vec<_> = tabs.iter().filter_map(|tab| tab.rebuilt(replace)).collect();
                if tabs.len() > 1 { Some(Self::Tabs { shown: (*shown).min(tabs.len() - 1), tabs }) } else { tabs.pop() }
            }
        }
    }

    /// The arrangement of just these tiles. A new one takes the place of one that has gone, or else half of the
    /// largest.
    pub fn holding(&self, tiles: &[Tile], room: [f32; 2]) -> Option<Self> {
        let known = self.tiles();
        let mut new = tiles.iter().copied().filter(|tile| !known.contains(tile));
        let mut placed = Vec::new();
        let mut arranged = self.rebuilt(&mut |tile| {
            let own = if tiles.contains(&tile) && !placed.contains(&tile) { tile } else { new.next()? };
            placed.push(own);
            Some(Self::Tile(own))
        })?;
        for tile in new {
            let area = |(_, [width, height]): &(Tile, [f32; 2])| width * height;
            let (largest, [width, height]) =
                arranged.sizes(room).into_iter().max_by(|a, b| area(a).total_cmp(&area(b)))?;
            let halves = vec![(1.0, Self::Tile(largest)), (1.0, Self::Tile(tile))];
            let split = if width > 1.8 * height { Self::Row(halves) } else { Self::Column(halves) };
            arranged =
                arranged.rebuilt(&mut |own| Some(if own == largest { split.clone() } else { Self::Tile(own) }))?;
        }
        Some(arranged)
    }

    pub(super) fn check(&self) -> Result<()> {
        match self {
            Self::Tile(_) => Ok(()),
            Self::Tabs { tabs, .. } => tabs.iter().try_for_each(Self::check),
            Self::Row(parts) | Self::Column(parts) => parts.iter().try_for_each(|(share, part)| {
                let cause = format!("a figure's share of the window cannot be {share}");
                let refusal = Problem::new(cause, "Give a number above 0, or delete `arrangements`");
                if (1e-6..1e6).contains(share) { part.check() } else { Err(refusal) }
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::project::Pane;

    fn tile(i: usize) -> Tile {
        Tile::Figure(AnyPane::Explore(Pane::NAMES[i]), 0)
    }

    proptest! {
        #![proptest_config(crate::base::seeded(64))]
        #[test]
        fn any_tiles_are_held_once_each_and_fill_the_room(wanted in proptest::collection::btree_set(0..9usize, 1..8)) {
            let leaf = |i| Arrangement::Tile(tile(i));
            let tabs = Arrangement::Tabs { shown: 1, tabs: vec![leaf(2), leaf(0)] };
            let stored = Arrangement::Row(vec![(3.0, leaf(0)), (1.0, Arrangement::Column(vec![(1.0, leaf(1)), (2.0, tabs)]))]);
            let wanted: Vec<Tile> = wanted.into_iter().map(tile).collect();
            let arranged = stored.holding(&wanted, [800.0, 600.0]).unwrap();
            let mut held = arranged.tiles();
            held.sort();
            prop_assert_eq!(held, wanted);
            let area: f32 = arranged.sizes([800.0, 600.0]).iter().map(|(_, [width, height])| width * height).sum();
            prop_assert!(area > 479_999.0);
        }
    }
}
