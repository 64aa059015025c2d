//! The paper's two ways through a diagram: up from the constant, and down from a root.

use super::{Chance, Probabilities};
use crate::diagram::{Diagram, is_complemented, target};

/// p(f = 1) of every root, from one sweep that starts at the constant.
pub fn probabilities_bottom_up(diagram: &Diagram, inputs: &Probabilities) -> Vec<f64> {
    let chances = node_chances(diagram, inputs);
    diagram.roots.iter().map(|&root| Chance::at(&chances, root).probability()).collect()
}

/// p(f = 1) of every root, as the share of a unit flow from the root that arrives at 1.
pub fn probabilities_top_down(diagram: &Diagram, inputs: &Probabilities) -> Vec<f64> {
    let mut flow = Flow::new(diagram);
    (0..diagram.root_count()).map(|root| flow.run(inputs, root, |_, _| {}).probability()).collect()
}

/// The chance of every node's function.
pub(crate) fn node_chances(diagram: &Diagram, inputs: &Probabilities) -> Vec<Chance> {
    let mut chances = Vec::with_capacity(diagram.size());
    chances.push(Chance::CERTAIN);
    for (level, &variable) in diagram.order().iter().enumerate().rev() {
        let input = inputs.chance(variable);
        for node in &diagram.nodes[diagram.level(level)] {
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
            let (node, here) = (diagram.nodes[index], reach[index]);
            reach[target(node.low)] += here * input.zero;
            reach[target(node.high)] += here * input.one;
        }
    }
    reach
}

/// Σ over the roots of H(f | the variables of the top `levels` levels).
pub(crate) fn entropy_given_top(diagram: &Diagram, inputs: &Probabilities, levels: usize) -> f64 {
    let (chances, reach) = (node_chances(diagram, inputs), node_reach(diagram, inputs, levels));
    let below =
        (diagram.nodes.iter().enumerate()).filter(|(_, node)| node.level as usize >= levels);
    below
        .map(|(index, _)| reach[index] * chances[index].entropy())
        .fold(0.0, |sum, term| sum + term)
}

/// Sends a unit of probability down from one root at a time, touching only that root's cone.
pub(super) struct Flow<'a> {
    diagram: &'a Diagram,
    /// What has reached each node over an even (`one`) and an odd (`zero`) number of complements.
    reach: Vec<Chance>,
    /// A bit for each node that has been reached and not yet passed on.
    waiting: Vec<u64>,
}

impl<'a> Flow<'a> {
    pub fn new(diagram: &'a Diagram) -> Self {
        let size = diagram.size();
        Self { diagram, reach: vec![Chance::default(); size], waiting: vec![0; size.div_ceil(64)] }
    }

    /// Calls `visit` with each inner node of the cone and its reach, top level first, and returns
    /// what arrives at the constant.
    pub fn run(
        &mut self,
        inputs: &Probabilities,
        root: usize,
        mut visit: impl FnMut(usize, Chance),
    ) -> Chance {
        let edge = self.diagram.roots[root];
        self.send(target(edge), Chance::CERTAIN.inverted_if(is_complemented(edge)));
        for word in (0..=target(edge) / 64).rev() {
            while let Some(bit) = self.waiting[word].checked_ilog2() {
                self.waiting[word] ^= 1 << bit;
                let index = word * 64 + bit as usize;
                if index == 0 {
                    break;
                }
                let (node, reach) =
                    (self.diagram.nodes[index], std::mem::take(&mut self.reach[index]));
                let input = inputs.chance(self.diagram.variable_of(&node));
                let to_low = reach.scaled(input.zero).inverted_if(is_complemented(node.low));
                self.send(target(node.low), to_low);
                self.send(target(node.high), reach.scaled(input.one));
                visit(index, reach);
            }
        }
        std::mem::take(&mut self.reach[0])
    }

    fn send(&mut self, node: usize, amount: Chance) {
        self.reach[node] = self.reach[node].plus(amount);
        self.waiting[node / 64] |= 1 << (node % 64);
    }
}
