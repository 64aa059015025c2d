//! A cell's pins, one for each bit, with their capacitances and timing.

use super::header::Header;
use super::syntax::Entry;
use crate::Result;
use crate::error::quoted;
use crate::library::liberty::{Arc, CellPin, CellType, Grid, Setup};
use crate::netlist::Direction;

const MAX_BUS_WIDTH: i64 = 4096;

/// What the file says of one bit.
pub(super) struct PinSource<'a> {
    /// As functions and related pins name it.
    pub label: String,
    name: &'a str,
    bit: usize,
    /// Its own groups, and then that of its bus or bundle.
    groups: Vec<&'a Entry<'a>>,
}

impl<'a> PinSource<'a> {
    pub fn get(&self, name: &str) -> Option<&'a Entry<'a>> {
        self.groups.iter().find_map(|group| group.get(name))
    }

    pub fn is_set(&self, name: &str) -> bool {
        self.groups.iter().any(|group| group.is_set(name))
    }

    pub fn all(&self, name: &'static str) -> impl Iterator<Item = &'a Entry<'a>> {
        self.groups.iter().flat_map(move |group| group.all(name))
    }

    fn number(&self, name: &str) -> Result<Option<f32>> {
        self.get(name).map(|entry| entry.parsed(entry.value())).transpose()
    }

    /// Its label, and the name of its bus or bundle.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let outer = self.groups.last().filter(|group| group.name != "pin");
        outer.map(|group| group.value()).into_iter().chain([&*self.label])
    }

    pub fn is_internal(&self) -> bool {
        self.get("direction").is_some_and(|direction| direction.value() == "internal")
    }

    pub fn pin(&self, header: &Header) -> Result<CellPin> {
        let (direction, default) = match self.get("direction").map(Entry::value) {
            Some("input") => (Direction::Input, "default_input_pin_cap"),
            Some("output") => (Direction::Output, "default_output_pin_cap"),
            Some("inout") => (Direction::Inout, "default_inout_pin_cap"),
            _ => {
                return Err(
                    self.groups[0].error(format!("{} has no valid direction", quoted(&self.label)))
                );
            }
        };
        let library = header.library;
        let both = self.number("capacitance")?.or(library.number(default)?).unwrap_or(0.0);
        let by_edge = [self.number("rise_capacitance")?, self.number("fall_capacitance")?];
        let limit = |name: &str, unit: f32| -> Result<f32> {
            let own = self.number(name)?.or(library.number(&format!("default_{name}"))?);
            Ok(own.filter(|&limit| limit > 0.0).map_or(f32::INFINITY, |limit| limit * unit))
        };
        Ok(CellPin {
            name: self.name.into(),
            bit: self.bit,
            direction,
            is_clock: self.is_set("clock"),
            is_sensitive: None,
            capacitance: by_edge.map(|own| own.unwrap_or(both) * header.capacitance),
            max_load: limit("max_capacitance", header.capacitance)?,
            max_slew: limit("max_transition", header.time)?,
            table: None,
            arcs: Vec::new(),
            setup: None,
            energies: Vec::new(),
        })
    }
}

/// Whether a name such as `A[3]` or `A[7:4]` takes in the bit with this index.
fn covers(name: &str, index: i64) -> bool {
    let inner = name.split_once('[').map_or("", |parts| parts.1.trim_end_matches(']'));
    let ends: Vec<i64> = inner.split(':').filter_map(|end| end.trim().parse().ok()).collect();
    ends.iter().any(|&end| end <= index) && ends.iter().any(|&end| end >= index)
}

pub(super) fn sources<'a>(cell: &'a Entry<'a>, header: &Header<'a>) -> Result<Vec<PinSource<'a>>> {
    let mut sources = Vec::new();
    let single = |name: &'a str, groups| PinSource { label: name.into(), name, bit: 0, groups };
    for group in &cell.entries {
        let inner = |is_meant: &dyn Fn(&str) -> bool| {
            group
                .all("pin")
                .filter(|pin| pin.values.iter().any(|name| is_meant(name)))
                .chain([group])
                .collect()
        };
        match group.name {
            "pin" => sources.extend(group.values.iter().map(|name| single(name, vec![group]))),
            "bundle" => {
                let members = group.all("members").flat_map(|members| &members.values);
                sources
                    .extend(members.map(|member| single(member, inner(&|name| name == *member))));
            }
            "bus" => {
                let mut types = cell.all("type").chain(header.library.all("type"));
                let kind = types.find(|kind| Some(kind.value()) == group.text("bus_type"));
                let kind = kind.ok_or_else(|| {
                    group.error(format!("{} has no known bus_type", quoted(group.value())))
                })?;
                let left = kind.number("bit_from")?.unwrap_or(0.0) as i32 as i64;
                let right = kind.number("bit_to")?.unwrap_or(0.0) as i32 as i64;
                if (left - right).abs() >= MAX_BUS_WIDTH {
                    return Err(kind.error(format!("is wider than {MAX_BUS_WIDTH} bits")));
                }
                for bit in 0..=(left - right).abs() {
                    let index = right + bit * (left - right).signum();
                    let name = group.value();
                    let groups = inner(&|name| covers(name, index));
                    sources.push(PinSource {
                        label: format!("{name}[{index}]"),
                        name,
                        bit: bit as usize,
                        groups,
                    });
                }
            }
            _ => {}
        }
    }
    Ok(sources)
}

/// The places of the pins that `group` relates to.
pub(super) fn related<'a>(
    group: &'a Entry,
    sources: &'a [PinSource],
) -> impl Iterator<Item = usize> + 'a {
    let names = group.text("related_pin").or(group.text("related_bus_pins")).unwrap_or_default();
    (0..sources.len()).filter(move |&at| {
        names.split_whitespace().any(|name| name == sources[at].label || name == sources[at].name)
    })
}

fn larger(a: [f32; 2], b: [f32; 2]) -> [f32; 2] {
    [a[0].max(b[0]), a[1].max(b[1])]
}

/// The tables `names` as the two figures of one. One that is missing is 0.
pub(super) fn paired(
    header: &Header,
    group: &Entry,
    names: [&str; 2],
    scale: f32,
) -> Result<Option<Grid>> {
    Ok(match [header.table(group, names[0], scale)?, header.table(group, names[1], scale)?] {
        [Some(first), Some(second)] => Some(first.zip(&second, |a, b| [a[0], b[0]])),
        [Some(first), None] => Some(first.zip(&first, |a, _| [a[0], 0.0])),
        [None, second] => second.map(|second| second.zip(&second, |a, _| [0.0, a[0]])),
    })
}

/// Of arcs that differ only in their `when`, the worst holds. Those of a set or reset start no path.
pub(super) fn add_timing(
    cell: &mut CellType,
    sources: &[PinSource],
    header: &Header,
) -> Result<()> {
    for (to, source) in sources.iter().enumerate() {
        for group in source.all("timing") {
            let kind = group.text("timing_type").unwrap_or("combinational");
            let clock_edge = usize::from(kind.contains("falling"));
            if kind.starts_with("setup_") || kind.starts_with("recovery_") {
                let grid =
                    paired(header, group, ["rise_constraint", "fall_constraint"], header.time)?;
                if let (Some(grid), Some(clock)) = (grid, related(group, sources).next()) {
                    let old = cell.pins[to].setup.take();
                    let grid = old.map_or(grid.clone(), |old| old.grid.zip(&grid, larger));
                    cell.pins[to].setup = Some(Setup { clock, clock_edge, grid });
                }
                continue;
            }
            let is_launch = kind.ends_with("ing_edge");
            if !(is_launch || kind.starts_with("combinational") || kind.starts_with("three_state"))
            {
                continue;
            }
            for (edge, names) in
                [["cell_rise", "rise_transition"], ["cell_fall", "fall_transition"]]
                    .into_iter()
                    .enumerate()
            {
                let Some(grid) = paired(header, group, names, header.time)?
                    .filter(|_| group.get(names[0]).is_some())
                else {
                    continue;
                };
                if group.get(names[1]).is_none() && !kind.starts_with("three_state") {
                    cell.faults
                        .push(format!("the timing on line {} has no {}", group.line, names[1]));
                }
                for from in related(group, sources) {
                    let starts = match group.text("timing_sense") {
                        _ if is_launch => vec![clock_edge],
                        Some("positive_unate") if kind.starts_with("three_state") => vec![0],
                        Some("negative_unate") if kind.starts_with("three_state") => vec![1],
                        Some("positive_unate") => vec![edge],
                        Some("negative_unate") => vec![1 - edge],
                        _ => (0..2)
                            .filter(|&start| can_cause(cell, from, to, start == edge))
                            .collect(),
                    };
                    for edges in starts.into_iter().map(|start| [start, edge]) {
                        let arcs = &mut cell.pins[to].arcs;
                        match arcs.iter_mut().find(|arc| {
                            (arc.from, arc.edges, arc.is_launch) == (from, edges, is_launch)
                        }) {
                            Some(arc) => arc.grid = arc.grid.zip(&grid, larger),
                            None => arcs.push(Arc { from, edges, is_launch, grid: grid.clone() }),
                        }
                    }
                }
            }
        }
    }
    Ok(())
}

/// Whether a change of pin `from` can change pin `to` the same way, or else the opposite way.
fn can_cause(cell: &CellType, from: usize, to: usize, is_same_way: bool) -> bool {
    let variable = cell.variables.iter().position(|variable| variable.0 == from);
    let (Some(table), Some(variable)) = (cell.pins[to].table, variable) else { return true };
    let [low, high] =
        [!is_same_way, is_same_way].map(|value| crate::table::cofactor(table, variable, value));
    high & !low != 0
}
