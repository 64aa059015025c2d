//! What a table says of an FPGA family. Times are in picoseconds, and follow Yosys's cell models.

use super::{Behaviour, Role, ecp5, gowin, ice40, lists, parameters, xilinx};
use crate::netlist::{Direction, Instance, Module, Net, ONE, Pin, ZERO};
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
    /// What an open input of a LUT reads, if the vendor's model says.
    pub(super) open_lut_pin: Option<bool>,
    pub(super) hard: &'static [Hard],
    /// Whether the model of a hard cell holds for this instance.
    pub(super) is_modelled: fn(&Instance) -> bool,
    /// The table that holds instead, where the other cells of a module change what these mean.
    pub(super) variant: fn(&Module) -> Option<&'static Family>,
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
    /// A cell with another pin only shares the name.
    pub pins: &'static str,
    /// The parameters that `model` knows, and the bits of its widest pin.
    pub parameters: &'static str,
    pub width: usize,
    /// These two are for an instance with no model.
    pub outputs: &'static str,
    pub clocks: &'static str,
    /// The inputs that have a dedicated wire from a LUT or multiplexer.
    pub dedicated: &'static str,
    pub clock_to_output: i32,
    pub setups: &'static [(&'static str, i32)],
    /// From pins to pins, with the route. Between buses of one width, a bit reaches those from its own up.
    pub paths: &'static [(&'static str, &'static str, i32)],
    pub model: fn(&mut Behaviour) -> Option<()>,
}

pub(super) const HARD: Hard = Hard {
    kinds: "",
    pins: "*",
    parameters: "",
    width: 1,
    outputs: "",
    clocks: "",
    dedicated: "",
    clock_to_output: 0,
    setups: &[],
    paths: &[],
    model: |_| None,
};

/// The cells `GND` and `VCC`, as each family calls them.
pub(super) const TIES: Hard = Hard {
    kinds: "GND VCC VLO VHI",
    pins: "G P V Z",
    outputs: "*",
    model: |cell| {
        let instance = cell.instance;
        let value = crate::Signal::constant(matches!(&*instance.kind, "VCC" | "VHI"));
        instance.pins.iter().for_each(|pin| cell.drive(&pin.name, value));
        Some(())
    },
    ..HARD
};

/// Yosys's `$lut`. Its delay makes a nanosecond one level.
pub(crate) static GENERIC: Family = PLAIN;

pub(super) const PLAIN: Family = Family {
    luts: &[],
    inverter: None,
    muxes: &[],
    lut_delay: 1000,
    route_delay: 0,
    has_logic_cells: false,
    open_lut_pin: None,
    hard: &[],
    is_modelled: |_| true,
    variant: |_| None,
};

static FAMILIES: [&Family; 4] = [&ice40::FAMILY, &ecp5::FAMILY, &gowin::FAMILY, &xilinx::FAMILY];

/// A LUT or dedicated multiplexer.
pub(crate) struct Logic {
    /// 0 for a LUT, and otherwise one more than the multiplexer's place in the family.
    pub level: usize,
    pub inputs: Vec<Net>,
    pub output: Net,
    pub table: Table,
}

fn is_wired_as(instance: &Instance, kind: &str, inputs: &[&str], output: &str) -> bool {
    let fits =
        |pin: &Pin| pin.nets.len() <= 1 && (pin.name == output || inputs.contains(&&*pin.name));
    instance.kind == kind && instance.pins.iter().all(fits)
}

/// `inputs` are as in [`Mux`].
pub(super) fn multiplexer(cell: &mut Behaviour, inputs: [&str; 3], output: &str) {
    let [low, high, select] = inputs.map(|pin| cell.read(pin));
    let chosen = cell.circuit.mux(select, high, low);
    cell.drive(output, chosen);
}

impl Family {
    /// The family of the module's LUTs, or failing that of its other cells.
    pub fn of(module: &Module) -> Option<&'static Self> {
        let with = |test: fn(&Self, &Instance) -> bool| {
            let count =
                |family: &&Self| module.instances.iter().filter(|cell| test(family, cell)).count();
            FAMILIES.into_iter().max_by_key(count).filter(|family| count(family) > 0)
        };
        let family = with(|family, cell| family.lut(cell).is_some())
            .or_else(|| with(|family, cell| family.hard(cell).is_some()))?;
        (family.variant)(module).or(Some(family))
    }

    /// Goes by the type and the pins, whatever the parameters.
    pub fn lut(&self, instance: &Instance) -> Option<&Lut> {
        let fits = |lut: &&Lut| is_wired_as(instance, lut.kind, lut.inputs, lut.output);
        self.luts.iter().chain(&self.inverter).find(fits)
    }

    /// With its [level](Logic::level).
    fn mux(&self, instance: &Instance) -> Option<(usize, &Mux)> {
        (1..)
            .zip(self.muxes)
            .find(|(_, mux)| is_wired_as(instance, mux.kind, &mux.inputs, mux.output))
    }

    fn hard(&self, instance: &Instance) -> Option<&Hard> {
        self.hard.iter().find(|hard| {
            lists(hard.kinds, &instance.kind)
                && instance.pins.iter().all(|pin| lists(hard.pins, &pin.name))
        })
    }

    /// The level, the inputs and the output of a LUT or dedicated multiplexer.
    fn pins(&self, instance: &Instance) -> Option<(usize, &[&str], &str)> {
        let lut = self.lut(instance).map(|lut| (0, lut.inputs, lut.output));
        lut.or_else(|| self.mux(instance).map(|(level, mux)| (level, &mux.inputs[..], mux.output)))
    }

    pub(super) fn is_combinational(&self, instance: &Instance) -> bool {
        self.pins(instance).is_some()
            || self.hard(instance).is_some_and(|hard| hard.clocks.is_empty())
    }

    /// `None` unless `instance` is a LUT or dedicated multiplexer whose function is certain.
    pub fn logic(&self, instance: &Instance) -> Option<Logic> {
        let (level, pins, output) = self.pins(instance)?;
        let lut = self.lut(instance);
        parameters::are_among(instance, lut.map_or("", |lut| lut.table)).then_some(())?;
        let table = match lut.map(|lut| lut.table) {
            None => Self::MUX_TABLE,
            Some("") => !table::VARIABLES[0],
            Some(name) => table::of_bits(&parameters::bits(instance, name, 1 << pins.len())?),
        };
        let default = self.open_lut_pin.map(|value| if value { ONE } else { ZERO });
        let nets: Vec<_> = pins.iter().map(|pin| instance.net(pin).or(default)).collect();
        let left = nets.iter().enumerate().fold(table, |table, (at, &net)| match net {
            Some(net @ (ZERO | ONE)) => table::cofactor(table, at, net == ONE),
            _ => table,
        });
        let is_certain =
            |at: usize| nets[at].is_some() || (level == 0 && !table::depends(left, at));
        (0..nets.len()).all(is_certain).then_some(())?;
        let inputs = nets.iter().map(|net| net.unwrap_or(ZERO)).collect();
        Some(Logic { level, inputs, output: instance.net(output)?, table })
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
            parameters::are_among(instance, lut.table).then_some(())?;
            let inputs: Vec<_> =
                lut.inputs.iter().map(|pin| cell.read_or(pin, self.open_lut_pin)).collect();
            let output =
                if lut.table.is_empty() { !inputs[0] } else { cell.lookup(&inputs, lut.table)? };
            cell.drive(lut.output, output);
        } else if let Some((_, mux)) = self.mux(instance) {
            instance.parameters.0.is_empty().then_some(())?;
            multiplexer(cell, mux.inputs, mux.output);
        } else {
            let hard = self.hard(instance)?;
            let fits = parameters::are_among(instance, hard.parameters)
                && instance.pins.iter().all(|pin| pin.nets.len() <= hard.width);
            (fits && (self.is_modelled)(instance)).then(|| (hard.model)(cell))??;
        }
        Some(())
    }

    /// Gives `role` the paths and times of the table. Pins count as they are wired, whatever the function.
    pub(super) fn add_to_role(&self, instance: &Instance, is_modelled: bool, role: &mut Role) {
        if let Some((level, inputs, output)) = self.pins(instance) {
            let output = instance.net(output);
            let path = |(at, pin): (usize, &&str)| {
                Some((instance.net(pin)?, output?, self.delays(level)[usize::from(at == 2)]))
            };
            role.paths = inputs.iter().enumerate().filter_map(path).collect();
            (role.is_known, role.outputs) = (true, Vec::from_iter(output));
            if level > 0 && self.logic(instance).is_none() {
                role.dedicated.extend(inputs[..2].iter().filter_map(|pin| instance.net(pin)));
            }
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
        role.dedicated.extend(nets(hard.dedicated));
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
