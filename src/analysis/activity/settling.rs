//! One cycle of a circuit's storage elements, as logic. The inputs change while the clocks are low,
//! then the clocks rise, and then they fall. After each of these steps the circuit settles as Verilog
//! does: all elements that are triggered take their values at once, and may trigger others.

use rustc_hash::FxHashMap;

use crate::circuit::{Circuit, Latch, Signal, Trigger};
use crate::graph;

/// How often an element on a loop of clocks, resets or latches may change in one step.
const MAX_LOOP_CHANGES: u8 = 6;
/// No step goes on once the logic has so many gates for each of the circuit's, and so many more.
const MAX_GROWTH: usize = 30;
const SPARE_GATES: usize = 200_000;

/// The circuit at one moment. Gates are copied as they are asked for.
#[derive(Clone)]
pub(super) struct Moment {
    variables: Vec<Signal>,
    /// The level of a clock that no net of the circuit carries.
    clock: Signal,
    /// By gate, its copy and the change of the variables at which that was made.
    copies: Vec<(Signal, u32)>,
    change: u32,
}

impl Moment {
    /// With the clocks low.
    pub fn new(circuit: &Circuit, variables: Vec<Signal>) -> Self {
        Self {
            variables,
            clock: Signal::FALSE,
            copies: vec![(Signal::FALSE, 0); circuit.gates.len()],
            change: 1,
        }
    }

    pub fn variable(&self, variable: usize) -> Signal {
        self.variables[variable]
    }

    fn set(&mut self, variable: usize, signal: Signal) {
        self.variables[variable] = signal;
        self.change += 1;
    }

    pub fn value(&mut self, circuit: &Circuit, logic: &mut Circuit, signal: Signal) -> Signal {
        let mut stack = Vec::new();
        let mut next = Some(signal.gate());
        while let Some(gate) =
            next.filter(|&gate| !stack.is_empty() || self.copies[gate].1 != self.change)
        {
            let fanins = circuit.gates[gate].fanins();
            next = fanins
                .iter()
                .map(|fanin| fanin.gate())
                .find(|&fanin| self.copies[fanin].1 != self.change);
            if next.is_some() {
                stack.push(gate);
                continue;
            }
            let copy = match circuit.variable_of_gate(gate) {
                Some(variable) => self.variables[variable],
                None => logic.copy_gate(circuit.gates[gate], |fanin| self.copies[fanin].0),
            };
            self.copies[gate] = (copy, self.change);
            next = stack.pop();
        }
        self.copies[signal.gate()].0.inverted_if(signal.is_inverted())
    }
}

/// A pin that triggers an element as it becomes 1: a signal, or with `None` the global clock, and
/// whether that is inverted.
type Pin = (Option<Signal>, bool);

/// How a storage element behaves.
struct Element {
    /// The edges at which it takes its next state.
    edges: Vec<Pin>,
    /// The levels at which it follows that.
    levels: Vec<Pin>,
}

impl Element {
    fn of(latch: &Latch) -> Self {
        let Some(control) = &latch.control else {
            return Self { edges: vec![(None, false)], levels: Vec::new() };
        };
        let clock = (control.signal, matches!(control.trigger, Trigger::Falling | Trigger::Low));
        let pins = control.asynchronous.iter().flat_map(|forced| forced.pins());
        let forces = pins.map(|pin| (Some(pin.0), false));
        let is_named = control.signal.is_some() || control.name.is_some();
        match control.trigger {
            Trigger::High | Trigger::Low if is_named => {
                Self { edges: Vec::new(), levels: forces.chain([clock]).collect() }
            }
            // A single set or reset acts the same by its level, which needs no memory of the past.
            Trigger::Rising | Trigger::Falling
                if control.asynchronous.is_none_or(|forced| forced.value.is_constant()) =>
            {
                Self { edges: vec![clock], levels: forces.collect() }
            }
            Trigger::Rising | Trigger::Falling => {
                Self { edges: [clock].into_iter().chain(forces).collect(), levels: Vec::new() }
            }
            _ => Self { edges: vec![(None, false)], levels: Vec::new() },
        }
    }
}

pub(super) struct Settling<'a> {
    circuit: &'a Circuit,
    is_clock: &'a [bool],
    elements: Vec<Element>,
    is_on_loop: Vec<bool>,
    /// By gate, whether it depends on an input that is no clock.
    reads_input: Vec<bool>,
    /// Each pin of an edge, as it last was.
    pins: FxHashMap<Pin, Signal>,
    /// By element, whether it was open and what it was offered, when it last followed a level.
    followed: Vec<Option<[Signal; 2]>>,
    pub now: Moment,
    /// The elements that were left with a change still to make, each with when that is so.
    pub unsettled: Vec<(usize, Signal)>,
}

impl<'a> Settling<'a> {
    /// `now` has the inputs of this cycle, and the state that the last one left.
    pub fn new(circuit: &'a Circuit, is_clock: &'a [bool], now: Moment) -> Self {
        let elements: Vec<_> = circuit.latches.iter().map(Element::of).collect();
        let mut reads_input = Vec::with_capacity(circuit.gates.len());
        for (at, gate) in circuit.gates.iter().enumerate() {
            let is_input = circuit
                .variable_of_gate(at)
                .is_some_and(|variable| variable < circuit.inputs.len() && !is_clock[variable]);
            reads_input
                .push(is_input || gate.fanins().iter().any(|fanin| reads_input[fanin.gate()]));
        }
        let triggers = |gate: usize| {
            let latch = circuit
                .variable_of_gate(gate)
                .and_then(|variable| variable.checked_sub(circuit.inputs.len()));
            let element = latch.map(|latch| &elements[latch]);
            let pins = element
                .into_iter()
                .flat_map(|element| element.edges.iter().chain(&element.levels))
                .filter_map(|pin| pin.0);
            let passed = latch
                .filter(|&latch| elements[latch].edges.is_empty())
                .map(|latch| circuit.latches[latch].next.signal);
            circuit.gates[gate].fanins().iter().copied().chain(pins).chain(passed).map(Signal::gate)
        };
        let is_plain = elements.iter().all(|element| {
            element.levels.is_empty() && element.edges.iter().all(|pin| pin.0.is_none())
        });
        let loops = if is_plain {
            vec![false; circuit.gates.len()]
        } else {
            graph::on_loops(circuit.gates.len(), triggers)
        };
        let is_on_loop =
            circuit.latches.iter().map(|latch| loops[latch.state.signal.gate()]).collect();
        let followed = vec![None; elements.len()];
        Self {
            circuit,
            is_clock,
            elements,
            is_on_loop,
            reads_input,
            pins: FxHashMap::default(),
            followed,
            now,
            unsettled: Vec::new(),
        }
    }

    /// The pins whose edges the inputs can make, each with whether it is a clock's. The machine has to
    /// remember them from the last cycle.
    pub fn remembered_pins(&self) -> Vec<(Pin, bool)> {
        let mut seen = rustc_hash::FxHashSet::default();
        let all = self
            .elements
            .iter()
            .flat_map(|element| element.edges.iter().enumerate().map(|(at, &pin)| (pin, at == 0)));
        all.filter(|(pin, _)| self.reads_input(*pin) && seen.insert(*pin)).collect()
    }

    fn reads_input(&self, pin: Pin) -> bool {
        pin.0.is_some_and(|signal| self.reads_input[signal.gate()])
    }

    pub fn pin(&mut self, logic: &mut Circuit, (signal, is_inverted): Pin) -> Signal {
        signal
            .map_or(self.now.clock, |signal| self.now.value(self.circuit, logic, signal))
            .inverted_if(is_inverted)
    }

    /// The first step, given the [remembered pins](Self::remembered_pins).
    pub fn take_inputs(
        &mut self,
        logic: &mut Circuit,
        remembered: impl Iterator<Item = (Pin, Signal)>,
    ) {
        self.pins.extend(remembered);
        for at in 0..self.elements.len() {
            for pin in self.elements[at].edges.clone() {
                if !self.pins.contains_key(&pin) {
                    let value = self.pin(logic, pin);
                    self.pins.insert(pin, value);
                }
            }
            // The last cycle has applied a reset that no input reaches.
            let Element { edges, levels } = &self.elements[at];
            if !edges.is_empty() && !levels.iter().any(|&pin| self.reads_input(pin)) {
                self.followed[at] = Some(self.offer(logic, at));
            }
        }
        self.settle(logic, None);
    }

    /// Moves all clocks to `level`.
    pub fn move_clocks(&mut self, logic: &mut Circuit, level: bool) {
        let before = self.now.clone();
        self.now.clock = Signal::constant(level);
        (0..self.circuit.inputs.len())
            .filter(|&input| self.is_clock[input])
            .for_each(|input| self.now.set(input, Signal::constant(level)));
        self.settle(logic, Some(before));
    }

    /// Whether a level has the element follow its next state, and that state.
    fn offer(&mut self, logic: &mut Circuit, at: usize) -> [Signal; 2] {
        let levels: Vec<_> = (0..self.elements[at].levels.len())
            .map(|pin| self.pin(logic, self.elements[at].levels[pin]))
            .collect();
        let latch = &self.circuit.latches[at];
        let forced = latch
            .control
            .as_ref()
            .and_then(|control| control.asynchronous)
            .filter(|_| !self.elements[at].edges.is_empty());
        match logic.or_all(&levels) {
            Signal::FALSE => [Signal::FALSE; 2],
            is_open => [
                is_open,
                self.now.value(
                    self.circuit,
                    logic,
                    forced.map_or(latch.next.signal, |forced| forced.value),
                ),
            ],
        }
    }

    /// The first edges take their data from `before`, where clocks have not moved yet.
    fn settle(&mut self, logic: &mut Circuit, mut before: Option<Moment>) {
        let circuit = self.circuit;
        let mut counts = vec![0u8; self.elements.len()];
        loop {
            let mut pins: Vec<_> = self.pins.iter().map(|(&pin, &old)| (pin, old)).collect();
            pins.sort_unstable_by_key(|&((signal, is_inverted), _)| {
                (signal.map(|signal| signal.0), is_inverted)
            });
            let mut edges = FxHashMap::default();
            for (pin, old) in pins {
                let new = self.pin(logic, pin);
                self.pins.insert(pin, new);
                edges.insert(pin, logic.and(new, !old));
            }
            let mut changes = Vec::new();
            for (at, latch) in circuit.latches.iter().enumerate() {
                let old = self.now.variable(circuit.inputs.len() + at);
                let mut new = old;
                let fires = self.elements[at]
                    .edges
                    .iter()
                    .fold(Signal::FALSE, |any, pin| logic.or(any, edges[pin]));
                if fires != Signal::FALSE {
                    let data = before.as_mut().unwrap_or(&mut self.now).value(
                        circuit,
                        logic,
                        latch.next.signal,
                    );
                    new = logic.mux(fires, data, old);
                }
                if !self.elements[at].levels.is_empty() {
                    let offer = self.offer(logic, at);
                    if self.followed[at].replace(offer) != Some(offer) {
                        new = logic.mux(offer[0], offer[1], new);
                    }
                }
                changes.extend((new != old).then_some((at, old, new)));
            }
            before = None;
            let is_spent = logic.gates.len() > SPARE_GATES + MAX_GROWTH * circuit.gates.len();
            let mut has_changed = false;
            for (at, old, new) in changes {
                counts[at] = counts[at].saturating_add(1);
                if (is_spent && counts[at] > 1)
                    || (self.is_on_loop[at] && counts[at] > MAX_LOOP_CHANGES)
                {
                    self.unsettled.push((at, logic.xor(old, new)));
                } else {
                    self.now.set(circuit.inputs.len() + at, new);
                    has_changed = true;
                }
            }
            if !has_changed {
                return;
            }
        }
    }
}
