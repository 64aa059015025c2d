//! The logic cells of iCE40, as nextpnr packs them.
//!
//! A cell holds a LUT, a carry and a flip-flop. The flip-flop joins the LUT only as its one reader.
//! The carry joins a LUT that has the carry's I0, I1 and CI on its own I1, I2 and I3. A carry that
//! finds none takes in a LUT of two inputs that drives it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::price::CARRY_PINS;
use crate::netlist::{Direction, FIRST_NET, Instance, Module, Net, ZERO};

const LUT: &str = "SB_LUT4";
const CARRY: &str = "SB_CARRY";

fn nets<const N: usize>(instance: &Instance, pins: [&str; N]) -> [Net; N] {
    pins.map(|pin| instance.net(pin).unwrap_or(ZERO))
}

fn of_kind<'a>(module: &'a Module, start: &'a str) -> impl Iterator<Item = &'a Instance> + Clone {
    module.instances.iter().filter(move |instance| instance.kind.starts_with(start))
}

/// The nets at the data pins of flip-flops.
pub(super) fn flip_flop_inputs(module: &Module) -> impl Iterator<Item = Net> {
    of_kind(module, "SB_DFF").filter_map(|instance| instance.net("D"))
}

#[derive(Default)]
pub(super) struct Carries {
    /// The I0 and I1 of each carry, with its CI. A constant CI matches any net.
    inputs: FxHashSet<[Net; 3]>,
    outputs: FxHashSet<Net>,
}

impl Carries {
    pub fn of(module: &Module) -> Self {
        let carries = of_kind(module, CARRY);
        let inputs = carries.clone().map(|carry| nets(carry, ["I0", "I1", "CI"]));
        let inputs =
            inputs.map(|[a, b, carry]| [a, b, if carry < FIRST_NET { ZERO } else { carry }]);
        Self {
            inputs: inputs.collect(),
            outputs: carries.filter_map(|carry| carry.net("CO")).collect(),
        }
    }

    /// How many of the last pins of a LUT with these `inputs` tie it to a carry.
    pub fn pinned(&self, inputs: &[Net]) -> u8 {
        match *inputs {
            [_, a, b, carry]
                if self.inputs.contains(&[a, b, carry]) && a.max(b).max(carry) >= FIRST_NET =>
            {
                CARRY_PINS
            }
            [_, a, b, _] if self.inputs.contains(&[a, b, ZERO]) && a.max(b) >= FIRST_NET => {
                CARRY_PINS
            }
            [.., carry] => self.outputs.contains(&carry).into(),
            [] => 0,
        }
    }

    /// The carry outputs that no LUT reads by a route. A new reader would cost a cell to bring one out.
    pub fn inner_outputs(&self, module: &Module) -> FxHashSet<Net> {
        let mut inner = self.outputs.clone();
        for net in of_kind(module, LUT).flat_map(|lut| nets(lut, ["I0", "I1", "I2"])) {
            inner.remove(&net);
        }
        inner
    }
}

pub(super) struct Packing {
    pub logic_cells: usize,
    /// For each carry that has no LUT of its own, an input whose LUT it can take in.
    pub beside_carries: Vec<Net>,
}

pub(super) fn packing(module: &Module) -> Packing {
    let mut loads = vec![0; module.net_count as usize];
    let pins = module.instances.iter().flat_map(|instance| &instance.pins);
    let read = pins.filter(|pin| {
        pin.direction
            .map_or(!["O", "CO", "Q"].contains(&&*pin.name), |way| way != Direction::Output)
    });
    let ports =
        module.ports().filter(|port| port.1 != Direction::Input).flat_map(|port| &port.0.nets);
    read.flat_map(|pin| &pin.nets).chain(ports).for_each(|&net| loads[net as usize] += 1);
    let luts = of_kind(module, LUT);
    let outputs: FxHashSet<_> = luts.clone().filter_map(|lut| lut.net("O")).collect();
    let alone = flip_flop_inputs(module)
        .filter(|net| !outputs.contains(net) || loads[*net as usize] > 1)
        .count();
    let mut cells = luts.clone().count() + alone;

    let stored: FxHashSet<_> =
        flip_flop_inputs(module).filter(|&net| loads[net as usize] == 1).collect();
    let small = luts
        .clone()
        .filter(|lut| nets(lut, ["I0", "I1"]) == [ZERO; 2])
        .filter_map(|lut| lut.net("O"));
    let mut small: FxHashSet<_> = small.filter(|net| !stored.contains(net)).collect();
    let mut beside_carries = Vec::new();

    let mut by_three: FxHashMap<_, usize> = FxHashMap::default();
    let mut by_two: FxHashMap<_, usize> = FxHashMap::default();
    let mut on_last_pin = FxHashSet::default();
    for [a, b, carry] in luts.map(|lut| nets(lut, ["I1", "I2", "I3"])) {
        *by_three.entry([a, b, carry]).or_default() += 1;
        *by_two.entry([a, b]).or_default() += 1;
        on_last_pin.insert(carry);
    }
    let carries: Vec<_> =
        of_kind(module, CARRY).map(|carry| nets(carry, ["I0", "I1", "CI", "CO"])).collect();
    let chained: FxHashSet<_> = carries.iter().map(|carry| carry[3]).collect();
    let next: FxHashMap<_, _> =
        carries.iter().map(|&[a, b, carry, _]| (carry, [a, b, carry])).collect();
    for &[a, b, carry, output] in &carries {
        let has_lut = if carry < FIRST_NET {
            by_two.get(&[a, b]) == Some(&1)
        } else {
            by_three.contains_key(&[a, b, carry])
        };
        let guest = [a, b].into_iter().find(|net| !has_lut && small.remove(net));
        beside_carries
            .extend(guest.or([a, b].into_iter().find(|net| !has_lut && outputs.contains(net))));
        // A chain that starts from a net needs a cell to bring it in, and a carry that others read one to bring it out.
        let is_fed = carry >= FIRST_NET && !chained.contains(&carry);
        let inner_loads = match next.get(&output) {
            Some(inputs) => 1 + usize::from(by_three.contains_key(inputs)),
            None => on_last_pin.contains(&output).into(),
        };
        cells += usize::from(!has_lut && guest.is_none())
            + usize::from(is_fed)
            + usize::from(output >= FIRST_NET && loads[output as usize] > inner_loads);
    }
    // The drivers of the constants 1 and 0. The latter is there only if a pin cannot be left open instead.
    let needs_zero = |instance: &&Instance| {
        ![LUT, CARRY].contains(&&*instance.kind) && !instance.kind.starts_with("SB_RAM")
    };
    let others = module
        .instances
        .iter()
        .filter(needs_zero)
        .flat_map(|instance| &instance.pins)
        .flat_map(|pin| &pin.nets);
    let mut nets = others.chain(module.ports().flat_map(|port| &port.0.nets));
    Packing { logic_cells: cells + 1 + usize::from(nets.any(|&net| net == ZERO)), beside_carries }
}
