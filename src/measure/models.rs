//! Exact counts of satisfying assignments.

use std::fmt;

use num_bigint::BigUint;

use crate::diagram::{Diagram, Edge, Levelled, is_complemented, target};

/// A number of assignments. `{}` prints all its decimal digits.
#[derive(Clone, Debug)]
pub struct Models {
    /// The number is this times two to the power of `shift`.
    factor: BigUint,
    shift: usize,
}

impl Models {
    /// Those of `variables` under which a function holds that has `count` among `among` of them.
    pub(crate) fn new(count: impl Into<BigUint>, among: usize, variables: usize) -> Self {
        Self { factor: count.into(), shift: variables - among }
    }

    pub(crate) fn times(self, factor: &BigUint) -> Self {
        Self { factor: self.factor * factor, ..self }
    }
}

impl fmt::Display for Models {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (&self.factor << self.shift).fmt(f)
    }
}

/// The assignments of all the diagram's variables under which each root is 1.
pub fn count_models(diagram: &Diagram) -> Vec<Models> {
    count_models_over(diagram, diagram.order().len())
}

/// The same over `variables`, of which the diagram's are some.
pub(crate) fn count_models_over(diagram: &impl Levelled, variables: usize) -> Vec<Models> {
    crate::memory::ensure(diagram.size(), 48);
    let mut parents = vec![0_u32; diagram.size()];
    let children = diagram.inner_nodes().flat_map(|node| [node.low, node.high]);
    children.chain(diagram.roots().iter().copied()).for_each(|edge| parents[target(edge)] += 1);
    // A node counts over as many variables as its longest path has, and is dropped after its last use.
    let mut counts = vec![BigUint::from(1_u8)];
    let mut heights = vec![0_usize];
    let mut take = |counts: &mut [BigUint], heights: &[usize], edge: Edge| {
        let node = target(edge);
        parents[node] -= 1;
        let count = if parents[node] == 0 {
            std::mem::take(&mut counts[node])
        } else {
            counts[node].clone()
        };
        if is_complemented(edge) { (BigUint::from(1_u8) << heights[node]) - count } else { count }
    };
    for node in diagram.inner_nodes() {
        let below = heights[target(node.low)].max(heights[target(node.high)]);
        if counts.len().is_multiple_of(4096) {
            crate::memory::ensure(4096, 32 + below / 8);
        }
        let [low, high] = [node.low, node.high]
            .map(|edge| take(&mut counts, &heights, edge) << (below - heights[target(edge)]));
        counts.push(low + high);
        heights.push(below + 1);
    }
    let of_root = |&root: &Edge| {
        Models::new(take(&mut counts, &heights, root), heights[target(root)], variables)
    };
    diagram.roots().iter().map(of_root).collect()
}
