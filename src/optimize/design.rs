//! Optimising the mapped modules of a design, one by one.

use std::time::{Duration, Instant};

use super::mapped::{Surroundings, glitch_sensitive};
use super::rounds::Pace;
use super::{MaxDepth, NetlistCost, OptimizeOptions, cells, luts};
use crate::activity::Stimulus;
use crate::error::quoted;
use crate::format::elaborate::Elaborated;
use crate::library::{Catalogue, Library};
use crate::netlist::{self, Edits, Instance, Module};
use crate::reorder::{Objective, Progress};
use crate::{Error, ErrorKind, Limits, Result};

/// Modules of LUTs, or with a library of standard cells, and what is asked for them.
#[derive(Clone, Copy)]
pub(crate) struct Design<'a> {
    pub modules: &'a [Module],
    pub library: Option<&'a Library>,
    pub options: &'a OptimizeOptions,
    /// What the inputs of a flat design do, for power.
    pub stimulus: &'a dyn Fn(&Module, &Elaborated) -> Result<Stimulus>,
    /// What new names start with.
    pub prefix: &'a str,
    pub limits: &'a Limits,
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
}

impl Job<'_> {
    /// `pace` with the extra work that a small design gets, which its modules share.
    pub fn paced(&self, pace: Pace) -> Pace {
        const MAX_BOOST: f64 = 12.0;
        let boost = (1.0 + pace.small_gates / self.total_gates.max(1) as f64).min(MAX_BOOST);
        Pace { work_per_gate: pace.work_per_gate * boost, ..pace }
    }

    /// Proving and writing the result take time too.
    pub fn search_limits(&self) -> Limits {
        const FOR_EACH_CELL: Duration = Duration::from_micros(80);
        let mut limits = self.limits.clone();
        limits.deadline = limits
            .deadline
            .map(|end| end - FOR_EACH_CELL * self.surroundings.module.instances.len() as u32);
        limits
    }

    pub fn report(&self, phase: &'static str, size: usize) {
        if let Some(observer) = &self.options.observer {
            observer(Progress { phase, size, seconds: self.began.elapsed().as_secs_f64() });
        }
    }
}

impl Design<'_> {
    /// The cells of a module that the optimiser can work on. One that is not mapped yet has none.
    pub fn mapped_gates(&self, place: usize) -> usize {
        let module = &self.modules[place];
        let cells = || module.instances.iter();
        let is_unmapped = |cell: &Instance| {
            let is_own = cell.kind.starts_with('$') && !cell.kind.starts_with("$paramod");
            is_own
                && cell.net("Y").is_some()
                && !["$buf", "$_TBUF_", "$tribuf"].contains(&&*cell.kind)
        };
        let family = Catalogue::of(module, None).family;
        match (self.library, self.options.lut_inputs) {
            _ if module.is_black_box => 0,
            (Some(library), _) => cells().filter(|cell| cells::is_gate(library, cell)).count(),
            (_, Some(_)) => cells().filter(|cell| luts::is_generic_logic(cell)).count(),
            _ if cells().any(is_unmapped) => 0,
            _ => cells().filter(|cell| family.lut(cell).is_some()).count(),
        }
    }

    /// That of `top` and all under it, where `modules` are ours or edited ones.
    pub fn cost(&self, modules: &[Module], top: usize) -> Result<NetlistCost> {
        let flat = netlist::flattened(modules, top, '.')?;
        match self.library {
            Some(library) => cells::cost(self, &flat, library),
            None => luts::cost(&flat, Catalogue::of(&flat, None)),
        }
    }

    /// The outcome for each of the `chosen` modules under `top`, and the design's cost before and after.
    pub fn optimize(
        &self,
        top: usize,
        chosen: &[usize],
    ) -> Result<(Vec<Outcome>, [NetlistCost; 2])> {
        if self.options.max_depth != MaxDepth::Input {
            return Err(Error::usage(
                "max-depth counts AND gates; max-delay bounds a netlist of LUTs or cells",
            ));
        } else if self.library.is_some() && self.options.lut_inputs.is_some() {
            return Err(Error::usage("a netlist has either LUTs or the cells of a library"));
        } else if let Some(library) = self.library {
            return cells::optimize(self, library, top, chosen);
        } else if self.options.objective == Objective::Power {
            return Err(Error::usage(
                "LUTs are optimised for size alone, since we have no model of an FPGA's power",
            ));
        }
        let mut outcomes = self.each_module(top, chosen, |job, _| luts::optimize(job))?;
        let cost = |outcomes: &[Outcome], edits: fn(&Outcome) -> Option<&Edits>| {
            let mut modules = self.modules.to_vec();
            for (&at, outcome) in chosen.iter().zip(outcomes) {
                edits(outcome)
                    .iter()
                    .for_each(|edits| modules[at] = edits.applied_to(&self.modules[at]));
            }
            self.cost(&modules, top)
        };
        let before = cost(&outcomes, |outcome| outcome.first_mapping.as_ref())?;
        let after = cost(&outcomes, |outcome| Some(&outcome.edits))?;
        // Each module sees only its own part of a path through the hierarchy.
        let delay = |cost: NetlistCost| {
            cost.delay.or(cost.levels.map(|levels| levels as f64)).unwrap_or(0.0)
        };
        let bound = self.options.max_delay.of(delay(before));
        if outcomes.iter().any(|outcome| outcome.is_too_slow)
            || (bound < delay(before) && delay(after) > bound + 1e-6)
        {
            return Err(self.too_slow(top, [before, after]));
        }
        // The search estimates logic cells, and these are counted.
        if after.luts > before.luts || after.logic_cells > before.logic_cells {
            outcomes.iter_mut().for_each(|outcome| {
                outcome.edits = outcome.first_mapping.clone().unwrap_or_default()
            });
            return Ok((outcomes, [before; 2]));
        }
        Ok((outcomes, [before, after]))
    }

    /// Has `work` do each of the `chosen` modules, given its place, in its share of the time.
    pub(super) fn each_module(
        &self,
        top: usize,
        chosen: &[usize],
        mut work: impl FnMut(&Job, usize) -> Result<Outcome>,
    ) -> Result<Vec<Outcome>> {
        let Self { modules, library, options, prefix, .. } = *self;
        let began = Instant::now();
        let sensitive = glitch_sensitive(modules, library);
        let sizes: Vec<_> = chosen.iter().map(|&at| self.mapped_gates(at)).collect();
        let total_gates: usize = sizes.iter().sum();
        let mut left = total_gates;
        let one = |(&at, size): (&usize, usize)| {
            let module = &modules[at];
            let surroundings = Surroundings {
                module,
                catalogue: Catalogue::of(module, library),
                is_top: at == top,
                is_sensitive: &sensitive[at],
            };
            let limits = self.limits.with_time_share(size as f64 / left.max(1) as f64);
            left -= size;
            work(&Job { surroundings, options, limits, prefix, total_gates, began }, at).or_else(
                |error| {
                    if error.kind() != ErrorKind::Internal {
                        return Err(error);
                    }
                    log::warn!("module {} stays as it is: {error}", quoted(&module.name));
                    Ok(Outcome { wrong_steps: 1, ..Outcome::default() })
                },
            )
        };
        chosen.iter().zip(sizes).map(one).collect()
    }

    pub(super) fn too_slow(&self, top: usize, costs: [NetlistCost; 2]) -> Error {
        let [before, after] = costs.map(|cost| {
            cost.levels.map_or(format!("{:.3} ns", cost.delay.unwrap_or(0.0)), |levels| {
                format!("{levels} levels")
            })
        });
        let cause = format!(
            "no netlist for {} was found that meets the bound on delay and is no worse; the input takes {before}, and the fastest found {after}",
            quoted(&self.modules[top].name)
        );
        Error::new(ErrorKind::TooLarge, cause)
    }
}
