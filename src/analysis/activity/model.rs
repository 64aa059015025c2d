//! A circuit with its clocks, resets and inputs, as a machine with one clock and memoryless inputs.

use super::Stimulus;
use super::settling::{Moment, Settling};
use crate::circuit::{Circuit, Graph, Initial, Signal};
use crate::simulate::Machine;

/// What a signal can change with: the rising clocks, or the falling ones.
const WITH_RISE: u8 = 1;
const WITH_FALL: u8 = 2;

/// How a signal of the circuit shows among the watched ones of the machine.
#[derive(Clone, Copy)]
pub(super) enum Probe {
    Plain(usize),
    /// It can change in both halves of a cycle. From here on are its values while the clocks are low and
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
    /// If a loop may fail to settle: the watched signal that is 1 from then on, and the latches on it.
    pub unsettled: Option<(usize, Vec<usize>)>,
}

impl Model {
    pub fn new(circuit: &Circuit, signals: &[Signal], stimulus: &Stimulus) -> Self {
        let is_clock = stimulus.clocks_of(circuit).is_clock;
        let (mut model, shared) =
            Assembly::new(circuit, stimulus, false).finish(signals, &is_clock, None);
        if !stimulus.resets.is_empty() {
            let resetting =
                Assembly::new(circuit, stimulus, true).finish(signals, &is_clock, Some(shared));
            model.resetting = Some(resetting.0.running);
        }
        model
    }
}

/// What the resetting machine takes from the running one, so that both have the same variables: which
/// signals are phased, and whether a loop is watched.
type Shape = (Vec<bool>, bool);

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

    fn finish(
        mut self,
        signals: &[Signal],
        is_clock: &[bool],
        shape: Option<Shape>,
    ) -> (Model, Shape) {
        let circuit = self.circuit;
        let start = |initial| f64::from(initial == Initial::One);
        let states: Vec<_> = circuit
            .latches
            .iter()
            .map(|latch| self.latch(start(latch.initial), |_, own| own))
            .collect();
        let inputs = (0..circuit.inputs.len())
            .map(|input| if is_clock[input] { Signal::FALSE } else { self.input(input) });
        let first = Moment::new(circuit, inputs.chain(states).collect());
        let mut cycle = Settling::new(circuit, is_clock, first.clone());
        // No clock has an edge as time begins, and a set or reset that is active then has.
        let pins = cycle.remembered_pins().into_iter();
        let pins: Vec<_> = pins
            .map(|(pin, is_clock)| {
                (pin, self.initial.len(), self.latch(is_clock.into(), |_, own| own))
            })
            .collect();
        cycle.take_inputs(&mut self.logic, pins.iter().map(|&(pin, _, before)| (pin, before)));
        let mut low = cycle.now.clone();
        cycle.move_clocks(&mut self.logic, true);
        let mut high = cycle.now.clone();
        cycle.move_clocks(&mut self.logic, false);
        for latch in 0..circuit.latches.len() {
            self.next_states[latch] = cycle.now.variable(circuit.inputs.len() + latch);
        }
        pins.into_iter()
            .for_each(|(pin, latch, _)| self.next_states[latch] = cycle.pin(&mut self.logic, pin));

        let (are_phased, has_loop) = shape.unwrap_or_else(|| {
            let halves = halves(circuit, [&first, &low, &high, &cycle.now]);
            (
                signals
                    .iter()
                    .map(|signal| halves[signal.gate()] == WITH_RISE | WITH_FALL)
                    .collect(),
                !cycle.unsettled.is_empty(),
            )
        });
        let mut watched = Vec::new();
        let mut probes = Vec::new();
        for (&signal, &is_phased) in signals.iter().zip(&are_phased) {
            let low = low.value(circuit, &mut self.logic, signal);
            if is_phased {
                let high = high.value(circuit, &mut self.logic, signal);
                let before = self.latch(0.0, |_, _| high);
                probes.push(Probe::Phased(watched.len()));
                watched.extend([low, high, self.logic.xor(low, high), self.logic.xor(before, low)]);
            } else {
                probes.push(Probe::Plain(watched.len()));
                watched.push(low);
            }
        }
        let unsettled = has_loop.then(|| {
            let (latches, fails): (Vec<_>, Vec<_>) = cycle.unsettled.iter().copied().unzip();
            let fails = self.logic.or_all(&fails);
            watched.push(self.latch(0.0, |logic, own| logic.or(own, fails)));
            (watched.len() - 1, latches)
        });
        let graph = Graph::of_signals(&self.logic, &[self.next_states, watched].concat());
        let running = Machine { graph, inputs: self.inputs, initial: self.initial };
        let sticky = self
            .sticky
            .iter()
            .map(|&(latch, toggles)| (running.latches().start + latch, toggles))
            .collect();
        (Model { running, resetting: None, probes, sticky, unsettled }, (are_phased, has_loop))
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
}

/// By gate, the halves of a cycle in which clocks and latches can change it, given the moments before
/// and after the inputs change, after the rise and after the fall. Inputs count with either half.
fn halves(circuit: &Circuit, moments: [&Moment; 4]) -> Vec<u8> {
    let mut halves = Vec::with_capacity(circuit.gates.len());
    for (at, gate) in circuit.gates.iter().enumerate() {
        let own = circuit.variable_of_gate(at).map_or(0, |variable| {
            let [first, low, high, last] = moments.map(|moment| moment.variable(variable));
            WITH_RISE * u8::from(low != high) + WITH_FALL * u8::from(first != low || high != last)
        });
        halves.push(gate.fanins().iter().fold(own, |all, fanin| all | halves[fanin.gate()]));
    }
    halves
}
