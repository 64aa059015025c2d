//! Dropping unwanted nodes, and copying between an arena and flat diagrams.

use super::{Arena, Node};
use crate::diagram::{self, Diagram, Edge, ONE, inverse, renumbered, target};

impl Arena {
    /// Keeps only the nodes under `roots`, and renumbers those edges. All others become invalid.
    pub fn collect(&mut self, roots: &mut [Edge]) {
        crate::memory::ensure(self.nodes.len(), 4);
        let mut numbers = vec![0; self.nodes.len()];
        roots.iter().for_each(|&root| numbers[target(root)] = 1);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            let is_wanted = numbers[index];
            numbers[target(node.low)] |= is_wanted;
            numbers[target(node.high)] |= is_wanted;
        }
        numbers[0] = 0;
        let mut kept = 1;
        for index in 1..self.nodes.len() {
            let node = self.nodes[index];
            let is_wanted = numbers[index];
            let low = renumbered(node.low, &numbers);
            let high = renumbered(node.high, &numbers);
            (self.nodes[kept], numbers[index]) = (Node { low, high, ..node }, kept as u32);
            kept += is_wanted as usize;
        }
        self.nodes.truncate(kept);
        roots.iter_mut().for_each(|root| *root = renumbered(*root, &numbers));
        self.rehash(self.buckets.len());
        self.cache.fill([ONE; 4]);
    }

    /// A flat copy. The arena must hold only the nodes of `roots`, as it does after a collection.
    pub fn to_diagram(&self, roots: &[Edge]) -> Diagram {
        let plain = |&Node { low, high, level, .. }| diagram::Node { low, high, level };
        crate::memory::ensure(self.nodes.len(), 12);
        let nodes: Vec<_> = self.nodes.iter().map(plain).collect();
        Diagram::from_nodes(&nodes, roots, self.order.clone())
    }

    /// Takes the nodes and the order of `diagram`, whose roots are then edges of this arena.
    pub fn load(&mut self, diagram: &Diagram) {
        let linked = |&diagram::Node { low, high, level }| Node { low, high, level, next: 0 };
        crate::memory::ensure(diagram.size(), 128);
        self.nodes = diagram.nodes.iter().map(linked).collect();
        (self.order, self.levels) = (diagram.order().to_vec(), inverse(diagram.order()));
        let buckets = (4 * self.nodes.len()).next_power_of_two().max(super::FIRST_BUCKETS);
        self.rehash(buckets);
        self.cache = vec![[ONE; 4]; self.max_cache.min(buckets / 2)];
    }
}
