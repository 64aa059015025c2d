//! The functions of a diagram and all their cofactors, in one fixed order.

use rustc_hash::FxHashMap;

use crate::diagram::{Diagram, Edge, ONE, is_complemented, target};
use crate::measure::{Probabilities, node_reach};
use crate::reorder::Objective;
use crate::sifting::{activity, blend};

/// Marks a cofactor that has not been computed.
const UNKNOWN: Edge = Edge::MAX;

/// A function just below a cut, and the probability of reaching it.
pub(super) type Entry = (u32, f64);

#[derive(Clone, Copy)]
struct Function {
    children: [Edge; 2],
    /// A bit for the position of each variable that it depends on.
    support: u64,
    probability: f64,
    /// Where its cofactors start in `Functions::cofactors`: one entry for each bit of the support.
    first_cofactor: usize,
}

pub(super) struct Functions {
    pub objective: Objective,
    /// The probability of the variable at each position.
    pub inputs: Vec<f64>,
    functions: Vec<Function>,
    cofactors: Vec<[Edge; 2]>,
    unique: FxHashMap<(u32, [Edge; 2]), u32>,
}

impl Functions {
    /// The diagram's functions, those that are roots, and its cost in its present order.
    pub fn of(
        diagram: &Diagram,
        objective: Objective,
        probabilities: &Probabilities,
    ) -> (Self, Vec<Entry>, f64) {
        let inputs = diagram.order().iter().map(|&variable| probabilities.get(variable)).collect();
        let mut this = Self {
            objective,
            inputs,
            functions: Vec::new(),
            cofactors: Vec::new(),
            unique: FxHashMap::default(),
        };
        this.push([ONE; 2], 0, 1.0);
        let reach = node_reach(diagram, probabilities, diagram.order().len());
        let mut cost = 0.0;
        // All nodes are distinct, so each function gets the number of its node.
        for (number, node) in (0..).zip(&diagram.nodes).skip(1) {
            this.make(node.level, [node.low, node.high]);
            cost += this.cost((number, reach[number as usize]), node.level);
        }
        let entered = (0..).zip(node_reach(diagram, probabilities, 0)).skip(1);
        (this, entered.filter(|&(_, roots)| roots > 0.0).collect(), cost)
    }

    /// For each position, the bit of the nearest earlier one that it can trade places with at no cost.
    pub fn symmetric_predecessors(&mut self, roots: &[Entry]) -> Vec<u64> {
        let count = self.inputs.len() as u32;
        let mut are_symmetric = |first: u32, second: u32| {
            let [p, q] = [first, second].map(|position| self.inputs[position as usize]);
            let ignores_probability = self.objective == Objective::Size;
            let mut direct = ignores_probability || p == q;
            let mut inverted = ignores_probability || p == 1.0 - q;
            roots.iter().all(|&(root, _)| {
                let [lows, highs] =
                    self.cofactors(root << 1, first).map(|side| self.cofactors(side, second));
                direct &= lows[1] == highs[0];
                inverted &= lows[0] == highs[1];
                direct || inverted
            })
        };
        (0..count)
            .map(|second| {
                (0..second)
                    .rev()
                    .find(|&first| are_symmetric(first, second))
                    .map_or(0, |first| 1 << first)
            })
            .collect()
    }

    pub fn count(&self) -> usize {
        self.functions.len()
    }

    pub fn support(&self, function: u32) -> u64 {
        self.functions[function as usize].support
    }

    /// The cost of the function as a node of the variable at `position`, which it depends on.
    #[inline]
    pub fn cost(&mut self, (function, reach): Entry, position: u32) -> f64 {
        match self.objective {
            Objective::Size => 1.0,
            Objective::Path => reach,
            Objective::Power => {
                let [low, high] = self
                    .cofactors(function << 1, position)
                    .map(|side| activity(self.probability(side)));
                activity(self.inputs[position as usize]) + low + high
            }
        }
    }

    /// The cofactors of `edge` by the variable at `position`.
    pub fn cofactors(&mut self, edge: Edge, position: u32) -> [Edge; 2] {
        let function = self.functions[target(edge)];
        if function.support >> position & 1 == 0 {
            return [edge; 2];
        }
        let slot = function.first_cofactor
            + (function.support & ((1 << position) - 1)).count_ones() as usize;
        if self.cofactors[slot][0] == UNKNOWN {
            let top = function.support.trailing_zeros();
            let [lows, highs] = function.children.map(|child| self.cofactors(child, position));
            self.cofactors[slot] = [0, 1].map(|side| self.make(top, [lows[side], highs[side]]));
        }
        self.cofactors[slot].map(|side| side ^ (edge & 1))
    }

    fn make(&mut self, position: u32, [low, high]: [Edge; 2]) -> Edge {
        if low == high {
            return low;
        }
        let sign = high & 1;
        let children = [low ^ sign, high ^ sign];
        if let Some(&number) = self.unique.get(&(position, children)) {
            return (number << 1) | sign;
        }
        let support = children
            .iter()
            .fold(1 << position, |bits, &child| bits | self.functions[target(child)].support);
        let [low, high] = children.map(|child| self.probability(child));
        let number = self.push(children, support, blend(self.inputs[position as usize], low, high));
        self.unique.insert((position, children), number);
        (number << 1) | sign
    }

    fn push(&mut self, children: [Edge; 2], support: u64, probability: f64) -> u32 {
        crate::memory::reserve(&mut self.functions, 1, 3);
        crate::memory::reserve(&mut self.cofactors, 64, 1);
        self.functions.push(Function {
            children,
            support,
            probability,
            first_cofactor: self.cofactors.len(),
        });
        // The first bit of the support is the function's own variable.
        let unknown = std::iter::repeat([UNKNOWN; 2]);
        self.cofactors
            .extend([children].into_iter().chain(unknown).take(support.count_ones() as usize));
        self.functions.len() as u32 - 1
    }

    fn probability(&self, edge: Edge) -> f64 {
        let probability = self.functions[target(edge)].probability;
        if is_complemented(edge) { 1.0 - probability } else { probability }
    }
}
