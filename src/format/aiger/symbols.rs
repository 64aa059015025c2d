//! AIGER's symbol table, and the names of whatever it leaves out.

use rustc_hash::{FxHashMap, FxHashSet};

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
        while let Some(line) = cursor.next_filled_line() {
            // ABC puts its own data straight after the `c` that starts the comments.
            if line
                .strip_prefix('c')
                .is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()))
            {
                break;
            }
            let entry = line.split_once([' ', '\t']).and_then(|(key, name)| {
                let &(kind, _, count) =
                    sections.iter().find(|section| key.starts_with(section.0))?;
                Some((
                    (kind, key[1..].parse().ok().filter(|&index: &usize| index < count)?),
                    name.trim(),
                ))
            });
            match entry {
                _ if is_binary && !cursor.is_line_whole => {
                    return Err(Error::input("the file is truncated in its symbol table"));
                }
                Some((key, name))
                    if table.insert(key, name.replace(char::is_control, "_")).is_none() => {}
                _ => {
                    return Err(Error::input(format!(
                        "expected a new symbol such as `i0 name`, or `c`, found {}",
                        quoted(&line)
                    )));
                }
            }
        }
        let mut names = Names::avoiding(table.values().map(String::as_str));
        let (mut variables_seen, mut outputs_seen) = (FxHashSet::default(), FxHashSet::default());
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
            outputs: [outputs, bad, constraints, justice, fairness].concat(),
        })
    }
}
