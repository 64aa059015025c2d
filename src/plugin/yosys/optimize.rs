//! `infobdd_opt`: edits for the modules of a design, and the proof of the design that Yosys then holds.

use super::bridge::infobdd_yosys_run;
use super::plan::Plan;
use crate::activity::{Reset, Stimulus};
use crate::equivalence::{ModuleProof, check_modules};
use crate::error::quoted;
use crate::format::elaborate::Elaborated;
use crate::format::parse_probability;
use crate::netlist::{self, Module};
use crate::optimize::{Design, Protected, Request, Solution};
use crate::plugin::c::warnings;
use crate::reorder::Objective;
use crate::synth::{MaxDepth, OptimizeOptions};
use crate::{Error, ErrorKind, Result};

/// The design as it was, and the proofs of the edits that were handed to Yosys.
#[derive(Default)]
pub(super) struct Unconfirmed {
    originals: Vec<Module>,
    proofs: Vec<(usize, ModuleProof)>,
}

/// Some modules under one top that are optimised together.
struct Part {
    top: usize,
    chosen: Vec<usize>,
    are_gates: bool,
    /// Their gates, by which the time is shared.
    size: usize,
}

/// The steps for the `selected` modules. Each module that nothing instantiates is the top of a design.
pub(super) fn plan(run: &mut infobdd_yosys_run, selected: &[usize]) -> Result<Plan> {
    let modules = take_modules(run);
    let library = run.options.reading.library.as_deref();
    if let Some(library) = library {
        library.check_instances(modules.iter())?.iter().for_each(|warning| log::warn!("{warning}"));
    }
    let options = &run.options.optimizing_for_mapping();
    let for_mapped = &OptimizeOptions { max_depth: MaxDepth::Input, ..options.clone() };
    let stimulus = &|flat: &Module, design: &Elaborated| {
        stimulus(flat, design, &run.options.resets, library.is_some())
    };
    let design = Design {
        modules: &modules,
        library,
        options,
        stimulus,
        prefix: "$infobdd$",
        limits: &run.limits,
    };
    let used: rustc_hash::FxHashSet<_> =
        modules.iter().flat_map(|module| &module.instances).map(|cell| &*cell.kind).collect();
    let is_top = |&at: &usize| !used.contains(&*modules[at].name) && !modules[at].is_black_box;
    let tops = Vec::from_iter((0..modules.len()).filter(is_top));
    let parts = parts(&design, &tops, selected);
    let protected = &Protected::new(&modules, &tops, library, &options.dont_touch)?;
    let (mut plan, mut proofs) = (Plan::default(), Vec::new());
    let mut left: usize = parts.iter().map(|part| part.size).sum();
    for Part { top, chosen, are_gates, size } in parts {
        let limits = &run.limits.with_time_share(size as f64 / left as f64);
        left -= size;
        let design =
            Design { limits, options: if are_gates { options } else { for_mapped }, ..design };
        let solution = design.optimize(Request { top, chosen: &chosen, are_gates, protected });
        warnings::take().iter().for_each(|warning| plan.warn(warning));
        let mut solution = match solution {
            Err(error) if are_gates && error.kind() != ErrorKind::Usage => {
                plan.warn(&format!(
                    "Module {}: keeping the logic, because {error}",
                    modules[top].name
                ));
                continue;
            }
            solution => solution?,
        };
        for (&at, outcome) in chosen.iter().zip(&mut solution.outcomes) {
            plan.edit(at, &outcome.change.edits);
            proofs.extend(outcome.change.proof.take().map(|proof| (at, proof)));
        }
        let names = chosen.iter().map(|&at| &*modules[at].name);
        log_summary(&mut plan, &modules[top].name, are_gates.then_some(names), &solution);
    }
    warnings::take().iter().for_each(|warning| plan.warn(warning));
    run.unconfirmed = Unconfirmed { originals: modules, proofs };
    Ok(plan)
}

/// Fails unless the design, as it was described again after the edits, is proved equivalent to the original.
pub(super) fn confirm(run: &mut infobdd_yosys_run) -> Result<()> {
    let Unconfirmed { originals, proofs } = std::mem::take(&mut run.unconfirmed);
    let edited = take_modules(run);
    let verdict =
        check_modules(&originals, &edited, proofs, run.options.reading.library.as_deref())?;
    verdict.fault().map_or(Ok(()), |fault| {
        Err(Error::internal(format!("in the design as Yosys now holds it, {fault}")))
    })
}

fn take_modules(run: &mut infobdd_yosys_run) -> Vec<Module> {
    let mut modules = std::mem::take(&mut run.modules);
    run.options.reading.library.iter().for_each(|library| library.adopt(&mut modules));
    modules
}

fn parts(design: &Design, tops: &[usize], selected: &[usize]) -> Vec<Part> {
    let Design { modules, library, options, .. } = *design;
    let designs: Vec<_> = tops.iter().map(|&top| (top, netlist::hierarchy(modules, top))).collect();
    let mut parts: Vec<Part> = Vec::new();
    for &at in selected {
        let name = quoted(&modules[at].name);
        let mapped = design.mapped_gates(at);
        let (are_gates, size) =
            if mapped > 0 { (false, mapped) } else { (true, design.plain_gates(at)) };
        let mut holders = designs.iter().filter(|design| design.1.binary_search(&at).is_ok());
        let Some(&(top, _)) = holders.next() else { continue };
        let is_word_level =
            |cell: &netlist::Instance| cell.kind.starts_with('$') && cell.net("Y").is_some();
        if size == 0 && modules[at].instances.iter().any(is_word_level) {
            log::warn!("module {name} has only word-level cells; run 'techmap' first");
        } else if !are_gates && library.is_some() && holders.next().is_some() {
            // Standard cells are timed within one design.
            log::warn!(
                "module {name} stays as it is, since it is in several designs; run `hierarchy -top` first"
            );
        } else if !are_gates && library.is_none() && options.objective == Objective::Power {
            log::warn!(
                "the LUTs of module {name} stay as they are, since we have no model of an FPGA's power"
            );
        } else if let Some(part) =
            parts.iter_mut().find(|part| size > 0 && (part.top, part.are_gates) == (top, are_gates))
        {
            part.chosen.push(at);
            part.size += size;
        } else if size > 0 {
            parts.push(Part { top, chosen: vec![at], are_gates, size });
        }
    }
    // Scripts for gates may pass this option to a design that is partly mapped.
    if options.max_depth != MaxDepth::Input && parts.iter().any(|part| !part.are_gates) {
        log::warn!("-max-depth counts AND gates, so -max-delay bounds the mapped modules");
    }
    parts
}

/// From the `resets` and the attributes of the inputs. Unless `is_strict`, a reset that the design lacks
/// is taken to belong to another.
fn stimulus(
    flat: &Module,
    design: &Elaborated,
    resets: &[String],
    is_strict: bool,
) -> Result<Stimulus> {
    let mut stimulus = Stimulus::default();
    for text in resets {
        match Reset::parse(text, &design.circuit).and_then(|reset| reset.of_input(&design.circuit))
        {
            Ok(reset) => stimulus.resets.push(reset),
            Err(error) if is_strict => return Err(error),
            Err(error) => log::warn!("-reset: {error}"),
        }
    }
    for wire in &flat.wires {
        let values =
            wire.attributes.get("infobdd_probability").unwrap_or_default().split_whitespace();
        for (&net, value) in wire.nets.iter().zip(values.cycle()) {
            let signal = design.signals[net as usize];
            let input = design
                .circuit
                .variable_of_gate(signal.gate())
                .filter(|&at| at < design.circuit.inputs.len() && !signal.is_inverted());
            let located = |error| {
                Error::usage(format!(
                    "attribute infobdd_probability of {}.{}: {error}",
                    flat.name, wire.name
                ))
            };
            input.iter().try_for_each(|&input| {
                stimulus.probabilities.set(input, parse_probability(value).map_err(located)?)
            })?;
        }
    }
    Ok(stimulus)
}

/// `gate_modules` are the names of the modules, if they hold gates and so have figures of their own.
fn log_summary<'a>(
    plan: &mut Plan,
    top: &str,
    gate_modules: Option<impl Iterator<Item = &'a str>>,
    solution: &Solution,
) {
    if let Some(names) = gate_modules {
        for (name, outcome) in names.zip(&solution.outcomes) {
            let ([old, new], edits) = (outcome.gate_costs, &outcome.change.edits);
            plan.log(&format!("Module {name}:"));
            plan.log(&format!(
                "  AND gates {} to {}, depth {} to {}, switched load {:.2} to {:.2}; removed {} cells and added {}.",
                old.ands, new.ands, old.depth, new.depth, old.switched_load, new.switched_load, edits.removed.len(), edits.added.len()
            ));
        }
    } else {
        plan.log(&format!("Module {top}:"));
        for (old, new) in solution.costs[0].figures().zip(solution.costs[1].figures()) {
            let digits = old.digits;
            plan.log(&format!("  {}: {:.digits$} -> {:.digits$}", old.label, old.value, new.value));
        }
    }
    solution.x_check.iter().for_each(|check| plan.log(&format!("  {check}")));
}
