//! Standard cells, as a Liberty file describes them. Times are in nanoseconds, capacitances in
//! picofarads, energies in picojoules and leakage in watts. Pairs by edge have the rising one first.

mod grid;
mod power;
mod waveform;
mod wires;

use std::fmt;

pub(crate) use grid::Grid;
pub(crate) use power::PinState;
use rustc_hash::FxHashMap;
pub(crate) use wires::{Tree, WireLoad};

use super::{Behaviour, Role, controls};
use crate::circuit::{Circuit, Signal};
use crate::error::quoted;
use crate::netlist::{Direction, FIRST_NET, Instance, Module, Net};
use crate::table::Table;
use crate::{Error, Result};

/// The standard cells of one or more Liberty files.
#[derive(Default)]
pub struct Library {
    pub(crate) cells: Vec<CellType>,
    places: FxHashMap<String, usize>,
    pub(crate) wires: WireLoad,
    /// The supply, in volts.
    pub(crate) voltage: f32,
}

#[derive(Default)]
pub(crate) struct CellType {
    pub name: String,
    pub area: f32,
    pub dont_use: bool,
    /// Whether it does more than its function says, as a level shifter, a macro or a pad does.
    pub is_special: bool,
    /// Whether it holds state.
    pub is_sequential: bool,
    /// A pin for each bit, without the power pins.
    pub pins: Vec<CellPin>,
    pub power_pins: Vec<String>,
    /// What it computes: an input for each pin, and an output for each output pin.
    pub model: Option<Circuit>,
    /// The pins whose values the tables of conditions are over, and whether each is inverted. They are
    /// the inputs, and an output for the state. With more than six there are none.
    pub variables: Vec<(usize, bool)>,
    pub leakages: Vec<(Table, f32)>,
    /// What is amiss with it, to be told if a design uses it.
    pub faults: Vec<String>,
}

#[derive(Clone)]
pub(crate) struct CellPin {
    pub name: String,
    /// Its place in its bus, from the right.
    pub bit: usize,
    pub direction: Direction,
    pub is_clock: bool,
    /// Whether it is a clock or an asynchronous control, if the library tells.
    pub is_sensitive: Option<bool>,
    pub capacitance: [f32; 2],
    pub max_load: f32,
    pub max_slew: f32,
    /// For an output of a combinational cell, its function of the cell's variables.
    pub table: Option<Table>,
    /// Those that end here.
    pub arcs: Vec<Arc>,
    pub setup: Option<Setup>,
    pub energies: Vec<Energy>,
}

#[derive(Clone)]
pub(crate) struct Arc {
    pub from: usize,
    /// At its start and at its end.
    pub edges: [usize; 2],
    /// Whether it starts at a clock's edge, and so starts a path.
    pub is_launch: bool,
    /// The delay and the slew.
    pub grid: Grid,
}

#[derive(Clone)]
pub(crate) struct Setup {
    pub clock: usize,
    pub clock_edge: usize,
    /// By edge of the data.
    pub grid: Grid,
}

/// The internal energy of one change of a pin, by edge.
#[derive(Clone)]
pub(crate) struct Energy {
    /// The pin whose change causes it, and whose slew counts.
    pub cause: usize,
    pub condition: Table,
    pub grid: Grid,
}

impl fmt::Debug for Library {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Library of {} cells", self.cells.len())
    }
}

impl Library {
    /// Whether it is new. Of two cells with one name, the first holds.
    pub(crate) fn add(&mut self, cell: CellType) -> bool {
        let place = *self.places.entry(cell.name.clone()).or_insert(self.cells.len());
        let is_new = place == self.cells.len();
        self.cells.extend(is_new.then_some(cell));
        is_new
    }

    /// Where wires have resistance, makes the slews those of [the driver's waveform](waveform).
    pub(crate) fn add_slew_tails(&mut self, levels: [f64; 3], derate: f32) {
        let tail = waveform::Tail::new(levels);
        let arcs =
            self.cells.iter_mut().flat_map(|cell| &mut cell.pins).flat_map(|pin| &mut pin.arcs);
        for arc in arcs.filter(|_| self.wires.resistance > 0.0) {
            arc.grid = arc.grid.mapped(|reading, load| {
                let [delay, slew] = reading.values;
                [delay, tail.slew(slew, reading.per_load[0].abs() * load / derate)]
            });
        }
    }

    pub(crate) fn place(&self, name: &str) -> Option<usize> {
        self.places.get(name).copied()
    }

    pub(crate) fn cell(&self, name: &str) -> Option<&CellType> {
        self.place(name).map(|at| &self.cells[at])
    }

    /// What is added to the name of a module that takes the place of a cell.
    pub(crate) const SHADOWING: &str = " (module)";

    /// Gives the pins of our cells their directions. A module with a cell's name is a model of the cell,
    /// and becomes a black box, unless it is made of our cells: then it holds, under another name.
    pub(crate) fn adopt(&self, modules: &mut [Module]) {
        let is_ours = |name: &String| self.places.contains_key(name);
        let shadows = modules.iter().filter(|module| {
            is_ours(&module.name) && module.instances.iter().any(|cell| is_ours(&cell.kind))
        });
        let shadows: Vec<_> = shadows.map(|module| module.name.clone()).collect();
        for module in modules {
            let kinds = module.instances.iter_mut().map(|cell| &mut cell.kind);
            for name in kinds.chain([&mut module.name]).filter(|name| shadows.contains(name)) {
                *name += Self::SHADOWING;
            }
            module.is_black_box |= is_ours(&module.name);
            for instance in &mut module.instances {
                let Some(cell) = self.cell(&instance.kind) else { continue };
                for pin in &mut instance.pins {
                    let own = cell.pins.iter().find(|own| own.name == pin.name);
                    pin.direction = Some(own.map_or(Direction::Inout, |own| own.direction));
                }
            }
        }
    }

    /// Fails if an instance does not fit its cell. Warns of each faulty cell that is in use.
    pub(crate) fn check_instances<'a>(
        &self,
        modules: impl Iterator<Item = &'a Module>,
    ) -> Result<Vec<Error>> {
        let mut warnings = Vec::new();
        let mut is_seen = vec![false; self.cells.len()];
        for instance in modules.flat_map(|module| &module.instances) {
            let Some(at) = self.place(&instance.kind) else { continue };
            let cell = &self.cells[at];
            let told = |cause: &str| {
                Error::input(format!("cell {}: {cause}", quoted(&cell.name)))
                    .with_line(instance.line)
            };
            if !std::mem::replace(&mut is_seen[at], true) {
                warnings.extend(
                    cell.faults
                        .first()
                        .map(|fault| told(&format!("in its library, {fault}; it stays as it is"))),
                );
            }
            // Some libraries leave out the power pins that netlists connect.
            let is_supply = |name: &str| {
                cell.power_pins.iter().any(|pin| pin == name) || name.starts_with(['V', 'v'])
            };
            for pin in instance.pins.iter().filter(|pin| !pin.nets.is_empty()) {
                let width = cell.pins.iter().filter(|own| own.name == pin.name).count();
                if width == 0 && !is_supply(&pin.name) {
                    return Err(told(&format!("it has no pin {}", quoted(&pin.name))));
                } else if pin.nets.iter().skip(width.max(1)).any(|&net| net >= FIRST_NET) {
                    return Err(told(&format!(
                        "pin {} has {width} bit(s), not {}",
                        quoted(&pin.name),
                        pin.nets.len()
                    )));
                }
            }
        }
        Ok(warnings)
    }
}

impl CellPin {
    pub fn net(&self, instance: &Instance) -> Option<Net> {
        instance.nets(&self.name).get(self.bit).copied()
    }
}

impl CellType {
    /// Its pins of one direction, with their places.
    pub fn pins_of(&self, direction: Direction) -> impl Iterator<Item = (usize, &CellPin)> {
        self.pins.iter().enumerate().filter(move |pin| pin.1.direction == direction)
    }

    pub(super) fn model(&self, cell: &mut Behaviour) -> Option<()> {
        let model = self.model.as_ref()?;
        let mut variables: Vec<_> = (self.pins.iter())
            .map(|pin| match pin.direction {
                Direction::Input => cell.read_bit(&pin.name, pin.bit),
                _ => Signal::FALSE,
            })
            .collect();
        variables.extend(model.latches.iter().map(|_| cell.circuit.add_latch("", None)));
        let mut copies = Vec::with_capacity(model.gates.len());
        for (at, &gate) in model.gates.iter().enumerate() {
            copies.push(match model.variable_of_gate(at) {
                Some(variable) => variables[variable],
                None => cell.circuit.copy_gate(gate, |fanin| copies[fanin]),
            });
        }
        for (own, latch) in cell.circuit.latches.iter_mut().zip(&model.latches) {
            own.next.signal = latch.next.signal.through(&copies);
            own.control = latch
                .control
                .as_ref()
                .map(|control| control.mapped(|signal| signal.through(&copies)));
        }
        for ((_, pin), output) in self.pins_of(Direction::Output).zip(&model.outputs) {
            cell.drive_bit(&pin.name, pin.bit, output.signal.through(&copies));
        }
        Some(())
    }

    /// Adds what the library shows: clocks and asynchronous controls, and paths whatever the function.
    pub(super) fn add_to_role(&self, instance: &Instance, role: &mut Role) {
        let is_untold = |pin: &CellPin| pin.is_sensitive.is_none();
        let guess = self.pins.iter().any(is_untold).then(|| controls::guess(instance));
        for pin in &self.pins {
            let Some(net) = pin.net(instance) else { continue };
            let is_guessed = || guess.as_ref().is_some_and(|guess| guess(&pin.name));
            role.sensitive.extend(pin.is_sensitive.unwrap_or_else(is_guessed).then_some(net));
            for arc in &pin.arcs {
                let Some(from) = self.pins[arc.from].net(instance) else { continue };
                if arc.is_launch {
                    role.clock.get_or_insert(from);
                } else if !role.paths.contains(&(from, net, 0)) {
                    role.paths.push((from, net, 0));
                }
            }
        }
    }
}
