//! Gowin's GW1N and GW2A.

use super::behaviour::{FlipFlop, ResetKind};
use super::family::{Family, HARD, Hard, Lut, Mux, PLAIN, TIES};
use super::{Behaviour, parameters};
use crate::Signal;
use crate::circuit::Trigger;

const ROUTE: i32 = 700;

pub(super) static FAMILY: Family = Family {
    luts: &[
        Lut { kind: "LUT1", inputs: &["I0"], output: "F", table: "INIT" },
        Lut { kind: "LUT2", inputs: &["I0", "I1"], output: "F", table: "INIT" },
        Lut { kind: "LUT3", inputs: &["I0", "I1", "I2"], output: "F", table: "INIT" },
        Lut { kind: "LUT4", inputs: &["I0", "I1", "I2", "I3"], output: "F", table: "INIT" },
    ],
    inverter: None,
    muxes: &[
        Mux { kind: "MUX2_LUT5", inputs: ["I0", "I1", "S0"], output: "O", delays: [160, 680] },
        Mux { kind: "MUX2_LUT6", inputs: ["I0", "I1", "S0"], output: "O", delays: [255, 723] },
        Mux { kind: "MUX2_LUT7", inputs: ["I0", "I1", "S0"], output: "O", delays: [255, 723] },
        Mux { kind: "MUX2_LUT8", inputs: ["I0", "I1", "S0"], output: "O", delays: [255, 723] },
    ],
    lut_delay: 1100,
    route_delay: ROUTE,
    has_logic_cells: false,
    hard: &[
        Hard {
            kinds: "ALU",
            pins: "I0 I1 I3 CIN SUM COUT",
            parameters: "ALU_MODE",
            outputs: "SUM COUT",
            paths: &[("I*", "SUM COUT", ROUTE + 1432), ("CIN", "SUM", 811), ("CIN", "COUT", 82)],
            model: adder,
            ..HARD
        },
        Hard {
            kinds: "DFF*",
            pins: "CLK D CE RESET SET CLEAR PRESET Q",
            parameters: "INIT",
            outputs: "Q",
            clocks: "CLK",
            clock_to_output: 660,
            setups: &[("D", 576), ("CE RESET SET", ROUTE + 63)],
            model: flip_flop,
            ..HARD
        },
        Hard {
            kinds: "RAM16SDP*",
            outputs: "DO",
            clocks: "CLK",
            clock_to_output: 565,
            setups: &[("DI WAD WRE", ROUTE + 62)],
            paths: &[("RAD", "DO", ROUTE + 405)],
            ..HARD
        },
        Hard {
            kinds: "SP SPX9 SDP SDPB SDPX9 SDPX9B DP DPB DPX9 DPX9B",
            outputs: "DO*",
            clocks: "CLK*",
            clock_to_output: 3500,
            setups: &[("*", ROUTE + 100)],
            ..HARD
        },
        Hard {
            kinds: "MUX2_MUX*",
            pins: "I0 I1 S0 O",
            outputs: "O",
            dedicated: "I0 I1",
            paths: &[("I0 I1", "O", 255), ("S0", "O", ROUTE + 723)],
            ..HARD
        },
        TIES,
    ],
    ..PLAIN
};

fn adder(cell: &mut Behaviour) -> Option<()> {
    let bits = parameters::bits(cell.instance, "ALU_MODE", 32)?;
    let mode = bits.iter().rev().fold(0u32, |mode, &bit| mode << 1 | u32::from(bit));
    (mode <= 2).then_some(())?;
    let [a, b, carry] = ["I0", "I1", "CIN"].map(|pin| cell.read(pin));
    let subtracts = if mode == 2 { !cell.read("I3") } else { Signal::constant(mode == 1) };
    let b = cell.circuit.xor(b, subtracts);
    let propagate = cell.circuit.xor(a, b);
    let sum = cell.circuit.xor(propagate, carry);
    let carry = cell.circuit.mux(propagate, carry, a);
    cell.drive("SUM", sum);
    cell.drive("COUT", carry);
    Some(())
}

fn flip_flop(cell: &mut Behaviour) -> Option<()> {
    let letters = cell.instance.kind.strip_prefix("DFF")?;
    let (is_falling, letters) =
        letters.strip_prefix('N').map_or((false, letters), |rest| (true, rest));
    let (has_enable, letters) =
        letters.strip_suffix('E').map_or((false, letters), |rest| (true, rest));
    let (pin, reset_kind) = match letters {
        "" => ("", ResetKind::OverEnable),
        "R" => ("RESET", ResetKind::OverEnable),
        "S" => ("SET", ResetKind::OverEnable),
        "C" => ("CLEAR", ResetKind::Asynchronous),
        "P" => ("PRESET", ResetKind::Asynchronous),
        _ => return None,
    };
    cell.has_only(&["CLK", "D", "Q", pin, if has_enable { "CE" } else { "" }])?;
    let is_set = matches!(pin, "SET" | "PRESET");
    let flop = FlipFlop {
        data: cell.read("D"),
        clock: cell.read("CLK"),
        trigger: if is_falling { Trigger::Falling } else { Trigger::Rising },
        enable: cell.read_or("CE", (!has_enable).then_some(true)),
        reset: cell.read_or(pin, pin.is_empty().then_some(false)),
        reset_kind,
        reset_value: Signal::constant(is_set),
        initial: parameters::initial(cell.instance, is_set)?,
    };
    cell.flip_flop(flop);
    Some(())
}
