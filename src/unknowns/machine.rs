//! A design as a gate-level simulator sees it: each cell on its own, with no logic merged or folded.

use crate::circuit::{Circuit, ConeWalker, Gate, Initial, Latch, Signal, Trigger};
use crate::format::elaborate::Elaborated;
use crate::library::Catalogue;
use crate::netlist::{FIRST_NET, Module, ONE, ZERO};
use crate::simulate::TernaryLogic;
use crate::table::{MAX_VARIABLES, Table, VARIABLES};
use crate::{Result, graph};

pub(super) struct Input {
    pub name: String,
    pub node: u32,
    /// Whether it is the output of a cell that we cannot model, such as a RAM.
    pub is_cut_out: bool,
}

pub(super) struct Register {
    pub name: String,
    /// The net that it drives, whose name shows the word that it is a bit of.
    pub net_name: String,
    pub initial: Option<bool>,
    pub state: u32,
    pub next: u32,
    /// Its rising edge or its high level is active.
    pub clock: u32,
    pub is_edge: bool,
    /// An asynchronous set, reset or load, and the value that it forces.
    pub forced: Option<[u32; 2]>,
}

/// Its nodes start with the nets of its module, or else with two constants and the gates of its circuit.
/// A node that nothing drives is x.
#[derive(Default)]
pub(crate) struct Machine {
    pub(super) node_count: usize,
    pub(super) logic: TernaryLogic,
    /// In the order of the circuit's inputs, latches and outputs.
    pub(super) inputs: Vec<Input>,
    pub(super) registers: Vec<Register>,
    pub(super) outputs: Vec<(String, u32)>,
    /// The clock of the latches that have none of their own.
    pub(super) global_clock: u32,
}

impl Machine {
    /// `design` is what the flat `module` elaborates to.
    pub fn of_module(module: &Module, catalogue: Catalogue, design: &Elaborated) -> Result<Self> {
        let circuit = &design.circuit;
        let mut this = Self::new(module.net_count as usize);
        let mut latches = circuit.latches.iter();
        let names = module.main_names();
        let modelled = module.instances.iter().zip(&design.is_modelled).filter(|cell| *cell.1);
        for behaviour in modelled.filter_map(|cell| catalogue.behaviour(cell.0)) {
            let cell = &behaviour.circuit;
            let mut variables = behaviour.inputs.clone();
            variables.extend(cell.latches.iter().map(|_| this.new_node()));
            for &(net, signal) in behaviour.outputs.iter().filter(|output| output.0 >= FIRST_NET) {
                this.add_function(cell, &variables, signal, net);
            }
            let states = &variables[behaviour.inputs.len()..];
            for ((latch, &state), whole) in cell.latches.iter().zip(states).zip(&mut latches) {
                this.add_register(latch, whole, state, |this, signal| {
                    match cell.variable_of_gate(signal.gate()).filter(|_| !signal.is_inverted()) {
                        Some(variable) => variables[variable],
                        None => {
                            let node = this.new_node();
                            this.add_function(cell, &variables, signal, node);
                            node
                        }
                    }
                });
                let mut outputs = behaviour
                    .outputs
                    .iter()
                    .filter(|output| output.1.gate() == latch.state.signal.gate());
                if let Some((wire, bit)) = outputs.find_map(|output| names[output.0 as usize])
                    && let Some(register) = this.registers.last_mut()
                {
                    register.net_name = wire.bit_name(bit);
                }
            }
        }
        let inputs = circuit.inputs.iter().zip(&design.input_nets).enumerate();
        this.inputs.extend(inputs.map(|(at, (input, &node))| Input {
            name: input.name.clone(),
            node,
            is_cut_out: at >= design.port_inputs,
        }));
        let names = circuit.outputs.iter().map(|output| output.name.clone());
        this.outputs.extend(names.zip(design.output_nets.iter().copied()));
        this.sort_gates().map(|()| this)
    }

    pub fn of_circuit(circuit: &Circuit) -> Self {
        let mut this = Self::new(Self::node_of_gate(circuit.gates.len()) as usize);
        for (at, gate) in circuit.gates.iter().enumerate() {
            if circuit.variable_of_gate(at).is_none() {
                let fanins = gate.fanins().iter().map(|fanin| Self::node_of_gate(fanin.gate()));
                this.logic.add(Self::node_of_gate(at), own_table(gate), fanins);
            }
        }
        let node = |this: &mut Self, signal: Signal| {
            let plain = Self::node_of_gate(signal.gate());
            if !signal.is_inverted() {
                return plain;
            }
            let inverse = this.new_node();
            this.logic.add(inverse, !VARIABLES[0], [plain]);
            inverse
        };
        for latch in &circuit.latches {
            this.add_register(latch, latch, Self::node_of_gate(latch.state.signal.gate()), node);
        }
        for output in &circuit.outputs {
            let node = node(&mut this, output.signal);
            this.outputs.push((output.name.clone(), node));
        }
        this.inputs.extend(circuit.inputs.iter().map(|input| Input {
            name: input.name.clone(),
            node: Self::node_of_gate(input.signal.gate()),
            is_cut_out: false,
        }));
        this
    }

    /// The node of a gate, in the machine of a circuit.
    pub fn node_of_gate(gate: usize) -> u32 {
        2 + gate as u32
    }

    fn new(node_count: usize) -> Self {
        crate::memory::ensure(node_count, 1000);
        let mut this = Self { node_count, ..Self::default() };
        this.logic.add(ZERO, 0, []);
        this.logic.add(ONE, !0, []);
        this.global_clock = this.new_node();
        this
    }

    fn new_node(&mut self) -> u32 {
        self.node_count += 1;
        self.node_count as u32 - 1
    }

    /// Drives `output` with a `signal` of one cell: as one gate, unless it reads too many variables.
    fn add_function(&mut self, cell: &Circuit, variables: &[u32], signal: Signal, output: u32) {
        let cone = ConeWalker::new(cell).cone([signal]);
        let sign = Table::from(signal.is_inverted()).wrapping_neg();
        let variable = |gate: usize| Some(variables[cell.variable_of_gate(gate)?]);
        let support: Vec<_> = cone.iter().filter_map(|&gate| variable(gate)).collect();
        if support.len() <= MAX_VARIABLES {
            let mut tables = vec![0; cell.gates.len()];
            let mut pins = 0..;
            for gate in cone {
                tables[gate] = match variable(gate).and_then(|_| pins.next()) {
                    Some(pin) => VARIABLES[pin],
                    None => cell.gates[gate].table(|_, fanin| tables[fanin]),
                };
            }
            return self.logic.add(output, tables[signal.gate()] ^ sign, support);
        }
        let mut nodes = vec![ZERO; cell.gates.len()];
        for gate in cone {
            nodes[gate] = variable(gate).unwrap_or_else(|| {
                let node = self.new_node();
                let fanins = cell.gates[gate].fanins().iter().map(|fanin| nodes[fanin.gate()]);
                self.logic.add(node, own_table(&cell.gates[gate]), fanins);
                node
            });
        }
        self.logic.add(output, VARIABLES[0] ^ sign, [nodes[signal.gate()]]);
    }

    /// `latch` has the signals that `node` takes, and `whole` the name and the initial value.
    fn add_register(
        &mut self,
        latch: &Latch,
        whole: &Latch,
        state: u32,
        mut node: impl FnMut(&mut Self, Signal) -> u32,
    ) {
        let control = latch.control.as_ref();
        let own_clock = control.and_then(|control| {
            let is_inverted = matches!(control.trigger, Trigger::Falling | Trigger::Low);
            Some((node(self, control.signal?.inverted_if(is_inverted)), control.is_edge()))
        });
        let (clock, is_edge) = own_clock.unwrap_or((self.global_clock, true));
        let forced = control.and_then(|control| control.asynchronous);
        let register = Register {
            name: whole.state.name.clone(),
            net_name: whole.state.name.clone(),
            initial: matches!(whole.initial, Initial::Zero | Initial::One)
                .then_some(whole.initial == Initial::One),
            state,
            next: node(self, latch.next.signal),
            clock,
            is_edge,
            forced: forced
                .map(|forced| [forced.is_active, forced.value].map(|pin| node(self, pin))),
        };
        self.registers.push(register);
    }

    fn sort_gates(&mut self) -> Result<()> {
        let gates = &mut self.logic.gates;
        let mut drivers = vec![None; self.node_count];
        gates.iter().enumerate().for_each(|(at, gate)| drivers[gate.output as usize] = Some(at));
        let reads =
            |at: usize| gates[at].fanins.iter().filter_map(|&fanin| drivers[fanin as usize]);
        let mut places = vec![0; self.node_count];
        for (place, at) in graph::topological_order(gates.len(), reads)?.into_iter().enumerate() {
            places[gates[at].output as usize] = place;
        }
        gates.sort_by_key(|gate| places[gate.output as usize]);
        Ok(())
    }
}

/// The table of `gate` over its own fanins.
fn own_table(gate: &Gate) -> Table {
    gate.table(|pin, _| VARIABLES[pin])
}
