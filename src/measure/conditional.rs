//! Every conditional probability and entropy of a root from one pass over its cone.

use super::precise::cofactor_chances;
use super::sweeps::{Flow, node_chances};
use super::{Chance, Probabilities};
use crate::diagram::{Diagram, target};

/// A conditional probability this far below the plain one has lost too many digits to subtraction.
const CANCELLATION: f64 = 1e-5;

/// What one variable x tells about one root f.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct InputMeasures {
    /// The variable x.
    pub variable: usize,
    /// p(f = 1 | x = 0).
    pub p1_given_0: f64,
    /// p(f = 1 | x = 1).
    pub p1_given_1: f64,
    /// `joint[a][b]` is p(f = a, x = b).
    pub joint: [[f64; 2]; 2],
    /// H(f | x).
    pub conditional_entropy: f64,
    /// H(f) − H(f | x).
    pub mutual_information: f64,
}

/// The measures of one root f.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RootMeasures {
    /// p(f = 1).
    pub probability: f64,
    /// H(f).
    pub entropy: f64,
    /// The switching activity, 2p(1 − p).
    pub activity: f64,
    /// The variables that f depends on, ascending.
    pub inputs: Vec<InputMeasures>,
}

/// Measures the roots of one diagram, each in time linear in its cone.
pub struct Measures<'a> {
    diagram: &'a Diagram,
    inputs: &'a Probabilities,
    chances: Vec<Chance>,
    flow: Flow<'a>,
}

impl<'a> Measures<'a> {
    /// Makes the upward sweep that all roots share.
    pub fn new(diagram: &'a Diagram, inputs: &'a Probabilities) -> Self {
        Self { diagram, inputs, chances: node_chances(diagram, inputs), flow: Flow::new(diagram) }
    }

    /// All measures of a root.
    ///
    /// # Panics
    /// If there is no such root.
    pub fn root(&mut self, root: usize) -> RootMeasures {
        let chance = self.chance(root);
        let mut cofactors = self.cofactors(root).0;
        let cancelled = |given: &Chance| {
            given.one < chance.one * CANCELLATION || given.zero < chance.zero * CANCELLATION
        };
        if cofactors.iter().flat_map(|(_, given)| given).any(cancelled) {
            let mut cone = Vec::new();
            self.flow.run(self.inputs, root, |node, reach| cone.push((node, reach)));
            cofactors = cofactor_chances(self.diagram, self.inputs, &self.chances, &cone);
        }
        cofactors.sort_unstable_by_key(|&(variable, _)| variable);
        let mut measures = self.summary(root);
        let entropy = measures.entropy;
        let describe = |(variable, [low, high]): (usize, [Chance; 2])| {
            let input = self.inputs.chance(variable);
            let conditional_entropy = conditional_entropy(input, [low, high], entropy);
            InputMeasures {
                variable,
                p1_given_0: low.probability(),
                p1_given_1: high.probability(),
                joint: [
                    [input.zero * low.zero, input.one * high.zero],
                    [input.zero * low.one, input.one * high.one],
                ],
                conditional_entropy,
                mutual_information: entropy - conditional_entropy,
            }
        };
        measures.inputs = cofactors.into_iter().map(describe).collect();
        measures
    }

    /// The measures of a root with `inputs` left empty, in constant time.
    pub(crate) fn summary(&self, root: usize) -> RootMeasures {
        let chance = self.chance(root);
        let (probability, entropy) = (chance.probability(), chance.entropy());
        RootMeasures { probability, entropy, activity: chance.activity(), inputs: Vec::new() }
    }

    /// Adds the root's mutual information with each variable to `totals`, and returns the size of
    /// its cone.
    pub(crate) fn add_information(&mut self, root: usize, totals: &mut [f64]) -> usize {
        let entropy = self.chance(root).entropy();
        let (cofactors, cone_size) = self.cofactors(root);
        for (variable, given) in cofactors {
            let input = self.inputs.chance(variable);
            totals[variable] += entropy - conditional_entropy(input, given, entropy);
        }
        cone_size
    }

    fn chance(&self, root: usize) -> Chance {
        Chance::at(&self.chances, self.diagram.roots[root])
    }

    /// The root's chance given x = 0 and x = 1 for each x of its support, and the size of its cone.
    fn cofactors(&mut self, root: usize) -> (Vec<(usize, [Chance; 2])>, usize) {
        // The slope D(x) = p(f | x = 1) − p(f | x = 0) of each level of the cone.
        let mut slopes: Vec<(u32, f64)> = Vec::new();
        let mut cone_size = 0;
        self.flow.run(self.inputs, root, |index, reach| {
            let node = self.diagram.nodes[index];
            let step =
                self.chances[target(node.high)].excess_over(Chance::at(&self.chances, node.low));
            let slope = (reach.one - reach.zero) * step;
            cone_size += 1;
            match slopes.last_mut() {
                Some((level, sum)) if *level == node.level => *sum += slope,
                _ => slopes.push((node.level, slope)),
            }
        });
        let chance = self.chance(root);
        let cofactors = slopes.into_iter().map(|(level, slope)| {
            let variable = self.diagram.order()[level as usize];
            let input = self.inputs.chance(variable);
            (variable, [chance.shifted(-input.one * slope), chance.shifted(input.zero * slope)])
        });
        (cofactors.collect(), cone_size)
    }
}

/// The paper's Theorem 1, kept from exceeding H(f) by rounding.
fn conditional_entropy(input: Chance, [low, high]: [Chance; 2], entropy: f64) -> f64 {
    if low == high {
        return entropy;
    }
    (input.zero * low.entropy() + input.one * high.entropy()).min(entropy)
}
