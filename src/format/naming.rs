//! Names that suit a format, stay as the user wrote them where they can, and never collide.

use rustc_hash::{FxHashMap, FxHashSet};

use super::text::BYTE_ORDER_MARK;
use crate::circuit::{Circuit, Net, Signal};
use crate::error::quoted;

/// Hands out names, each once.
#[derive(Default)]
pub(crate) struct Names {
    taken: FxHashSet<String>,
    /// The latest suffix of each name that was wanted more than once.
    suffixes: FxHashMap<String, usize>,
}

impl Names {
    pub fn avoiding<'a>(taken: impl IntoIterator<Item = &'a str>) -> Self {
        Self { taken: taken.into_iter().map(str::to_owned).collect(), ..Self::default() }
    }

    /// `wanted` if it is free, and otherwise that with a number added.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while !self.taken.insert(name.clone()) {
            let suffix = self.suffixes.entry(wanted.to_owned()).or_insert(0);
            *suffix += 1;
            name = format!("{wanted}_{suffix}");
        }
        name
    }

    /// A name for the net that feeds a latch, in formats that give it none.
    pub fn next_state(&mut self, latch: &str) -> String {
        self.fresh(&format!("{latch}_next"))
    }
}

/// What ABC calls item `index` of `count` that have no names.
pub(super) fn numbered(prefix: &str, index: usize, count: usize) -> String {
    let digits = count.saturating_sub(1).max(1).ilog10() as usize + 1;
    format!("{prefix}{index:0digits$}")
}

/// `name` as one word of a format that cannot hold the `reserved` characters.
pub(super) fn as_word(name: &str, reserved: &[char]) -> String {
    let is_invisible = |c: char| c.is_whitespace() || c.is_control() || c == BYTE_ORDER_MARK;
    let word = name.replace(|c| is_invisible(c) || reserved.contains(&c), "_");
    if word.is_empty() { "_".into() } else { word }
}

/// What a format asks of names.
pub(super) struct Rules {
    pub format: &'static str,
    /// The nearest name that the format can hold.
    pub legal: fn(&str) -> String,
    /// Whether an output may be the very net of an input.
    pub inputs_can_be_outputs: bool,
}

/// The name of every net of a circuit that is being written.
pub(super) struct Naming {
    pub variables: Vec<String>,
    pub roots: Vec<String>,
    /// For each latch, its clock if that has a name.
    pub clocks: Vec<Option<String>>,
    /// The named nets that are no variables, and what each has to carry.
    pub aliases: Vec<Net>,
    pub spare: Names,
    gate_prefix: String,
}

impl Naming {
    pub fn new(circuit: &Circuit, rules: &Rules) -> Self {
        let clocks = || {
            circuit.latches.iter().map(|latch| {
                latch
                    .control
                    .as_ref()
                    .and_then(|control| Some((control.name.as_deref()?, control.signal)))
            })
        };
        let wanted = || {
            (circuit.variables().chain(circuit.roots()).map(|net| &*net.name))
                .chain(clocks().flatten().map(|clock| clock.0))
        };
        let mut namer = Namer {
            rules,
            spare: Names::avoiding(
                wanted().chain(circuit.interface.ports.iter().map(|port| &*port.name)),
            ),
            given: FxHashMap::default(),
            used: FxHashSet::default(),
            aliases: Vec::new(),
            changes: Vec::new(),
        };
        let variables =
            circuit.variables().map(|net| namer.new_net(&net.name, Some(net.signal))).collect();
        let mut ports: FxHashSet<_> = circuit
            .inputs
            .iter()
            .filter(|_| !rules.inputs_can_be_outputs)
            .map(|net| &net.name)
            .collect();
        let mut roots: Vec<_> = circuit
            .outputs
            .iter()
            .map(|net| namer.alias(&net.name, Some(net.signal), ports.insert(&net.name)))
            .collect();
        roots.extend(
            circuit
                .latches
                .iter()
                .map(|latch| namer.alias(&latch.next.name, Some(latch.next.signal), true)),
        );
        let clocks = clocks()
            .map(|clock| clock.map(|(name, signal)| namer.alias(name, signal, true)))
            .collect();
        if let Some((old, new)) = namer.changes.first() {
            let count = namer.changes.len();
            let format = rules.format;
            log::warn!(
                "{count} name(s) cannot stand in {format} as they are: {} becomes {}",
                quoted(old),
                quoted(new)
            );
        }
        let numbered_stems: FxHashSet<_> = namer
            .spare
            .taken
            .iter()
            .map(|name| name.trim_end_matches(|c: char| c.is_ascii_digit()))
            .collect();
        let mut gate_prefix = String::from("n");
        while numbered_stems.contains(&*gate_prefix) {
            gate_prefix.push('_');
        }
        Self { variables, roots, clocks, aliases: namer.aliases, spare: namer.spare, gate_prefix }
    }

    /// The net that a gate or a variable drives.
    pub fn gate(&self, circuit: &Circuit, gate: usize) -> String {
        match circuit.variable_of_gate(gate) {
            Some(variable) => self.variables[variable].clone(),
            None => format!("{}{gate}", self.gate_prefix),
        }
    }
}

struct Namer<'a> {
    rules: &'a Rules,
    spare: Names,
    given: FxHashMap<(&'a str, Option<Signal>), String>,
    used: FxHashSet<&'a str>,
    aliases: Vec<Net>,
    changes: Vec<(&'a str, String)>,
}

impl<'a> Namer<'a> {
    fn new_net(&mut self, wanted: &'a str, signal: Option<Signal>) -> String {
        let mut name = (self.rules.legal)(wanted);
        if name != wanted || !self.used.insert(wanted) {
            name = self.spare.fresh(&name);
            self.changes.push((wanted, name.clone()));
        }
        self.given.entry((wanted, signal)).or_insert_with(|| name.clone());
        name
    }

    /// A net called `wanted` that carries `signal`; with `may_share`, the one that exists already.
    fn alias(&mut self, wanted: &'a str, signal: Option<Signal>, may_share: bool) -> String {
        if let Some(name) = self.given.get(&(wanted, signal)).filter(|_| may_share) {
            return name.clone();
        }
        let name = self.new_net(wanted, signal);
        self.aliases.extend(signal.map(|signal| Net::new(&name, signal)));
        name
    }
}
