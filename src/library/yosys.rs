//! Yosys's own gates, LUTs, flip-flops and latches.

use super::Behaviour;
use crate::circuit::storage::{Forced, Storage};
use crate::circuit::{Asynchronous, Signal, cells};

const MAX_LUT_INPUTS: usize = 16;

pub(super) fn model(cell: &mut Behaviour) -> Option<()> {
    let instance = cell.instance;
    if let Some((ports, build)) = cells::gate(&instance.kind) {
        let inputs: Vec<_> = (0..ports.len()).map(|at| cell.read(&ports[at..=at])).collect();
        let output = build(&mut cell.circuit, &inputs);
        cell.drive("Y", output);
        return Some(());
    } else if let Some(storage) = Storage::of(&instance.kind) {
        store(cell, &storage);
        return Some(());
    }
    let width = instance.nets("A").len();
    let read = |cell: &mut Behaviour| -> Vec<_> {
        (0..width).map(|bit| cell.read_bit("A", bit, false)).collect()
    };
    match &*instance.kind {
        "$lut" if width <= MAX_LUT_INPUTS => {
            instance.parameters.bits("LUT", 1 << width)?;
            let inputs = read(cell);
            let output = cell.lookup(&inputs, "LUT")?;
            cell.drive("Y", output);
        }
        // A cover of BLIF: its cubes, and whether they give the zeros.
        "$names" => {
            let inputs = read(cell);
            let cubes = instance.parameters.get("CUBES")?.split_terminator(',');
            let terms: Vec<_> =
                cubes.map(|cube| cell.circuit.cube(&inputs, cube.as_bytes())).collect();
            let output = cell.circuit.or_all(&terms);
            cell.drive("Y", output.inverted_if(instance.parameters.is_set("INVERTED")));
        }
        "$buf" => read(cell)
            .into_iter()
            .enumerate()
            .for_each(|(bit, input)| cell.drive_bit("Y", bit, input)),
        "$scopeinfo" => {}
        _ => return None,
    }
    Some(())
}

fn store(cell: &mut Behaviour, storage: &Storage) {
    let initial = cell.instance.attributes.get("init").and_then(|value| value.parse::<u8>().ok());
    let state =
        cell.circuit.add_latch("", initial.filter(|&value| value < 2).map(|value| value == 1));
    let mut data = cell.read("D");
    let mut forced = Asynchronous { is_active: Signal::FALSE, value: Signal::FALSE };
    for (port, is_active_high, effect) in storage.overrides() {
        let is_active = cell.read(port).inverted_if(!is_active_high);
        let value = match effect {
            Forced::Held => state,
            Forced::Loaded => cell.read("AD"),
            Forced::Constant(value) => Signal::constant(value),
        };
        if storage.is_asynchronous && port != "E" {
            forced = forced.overridden(&mut cell.circuit, is_active, value);
        } else {
            data = cell.circuit.mux(is_active, value, data);
        }
    }
    let clock = storage.clock().map(|(port, trigger)| (cell.read(port), trigger));
    cell.store(state, data, clock, Some(forced));
    cell.drive("Q", state);
}
