//! Lattice ECP5.

use super::behaviour::{FlipFlop, ResetKind};
use super::family::{Family, HARD, Hard, Lut, Mux, PLAIN, TIES};
use super::{Behaviour, lists, parameters};
use crate::Signal;
use crate::circuit::Trigger;

const ROUTE: i32 = 600;

pub(super) static FAMILY: Family = Family {
    variant: |module| {
        module
            .instances
            .iter()
            .any(|cell| lists("GSR SGSR", &cell.kind))
            .then_some(&WITH_GLOBAL_RESET)
    },
    ..TABLE
};

/// The global reset reaches a flip-flop by no pin, so no model of one cell can show it.
static WITH_GLOBAL_RESET: Family = Family {
    is_modelled: |cell| cell.kind != "TRELLIS_FF" || cell.parameters.get("GSR") == Some("DISABLED"),
    ..TABLE
};

const TABLE: Family = Family {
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
            pins: "A0 B0 C0 D0 A1 B1 C1 D1 CIN S0 S1 COUT",
            parameters: "INIT0 INIT1 INJECT1_0 INJECT1_1",
            outputs: "S0 S1 COUT",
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
            pins: "CLK LSR CE DI M Q",
            parameters: "GSR CEMUX CLKMUX LSRMUX SRMODE REGSET LSRMODE",
            outputs: "Q",
            clocks: "CLK",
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
    ..PLAIN
};

fn carry(cell: &mut Behaviour) -> Option<()> {
    let mut carry = cell.read("CIN");
    for half in 0..2 {
        let inputs = ["A", "B", "C", "D"].map(|pin| cell.read(&format!("{pin}{half}")));
        let table = format!("INIT{half}");
        let propagate = cell.lookup(&inputs, &table)?;
        let generate = cell.lookup(&inputs[..2], &table)?;
        let injects = parameters::word(cell.instance, &format!("INJECT1_{half}"), &["YES", "NO"])?;
        let is_chained = Signal::constant(injects == "NO");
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
    let word = |name, words: &[&'static str]| parameters::word(instance, name, words);
    word("GSR", &["ENABLED", "DISABLED", "AUTO"])?;
    let is_set = word("REGSET", &["RESET", "SET"])? == "SET";
    let flop = FlipFlop {
        data: cell.read("DI"),
        clock: cell.read("CLK"),
        trigger: match word("CLKMUX", &["CLK", "INV"])? {
            "INV" => Trigger::Falling,
            _ => Trigger::Rising,
        },
        enable: match word("CEMUX", &["1", "0", "CE", "INV"])? {
            "CE" => cell.read("CE"),
            "INV" => !cell.read("CE"),
            // The string "1" ignores the pin, where Yosys's model obeys it for the number 1.
            _ if parameters::may_be_number(instance, "CEMUX") && instance.net("CE").is_some() => {
                return None;
            }
            constant => Signal::constant(constant == "1"),
        },
        reset: cell.read("LSR").inverted_if(word("LSRMUX", &["LSR", "INV"])? == "INV"),
        reset_kind: match word("SRMODE", &["LSR_OVER_CE", "ASYNC"])? {
            "ASYNC" => ResetKind::Asynchronous,
            _ => ResetKind::OverEnable,
        },
        reset_value: match word("LSRMODE", &["LSR", "PRLD"])? {
            "PRLD" => cell.read("M"),
            _ => Signal::constant(is_set),
        },
        initial: Some(is_set),
    };
    cell.flip_flop(flop);
    Some(())
}
