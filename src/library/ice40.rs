//! Lattice iCE40, with the delays of the HX devices.

use super::Behaviour;
use super::behaviour::{FlipFlop, ResetKind};
use super::family::{Family, HARD, Hard, Lut};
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
    hard: &[
        Hard {
            kinds: "SB_CARRY",
            paths: &[("CI", "CO", 150), ("I0 I1", "CO", ROUTE + 259)],
            model: carry,
            ..HARD
        },
        // Enables and resets are shared by a tile, and often come by a global buffer.
        Hard {
            kinds: "SB_DFF*",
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
    let (reset, reset_kind) = match letters.trim_start_matches('N').trim_start_matches('E') {
        "" => (Signal::FALSE, ResetKind::UnderEnable),
        pin @ ("R" | "S") => (cell.read(pin), ResetKind::Asynchronous),
        pin @ ("SR" | "SS") => (cell.read(&pin[1..]), ResetKind::UnderEnable),
        _ => return None,
    };
    let flop = FlipFlop {
        data: cell.read("D"),
        clock: cell.read("C"),
        trigger: if letters.starts_with('N') { Trigger::Falling } else { Trigger::Rising },
        enable: cell.read_bit("E", 0, true),
        reset,
        reset_kind,
        reset_value: letters.ends_with('S'),
        initial: Some(false),
    };
    cell.flip_flop(flop);
    Some(())
}
