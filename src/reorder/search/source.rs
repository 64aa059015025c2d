//! The gates behind one part of the diagram, to build it again in other orders.

use std::sync::Arc;

use fastrand::Rng;

use crate::Diagram;
use crate::circuit::Extract;
use crate::construct::{Builder, Network, Reordering, cut_order, cutting_work, structural_orders};
use crate::sifting::{Budget, Workspace};

pub(super) struct Source {
    network: Arc<Network>,
    /// The part's variable for each input; gates may read inputs that no function depends on.
    variables: Vec<Option<usize>>,
}

impl Source {
    pub fn new(extract: Extract, part_variables: &[usize]) -> Self {
        let in_part = |variable| part_variables.binary_search(variable).ok();
        Self {
            variables: extract.variables.iter().map(in_part).collect(),
            network: Arc::new(Network::of(&extract.circuit, &extract.circuit.root_signals())),
        }
    }

    /// For functions that come with no gates.
    pub fn of_diagram(diagram: &Diagram) -> Self {
        let variables = (0..diagram.order().len()).map(Some).collect();
        Self { network: Arc::new(Network::of_diagram(diagram)), variables }
    }

    pub fn inputs(&self) -> usize {
        self.variables.len()
    }

    pub fn variable_of(&self, input: usize) -> Option<usize> {
        self.variables[input]
    }

    /// The roots that read `variable`, alone, unless they read most of the inputs.
    pub fn around(&self, variable: usize) -> Option<Self> {
        let input = self.variables.iter().position(|&own| own == Some(variable))?;
        let (network, inputs) = self.network.cones_of(&self.network.roots_reading(input));
        let variables: Vec<_> = inputs.into_iter().map(|input| self.variables[input]).collect();
        (2 * variables.len() < self.inputs())
            .then(|| Self { network: Arc::new(network), variables })
    }

    pub fn structural_order(&self, index: usize, rng: Option<&mut Rng>) -> Vec<usize> {
        let mut orders = structural_orders(&self.network, rng);
        orders.swap_remove(index % orders.len())
    }

    /// An order by minimum cuts, or from a disturbed walk if that would take most of the budget.
    pub fn cut_order(&self, rng: &mut Rng, space: &mut Workspace, budget: Budget) -> Vec<usize> {
        if space.work + 2 * cutting_work(&self.network) > budget.work {
            return self.structural_order(rng.u8(..4).into(), Some(rng));
        }
        space.work += cutting_work(&self.network);
        cut_order(&self.network, rng, budget.limits)
    }

    /// The inputs in the order of the part's variables in `order`, and then the others.
    pub fn inputs_in(&self, order: &[usize]) -> Vec<usize> {
        let levels = crate::diagram::inverse(order);
        let mut inputs: Vec<_> = (0..self.inputs()).collect();
        inputs.sort_by_key(|&input| {
            self.variables[input].map_or(usize::MAX, |variable| levels[variable])
        });
        inputs
    }

    /// Builds from an `order` of the inputs, with sifting past `expected` nodes, so that a poor order
    /// still gives a start.
    pub fn build(
        &self,
        order: &[usize],
        expected: usize,
        space: &mut Workspace,
        budget: Budget,
    ) -> Option<Diagram> {
        let mut builder = Builder::new(self.network.clone(), order).expecting(expected);
        let built = builder.run(
            Reordering::OnGrowth,
            budget.limits,
            budget.work.saturating_sub(space.work),
        );
        space.work += builder.work();
        built.ok()?.then(|| builder.diagram())
    }
}
