//! Which of a cell's pins are clocks or asynchronous controls, as far as its library says.

use rustc_hash::FxHashSet;

use super::function;
use super::pins::PinSource;
use super::syntax::Entry;
use crate::library::liberty::CellType;
use crate::netlist::Direction;

const STORES: [&str; 4] = ["ff", "latch", "ff_bank", "latch_bank"];
/// The expressions of a store, or of a memory's port, that must not glitch.
const CONTROLS: [&str; 6] =
    ["clocked_on", "clocked_on_also", "enable", "enable_also", "clear", "preset"];
/// The attributes and groups that mark their own pin.
const MARKS: [&str; 6] = [
    "min_pulse_width",
    "min_pulse_width_high",
    "min_pulse_width_low",
    "min_period",
    "minimum_period",
    "retention_pin",
];
/// How the types of timing start that mark their own pin, and that mark their related pins.
const OWN_TIMINGS: [&str; 6] =
    ["recovery", "removal", "min_pulse_width", "minimum_period", "non_seq", "skew"];
const RELATED_TIMINGS: [&str; 11] = [
    "setup",
    "hold",
    "recovery",
    "removal",
    "clear",
    "preset",
    "rising_edge",
    "falling_edge",
    "non_seq",
    "skew",
    "nochange",
];

fn timings<'a>(source: &PinSource<'a>, starts: &[&str]) -> impl Iterator<Item = &'a Entry<'a>> {
    source.all("timing").filter(|timing| {
        let kind = timing.text("timing_type").unwrap_or_default();
        starts.iter().any(|start| kind.starts_with(start))
    })
}

pub(super) fn mark(cell: &mut CellType, group: &Entry, sources: &[PinSource]) {
    let stores = || STORES.iter().flat_map(|name| group.all(name));
    let ports = sources.iter().flat_map(|source| source.all("memory_write"));
    let expressions = stores().flat_map(|store| CONTROLS.map(|name| store.text(name)));
    // The enable of a memory's port is a clock only where the port has no other.
    let writes = ports.map(|port| port.text("clocked_on").or(port.text("enable")));
    let related = (sources.iter().flat_map(|source| timings(source, &RELATED_TIMINGS)))
        .map(|timing| timing.text("related_pin").or(timing.text("related_bus_pins")));
    let controls = names(expressions.chain(writes).chain(related));
    let maps = sources.iter().map(|source| source.get("input_map").map(Entry::value));
    let tabled = names(group.all("statetable").map(|table| Some(table.value())).chain(maps));
    let is_described = stores().next().is_some()
        || (!cell.is_sequential
            && (sources.iter().zip(&cell.pins))
                .filter(|pin| pin.1.direction != Direction::Input)
                .map(|pin| pin.0.get("function").is_some())
                .reduce(|all, has| all && has)
                == Some(true));
    for (pin, source) in cell.pins.iter_mut().zip(sources) {
        let is_in = |names: &FxHashSet<&str>| source.names().any(|name| names.contains(name));
        let has_setup = timings(source, &["setup"]).next().is_some();
        let is_marked = pin.is_clock
            || source.is_set("clock_gate_clock_pin")
            || MARKS.iter().any(|mark| source.get(mark).is_some())
            || timings(source, &OWN_TIMINGS).next().is_some()
            || is_in(&controls)
            || (is_in(&tabled) && !has_setup);
        pin.is_sensitive = match pin.direction {
            Direction::Output => Some(false),
            _ => (is_marked || has_setup || is_described).then_some(is_marked),
        };
    }
}

fn names<'a>(texts: impl Iterator<Item = Option<&'a str>>) -> FxHashSet<&'a str> {
    texts.flatten().flat_map(function::names).collect()
}
