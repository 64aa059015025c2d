//! The power pins of a library's cells, which new cells inherit with their conditions.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::parse::{Content, Parsed};
use crate::format::verilog::write::identifier;
use crate::library::liberty::CellType;
use crate::netlist::{Edits, Instance};

/// The library's cell for a type of instance, unless a module of the file has that name.
pub(super) type Cells<'a> = &'a dyn Fn(&str) -> Option<&'a CellType>;

/// A part of a list of power pins, by its place in the text.
pub(super) enum Supply {
    Directive(Range<usize>),
    /// Its name and its value.
    Pin(String, Range<usize>),
}

/// Some libraries leave out the power pins that netlists connect.
pub(super) fn is_supply(cell: &CellType, name: &str) -> bool {
    cell.pins.iter().all(|pin| pin.name != name)
        && (cell.power_pins.iter().any(|pin| pin == name) || name.starts_with(['V', 'v']))
}

/// Whether a new cell of this type gets the power pin `name`.
pub(super) fn is_wanted(cell: &CellType, name: &str) -> bool {
    is_supply(cell, name)
        && (cell.power_pins.is_empty() || cell.power_pins.iter().any(|pin| pin == name))
}

/// Notes the power pins that are under no condition.
pub(super) fn note(parsed: &mut Parsed, cell: Cells) {
    // The pins of a fixed statement may exist under only some settings, so no new cell copies them.
    let editable = parsed.statements.iter().flat_map(|(content, _)| match content {
        Content::Instances(places) => places.clone(),
        _ => 0..0,
    });
    for at in editable {
        let (instance, written) = (&parsed.module.instances[at], &mut parsed.instances[at]);
        let Some(cell) = cell(&instance.kind) else { continue };
        for pin in instance.pins.iter().filter(|pin| is_supply(cell, &pin.name)) {
            let operand =
                written.operands.iter().find(|own| own.bits.clone().eq(pin.nets.iter().copied()));
            written
                .supplies
                .extend(operand.map(|own| Supply::Pin(pin.name.clone(), own.span.clone())));
            // A new cell may repeat this text, so its names must stay.
            parsed.kept.extend(&pin.nets);
        }
    }
}

/// The pins among `supplies` that are wanted, each with a comma after it.
pub(super) fn text(supplies: &[Supply], text: &str, is_wanted: impl Fn(&str) -> bool) -> String {
    let parts = supplies.iter().map(|supply| match supply {
        Supply::Directive(span) => format!("\n{}", &text[span.clone()]),
        Supply::Pin(name, span) if is_wanted(name) => {
            let value = &text[span.clone()];
            let end = if value.contains('\\') { " " } else { "" };
            format!("\n    .{}({value}{end}),", identifier(name))
        }
        Supply::Pin(..) => String::new(),
    });
    parts.collect()
}

/// The instances whose power pins new cells can take.
pub(super) struct Donors<'a> {
    by_name: FxHashMap<&'a str, &'a [Supply]>,
    by_line: FxHashMap<usize, &'a [Supply]>,
    usual: &'a [Supply],
}

impl<'a> Donors<'a> {
    pub fn new(parsed: &'a Parsed, edits: &Edits) -> Self {
        let mut this =
            Self { by_name: FxHashMap::default(), by_line: FxHashMap::default(), usual: &[] };
        for (at, (instance, written)) in
            parsed.module.instances.iter().zip(&parsed.instances).enumerate()
        {
            let supplies = &*written.supplies;
            let Some(line) = instance.line.filter(|_| !supplies.is_empty()) else { continue };
            this.by_name.insert(&instance.name, supplies);
            // Of several instances on a line, one that goes is the likelier ancestor.
            if edits.removed.contains(&at) || !this.by_line.contains_key(&line) {
                this.by_line.insert(line, supplies);
            }
            if supplies.len() > this.usual.len() {
                this.usual = supplies;
            }
        }
        this
    }

    pub fn of(&self, cell: &Instance) -> &'a [Supply] {
        let ancestor = self.by_name.get(&*cell.name).or_else(|| self.by_line.get(&cell.line?));
        ancestor.copied().unwrap_or(self.usual)
    }
}
