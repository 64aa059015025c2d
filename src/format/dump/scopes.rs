//! Finding a circuit's inputs and its clock among the scopes of a dump.

use rustc_hash::FxHashMap;
use vcd::{Command, IdCode, ReferenceIndex};

use super::DumpOptions;
use crate::error::{quoted, unknown_name};
use crate::{Circuit, Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Bit {
    pub code: IdCode,
    /// From the right of the vector.
    pub offset: usize,
}

#[derive(Default)]
struct Scope {
    path: String,
    inputs: Vec<(usize, Bit)>,
    /// The signals that could be the clock, each with how well it fits.
    clocks: Vec<(u8, Bit)>,
}

/// The scopes that hold any input or clock.
pub(super) struct Scopes(Vec<Scope>);

impl Scopes {
    pub fn read(
        next: &mut impl FnMut() -> Result<Option<Command>>,
        circuit: &Circuit,
        options: &DumpOptions,
    ) -> Result<Self> {
        // By the name of a signal, its bits that are inputs.
        let mut wanted: FxHashMap<&str, Vec<(Option<i64>, usize)>> = FxHashMap::default();
        for (input, net) in circuit.inputs.iter().enumerate() {
            wanted.entry(&net.name).or_default().push((None, input));
            let indexed = net.name.strip_suffix(']').and_then(|name| name.rsplit_once('['));
            indexed.into_iter().for_each(|(bus, index)| {
                wanted
                    .entry(bus)
                    .or_default()
                    .extend(index.parse().ok().map(|index| (Some(index), input)))
            });
        }
        let own_clocks: Vec<_> = circuit
            .latches
            .iter()
            .filter_map(|latch| {
                latch.control.as_ref().filter(|control| control.is_edge())?.name.as_deref()
            })
            .collect();
        let mut open = vec![Scope::default()];
        let mut scopes = Vec::new();
        loop {
            let innermost = open
                .last_mut()
                .ok_or_else(|| Error::input("the dump closes a scope that is not open"))?;
            match next()?.ok_or_else(|| {
                Error::input("the file is no dump, or is cut short: `$enddefinitions` is missing")
            })? {
                Command::ScopeDef(_, name) => {
                    let path = format!("{}.{}", innermost.path, name.trim_start_matches('\\'))
                        .trim_start_matches('.')
                        .into();
                    open.push(Scope { path, ..Scope::default() });
                }
                Command::Upscope => scopes
                    .extend(open.pop().filter(|scope| scope.inputs.len() + scope.clocks.len() > 0)),
                Command::VarDef(_, width, code, name, index) => {
                    let (name, [left, right]) =
                        name_and_range(&name, index, width, |name| wanted.contains_key(name));
                    for &(index, input) in wanted.get(name).into_iter().flatten() {
                        let offset = index.map_or((width == 1).then_some(0), |index| {
                            (left.min(right)..=left.max(right))
                                .contains(&index)
                                .then(|| index.abs_diff(right) as usize)
                        });
                        innermost.inputs.extend(offset.map(|offset| (input, Bit { code, offset })));
                    }
                    let lower = name.to_lowercase();
                    let full = format!("{}.{name}", innermost.path);
                    let fit = match options.clock.as_deref() {
                        Some(clock) => u8::from(clock == name || clock == full),
                        None if own_clocks.contains(&name) => 3,
                        None if ["clk", "clock", "ck"].contains(&&*lower) => 2,
                        None => u8::from(
                            (lower.contains("clk") || lower.contains("clock"))
                                && !lower.contains("en"),
                        ),
                    };
                    innermost
                        .clocks
                        .extend((fit > 0 && width == 1).then_some((fit, Bit { code, offset: 0 })));
                }
                Command::Enddefinitions => break,
                _ => {}
            }
        }
        scopes.extend(open);
        // A simulator may open one scope several times.
        scopes.sort_by(|a, b| a.path.cmp(&b.path));
        scopes.dedup_by(|later, first| {
            let is_same = later.path == first.path;
            if is_same {
                first.inputs.append(&mut later.inputs);
                first.clocks.append(&mut later.clocks);
            }
            is_same
        });
        for scope in &mut scopes {
            scope.inputs.sort_by_key(|input| input.0);
            scope.inputs.dedup_by_key(|input| input.0);
        }
        Ok(Self(scopes))
    }

    /// The inputs of the best scope, and the clock if there is one.
    pub fn choose(
        &self,
        circuit: &Circuit,
        options: &DumpOptions,
        warn: impl Fn(String),
    ) -> Result<(Inputs, Option<Bit>)> {
        let candidates = || self.0.iter().filter(|scope| !scope.inputs.is_empty());
        let scope = match options.scope.as_deref().map(|path| path.replace('/', ".")) {
            Some(path) => candidates().find(|scope| scope.path == path).ok_or_else(|| {
                unknown_name("scope with inputs", &path, candidates().map(|scope| &*scope.path))
            })?,
            None => candidates()
                .rev()
                .max_by_key(|scope| (scope.inputs.len(), scope.path.matches('.').count().min(1)))
                .ok_or_else(|| {
                    Error::input("no scope of the dump has a signal named like an input")
                })?,
        };
        // A test bench has its own copies of what it feeds to the design.
        let is_around = |other: &Scope| {
            scope
                .path
                .strip_prefix(&other.path)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        let is_rival = |other: &&Scope| {
            other.inputs.len() == scope.inputs.len()
                && other.inputs != scope.inputs
                && !is_around(other)
        };
        if let Some(rival) = candidates().find(is_rival).filter(|_| options.scope.is_none()) {
            warn(format!(
                "scope {} is taken, and {} has the inputs too; --vcd-scope chooses",
                quoted(&scope.path),
                quoted(&rival.path)
            ));
        }
        let clocks = self.0.iter().flat_map(|other| {
            other
                .clocks
                .iter()
                .map(move |&(fit, bit)| ((fit, is_around(other), other.path == scope.path), bit))
        });
        let clock = clocks.max_by_key(|clock| clock.0).map(|clock| clock.1);
        match (&options.clock, clock) {
            (Some(name), None) => return Err(Error::input(format!("the dump has no signal of one bit called {}", quoted(name)))),
            (None, None) => warn("the dump has no clock, so each moment at which an input changes is a cycle; --clock names one".into()),
            _ => {}
        }
        let missing: Vec<_> = (0..circuit.inputs.len())
            .filter(|&input| scope.inputs.binary_search_by_key(&input, |found| found.0).is_err())
            .collect();
        if let Some(&first) = missing.first() {
            warn(format!(
                "scope {} lacks {} input(s), such as {}",
                quoted(&scope.path),
                missing.len(),
                quoted(circuit.variable_name(first))
            ));
        }
        Ok((scope.inputs.clone(), clock))
    }
}

/// A signal's name and its indices, left and right. Some writers join the range to the name.
fn name_and_range(
    name: &str,
    index: Option<ReferenceIndex>,
    width: u32,
    is_wanted: impl Fn(&str) -> bool,
) -> (&str, [i64; 2]) {
    let name = name.trim_start_matches('\\');
    let joined = name
        .rfind('[')
        .filter(|_| index.is_none() && !is_wanted(name))
        .and_then(|at| Some((&name[..at], name[at..].parse().ok()?)));
    match joined.map_or((name, index), |(name, index)| (name, Some(index))) {
        (name, Some(ReferenceIndex::BitSelect(index))) => (name, [index.into(); 2]),
        (name, Some(ReferenceIndex::Range(left, right))) => (name, [left.into(), right.into()]),
        (name, None) => (name, [i64::from(width) - 1, 0]),
    }
}

/// The bit of the dump for each variable that has one.
pub(super) type Inputs = Vec<(usize, Bit)>;
