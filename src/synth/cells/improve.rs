//! Running the optimiser on cells. Those whose structure is still there afterwards stay.

use rustc_hash::FxHashSet;

use super::emit::Emitter;
use super::logic::Functions;
use super::{Edit, Logic, Net};
use crate::circuit::{Circuit, Signal};
use crate::optimize::{Samples, optimize_with};
use crate::reorder::Objective;
use crate::synth::OptimizeOptions;
use crate::{Limits, graph};

pub(crate) fn improve(
    logic: &Logic,
    options: &OptimizeOptions,
    resets: &[String],
    limits: &Limits,
) -> Vec<Edit> {
    let mut functions = logic.functions();
    let (roots, mut edits) = roots(logic, &functions);
    for &root in &roots {
        functions.circuit.add_output("", functions.values[root].expect("roots have functions"));
    }
    let mut options = options.clone();
    options.stimulus.probabilities = functions.probabilities.clone();
    let is_running = options.objective == Objective::Power
        && !options.independent_latches
        && logic.wires.iter().any(|wire| wire.register.is_some());
    let running = is_running.then(|| logic.running(resets)).transpose();
    let result = running.and_then(|running| {
        let samples = running.map(|running| {
            Samples::of_running(
                &running.circuit,
                &running.variables_of(&functions),
                &running.stimulus,
            )
        });
        optimize_with(&functions.circuit, samples, &options, limits)
    });
    let result = match result {
        Ok(result) => result,
        Err(error) => return vec![Edit::Warn(format!("keeping the logic, because {error}"))],
    };
    let before = result.before;
    let after = result.after;
    let figures = Edit::Log(format!(
        "AND gates {} to {}, depth {} to {}, switched load {:.2} to {:.2}; proved equivalent.",
        before.ands,
        after.ands,
        before.depth,
        after.depth,
        before.switched_load,
        after.switched_load
    ));
    if before == after {
        edits.push(figures);
        return edits;
    }
    let changes = changes(logic, &functions, &roots, &result.circuit);
    let proof = logic.prove_edits(&functions, &changes, &roots, &result.circuit);
    match proof.and_then(|()| logic.closes_loop(&changes)) {
        Ok(false) => edits.extend([figures].into_iter().chain(changes)),
        Ok(true) => edits.push(Edit::Warn(
            "keeping the logic, because the new cells would form a loop through a kept net".into(),
        )),
        Err(error) => edits.push(Edit::Warn(format!("keeping the logic, because {error}"))),
    }
    edits
}

/// The edits that give `roots` the logic of the outputs of `result`.
fn changes(logic: &Logic, functions: &Functions, roots: &[usize], result: &Circuit) -> Vec<Edit> {
    // In one hashed circuit, an old cell and a new gate of the same structure are the same signal.
    let values: Vec<_> =
        functions.values.iter().map(|value| value.unwrap_or(Signal::FALSE)).collect();
    let (mut both, old) = functions.circuit.in_ands(&values);
    let variables: Vec<_> = both.variables().map(|net| net.signal).collect();
    let new = result.add_in_ands(&mut both, &variables, &result.root_signals());
    let mut is_intact: Vec<_> = functions.values.iter().map(Result::is_ok).collect();
    roots.iter().zip(&new).for_each(|(&root, &new)| is_intact[root] = old[root] == new);
    let seen = |net: usize| {
        functions.variables.binary_search(&(net as Net)).map_or(old[net], |at| variables[at])
    };
    let mut next_net = logic.wires.len() as Net;
    let mut emitter = Emitter::new(&both, &functions.variables, &mut next_net);
    // A cell on a loop has no function, so it is not intact wherever it comes in this order.
    for net in graph::sort(logic.wires.len(), |net| logic.inner_inputs(net)).order {
        let inputs: Vec<_> = logic.inputs(net).map(seen).collect();
        is_intact[net] &= logic.inner_inputs(net).all(|input| is_intact[input])
            && reads_all(&both, old[net], &inputs);
        if is_intact[net] && logic.is_inner(net) {
            emitter.nets.entry(old[net]).or_insert(net as Net);
        }
    }
    let (kept, changed): (Vec<_>, Vec<_>) =
        roots.iter().copied().zip(new).partition(|root| is_intact[root.0]);
    emitter.drive(&changed);

    let read = emitter.edits.iter().flat_map(|edit| match edit {
        Edit::Add { inputs, .. } => &inputs[..],
        Edit::Connect { from, .. } => std::slice::from_ref(from),
        _ => &[],
    });
    let read =
        read.map(|&net| net as usize).filter(|&net| net < logic.wires.len() && logic.is_inner(net));
    let troubled = logic.roots().filter(|&root| functions.values[root].is_err());
    let is_changed: FxHashSet<_> = changed.iter().map(|root| root.0).collect();
    let needed = logic.cone(kept.iter().map(|root| root.0).chain(read).chain(troubled), |net| {
        is_changed.contains(&net)
    });
    let removals = logic.removals(&needed);
    let added = emitter.edits.len() - changed.len();
    let summary =
        format!("Kept {} cells, removed {} and added {added}.", needed.len(), removals.len());
    [Edit::Log(summary)].into_iter().chain(removals).chain(emitter.edits).collect()
}

/// The nets whose functions must stay, which include what logic without a function reads, and a
/// warning about such logic.
fn roots(logic: &Logic, functions: &Functions) -> (Vec<usize>, Vec<Edit>) {
    let has_function = |net: usize| functions.values[net].is_ok();
    let (mut roots, troubled): (Vec<_>, Vec<_>) =
        logic.roots().partition(|&root| has_function(root));
    let cells = logic.cone(troubled.iter().copied(), has_function);
    roots.extend(
        cells.iter().flat_map(|&cell| logic.inner_inputs(cell)).filter(|&net| has_function(net)),
    );
    roots.sort_unstable();
    roots.dedup();
    let mut refused = super::logic::Refusals::default();
    for root in troubled {
        refused.add(functions.values[root].err().unwrap_or_default(), [root]);
    }
    (roots, refused.warnings(logic, "keeping").collect())
}

/// Whether the gates of a cell use all its `inputs`. Otherwise it would keep logic that is not needed.
fn reads_all(circuit: &Circuit, output: Signal, inputs: &[Signal]) -> bool {
    let is_input = |gate: usize| inputs.iter().any(|input| input.gate() == gate);
    let lowest = inputs
        .iter()
        .map(|input| input.gate())
        .filter(|&gate| gate != 0)
        .min()
        .unwrap_or(usize::MAX);
    let mut stack = vec![output.gate()];
    let mut met = FxHashSet::from_iter([0]);
    while let Some(gate) = stack.pop() {
        if met.insert(gate) && !is_input(gate) && gate > lowest {
            stack.extend(circuit.gates[gate].fanins().iter().map(|fanin| fanin.gate()));
        }
    }
    inputs.iter().all(|input| met.contains(&input.gate()))
}
