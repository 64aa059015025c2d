//! Mapping gates and wide covers into LUTs, after the optimiser on AND gates has prepared them.

use crate::Result;
use crate::circuit::{Graph, Signal};
use crate::optimize::design::{Job, Outcome};
use crate::optimize::gates::{Found, optimize_with};
use crate::optimize::mapped::{Mapped, Node};
use crate::optimize::{MaxDelay, MaxDepth, OptimizeOptions, Target, mapper};
use crate::table::{Table, VARIABLES};

/// The share of the time or effort that goes to the AND gates.
const GATES_SHARE: f64 = 0.2;

/// Whether a node is too wide, or a cover was split, or the logic is plain gates.
pub(super) fn is_needed(logic: &Mapped, width: usize) -> bool {
    let gates = || logic.nodes[logic.first_gate..].iter();
    let is_gate = |node: &Node| node.fanins().len() <= 2 || (node.fanins().len() == 3 && width > 3);
    gates().any(|node| node.fanins().len() > width || node.origin.is_none())
        || (width > 2 && gates().all(is_gate) && gates().len() > 0)
}

/// The steps on the way, for the proof, and the mapping.
pub(super) fn mapped(
    logic: &Mapped,
    width: usize,
    job: &Job,
    outcome: &mut Outcome,
) -> Result<(Vec<Mapped>, Mapped)> {
    let (mut circuit, signals) = logic.to_circuit();
    logic.roots.iter().for_each(|&root| circuit.add_output("", signals[root as usize]));
    let is_bounded = job.options.max_delay != MaxDelay::Unbounded;
    let effort = job.options.effort.or(job
        .limits
        .deadline
        .is_none()
        .then_some(OptimizeOptions::DEFAULT_EFFORT));
    let options = OptimizeOptions {
        target: Target::Mapping,
        max_depth: if is_bounded { MaxDepth::Input } else { MaxDepth::Unbounded },
        effort: effort.map(|effort| (GATES_SHARE * f64::from(effort)).ceil() as u32),
        seed: job.options.seed,
        threads: job.options.threads,
        by_entropy: job.options.by_entropy,
        ..OptimizeOptions::default()
    };
    let limits = job.limits.with_time_share(GATES_SHARE);
    let Found { result, steps } = optimize_with(&circuit, None, job.pool, &options, &limits)?;
    outcome.wrong_steps += result.wrong_steps;
    let way = steps.iter().map(|step| cover(logic, step, 2, false)).collect::<Result<_>>()?;
    Ok((way, cover(logic, &Graph::of(&result.circuit), width, is_bounded)?))
}

/// LUTs for `graph`, which has the variables and roots of `logic`.
fn cover(logic: &Mapped, graph: &Graph, width: usize, for_depth: bool) -> Result<Mapped> {
    fn table_of(graph: &Graph, signal: Signal, known: &mut Vec<(usize, Table)>) -> Table {
        let node = signal.gate();
        let plain =
            known.iter().find(|entry| entry.0 == node).map(|entry| entry.1).unwrap_or_else(|| {
                let table = graph.fanins[node]
                    .into_iter()
                    .fold(!0, |table, fanin| table & table_of(graph, fanin, known));
                known.push((node, table));
                table
            });
        if signal.is_inverted() { !plain } else { plain }
    }
    let cuts = mapper::cuts(graph, width, for_depth);
    let mut nodes = logic.nodes[..logic.first_gate].to_vec();
    // Node n of the graph becomes node n + 1, and the inverses that roots read come after them.
    let lut = |signal: Signal| {
        let own = [signal.gate() as u32];
        let leaves = cuts[signal.gate()].as_deref().unwrap_or(&own);
        let mut known = leaves.iter().map(|&leaf| leaf as usize).zip(VARIABLES).collect();
        let fanins: Vec<_> = leaves.iter().map(|leaf| leaf + 1).collect();
        Node::new(Node::LUT, table_of(graph, signal, &mut known), &fanins)
    };
    nodes.extend(
        graph.gates().map(|gate| {
            if cuts[gate].is_some() { lut(Signal::of_gate(gate)) } else { Node::wire(0) }
        }),
    );
    let mut roots = Vec::new();
    for (&root, &old) in graph.roots.iter().zip(&logic.roots) {
        roots.push(match root {
            _ if root.is_constant() => u32::from(root == Signal::TRUE),
            _ if root.is_inverted() => {
                nodes.push(lut(root));
                nodes.len() as u32 - 1
            }
            _ => root.gate() as u32 + 1,
        });
        let last = roots[roots.len() - 1] as usize;
        nodes[last].source = logic.nodes[old as usize].source;
    }
    Mapped::tidied(&nodes, logic.first_gate, &roots)
}
