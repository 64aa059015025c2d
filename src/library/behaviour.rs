//! What one instance computes and stores, as a small circuit over the nets at its pins.

use super::parameters;
use crate::circuit::{Asynchronous, Circuit, ConeWalker, Control, Signal, Trigger};
use crate::netlist::{FLOATING, Instance, Net, ONE, ZERO};

pub(crate) struct Behaviour<'a> {
    pub instance: &'a Instance,
    pub circuit: Circuit,
    /// The net at each input of `circuit`.
    pub inputs: Vec<Net>,
    pub outputs: Vec<(Net, Signal)>,
    /// The inputs of `circuit` that stand for open pins.
    open: Vec<Signal>,
}

impl<'a> Behaviour<'a> {
    pub(super) fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            circuit: Circuit::new(""),
            inputs: Vec::new(),
            outputs: Vec::new(),
            open: Vec::new(),
        }
    }

    pub(super) fn read_bit(&mut self, pin: &str, bit: usize) -> Signal {
        let net = self.instance.nets(pin).get(bit).copied();
        if let Some(net @ (ZERO | ONE)) = net {
            return Signal::constant(net == ONE);
        }
        self.inputs.push(net.unwrap_or(FLOATING));
        let input = self.circuit.add_input("");
        self.open.extend(net.is_none().then_some(input));
        input
    }

    pub(super) fn read(&mut self, pin: &str) -> Signal {
        self.read_bit(pin, 0)
    }

    /// For a pin that the vendor's model may give a default.
    pub(super) fn read_or(&mut self, pin: &str, default: Option<bool>) -> Signal {
        let default = default.filter(|_| self.instance.net(pin).is_none());
        default.map_or_else(|| self.read(pin), Signal::constant)
    }

    /// Tools tie an open pin in different ways, so such a cell has no one function.
    pub(super) fn depends_on_open_pin(&self) -> bool {
        if self.open.is_empty() {
            return false;
        }
        let latches = self.circuit.latches.iter();
        let controls = latches.clone().flat_map(|latch| &latch.control).flat_map(Control::signals);
        let roots = (self.outputs.iter().map(|output| output.1))
            .chain(latches.map(|latch| latch.next.signal))
            .chain(controls);
        let mut walker = ConeWalker::new(&self.circuit);
        let cone = walker.cone(roots);
        self.open.iter().any(|input| cone.contains(&input.gate()))
    }

    /// `None` if the instance has a pin besides these.
    pub(super) fn has_only(&self, pins: &[&str]) -> Option<()> {
        self.instance.pins.iter().all(|pin| pins.contains(&&*pin.name)).then_some(())
    }

    pub(super) fn drive_bit(&mut self, pin: &str, bit: usize, signal: Signal) {
        self.outputs.extend(self.instance.nets(pin).get(bit).map(|&net| (net, signal)));
    }

    pub(super) fn drive(&mut self, pin: &str, signal: Signal) {
        self.drive_bit(pin, 0, signal);
    }

    /// The function of `inputs` that the parameter `table` holds.
    pub(super) fn lookup(&mut self, inputs: &[Signal], table: &str) -> Option<Signal> {
        let bits = parameters::bits(self.instance, table, 1 << inputs.len())?;
        Some(self.circuit.lookup(inputs, &bits))
    }

    /// Has the latch `state` take `data` at `trigger` of `clock`, unless it is forced.
    pub(super) fn store(
        &mut self,
        state: Signal,
        data: Signal,
        clock: Option<(Signal, Trigger)>,
        asynchronous: Option<Asynchronous>,
    ) {
        let asynchronous = asynchronous.filter(|forced| forced.is_active != Signal::FALSE);
        let next = asynchronous
            .map_or(data, |forced| self.circuit.mux(forced.is_active, forced.value, data));
        let latch = self.circuit.latches.iter_mut().find(|latch| latch.state.signal == state);
        let latch = latch.expect("the caller has added the latch");
        latch.next.signal = next;
        latch.control = clock.map(|(signal, trigger)| Control {
            trigger,
            name: None,
            signal: Some(signal),
            asynchronous,
        });
    }

    /// An FPGA's flip-flop or latch, with output `Q`.
    pub(super) fn flip_flop(&mut self, flop: FlipFlop) {
        let state = self.circuit.add_latch("", flop.initial);
        let value = flop.reset_value;
        let kept = |circuit: &mut Circuit, data| circuit.mux(flop.enable, data, state);
        let mut asynchronous = None;
        let data = match flop.reset_kind {
            ResetKind::Asynchronous => {
                asynchronous = Asynchronous::new(flop.reset, value);
                kept(&mut self.circuit, flop.data)
            }
            ResetKind::OverEnable => {
                let data = kept(&mut self.circuit, flop.data);
                self.circuit.mux(flop.reset, value, data)
            }
            ResetKind::UnderEnable => {
                let data = self.circuit.mux(flop.reset, value, flop.data);
                kept(&mut self.circuit, data)
            }
        };
        self.store(state, data, Some((flop.clock, flop.trigger)), asynchronous);
        self.drive("Q", state);
    }

    /// The nets that `signals` depend on, and whether they also depend on a latch.
    pub fn support(&self, signals: impl IntoIterator<Item = Signal>) -> (Vec<Net>, bool) {
        let cone = ConeWalker::new(&self.circuit).cone(signals);
        let variables = cone.iter().filter_map(|&gate| self.circuit.variable_of_gate(gate));
        let nets: Vec<_> = variables.map(|variable| self.inputs.get(variable).copied()).collect();
        (nets.iter().flatten().copied().collect(), nets.contains(&None))
    }

    /// Adds the logic of `signal` to `circuit`, given the signal of each net and of each latch.
    pub fn copy(
        &self,
        signal: Signal,
        circuit: &mut Circuit,
        nets: &[Signal],
        states: &[Signal],
    ) -> Signal {
        let mut copies = vec![Signal::FALSE; self.circuit.gates.len()];
        let mut cone = ConeWalker::new(&self.circuit).cone([signal]);
        cone.sort_unstable();
        for gate in cone {
            copies[gate] = match self.circuit.variable_of_gate(gate) {
                Some(input) if input < self.inputs.len() => nets[self.inputs[input] as usize],
                Some(latch) => states[latch - self.inputs.len()],
                None => circuit.copy_gate(self.circuit.gates[gate], |fanin| copies[fanin]),
            };
        }
        signal.through(&copies)
    }
}

#[derive(Clone, Copy)]
pub(super) enum ResetKind {
    Asynchronous,
    /// At the clock, whether it is enabled or not.
    OverEnable,
    UnderEnable,
}

pub(super) struct FlipFlop {
    pub data: Signal,
    pub clock: Signal,
    pub trigger: Trigger,
    pub enable: Signal,
    pub reset: Signal,
    pub reset_kind: ResetKind,
    pub reset_value: Signal,
    pub initial: Option<bool>,
}
