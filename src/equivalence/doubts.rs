//! Differences that no pattern can show, since they lie in what a circuit does not model.

use rustc_hash::FxHashMap;

use super::ports::{Matching, clock_of};
use crate::circuit::{Circuit, CutCell, Signal, Trigger};
use crate::error::quoted;

/// Two signals, one in each circuit, and what to say if they are not equal.
pub(super) type Doubt = (String, [Signal; 2]);

/// Why the cells that are cut out cannot be taken as the same, if so. With `only_pairs`, a cell that has
/// no partner is passed over.
pub(super) fn of_cells(
    circuits: [&Circuit; 2],
    by_position: bool,
    only_pairs: bool,
) -> Option<String> {
    let [ours, theirs] = circuits.map(|circuit| &circuit.unmodelled.cells);
    let by_name: FxHashMap<_, _> = theirs.iter().map(|cell| (&cell.name, cell)).collect();
    let alone = |cell: &CutCell, side: &str| {
        let [name, kind] = [&cell.name, &cell.kind].map(|text| quoted(text));
        (!only_pairs).then(|| format!("the cell {name}, of type {kind}, is only in the {side}"))
    };
    let first = ours.iter().enumerate().find_map(|(at, cell)| {
        match if by_position { theirs.get(at) } else { by_name.get(&cell.name).copied() } {
            Some(other) => between(cell, other),
            None => alone(cell, "first"),
        }
    });
    first.or_else(|| {
        let is_spare =
            |cell: &&CutCell| by_position || ours.iter().all(|own| own.name != cell.name);
        let spare = (theirs.len() > ours.len()).then(|| theirs.iter().rfind(is_spare))?;
        alone(spare?, "second")
    })
}

fn between(ours: &CutCell, theirs: &CutCell) -> Option<String> {
    let difference = if ours.kind == theirs.kind {
        let lacks = |cell: &CutCell, entry| !cell.parameters.contains(entry);
        let mut parameters = ours.parameters.iter().chain(&theirs.parameters);
        let (name, _) = parameters.find(|entry| lacks(ours, entry) || lacks(theirs, entry))?;
        format!("differs in its parameter {}", quoted(name))
    } else {
        format!("is {} in the first and {} in the second", quoted(&ours.kind), quoted(&theirs.kind))
    };
    Some(format!(
        "the cell {}, which has no model or is on a loop, {difference}",
        quoted(&ours.name)
    ))
}

/// Bits are paired by their names, and a parent module connects them by their positions.
pub(super) fn of_buses([first, second]: [&Circuit; 2]) -> Option<String> {
    let theirs: FxHashMap<_, _> =
        second.unmodelled.buses.iter().map(|bus| (&bus.0, bus.1)).collect();
    let (name, _) =
        first.unmodelled.buses.iter().find(|bus| theirs.get(&bus.0) == Some(&!bus.1))?;
    Some(format!("the indices of port {} rise in one and fall in the other", quoted(name)))
}

/// A file that gives no clocks stands for one rising edge. That says nothing against a design with one
/// clock, whichever that is, but it cannot be compared with more.
pub(super) fn of_clocks(circuits: [&Circuit; 2], matching: &Matching) -> Option<String> {
    let mut common = None;
    matching.latch_pairs(circuits).find_map(|latches| {
        let name = quoted(&latches[0].state.name);
        let controls = latches.map(|latch| latch.control.as_ref());
        if let [Some(ours), Some(theirs)] = controls {
            let are_compared = ours.signal.is_some() && theirs.signal.is_some();
            let is_inverted = |trigger| matches!(trigger, Trigger::Falling | Trigger::Low);
            let is_same = is_inverted(ours.trigger) == is_inverted(theirs.trigger)
                && (ours.name == theirs.name || ours.name.is_none() || theirs.name.is_none());
            return (!are_compared && !is_same).then(|| {
                format!("latch {name} has another clock or edge, which a file only names")
            });
        }
        let side = controls.iter().position(Option::is_some)?;
        let control = controls[side]?;
        let clock = (side, clock_of(control), control.signal.is_none().then_some(&control.name));
        let is_input = |signal: Signal| {
            let variable = circuits[side].variable_of_gate(signal.gate());
            variable.is_some_and(|variable| variable < circuits[side].inputs.len())
        };
        let feature = match () {
            () if control.asynchronous.is_some() => "an asynchronous set or reset",
            () if !control.is_edge() => "an enable in place of a clock",
            () if !control.signal.is_none_or(is_input) => "a gated or divided clock",
            () if *common.get_or_insert(clock) != clock => {
                "another clock or edge than other latches"
            }
            () => return None,
        };
        let [with, without] = if side == 0 { ["first", "second"] } else { ["second", "first"] };
        Some(format!(
            "latch {name} has {feature} in the {with}, and the {without} gives it no clock"
        ))
    })
}

/// The signals that must be equal although they are no roots, or why they do not pair up.
pub(super) fn of_signals(
    circuits: [&Circuit; 2],
    matching: &Matching,
    by_position: bool,
) -> Result<Vec<Doubt>, String> {
    let [ours, theirs] = circuits.map(|circuit| &circuit.unmodelled.pins);
    let mut unpaired: FxHashMap<_, _> = theirs.iter().map(|pin| (&pin.name, pin)).collect();
    let mut doubts = Vec::new();
    for (at, pin) in ours.iter().enumerate() {
        let name = if by_position { theirs.get(at).unwrap_or(pin) } else { pin };
        let other = unpaired.remove(&name.name);
        let other = other.ok_or_else(|| format!("{} is only in the first", pin.name))?;
        doubts.push((format!("{} has another signal", pin.name), [pin.signal, other.signal]));
    }
    if let Some(name) = unpaired.into_keys().min() {
        return Err(format!("{name} is only in the second"));
    }
    let roots = circuits.map(|circuit| Vec::from_iter(circuit.roots()));
    for places in matching.root_pairs() {
        let plain = [0, 1].map(|side| roots[side][places[side]].signal);
        let high = [0, 1].map(|side| {
            let all = &circuits[side].unmodelled.roots_with_undefined_high;
            all.get(places[side]).copied().unwrap_or(plain[side])
        });
        doubts.extend((high != plain).then(|| {
            let name = quoted(&roots[0][places[0]].name);
            (format!("{name} depends on x, z or an undriven net, and not alike in both"), high)
        }));
    }
    Ok(doubts)
}
