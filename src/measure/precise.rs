//! Conditional probabilities without any subtraction, for when they are zero or tiny.
//!
//! Every path from the root either passes a node of x or skips x's level on some edge. Summing both
//! kinds involves only non-negative terms, at the price of a logarithmic factor for the skips.

use super::{Chance, Probabilities};
use crate::diagram::{Diagram, target};

/// The root's chance given x = 0 and x = 1 for each variable x of its `cone`, which lists the inner
/// nodes top level first, each with its reach by parity.
pub(super) fn cofactor_chances(
    diagram: &Diagram,
    inputs: &Probabilities,
    chances: &[Chance],
    cone: &[(usize, Chance)],
) -> Vec<(usize, [Chance; 2])> {
    let mut levels: Vec<u32> = cone.iter().map(|&(node, _)| diagram.nodes[node].level).collect();
    levels.dedup();
    let mut through = vec![[Chance::default(); 2]; levels.len()];
    let mut skipping = RangeSums(vec![Chance::default(); 2 * levels.len()]);
    let mut rank = 0;
    for &(index, reach) in cone {
        let node = diagram.nodes[index];
        rank += usize::from(levels[rank] != node.level);
        let input = inputs.chance(diagram.variable_of(&node));
        for (side, (edge, share)) in
            [(node.low, input.zero), (node.high, input.one)].into_iter().enumerate()
        {
            let child = Chance::at(chances, edge);
            let outcome = reach.select(child.inverted_if(true), child);
            through[rank][side] = through[rank][side].plus(outcome);
            let child_level = diagram.nodes[target(edge)].level;
            if levels.get(rank + 1).is_some_and(|&next| next < child_level) {
                let end = levels.partition_point(|&level| level < child_level);
                skipping.add(rank + 1, end, outcome.scaled(share));
            }
        }
    }
    let cofactors = levels.iter().zip(through).enumerate().map(|(rank, (&level, through))| {
        let skipped = skipping.at(rank);
        (diagram.order()[level as usize], through.map(|part| part.plus(skipped)))
    });
    cofactors.collect()
}

/// A segment tree that adds to ranges and reads single positions.
struct RangeSums(Vec<Chance>);

impl RangeSums {
    fn add(&mut self, start: usize, end: usize, amount: Chance) {
        let leaves = self.0.len() / 2;
        let (mut start, mut end) = (start + leaves, end + leaves);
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

    fn at(&self, position: usize) -> Chance {
        let ancestors = std::iter::successors(Some(position + self.0.len() / 2), |&entry| {
            (entry > 1).then_some(entry / 2)
        });
        ancestors.fold(Chance::default(), |sum, entry| sum.plus(self.0[entry]))
    }
}
