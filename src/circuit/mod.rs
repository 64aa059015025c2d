//! The netlist: named inputs, outputs and latches over hashed gates.

mod and_graph;
pub(crate) mod cells;
mod clocks;
mod compare;
mod cone;
mod gates;
mod interface;
mod nets;
mod rebuild;
pub(crate) mod storage;
mod unmodelled;

use std::ops::Not;

use rustc_hash::FxHashMap;

pub(crate) use and_graph::Graph;
pub(crate) use compare::simulate_against;
pub(crate) use cone::{ConeWalker, Extract};

pub(crate) use clocks::{Clocks, is_called_clock};
pub(crate) use interface::{Interface, Port, Properties};
pub(crate) use unmodelled::{CutCell, Unmodelled};

use crate::Result;
use crate::chance::Probabilities;
use crate::error::unknown_name;
use crate::table::Table;

/// A gate's output or its inverse. It has meaning only in the circuit that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signal(pub(crate) u32);

impl Signal {
    /// The constant 0.
    pub const FALSE: Self = Self(0);
    /// The constant 1.
    pub const TRUE: Self = Self(1);

    pub(crate) fn of_gate(gate: usize) -> Self {
        Self((gate as u32) << 1)
    }

    pub(crate) fn constant(value: bool) -> Self {
        Self(value.into())
    }

    pub(crate) fn gate(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(crate) fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    pub(crate) fn is_constant(self) -> bool {
        self.gate() == 0
    }

    /// What stands for this signal, given what stands for each gate.
    #[inline]
    pub(crate) fn through(self, copies: &[Self]) -> Self {
        copies[self.gate()].inverted_if(self.is_inverted())
    }

    pub(crate) fn inverted_if(self, invert: bool) -> Self {
        Self(self.0 ^ u32::from(invert))
    }
}

impl Not for Signal {
    type Output = Self;

    fn not(self) -> Self {
        self.inverted_if(true)
    }
}

/// Gates only read earlier gates, so their numbering is a topological order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Gate {
    False,
    Input(u32),
    Latch(u32),
    And([Signal; 2]),
    Xor([Signal; 2]),
    /// Select, then the values for select = 1 and select = 0.
    Mux([Signal; 3]),
}

impl Gate {
    pub(crate) fn fanins(&self) -> &[Signal] {
        match self {
            Self::False | Self::Input(_) | Self::Latch(_) => &[],
            Self::And(fanins) | Self::Xor(fanins) => fanins,
            Self::Mux(fanins) => fanins,
        }
    }

    /// Its truth table, given a table for each fanin, by the fanin's pin and gate. A variable has none.
    pub(crate) fn table(&self, fanin: impl Fn(usize, usize) -> Table) -> Table {
        let input = |pin: usize| {
            let signal = self.fanins()[pin];
            fanin(pin, signal.gate()) ^ Table::from(signal.is_inverted()).wrapping_neg()
        };
        match self {
            Self::And(_) => input(0) & input(1),
            Self::Xor(_) => input(0) ^ input(1),
            Self::Mux(_) => input(0) & input(1) | !input(0) & input(2),
            Self::False | Self::Input(_) | Self::Latch(_) => 0,
        }
    }
}

/// A signal with a name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Net {
    /// The name, as the user wrote it.
    pub name: String,
    /// What it carries.
    pub signal: Signal,
}

impl Net {
    pub(crate) fn new(name: impl Into<String>, signal: Signal) -> Self {
        Self { name: name.into(), signal }
    }
}

/// When a latch takes its next value; the five kinds of BLIF.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trigger {
    Rising,
    Falling,
    High,
    Low,
    Asynchronous,
}

#[derive(Clone, Debug)]
pub(crate) struct Control {
    pub trigger: Trigger,
    /// `None` stands for the global clock.
    pub name: Option<String>,
    /// `None` if the circuit does not drive the named clock.
    pub signal: Option<Signal>,
    /// What sets or resets the latch at once. The next state has it too.
    pub asynchronous: Option<Asynchronous>,
}

/// While `is_active` is 1, a latch is forced to `value`, whatever its clock does. As in Verilog, a
/// flip-flop takes that value as one of its [pins](Self::pins) rises, and at its clock.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Asynchronous {
    pub is_active: Signal,
    pub value: Signal,
    /// A set and a stronger reset, if it has both.
    pub both: Option<[Signal; 2]>,
}

impl Asynchronous {
    pub fn new(is_active: Signal, value: Signal) -> Option<Self> {
        (is_active != Signal::FALSE).then_some(Self { is_active, value, both: None })
    }

    pub fn set_and_reset(circuit: &mut Circuit, set: Signal, reset: Signal) -> Option<Self> {
        match (set, reset) {
            (Signal::FALSE, _) => Self::new(reset, Signal::FALSE),
            (_, Signal::FALSE) => Self::new(set, Signal::TRUE),
            _ => Some(Self {
                is_active: circuit.or(set, reset),
                value: !reset,
                both: Some([set, reset]),
            }),
        }
    }

    /// Its controls, the strongest first, each with the value that it forces.
    pub fn pins(&self) -> Vec<(Signal, Signal)> {
        self.both.map_or(vec![(self.is_active, self.value)], |[set, reset]| {
            vec![(reset, Signal::FALSE), (set, Signal::TRUE)]
        })
    }
}

impl Control {
    /// The clock, and the signals of an asynchronous set or reset.
    pub fn signals(&self) -> impl Iterator<Item = Signal> + use<> {
        let forcing = self.asynchronous.map(|forced| {
            [forced.is_active, forced.value].into_iter().chain(forced.both.into_iter().flatten())
        });
        self.signal.into_iter().chain(forcing.into_iter().flatten())
    }

    /// The same with what `copy` gives for each signal.
    pub fn mapped(&self, mut copy: impl FnMut(Signal) -> Signal) -> Self {
        let asynchronous = self.asynchronous.map(|forced| Asynchronous {
            is_active: copy(forced.is_active),
            value: copy(forced.value),
            both: forced.both.map(|both| both.map(&mut copy)),
        });
        Self { signal: self.signal.map(copy), asynchronous, ..self.clone() }
    }

    pub fn is_edge(&self) -> bool {
        matches!(self.trigger, Trigger::Rising | Trigger::Falling)
    }
}

/// A latch's value at power-up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Initial {
    Zero,
    One,
    DontCare,
    Unknown,
}

impl From<Option<bool>> for Initial {
    fn from(value: Option<bool>) -> Self {
        match value {
            Some(false) => Self::Zero,
            Some(true) => Self::One,
            None => Self::Unknown,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Latch {
    pub state: Net,
    pub next: Net,
    pub initial: Initial,
    pub control: Option<Control>,
}

/// What a circuit stands for, which decides what people want to know of it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Subject {
    /// Hardware.
    #[default]
    Logic,
    /// Constraints, whose one output is 1 where all hold.
    #[non_exhaustive]
    Formula {
        /// If literals have weights, what turns the output's probability into its weighted count.
        total_weight: Option<crate::wide::Wide>,
    },
    /// Failures: the inputs are basic events, and the outputs top events.
    FaultTree,
}

/// A combinational or sequential circuit.
///
/// Its *variables* are the inputs in declaration order, then the latch outputs. Its *roots* are the
/// outputs, then the latches' next-state functions. The rest of the library refers to both by their
/// position in those lists.
#[derive(Clone, Debug)]
pub struct Circuit {
    pub(crate) name: String,
    pub(crate) gates: Vec<Gate>,
    known_gates: FxHashMap<Gate, Signal>,
    pub(crate) inputs: Vec<Net>,
    pub(crate) outputs: Vec<Net>,
    pub(crate) latches: Vec<Latch>,
    pub(crate) nets: Vec<Net>,
    /// The gates of a file that has numbers for them and no names.
    pub(crate) numbered: Vec<(usize, Signal)>,
    /// The variable order that came with the file, if it held a BDD.
    pub(crate) stored_order: Option<Vec<usize>>,
    pub(crate) interface: Interface,
    pub(crate) unmodelled: Unmodelled,
    pub(crate) probabilities: Probabilities,
    pub(crate) subject: Subject,
    /// What the counts of a formula's models must be multiplied by.
    pub(crate) count_factor: Option<num_bigint::BigUint>,
}

impl Circuit {
    /// An empty circuit.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            gates: vec![Gate::False],
            known_gates: FxHashMap::default(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            latches: Vec::new(),
            nets: Vec::new(),
            numbered: Vec::new(),
            stored_order: None,
            probabilities: Probabilities::default(),
            interface: Interface::default(),
            unmodelled: Unmodelled::default(),
            subject: Subject::Logic,
            count_factor: None,
        }
    }

    /// The name of the model or module.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it stands for, as far as its file said.
    pub fn subject(&self) -> Subject {
        self.subject
    }

    /// Adds a primary input.
    pub fn add_input(&mut self, name: impl Into<String>) -> Signal {
        let signal = self.push(Gate::Input(self.inputs.len() as u32));
        self.inputs.push(Net::new(name, signal));
        signal
    }

    /// Adds a primary output.
    pub fn add_output(&mut self, name: impl Into<String>, signal: Signal) {
        // Properties are the last outputs, or none.
        self.interface.properties = Properties::default();
        let high = &mut self.unmodelled.roots_with_undefined_high;
        if !high.is_empty() {
            high.insert(self.outputs.len(), signal);
        }
        self.outputs.push(Net::new(name, signal));
    }

    /// Adds a latch and returns its output. It holds its value until
    /// [`connect_latch`](Self::connect_latch) gives it a next state.
    pub fn add_latch(&mut self, name: impl Into<String>, initial: Option<bool>) -> Signal {
        let signal = self.push(Gate::Latch(self.latches.len() as u32));
        let state = Net::new(name, signal);
        let next = state.clone();
        self.latches.push(Latch { state, next, initial: initial.into(), control: None });
        signal
    }

    /// Feeds the latch whose output is `latch` from a net called `name`.
    ///
    /// # Errors
    /// If `latch` is not what [`add_latch`](Self::add_latch) returned.
    pub fn connect_latch(
        &mut self,
        latch: Signal,
        name: impl Into<String>,
        next: Signal,
    ) -> Result<()> {
        match self.gates.get(latch.gate()) {
            Some(&Gate::Latch(index)) if !latch.is_inverted() => {
                self.latches[index as usize].next = Net::new(name, next);
                Ok(())
            }
            _ => Err(crate::Error::usage("the signal is not the output of a latch")),
        }
    }

    /// The inputs, then the latch outputs.
    pub fn variables(&self) -> impl Iterator<Item = &Net> {
        self.inputs.iter().chain(self.latches.iter().map(|latch| &latch.state))
    }

    /// The number of inputs and latches.
    pub fn variable_count(&self) -> usize {
        self.inputs.len() + self.latches.len()
    }

    /// The name of a variable.
    ///
    /// # Panics
    /// If there is no such variable.
    pub fn variable_name(&self, variable: usize) -> &str {
        &self.variable(variable).name
    }

    /// The outputs, then the next-state functions, each named by the net that feeds its latch.
    pub fn roots(&self) -> impl Iterator<Item = &Net> {
        self.outputs.iter().chain(self.latches.iter().map(|latch| &latch.next))
    }

    /// The number of latches.
    pub fn latch_count(&self) -> usize {
        self.latches.len()
    }

    /// Every named net that a gate of the source file drives.
    pub fn nets(&self) -> &[Net] {
        &self.nets
    }

    /// The probabilities of the variables that came with the file, as those of a fault tree do.
    pub fn probabilities(&self) -> &Probabilities {
        &self.probabilities
    }

    /// Replaces [those](Self::probabilities).
    pub fn set_probabilities(&mut self, probabilities: Probabilities) {
        self.probabilities = probabilities;
    }

    /// The position of the variable called `name`.
    ///
    /// # Errors
    /// If there is none; the message suggests the nearest name.
    pub fn find_variable(&self, name: &str) -> Result<usize> {
        self.variables()
            .position(|net| net.name == name)
            .ok_or_else(|| unknown_name("input", name, self.variables().map(|net| &*net.name)))
    }

    /// The first root called `name`.
    ///
    /// # Errors
    /// If there is none; the message suggests the nearest name.
    pub fn find_root(&self, name: &str) -> Result<&Net> {
        self.roots()
            .find(|net| net.name == name)
            .ok_or_else(|| unknown_name("output", name, self.roots().map(|net| &*net.name)))
    }

    /// The value of every root, given the value of every variable.
    ///
    /// # Panics
    /// If there are fewer values than variables.
    pub fn evaluate(&self, variables: &[bool]) -> Vec<bool> {
        let values = self.gate_values(variables);
        self.roots().map(|root| values[root.signal.gate()] ^ root.signal.is_inverted()).collect()
    }

    pub(crate) fn gate_values(&self, variables: &[bool]) -> Vec<bool> {
        let mut values: Vec<bool> = Vec::with_capacity(self.gates.len());
        for (index, gate) in self.gates.iter().enumerate() {
            let value = |signal: Signal| values[signal.gate()] ^ signal.is_inverted();
            values.push(match *gate {
                Gate::And([a, b]) => value(a) & value(b),
                Gate::Xor([a, b]) => value(a) ^ value(b),
                Gate::Mux([select, high, low]) => value(if value(select) { high } else { low }),
                _ => self.variable_of_gate(index).is_some_and(|variable| variables[variable]),
            });
        }
        values
    }

    pub(crate) fn root_signals(&self) -> Vec<Signal> {
        self.roots().map(|root| root.signal).collect()
    }

    pub(crate) fn variables_by_name(&self) -> FxHashMap<&str, usize> {
        self.variables().map(|net| &*net.name).zip(0..).collect()
    }

    pub(crate) fn variable(&self, variable: usize) -> &Net {
        self.inputs
            .get(variable)
            .unwrap_or_else(|| &self.latches[variable - self.inputs.len()].state)
    }

    pub(crate) fn variable_of_gate(&self, gate: usize) -> Option<usize> {
        match self.gates[gate] {
            Gate::Input(index) => Some(index as usize),
            Gate::Latch(index) => Some(self.inputs.len() + index as usize),
            _ => None,
        }
    }

    /// Appends a gate as it is, with no simplification or sharing.
    pub(crate) fn push(&mut self, gate: Gate) -> Signal {
        if self.gates.len() == self.gates.capacity() {
            crate::memory::ensure(self.gates.len(), 128);
        }
        self.gates.push(gate);
        Signal::of_gate(self.gates.len() - 1)
    }
}
