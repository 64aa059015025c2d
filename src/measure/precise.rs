//! Conditional probabilities without any subtraction, for when they are zero or tiny.
//!
//! Every path from the root either passes a node of x or skips x's level on some edge. Summing both
//! kinds involves only non-negative terms, at the price of a logarithmic factor for the skips.

use super::sweeps::Flow;
use super::{Chance, Probabilities};
use crate::diagram::{Levelled, target};
use crate::wide::Number;

/// The root's chance given x = 0 and x = 1, for the variable x of each of `levels`. These ascend,
/// and are in the root's support.
pub(super) fn cofactor_chances<N: Number>(
    flow: &mut Flow<Chance<N>, impl Levelled>,
    inputs: &Probabilities,
    chances: &[Chance<N>],
    root: usize,
    levels: &[u32],
) -> Vec<[Chance<N>; 2]> {
    let diagram = flow.diagram;
    let mut through = vec![[Chance::default(); 2]; levels.len()];
    let mut skipping = RangeSums(vec![Chance::default(); 2 * levels.len()]);
    let mut passed = 0;
    let visit = |index: usize, reach: Chance<N>| {
        let node = diagram.node(index);
        while levels.get(passed).is_some_and(|&level| level <= node.level) {
            passed += 1;
        }
        let outcome = |edge| {
            let child = Chance::at(chances, edge);
            reach.select(child.inverted_if(true), child)
        };
        for (side, edge) in [node.low, node.high].into_iter().enumerate() {
            if levels[..passed].last() == Some(&node.level) {
                through[passed - 1][side] = through[passed - 1][side].plus(outcome(edge));
            }
            let is_above_child = |&level: &u32| level < diagram.node(target(edge)).level;
            if levels.get(passed).is_some_and(is_above_child) {
                let input = inputs.chance(diagram.variable_of(&node));
                let amount = outcome(edge).scaled([input.zero, input.one][side].into());
                skipping.add(passed, levels.partition_point(is_above_child), amount);
            }
        }
        N::default()
    };
    flow.run(inputs, root, visit, |_, _| {});
    let add_skips =
        |(rank, through): (usize, [Chance<N>; 2])| through.map(|part| part.plus(skipping.at(rank)));
    through.into_iter().enumerate().map(add_skips).collect()
}

/// A segment tree that adds to ranges and reads single positions.
struct RangeSums<N>(Vec<Chance<N>>);

impl<N: Number> RangeSums<N> {
    fn add(&mut self, start: usize, end: usize, amount: Chance<N>) {
        let leaves = self.0.len() / 2;
        let mut start = start + leaves;
        let mut end = end + leaves;
        while start < end {
            if start % 2 == 1 {
                self.0[start] = self.0[start].plus(amount);
            }
            if end % 2 == 1 {
                self.0[end - 1] = self.0[end - 1].plus(amount);
            }
            (start, end) = (start.div_ceil(2), end / 2);
        }
    }

    fn at(&self, position: usize) -> Chance<N> {
        let ancestors = std::iter::successors(Some(position + self.0.len() / 2), |&entry| {
            (entry > 1).then_some(entry / 2)
        });
        ancestors.fold(Chance::default(), |sum, entry| sum.plus(self.0[entry]))
    }
}
