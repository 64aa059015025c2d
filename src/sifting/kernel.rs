//! The state of a diagram whose variables move.

use std::sync::Arc;

use super::interaction::Interaction;
use crate::chance::Probabilities;
use crate::diagram::{self, Diagram, Edge, inverse, renumbered, target};
use crate::objective::Objective;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) low: Edge,
    pub(super) high: Edge,
    pub(super) level: u32,
    /// The edges and roots that point here.
    pub(super) references: u32,
}

impl Node {
    /// The two cofactors of `edge`, which points to this node, by the variable on `level`.
    #[inline(always)]
    pub(super) fn split(self, edge: Edge, level: u32) -> [Edge; 2] {
        let here = self.level == level;
        let sign = edge & 1;
        each!([self.low, self.high], |child| std::hint::select_unpredictable(
            here,
            child ^ sign,
            edge
        ))
    }
}

/// What stays the same in every order.
pub(super) struct Problem {
    pub(super) objective: Objective,
    pub(super) inputs: Probabilities,
    pub(super) interaction: Interaction,
}

/// The whole state of a search. Saving or restoring it copies a few arrays.
pub(crate) struct Kernel {
    pub(super) problem: Arc<Problem>,
    /// Node 0 is the constant. A node keeps its number and its function while variables move.
    pub(super) nodes: Vec<Node>,
    pub(super) free: Vec<u32>,
    pub(super) levels: Vec<Vec<u32>>,
    pub(super) roots: Vec<Edge>,
    pub(super) order: Vec<usize>,
    pub(super) level_of: Vec<usize>,
    /// For power each node's probability, for path length its reach, and for size nothing.
    pub(super) weights: Vec<f64>,
    pub(super) level_costs: Vec<f64>,
    pub(super) cost: f64,
}

impl Clone for Kernel {
    fn clone(&self) -> Self {
        let mut copy = Self::empty(self.problem.clone());
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        if !Arc::ptr_eq(&self.problem, &source.problem) {
            self.problem = source.problem.clone();
        }
        crate::memory::ensure(source.nodes.len().saturating_sub(self.nodes.capacity()), 64);
        self.nodes.clone_from(&source.nodes);
        self.free.clone_from(&source.free);
        self.levels.clone_from(&source.levels);
        self.roots.clone_from(&source.roots);
        self.order.clone_from(&source.order);
        self.level_of.clone_from(&source.level_of);
        self.weights.clone_from(&source.weights);
        self.level_costs.clone_from(&source.level_costs);
        self.cost = source.cost;
    }
}

impl Kernel {
    pub fn new(diagram: &Diagram, objective: Objective, inputs: &Probabilities) -> Self {
        let interaction = Interaction::of(diagram);
        Self::empty(Arc::new(Problem { objective, inputs: inputs.clone(), interaction }))
            .holding(diagram)
    }

    /// A kernel for the same functions in the order of `diagram`.
    pub fn sibling(&self, diagram: &Diagram) -> Self {
        Self::empty(self.problem.clone()).holding(diagram)
    }

    fn empty(problem: Arc<Problem>) -> Self {
        Self {
            problem,
            nodes: Vec::new(),
            free: Vec::new(),
            levels: Vec::new(),
            roots: Vec::new(),
            order: Vec::new(),
            level_of: Vec::new(),
            weights: Vec::new(),
            level_costs: Vec::new(),
            cost: 0.0,
        }
    }

    fn holding(mut self, diagram: &Diagram) -> Self {
        // With the scratch arrays of its scans.
        crate::memory::ensure(diagram.size(), 64);
        let plain = |&diagram::Node { low, high, level }| Node { low, high, level, references: 0 };
        self.nodes = diagram.nodes.iter().map(plain).collect();
        let children = diagram.nodes[1..].iter().flat_map(|node| [node.low, node.high]);
        for edge in children.chain(diagram.roots.iter().copied()) {
            self.nodes[target(edge)].references += 1;
        }
        self.order = diagram.order().to_vec();
        self.level_of = inverse(&self.order);
        let members = |level| diagram.level(level).map(|node| node as u32).collect();
        self.levels = (0..self.order.len()).map(members).collect();
        self.roots = diagram.roots.clone();
        self.weigh(diagram);
        self
    }

    pub fn to_diagram(&self) -> Diagram {
        let mut numbers = vec![0; self.nodes.len()];
        let mut nodes = Vec::with_capacity(self.size());
        nodes.push(diagram::Node::CONSTANT);
        for &member in self.levels.iter().rev().flatten() {
            let Node { low, high, level, .. } = self.nodes[member as usize];
            numbers[member as usize] = nodes.len() as u32;
            let low = renumbered(low, &numbers);
            let high = renumbered(high, &numbers);
            nodes.push(diagram::Node { low, high, level });
        }
        let roots = self.roots.iter().map(|&root| renumbered(root, &numbers)).collect();
        Diagram::from_sorted_nodes(nodes, roots, self.order.clone())
    }

    /// Renumbers the nodes if many numbers are free, so that the live ones share cache lines.
    pub fn compact(&mut self) {
        if self.free.len() > self.size() + 256 {
            *self = self.sibling(&self.to_diagram());
        }
    }

    /// The nodes, the constant included.
    pub fn size(&self) -> usize {
        self.nodes.len() - self.free.len()
    }

    /// The objective, less a term that is the same in every order.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// Costs closer than this are equal: only rounding tells them apart.
    pub fn tolerance(&self) -> f64 {
        1e-10 * (1.0 + self.cost)
    }

    pub fn is_better_than(&self, other: &Self) -> bool {
        self.cost < other.cost - other.tolerance()
    }

    pub fn objective(&self) -> Objective {
        self.problem.objective
    }

    pub fn inputs(&self) -> &Probabilities {
        &self.problem.inputs
    }

    pub fn order(&self) -> &[usize] {
        &self.order
    }

    pub fn level_count(&self) -> usize {
        self.order.len()
    }

    pub fn level_of(&self, variable: usize) -> usize {
        self.level_of[variable]
    }

    pub fn members(&self, level: usize) -> &[u32] {
        &self.levels[level]
    }

    pub fn level_cost(&self, level: usize) -> f64 {
        self.level_costs[level]
    }

    /// Whether some root may depend on both variables. If none does, their order has no effect.
    pub fn interact(&self, a: usize, b: usize) -> bool {
        self.problem.interaction.row(a).has(b)
    }
}
