//! From a flat module of cells to the circuit that it computes.
//!
//! A cell that cannot be modelled, or that is on a combinational loop, is cut out: its outputs become
//! inputs, and its inputs become outputs. Those and the latches are named after the instance, so that
//! two netlists of one design have the same names.

use std::collections::BTreeMap;

use super::bounds::check_gates;
use super::naming::Names;
use crate::circuit::{self, Circuit, CutCell, Initial, Signal};
use crate::error::quoted;
use crate::library::{Behaviour, Catalogue};
use crate::netlist::{Direction, FIRST_NET, Instance, Module, Net, ONE, Pin};
use crate::{Error, Result, graph};

pub(crate) struct Elaborated {
    pub circuit: Circuit,
    /// By net.
    pub signals: Vec<Signal>,
    /// The net of each input and each output of `circuit`.
    pub input_nets: Vec<Net>,
    pub output_nets: Vec<Net>,
    /// So many of the first inputs are ports. The others come from cells that are cut out.
    pub port_inputs: usize,
    /// By instance, whether `circuit` has its function.
    pub is_modelled: Vec<bool>,
    pub warnings: Vec<Error>,
}

#[derive(Clone, Copy)]
enum Driver {
    None,
    Input,
    /// An instance, and its output's signal in its own behaviour.
    Cell(usize, Signal),
}

struct Elaborator<'a> {
    module: &'a Module,
    behaviours: Vec<Option<Behaviour<'a>>>,
    drivers: Vec<Driver>,
    result: Elaborated,
}

pub(crate) fn elaborate(module: &Module, catalogue: Catalogue) -> Result<Elaborated> {
    crate::memory::ensure(module.instances.len() + module.net_count as usize, 1500);
    let count = module.net_count as usize;
    let mut signals = vec![Signal::FALSE; count];
    signals[1] = Signal::TRUE;
    let mut this = Elaborator {
        module,
        behaviours: module.instances.iter().map(|instance| catalogue.behaviour(instance)).collect(),
        drivers: vec![Driver::None; count],
        result: Elaborated {
            circuit: Circuit::new(&*module.name),
            signals,
            input_nets: Vec::new(),
            output_nets: Vec::new(),
            port_inputs: 0,
            is_modelled: Vec::new(),
            warnings: Vec::new(),
        },
    };
    this.warn_of_unmodelled(catalogue);
    let reads = this.connect_cells()?;
    this.add_inputs(catalogue)?;
    let states = this.add_latches();
    let Elaborated { circuit, signals, .. } = &mut this.result;
    let order = graph::topological_order(count, |net| reads[net].iter().map(|&net| net as usize))?;
    for &net in &order {
        if let Driver::Cell(at, signal) = this.drivers[net]
            && let Some(behaviour) = &this.behaviours[at]
        {
            signals[net] = behaviour.copy(signal, circuit, signals, &states[at]);
            check_gates(circuit.gates.len())?;
        }
    }
    this.connect_latches(&states);
    this.add_outputs_and_names(catalogue);
    this.add_roots_with_undefined_high(&order, &states);
    this.result.is_modelled = this.behaviours.iter().map(Option::is_some).collect();
    Ok(this.result)
}

/// Whether it has only power pins, as a tap or filler cell does.
fn is_physical(instance: &Instance) -> bool {
    instance.parameters.0.is_empty() && instance.pins.iter().all(Pin::is_supply)
}

fn pin_name(instance: &Instance, pin: &Pin, bit: usize) -> String {
    let index = (pin.nets.len() > 1).then(|| format!("[{bit}]"));
    format!("{}.{}{}", instance.name, pin.name, index.unwrap_or_default())
}

impl<'a> Elaborator<'a> {
    /// The instances that are cut out.
    fn cut_cells(&self) -> Vec<&'a Instance> {
        let cells = self.module.instances.iter().zip(&self.behaviours);
        cells.filter(|cell| cell.1.is_none() && !is_physical(cell.0)).map(|cell| cell.0).collect()
    }

    fn name(&self, net: Net) -> String {
        let named = self.module.main_names()[net as usize];
        named.map_or("with no name".into(), |(wire, bit)| quoted(&wire.bit_name(bit)))
    }

    fn warn_of_unmodelled(&mut self, catalogue: Catalogue) {
        let may_be_cells = catalogue.library.is_none() && catalogue.family.luts.is_empty();
        let advice = if may_be_cells { "; for standard cells, give --liberty" } else { "" };
        let mut kinds: BTreeMap<&str, (usize, Option<usize>)> = BTreeMap::new();
        for instance in self.cut_cells() {
            if instance.pins.iter().any(|pin| pin.direction != Some(Direction::Inout)) {
                kinds.entry(&instance.kind).or_insert((0, instance.line)).0 += 1;
            }
        }
        self.result.circuit.interface.cut_out =
            kinds.keys().next().map(|kind| format!("the cell {}", quoted(kind)));
        self.result.warnings.extend(kinds.into_iter().map(|(kind, (count, line))| {
            let cause = format!("{count} cell(s) of type {} cannot be modelled; their outputs are taken as inputs, and their inputs as outputs{advice}", quoted(kind));
            Error::input(cause).with_line(line)
        }));
    }

    /// Notes the drivers, cuts out the cells on loops, and returns what each net reads.
    fn connect_cells(&mut self) -> Result<Vec<Vec<Net>>> {
        let mut reads = vec![Vec::new(); self.drivers.len()];
        for (at, behaviour) in self.behaviours.iter().enumerate() {
            let Some(behaviour) = behaviour else { continue };
            for &(net, signal) in behaviour.outputs.iter().filter(|output| output.0 >= FIRST_NET) {
                if let Driver::Cell(other, _) =
                    std::mem::replace(&mut self.drivers[net as usize], Driver::Cell(at, signal))
                    && !self.are_in_parallel([at, other])
                {
                    return Err(Error::input(format!("net {} is driven twice", self.name(net)))
                        .with_line(behaviour.instance.line));
                }
                reads[net as usize] = behaviour.support([signal]).0;
            }
        }
        let is_on_loop =
            graph::on_loops(reads.len(), |net| reads[net].iter().map(|&net| net as usize));
        let looped: Vec<_> = (0..reads.len()).filter(|&net| is_on_loop[net]).collect();
        if let Some(&first) = looped.first() {
            let cause = format!(
                "{} net(s) are on combinational loops, such as {}; they are taken as inputs",
                looped.len(),
                self.name(first as Net)
            );
            self.result.warnings.push(Error::input(cause));
            self.result.circuit.interface.cut_out.get_or_insert("a combinational loop".into());
        }
        for net in looped {
            let Driver::Cell(at, _) = self.drivers[net] else { continue };
            for (output, _) in
                self.behaviours[at].take().into_iter().flat_map(|behaviour| behaviour.outputs)
            {
                self.drivers[output as usize] = Driver::None;
                reads[output as usize].clear();
            }
        }
        Ok(reads)
    }

    /// Whether two cells are the same gate between the same nets, as strong drivers are built.
    fn are_in_parallel(&self, places: [usize; 2]) -> bool {
        let [Some(a), Some(b)] = places.map(|at| self.behaviours[at].as_ref()) else {
            return false;
        };
        places[0] != places[1]
            && a.circuit.latches.is_empty()
            && (&a.circuit.gates, &a.inputs, &a.outputs)
                == (&b.circuit.gates, &b.inputs, &b.outputs)
    }

    fn add_inputs(&mut self, catalogue: Catalogue) -> Result<()> {
        let module = self.module;
        for (wire, direction) in module.ports().filter(|port| port.1 != Direction::Output) {
            for (bit, &net) in wire.nets.iter().enumerate() {
                let is_driven =
                    net < FIRST_NET || matches!(self.drivers[net as usize], Driver::Cell(..));
                if is_driven && direction == Direction::Input {
                    return Err(Error::input(format!(
                        "input {} is also driven inside the module",
                        quoted(&wire.bit_name(bit))
                    )));
                } else if !is_driven {
                    self.add_input(net, wire.bit_name(bit));
                }
            }
        }
        self.result.port_inputs = self.result.input_nets.len();
        // Of several pins that may drive a net, the first by name does, whatever the order of the file.
        let mut drivers: BTreeMap<Net, (String, usize)> = BTreeMap::new();
        for instance in self.cut_cells() {
            let outputs = catalogue.role(instance).outputs;
            let pins = instance.pins.iter().filter(|pin| !pin.is_supply());
            for pin in pins.filter(|pin| pin.direction != Some(Direction::Input)) {
                for (bit, &net) in pin.nets.iter().enumerate().filter(|bit| *bit.1 >= FIRST_NET) {
                    let may_drive =
                        outputs.contains(&net) || (pin.direction.is_none() && outputs.is_empty());
                    if may_drive && matches!(self.drivers[net as usize], Driver::None) {
                        let (name, place) = (pin_name(instance, pin, bit), drivers.len());
                        let first = &mut drivers.entry(net).or_insert((name.clone(), place)).0;
                        *first = name.min(std::mem::take(first));
                    }
                }
            }
        }
        let mut drivers = Vec::from_iter(drivers);
        drivers.sort_by_key(|(_, (_, place))| *place);
        drivers.into_iter().for_each(|(net, (name, _))| self.add_input(net, name));
        let read = self.behaviours.iter().flatten().flat_map(|behaviour| &behaviour.inputs);
        let is_open =
            |net: &&Net| **net >= FIRST_NET && matches!(self.drivers[**net as usize], Driver::None);
        if let Some(&net) = read.clone().find(is_open) {
            let cause = format!("nothing drives net {}; such nets are taken as 0", self.name(net));
            self.result.warnings.push(Error::input(cause));
        }
        Ok(())
    }

    fn add_input(&mut self, net: Net, name: String) {
        self.drivers[net as usize] = Driver::Input;
        self.result.input_nets.push(net);
        self.result.signals[net as usize] = self.result.circuit.add_input(name);
    }

    /// The states of each instance.
    fn add_latches(&mut self) -> Vec<Vec<Signal>> {
        let mut initials = vec![None; self.drivers.len()];
        for wire in &self.module.wires {
            let values = wire.attributes.get("init").unwrap_or_default().bytes().rev();
            for (&net, value) in wire.nets.iter().zip(values).filter(|bit| b"01".contains(&bit.1)) {
                initials[net as usize] = Some(value == b'1');
            }
        }
        let circuit = &mut self.result.circuit;
        let mut states = vec![Vec::new(); self.behaviours.len()];
        for (behaviour, states) in self.behaviours.iter().zip(&mut states) {
            let Some(behaviour) = behaviour else { continue };
            for (at, latch) in behaviour.circuit.latches.iter().enumerate() {
                let output = behaviour.outputs.iter().find(|output| output.1 == latch.state.signal);
                let initial = match latch.initial {
                    Initial::Unknown => output.and_then(|output| initials[output.0 as usize]),
                    known => Some(known == Initial::One),
                };
                let suffix = if at > 0 { format!(".{at}") } else { String::new() };
                states.push(
                    circuit.add_latch(format!("{}{suffix}", behaviour.instance.name), initial),
                );
            }
        }
        states
    }

    fn connect_latches(&mut self, states: &[Vec<Signal>]) {
        let names = self.module.main_names();
        let Elaborated { circuit, signals, .. } = &mut self.result;
        let mut spare = Names::avoiding(self.module.wires.iter().map(|wire| &*wire.name));
        let mut place = 0;
        for (behaviour, states) in self.behaviours.iter().zip(states) {
            let Some(behaviour) = behaviour else { continue };
            for latch in &behaviour.circuit.latches {
                let mut copy = |signal| behaviour.copy(signal, circuit, signals, states);
                let next = copy(latch.next.signal);
                let mut control = latch.control.as_ref().map(|control| control.mapped(&mut copy));
                let own = &mut circuit.latches[place];
                if let Some(control) = &mut control {
                    let clocks =
                        behaviour.support(latch.control.as_ref().and_then(|own| own.signal)).0;
                    let named = clocks
                        .first()
                        .filter(|&&net| Some(signals[net as usize]) == control.signal)
                        .and_then(|&net| names[net as usize]);
                    control.name = Some(named.map_or_else(
                        || spare.fresh(&format!("{}_clock", own.state.name)),
                        |(wire, bit)| wire.bit_name(bit),
                    ));
                }
                own.next = circuit::Net::new(spare.next_state(&own.state.name), next);
                own.control = control;
                place += 1;
            }
        }
    }

    fn add_outputs_and_names(&mut self, catalogue: Catalogue) {
        let cut_cells = self.cut_cells();
        let Elaborated { circuit, signals, output_nets, .. } = &mut self.result;
        let is_driven = |net: Net| !matches!(self.drivers[net as usize], Driver::None);
        for (wire, direction) in self.module.ports().filter(|port| port.1 != Direction::Input) {
            for (bit, &net) in wire.nets.iter().enumerate() {
                if direction == Direction::Output
                    || !matches!(self.drivers[net as usize], Driver::Input)
                {
                    circuit.add_output(wire.bit_name(bit), signals[net as usize]);
                    output_nets.push(net);
                }
            }
        }
        let buses = self.module.ports().filter(|port| port.0.nets.len() > 1);
        circuit.unmodelled.buses =
            buses.map(|(wire, _)| (wire.name.clone(), wire.index(1) < wire.index(0))).collect();
        for instance in cut_cells {
            let parameters = instance.parameters.0.iter().map(|(name, value)| (&**name, &**value));
            circuit.unmodelled.cells.push(CutCell::new(&instance.name, &instance.kind, parameters));
            let outputs = catalogue.role(instance).outputs;
            for pin in instance.pins.iter().filter(|pin| !pin.is_supply()) {
                for (bit, &net) in pin.nets.iter().enumerate() {
                    let (name, signal) = (pin_name(instance, pin, bit), signals[net as usize]);
                    let is_read = pin
                        .direction
                        .map_or(!outputs.contains(&net), |way| way == Direction::Input);
                    let source = circuit.variable_of_gate(signal.gate());
                    if is_read {
                        circuit.add_output(name, signal);
                        output_nets.push(net);
                    } else if source.is_none_or(|source| circuit.variable_name(source) != name) {
                        circuit
                            .unmodelled
                            .pins
                            .push(circuit::Net::new(format!("pin `{name}`"), signal));
                    }
                }
            }
        }
        for wire in self
            .module
            .wires
            .iter()
            .filter(|wire| catalogue.library.is_some() || !wire.name.starts_with('$'))
        {
            let bits = wire.nets.iter().enumerate().filter(|&(_, &net)| net < 2 || is_driven(net));
            let bits = bits.filter(|_| wire.port != Some(Direction::Input));
            circuit.nets.extend(
                bits.map(|(bit, &net)| {
                    circuit::Net::new(wire.bit_name(bit), signals[net as usize])
                }),
            );
        }
    }

    /// Copies the logic that x, z and undriven nets reach, with those as 1. `order` has all nets.
    fn add_roots_with_undefined_high(&mut self, order: &[usize], states: &[Vec<Signal>]) {
        let Elaborated { circuit, signals, output_nets, .. } = &mut self.result;
        let mut high = signals.clone();
        let is_reached = |behaviour: &Behaviour, high: &[Signal]| {
            behaviour.inputs.iter().any(|&net| high[net as usize] != signals[net as usize])
        };
        for (signal, driver) in high.iter_mut().zip(&self.drivers).skip(ONE as usize + 1) {
            if matches!(driver, Driver::None) {
                *signal = Signal::TRUE;
            }
        }
        for &net in order {
            if let Driver::Cell(at, signal) = self.drivers[net]
                && let Some(behaviour) =
                    self.behaviours[at].as_ref().filter(|cell| is_reached(cell, &high))
            {
                high[net] = behaviour.copy(signal, circuit, &high, &states[at]);
            }
        }
        let mut roots: Vec<_> = output_nets.iter().map(|&net| high[net as usize]).collect();
        for (behaviour, states) in self.behaviours.iter().zip(states) {
            let Some(behaviour) = behaviour else { continue };
            for latch in &behaviour.circuit.latches {
                roots.push(match is_reached(behaviour, &high) {
                    true => behaviour.copy(latch.next.signal, circuit, &high, states),
                    false => circuit.latches[roots.len() - output_nets.len()].next.signal,
                });
            }
        }
        if roots != circuit.root_signals() {
            circuit.unmodelled.roots_with_undefined_high = roots;
        }
    }
}
