//! Lattice iCE40, with the delays of the HX devices.

use super::Behaviour;
use super::behaviour::{FlipFlop, ResetKind};
use super::family::{Family, HARD, Hard, Lut, PLAIN};
use crate::Signal;
use crate::circuit::Trigger;

const ROUTE: i32 = 700;

pub(super) static FAMILY: Family = Family {
    luts: &[Lut {
        kind: "SB_LUT4",
        inputs: &["I0", "I1", "I2", "I3"],
        output: "O",
        table: "LUT_INIT",
    }],
    inverter: None,
    muxes: &[],
    lut_delay: 386,
    route_delay: ROUTE,
    has_logic_cells: true,
    open_lut_pin: Some(false),
    hard: &[
        Hard {
            kinds: "SB_CARRY",
            pins: "I0 I1 CI CO",
            outputs: "CO",
            paths: &[("CI", "CO", 150), ("I0 I1", "CO", ROUTE + 259)],
            model: carry,
            ..HARD
        },
        // Enables and resets are shared by a tile, and often come by a global buffer.
        Hard {
            kinds: "SB_DFF*",
            pins: "C D E R S Q",
            outputs: "Q",
            clocks: "C",
            clock_to_output: 540,
            setups: &[("D", 21), ("E R S", 2 * ROUTE + 100)],
            model: flip_flop,
            ..HARD
        },
        Hard {
            kinds: "SB_RAM40_4K* SB_SPRAM256KA",
            outputs: "RDATA DATAOUT",
            clocks: "RCLK RCLKN WCLK WCLKN CLOCK",
            clock_to_output: 2146,
            setups: &[("*", ROUTE + 270)],
            ..HARD
        },
    ],
    ..PLAIN
};

fn carry(cell: &mut Behaviour) -> Option<()> {
    let [a, b, carry] = ["I0", "I1", "CI"].map(|pin| cell.read(pin));
    let differ = cell.circuit.xor(a, b);
    let output = cell.circuit.mux(differ, carry, a);
    cell.drive("CO", output);
    Some(())
}

fn flip_flop(cell: &mut Behaviour) -> Option<()> {
    let letters = cell.instance.kind.strip_prefix("SB_DFF")?;
    let (is_falling, letters) =
        letters.strip_prefix('N').map_or((false, letters), |rest| (true, rest));
    let (has_enable, letters) =
        letters.strip_prefix('E').map_or((false, letters), |rest| (true, rest));
    let (pin, reset_kind) = match letters {
        "" => ("", ResetKind::UnderEnable),
        "R" | "S" => (letters, ResetKind::Asynchronous),
        "SR" | "SS" => (&letters[1..], ResetKind::UnderEnable),
        _ => return None,
    };
    cell.has_only(&["C", "D", "Q", pin, if has_enable { "E" } else { "" }])?;
    let flop = FlipFlop {
        data: cell.read("D"),
        clock: cell.read("C"),
        trigger: if is_falling { Trigger::Falling } else { Trigger::Rising },
        enable: cell.read_or("E", Some(true)),
        reset: cell.read_or(pin, pin.is_empty().then_some(false)),
        reset_kind,
        reset_value: Signal::constant(pin == "S"),
        initial: Some(false),
    };
    cell.flip_flop(flop);
    Some(())
}
