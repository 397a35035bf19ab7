//! Between a saved [`Arrangement`] and the tree that `egui_tiles` lets the user change.

use eframe::egui::Id;
use egui_tiles::{Container, Linear, LinearDir, Tabs, TileId, Tiles, Tree};

use crate::project::{Arrangement, Tile};

/// A part's id follows from the tiles that it holds, so a drag goes on from frame to frame as the tree is tidied.
pub fn tree_of(id: Id, arrangement: &Arrangement) -> Tree<Tile> {
    let mut tiles = Tiles::default();
    let root = insert(&mut tiles, arrangement);
    Tree::new(id, root, tiles)
}

fn insert(tiles: &mut Tiles<Tile>, arrangement: &Arrangement) -> TileId {
    let part = match arrangement {
        Arrangement::Tile(tile) => egui_tiles::Tile::Pane(*tile),
        Arrangement::Row(parts) | Arrangement::Column(parts) => {
            let direction =
                if let Arrangement::Row(_) = arrangement { LinearDir::Horizontal } else { LinearDir::Vertical };
            let mut linear = Linear::new(direction, vec![]);
            // A tile that is dropped in takes a share of 1, which should be about as much as each of the others has.
            let mean = parts.iter().map(|(share, _)| share).sum::<f32>() / parts.len() as f32;
            for (share, part) in parts {
                let child = insert(tiles, part);
                linear.add_child(child);
                linear.shares.set_share(child, share / mean);
            }
            egui_tiles::Tile::Container(linear.into())
        }
        Arrangement::Tabs { shown, tabs } => {
            let children: Vec<TileId> = tabs.iter().map(|tab| insert(tiles, tab)).collect();
            egui_tiles::Tile::Container(Tabs { active: children.get(*shown).copied(), children }.into())
        }
    };
    let id = TileId::from_u64(Id::unique(arrangement.tiles()).value());
    tiles.insert(id, part);
    id
}

pub fn arrangement_of(tiles: &Tiles<Tile>, id: TileId) -> Option<Arrangement> {
    Some(match tiles.get(id)? {
        egui_tiles::Tile::Pane(tile) => Arrangement::Tile(*tile),
        egui_tiles::Tile::Container(Container::Linear(linear)) => {
            let part = |&child: &TileId| {
                Some(((linear.shares[child].max(0.01) * 1e4).round() / 1e4, arrangement_of(tiles, child)?))
            };
            let wrap = if linear.dir == LinearDir::Horizontal { Arrangement::Row } else { Arrangement::Column };
            wrap(linear.children.iter().filter_map(part).collect())
        }
        egui_tiles::Tile::Container(container) => {
            let shown = container
                .children()
                .position(|&child| matches!(container, Container::Tabs(tabs) if tabs.is_active(child)));
            let tabs = container.children().filter_map(|&child| arrangement_of(tiles, child)).collect();
            Arrangement::Tabs { shown: shown.unwrap_or(0), tabs }
        }
    })
}
