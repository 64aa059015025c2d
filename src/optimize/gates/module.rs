//! The optimiser on a module of Yosys's gates. Cells whose structure is still there afterwards stay.

use rustc_hash::FxHashSet;

use super::emit::Emitter;
use super::{Found, optimize_with};
use crate::circuit::{Circuit, Graph, Signal, cells};
use crate::error::quoted;
use crate::format::{Names, parse_probability};
use crate::measure::Probabilities;
use crate::netlist::{Direction, Edits, Instance, Net, ONE};
use crate::optimize::design::{Job, Outcome};
use crate::optimize::luts::generic_cell;
use crate::optimize::mapped::{Lifted, Surroundings};
use crate::reorder::Objective;
use crate::{Error, Result, graph};

pub(in crate::optimize) fn lift(surroundings: Surroundings<'_>) -> Result<Lifted<'_>> {
    Lifted::new(surroundings, |instance| generic_cell(surroundings.catalogue, instance, 0))
}

/// The cells that may change, as a circuit with an input for each variable and an output for each root.
struct Functions<'a> {
    lifted: &'a Lifted<'a>,
    circuit: Circuit,
    /// By net.
    signals: Vec<Signal>,
    /// The places of the cells, each after the cells that it reads.
    order: Vec<usize>,
    /// The roots that the cells drive.
    roots: Vec<Net>,
}

pub(in crate::optimize) fn optimize(job: &Job) -> Result<Outcome> {
    let (lifted, module) = (job.lifted, job.lifted.module);
    if job.has_loop {
        log::warn!("module {}: the logic of a combinational loop stays", quoted(&module.name));
    }
    let functions = Functions::new(lifted)?;
    let mut options = job.options.clone();
    options.stimulus = Default::default();
    options.stimulus.probabilities = probabilities(job)?;
    let has_registers = || module.instances.iter().any(|cell| cell.net("Q").is_some());
    let is_running =
        options.objective == Objective::Power && !options.independent_latches && has_registers();
    let samples = is_running.then(|| job.flat.running_samples(job.place, lifted));
    let Found { result, steps } =
        optimize_with(&functions.circuit, samples, job.pool, &options, &job.limits)?;
    let mut outcome =
        Outcome { stopped: result.stopped, wrong_steps: result.wrong_steps, ..Outcome::default() };
    outcome.gate_costs = [result.before, result.after];
    if result.before != result.after {
        let edits = functions.edits(&Graph::of(&result.circuit), job.prefix);
        let steps = steps.iter().map(|step| Ok(functions.edits(step, job.prefix)));
        outcome.change = job.prove(edits, steps)?;
    }
    Ok(outcome)
}

/// By variable: from the attributes of its wires, or else from the stimulus of the design's input.
fn probabilities(job: &Job) -> Result<Probabilities> {
    let (lifted, module) = (job.lifted, job.lifted.module);
    let mut probabilities = Probabilities::default();
    for (variable, &net) in lifted.variables.iter().enumerate() {
        let given = job.flat.probability_of(job.place, net);
        given.into_iter().try_for_each(|one| probabilities.set(variable, one))?;
    }
    for wire in &module.wires {
        let Some(text) = wire.attributes.get("infobdd_probability") else { continue };
        let fault = |cause: &dyn std::fmt::Display| {
            Error::usage(format!(
                "attribute infobdd_probability of {}.{}: {cause}",
                module.name, wire.name
            ))
        };
        let values: Vec<_> = text.split_whitespace().collect();
        if values.len() != 1 && values.len() != wire.nets.len() {
            return Err(fault(&"it needs one value, or one for each bit"));
        }
        for (&net, value) in wire.nets.iter().zip(values.iter().cycle()) {
            let one = parse_probability(value).map_err(|error| fault(&error))?;
            lifted.variable_of(net).into_iter().try_for_each(|at| probabilities.set(at, one))?;
        }
    }
    Ok(probabilities)
}

impl<'a> Functions<'a> {
    fn new(lifted: &'a Lifted<'a>) -> Result<Self> {
        let module = lifted.module;
        let mut circuit = Circuit::new("");
        let mut signals = vec![Signal::FALSE; module.net_count as usize];
        signals[ONE as usize] = Signal::TRUE;
        lifted
            .ties
            .iter()
            .for_each(|&(net, value)| signals[net as usize] = Signal::constant(value));
        lifted.variables.iter().for_each(|&net| signals[net as usize] = circuit.add_input(""));
        let mut drivers = vec![None; signals.len()];
        for (at, cell) in lifted.cells.iter().enumerate() {
            cell.iter().for_each(|cell| drivers[cell.output as usize] = Some(at));
        }
        let reads = |at: usize| {
            let inputs = lifted.cells[at].iter().flat_map(|cell| &cell.inputs);
            inputs.filter_map(|&net| drivers[net as usize])
        };
        let mut order = graph::topological_order(lifted.cells.len(), reads)?;
        order.retain(|&at| lifted.cells[at].is_some());
        // The cells' own models keep XORs and multiplexers as the file has them.
        for behaviour in
            order.iter().filter_map(|&at| lifted.catalogue.behaviour(&module.instances[at]))
        {
            for &(net, signal) in &behaviour.outputs {
                signals[net as usize] = behaviour.copy(signal, &mut circuit, &signals, &[]);
            }
        }
        let roots = lifted.roots.iter().copied().filter(|&net| drivers[net as usize].is_some());
        let roots: Vec<_> = roots.collect();
        roots.iter().for_each(|&net| circuit.add_output("", signals[net as usize]));
        Ok(Self { lifted, circuit, signals, order, roots })
    }

    /// The edits that give the roots the logic of `result`.
    fn edits(&self, result: &Graph, prefix: &str) -> Edits {
        let (lifted, module) = (self.lifted, self.lifted.module);
        let cells = || self.order.iter().filter_map(|&at| Some((at, lifted.cells[at].as_ref()?)));
        // In one hashed circuit, an old cell and a new gate of the same structure are the same signal.
        let (mut both, old) = self.circuit.in_ands(&self.signals);
        let variables: Vec<_> = both.variables().map(|net| net.signal).collect();
        let new = result.add_to(&mut both, &variables);
        let mut is_intact = vec![true; old.len()];
        for (&root, &signal) in self.roots.iter().zip(&new) {
            is_intact[root as usize] = old[root as usize] == signal;
        }
        let mut next_net = module.net_count;
        let mut emitter = Emitter::new(&both, &lifted.variables, &mut next_net);
        for (_, cell) in cells() {
            let output = cell.output as usize;
            let inputs: Vec<_> = cell.inputs.iter().map(|&net| old[net as usize]).collect();
            is_intact[output] &= cell.inputs.iter().all(|&net| is_intact[net as usize])
                && reads_all(&both, old[output], &inputs);
            if is_intact[output] {
                emitter.nets.entry(old[output]).or_insert(cell.output);
            }
        }
        let changed = self.roots.iter().zip(new).filter(|root| !is_intact[*root.0 as usize]);
        let (changed, signals): (Vec<Net>, Vec<_>) = changed.unzip();
        let drivers = emitter.nets_of(&signals);
        let gates = emitter.gates;

        let mut is_needed = vec![false; next_net as usize];
        let read = gates.iter().flat_map(|gate| &gate.inputs).chain(&drivers);
        let kept = self.roots.iter().filter(|&&root| is_intact[root as usize]);
        read.chain(kept).for_each(|&net| is_needed[net as usize] = true);
        let mut edits =
            Edits { joined: changed.into_iter().zip(drivers).collect(), ..Edits::default() };
        for (at, cell) in cells().rev() {
            if is_needed[cell.output as usize] {
                cell.inputs.iter().for_each(|&net| is_needed[net as usize] = true);
            } else {
                edits.removed.insert(at);
                edits.dead.extend(Some(cell.output).filter(|net| !edits.joined.contains_key(net)));
            }
        }
        let mut names = Names::avoiding(module.names());
        for (number, gate) in gates.into_iter().enumerate() {
            edits.new_nets.push(names.fresh(&format!("{prefix}n{number}")));
            let name = names.fresh(&format!("{prefix}{number}"));
            let mut cell = Instance { name, kind: gate.kind.into(), ..Instance::default() };
            let pins = cells::gate(gate.kind).map_or("", |gate| gate.0);
            for (at, net) in gate.inputs.into_iter().enumerate() {
                cell.connect(&pins[at..=at], Direction::Input, vec![net]);
            }
            cell.connect("Y", Direction::Output, vec![gate.output]);
            edits.added.push(cell);
        }
        edits
    }
}

/// Whether the gates of a cell use all its `inputs`. Otherwise it would keep logic that is not needed.
fn reads_all(circuit: &Circuit, output: Signal, inputs: &[Signal]) -> bool {
    let is_input = |gate: usize| inputs.iter().any(|input| input.gate() == gate);
    let gates = inputs.iter().map(|input| input.gate());
    let lowest = gates.filter(|&gate| gate != 0).min().unwrap_or(usize::MAX);
    let mut stack = vec![output.gate()];
    let mut met = FxHashSet::from_iter([0]);
    while let Some(gate) = stack.pop() {
        if met.insert(gate) && !is_input(gate) && gate > lowest {
            stack.extend(circuit.gates[gate].fanins().iter().map(|fanin| fanin.gate()));
        }
    }
    inputs.iter().all(|input| met.contains(&input.gate()))
}
