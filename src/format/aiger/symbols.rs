//! AIGER's symbol table, and the names of whatever it leaves out.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::circuit::Properties;
use crate::error::quoted;
use crate::format::naming::{Names, numbered};
use crate::format::source::Source;
use crate::format::text::Cursor;
use crate::{Error, Result};

pub(super) struct Counts {
    pub inputs: usize,
    pub latches: usize,
    pub outputs: usize,
    pub bad: usize,
    pub constraints: usize,
    pub justice_sizes: Vec<usize>,
    pub fairness: usize,
}

pub(super) struct Symbols {
    pub inputs: Vec<String>,
    pub latches: Vec<String>,
    pub next_states: Vec<String>,
    /// The outputs, then the literals of all properties.
    pub outputs: Vec<String>,
    pub properties: Properties,
}

impl Symbols {
    pub fn read(
        cursor: &mut Cursor,
        counts: &Counts,
        is_binary: bool,
        source: &Source,
    ) -> Result<Self> {
        let sections = [
            ('i', "pi", counts.inputs),
            ('l', "lo", counts.latches),
            ('o', "po", counts.outputs),
            ('b', "bad", counts.bad),
            ('c', "constraint", counts.constraints),
            ('j', "justice", counts.justice_sizes.len()),
            ('f', "fairness", counts.fairness),
        ];
        let mut table = FxHashMap::default();
        let mut are_named_as_outputs = false;
        while let Some(line) = cursor.next_filled_line() {
            // ABC puts its own data straight after the `c` that starts the comments.
            if line
                .strip_prefix('c')
                .is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()))
            {
                break;
            }
            let entry = line.split_once([' ', '\t']).and_then(|(key, name)| {
                let first = sections.iter().position(|section| key.starts_with(section.0))?;
                let mut index: usize = key[1..].parse().ok()?;
                // ABC goes on counting outputs through the bad states and the constraints.
                for &(kind, _, count) in &sections[first..if first == 2 { 5 } else { first + 1 }] {
                    if index < count {
                        are_named_as_outputs |= kind != sections[first].0;
                        return Some(((kind, index), name.trim()));
                    }
                    index -= count;
                }
                None
            });
            match entry {
                _ if is_binary && !cursor.is_line_whole => {
                    return Err(Error::input("the file is truncated in its symbol table"));
                }
                Some((key, name)) => match table.get(&key) {
                    Some(first) => source.warn(Error::at(
                        cursor.line,
                        format!(
                            "the symbol table names `{}{}` again, as {}; it stays {}",
                            key.0,
                            key.1,
                            quoted(name),
                            quoted(String::as_str(first))
                        ),
                    )),
                    None => drop(table.insert(key, name.replace(char::is_control, "_"))),
                },
                _ => {
                    return Err(Error::input(format!(
                        "expected a symbol such as `i0 name`, or `c`, found {}",
                        quoted(&line)
                    )));
                }
            }
        }
        let mut names = Names::avoiding(table.values().map(String::as_str));
        let mut variables_seen = FxHashSet::default();
        let mut outputs_seen = FxHashSet::default();
        let [inputs, latches, outputs, bad, constraints, justice, fairness] =
            sections.map(|(kind, prefix, count)| {
                let seen =
                    if matches!(kind, 'i' | 'l') { &mut variables_seen } else { &mut outputs_seen };
                let name = |index| match table.get(&(kind, index)) {
                    Some(name) if seen.insert(name) => name.clone(),
                    Some(name) => {
                        let other = names.fresh(name);
                        source.warn(Error::input(format!(
                            "the name {} is used again; that one is now {}",
                            quoted(name),
                            quoted(&other)
                        )));
                        other
                    }
                    None => names.fresh(&numbered(prefix, index, count)),
                };
                (0..count).map(name).collect::<Vec<_>>()
            });
        let properties = Properties {
            bad: counts.bad,
            constraints: counts.constraints,
            fairness: counts.fairness,
            are_named_as_outputs,
            justice: justice.iter().cloned().zip(counts.justice_sizes.iter().copied()).collect(),
        };
        let parts = justice
            .iter()
            .zip(&counts.justice_sizes)
            .flat_map(|(name, &size)| (0..size).map(move |part| (name, part)));
        let justice: Vec<_> =
            parts.map(|(name, part)| names.fresh(&format!("{name:.200}[{part}]"))).collect();
        let next_states = latches.iter().map(|latch| names.next_state(latch)).collect();
        Ok(Self {
            inputs,
            latches,
            next_states,
            properties,
            outputs: [outputs, bad, constraints, justice, fairness].concat(),
        })
    }
}
