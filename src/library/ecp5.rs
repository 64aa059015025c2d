//! Lattice ECP5.

use super::Behaviour;
use super::behaviour::{FlipFlop, ResetKind};
use super::family::{Family, HARD, Hard, Lut, Mux, TIES};
use crate::Signal;
use crate::circuit::Trigger;

const ROUTE: i32 = 600;

pub(super) static FAMILY: Family = Family {
    luts: &[Lut { kind: "LUT4", inputs: &["A", "B", "C", "D"], output: "Z", table: "INIT" }],
    inverter: None,
    muxes: &[
        Mux { kind: "PFUMX", inputs: ["BLUT", "ALUT", "C0"], output: "Z", delays: [130, 151] },
        Mux { kind: "L6MUX21", inputs: ["D0", "D1", "SD"], output: "Z", delays: [200, 148] },
        Mux { kind: "L6MUX21", inputs: ["D0", "D1", "SD"], output: "Z", delays: [200, 148] },
    ],
    lut_delay: 240,
    route_delay: ROUTE,
    has_logic_cells: false,
    hard: &[
        Hard {
            kinds: "CCU2C",
            paths: &[
                ("A0 B0 C0 D0", "S0", ROUTE + 379),
                ("A0 B0 C0 D0", "S1", ROUTE + 630),
                ("A1 B1 C1 D1", "S1", ROUTE + 379),
                ("A* B* C0 C1 D*", "COUT", ROUTE + 516),
                ("CIN", "S0 S1", 265),
                ("CIN", "COUT", 43),
            ],
            model: carry,
            ..HARD
        },
        Hard {
            kinds: "TRELLIS_FF",
            clock_to_output: 500,
            setups: &[("CE LSR M", ROUTE + 200)],
            model: flip_flop,
            ..HARD
        },
        Hard {
            kinds: "TRELLIS_DPR16X4",
            outputs: "DO",
            clocks: "WCK",
            clock_to_output: 900,
            setups: &[("DI WAD WRE", ROUTE + 200)],
            paths: &[("RAD", "DO", ROUTE + 240)],
            ..HARD
        },
        Hard {
            kinds: "DP16KD PDPW16KD",
            outputs: "DO*",
            clocks: "CLK*",
            clock_to_output: 5000,
            setups: &[("*", ROUTE + 250)],
            ..HARD
        },
        TIES,
    ],
};

fn carry(cell: &mut Behaviour) -> Option<()> {
    let parameters = &cell.instance.parameters;
    let mut carry = cell.read("CIN");
    for half in 0..2 {
        let inputs = ["A", "B", "C", "D"].map(|pin| cell.read(&format!("{pin}{half}")));
        let table = format!("INIT{half}");
        let propagate = cell.lookup(&inputs, &table)?;
        let generate = cell.lookup(&inputs[..2], &table)?;
        let is_chained = Signal::constant(parameters.get(&format!("INJECT1_{half}")) == Some("NO"));
        let [added, generate] =
            [carry, generate].map(|signal| cell.circuit.and(signal, is_chained));
        let sum = cell.circuit.xor(propagate, added);
        cell.drive(&format!("S{half}"), sum);
        carry = cell.circuit.mux(propagate, carry, generate);
    }
    cell.drive("COUT", carry);
    Some(())
}

fn flip_flop(cell: &mut Behaviour) -> Option<()> {
    let instance = cell.instance;
    let setting = |name: &str| instance.parameters.get(name).unwrap_or_default();
    // An asynchronous load is left unmodelled.
    (setting("LSRMODE") != "PRLD").then_some(())?;
    let reset_value = setting("REGSET") == "SET";
    let flop = FlipFlop {
        data: cell.read("DI"),
        clock: cell.read("CLK"),
        trigger: if setting("CLKMUX") == "INV" { Trigger::Falling } else { Trigger::Rising },
        enable: match setting("CEMUX") {
            "CE" => cell.read_bit("CE", 0, true),
            "INV" => !cell.read("CE"),
            constant => Signal::constant(constant != "0"),
        },
        reset: cell.read("LSR").inverted_if(setting("LSRMUX") == "INV"),
        reset_kind: if setting("SRMODE") == "ASYNC" {
            ResetKind::Asynchronous
        } else {
            ResetKind::OverEnable
        },
        reset_value,
        initial: Some(reset_value),
    };
    cell.flip_flop(flop);
    Some(())
}
