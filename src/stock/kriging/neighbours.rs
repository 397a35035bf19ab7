//! The nearest of many points, by a k-d tree.
//! In four dimensions rstar's general search took three times as long as the kriging itself.

use std::collections::BinaryHeap;

use crate::base::statistics::ends;

const LEAF: usize = 16;

type TreePoint = [f64; 4];

/// A k-d tree in one list: the middle node of each run divides it into two shorter runs, down to `LEAF` nodes.
#[derive(Default)]
pub struct Tree(Vec<TreeNode>);

struct TreeNode {
    point: TreePoint,
    index: u32,
    /// The axis along which this node divides its run.
    axis: u8,
}

fn divide(nodes: &mut [TreeNode]) {
    if nodes.len() > LEAF {
        let span = |axis: &usize| {
            let [least, most] = ends(nodes.iter().map(|node| node.point[*axis]));
            most - least
        };
        let axis = (0..4).max_by(|a, b| span(a).total_cmp(&span(b))).unwrap_or(0);
        let (before, middle, after) =
            nodes.select_nth_unstable_by(nodes.len() / 2, |a, b| a.point[axis].total_cmp(&b.point[axis]));
        middle.axis = axis as u8;
        divide(before);
        divide(after);
    }
}

struct NeighbourSearch {
    to: TreePoint,
    count: usize,
    /// The nearest points so far, keyed by the bits of their squared distances, which sort as the distances do.
    found: BinaryHeap<(u64, u32)>,
    /// The squared distance within which a point would be among the nearest.
    reach: f64,
}

impl NeighbourSearch {
    fn consider(&mut self, node: &TreeNode) {
        let [x, y, z, t]: TreePoint = std::array::from_fn(|axis| node.point[axis] - self.to[axis]);
        let squared = x * x + y * y + z * z + t * t;
        if self.found.len() < self.count {
            self.found.push((squared.to_bits(), node.index));
        } else if squared >= self.reach {
            return;
        } else if let Some(mut furthest) = self.found.peek_mut() {
            *furthest = (squared.to_bits(), node.index);
        }
        if let Some((furthest, _)) = self.found.peek().filter(|_| self.found.len() == self.count) {
            self.reach = f64::from_bits(*furthest);
        }
    }

    /// `gaps` are the squared distances to the box of these nodes, along each axis.
    fn visit(&mut self, nodes: &[TreeNode], mut gaps: TreePoint) {
        if nodes.len() <= LEAF {
            return nodes.iter().for_each(|node| self.consider(node));
        }
        let half = nodes.len() / 2;
        let (before, middle, after) = (&nodes[..half], &nodes[half], &nodes[half + 1..]);
        let axis = usize::from(middle.axis);
        let beyond = self.to[axis] - middle.point[axis];
        let (near, far) = if beyond < 0.0 { (before, after) } else { (after, before) };
        self.visit(near, gaps);
        gaps[axis] = beyond * beyond;
        if gaps.iter().sum::<f64>() < self.reach {
            self.consider(middle);
            self.visit(far, gaps);
        }
    }
}

impl Tree {
    pub fn new(points: impl Iterator<Item = TreePoint>) -> Self {
        let mut nodes: Vec<TreeNode> =
            points.zip(0..).map(|(point, index)| TreeNode { point, index, axis: 0 }).collect();
        divide(&mut nodes);
        Self(nodes)
    }

    /// The squared distances and the indices of up to `count` points, the nearest first.
    pub fn nearest(&self, to: TreePoint, count: usize) -> impl Iterator<Item = (f64, usize)> + use<> {
        let mut search = NeighbourSearch { to, count, found: BinaryHeap::with_capacity(count), reach: f64::INFINITY };
        search.visit(&self.0, [0.0; 4]);
        search.found.into_sorted_vec().into_iter().map(|(squared, index)| (f64::from_bits(squared), index as usize))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::base::seeded(40))]

        /// Whole coordinates make many ties.
        #[test]
        fn the_tree_finds_what_a_sort_does(points in prop::collection::vec(prop::array::uniform4(0..6u8), 1..300), to in prop::array::uniform4(-1.0..7.0), count in 1..40usize) {
            let points = || points.iter().map(|point| point.map(f64::from));
            let all = crate::base::statistics::sorted(points().map(|point| (0..4).map(|i| (point[i] - to[i]) * (point[i] - to[i])).sum()));
            prop_assert!(Tree::new(points()).nearest(to, count).map(|(squared, _)| squared).eq(all.into_iter().take(count)));
        }
    }
}
