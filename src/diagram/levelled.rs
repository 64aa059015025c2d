//! What a traversal needs of a BDD, wherever its nodes are stored.

use std::ops::Range;

use super::{Diagram, Edge, Node};

/// A shared BDD whose nodes are numbered level by level: the constant, then from the bottom up.
pub(crate) trait Levelled {
    /// The number of nodes, the constant included.
    fn size(&self) -> usize;

    fn node(&self, index: usize) -> Node;

    /// The numbers of the nodes on `level`.
    fn level(&self, level: usize) -> Range<usize>;

    /// The variables, top first.
    fn order(&self) -> &[usize];

    fn roots(&self) -> &[Edge];

    /// Every node but the constant, children before their parents.
    fn inner_nodes(&self) -> impl Iterator<Item = Node> {
        (1..self.size()).map(|index| self.node(index))
    }

    fn variable_of(&self, node: &Node) -> usize {
        self.order()[node.level as usize]
    }
}

impl Diagram {
    pub(crate) fn copy_of(source: &impl Levelled) -> Self {
        crate::memory::ensure(source.size(), size_of::<Node>());
        let nodes = (0..source.size()).map(|index| source.node(index)).collect();
        Self::from_sorted_nodes(nodes, source.roots().to_vec(), source.order().to_vec())
    }
}

impl Levelled for Diagram {
    fn size(&self) -> usize {
        self.size()
    }

    #[inline(always)]
    fn node(&self, index: usize) -> Node {
        self.nodes[index]
    }

    fn level(&self, level: usize) -> Range<usize> {
        self.level(level)
    }

    fn order(&self) -> &[usize] {
        self.order()
    }

    fn roots(&self) -> &[Edge] {
        &self.roots
    }
}
