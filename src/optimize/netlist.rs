//! Optimising a netlist that was read from a file.

use std::collections::BTreeMap;

use super::design::Design;
use super::{NetlistCost, OptimizeOptions, luts};
use crate::equivalence::{CheckOptions, Verdict, check};
use crate::error::quoted;
use crate::format::elaborate::elaborate;
use crate::format::{Format, Netlist};
use crate::netlist::{self, Module};
use crate::{Error, ErrorKind, Limits, Result};

/// What [`optimize_netlist`] made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OptimizedNetlist {
    /// The netlist, in the format of the original.
    pub netlist: Netlist,
    /// The cost of the original, or of our own first mapping if it had gates.
    pub before: NetlistCost,
    /// The cost of `netlist`.
    pub after: NetlistCost,
    /// What ended the work, leaving the best netlist so far.
    pub stopped: Option<ErrorKind>,
    /// Whether `netlist` is proved equivalent to the original. No other is handed over.
    pub proved: bool,
    /// The steps that the checker found wrong, and that were dropped. Any is a bug.
    pub wrong_steps: usize,
}

fn with_design<T>(
    netlist: &Netlist,
    options: &OptimizeOptions,
    limits: &Limits,
    work: impl FnOnce(&Design) -> Result<T>,
) -> Result<T> {
    options.check()?;
    let prefix = if netlist.format() == Format::YosysJson { "$infobdd$" } else { "infobdd_" };
    let library = netlist.library.as_deref().filter(|_| netlist.has_standard_cells());
    let stimulus = &|_: &Module, _: &_| Ok(options.stimulus.clone());
    crate::memory::guard(|| {
        work(&Design { modules: &netlist.modules, library, options, stimulus, prefix, limits })
    })
}

/// A netlist that is no worse in the objective, with the same functions at its ports and at the inputs
/// of all cells that stay. The top module and those under it are optimised. The stimulus of `options`
/// is for the netlist's [`circuit`](Netlist::circuit).
///
/// # Errors
/// If it holds nothing to work on, the options do not suit it, or a bound below the input's own
/// figure was not reached.
pub fn optimize_netlist(
    netlist: &Netlist,
    options: &OptimizeOptions,
    limits: &Limits,
) -> Result<OptimizedNetlist> {
    with_design(netlist, options, limits, |design| {
        let mut chosen = netlist::hierarchy(design.modules, netlist.top);
        chosen.retain(|&at| design.mapped_gates(at) > 0);
        if chosen.is_empty() && !(netlist.format() == Format::Blif && options.lut_inputs.is_some())
        {
            return Err(nothing_to_do(&*netlist::flattened(design.modules, netlist.top, '.')?));
        }
        let (outcomes, [before, after]) = design.optimize(netlist.top, &chosen)?;
        let edits: Vec<_> =
            chosen.iter().copied().zip(outcomes.iter().map(|outcome| &outcome.edits)).collect();
        let result = netlist.edited(&edits)?;
        for &(at, edits) in edits.iter().filter(|edits| !edits.1.is_empty()) {
            check_written(&edits.applied_to(&design.modules[at]), &result, at)?;
        }
        Ok(OptimizedNetlist {
            netlist: result,
            before,
            after,
            stopped: outcomes.iter().rev().find_map(|outcome| outcome.stopped),
            proved: true,
            wrong_steps: outcomes.iter().map(|outcome| outcome.wrong_steps).sum(),
        })
    })
}

/// What the top module and those under it cost.
///
/// # Errors
/// If the netlist is malformed, or passes a stated limit.
pub fn netlist_cost(netlist: &Netlist, options: &OptimizeOptions) -> Result<NetlistCost> {
    with_design(netlist, options, &Limits::default(), |design| {
        design.cost(design.modules, netlist.top)
    })
}

/// Fails unless the module at `place`, as it was read back from the new text, computes what was meant.
fn check_written(wanted: &Module, netlist: &Netlist, place: usize) -> Result<()> {
    let circuit = |module: &Module| {
        // A writer may move instances. Those of BLIF have no names of their own, and stay in order.
        let mut module = module.clone();
        if netlist.format() != Format::Blif {
            module.instances.sort_by(|a, b| a.name.cmp(&b.name));
        }
        elaborate(&module, netlist.catalogue(wanted)).map(|result| result.circuit)
    };
    let wanted = circuit(wanted)?;
    let options = CheckOptions { by_position: true };
    match circuit(&netlist.modules[place])
        .and_then(|written| check(&wanted, &written, &options, &Limits::default()))
    {
        Ok(Verdict::Equivalent) => Ok(()),
        _ => Err(Error::internal(
            "the netlist that was written differs from the one that was proved",
        )),
    }
}

fn nothing_to_do(flat: &Module) -> Error {
    let mut counts = BTreeMap::new();
    flat.instances.iter().for_each(|cell| *counts.entry(&*cell.kind).or_insert(0) += 1);
    let mut kinds: Vec<_> = counts.into_iter().collect();
    kinds.sort_by_key(|kind| std::cmp::Reverse(kind.1));
    let listed: Vec<_> =
        kinds.iter().take(6).map(|(kind, count)| format!("{count} {}", quoted(kind))).collect();
    let held = if listed.is_empty() {
        "no cells".into()
    } else {
        listed.join(", ") + if kinds.len() > 6 { " and more" } else { "" }
    };
    let advice = if flat.instances.iter().any(luts::is_generic_logic) {
        "give --lut K for gates and `$lut` cells, or finish synth_ice40, synth_ecp5, synth_gowin or synth_xilinx first"
    } else {
        "write it after synth_ice40, synth_ecp5, synth_gowin or synth_xilinx, or give --liberty for standard cells"
    };
    Error::input(format!(
        "there is no mapped logic to work on: module {} holds {held}; {advice}",
        quoted(&flat.name)
    ))
}
