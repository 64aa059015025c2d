//! A lower bound on what a design expands to, from the RTLIL of its modules.

use rustc_hash::FxHashMap;

use crate::format::bounds::{MAX_DEPTH, at_most};
use crate::format::{MAX_GATES, MAX_INPUTS};
use crate::{Result, graph};

#[derive(Clone, Copy, Default)]
struct Extent {
    latches: usize,
    gates: usize,
    depth: usize,
}

#[derive(Default)]
struct Module<'a> {
    own: Extent,
    inputs: usize,
    /// The types of its other cells.
    instances: Vec<&'a str>,
    /// The bits of each memory, until a port that writes it has counted them.
    memories: FxHashMap<&'a str, usize>,
}

impl<'a> Module<'a> {
    /// `facts` are the cell's parameters and connections.
    fn add_cell(&mut self, kind: &'a str, facts: &FxHashMap<&str, &'a str>) {
        let number =
            |name: &str| facts.get(name).and_then(|value| value.parse::<usize>().ok()).unwrap_or(0);
        let [a, b, y] = ["\\A_WIDTH", "\\B_WIDTH", "\\Y_WIDTH"].map(number);
        let is_constant = |port: &str| {
            facts.get(port).is_some_and(|value| value.starts_with(|c: char| c.is_ascii_digit()))
        };
        let mut latches = 0;
        let gates = match kind {
            "$memwr" | "$memwr_v2" => {
                let name = facts.get("\\MEMID").map(|name| name.trim_matches(['"', '\\']));
                latches = name.and_then(|name| self.memories.remove(name)).unwrap_or(0);
                latches
            }
            // Yosys's own registers, for the ports of memories, go again.
            "$dff" | "$adff" | "$aldff" | "$dffsr" | "$dlatch"
                if facts.get("\\Q").is_some_and(|name| name.starts_with('\\')) =>
            {
                latches = number("\\WIDTH");
                0
            }
            "$mul" | "$div" | "$mod" if !is_constant("\\A") && !is_constant("\\B") => {
                a.min(y).saturating_mul(b.min(y))
            }
            _ if kind.starts_with('$') && !kind.starts_with("$paramod") => {
                y.max(number("\\WIDTH")).min(if kind.starts_with("$mem") { 1 } else { usize::MAX })
            }
            _ => {
                self.instances.push(kind);
                1
            }
        };
        self.own.latches = self.own.latches.saturating_add(latches);
        self.own.gates = self.own.gates.saturating_add(gates);
    }
}

fn modules(rtlil: &str) -> Vec<(&str, Module<'_>)> {
    let mut modules: Vec<(&str, Module)> = Vec::new();
    let mut cell = None;
    for line in rtlil.lines() {
        let words: Vec<_> = line.split_whitespace().take(12).collect();
        let after = |key: &str| {
            words
                .windows(2)
                .find(|pair| pair[0] == key)
                .and_then(|pair| pair[1].parse::<usize>().ok())
        };
        match (&words[..], modules.last_mut(), &mut cell) {
            (&["module", name], ..) => modules.push((name, Module::default())),
            (&["cell", kind, _], ..) => cell = Some((kind, FxHashMap::default())),
            (
                &["parameter", "signed", name, value] | &["parameter" | "connect", name, value, ..],
                _,
                Some((_, facts)),
            ) => drop(facts.insert(name, value)),
            (["end"], Some((_, module)), Some((kind, facts))) => {
                module.add_cell(kind, facts);
                cell = None;
            }
            (["memory", .., name], Some((_, module)), _) => {
                module.memories.insert(
                    name.trim_start_matches('\\'),
                    after("width").unwrap_or(1).saturating_mul(after("size").unwrap_or(1)),
                );
            }
            (["wire", ..], Some((_, module)), _) if after("input").is_some() => {
                module.inputs = module.inputs.saturating_add(after("width").unwrap_or(1))
            }
            _ => {}
        }
    }
    modules
}

/// Fails if the design would pass a limit.
pub(super) fn check(rtlil: &str) -> Result<()> {
    let modules = modules(rtlil);
    let places: FxHashMap<_, _> = modules.iter().map(|module| module.0).zip(0..).collect();
    let children =
        |at: usize| modules[at].1.instances.iter().filter_map(|kind| places.get(kind).copied());
    let mut extents = vec![Extent::default(); modules.len()];
    let order = graph::sort(modules.len(), children).order;
    let mut is_top = vec![true; modules.len()];
    (0..modules.len()).flat_map(children).for_each(|child| is_top[child] = false);
    for at in order {
        let extent = children(at).fold(modules[at].1.own, |sum, child: usize| Extent {
            latches: sum.latches.saturating_add(extents[child].latches),
            gates: sum.gates.saturating_add(extents[child].gates),
            depth: sum.depth.max(extents[child].depth + 1),
        });
        let inputs = if is_top[at] { modules[at].1.inputs } else { 0 };
        at_most(extent.latches.saturating_add(inputs), MAX_INPUTS, "inputs and latches")?;
        at_most(extent.gates, MAX_GATES, "gates once its hierarchy is expanded")?;
        at_most(extent.depth, MAX_DEPTH, "levels of hierarchy")?;
        extents[at] = extent;
    }
    Ok(())
}
