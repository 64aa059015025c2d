//! Replacing clusters of cells with multiplexers.

use rustc_hash::FxHashSet;

use super::logic::{Functions, Refusals};
use super::{Edit, Logic, Net};
use crate::circuit::{Circuit, ConeWalker, Extract};
use crate::measure::{Probabilities, average_path_length};
use crate::optimize::{Emitter, ands_of, switched_load_of};
use crate::reorder::{Objective, Options, reorder};
use crate::synth::clusters::divide;
use crate::synth::multiplexers::add_multiplexers;
use crate::{Bdds, Diagram, Limits, Result, Start};

pub(crate) struct Rewrite<'a> {
    pub logic: &'a Logic,
    pub options: &'a Options,
    pub limits: &'a Limits,
    pub only_if_better: bool,
}

/// A cluster as a circuit of its own, whose outputs are what now drives its roots.
struct Cluster {
    roots: Vec<usize>,
    circuit: Circuit,
    variables: Vec<Net>,
    probabilities: Probabilities,
}

/// What has been decided so far.
#[derive(Default)]
struct Decisions {
    messages: Vec<Edit>,
    additions: Vec<Edit>,
    replaced: FxHashSet<usize>,
    next_net: Net,
    outputs_left: usize,
}

impl Rewrite<'_> {
    pub fn edits(&self) -> Vec<Edit> {
        let logic = self.logic;
        let functions = &self.logic.functions();
        let mut walker = ConeWalker::new(&functions.circuit);
        let outputs = logic.roots().count();
        let mut done = Decisions {
            next_net: logic.wires.len() as Net,
            outputs_left: outputs,
            ..Decisions::default()
        };
        let mut ands = [0; 2];
        for mut roots in logic.clusters() {
            let mut refused = Refusals::default();
            roots.retain(|&root| {
                functions.values[root].map_err(|reason| refused.add(reason, [root])).is_ok()
            });
            let signals: Vec<_> = roots.iter().flat_map(|&root| functions.values[root]).collect();
            let Extract { circuit, variables, .. } = walker.extract(&signals);
            let mut cluster = Cluster {
                roots,
                circuit,
                probabilities: functions.probabilities.of(&variables),
                variables: variables
                    .iter()
                    .map(|&variable| functions.variables[variable])
                    .collect(),
            };
            ands[0] += ands_of(&cluster.circuit);
            self.rewrite(&mut cluster, functions, &mut done, &mut refused);
            ands[1] += ands_of(&cluster.circuit);
            done.messages.extend(refused.warnings(logic, "keeping"));
        }
        let Decisions { mut messages, additions, replaced, .. } = done;
        let needed = logic.cone(logic.roots().filter(|root| !replaced.contains(root)), |net| {
            replaced.contains(&net)
        });
        // Cells that were dead already go too, since what they read may be gone.
        let removals = if replaced.is_empty() { Vec::new() } else { logic.removals(&needed) };
        messages.push(Edit::Log(format!(
            "Replaced {} of {outputs} outputs, and removed {} cells.",
            replaced.len(),
            removals.len()
        )));
        if ands[1] > ands[0] && !self.only_if_better {
            messages.push(Edit::Warn(format!(
                "the multiplexers make the logic larger, {} AND gates against {}; `infobdd_opt` never does", ands[1], ands[0]
            )));
        }
        let edits: Vec<_> = messages.into_iter().chain(removals).chain(additions).collect();
        match logic.simulate_edits(functions, &edits) {
            Ok(()) => edits,
            Err(error) => vec![Edit::Warn(format!("keeping the logic, because {error}"))],
        }
    }

    fn rewrite(
        &self,
        cluster: &mut Cluster,
        functions: &Functions,
        done: &mut Decisions,
        refused: &mut Refusals,
    ) {
        let logic = self.logic;
        let objective = self.options.objective;
        let division = divide(&cluster.circuit, self.limits);
        division
            .refused
            .iter()
            .for_each(|(output, error)| refused.add(error, [cluster.roots[*output]]));
        for group in division.groups {
            let roots: Vec<_> = group.iter().map(|&output| cluster.roots[output]).collect();
            let share = 0.5 * group.len() as f64 / done.outputs_left as f64;
            done.outputs_left -= group.len();
            let (diagram, variables) = match self.reordered(cluster, &group, share) {
                Ok(reordered) => reordered,
                Err(error) => {
                    refused.add(error, roots);
                    continue;
                }
            };
            let mut changed = cluster.circuit.clone();
            let selects: Vec<_> =
                variables.iter().map(|&variable| changed.variable(variable).signal).collect();
            let signals = add_multiplexers(&mut changed, &diagram, &selects);
            group
                .iter()
                .zip(&signals)
                .for_each(|(&output, &signal)| changed.outputs[output].signal = signal);
            let costs = self.only_if_better.then(|| match objective {
                Objective::Size => {
                    [&cluster.circuit, &changed].map(|circuit| ands_of(circuit) as f64)
                }
                Objective::Power => [&cluster.circuit, &changed]
                    .map(|circuit| switched_load_of(circuit, &cluster.probabilities)),
                Objective::Path => [
                    roots.iter().map(|&root| f64::from(functions.depths[root])).sum(),
                    average_path_length(&diagram, &cluster.probabilities.of(&variables)),
                ],
            });
            let names = logic.names(&roots);
            if let Some([old, new]) = costs.filter(|&[old, new]| new >= old - 1e-9) {
                done.messages.push(Edit::Log(format!("Keeping the logic of {names}: {objective} {old:.2}, against {new:.2} with its BDD.")));
                continue;
            }
            let mut emitter = Emitter::new(&changed, &cluster.variables, &mut done.next_net);
            let drivers = emitter.nets_of(&signals);
            let cells = emitter.gates.len();
            done.messages.push(Edit::Log(format!(
                "Replacing the logic of {names}: {} BDD nodes, {cells} cells.",
                diagram.size()
            )));
            let gates = emitter.gates.into_iter();
            done.additions.extend(gates.map(|gate| Edit::Add {
                kind: gate.kind,
                inputs: gate.inputs,
                output: gate.output,
            }));
            let connections = drivers.into_iter().zip(&roots);
            done.additions
                .extend(connections.map(|(from, &to)| Edit::Connect { from, to: to as Net }));
            done.replaced.extend(roots);
            cluster.circuit = changed;
        }
    }

    /// The BDD of some outputs, and the cluster's variable for each of its own.
    fn reordered(
        &self,
        cluster: &Cluster,
        outputs: &[usize],
        time_share: f64,
    ) -> Result<(Diagram, Vec<usize>)> {
        let signals: Vec<_> =
            outputs.iter().map(|&output| cluster.circuit.outputs[output].signal).collect();
        let extract = ConeWalker::new(&cluster.circuit).extract(&signals);
        let options = Options {
            probabilities: cluster.probabilities.of(&extract.variables),
            ..self.options.clone()
        };
        let mut bdds = Bdds::build(&extract.circuit, &Start::Auto, self.limits)?;
        reorder(&mut bdds, &options, &self.limits.with_time_share(time_share))?;
        Ok((bdds.snapshot(), extract.variables.clone()))
    }
}
