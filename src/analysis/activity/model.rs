//! A circuit with its clocks, resets and inputs, as a machine with one clock and memoryless inputs.

use rustc_hash::FxHashMap;

use super::Stimulus;
use crate::circuit::{Circuit, ConeWalker, Control, Graph, Initial, Signal, Trigger};
use crate::simulate::Machine;

/// How a signal of the circuit shows among the watched ones of the machine.
#[derive(Clone, Copy)]
pub(super) enum Probe {
    Plain(usize),
    /// It follows a clock within the cycle. From here on are its values while the clocks are low and
    /// high, whether they differ, and whether it changed as the cycle began.
    Phased(usize),
}

pub(super) struct Model {
    pub running: Machine,
    /// The same with the resets active, if there are any.
    pub resetting: Option<Machine>,
    pub probes: Vec<Probe>,
    /// The latches that stand for inputs with a toggle rate, as nodes, with that rate.
    pub sticky: Vec<(usize, f64)>,
}

/// The inputs that are clocks: those whose edges trigger a latch, those that the user or the file
/// names, and those that are called so and reach the clock pin of a latch.
pub(super) fn clocks(circuit: &Circuit, stimulus: &Stimulus) -> Vec<bool> {
    let controls = || circuit.latches.iter().filter_map(|latch| latch.control.as_ref());
    let mut is_clock = vec![false; circuit.variable_count()];
    let mut walker = ConeWalker::new(circuit);
    walker.cone(controls().filter_map(|control| control.signal));
    let direct = controls()
        .filter(|control| control.is_edge())
        .filter_map(|control| circuit.variable_of_gate(control.signal?.gate()));
    direct.chain(stimulus.clocks.iter().copied()).for_each(|variable| is_clock[variable] = true);
    for (input, is_clock) in circuit.inputs.iter().zip(&mut is_clock) {
        let name = input.name.to_lowercase();
        let is_called_so = (name == "ck" || name.contains("clk") || name.contains("clock"))
            && !name.contains("en");
        *is_clock |= circuit.interface.clocks.contains(&input.name)
            || (is_called_so && walker.contains(input.signal.gate()));
    }
    is_clock[circuit.inputs.len()..].fill(false);
    is_clock
}

impl Model {
    pub fn new(circuit: &Circuit, signals: &[Signal], stimulus: &Stimulus) -> Self {
        let is_clock = clocks(circuit, stimulus);
        let model = Assembly::new(circuit, stimulus, false).finish(signals, &is_clock);
        let has_resets = !stimulus.resets.is_empty();
        let resetting = has_resets
            .then(|| Assembly::new(circuit, stimulus, true).finish(signals, &is_clock).running);
        Self { resetting, ..model }
    }
}

/// A machine in the making. Which variables it gets does not depend on `is_resetting`.
struct Assembly<'a> {
    circuit: &'a Circuit,
    stimulus: &'a Stimulus,
    is_resetting: bool,
    logic: Circuit,
    inputs: Vec<f64>,
    initial: Vec<f64>,
    next_states: Vec<Signal>,
    sticky: Vec<(usize, f64)>,
}

impl<'a> Assembly<'a> {
    fn new(circuit: &'a Circuit, stimulus: &'a Stimulus, is_resetting: bool) -> Self {
        Self {
            circuit,
            stimulus,
            is_resetting,
            logic: Circuit::new(""),
            inputs: Vec::new(),
            initial: Vec::new(),
            next_states: Vec::new(),
            sticky: Vec::new(),
        }
    }

    fn finish(mut self, signals: &[Signal], is_clock: &[bool]) -> Model {
        let circuit = self.circuit;
        let start = |initial| f64::from(initial == Initial::One);
        let states: Vec<_> = circuit
            .latches
            .iter()
            .map(|latch| self.latch(start(latch.initial), |_, own| own))
            .collect();
        let inputs: Vec<_> = (0..circuit.inputs.len())
            .map(|input| (!is_clock[input]).then(|| self.input(input)))
            .collect();
        let mut follows_clock = Vec::with_capacity(circuit.gates.len());
        for (index, gate) in circuit.gates.iter().enumerate() {
            let is_own = circuit.variable_of_gate(index).is_some_and(|variable| is_clock[variable]);
            follows_clock
                .push(is_own || gate.fanins().iter().any(|fanin| follows_clock[fanin.gate()]));
        }
        let mut phases = [vec![Signal::FALSE; circuit.gates.len()], Vec::new()];
        for phase in 0..2 {
            for (index, &gate) in circuit
                .gates
                .iter()
                .enumerate()
                .filter(|&(index, _)| phase == 0 || follows_clock[index])
            {
                phases[phase][index] = match circuit.variable_of_gate(index) {
                    Some(variable) if variable >= inputs.len() => states[variable - inputs.len()],
                    Some(input) => inputs[input].unwrap_or(Signal::constant(phase == 1)),
                    None => self.logic.copy_gate(gate, |fanin| phases[phase][fanin]),
                };
            }
            if phase == 0 {
                phases[1] = phases[0].clone();
            }
        }
        let both = |signal: Signal| [0, 1].map(|phase| signal.through(&phases[phase]));
        let mut ticks = FxHashMap::default();
        for (index, latch) in circuit.latches.iter().enumerate() {
            let tick = match latch.control {
                Some(Control { trigger, signal: Some(clock), .. }) => {
                    let is_gated = follows_clock[clock.gate()];
                    *ticks
                        .entry((clock, trigger as u8))
                        .or_insert_with(|| self.tick(trigger, both(clock), is_gated))
                }
                _ => Signal::TRUE,
            };
            self.next_states[index] =
                self.logic.mux(tick, latch.next.signal.through(&phases[0]), states[index]);
        }
        let mut watched = Vec::new();
        let mut probes = Vec::new();
        for &signal in signals {
            let [low, high] = both(signal);
            if follows_clock[signal.gate()] {
                let before = self.latch(0.0, |_, _| high);
                probes.push(Probe::Phased(watched.len()));
                watched.extend([low, high, self.logic.xor(low, high), self.logic.xor(before, low)]);
            } else {
                probes.push(Probe::Plain(watched.len()));
                watched.push(low);
            }
        }
        let graph = Graph::of_signals(&self.logic, &[self.next_states, watched].concat());
        let running = Machine { graph, inputs: self.inputs, initial: self.initial };
        let sticky = self
            .sticky
            .iter()
            .map(|&(latch, toggles)| (running.latches().start + latch, toggles))
            .collect();
        Model { running, resetting: None, probes, sticky }
    }

    fn input(&mut self, input: usize) -> Signal {
        if let Some(reset) = self.stimulus.resets.iter().find(|reset| reset.input == input) {
            return Signal::constant(reset.active == self.is_resetting);
        }
        let probabilities = &self.stimulus.probabilities;
        let chance = probabilities.chance(input);
        let toggles = probabilities.toggles(input);
        if (toggles - chance.activity()).abs() < 1e-12 {
            return self.coin(chance.one);
        }
        // Half of its changes are rises, and half falls.
        let rises = self.coin(toggles / 2.0 / chance.zero);
        let falls = self.coin(toggles / 2.0 / chance.one);
        self.sticky.push((self.initial.len(), toggles));
        self.latch(chance.one, |logic, own| logic.mux(own, !falls, rises))
    }

    fn coin(&mut self, probability: f64) -> Signal {
        if probability <= 0.0 || probability >= 1.0 {
            return Signal::constant(probability >= 1.0);
        }
        self.inputs.push(probability);
        self.logic.add_input("")
    }

    fn latch(&mut self, initial: f64, next: impl FnOnce(&mut Circuit, Signal) -> Signal) -> Signal {
        let own = self.logic.add_latch("", None);
        self.initial.push(initial);
        self.next_states.push(next(&mut self.logic, own));
        own
    }

    /// Whether a latch takes its next value in this cycle, given its clock pin in both phases.
    fn tick(&mut self, trigger: Trigger, [low, high]: [Signal; 2], follows_clock: bool) -> Signal {
        let is_inverse = matches!(trigger, Trigger::Falling | Trigger::Low);
        let [low, high] = [low, high].map(|signal| signal.inverted_if(is_inverse));
        match trigger {
            Trigger::Asynchronous => Signal::TRUE,
            Trigger::High | Trigger::Low => self.logic.or(low, high),
            _ if follows_clock => self.logic.xor(low, high),
            _ => {
                let before = self.latch(1.0, |_, _| low);
                self.logic.and(low, !before)
            }
        }
    }
}
