//! Optimising a netlist that was read from a file.

use std::collections::BTreeMap;

use super::design::{Design, Request, Solution};
use super::{NetlistCost, OptimizeOptions, Protected, XCheck};
use crate::equivalence::{Verdict, check_modules};
use crate::error::quoted;
use crate::format::{Format, Netlist};
use crate::netlist::{self, Edits, Module};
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
    /// Whether the text of `netlist`, read back, is proved equivalent to the original. No other is
    /// handed over.
    pub proved: bool,
    /// The steps that the checker found wrong, and that were dropped. Any is a bug.
    pub wrong_steps: usize,
    /// How `netlist` was seen to have no new x. `None` with [`OptimizeOptions::allow_x`], or if nothing in
    /// it can start at x.
    pub x_check: Option<XCheck>,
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
/// If the options do not suit it, or a bound below the input's own figure was not reached.
pub fn optimize_netlist(
    netlist: &Netlist,
    options: &OptimizeOptions,
    limits: &Limits,
) -> Result<OptimizedNetlist> {
    optimize_and_write(netlist, options, limits, |edits| netlist.edited(edits))
}

/// `write` makes the edits in the text, and reads that back.
fn optimize_and_write(
    netlist: &Netlist,
    options: &OptimizeOptions,
    limits: &Limits,
    write: impl FnOnce(&[(usize, &Edits)]) -> Result<Netlist>,
) -> Result<OptimizedNetlist> {
    with_design(netlist, options, limits, |design| {
        let (chosen, are_gates) = modules_to_work_on(design, netlist)?;
        let used: rustc_hash::FxHashSet<_> = design
            .modules
            .iter()
            .flat_map(|module| &module.instances)
            .map(|cell| &*cell.kind)
            .collect();
        // A module that is named as the top may still be part of a larger design in the file.
        let is_top = |&at: &usize| {
            let module = &design.modules[at];
            at == netlist.top || !(module.is_black_box || used.contains(&*module.name))
        };
        let tops = Vec::from_iter((0..design.modules.len()).filter(is_top));
        let protected =
            &Protected::new(design.modules, &tops, design.library, &options.dont_touch)?;
        let Solution { mut outcomes, costs: [before, after], x_check } =
            design.optimize(Request { top: netlist.top, chosen: &chosen, are_gates, protected })?;
        let modules = chosen.iter().zip(&mut outcomes);
        let proofs =
            modules.filter_map(|(&at, outcome)| Some((at, outcome.change.proof.take()?))).collect();
        let edits = outcomes.iter().map(|outcome| &outcome.change.edits);
        let result = write(&Vec::from_iter(chosen.iter().copied().zip(edits)))?;
        let verdict = check_modules(design.modules, &result.modules, proofs, design.library)?;
        if let Some(fault) = verdict.fault() {
            return Err(Error::internal(format!("in the netlist as it would be written, {fault}")));
        }
        Ok(OptimizedNetlist {
            netlist: result,
            before,
            after,
            stopped: outcomes.iter().rev().find_map(|outcome| outcome.stopped),
            proved: verdict == Verdict::Equivalent,
            wrong_steps: outcomes.iter().map(|outcome| outcome.wrong_steps).sum(),
            x_check,
        })
    })
}

/// The modules with LUTs or cells, or if there are none those with Yosys's gates, and whether it is the latter.
fn modules_to_work_on(design: &Design, netlist: &Netlist) -> Result<(Vec<usize>, bool)> {
    let all = netlist::hierarchy(design.modules, netlist.top);
    let with = |count: &dyn Fn(usize) -> usize| {
        Vec::from_iter(all.iter().copied().filter(|&at| count(at) > 0))
    };
    let mapped = with(&|at| design.mapped_gates(at));
    if !mapped.is_empty() || design.options.lut_inputs.is_some() {
        return Ok((mapped, false));
    }
    let gates = with(&|at| design.plain_gates(at));
    if gates.is_empty() {
        // This fails on standard cells without their library.
        netlist.elaborated()?;
        warn_of_no_logic(&*netlist::flattened(design.modules, netlist.top, '.')?);
    } else if netlist.format() == Format::Blif {
        return Err(Error::input("the covers of BLIF are optimised as LUTs; give --lut K"));
    } else if design.options.max_delay != super::MaxDelay::Input {
        return Err(Error::usage(
            "max-delay is for netlists of LUTs or cells; max-depth bounds AND gates",
        ));
    }
    let are_gates = !gates.is_empty();
    Ok((gates, are_gates))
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

fn warn_of_no_logic(flat: &Module) {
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
    let is_word_level =
        |cell: &netlist::Instance| cell.kind.starts_with('$') && cell.net("Y").is_some();
    let advice =
        if flat.instances.iter().any(is_word_level) { "; write it after synthesis" } else { "" };
    log::warn!("there is no logic to work on: module {} holds {held}{advice}", quoted(&flat.name));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::ReadOptions;

    /// `n1` and `n2` are the same function, and a black box reads `n2`.
    const TWINS: &str = ".model top\n.inputs a b c\n.outputs y z\n.names a b n1\n11 1\n.names b a n2\n11 1\n\
        .names n1 c y\n11 1\n.subckt ram D=n2 Q=z\n.end\n.model ram\n.inputs D\n.outputs Q\n.blackbox\n.end\n";

    fn read(text: &str) -> Result<Netlist> {
        Netlist::read(text.as_bytes(), "in.blif", &ReadOptions::default())
    }

    /// Optimises [`TWINS`], and has `spoil` change the text that is written.
    fn with_fault(spoil: impl Fn(&str) -> String) -> Result<OptimizedNetlist> {
        let netlist = read(TWINS)?;
        let options =
            OptimizeOptions { lut_inputs: Some(2), effort: Some(1), ..Default::default() };
        optimize_and_write(&netlist, &options, &Limits::default(), |edits| {
            read(&spoil(netlist.edited(edits)?.text()))
        })
    }

    #[test]
    fn a_wrong_write_back_is_caught() {
        let right = with_fault(str::to_owned).unwrap();
        assert!(right.proved && right.after.luts == Some(2));
        for [old, new] in [["11 1", "10 1"], ["D=n2", "D=a"], [".subckt ram", ".subckt rom"]] {
            let error = with_fault(|text| text.replace(old, new)).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Internal, "{error}");
        }
    }

    #[test]
    fn a_missed_root_is_caught() {
        use crate::library::Catalogue;
        use crate::optimize::mapped::Surroundings;

        // The logic is lifted from the module without the black box, and so drops the net that it reads.
        let netlist = read(TWINS).unwrap();
        let whole = &netlist.modules[netlist.top];
        let mut module = whole.clone();
        module.instances.retain(|cell| cell.kind != "ram");
        let surroundings = Surroundings {
            module: &module,
            catalogue: Catalogue::of(&module, None),
            is_top: true,
            is_sensitive: &[],
            is_marked: &[],
            arrivals: &[],
        };
        let options = OptimizeOptions { lut_inputs: Some(2), ..Default::default() };
        let lifted = super::super::luts::lift(surroundings, &options).unwrap();
        let edits = lifted.edits(&lifted.start, "new", |_, _| unreachable!("no gate is new"));
        assert!(!edits.is_empty());
        let wrong = netlist.edited(&[(netlist.top, &edits)]).unwrap();
        let verdict = check_modules(&netlist.modules, &wrong.modules, Vec::new(), None).unwrap();
        assert!(verdict.fault().is_some_and(|fault| fault.contains("D`")), "{verdict:?}");
    }
}
