//! Every conditional probability of a root from one pass over its cone.

use super::differences::{Differences, is_below};
use super::precise::cofactor_chances;
use super::root::{Cofactors, RootMeasures};
use super::sweeps::Flow;
use super::{Chance, Probabilities};
use crate::diagram::{Diagram, Levelled, Node, node_chances_in, target};
use crate::wide::{Number, Wide};

/// A conditional probability this far below the plain one has lost too many digits to subtraction.
const CANCELLATION: f64 = 1e-5;
/// A difference this far below the conditionals has fewer than eight digits left.
const FAINT: f64 = 2e-8;
/// While no path is less likely than this, nothing that matters underflows an `f64`.
const LEAST_PLAIN: f64 = 1e-250;

/// Measures the roots of one diagram, each in time linear in its cone.
pub struct Measures<'a>(Traversal<'a, Diagram>);

/// The same on any BDD that can be walked level by level.
pub(crate) struct Traversal<'a, D>(Precision<'a, D>);

enum Precision<'a, D> {
    Plain(Sweeps<'a, f64, D>),
    Wide(Sweeps<'a, Wide, D>),
}

/// The same call, whatever the numbers are.
macro_rules! in_either {
    ($precision:expr, |$sweeps:ident| $call:expr) => {
        match $precision {
            Precision::Plain($sweeps) => $call,
            Precision::Wide($sweeps) => $call,
        }
    };
}

impl<'a> Measures<'a> {
    /// Makes the upward sweep that all roots share.
    pub fn new(diagram: &'a Diagram, inputs: &'a Probabilities) -> Self {
        Self(Traversal::new(diagram, inputs))
    }

    /// All measures of a root.
    ///
    /// # Panics
    /// If there is no such root.
    pub fn root(&mut self, root: usize) -> RootMeasures {
        self.wide_root(root).to_f64()
    }

    /// The same in numbers that do not underflow.
    ///
    /// # Panics
    /// If there is no such root.
    pub fn wide_root(&mut self, root: usize) -> RootMeasures<Wide> {
        self.0.root(root)
    }
}

impl<'a, D: Levelled> Traversal<'a, D> {
    pub fn new(diagram: &'a D, inputs: &'a Probabilities) -> Self {
        Self(if may_underflow(diagram, inputs) {
            Precision::Wide(Sweeps::new(diagram, inputs))
        } else {
            Precision::Plain(Sweeps::new(diagram, inputs))
        })
    }

    pub fn root(&mut self, root: usize) -> RootMeasures<Wide> {
        in_either!(&mut self.0, |sweeps| sweeps.root(root))
    }

    /// The measures of a root with `inputs` left empty, in constant time.
    pub fn summary(&self, root: usize) -> RootMeasures<Wide> {
        in_either!(&self.0, |sweeps| sweeps.describe(root, Vec::new()))
    }

    /// Adds the root's mutual information with each variable to `totals`, and returns the size of
    /// its cone.
    pub fn add_information(&mut self, root: usize, totals: &mut [f64]) -> usize {
        let (measures, cone_size) = in_either!(&mut self.0, |sweeps| {
            let (cofactors, cone_size) = sweeps.cofactors(root);
            (sweeps.describe(root, cofactors), cone_size)
        });
        for input in measures.inputs {
            totals[input.variable] += (measures.entropy - input.conditional_entropy).to_f64();
        }
        cone_size
    }
}

fn may_underflow(diagram: &impl Levelled, inputs: &Probabilities) -> bool {
    // A branch that is never taken adds exactly nothing.
    let shares = |variable: usize| {
        let Chance { one, zero } = inputs.chance(variable);
        [zero, one].map(|share| if share > 0.0 { share } else { 1.0 })
    };
    let rarest = diagram.order().iter().map(|&variable| shares(variable)).map(|[a, b]| a.min(b));
    if rarest.product::<f64>() > LEAST_PLAIN {
        return false;
    }
    let mut least = vec![1.0; diagram.size()];
    (1..).zip(diagram.inner_nodes()).any(|(index, node)| {
        let [zero, one] = shares(diagram.variable_of(&node));
        least[index] = f64::min(zero * least[target(node.low)], one * least[target(node.high)]);
        least[index] < LEAST_PLAIN
    })
}

struct Sweeps<'a, N, D> {
    diagram: &'a D,
    inputs: &'a Probabilities,
    chances: Vec<Chance<N>>,
    /// p(high) − p(low) of each node.
    steps: Vec<N>,
    flow: Flow<'a, N, D>,
    precise_flow: Option<Flow<'a, Chance<N>, D>>,
    differences: Differences<'a, N, D>,
    /// The binary digits of each node's probability, once they are needed.
    bits: Vec<u8>,
}

impl<'a, N: Number, D: Levelled> Sweeps<'a, N, D> {
    fn new(diagram: &'a D, inputs: &'a Probabilities) -> Self {
        let chances = node_chances_in(diagram, inputs);
        let step =
            |node: Node| chances[target(node.high)].excess_over(Chance::at(&chances, node.low));
        let steps = (0..diagram.size()).map(|index| step(diagram.node(index))).collect();
        let flow = Flow::new(diagram);
        let differences = Differences::new(diagram, inputs);
        Self {
            diagram,
            inputs,
            chances,
            steps,
            flow,
            precise_flow: None,
            differences,
            bits: Vec::new(),
        }
    }

    fn root(&mut self, root: usize) -> RootMeasures<Wide> {
        let mut cofactors = self.cofactors(root).0;
        self.restore_conditionals(root, &mut cofactors);
        self.restore_differences(root, &mut cofactors);
        self.describe(root, cofactors)
    }

    fn describe(
        &self,
        root: usize,
        mut cofactors: Vec<(usize, Cofactors<N>)>,
    ) -> RootMeasures<Wide> {
        let order = self.diagram.order();
        cofactors.sort_unstable_by_key(|&(level, _)| order[level]);
        let inputs = cofactors.into_iter().map(|(level, cofactors)| (order[level], cofactors));
        RootMeasures::new(self.chance(root), inputs, self.inputs)
    }

    fn chance(&self, root: usize) -> Chance<N> {
        Chance::at(&self.chances, self.diagram.roots()[root])
    }

    /// Each level of the root's support with its cofactors, top first, and the size of its cone.
    fn cofactors(&mut self, root: usize) -> (Vec<(usize, Cofactors<N>)>, usize) {
        let chance = self.chance(root);
        let mut cofactors = Vec::new();
        let mut cone_size = 0;
        let term = |node: usize, reach: N| {
            cone_size += 1;
            reach * self.steps[node]
        };
        // A level's terms sum to p(f | x = 1) − p(f | x = 0).
        self.flow.run(self.inputs, root, term, |level, difference| {
            let input = self.inputs.chance(self.diagram.order()[level]).convert::<N>();
            let shifts = [(input.one * difference).negated_if(true), input.zero * difference];
            cofactors.push((
                level,
                Cofactors { given: shifts.map(|shift| chance.shifted(shift)), difference },
            ));
        });
        (cofactors, cone_size)
    }

    fn restore_conditionals(&mut self, root: usize, cofactors: &mut [(usize, Cofactors<N>)]) {
        let least = self.chance(root).scaled(CANCELLATION.into());
        let cancelled = |given: &Chance<N>| given.one < least.one || given.zero < least.zero;
        let (levels, doubtful): (Vec<_>, Vec<_>) = (cofactors.iter_mut())
            .filter(|(_, cofactors)| cofactors.given.iter().any(cancelled))
            .map(|(level, cofactors)| (*level as u32, &mut cofactors.given))
            .unzip();
        if !levels.is_empty() {
            let flow = self.precise_flow.get_or_insert_with(|| Flow::new(self.diagram));
            let precise = cofactor_chances(flow, self.inputs, &self.chances, root, &levels);
            doubtful.into_iter().zip(precise).for_each(|(given, precise)| *given = precise);
        }
    }

    /// Whether no sum under `root` is rounded, as holds for short paths of fair inputs.
    fn is_exact(&mut self, root: usize) -> bool {
        if self.bits.is_empty() {
            self.bits.push(0);
            for node in self.diagram.inner_nodes() {
                let own = if self.inputs.get(self.diagram.variable_of(&node)) == 0.5 {
                    1
                } else {
                    u8::MAX
                };
                self.bits.push(
                    self.bits[target(node.low)]
                        .max(self.bits[target(node.high)])
                        .saturating_add(own),
                );
            }
        }
        u32::from(self.bits[target(self.diagram.roots()[root])]) < f64::MANTISSA_DIGITS
    }

    fn restore_differences(&mut self, root: usize, cofactors: &mut [(usize, Cofactors<N>)]) {
        let mut doubtful: Vec<_> = cofactors
            .iter_mut()
            .filter(|(_, own)| is_below(FAINT, own.difference, own.given))
            .collect();
        if doubtful.is_empty() || self.is_exact(root) {
            return;
        }
        let levels: Vec<_> = doubtful.iter().map(|(level, _)| *level).collect();
        let term = |index: usize, reach: N| {
            let node = self.diagram.node(index);
            match levels.binary_search(&(node.level as usize)) {
                Ok(_) => reach * self.differences.between(&self.chances, node.high, node.low),
                Err(_) => N::default(),
            }
        };
        self.flow.run(self.inputs, root, term, |level, difference| {
            if let Ok(rank) = levels.binary_search(&level) {
                doubtful[rank].1.difference = difference;
            }
        });
    }
}
