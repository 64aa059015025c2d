//! Xilinx, with the delays of the 7 series.

use super::behaviour::{FlipFlop, ResetKind};
use super::family::{Family, HARD, Hard, Lut, Mux, PLAIN, TIES, multiplexer};
use super::{Behaviour, lists, parameters};
use crate::Signal;
use crate::circuit::Trigger;
use crate::netlist::Module;

const ROUTE: i32 = 400;

pub(super) static FAMILY: Family =
    Family { variant: |module| may_have_muxf5(module).then_some(&WITH_MUXF5), ..TABLE };

/// Up to Virtex-4, a `MUXF7` joins two `MUXF6` and no LUTs. All multiplexers then stay as they are.
static WITH_MUXF5: Family = Family { muxes: &[], ..TABLE };

/// One module need not show the `MUXF5` of its design, so only cells of the later devices rule it out.
fn may_have_muxf5(module: &Module) -> bool {
    let has = |kinds| module.instances.iter().any(|cell| lists(kinds, &cell.kind));
    has("MUXF5* MUXF6*") || !has("LUT5 LUT6* CARRY4 CARRY8")
}

const FIXED_MUX: Hard = Hard {
    pins: "I0 I1 S O LO",
    outputs: "O LO",
    dedicated: "I0 I1",
    paths: &[("I0 I1", "O LO", 220), ("S", "O LO", ROUTE + 296)],
    model: fixed_mux,
    ..HARD
};

const TABLE: Family = Family {
    luts: &[
        Lut { kind: "LUT1", inputs: &["I0"], output: "O", table: "INIT" },
        Lut { kind: "LUT2", inputs: &["I0", "I1"], output: "O", table: "INIT" },
        Lut { kind: "LUT3", inputs: &["I0", "I1", "I2"], output: "O", table: "INIT" },
        Lut { kind: "LUT4", inputs: &["I0", "I1", "I2", "I3"], output: "O", table: "INIT" },
        Lut { kind: "LUT5", inputs: &["I0", "I1", "I2", "I3", "I4"], output: "O", table: "INIT" },
        Lut {
            kind: "LUT6",
            inputs: &["I0", "I1", "I2", "I3", "I4", "I5"],
            output: "O",
            table: "INIT",
        },
    ],
    inverter: Some(Lut { kind: "INV", inputs: &["I"], output: "O", table: "" }),
    muxes: &[
        Mux { kind: "MUXF7", inputs: ["I0", "I1", "S"], output: "O", delays: [220, 296] },
        Mux { kind: "MUXF8", inputs: ["I0", "I1", "S"], output: "O", delays: [100, 273] },
        Mux { kind: "MUXF9", inputs: ["I0", "I1", "S"], output: "O", delays: [100, 273] },
    ],
    lut_delay: 300,
    route_delay: ROUTE,
    has_logic_cells: false,
    hard: &[
        Hard {
            kinds: "CARRY4",
            pins: "CI CYINIT DI S O CO",
            width: 4,
            outputs: "O CO",
            paths: &[
                ("CI", "CO", 114),
                ("CI", "O", 310),
                ("CYINIT", "CO O", ROUTE + 580),
                ("S", "CO O", 500),
                ("DI", "CO O", ROUTE + 450),
            ],
            model: carry,
            ..HARD
        },
        Hard {
            kinds: "FDRE* FDSE* FDCE* FDPE*",
            pins: "C CE D R S CLR PRE Q",
            parameters: "INIT IS_*",
            outputs: "Q",
            clocks: "C",
            clock_to_output: 303,
            setups: &[("CE", ROUTE + 109), ("R S", ROUTE + 404)],
            model: flip_flop,
            ..HARD
        },
        Hard {
            kinds: "RAM32M* RAM64M*",
            outputs: "DO*",
            clocks: "WCLK",
            clock_to_output: 1150,
            setups: &[("DI* WE ADDRD ADDRH", ROUTE + 650)],
            paths: &[
                ("ADDRA", "DOA", ROUTE + 300),
                ("ADDRB", "DOB", ROUTE + 300),
                ("ADDRC", "DOC", ROUTE + 300),
                ("ADDRD", "DOD", ROUTE + 300),
                ("ADDRE", "DOE", ROUTE + 300),
                ("ADDRF", "DOF", ROUTE + 300),
                ("ADDRG", "DOG", ROUTE + 300),
                ("ADDRH", "DOH", ROUTE + 300),
            ],
            ..HARD
        },
        Hard {
            kinds: "RAM16X* RAM32X* RAM64X* RAM128X* RAM256X*",
            outputs: "O SPO DPO",
            clocks: "WCLK",
            clock_to_output: 1150,
            setups: &[("D WE A*", ROUTE + 650)],
            paths: &[("A*", "O SPO", ROUTE + 300), ("DPRA*", "DPO", ROUTE + 300)],
            ..HARD
        },
        Hard {
            kinds: "SRL*",
            outputs: "Q*",
            clocks: "CLK",
            clock_to_output: 1470,
            setups: &[("D CE", ROUTE + 170)],
            paths: &[("A*", "Q", ROUTE + 300)],
            ..HARD
        },
        Hard {
            kinds: "RAMB*",
            outputs: "DO*",
            clocks: "CLK*",
            clock_to_output: 2450,
            setups: &[("*", ROUTE + 570)],
            ..HARD
        },
        Hard { kinds: "MUXF5* MUXF6* MUXF7*", ..FIXED_MUX },
        Hard {
            kinds: "MUXF8* MUXF9*",
            paths: &[("I0 I1", "O LO", 100), ("S", "O LO", ROUTE + 273)],
            ..FIXED_MUX
        },
        Hard {
            kinds: "BUFG IBUF IBUFG OBUF",
            pins: "I O",
            // These are electrical, and change no function.
            parameters: "IOSTANDARD DRIVE SLEW CAPACITANCE IBUF_LOW_PWR IBUF_DELAY_VALUE IFD_DELAY_VALUE CCIO_EN",
            outputs: "O",
            paths: &[("I", "O", 0)],
            model: buffer,
            ..HARD
        },
        TIES,
    ],
    ..PLAIN
};

fn fixed_mux(cell: &mut Behaviour) -> Option<()> {
    lists("MUXF5 MUXF6 MUXF7 MUXF8 MUXF9", &cell.instance.kind).then_some(())?;
    cell.has_only(&["I0", "I1", "S", "O"])?;
    multiplexer(cell, ["I0", "I1", "S"], "O");
    Some(())
}

fn buffer(cell: &mut Behaviour) -> Option<()> {
    let input = cell.read("I");
    cell.drive("O", input);
    Some(())
}

fn carry(cell: &mut Behaviour) -> Option<()> {
    let [chained, first] = ["CI", "CYINIT"].map(|pin| cell.read(pin));
    let mut carry = cell.circuit.or(chained, first);
    for bit in 0..4 {
        let [propagate, generate] = ["S", "DI"].map(|pin| cell.read_bit(pin, bit));
        let sum = cell.circuit.xor(propagate, carry);
        carry = cell.circuit.mux(propagate, carry, generate);
        cell.drive_bit("O", bit, sum);
        cell.drive_bit("CO", bit, carry);
    }
    Some(())
}

fn flip_flop(cell: &mut Behaviour) -> Option<()> {
    let instance = cell.instance;
    let (pin, reset_kind) = match instance.kind.strip_suffix("_1").unwrap_or(&instance.kind) {
        "FDRE" => ("R", ResetKind::OverEnable),
        "FDSE" => ("S", ResetKind::OverEnable),
        "FDCE" => ("CLR", ResetKind::Asynchronous),
        "FDPE" => ("PRE", ResetKind::Asynchronous),
        _ => return None,
    };
    cell.has_only(&["C", "CE", "D", "Q", pin])?;
    let is_falling = instance.kind.ends_with("_1");
    let inversions = if is_falling {
        String::new()
    } else {
        format!("IS_C_INVERTED IS_D_INVERTED IS_{pin}_INVERTED")
    };
    parameters::are_among(instance, &format!("INIT {inversions}")).then_some(())?;
    let is_inverted = |pin: &str| parameters::flag(instance, &format!("IS_{pin}_INVERTED"));
    let is_set = matches!(pin, "S" | "PRE");
    let flop = FlipFlop {
        data: cell.read("D").inverted_if(is_inverted("D")?),
        clock: cell.read("C"),
        trigger: if is_falling || is_inverted("C")? { Trigger::Falling } else { Trigger::Rising },
        reset: cell.read(pin).inverted_if(is_inverted(pin)?),
        enable: cell.read("CE"),
        reset_kind,
        reset_value: Signal::constant(is_set),
        initial: parameters::initial(instance, is_set)?,
    };
    cell.flip_flop(flop);
    Some(())
}
