//! The probability of each node, and of reaching it.

use super::{Diagram, Levelled, target};
use crate::chance::{Chance, Probabilities};
use crate::wide::Number;

/// The chance of every node's function.
pub(crate) fn node_chances(diagram: &Diagram, inputs: &Probabilities) -> Vec<Chance> {
    node_chances_in(diagram, inputs)
}

pub(crate) fn node_chances_in<N: Number>(
    diagram: &impl Levelled,
    inputs: &Probabilities,
) -> Vec<Chance<N>> {
    crate::memory::ensure(diagram.size(), 6 * size_of::<N>());
    let mut chances = Vec::with_capacity(diagram.size());
    chances.push(Chance::certain());
    for (level, &variable) in diagram.order().iter().enumerate().rev() {
        let input = inputs.chance(variable).convert();
        for node in diagram.level(level).map(|index| diagram.node(index)) {
            chances.push(input.select(Chance::at(&chances, node.low), chances[target(node.high)]));
        }
    }
    chances
}

/// The probability of entering each node from a root or from one of the top `levels` levels, summed
/// over the roots.
pub(crate) fn node_reach(diagram: &Diagram, inputs: &Probabilities, levels: usize) -> Vec<f64> {
    let mut reach = vec![0.0; diagram.size()];
    for &root in &diagram.roots {
        reach[target(root)] += 1.0;
    }
    for (level, &variable) in diagram.order()[..levels].iter().enumerate() {
        let input = inputs.chance(variable);
        for index in diagram.level(level) {
            let node = diagram.nodes[index];
            let here = reach[index];
            reach[target(node.low)] += here * input.zero;
            reach[target(node.high)] += here * input.one;
        }
    }
    reach
}
