//! What a table says of an FPGA family. Times are in picoseconds, and follow Yosys's cell models.

use super::{Behaviour, Role, ecp5, gowin, ice40, xilinx};
use crate::netlist::{Direction, Instance, Module, Net, Pin, ZERO};
use crate::table::{self, Table};

pub(crate) struct Family {
    /// The types of LUT, the smallest first.
    pub luts: &'static [Lut],
    pub inverter: Option<Lut>,
    /// The dedicated multiplexers. The first joins two LUTs, and each other two of the one before it.
    pub muxes: &'static [Mux],
    /// Through a LUT, and a typical route to any pin that has no dedicated wire.
    pub lut_delay: i32,
    pub route_delay: i32,
    /// Whether a logic cell holds one LUT, one carry and one flip-flop, as on iCE40.
    pub has_logic_cells: bool,
    pub(super) hard: &'static [Hard],
}

pub(crate) struct Lut {
    pub kind: &'static str,
    /// From the slowest pin, which is the lowest bit of a position in the table.
    pub inputs: &'static [&'static str],
    pub output: &'static str,
    pub table: &'static str,
}

pub(crate) struct Mux {
    pub kind: &'static str,
    /// The data for 0 and for 1, and the select.
    pub inputs: [&'static str; 3],
    pub output: &'static str,
    /// From the data, and from the select.
    pub delays: [i32; 2],
}

/// Cells that stay as they are. Lists are separated by spaces, and a final `*` stands for any ending.
pub(super) struct Hard {
    pub kinds: &'static str,
    pub outputs: &'static str,
    /// For a cell with no `model`.
    pub clocks: &'static str,
    pub clock_to_output: i32,
    pub setups: &'static [(&'static str, i32)],
    /// From pins to pins, with the route. Between buses of one width, a bit reaches those from its own up.
    pub paths: &'static [(&'static str, &'static str, i32)],
    pub model: fn(&mut Behaviour) -> Option<()>,
}

pub(super) const HARD: Hard = Hard {
    kinds: "",
    outputs: "",
    clocks: "",
    clock_to_output: 0,
    setups: &[],
    paths: &[],
    model: |_| None,
};

/// The cells `GND` and `VCC`, whatever a family calls their pins.
pub(super) const TIES: Hard = Hard {
    kinds: "GND VCC VLO VHI",
    model: |cell| {
        let instance = cell.instance;
        let value = crate::Signal::constant(matches!(&*instance.kind, "VCC" | "VHI"));
        instance.pins.iter().for_each(|pin| cell.drive(&pin.name, value));
        Some(())
    },
    ..HARD
};

/// Yosys's `$lut`. Its delay makes a nanosecond one level.
pub(crate) static GENERIC: Family = Family {
    luts: &[],
    inverter: None,
    muxes: &[],
    lut_delay: 1000,
    route_delay: 0,
    has_logic_cells: false,
    hard: &[],
};

static FAMILIES: [&Family; 4] = [&ice40::FAMILY, &ecp5::FAMILY, &gowin::FAMILY, &xilinx::FAMILY];

fn lists(list: &str, name: &str) -> bool {
    list.split(' ')
        .any(|entry| entry.strip_suffix('*').map_or(entry == name, |start| name.starts_with(start)))
}

/// A LUT or dedicated multiplexer.
pub(crate) struct Logic {
    /// 0 for a LUT, and otherwise one more than the multiplexer's place in the family.
    pub level: usize,
    pub inputs: Vec<Net>,
    pub output: Net,
    pub table: Table,
}

impl Family {
    /// The family of the module's LUTs, or failing that of its other cells.
    pub fn of(module: &Module) -> Option<&'static Self> {
        let with = |test: fn(&Self, &Instance) -> bool| {
            let count =
                |family: &&Self| module.instances.iter().filter(|cell| test(family, cell)).count();
            FAMILIES.into_iter().max_by_key(count).filter(|family| count(family) > 0)
        };
        with(|family, cell| family.lut(cell).is_some())
            .or_else(|| with(|family, cell| family.hard(cell).is_some()))
    }

    pub fn lut(&self, instance: &Instance) -> Option<&Lut> {
        let has = |lut: &Lut, pin: &Pin| {
            pin.nets.len() <= 1 && (pin.name == lut.output || lut.inputs.contains(&&*pin.name))
        };
        let fits =
            |lut: &&Lut| lut.kind == instance.kind && instance.pins.iter().all(|pin| has(lut, pin));
        self.luts.iter().chain(&self.inverter).find(fits)
    }

    fn hard(&self, instance: &Instance) -> Option<&Hard> {
        self.hard.iter().find(|hard| lists(hard.kinds, &instance.kind))
    }

    /// `None` unless `instance` is a LUT with a table of zeros and ones, or a dedicated multiplexer.
    pub fn logic(&self, instance: &Instance) -> Option<Logic> {
        let nets =
            |pins: &[&str]| pins.iter().map(|pin| instance.net(pin).unwrap_or(ZERO)).collect();
        if let Some(lut) = self.lut(instance) {
            let table = match lut.table {
                "" => !table::VARIABLES[0],
                name => table::of_bits(&instance.parameters.bits(name, 1 << lut.inputs.len())?),
            };
            return Some(Logic {
                level: 0,
                inputs: nets(lut.inputs),
                output: instance.net(lut.output)?,
                table,
            });
        }
        let (level, mux) = (1..).zip(self.muxes).find(|mux| mux.1.kind == instance.kind)?;
        Some(Logic {
            level,
            inputs: nets(&mux.inputs),
            output: instance.net(mux.output)?,
            table: Self::MUX_TABLE,
        })
    }

    pub const MUX_TABLE: Table = 0xCACA_CACA_CACA_CACA;

    /// From a data input and from the last input of the logic of `level`, with their routes.
    pub fn delays(&self, level: usize) -> [i32; 2] {
        match level.checked_sub(1) {
            None => [self.lut_delay + self.route_delay; 2],
            Some(at) => [self.muxes[at].delays[0], self.muxes[at].delays[1] + self.route_delay],
        }
    }

    pub(super) fn model(&self, cell: &mut Behaviour) -> Option<()> {
        let instance = cell.instance;
        if let Some(lut) = self.lut(instance) {
            let inputs: Vec<_> = lut.inputs.iter().map(|pin| cell.read(pin)).collect();
            let output =
                if lut.table.is_empty() { !inputs[0] } else { cell.lookup(&inputs, lut.table)? };
            cell.drive(lut.output, output);
        } else if let Some(mux) = self.muxes.iter().find(|mux| mux.kind == instance.kind) {
            let [low, high, select] = mux.inputs.map(|pin| cell.read(pin));
            let output = cell.circuit.mux(select, high, low);
            cell.drive(mux.output, output);
        } else {
            (self.hard(instance)?.model)(cell)?;
        }
        Some(())
    }

    /// Gives `role` the paths and times of the table. Pins count as they are wired, whatever the function.
    pub(super) fn add_timing(&self, instance: &Instance, is_modelled: bool, role: &mut Role) {
        if let Some(Logic { level, inputs, output, .. }) = self.logic(instance) {
            let delay = |at: usize| self.delays(level)[usize::from(at == 2)];
            role.paths =
                inputs.iter().enumerate().map(|(at, &net)| (net, output, delay(at))).collect();
        } else if instance.kind.starts_with('$') {
            let is_free = instance.kind == "$buf";
            role.paths
                .iter_mut()
                .for_each(|path| path.2 = if is_free { 0 } else { self.delays(0)[0] });
        }
        let Some(hard) = self.hard(instance) else { return };
        let pins =
            |list: &'static str| instance.pins.iter().filter(move |pin| lists(list, &pin.name));
        let nets = |list| pins(list).flat_map(|pin| pin.nets.iter().copied());
        if !is_modelled {
            let mut clocks: Vec<_> =
                nets(hard.clocks).filter(|&net| net >= crate::netlist::FIRST_NET).collect();
            clocks.dedup();
            role.sensitive.extend(&clocks);
            role.outputs = nets(hard.outputs).collect();
            role.outputs.extend(
                instance
                    .pins
                    .iter()
                    .filter(|pin| {
                        pin.direction == Some(Direction::Output) && !lists(hard.outputs, &pin.name)
                    })
                    .flat_map(|pin| &pin.nets),
            );
            // The table does not say which pins go with which of two clocks.
            role.is_known = clocks.len() == usize::from(!hard.clocks.is_empty());
            role.clock = clocks.first().copied();
            role.launches =
                role.outputs.iter().filter(|_| role.clock.is_some()).map(|&net| (net, 0)).collect();
        }
        role.launches.iter_mut().for_each(|launch| launch.1 = hard.clock_to_output);
        for &(list, setup) in hard.setups {
            role.setups.extend(nets(list).map(|net| (net, setup)));
        }
        if !hard.paths.is_empty() {
            role.paths.clear();
        }
        for &(sources, targets, delay) in hard.paths {
            for (from, to) in pins(sources).flat_map(|from| pins(targets).map(move |to| (from, to)))
            {
                let ripples = is_modelled && from.nets.len() == to.nets.len();
                for (bit, &source) in from.nets.iter().enumerate() {
                    let reached = &to.nets[if ripples { bit } else { 0 }..];
                    role.paths.extend(reached.iter().map(|&target| (source, target, delay)));
                }
            }
        }
    }
}
