//! The cells of a library that are plain gates, and those of them that may be added, by function.

use arrayvec::ArrayVec;
use wildmatch::WildMatch;

use crate::error::quoted;
use crate::library::liberty::{CellPin, CellType, Grid, Library};
use crate::netlist::{Direction, FLOATING, Instance, Module, Net};
use crate::optimize::OptimizeOptions;
use crate::optimize::mapped::{Cell, Node};
use crate::table::{self, MAX_VARIABLES, Table, VARIABLES};
use crate::timing::{Load, NetTiming};

/// A combinational cell with one output and up to six inputs.
pub(super) struct GateType<'a> {
    pub cell: &'a CellType,
    pub output: &'a CellPin,
    pub table: Table,
    /// By fanin, its pin; and by pin, its fanin.
    pins: ArrayVec<usize, MAX_VARIABLES>,
    pub fanins: Vec<usize>,
    /// The usable cells of the same function, if there are any.
    pub function: Option<usize>,
    /// By fanin, where each input is 1 half of the time: the share of its changes that reach the
    /// output, and the mean energy of such a change and of any change.
    energies: Vec<(f32, Grid)>,
    leakage: f32,
}

/// The usable cells that have one function of their pins.
pub(super) struct Function {
    pub table: Table,
    pub inputs: usize,
    /// Their kinds, the smallest first.
    pub sizes: Vec<u16>,
    pub area: f32,
    /// The orders of its fanins that leave it the same, but for the present one.
    pub symmetries: Vec<[u8; MAX_VARIABLES]>,
}

pub(in crate::optimize) struct GateTypes<'a> {
    pub library: &'a Library,
    /// By the cell's place in the library.
    types: Vec<Option<GateType<'a>>>,
    pub(super) functions: Vec<Function>,
    /// The smallest usable tie cell for 0 and for 1, with its pin.
    ties: [Option<(&'a CellType, &'a str)>; 2],
    /// The area of the smallest usable gate of two inputs.
    pub unit: f32,
    /// The slew that any usable gate accepts.
    pub max_input_slew: f32,
}

/// Each way to give `count` pins different ones of so many `variables`.
pub(super) fn arrangements(count: usize, variables: usize) -> Vec<[u8; MAX_VARIABLES]> {
    (0..count).fold(vec![[0; MAX_VARIABLES]], |starts, pin| {
        let longer = |start: [u8; MAX_VARIABLES]| {
            let free =
                (0..variables as u8).filter(move |variable| !start[..pin].contains(variable));
            free.map(move |variable| {
                std::array::from_fn(|at| if at == pin { variable } else { start[at] })
            })
        };
        starts.into_iter().flat_map(longer).collect()
    })
}

impl<'a> GateType<'a> {
    pub fn of(cell: &'a CellType) -> Option<Self> {
        let mut outputs = cell.pins_of(Direction::Output);
        let (place, output) = outputs.next()?;
        let is_plain = outputs.next().is_none()
            && cell.faults.is_empty()
            && !cell.is_special
            && !cell.variables.is_empty();
        let table =
            output.table.filter(|_| is_plain && cell.pins.iter().all(|pin| pin.bit == 0))?;
        let pins: ArrayVec<_, MAX_VARIABLES> =
            cell.variables.iter().map(|variable| variable.0).collect();
        let fanins = (0..cell.pins.len())
            .map(|pin| pins.iter().position(|&own| own == pin).unwrap_or(0))
            .collect();
        Some(
            Self {
                cell,
                output,
                table,
                pins,
                fanins,
                function: None,
                energies: Vec::new(),
                leakage: cell.leakage(|_| 0.5),
            }
            .with_energies(place),
        )
    }

    fn with_energies(mut self, output: usize) -> Self {
        let cell = self.cell;
        let sum = |pin: usize, cause: usize| {
            let energies = cell.pins[pin].energies.iter().filter(|energy| energy.cause == cause);
            energies.fold((0.0, None::<Grid>), |(shares, sum), energy| {
                let share = cell.share(pin, energy, |_| 0.5);
                let add =
                    |old: [f32; 2], new: [f32; 2]| [old[0] + share * (new[0] + new[1]) / 2.0, 0.0];
                (
                    shares + share,
                    Some(sum.map_or_else(
                        || energy.grid.zip(&energy.grid, |_, new| add([0.0; 2], new)),
                        |sum| sum.zip(&energy.grid, add),
                    )),
                )
            })
        };
        let both = |&pin: &usize| {
            let ((passed, active), (shares, passive)) = (sum(output, pin), sum(pin, pin));
            let [active, passive] = [active, passive].map(|grid| grid.unwrap_or_else(Grid::zero));
            (
                passed,
                active.zip(&passive, |a, b| {
                    [a[0] / f32::max(passed, 1e-6), b[0] / f32::max(shares, 1.0)]
                }),
            )
        };
        self.energies = self.pins.iter().map(both).collect();
        self
    }

    #[inline(always)]
    pub fn load(&self, fanin: usize) -> Load {
        Load::of(&self.cell.pins[self.pins[fanin]])
    }

    /// The timing of its output, given `idle` with the load on that.
    #[inline]
    pub fn timing<'t>(
        &self,
        mut idle: NetTiming,
        smoothing: f32,
        input: impl Fn(usize) -> &'t NetTiming,
    ) -> NetTiming {
        idle.drive(self.output, smoothing, self.by_pin(input));
        idle
    }

    /// The arrival and slew by pin and edge, from the timing by fanin.
    #[inline(always)]
    pub fn by_pin<'t>(
        &self,
        input: impl Fn(usize) -> &'t NetTiming,
    ) -> impl Fn(usize, usize) -> (f32, f32) {
        move |pin, edge| {
            let timing = input(self.fanins[pin]);
            (timing.arrival[edge], timing.slew[edge])
        }
    }

    /// Its internal energy, given the toggles and timing of its output and by fanin.
    pub fn energy<'t>(
        &self,
        toggles: f32,
        timing: &NetTiming,
        input: impl Fn(usize) -> (f32, &'t NetTiming),
    ) -> GateEnergy {
        let mean = |pair: [f32; 2]| (pair[0] + pair[1]) / 2.0;
        let causes: f32 =
            self.energies.iter().enumerate().map(|(fanin, energy)| energy.0 * input(fanin).0).sum();
        let mut result = GateEnergy { leakage: self.leakage, ..GateEnergy::default() };
        for (fanin, (passed, grid)) in self.energies.iter().enumerate() {
            let (changes, net) = input(fanin);
            let reading = grid.at(mean(net.slew), mean(timing.capacitance));
            let caused = toggles * passed * changes / causes.max(1e-9);
            result.dynamic += caused * reading.values[0] + changes * reading.values[1];
            result.per_load += caused * reading.per_load[0];
            result.per_slew[fanin] = caused * reading.per_slew[0] + changes * reading.per_slew[1];
        }
        result
    }

    /// An instance, given the net of each fanin. It has the power pins of `source`.
    pub fn instance(
        &self,
        output: Net,
        net: impl Fn(usize) -> Net,
        source: Option<&Instance>,
    ) -> Instance {
        let mut instance = bare_instance(self.cell, source);
        for (pin, &fanin) in self.cell.pins.iter().zip(&self.fanins) {
            instance.connect(
                &pin.name,
                pin.direction,
                vec![if pin.direction == Direction::Output { output } else { net(fanin) }],
            );
        }
        instance
    }
}

/// An instance of `cell` with only the power pins of `source`, as far as `cell` has them.
pub(super) fn bare_instance(cell: &CellType, source: Option<&Instance>) -> Instance {
    let supplies = source.iter().flat_map(|source| &source.pins).filter(|pin| {
        // Some libraries list only the rails, and not the wells, that netlists connect.
        let is_listed = cell.power_pins.is_empty() || cell.power_pins.contains(&pin.name);
        pin.direction == Some(Direction::Inout) && (is_listed || pin.is_supply())
    });
    let line = source.and_then(|source| source.line);
    Instance {
        kind: cell.name.clone(),
        pins: supplies.cloned().collect(),
        line,
        ..Instance::default()
    }
}

/// The pin on which `cell` drives `value`, if it is a tie cell.
fn tie_pin(cell: &CellType, value: bool) -> Option<&str> {
    let is_plain = !cell.is_special
        && cell.faults.is_empty()
        && cell.pins.iter().all(|pin| pin.direction == Direction::Output);
    let mut outputs = cell.pins.iter().zip(&cell.model.as_ref().filter(|_| is_plain)?.outputs);
    outputs
        .find(|output| output.1.signal == crate::Signal::constant(value))
        .map(|output| &*output.0.name)
}

/// Picojoules in a cycle, their slopes against the load and each fanin's slew, and watts at rest.
#[derive(Clone, Copy, Default)]
pub(super) struct GateEnergy {
    pub dynamic: f32,
    pub per_load: f32,
    pub per_slew: [f32; MAX_VARIABLES],
    pub leakage: f32,
}

impl<'a> GateTypes<'a> {
    pub fn new(library: &'a Library, modules: &[Module], options: &OptimizeOptions) -> Self {
        let dont_use = &options.dont_use;
        let patterns: Vec<_> = dont_use.iter().map(|pattern| WildMatch::new(pattern)).collect();
        for (pattern, text) in patterns.iter().zip(dont_use) {
            if !library.cells.iter().any(|cell| pattern.matches(&cell.name)) {
                log::debug!("no cell matches {}", quoted(text));
            }
        }
        let numbered = library.cells.iter().take(usize::from(Node::WIRE - Node::FIRST_CELL));
        let mut types: Vec<_> = numbered.map(GateType::of).collect();
        // A new instance of a cell whose name a module has taken would be one of that module.
        let shadowed: Vec<_> = modules
            .iter()
            .filter_map(|module| module.name.strip_suffix(Library::SHADOWING))
            .collect();
        let is_banned = |cell: &CellType| {
            cell.dont_use
                || shadowed.contains(&&*cell.name)
                || patterns.iter().any(|pattern| pattern.matches(&cell.name))
        };
        let ties = [false, true].map(|value| {
            let cells = library.cells.iter().filter(|cell| !is_banned(cell));
            cells
                .filter_map(|cell| Some((cell, tie_pin(cell, value)?)))
                .min_by(|a, b| a.0.area.total_cmp(&b.0.area))
        });
        let is_usable = |gate: &&GateType| {
            !is_banned(gate.cell)
                && gate.cell.area > 0.0
                && (0..gate.pins.len()).all(|fanin| table::depends(gate.table, fanin))
        };
        let mut usable: Vec<_> = (Node::FIRST_CELL..)
            .zip(&types)
            .filter_map(|(kind, gate)| Some((kind, gate.as_ref().filter(is_usable)?)))
            .collect();
        usable.sort_by(|a, b| a.1.cell.area.total_cmp(&b.1.cell.area));
        let mut functions: Vec<Function> = Vec::new();
        for &(kind, gate) in &usable {
            match functions.iter_mut().find(|function| function.table == gate.table) {
                Some(function) => function.sizes.push(kind),
                None => functions.push(Function::new(kind, gate)),
            }
        }
        let slews = usable
            .iter()
            .flat_map(|gate| gate.1.cell.pins_of(Direction::Input))
            .map(|pin| pin.1.max_slew);
        let max_input_slew = slews.fold(f32::INFINITY, f32::min);
        for gate in types.iter_mut().flatten() {
            gate.function = functions.iter().position(|function| {
                (function.table, function.inputs) == (gate.table, gate.pins.len())
            });
        }
        let unit = functions
            .iter()
            .find(|function| function.inputs == 2)
            .or(functions.first())
            .map_or(1.0, |function| function.area);
        Self { library, types, functions, ties, unit, max_input_slew }
    }

    /// The cell that drives a constant, and its pin.
    pub fn tie(&self, value: bool) -> Option<(&'a CellType, &'a str)> {
        self.ties[usize::from(value)]
    }

    #[inline(always)]
    pub(super) fn of(&self, node: &Node) -> &GateType<'a> {
        self.types[usize::from(node.kind - Node::FIRST_CELL)]
            .as_ref()
            .expect("each gate has a type")
    }

    /// In units.
    #[inline(always)]
    pub fn area(&self, node: &Node) -> f32 {
        self.of(node).cell.area / self.unit
    }

    pub fn classify(&self, instance: &Instance) -> Option<Cell> {
        let place = self.library.place(&instance.kind)?;
        let gate = self.types.get(place)?.as_ref()?;
        let inputs =
            gate.pins.iter().map(|&pin| gate.cell.pins[pin].net(instance).unwrap_or(FLOATING));
        Some(Cell::single(
            Node::FIRST_CELL + place as u16,
            gate.table,
            inputs.collect(),
            gate.output.net(instance)?,
        ))
    }

    /// The kinds of the usable buffers, the smallest first.
    pub fn buffers(&self) -> &[u16] {
        self.functions
            .iter()
            .find(|function| function.table == VARIABLES[0])
            .map_or(&[], |function| &function.sizes)
    }
}

impl Function {
    fn new(kind: u16, gate: &GateType) -> Self {
        let inputs = gate.pins.len();
        let is_symmetry = |order: &[u8; MAX_VARIABLES]| {
            table::composed(gate.table, &order.map(|fanin| VARIABLES[usize::from(fanin)])[..inputs])
                == gate.table
        };
        let symmetries =
            arrangements(inputs, inputs).into_iter().skip(1).filter(is_symmetry).collect();
        Self { table: gate.table, inputs, sizes: vec![kind], area: gate.cell.area, symmetries }
    }
}
