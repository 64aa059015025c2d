//! Xilinx, with the delays of the 7 series.

use super::Behaviour;
use super::behaviour::{FlipFlop, ResetKind};
use super::family::{Family, HARD, Hard, Lut, Mux, TIES};
use crate::circuit::Trigger;

const ROUTE: i32 = 400;

pub(super) static FAMILY: Family = Family {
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
        Hard { kinds: "BUFG IBUF IBUFG OBUF", paths: &[("I", "O", 0)], model: buffer, ..HARD },
        TIES,
    ],
};

fn buffer(cell: &mut Behaviour) -> Option<()> {
    let input = cell.read("I");
    cell.drive("O", input);
    Some(())
}

fn carry(cell: &mut Behaviour) -> Option<()> {
    let [chained, first] = ["CI", "CYINIT"].map(|pin| cell.read(pin));
    let mut carry = cell.circuit.or(chained, first);
    for bit in 0..4 {
        let [propagate, generate] = ["S", "DI"].map(|pin| cell.read_bit(pin, bit, false));
        let sum = cell.circuit.xor(propagate, carry);
        carry = cell.circuit.mux(propagate, carry, generate);
        cell.drive_bit("O", bit, sum);
        cell.drive_bit("CO", bit, carry);
    }
    Some(())
}

fn flip_flop(cell: &mut Behaviour) -> Option<()> {
    let instance = cell.instance;
    let (pin, reset_kind) = match instance.kind.trim_end_matches("_1") {
        "FDRE" => ("R", ResetKind::OverEnable),
        "FDSE" => ("S", ResetKind::OverEnable),
        "FDCE" => ("CLR", ResetKind::Asynchronous),
        "FDPE" => ("PRE", ResetKind::Asynchronous),
        _ => return None,
    };
    let reset_value = matches!(pin, "S" | "PRE");
    let mut read = |pin: &str| {
        cell.read(pin).inverted_if(instance.parameters.is_set(&format!("IS_{pin}_INVERTED")))
    };
    let flop = FlipFlop {
        data: read("D"),
        clock: read("C"),
        trigger: if instance.kind.ends_with("_1") { Trigger::Falling } else { Trigger::Rising },
        reset: read(pin),
        enable: cell.read_bit("CE", 0, true),
        reset_kind,
        reset_value,
        initial: match instance.parameters.get("INIT") {
            Some(_) => instance.parameters.bits("INIT", 1).map(|bits| bits[0]),
            None => Some(reset_value),
        },
    };
    cell.flip_flop(flop);
    Some(())
}
