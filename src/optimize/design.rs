//! Optimising the modules of a design, one by one, into edits that are proved and bring no new x.

use std::time::{Duration, Instant};

use super::flat::Flat;
use super::mapped::{Lifted, Surroundings};
use super::protected::Protected;
use super::rounds::Pace;
use super::x_guard::Pool;
use super::{Cost, MaxDepth, NetlistCost, OptimizeOptions, cells, gates, luts, without_new_x};
use crate::activity::Stimulus;
use crate::equivalence::ModuleProof;
use crate::error::quoted;
use crate::format::elaborate::Elaborated;
use crate::library::{Catalogue, Library};
use crate::netlist::{self, Edits, Instance, Module};
use crate::reorder::{Objective, Progress};
use crate::unknowns::{States, XCheck};
use crate::{Error, ErrorKind, Limits, Result};

/// Modules of gates, of LUTs, or with a library of standard cells, and what is asked for them.
#[derive(Clone, Copy)]
pub(crate) struct Design<'a> {
    pub modules: &'a [Module],
    pub library: Option<&'a Library>,
    pub options: &'a OptimizeOptions,
    /// What the inputs of a flat design do.
    pub stimulus: &'a dyn Fn(&Module, &Elaborated) -> Result<Stimulus>,
    /// What new names start with.
    pub prefix: &'a str,
    pub limits: &'a Limits,
}

/// The modules of a design that are worked on together.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub top: usize,
    /// The places of the modules, ascending.
    pub chosen: &'a [usize],
    /// Whether they hold Yosys's gates, and not LUTs or standard cells.
    pub are_gates: bool,
    pub protected: &'a Protected,
}

/// One try at a request.
pub(super) struct Attempt<'a> {
    pub design: &'a Design<'a>,
    pub request: Request<'a>,
    pub flat: &'a Flat<'a>,
    /// By chosen module.
    lifted: &'a [Lifted<'a>],
    /// The states with an x that the flat design goes through.
    states: Option<&'a States>,
}

/// The work on one module.
pub(super) struct Job<'a> {
    pub place: usize,
    pub lifted: &'a Lifted<'a>,
    pub has_loop: bool,
    pub flat: &'a Flat<'a>,
    /// The states of its variables in which no root may become x.
    pub pool: Option<&'a Pool>,
    pub options: &'a OptimizeOptions,
    pub limits: Limits,
    /// What new names start with.
    pub prefix: &'a str,
    /// The gates of all modules that are worked on.
    total_gates: usize,
    began: Instant,
}

/// Edits of a module, with their proof unless there are none.
#[derive(Clone, Default)]
pub(crate) struct Change {
    pub edits: Edits,
    pub proof: Option<ModuleProof>,
}

/// What became of one module.
#[derive(Default)]
pub(crate) struct Outcome {
    pub change: Change,
    pub stopped: Option<ErrorKind>,
    pub wrong_steps: usize,
    /// For a module of gates, its cost before and after.
    pub gate_costs: [Cost; 2],
    /// Whether the bound on delay was not reached.
    pub(super) is_too_slow: bool,
    /// Our own first mapping into LUTs, if the module had gates.
    pub(super) first_mapping: Option<Change>,
}

/// What became of a request.
pub(crate) struct Solution {
    /// By chosen module.
    pub outcomes: Vec<Outcome>,
    /// The whole design's, before and after.
    pub costs: [NetlistCost; 2],
    pub x_check: Option<XCheck>,
}

impl Job<'_> {
    /// `pace` with the extra work that a small design gets, which its modules share.
    pub fn paced(&self, pace: Pace) -> Pace {
        const MAX_BOOST: f64 = 12.0;
        let boost = (1.0 + pace.small_gates / self.total_gates.max(1) as f64).min(MAX_BOOST);
        Pace { work_per_gate: pace.work_per_gate * boost, ..pace }
    }

    pub fn report(&self, phase: &'static str, size: usize) {
        if let Some(observer) = &self.options.observer {
            observer(Progress { phase, size, seconds: self.began.elapsed().as_secs_f64() });
        }
    }

    /// `edits` with the proof that the module computes the same with them. `steps` lead up to them.
    pub fn prove(
        &self,
        edits: Edits,
        steps: impl Iterator<Item = Result<Edits>>,
    ) -> Result<Change> {
        if edits.is_empty() {
            return Ok(Change::default());
        }
        let Lifted { module, catalogue, .. } = *self.lifted;
        let steps = steps.map(|step| Ok(step?.applied_to(module)));
        let began = Instant::now();
        let proof = ModuleProof::new(module, &edits.applied_to(module), steps, catalogue.library)?;
        log::debug!(
            "proved module {} in {:.3} s",
            quoted(&module.name),
            began.elapsed().as_secs_f64()
        );
        Ok(Change { edits, proof: Some(proof) })
    }
}

impl Design<'_> {
    /// The LUTs or standard cells of a module that the optimiser can work on. One that is not mapped yet
    /// has none.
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
            (_, Some(_)) => self.plain_gates(place),
            _ if cells().any(is_unmapped) => 0,
            _ => cells().filter(|cell| family.lut(cell).is_some()).count(),
        }
    }

    /// Yosys's own gates and `$lut` cells in a module, or its covers of BLIF.
    pub fn plain_gates(&self, place: usize) -> usize {
        let module = &self.modules[place];
        let gates = module.instances.iter().filter(|cell| luts::is_generic_logic(cell));
        if module.is_black_box { 0 } else { gates.count() }
    }

    /// The cost of `top` and all under it as LUTs or cells, where `modules` are ours or edited ones.
    pub fn cost(&self, modules: &[Module], top: usize) -> Result<NetlistCost> {
        let flat = netlist::flattened(modules, top, '.')?;
        match self.library {
            Some(library) => cells::cost(self, &flat, library),
            None => luts::cost(&flat, Catalogue::of(&flat, None)),
        }
    }

    fn check(&self, request: Request) -> Result<()> {
        let cause = match self.library {
            _ if request.are_gates => return Ok(()),
            _ if self.options.max_depth != MaxDepth::Input => {
                "max-depth counts AND gates; max-delay bounds a netlist of LUTs or cells"
            }
            Some(_) if self.options.lut_inputs.is_some() => {
                "a netlist has either LUTs or the cells of a library"
            }
            None if self.options.objective == Objective::Power => {
                "LUTs are optimised for size alone, since we have no model of an FPGA's power"
            }
            _ => return Ok(()),
        };
        Err(Error::usage(cause))
    }

    pub fn optimize(&self, request: Request) -> Result<Solution> {
        self.check(request)?;
        let flat = &Flat::new(self, request.top)?;
        let library = self.library.filter(|_| !request.are_gates);
        let types =
            library.map(|library| cells::GateTypes::new(library, self.modules, self.options));
        let arrivals = match request.are_gates || library.is_some() {
            true => vec![Vec::new(); self.modules.len()],
            false => luts::port_arrivals(flat, self.options)?,
        };
        let lift = |&place: &usize| {
            let module = &self.modules[place];
            let surroundings = Surroundings {
                module,
                catalogue: Catalogue::of(module, self.library),
                is_top: place == request.top,
                is_sensitive: &request.protected.is_sensitive[place],
                is_marked: &request.protected.is_marked[place],
                arrivals: &arrivals[place],
            };
            match &types {
                _ if request.are_gates => gates::lift(surroundings),
                Some(types) => Lifted::new(surroundings, |instance| types.classify(instance)),
                None => luts::lift(surroundings, self.options),
            }
        };
        let lifted = &request.chosen.iter().map(lift).collect::<Result<Vec<_>>>()?;
        let bench = if self.options.allow_x { None } else { flat.bench()? };
        let modules = request.chosen.iter().zip(lifted);
        let nets = modules.flat_map(|(&place, lifted)| flat.read_nets(place, lifted)).collect();
        let attempt = |states: Option<&States>| {
            let attempt = Attempt { design: self, request, flat, lifted, states };
            match &types {
                _ if request.are_gates => attempt.optimize_gates(),
                Some(types) => cells::optimize(&attempt, types),
                None => luts::optimize(&attempt),
            }
        };
        let machine = |(outcomes, _): &(Vec<Outcome>, _)| {
            flat.machine_of(&self.edited(request.chosen, outcomes), request.top)
        };
        let found = without_new_x(bench.as_ref(), nets, self.limits, attempt, machine)?;
        let (mut outcomes, mut costs) = found.result;
        if found.is_spoilt {
            if self.is_too_slow(costs[0], costs[0]) {
                return Err(self.too_slow(request.top, [costs[0]; 2]));
            }
            outcomes.iter_mut().for_each(Outcome::drop_change);
            costs[1] = costs[0];
        }
        Ok(Solution { outcomes, costs, x_check: found.x_check })
    }

    /// All modules, with the changes of the `chosen` ones.
    pub(super) fn edited(&self, chosen: &[usize], outcomes: &[Outcome]) -> Vec<Module> {
        let mut modules = self.modules.to_vec();
        for (&at, outcome) in
            chosen.iter().zip(outcomes).filter(|module| module.1.change.proof.is_some())
        {
            modules[at] = outcome.change.edits.applied_to(&self.modules[at]);
        }
        modules
    }

    /// Whether a netlist of `cost` misses the bound on delay, given the cost of the input.
    pub(super) fn is_too_slow(&self, cost: NetlistCost, input: NetlistCost) -> bool {
        let delay = |cost: NetlistCost| {
            cost.delay.or(cost.levels.map(|levels| levels as f64)).unwrap_or(0.0)
        };
        delay(cost) > self.options.max_delay.of(delay(input)) + 1e-6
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

impl Outcome {
    /// Leaves the module as it was, or as it was first mapped.
    pub(super) fn drop_change(&mut self) {
        self.change = self.first_mapping.clone().unwrap_or_default();
        self.gate_costs[1] = self.gate_costs[0];
    }
}

impl Attempt<'_> {
    /// Has `work` do each of the chosen modules, in its share of the time.
    pub fn each_module(
        &self,
        mut work: impl FnMut(&Job) -> Result<Outcome>,
    ) -> Result<Vec<Outcome>> {
        // Proving, simulating and writing the result take time too.
        const FOR_EACH_CELL: Duration = Duration::from_micros(120);
        // A module is timed within the whole design, so with less time it would finish no round.
        const LEAST_FOR_EACH_CELL: Duration = Duration::from_micros(6);
        let Self { design, request, flat, .. } = *self;
        let Design { options, prefix, .. } = *design;
        let mut limits = design.limits.clone();
        limits.deadline =
            limits.deadline.map(|end| end - FOR_EACH_CELL * flat.module.instances.len() as u32);
        let began = Instant::now();
        let size = |lifted: &Lifted| lifted.cells.iter().flatten().count();
        let total_gates: usize = self.lifted.iter().map(size).sum();
        let mut left = total_gates;
        let one = |(&place, lifted): (&usize, &Lifted)| {
            // Gates have figures only once they are worked on, and plain LUTs may still have to be mapped.
            let may_be_skipped = !request.are_gates && options.lut_inputs.is_none();
            let stopped = limits.check().err().map(|error| error.kind());
            if may_be_skipped && (stopped.is_some() || size(lifted) == 0) {
                return Ok(Outcome { stopped, ..Outcome::default() });
            }
            let pool = self.states.and_then(|states| flat.pool(place, lifted, states));
            let least = LEAST_FOR_EACH_CELL * flat.module.instances.len() as u32;
            let least =
                limits.time_left().map_or(0.0, |time| least.div_duration_f64(time).min(1.0));
            let job = Job {
                place,
                lifted,
                has_loop: request.protected.has_loop[place],
                flat,
                pool: pool.as_ref(),
                options,
                limits: limits.with_time_share(least.max(size(lifted) as f64 / left.max(1) as f64)),
                prefix,
                total_gates,
                began,
            };
            left -= size(lifted);
            work(&job).or_else(|error| {
                if error.kind() != ErrorKind::Internal {
                    return Err(error);
                }
                log::warn!("module {} stays as it is: {error}", quoted(&lifted.module.name));
                Ok(Outcome { wrong_steps: 1, ..Outcome::default() })
            })
        };
        request.chosen.iter().zip(self.lifted).map(one).collect()
    }

    /// The costs are sums over all instances of the modules, and the depth is the deepest module's.
    fn optimize_gates(&self) -> Result<(Vec<Outcome>, [NetlistCost; 2])> {
        let outcomes = self.each_module(gates::optimize_module)?;
        let cost = |side: usize| {
            let costs = || {
                let counts = self.request.chosen.iter().map(|&at| self.flat.occurrences[at].len());
                counts.zip(outcomes.iter().map(move |outcome| outcome.gate_costs[side]))
            };
            NetlistCost {
                ands: Some(costs().map(|(count, cost)| count * cost.ands).sum()),
                depth: costs().map(|(_, cost)| cost.depth).max(),
                switched_load: Some(
                    costs().map(|(count, cost)| count as f64 * cost.switched_load).sum(),
                ),
                ..NetlistCost::default()
            }
        };
        let costs = [0, 1].map(cost);
        Ok((outcomes, costs))
    }
}
