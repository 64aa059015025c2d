//! Optimising the mapped modules of a design, one by one.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::mapped::{Surroundings, glitch_sensitive};
use super::rounds::Pace;
use super::{MaxDepth, OptimizeOptions, luts};
use crate::equivalence::{CheckOptions, Verdict, check};
use crate::error::quoted;
use crate::format::{Format, Netlist};
use crate::library::Catalogue;
use crate::netlist::{self, Edits, Module};
use crate::reorder::{Objective, Progress};
use crate::{Error, ErrorKind, Limits, Result};

/// What a netlist costs. Each figure is there if its technology has it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct NetlistCost {
    /// The LUTs, inverters included.
    pub luts: Option<usize>,
    /// The logic cells of iCE40, as nextpnr packs them.
    pub logic_cells: Option<usize>,
    /// For plain LUTs, the most of them on a path.
    pub levels: Option<usize>,
    /// The longest path in nanoseconds. For an FPGA it is an estimate, with a typical route to each pin.
    pub delay: Option<f64>,
}

/// One figure of a [`NetlistCost`], ready to be shown.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CostFigure {
    /// Its name in JSON.
    pub key: &'static str,
    /// Its name for people, with its unit.
    pub label: &'static str,
    /// Its value.
    pub value: f64,
    /// The decimals that are worth showing. A count has none.
    pub digits: usize,
}

impl NetlistCost {
    /// The figures that it has.
    pub fn figures(&self) -> impl Iterator<Item = CostFigure> + use<> {
        let count = |count: Option<usize>| count.map(|count| count as f64);
        let all = [
            ("luts", "LUTs", count(self.luts), 0),
            ("logic_cells", "logic cells", count(self.logic_cells), 0),
            ("levels", "levels", count(self.levels), 0),
            ("delay_ns", "delay, ns", self.delay, 3),
        ];
        all.into_iter().filter_map(|(key, label, value, digits)| {
            Some(CostFigure { key, label, value: value?, digits })
        })
    }
}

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

/// The work on one module.
pub(super) struct Job<'a> {
    pub surroundings: Surroundings<'a>,
    pub options: &'a OptimizeOptions,
    pub limits: Limits,
    /// What new names start with.
    pub prefix: &'a str,
    /// The gates of all modules that are worked on.
    total_gates: usize,
    began: Instant,
}

#[derive(Default)]
pub(crate) struct Outcome {
    pub edits: Edits,
    pub stopped: Option<ErrorKind>,
    pub wrong_steps: usize,
    /// Whether the bound on delay was not reached.
    pub(super) is_too_slow: bool,
    /// The edits of our own first mapping, if the module had gates.
    pub(super) first_mapping: Option<Edits>,
    pub costs: [NetlistCost; 2],
}

impl Job<'_> {
    /// `pace` with the extra work that a small design gets, which its modules share.
    pub fn paced(&self, pace: Pace) -> Pace {
        const MAX_BOOST: f64 = 12.0;
        let boost = (1.0 + pace.small_gates / self.total_gates.max(1) as f64).min(MAX_BOOST);
        Pace { work_per_gate: pace.work_per_gate * boost, ..pace }
    }

    /// Proving and writing the result take time too.
    pub fn search_deadline(&self) -> Option<Instant> {
        const FOR_EACH_CELL: Duration = Duration::from_micros(80);
        self.limits
            .deadline
            .map(|end| end - FOR_EACH_CELL * self.surroundings.module.instances.len() as u32)
    }

    pub fn report(&self, phase: &'static str, size: usize) {
        if let Some(observer) = &self.options.observer {
            observer(Progress { phase, size, seconds: self.began.elapsed().as_secs_f64() });
        }
    }
}

/// The cells of `module` that the optimiser can work on. A module that is not mapped yet has none.
pub(crate) fn mapped_gates(module: &Module, options: &OptimizeOptions) -> usize {
    let cells = || module.instances.iter();
    let is_unmapped = |cell: &netlist::Instance| {
        cell.kind.starts_with('$')
            && cell.net("Y").is_some()
            && !["$buf", "$_TBUF_", "$tribuf"].contains(&&*cell.kind)
            && !cell.kind.starts_with("$paramod")
    };
    let family = Catalogue::of(module).family;
    match options.lut_inputs {
        _ if module.is_black_box => 0,
        Some(_) => cells().filter(|cell| luts::is_generic_logic(cell)).count(),
        None if cells().any(is_unmapped) => 0,
        None => cells().filter(|cell| family.lut(cell).is_some()).count(),
    }
}

/// The outcome for each of the `chosen` modules. A module that nothing instantiates is a top.
pub(crate) fn optimize_modules(
    modules: &[Module],
    chosen: &[usize],
    options: &OptimizeOptions,
    prefix: &str,
    limits: &Limits,
) -> Result<Vec<Outcome>> {
    options.check()?;
    if options.objective == Objective::Power {
        return Err(Error::usage(
            "LUTs are optimised for size alone, since we have no model of an FPGA's power",
        ));
    } else if options.max_depth != MaxDepth::Input {
        return Err(Error::usage(
            "max-depth counts AND gates; max-delay bounds a netlist of LUTs or cells",
        ));
    }
    let began = Instant::now();
    let sensitive = glitch_sensitive(modules, Catalogue::of);
    let used: rustc_hash::FxHashSet<_> =
        modules.iter().flat_map(|module| &module.instances).map(|cell| &*cell.kind).collect();
    let sizes: Vec<_> = chosen.iter().map(|&at| mapped_gates(&modules[at], options)).collect();
    let total_gates: usize = sizes.iter().sum();
    let mut left = total_gates;
    let mut outcomes = Vec::new();
    for (&at, size) in chosen.iter().zip(sizes) {
        let module = &modules[at];
        let catalogue = Catalogue::of(module);
        let surroundings = Surroundings {
            module,
            catalogue,
            is_top: !used.contains(&*module.name),
            is_sensitive: &sensitive[at],
        };
        let limits = limits.with_time_share(size as f64 / left.max(1) as f64);
        left -= size;
        outcomes.push(optimize_module(&Job {
            surroundings,
            options,
            limits,
            prefix,
            total_gates,
            began,
        })?);
    }
    Ok(outcomes)
}

fn optimize_module(job: &Job) -> Result<Outcome> {
    let Surroundings { module, catalogue, .. } = job.surroundings;
    let mut outcome = luts::optimize(job).or_else(|error| {
        if error.kind() != ErrorKind::Internal {
            return Err(error);
        }
        log::warn!("module {} stays as it is: {error}", quoted(&module.name));
        Ok(Outcome { wrong_steps: 1, ..Outcome::default() })
    })?;
    let cost = |edits: &Edits| luts::cost(&edits.applied_to(module), catalogue);
    let start = outcome.first_mapping.clone().unwrap_or_default();
    let [before, after] = [cost(&start)?, cost(&outcome.edits)?];
    outcome.costs = [before, after];
    // The search estimates logic cells, and these are counted.
    if after.luts > before.luts || after.logic_cells > before.logic_cells {
        (outcome.edits, outcome.costs) = (start, [before; 2]);
    }
    if outcome.is_too_slow {
        let shown = |cost: NetlistCost| {
            cost.levels.map_or(format!("{:.3} ns", cost.delay.unwrap_or(0.0)), |levels| {
                format!("{levels} levels")
            })
        };
        let cause = format!(
            "no netlist for module {} was found that meets the bound on delay and is no worse; the input takes {}, and the fastest found {}",
            quoted(&module.name),
            shown(before),
            shown(after)
        );
        return Err(Error::new(ErrorKind::TooLarge, cause));
    }
    Ok(outcome)
}

/// A netlist with the same functions at its ports and at the inputs of all cells but LUTs, and with no
/// more LUTs. The top module and those under it are optimised, each on its own.
///
/// # Errors
/// If it holds nothing to work on, the options do not suit it, or a bound on delay below the input's
/// was not reached.
pub fn optimize_netlist(
    netlist: &Netlist,
    options: &OptimizeOptions,
    limits: &Limits,
) -> Result<OptimizedNetlist> {
    crate::memory::guard(|| {
        let modules = &netlist.modules;
        let flat = netlist::flattened(modules, netlist.top, '.')?;
        let mut chosen = netlist::hierarchy(modules, netlist.top);
        chosen.retain(|&at| mapped_gates(&modules[at], options) > 0);
        if chosen.is_empty() && !(netlist.format() == Format::Blif && options.lut_inputs.is_some())
        {
            return Err(nothing_to_do(&flat));
        }
        let prefix = if netlist.format() == Format::YosysJson { "$infobdd$" } else { "infobdd_" };
        let outcomes = optimize_modules(modules, &chosen, options, prefix, limits)?;
        let with = |edits: &dyn Fn(&Outcome) -> Option<&Edits>| {
            let mut edited = modules.clone();
            for (&at, edits) in
                chosen.iter().zip(&outcomes).filter_map(|(at, outcome)| Some((at, edits(outcome)?)))
            {
                edited[at] = edits.applied_to(&modules[at]);
            }
            edited
        };
        let cost = |modules: &[Module]| {
            luts::cost(&*netlist::flattened(modules, netlist.top, '.')?, Catalogue::of(&flat))
        };
        let wanted = with(&|outcome| Some(&outcome.edits));
        let [before, after] = match &outcomes[..] {
            [only]
                if flat.instances.len() == modules[netlist.top].instances.len()
                    && chosen == [netlist.top] =>
            {
                only.costs
            }
            _ => [cost(&with(&|outcome| outcome.first_mapping.as_ref()))?, cost(&wanted)?],
        };
        let result = netlist.edited(
            &chosen
                .iter()
                .copied()
                .zip(outcomes.iter().map(|outcome| &outcome.edits))
                .collect::<Vec<_>>(),
        )?;
        chosen.iter().try_for_each(|&at| {
            check_written(&wanted[at], &result.modules[at], Catalogue::of(&modules[at]))
        })?;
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
    options.check()?;
    crate::memory::guard(|| {
        let flat = netlist::flattened(&netlist.modules, netlist.top, '.')?;
        luts::cost(&flat, Catalogue::of(&flat))
    })
}

/// Fails unless the module that was read back from the new text computes what was meant.
fn check_written(wanted: &Module, written: &Module, catalogue: Catalogue) -> Result<()> {
    let circuit = |module| {
        crate::format::elaborate::elaborate(module, catalogue).map(|result| result.circuit)
    };
    let wanted = circuit(wanted)?;
    match circuit(written).and_then(|written| {
        check(&wanted, &written, &CheckOptions { by_position: true }, &Limits::default())
    }) {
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
