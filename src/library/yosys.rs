//! Yosys's own gates, LUTs, flip-flops and latches.

use super::{Behaviour, lists};
use crate::circuit::cells;
use crate::circuit::storage::Storage;
use crate::netlist::{Instance, Net};

const MAX_LUT_INPUTS: usize = 20;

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
        (0..width).map(|bit| cell.read_bit("A", bit)).collect()
    };
    match &*instance.kind {
        "$lut" if width <= MAX_LUT_INPUTS => {
            let table = instance.parameters.bits("LUT", 1 << width)?;
            let inputs = read(cell);
            let output = cell.circuit.lookup(&inputs, &table);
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

/// The clock of a word-level register, which has no model but passes no glitch on from its data.
pub(super) fn register_clock(instance: &Instance) -> Option<Net> {
    lists("$dff* $sdff* $adff* $aldff*", &instance.kind).then(|| instance.net("CLK"))?
}

fn store(cell: &mut Behaviour, storage: &Storage) {
    let initial = cell.instance.attributes.get("init").and_then(|value| value.parse::<u8>().ok());
    let state =
        cell.circuit.add_latch("", initial.filter(|&value| value < 2).map(|value| value == 1));
    let inputs: Vec<_> = storage.inputs().into_iter().map(|port| cell.read(port)).collect();
    let (next, control) = storage.build(&mut cell.circuit, state, &inputs);
    cell.circuit.latches[0].next.signal = next;
    cell.circuit.latches[0].control = control;
    cell.drive("Q", state);
}
