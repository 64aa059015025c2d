//! Replacing clusters of cells with multiplexers.

use rustc_hash::{FxHashMap, FxHashSet};

use super::clusters::{Divider, clusters};
use super::logic::{Functions, Logic};
use super::plan::{
    Plan, infobdd_yosys_action as Action, infobdd_yosys_net as Net, infobdd_yosys_step as Step,
};
use crate::circuit::{ConeWalker, Signal};
use crate::diagram::{Diagram, Edge, ONE, is_complemented, target};
use crate::measure::{Probabilities, average_path_length, node_chances, switched_load};
use crate::reorder::{Objective, Options, reorder};
use crate::{Bdds, Cones, Limits, Result, Start, measure_cones};

pub(super) struct Rewrite<'a> {
    pub logic: &'a Logic,
    pub options: &'a Options,
    pub limits: &'a Limits,
    pub only_if_better: bool,
}

/// The reordered BDD of some outputs.
struct Replacement {
    diagram: Diagram,
    variables: Vec<Net>,
    probabilities: Probabilities,
}

impl Rewrite<'_> {
    pub fn plan(&self, plan: &mut Plan) {
        let (logic, functions) = (self.logic, &self.logic.functions());
        let mut divider =
            Divider { functions, walker: ConeWalker::new(&functions.circuit), limits: self.limits };
        let clusters = clusters(logic);
        let mut outputs_left: usize = clusters.iter().map(Vec::len).sum();
        let (mut replaced, mut additions, mut next_net) =
            (FxHashSet::default(), Vec::new(), logic.wires.len() as Net);
        for cluster in &clusters {
            let mut division = divider.divide(cluster);
            for roots in division.groups {
                let share = 0.5 * roots.len() as f64 / outputs_left as f64;
                outputs_left -= roots.len();
                let replacement = match self.reordered(&mut divider, &roots, share) {
                    Ok(replacement) => replacement,
                    Err(error) => {
                        division.refused.entry(error.to_string()).or_default().extend(roots);
                        continue;
                    }
                };
                let (steps, inverter_load) = replacement.cells(&roots, &mut next_net);
                let count = steps
                    .iter()
                    .filter(|step| step.action != Action::INFOBDD_YOSYS_CONNECT)
                    .count();
                let new = match self.options.objective {
                    Objective::Size => count as f64,
                    Objective::Power => {
                        switched_load(&replacement.diagram, &replacement.probabilities)
                            + inverter_load
                    }
                    Objective::Path => {
                        average_path_length(&replacement.diagram, &replacement.probabilities)
                    }
                };
                let old =
                    self.only_if_better.then(|| self.present_cost(&mut divider, cluster, &roots));
                if let Some(old) = old.filter(|&old| new >= old - 1e-9) {
                    plan.log(&format!(
                        "Keeping the logic of {}: {} {old:.2}, against {new:.2} for its BDD.",
                        logic.names(&roots),
                        self.options.objective
                    ));
                } else {
                    plan.log(&format!(
                        "Replacing the logic of {}: {} BDD nodes, {count} cells.",
                        logic.names(&roots),
                        replacement.diagram.size()
                    ));
                    replaced.extend(roots);
                    additions.extend(steps);
                }
            }
            for (reason, roots) in division.refused {
                plan.warn(&format!(
                    "keeping the logic of {}, because {reason}",
                    logic.names(&roots)
                ));
            }
        }
        let kept = clusters.iter().flatten().copied().filter(|root| !replaced.contains(root));
        let needed = logic.cone(kept, |net| replaced.contains(&net));
        // Cells that were dead already go too, since what they read may be gone.
        let removed: Vec<_> = (0..logic.wires.len())
            .filter(|net| {
                logic.wires[*net].driver.is_some() && !needed.contains(net) && !replaced.is_empty()
            })
            .collect();
        plan.log(&format!(
            "Replaced {} of {} outputs, and removed {} cells.",
            replaced.len(),
            clusters.iter().flatten().count(),
            removed.len()
        ));
        plan.steps.extend(
            removed
                .into_iter()
                .map(|net| Step::new(Action::INFOBDD_YOSYS_REMOVE, net as Net, [0; 3])),
        );
        plan.steps.extend(additions);
    }

    fn reordered(
        &self,
        divider: &mut Divider,
        roots: &[usize],
        time_share: f64,
    ) -> Result<Replacement> {
        let extract = divider.walker.extract(&divider.signals(roots));
        let Functions { variables, probabilities, .. } = divider.functions;
        let options =
            Options { probabilities: probabilities.of(&extract.variables), ..self.options.clone() };
        let mut bdds = Bdds::build(&extract.circuit, &Start::Auto, self.limits)?;
        reorder(&mut bdds, &options, &self.limits.with_time_share(time_share))?;
        let variables = extract.variables.iter().map(|&variable| variables[variable]).collect();
        Ok(Replacement {
            diagram: bdds.snapshot(),
            variables,
            probabilities: options.probabilities,
        })
    }

    /// The objective of the cells that would go with `roots`: those that the rest of their `cluster`
    /// does not need. What cannot be measured counts as nothing, and so as a reason to keep them.
    fn present_cost(&self, divider: &mut Divider, cluster: &[usize], roots: &[usize]) -> f64 {
        let (logic, functions) = (self.logic, divider.functions);
        let is_root: FxHashSet<_> = roots.iter().copied().collect();
        let needed = logic
            .cone(cluster.iter().copied().filter(|root| !is_root.contains(root)), |net| {
                is_root.contains(&net)
            });
        let cells = logic.cone(roots.iter().copied(), |net| needed.contains(&net));
        match self.options.objective {
            Objective::Size => cells.len() as f64,
            Objective::Path => roots.iter().map(|&root| f64::from(functions.depths[root])).sum(),
            Objective::Power => {
                let seen = |net: usize| {
                    functions
                        .variables
                        .binary_search(&(net as Net))
                        .map_or(functions.values[net], |variable| {
                            Ok(functions.circuit.variable(variable).signal)
                        })
                };
                let mut pins: Vec<Signal> = cells
                    .iter()
                    .flat_map(|&cell| logic.inputs(cell))
                    .flat_map(seen)
                    .chain(divider.signals(roots))
                    .collect();
                pins.sort_unstable();
                let extract = divider.walker.extract(&pins);
                let signals: Vec<_> = extract.circuit.roots().map(|root| root.signal).collect();
                let request = Cones {
                    probabilities: functions.probabilities.of(&extract.variables),
                    skip_inputs: true,
                    ..Cones::default()
                };
                let limits = self.limits.with_max_nodes(self.limits.max_nodes.saturating_mul(10));
                measure_cones(&extract.circuit, &signals, &request, &limits)
                    .into_iter()
                    .flatten()
                    .map(|cone| cone.measures.activity)
                    .sum()
            }
        }
    }
}

impl Replacement {
    /// The steps that drive `roots`, and the switched load of the inverters among them.
    fn cells(&self, roots: &[usize], next_net: &mut Net) -> (Vec<Step>, f64) {
        let (diagram, mut steps) = (&self.diagram, Vec::new());
        let (polarities, chances) =
            (diagram.polarities(), node_chances(diagram, &self.probabilities));
        let mut inverter_load = 0.0;
        let mut add = |action, inputs| {
            steps.push(Step::new(action, *next_net, inputs));
            *next_net += 1;
            *next_net - 1
        };
        let mut nets: FxHashMap<Edge, Net> = FxHashMap::from_iter([(ONE, 1), (ONE ^ 1, 0)]);
        let mut net_of = |nets: &mut FxHashMap<Edge, Net>,
                          add: &mut dyn FnMut(Action, [Net; 3]) -> Net,
                          edge: Edge| {
            if !nets.contains_key(&edge) {
                inverter_load += chances[target(edge)].activity();
                nets.insert(edge, add(Action::INFOBDD_YOSYS_NOT, [nets[&(edge ^ 1)], 0, 0]));
            }
            nets[&edge]
        };
        for (index, node) in diagram.nodes.iter().enumerate().skip(1) {
            let (select, own) = (self.variables[diagram.variable_of(node)], (index as Edge) << 1);
            if node.high == ONE && target(node.low) == 0 && is_complemented(node.low) {
                nets.insert(own, select);
            } else {
                let sign = Edge::from(polarities[index]);
                let [low, high] =
                    [node.low, node.high].map(|child| net_of(&mut nets, &mut add, child ^ sign));
                nets.insert(own | sign, add(Action::INFOBDD_YOSYS_MUX, [low, high, select]));
            }
        }
        let drivers: Vec<_> =
            diagram.roots.iter().map(|&root| net_of(&mut nets, &mut add, root)).collect();
        steps.extend(roots.iter().zip(drivers).map(|(&root, driver)| {
            Step::new(Action::INFOBDD_YOSYS_CONNECT, root as Net, [driver, 0, 0])
        }));
        (steps, inverter_load)
    }
}
