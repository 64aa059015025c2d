//! Finding a circuit's inputs and its clock among the scopes of a dump.

use rustc_hash::FxHashMap;

use super::DumpOptions;
use super::event::{Declaration, Dump};
use crate::circuit::is_called_clock;
use crate::error::{quoted, unknown_name};
use crate::{Circuit, Error, Result};

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Bit {
    pub code: Vec<u8>,
    /// From the right of the vector.
    pub offset: usize,
}

#[derive(Default)]
struct Scope {
    path: String,
    inputs: Inputs,
    /// The inputs that a signal matches but for the case of its letters.
    folded: Inputs,
    /// The signals that could be the clock, each with how well it fits.
    clocks: Vec<(u8, Bit)>,
}

/// The scopes that hold any input or clock.
pub(super) struct Scopes(Vec<Scope>);

/// The bits of a signal that are inputs, each with its index if it has one.
type Bits = Vec<(Option<i64>, usize)>;

/// What is sought in a dump.
struct Wanted<'a> {
    circuit: &'a Circuit,
    options: &'a DumpOptions,
    signals: FxHashMap<&'a str, Bits>,
    /// The names of `signals` by their lower case, where no two share that.
    folded: FxHashMap<String, Option<&'a str>>,
    /// In lower case.
    own_clocks: Vec<String>,
}

impl<'a> Wanted<'a> {
    fn new(circuit: &'a Circuit, options: &'a DumpOptions) -> Self {
        let mut signals: FxHashMap<&str, Bits> = FxHashMap::default();
        for (input, net) in circuit.inputs.iter().enumerate() {
            signals.entry(&net.name).or_default().push((None, input));
            let indexed = net.name.strip_suffix(']').and_then(|name| name.rsplit_once('['));
            if let Some((bus, Ok(index))) = indexed.map(|(bus, index)| (bus, index.parse())) {
                signals.entry(bus).or_default().push((Some(index), input));
            }
        }
        let mut folded = FxHashMap::default();
        for &name in signals.keys() {
            folded
                .entry(name.to_lowercase())
                .and_modify(|known| *known = None)
                .or_insert(Some(name));
        }
        let inputs = circuit
            .inputs
            .iter()
            .zip(circuit.clocks(&[], |_| false).is_clock)
            .filter(|input| input.1)
            .map(|input| &input.0.name);
        let controls = circuit.latches.iter().filter_map(|latch| latch.control.as_ref());
        let undriven = controls
            .filter(|control| control.signal.is_none())
            .filter_map(|control| control.name.as_ref());
        let mut own_clocks: Vec<_> =
            inputs.chain(undriven).map(|name| name.to_lowercase()).collect();
        own_clocks.dedup();
        Self { circuit, options, signals, folded, own_clocks }
    }

    /// Our name for a signal, and whether it is the very same.
    fn find(&self, name: &str) -> Option<(&'a str, bool)> {
        let same = self.signals.get_key_value(name).map(|entry| (*entry.0, true));
        same.or_else(|| Some(((*self.folded.get(&name.to_lowercase())?)?, false)))
    }

    /// The indices of a bus that the dump gives none for: the port's, or else from the lowest up.
    fn own_range(&self, name: &str, width: usize) -> [i64; 2] {
        let port = self
            .circuit
            .interface
            .ports
            .iter()
            .find(|port| port.name == name)
            .and_then(|port| port.range);
        let indices = || self.signals[name].iter().filter_map(|bit| bit.0);
        let lowest = indices().min().filter(|_| indices().count() == width).unwrap_or(0);
        port.filter(|[left, right]| left.abs_diff(*right) + 1 == width as u64)
            .unwrap_or([lowest.saturating_add(width as i64 - 1), lowest])
    }

    fn add_variable(&self, scope: &mut Scope, name: &str, width: usize, code: &[u8]) {
        let (name, range) = name_and_range(name, width, |name| self.find(name).is_some());
        let bit = |offset| Bit { code: code.into(), offset };
        if let Some((own, is_same)) = self.find(&name).filter(|_| (1..1 << 31).contains(&width)) {
            let [left, right] = range.unwrap_or_else(|| self.own_range(own, width));
            let offset = |index: i64| {
                (left.min(right)..=left.max(right))
                    .contains(&index)
                    .then(|| index.abs_diff(right) as usize)
            };
            let bits = self.signals[own].iter().filter_map(|&(index, input)| {
                Some((input, bit(index.map_or((width == 1).then_some(0), offset)?)))
            });
            if is_same { &mut scope.inputs } else { &mut scope.folded }.extend(bits);
        }
        let lower = name.to_lowercase();
        let full = format!("{}.{name}", scope.path);
        let fit = match self.options.clock.as_deref() {
            Some(clock) if clock == name || clock == full => 2,
            Some(clock) => {
                u8::from(clock.eq_ignore_ascii_case(&name) || clock.eq_ignore_ascii_case(&full))
            }
            None if self.own_clocks.contains(&lower) => 3,
            None if ["clk", "clock", "ck"].contains(&&*lower) => 2,
            None => is_called_clock(&name).into(),
        };
        scope.clocks.extend((fit > 0 && width == 1).then(|| (fit, bit(0))));
    }
}

impl Scopes {
    pub fn read(dump: &mut impl Dump, circuit: &Circuit, options: &DumpOptions) -> Result<Self> {
        const MAX_PATH: usize = 4096;
        let wanted = Wanted::new(circuit, options);
        let mut open = Vec::new();
        let mut innermost = Scope::default();
        let mut scopes = Vec::new();
        dump.header(|declaration| match declaration {
            Declaration::Scope(name) => {
                let outer = if innermost.path.len() < MAX_PATH { &innermost.path } else { "" };
                let path =
                    format!("{outer}.{}", name.trim_start_matches('\\')).trim_matches('.').into();
                open.push(std::mem::replace(&mut innermost, Scope { path, ..Scope::default() }));
            }
            Declaration::Up => {
                let closed = std::mem::replace(&mut innermost, open.pop().unwrap_or_default());
                scopes.extend(
                    (closed.inputs.len() + closed.folded.len() + closed.clocks.len() > 0)
                        .then_some(closed),
                );
            }
            Declaration::Variable { name, width, code } => {
                wanted.add_variable(&mut innermost, name, width, code)
            }
        })?;
        scopes.extend(open.into_iter().chain([innermost]));
        // A simulator may open one scope several times.
        scopes.sort_by(|a, b| a.path.cmp(&b.path));
        scopes.dedup_by(|later, first| {
            let is_same = later.path == first.path;
            if is_same {
                first.inputs.append(&mut later.inputs);
                first.folded.append(&mut later.folded);
                first.clocks.append(&mut later.clocks);
            }
            is_same
        });
        for scope in &mut scopes {
            scope.folded.sort_by_key(|input| input.0);
            let sole = scope
                .folded
                .chunk_by(|a, b| a.0 == b.0)
                .filter(|all| all.iter().all(|other| *other == all[0]));
            scope.inputs.extend(sole.map(|all| all[0].clone()));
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
                .map(move |(fit, bit)| ((fit, is_around(other), other.path == scope.path), bit))
        });
        let clock = clocks.max_by_key(|clock| clock.0).map(|clock| clock.1.clone());
        match (&options.clock, &clock) {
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

/// A signal's name, and its indices left and right if it has any. Writers put them after the name with
/// or without a space, and an element of an array has its own index before them.
fn name_and_range(
    text: &str,
    width: usize,
    is_wanted: impl Fn(&str) -> bool,
) -> (String, Option<[i64; 2]>) {
    let whole = text.trim_start_matches('\\').replace(' ', "");
    let split = || {
        let (name, inner) = whole.strip_suffix(']')?.rsplit_once('[')?;
        let (left, right) = inner.split_once(':').unwrap_or((inner, inner));
        let range = [left.parse::<i32>().ok()?, right.parse().ok()?].map(i64::from);
        (inner.contains(':') || width == 1).then(|| (name.to_owned(), Some(range)))
    };
    split().filter(|_| !is_wanted(&whole)).unwrap_or((whole, None))
}

/// The bit of the dump for each variable that has one.
pub(super) type Inputs = Vec<(usize, Bit)>;
