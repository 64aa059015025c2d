//! `infobdd_opt` on the modules that hold LUTs or standard cells.

use super::bridge::infobdd_yosys_run;
use super::plan::Plan;
use crate::Result;
use crate::activity::{Reset, Stimulus};
use crate::error::quoted;
use crate::format::elaborate::Elaborated;
use crate::format::parse_probability;
use crate::netlist::{self, Module};
use crate::optimize::{Design, NetlistCost};
use crate::plugin::c::warnings;
use crate::reorder::Objective;
use crate::synth::MaxDepth;

pub(super) fn is_mapped(run: &infobdd_yosys_run, module: usize) -> bool {
    let options = &run.options.optimizing_for_mapping();
    let library = run.options.reading.library.as_deref();
    let stimulus = &|_: &Module, _: &Elaborated| Ok(Stimulus::default());
    Design { modules: &run.modules, library, options, stimulus, prefix: "", limits: &run.limits }
        .mapped_gates(module)
        > 0
}

/// The steps for the `chosen` modules. Each module that nothing instantiates is the top of a design.
pub(super) fn plan(
    run: &mut infobdd_yosys_run,
    mut chosen: &[usize],
    time_share: f64,
) -> Result<Plan> {
    let mut modules = std::mem::take(&mut run.modules);
    let library = run.options.reading.library.as_deref();
    let mut options = run.options.optimizing_for_mapping();
    // Scripts for gates may pass these options to a design that is partly mapped.
    if std::mem::take(&mut options.max_depth) != MaxDepth::Input {
        log::warn!("-max-depth counts AND gates, so -max-delay bounds the mapped modules");
    }
    if options.objective == Objective::Power && library.is_none() {
        log::warn!("LUTs stay as they are, since we have no model of an FPGA's power");
        chosen = &[];
    }
    if let Some(library) = library {
        library.adopt(&mut modules);
        library.check_instances(modules.iter())?.iter().for_each(|warning| log::warn!("{warning}"));
    }
    let used: rustc_hash::FxHashSet<_> =
        modules.iter().flat_map(|module| &module.instances).map(|cell| &*cell.kind).collect();
    let tops = (0..modules.len())
        .filter(|&at| !used.contains(&*modules[at].name) && !modules[at].is_black_box);
    let mut designs: Vec<_> = tops.map(|top| (top, netlist::hierarchy(&modules, top))).collect();
    for &at in chosen {
        let mut holders: Vec<_> = designs
            .iter_mut()
            .map(|design| &mut design.1)
            .filter(|under| under.contains(&at))
            .collect();
        // Standard cells are timed within one design.
        let staying = usize::from(library.is_none() || holders.len() == 1);
        if staying == 0 && !holders.is_empty() {
            log::warn!(
                "module {} stays as it is, since it is in several designs; run `hierarchy -top` first",
                quoted(&modules[at].name)
            );
        }
        holders.iter_mut().skip(staying).for_each(|under| under.retain(|&other| other != at));
    }
    designs.iter_mut().for_each(|design| design.1.retain(|at| chosen.contains(at)));
    designs.retain(|design| !design.1.is_empty());

    let limits = run.limits.with_time_share(time_share);
    let stimulus =
        &|flat: &Module, design: &Elaborated| stimulus(flat, design, &run.options.resets);
    let mut results = Vec::new();
    for (done, (top, chosen)) in designs.iter().enumerate() {
        let limits = &limits.with_time_share(1.0 / (designs.len() - done) as f64);
        results.push(
            Design {
                modules: &modules,
                library,
                options: &options,
                stimulus,
                prefix: "$infobdd$",
                limits,
            }
            .optimize(*top, chosen)?,
        );
    }
    let mut plan = Plan::default();
    warnings::take().iter().for_each(|warning| plan.warn(warning));
    for ((top, chosen), (outcomes, costs)) in designs.iter().zip(&results) {
        chosen.iter().zip(outcomes).for_each(|(&at, outcome)| plan.edit(at, &outcome.edits));
        plan.log(&format!("Module {}:", modules[*top].name));
        summary(costs).for_each(|line| plan.log(&line));
    }
    Ok(plan)
}

/// From the `resets` and the attributes of the inputs.
fn stimulus(flat: &Module, design: &Elaborated, resets: &[String]) -> Result<Stimulus> {
    let resets =
        resets.iter().map(|text| Reset::parse(text, &design.circuit)).collect::<Result<_>>()?;
    let mut stimulus = Stimulus { resets, ..Stimulus::default() };
    for wire in &flat.wires {
        let values: Vec<_> = wire
            .attributes
            .get("infobdd_probability")
            .unwrap_or_default()
            .split_whitespace()
            .collect();
        for (&net, value) in wire.nets.iter().zip(values.iter().cycle()) {
            let signal = design.signals[net as usize];
            let input = design
                .circuit
                .variable_of_gate(signal.gate())
                .filter(|&at| at < design.circuit.inputs.len() && !signal.is_inverted());
            input.iter().try_for_each(|&input| {
                stimulus.probabilities.set(input, parse_probability(value)?)
            })?;
        }
    }
    Ok(stimulus)
}

fn summary([before, after]: &[NetlistCost; 2]) -> impl Iterator<Item = String> {
    let lines = before.figures().zip(after.figures()).map(|(old, new)| {
        format!(
            "  {}: {:.digits$} -> {:.digits$}",
            old.label,
            old.value,
            new.value,
            digits = old.digits
        )
    });
    lines.chain(["  The result is proved equivalent to the input.".into()])
}
