//! The attributes `keep` and `dont_touch` for whatever text that we cannot edit relies on.

use rustc_hash::FxHashSet;

use super::parse::{Content, Parsed};
use super::supplies::{Cells, is_supply};
use super::tokens::{Token, unprocessed};
use crate::library::liberty::CellType;
use crate::netlist::{FIRST_NET, Instance, Net, Properties};
use crate::union_find::UnionFind;

/// The names among `tokens`, except a pin's or a parameter's in `.name(…)`.
pub(super) fn names<'a>(tokens: &[Token<'a>]) -> impl Iterator<Item = &'a str> {
    let is_pin = |at: usize| {
        at > 0 && tokens[at - 1].is(".") && tokens.get(at + 1).is_some_and(|next| next.is("("))
    };
    (0..tokens.len())
        .filter(move |&at| tokens[at].is_name() && !is_pin(at))
        .map(|at| tokens[at].text)
}

/// The names after the dots of hierarchical names. These can reach into any module.
pub(super) fn members(text: &str) -> FxHashSet<&str> {
    let mut members = FxHashSet::default();
    let (mut is_after_scope, mut is_after_dot) = (false, false);
    for token in unprocessed(text, 0..text.len()) {
        members.extend((is_after_dot && token.is_name()).then_some(token.text));
        is_after_dot = is_after_scope && token.is(".");
        is_after_scope = token.is_name() || token.is("]");
    }
    members
}

pub(super) fn note_skipped<'a>(text: &'a str, parsed: &mut Parsed<'a>) {
    for (_, span) in parsed.statements.iter().filter(|own| own.0 == Content::Skipped) {
        parsed.mentioned.extend(names(&Vec::from_iter(unprocessed(text, span.clone()))));
    }
    parsed.mentioned.extend(parsed.parameters.names());
}

fn set(attributes: &mut Properties, name: &str) {
    attributes.0.retain(|entry| !entry.0.eq_ignore_ascii_case(name));
    attributes.0.push((name.into(), "1".into()));
}

/// The bits on either the power pins or the other pins of a library's cell.
fn bits(
    instance: &Instance,
    cell: Option<&CellType>,
    of_supplies: bool,
) -> impl Iterator<Item = Net> {
    let pins = instance
        .pins
        .iter()
        .filter(move |pin| cell.is_some_and(|cell| is_supply(cell, &pin.name) == of_supplies));
    pins.flat_map(|pin| pin.nets.iter().copied())
}

pub(super) fn apply(parsed: &mut Parsed, members: &FxHashSet<&str>, cell: Cells) {
    let Parsed { module, mentioned, untouchable, kept, aliases, statements, .. } = parsed;
    let wires = module.wires.iter().filter(|wire| parsed.supply_names.contains(&*wire.name));
    kept.extend(wires.flat_map(|wire| &wire.nets));
    // A net that an alias reads can only be replaced by means of an `assign`.
    if !statements.iter().any(|own| matches!(own.0, Content::Assignments(_))) {
        kept.extend(aliases.iter().map(|alias| alias.1));
    }
    if mentioned.is_empty() && members.is_empty() && untouchable.is_empty() && kept.is_empty() {
        return;
    }
    let is_mentioned = |name: &str| mentioned.contains(name) || members.contains(name);
    let count = module.net_count as usize;
    let mut sets = UnionFind::new(count);
    for &(bit, driver) in aliases.iter().filter(|alias| alias.1 >= FIRST_NET) {
        sets.join(bit as usize, driver as usize);
    }
    let nets: Vec<_> = (0..count).map(|bit| sets.find(bit)).collect();
    let on_pins = |of_supplies| -> FxHashSet<_> {
        let bits = module.instances.iter().flat_map(|own| bits(own, cell(&own.kind), of_supplies));
        bits.map(|bit| nets[bit as usize]).collect()
    };
    let (supplies, signals) = (on_pins(true), on_pins(false));
    let is_only_supply = |&bit: &Net| {
        supplies.contains(&nets[bit as usize]) && !signals.contains(&nets[bit as usize])
    };
    let [untouchable, kept] = [untouchable, kept].map(|bits| FxHashSet::from_iter(bits.drain(..)));
    let mut is_held = vec![false; count];
    for wire in &mut module.wires {
        let is_relied_on =
            is_mentioned(&wire.name) || wire.nets.iter().any(|bit| untouchable.contains(bit));
        if is_relied_on && !wire.nets.iter().all(is_only_supply) {
            set(&mut wire.attributes, "dont_touch");
            wire.nets.iter().for_each(|&bit| is_held[nets[bit as usize]] = true);
        } else if is_relied_on || wire.nets.iter().any(|bit| kept.contains(bit)) {
            set(&mut wire.attributes, "keep");
        }
    }
    // A wire that is constant under our macros is no net, so its mark would not hold its readers.
    for instance in &mut module.instances {
        if is_mentioned(&instance.name)
            || bits(instance, cell(&instance.kind), false).any(|bit| is_held[nets[bit as usize]])
        {
            set(&mut instance.attributes, "keep");
        }
    }
}
