//! A shared BDD as flat arrays sorted by level.

mod levelled;
mod split;
mod weights;

use std::ops::Range;

pub(crate) use levelled::Levelled;
pub(crate) use split::Part;
pub(crate) use weights::{node_chances, node_chances_in, node_reach};

/// A node's number times two, plus one if the edge complements it.
pub(crate) type Edge = u32;

/// The edge to the only constant, node 0.
pub(crate) const ONE: Edge = 0;

pub(crate) const CONSTANT_LEVEL: u32 = u32::MAX;

pub(crate) const fn target(edge: Edge) -> usize {
    (edge >> 1) as usize
}

pub(crate) const fn is_complemented(edge: Edge) -> bool {
    edge & 1 == 1
}

/// `edge` after each node `n` has been given the number `numbers[n]`.
pub(crate) fn renumbered(edge: Edge, numbers: &[u32]) -> Edge {
    (numbers[target(edge)] << 1) | (edge & 1)
}

/// The position of each item of a permutation.
pub(crate) fn inverse(permutation: &[usize]) -> Vec<usize> {
    let mut positions = vec![0; permutation.len()];
    for (position, &item) in permutation.iter().enumerate() {
        positions[item] = position;
    }
    positions
}

/// Fails unless `order` is a permutation of `count` variables.
pub(crate) fn check_order(order: &[usize], count: usize) -> crate::Result<()> {
    let mut seen = vec![false; count];
    let is_first_use = |&variable: &usize| {
        seen.get_mut(variable).is_some_and(|seen| !std::mem::replace(seen, true))
    };
    let is_valid = order.len() == count && order.iter().all(is_first_use);
    is_valid
        .then_some(())
        .ok_or_else(|| crate::Error::usage("an order must list every variable once"))
}

/// `order`, then those of `count` variables that it lacks.
pub(crate) fn completed(mut order: Vec<usize>, count: usize) -> Vec<usize> {
    let mut is_missing = vec![true; count];
    order.iter().for_each(|&variable| is_missing[variable] = false);
    order.extend((0..count).filter(|&variable| is_missing[variable]));
    order
}

/// As in CUDD, `high` is never complemented.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Node {
    pub low: Edge,
    pub high: Edge,
    pub level: u32,
}

impl Node {
    pub const CONSTANT: Self = Self { low: ONE, high: ONE, level: CONSTANT_LEVEL };
}

/// An immutable copy of a shared BDD with complement edges, independent of any manager.
///
/// Two are equal if they hold the same functions in the same order.
#[derive(Clone, Debug, Eq)]
pub struct Diagram {
    /// The constant, then the levels from the bottom up, so children precede their parents.
    pub(crate) nodes: Vec<Node>,
    /// One past the last node of each level, and a final 1 for the constant.
    level_ends: Vec<usize>,
    pub(crate) roots: Vec<Edge>,
    order: Vec<usize>,
}

impl PartialEq for Diagram {
    fn eq(&self, other: &Self) -> bool {
        // Within a level, nodes stand in the order in which they were made.
        let mut twins = vec![None; self.size()];
        let pair = |twins: &mut [Option<usize>], a: Edge, b: Edge| {
            is_complemented(a) == is_complemented(b)
                && *twins[target(a)].get_or_insert(target(b)) == target(b)
        };
        (&self.order, &self.level_ends, self.roots.len())
            == (&other.order, &other.level_ends, other.roots.len())
            && self.roots.iter().zip(&other.roots).all(|(&a, &b)| pair(&mut twins, a, b))
            && self.nodes.iter().enumerate().rev().all(|(index, node)| {
                let twin = other.nodes[twins[index].unwrap_or(0)];
                node.level == twin.level
                    && pair(&mut twins, node.low, twin.low)
                    && pair(&mut twins, node.high, twin.high)
            })
    }
}

impl Diagram {
    /// Sorts `nodes`, of which the first is the constant and all others are reachable.
    pub(crate) fn from_nodes(nodes: &[Node], roots: &[Edge], order: Vec<usize>) -> Self {
        crate::memory::ensure(nodes.len(), 32);
        let level_ends = level_ends(nodes.iter().map(|node| node.level), order.len());
        let mut next = level_ends[1..].to_vec();
        let mut numbers = vec![0; nodes.len()];
        for (number, node) in numbers.iter_mut().zip(nodes).skip(1) {
            *number = next[node.level as usize] as u32;
            next[node.level as usize] += 1;
        }
        let mut sorted = vec![Node::CONSTANT; nodes.len()];
        for (&number, node) in numbers.iter().zip(nodes) {
            let low = renumbered(node.low, &numbers);
            let high = renumbered(node.high, &numbers);
            sorted[number as usize] = Node { low, high, level: node.level };
        }
        let roots = roots.iter().map(|&root| renumbered(root, &numbers)).collect();
        Self { nodes: sorted, level_ends, roots, order }
    }

    /// The same for nodes that another package made, which are checked to be ordered and reduced.
    pub(crate) fn from_foreign_nodes(
        nodes: &[Node],
        roots: &[Edge],
        order: Vec<usize>,
    ) -> crate::Result<Self> {
        let is_sound = |node: &Node| {
            let is_below =
                |edge| nodes.get(target(edge)).is_some_and(|child| child.level > node.level);
            (node.level as usize) < order.len()
                && (is_below(node.low) && is_below(node.high))
                && (node.low != node.high && !is_complemented(node.high))
        };
        if !nodes[1..].iter().all(is_sound) || roots.iter().any(|&root| target(root) >= nodes.len())
        {
            return Err(crate::Error::usage("the roots are no BDDs in the manager's order"));
        }
        Ok(Self::from_nodes(nodes, roots, order))
    }

    /// Takes `nodes` that are already in this type's order.
    pub(crate) fn from_sorted_nodes(nodes: Vec<Node>, roots: Vec<Edge>, order: Vec<usize>) -> Self {
        let level_ends = level_ends(nodes.iter().map(|node| node.level), order.len());
        Self { nodes, level_ends, roots, order }
    }

    /// The number of nodes, the constant included, as `Cudd_SharingSize` counts them.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The number of functions.
    pub fn root_count(&self) -> usize {
        self.roots.len()
    }

    /// The variables, top first.
    pub fn order(&self) -> &[usize] {
        &self.order
    }

    /// The number of nodes on each level, top first.
    pub fn widths(&self) -> Vec<usize> {
        (0..self.order.len()).map(|level| self.level(level).len()).collect()
    }

    /// The value of every root, given the value of every variable.
    ///
    /// # Panics
    /// If there are fewer values than variables.
    pub fn evaluate(&self, variables: &[bool]) -> Vec<bool> {
        let value = |mut edge: Edge| {
            while target(edge) != 0 {
                let node = self.nodes[target(edge)];
                let child = if variables[self.variable_of(&node)] { node.high } else { node.low };
                edge = child ^ (edge & 1);
            }
            edge == ONE
        };
        self.roots.iter().map(|&root| value(root)).collect()
    }

    /// Fails unless this can be the diagram of a circuit with so many variables and roots.
    pub(crate) fn check_fits(&self, variables: usize, roots: usize) -> crate::Result<()> {
        let fits = (self.order.len(), self.roots.len()) == (variables, roots);
        fits.then_some(())
            .ok_or_else(|| crate::Error::usage("the diagram is not that of the circuit's roots"))
    }

    /// For each node, whether its first parent from the top wants its inverse. If each node stands for
    /// that function, an inverter is needed only where a node serves both.
    pub(crate) fn polarities(&self) -> Vec<bool> {
        let mut wanted = vec![None; self.size()];
        for &root in &self.roots {
            wanted[target(root)].get_or_insert(is_complemented(root));
        }
        for (index, node) in self.nodes.iter().enumerate().skip(1).rev() {
            let invert = wanted[index] == Some(true);
            for child in [node.low, node.high] {
                wanted[target(child)].get_or_insert(is_complemented(child) != invert);
            }
        }
        wanted.into_iter().map(|invert| invert == Some(true)).collect()
    }

    /// The numbers of the nodes on `level`.
    pub(crate) fn level(&self, level: usize) -> Range<usize> {
        self.level_ends[level + 1]..self.level_ends[level]
    }

    pub(crate) fn variable_of(&self, node: &Node) -> usize {
        self.order[node.level as usize]
    }
}

/// One past the last number of each level, given the level of each node, the constant first.
pub(crate) fn level_ends(of_nodes: impl Iterator<Item = u32>, levels: usize) -> Vec<usize> {
    let mut ends = vec![0; levels + 1];
    ends[levels] = 1;
    for level in of_nodes.skip(1) {
        ends[level as usize] += 1;
    }
    for level in (0..levels).rev() {
        ends[level] += ends[level + 1];
    }
    ends
}
