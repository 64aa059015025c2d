//! The difference of two probabilities that are nearly equal.
//!
//! It is the mean of the differences of the cofactors. Where two functions agree those are exactly
//! zero, and for a monotone function all others have one sign, so no digits cancel.

use rustc_hash::FxHashMap;

use super::{Chance, Probabilities};
use crate::diagram::{Edge, Levelled, is_complemented, target};
use crate::wide::Number;

/// A difference this far below its terms is taken apart.
const CANCELLATION: f64 = 1e-5;

/// Whether `difference`, of the two `chances`, is less than `share` of them.
pub(super) fn is_below<N: Number>(share: f64, difference: N, [a, b]: [Chance<N>; 2]) -> bool {
    difference.magnitude() < (a.one + b.one).least(a.zero + b.zero) * share.into()
}

pub(super) struct Differences<'a, N, D> {
    diagram: &'a D,
    inputs: &'a Probabilities,
    known: FxHashMap<[Edge; 2], N>,
}

impl<'a, N: Number, D: Levelled> Differences<'a, N, D> {
    pub fn new(diagram: &'a D, inputs: &'a Probabilities) -> Self {
        Self { diagram, inputs, known: FxHashMap::default() }
    }

    /// p(`a`) − p(`b`), given the `chances` of all nodes.
    pub fn between(&mut self, chances: &[Chance<N>], a: Edge, b: Edge) -> N {
        let both = [a, b].map(|edge| Chance::at(chances, edge));
        let plain = both[0].excess_over(both[1]);
        if a == b || !is_below(CANCELLATION, plain, both) {
            return plain;
        }
        let key = [a ^ (a & 1), b ^ (a & 1)];
        if let Some(known) = self.known.get(&key) {
            return known.negated_if(is_complemented(a));
        }
        // Exact ties could otherwise take time and memory quadratic in the nodes.
        if self.known.len() > 2 * self.diagram.size() + 1_000_000 {
            return plain;
        } else if self.known.len() == self.known.capacity() {
            crate::memory::ensure(self.known.len(), 80);
        }
        let nodes = key.map(|edge| self.diagram.node(target(edge)));
        let top = nodes[0].level.min(nodes[1].level);
        let [firsts, seconds] = [0, 1].map(|side| match (nodes[side], key[side]) {
            (node, edge) if node.level == top => [node.low ^ (edge & 1), node.high ^ (edge & 1)],
            (_, edge) => [edge; 2],
        });
        let [low, high] = [0, 1].map(|side| {
            stacker::maybe_grow(32 << 10, 4 << 20, || {
                self.between(chances, firsts[side], seconds[side])
            })
        });
        let input = self.inputs.chance(self.diagram.order()[top as usize]).convert::<N>();
        let difference = input.zero * low + input.one * high;
        self.known.insert(key, difference);
        difference.negated_if(is_complemented(a))
    }
}
