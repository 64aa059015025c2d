//! The optimiser on LUTs: those of an FPGA family, or plain ones of K inputs.

mod first_mapping;
mod instances;
mod moves;
mod packing;
mod parameters;
mod price;

use fastrand::Rng;
pub(super) use instances::{generic_cell, is_generic_logic};
use parameters::PARAMETERS;
use price::Partner;

use super::NetlistCost;
use super::design::{Attempt, Job, Outcome};
use super::flat::Flat;
use super::mapped::{Delays, Lifted, Mapped, Node, Schedule, Surroundings, Windows};
use super::rounds::{self, Pace, Round};
use super::statistics::Statistics;
use super::technology::{Logic, Rank, Technology};
use super::x_guard::Guard;
use super::{MaxDelay, OptimizeOptions};
use crate::Result;
use crate::library::{Catalogue, Family, GENERIC};
use crate::netlist::{Instance, Module};
use crate::timing::Time;

struct Luts<'a> {
    lifted: &'a Lifted<'a>,
    options: &'a OptimizeOptions,
    pace: Pace,
    width: usize,
    mux_levels: u16,
    delays: Delays,
    /// By root.
    required: Vec<Time>,
    partners: Vec<Partner>,
    cell_share: f32,
    /// The LUTs and logic cells of the start, which no result may pass.
    most: [i64; 2],
    guard: Option<Guard<'a>>,
}

/// Whether the cell takes a LUT. A cover of BLIF that is a buffer or a constant does not.
pub(super) fn is_lut(family: &Family, cell: &Instance) -> bool {
    let is_free = || {
        cell.nets("A").is_empty()
            || (cell.nets("A").len() == 1 && cell.parameters.0 == [("CUBES".into(), "1,".into())])
    };
    family.lut(cell).is_some() || (is_generic_logic(cell) && !is_free())
}

/// A flat module with no cell that may change, to be timed.
fn as_paths<'a>(module: &'a Module, catalogue: Catalogue<'a>) -> Result<Lifted<'a>> {
    let whole = Surroundings {
        module,
        catalogue,
        is_top: true,
        is_sensitive: &[],
        is_marked: &[],
        arrivals: &[],
    };
    Lifted::new(whole, |_| None)
}

/// By module and net, when it arrives in the whole design. With these at its ports, a module that delivers
/// no output later than before makes no path of the design slower. Other bounds are shares of a module's
/// own delays, and get none.
pub(super) fn port_arrivals(flat: &Flat, options: &OptimizeOptions) -> Result<Vec<Vec<i32>>> {
    let mut all = vec![Vec::new(); flat.occurrences.len()];
    if options.max_delay != MaxDelay::Input || flat.occurrences.iter().flatten().count() == 1 {
        return Ok(all);
    }
    let whole = as_paths(&flat.module, flat.catalogue)?;
    let times = whole.paths.arrivals(&whole.start, &Delays::default())?.1;
    for (arrivals, occurrences) in all.iter_mut().zip(&flat.occurrences) {
        for nets in occurrences {
            arrivals.resize(nets.len(), 0);
            for (arrival, variable) in
                arrivals.iter_mut().zip(nets.iter().map(|&net| whole.variable_of(net)))
            {
                let time = variable.map_or(0, |at| times[Mapped::FIRST_VARIABLE + at].latest());
                *arrival = time.max(*arrival);
            }
        }
    }
    Ok(all)
}

/// The figures of a flat module.
pub(super) fn cost(module: &Module, catalogue: Catalogue) -> Result<NetlistCost> {
    let family = catalogue.family;
    let lifted = as_paths(module, catalogue)?;
    let delay = f64::from(lifted.paths.delay(&lifted.start, &Delays::default())?) / 1e3;
    let is_generic = family.luts.is_empty();
    Ok(NetlistCost {
        luts: Some(module.instances.iter().filter(|cell| is_lut(family, cell)).count()),
        logic_cells: family.has_logic_cells.then(|| packing::packing(module).logic_cells),
        levels: is_generic.then_some(delay as usize),
        delay: (!is_generic).then_some(delay),
        ..NetlistCost::default()
    })
}

fn family(catalogue: Catalogue, options: &OptimizeOptions) -> &'static Family {
    if options.lut_inputs.is_some() { &GENERIC } else { catalogue.family }
}

pub(super) fn lift<'a>(
    surroundings: Surroundings<'a>,
    options: &OptimizeOptions,
) -> Result<Lifted<'a>> {
    let Surroundings { module, catalogue, .. } = surroundings;
    let family = family(catalogue, options);
    let carries =
        if family.has_logic_cells { packing::Carries::of(module) } else { Default::default() };
    let mut lifted = Lifted::new(surroundings, |instance| match options.lut_inputs {
        Some(width) => generic_cell(catalogue, instance, width),
        None => instances::family_cell(family, &carries, instance),
    })?;
    for net in carries.inner_outputs(module) {
        if let Some(variable) = lifted.variable_of(net) {
            lifted.start.nodes[Mapped::FIRST_VARIABLE + variable].is_private = true;
        }
    }
    if options.max_delay == MaxDelay::Unbounded {
        lifted.paths = std::mem::take(&mut lifted.paths).without_delays();
    }
    Ok(lifted)
}

/// The outcome for each chosen module, and the design's cost before and after.
pub(super) fn optimize(attempt: &Attempt) -> Result<(Vec<Outcome>, [NetlistCost; 2])> {
    let Attempt { design, request, .. } = *attempt;
    let cost =
        |outcomes: &[Outcome]| design.cost(&design.edited(request.chosen, outcomes), request.top);
    let mut outcomes = attempt.each_module(optimize_module)?;
    let mut after = cost(&outcomes)?;
    let mut changes: Vec<_> =
        outcomes.iter_mut().map(|outcome| std::mem::take(&mut outcome.change)).collect();
    outcomes.iter_mut().for_each(Outcome::drop_change);
    let before = cost(&outcomes)?;
    let is_late = design.is_too_slow(after, before);
    if design.is_too_slow(before, before)
        && (is_late || outcomes.iter().any(|outcome| outcome.is_too_slow))
    {
        return Err(design.too_slow(request.top, [before, after]));
    }
    // The search estimates logic cells, and these are counted.
    if after.luts > before.luts || after.logic_cells > before.logic_cells {
        return match design.is_too_slow(before, before) {
            true => Err(design.too_slow(request.top, [before; 2])),
            false => Ok((outcomes, [before; 2])),
        };
    }
    // A module with several instances sees only the latest arrival at each port, and can slow down a path
    // through one of them. Then each change is kept only if the whole design is still in time.
    after = if is_late { before } else { after };
    for (at, change) in changes.iter_mut().enumerate() {
        std::mem::swap(&mut outcomes[at].change, change);
        match is_late.then(|| cost(&outcomes)).transpose()? {
            Some(cost)
                if design.is_too_slow(cost, before) || cost.logic_cells > after.logic_cells =>
            {
                outcomes[at].drop_change();
            }
            cost => after = cost.unwrap_or(after),
        }
    }
    Ok((outcomes, [before, after]))
}

fn optimize_module(job: &Job) -> Result<Outcome> {
    let (lifted, module) = (job.lifted, job.lifted.module);
    let family = family(lifted.catalogue, job.options);
    let all_delays = Delays((0..=family.muxes.len()).map(|level| family.delays(level)).collect());
    let is_bounded = job.options.max_delay != MaxDelay::Unbounded;
    let delays = if is_bounded { all_delays.clone() } else { Delays::default() };
    let width = job.options.lut_inputs.unwrap_or_else(|| width_in_use(family, module));
    let mut outcome = Outcome::default();
    let edits = |logic: &Mapped| {
        let arrivals = lifted.paths.arrivals(logic, &all_delays)?.1;
        Ok(lifted.edits(logic, job.prefix, |gate, nets| {
            instances::instance(family, &logic.nodes[gate], nets[gate], nets, &arrivals)
        }))
    };
    let mut start = lifted.start.clone();
    let mut way = Vec::new();
    if job.options.lut_inputs.is_some() && first_mapping::is_needed(&start, width) {
        (way, start) = first_mapping::mapped(&start, width, job, &mut outcome)?;
        outcome.first_mapping = Some(job.prove(edits(&start)?, way.iter().map(edits))?);
        way.push(start.clone());
    }
    let mut partners = vec![Partner::None; lifted.roots.len()];
    if family.has_logic_cells {
        let flip_flops = packing::flip_flop_inputs(module).filter_map(|net| lifted.root_of(net));
        flip_flops
            .filter(|&root| lifted.root_loads[root] == 1)
            .for_each(|root| partners[root] = Partner::FlipFlop);
        let carries = packing::packing(module)
            .beside_carries
            .into_iter()
            .filter_map(|net| lifted.root_of(net));
        carries.for_each(|root| partners[root] = Partner::Carry);
    }
    let mut luts = Luts {
        lifted,
        options: job.options,
        pace: job.paced(PARAMETERS.pace),
        width,
        // A netlist without dedicated multiplexers was likely made with a flag that forbids them.
        mux_levels: start
            .nodes
            .iter()
            .filter(|node| node.is_mux())
            .map(|node| node.kind)
            .max()
            .unwrap_or(0),
        required: lifted.paths.required(&start, &delays, job.options.max_delay)?,
        delays,
        partners,
        cell_share: if family.has_logic_cells { PARAMETERS.logic_cell_share } else { 0.0 },
        most: [0; 2],
        guard: job.pool.map(|pool| Guard::new(&start, pool, job.options.threads)),
    };
    luts.most = luts.counts(&start);
    let report = |logic: &Mapped| {
        job.report("LUTs", logic.nodes.iter().filter(|node| node.kind == Node::LUT).count())
    };
    let (mut steps, stopped) = rounds::run(&mut luts, &start, job.options, &job.limits, report);
    let best = &steps.best().clone();
    outcome.is_too_slow = luts.rank(best).0 > 0;
    outcome.change = job.prove(edits(best)?, way.iter().chain(steps.way_to_best()).map(edits))?;
    outcome.stopped = stopped;
    outcome.wrong_steps += steps.wrong_steps;
    Ok(outcome)
}

/// Older Xilinx families have LUTs of four inputs, under the same names.
fn width_in_use(family: &Family, module: &Module) -> usize {
    let widths = module.instances.iter().map(|cell| match &*cell.kind {
        "CARRY4" | "CARRY8" => 6,
        _ => family.lut(cell).map_or(0, |lut| lut.inputs.len()),
    });
    let widest = family.luts.last().map_or(0, |lut| lut.inputs.len());
    if widths.max() > Some(4) { widest } else { widest.min(4) }
}

impl Luts<'_> {
    /// The LUTs, and the logic cells but for a constant.
    fn counts(&self, logic: &Mapped) -> [i64; 2] {
        let mut loads = logic.loads();
        logic.roots.iter().for_each(|&root| loads[root as usize] += 1);
        let luts = || logic.nodes.iter().filter(|node| node.kind == Node::LUT);
        let with_carry = luts().filter(|lut| lut.pinned == price::CARRY_PINS).count();
        let partners = self.partners_by_node(logic);
        let is_taken = |&gate: &usize| partners[gate].takes(&logic.nodes[gate], loads[gate]);
        let with_partner = logic.gates().filter(is_taken).count();
        let count = luts().count() as i64;
        [count, count - (with_carry + with_partner) as i64]
    }

    fn partners_by_node(&self, logic: &Mapped) -> Vec<Partner> {
        let mut partners = vec![Partner::None; logic.nodes.len()];
        for (&root, &partner) in logic.roots.iter().zip(&self.partners) {
            partners[root as usize] = partners[root as usize].max(partner);
        }
        partners
    }
}

impl Technology for Luts<'_> {
    type Logic = Mapped;

    fn pace(&self) -> &Pace {
        &self.pace
    }

    fn temperatures(&self, _: f64) -> [f64; 2] {
        PARAMETERS.temperatures
    }

    fn round(
        &mut self,
        logic: &Mapped,
        round: &Round,
        rng: &mut Rng,
        statistics: &mut Statistics,
    ) -> Result<Mapped> {
        // Slack is of use only in whole LUTs, so it mostly goes to one side.
        let lateness = (2.0 * rng.f64() - 0.5).clamp(0.0, 1.0);
        let schedule =
            Schedule::new(logic, &self.lifted.paths, &self.delays, &self.required, lateness)?;
        let partners = self.partners_by_node(logic);
        let Self { lifted, options, width, mux_levels, cell_share, .. } = *self;
        let windows = Windows {
            logic,
            lifted,
            schedule: &schedule,
            delays: &self.delays,
            round,
            options,
            parameters: PARAMETERS.search,
        };
        let next = windows.anneal(
            |window, network| moves::LutMoves {
                width,
                mux_levels,
                prices: price::Prices::new(window, network, &partners, cell_share),
            },
            self.guard.as_mut(),
            rng,
            statistics,
        )?;
        // This fails on a loop through a carry, which the checker cannot see.
        lifted.paths.arrivals(&next, &self.delays).map(|_| next)
    }

    fn rank(&self, logic: &Mapped) -> Rank {
        let [luts, cells] = self.counts(logic).map(|count| count as f64);
        let excess = self.lifted.paths.excess(logic, &self.delays, &self.required);
        (excess.unwrap_or(i32::MAX), luts + f64::from(self.cell_share) * (cells - luts))
    }

    fn allows(&self, logic: &Mapped, _: Rank, _: Rank) -> bool {
        self.counts(logic).iter().zip(self.most).all(|(&count, most)| count <= most)
    }
}
