//! Reading Liberty files: the functions, areas, delay tables and power of standard cells.

mod controls;
mod function;
mod header;
mod logic;
mod pins;
mod syntax;

use std::path::Path;

use header::Header;
use logic::Logic;
use pins::PinSource;
use syntax::Entry;

use super::source::Source;
use crate::error::quoted;
use crate::library::liberty::{CellType, Energy, Library};
use crate::netlist::Direction;
use crate::table::Table;
use crate::{Error, Result};

/// Reads Liberty files, which may be compressed with gzip, into one library. The supply and the
/// wire-load model are those of the first that has one.
///
/// # Errors
/// If a file cannot be read or is malformed.
pub fn read_liberty(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Library> {
    let mut library = Library::default();
    let mut thresholds = None;
    for path in paths {
        let path = path.as_ref();
        // Most of the text is tables of numbers, and the parser checks its own growth.
        let own = super::with_growth(super::open(path)?, path, 2, |source| {
            add_file(&mut library, source)
        })?;
        thresholds.get_or_insert(own);
    }
    thresholds.into_iter().for_each(|(levels, derate)| library.add_slew_tails(levels, derate));
    if library.voltage == 0.0 {
        log::warn!("no library gives a supply voltage; it is taken as 1 V");
        library.voltage = 1.0;
    }
    Ok(library)
}

/// Returns the file's [thresholds](Header::thresholds).
fn add_file(library: &mut Library, source: &Source) -> Result<([f64; 3], f32)> {
    let text = source.text()?;
    let entries = syntax::parse(&text)?;
    // The tables and models of the cells.
    crate::memory::ensure(text.len(), 3);
    let groups: Vec<_> = entries.iter().filter(|entry| entry.name == "library").collect();
    if groups.iter().all(|group| group.get("cell").is_none()) {
        return Err(Error::input("the file holds no Liberty library with a cell"));
    }
    for group in &groups {
        let header = Header::new(group)?;
        if let Some(include) = group.get("include_file") {
            source.warn(
                include.error("is not followed; give that file's cells as a library of their own"),
            );
        }
        if library.voltage == 0.0 {
            library.voltage = header.voltage()?.unwrap_or(0.0);
        }
        if library.wires.lengths.is_empty() {
            library.wires = header.wire_load()?;
        }
        for cell in group.all("cell") {
            if !library.add(cell_type(cell, &header)?) {
                source.warn(cell.error(format!(
                    "{} is defined already; the first holds",
                    quoted(cell.value())
                )));
            }
        }
    }
    Header::new(groups[0])?.thresholds()
}

fn cell_type(group: &Entry, header: &Header) -> Result<CellType> {
    let mut sources = pins::sources(group, header)?;
    sources.retain(|source| !source.is_internal());
    let has = |names: &[&str]| names.iter().any(|name| group.get(name).is_some());
    let mut cell = CellType {
        name: group.value().into(),
        area: group.number("area")?.unwrap_or(0.0),
        dont_use: group.is_set("dont_use"),
        is_special: is_special(group, &sources),
        is_sequential: has(&["ff", "latch", "ff_bank", "latch_bank", "statetable", "memory"]),
        pins: sources.iter().map(|source| source.pin(header)).collect::<Result<_>>()?,
        power_pins: group.all("pg_pin").map(|pin| pin.value().into()).collect(),
        ..CellType::default()
    };
    let mut logic = Logic::new(&mut cell, group, &sources);
    pins::add_timing(&mut cell, &sources, header)?;
    cell.is_sequential |= cell.pins.iter().any(|pin| pin.arcs.iter().any(|arc| arc.is_launch));
    controls::mark(&mut cell, group, &sources);
    add_leakage(&mut cell, group, header, &mut logic)?;
    add_energies(&mut cell, &sources, header, &mut logic)?;
    note_missing(&mut cell, group);
    Ok(cell)
}

/// Whether it is a macro, a pad, a part of the power or clock network, or otherwise more than a gate.
fn is_special(group: &Entry, sources: &[PinSource]) -> bool {
    let flags = "dont_touch is_macro_cell is_memory_cell is_pll_cell interface_timing pad_cell is_pad \
        auxiliary_pad_cell is_level_shifter is_isolation_cell is_clock_isolation_cell always_on \
        is_clock_gating_cell is_decap_cell is_filler_cell is_tap_cell";
    let kinds = "pad_type level_shifter_type switch_cell_type retention_cell power_gating_cell \
        clock_gating_integrated_cell antenna_diode_type memory";
    let pin_flags =
        "is_pad is_analog isolation_cell_enable_pin level_shifter_enable_pin switch_pin";
    flags.split(' ').any(|flag| group.is_set(flag))
        || kinds.split(' ').any(|kind| group.get(kind).is_some())
        || pin_flags.split(' ').any(|flag| sources.iter().any(|source| source.is_set(flag)))
}

fn note_missing(cell: &mut CellType, group: &Entry) {
    let mut faults = Vec::from_iter(group.get("area").is_none().then(|| "it has no area".into()));
    for pin in &cell.pins {
        let Some(table) = pin.table else { continue };
        for (variable, &(from, _)) in cell.variables.iter().enumerate() {
            let has = |edge| pin.arcs.iter().any(|arc| arc.from == from && arc.edges[1] == edge);
            if crate::table::depends(table, variable) && !(has(0) && has(1)) {
                let [from, to] = [&cell.pins[from].name, &pin.name].map(|name| quoted(name));
                faults.push(format!("it lacks a delay table from pin {from} to pin {to}"));
            }
        }
    }
    cell.faults.extend(faults);
}

/// The groups for the supply rails add up, and one with no `when` holds where no other does.
fn add_leakage(
    cell: &mut CellType,
    group: &Entry,
    header: &Header,
    logic: &mut Logic,
) -> Result<()> {
    let mut states: Vec<(Option<&str>, Table, f32)> = Vec::new();
    for state in group.all("leakage_power") {
        let value = state.number("value")?.unwrap_or(0.0) * header.leakage;
        match states.iter_mut().find(|known| known.0 == state.text("when")) {
            Some(known) => known.2 += value,
            None => states.push((state.text("when"), logic.condition(state).unwrap_or(0), value)),
        }
    }
    let default = group
        .number("cell_leakage_power")?
        .or(header.library.number("default_cell_leakage_power")?);
    let otherwise = states.iter().find(|state| state.0.is_none()).map(|state| state.2);
    let uncovered = states.iter().fold(!0, |left, state| left & !state.1);
    cell.leakages = states.iter().map(|state| (state.1, state.2)).collect();
    cell.leakages.push((
        uncovered,
        otherwise.or(default.map(|value| value * header.leakage)).unwrap_or(0.0),
    ));
    cell.leakages.retain(|state| state.0 != 0);
    Ok(())
}

/// As for leakage, by the pin that causes the change.
fn add_energies(
    cell: &mut CellType,
    sources: &[PinSource],
    header: &Header,
    logic: &mut Logic,
) -> Result<()> {
    for (at, (pin, source)) in cell.pins.iter_mut().zip(sources).enumerate() {
        let mut keys = Vec::new();
        for group in source.all("internal_power") {
            let names = if group.get("power").is_some() {
                ["power"; 2]
            } else {
                ["rise_power", "fall_power"]
            };
            let Some(grid) = pins::paired(header, group, names, header.energy)? else { continue };
            let mut causes: Vec<_> = pins::related(group, sources)
                .filter(|_| pin.direction != Direction::Input)
                .collect();
            causes.extend(causes.is_empty().then_some(at));
            for cause in causes {
                let key = (cause, group.text("when"));
                if let Some(known) = keys.iter().position(|&known| known == key) {
                    let energy = &mut pin.energies[known];
                    energy.grid = energy.grid.zip(&grid, |a, b| [a[0] + b[0], a[1] + b[1]]);
                } else {
                    keys.push(key);
                    pin.energies.push(Energy {
                        cause,
                        condition: logic.condition(group).unwrap_or(0),
                        grid: grid.clone(),
                    });
                }
            }
        }
        for (place, &(cause, _)) in keys.iter().enumerate().filter(|key| key.1.1.is_none()) {
            let others = pin.energies.iter().filter(|energy| energy.cause == cause);
            pin.energies[place].condition =
                others.fold(!0, |left, energy| left & !energy.condition);
        }
        pin.energies.retain(|energy| energy.condition != 0);
    }
    Ok(())
}
