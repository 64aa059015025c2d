//! The optimiser on standard cells. Modules are worked on one by one, each timed within the whole design.

mod bounds;
mod buffers;
mod gate_types;
mod limits;
mod moves;
mod parameters;
mod ports;
mod power;
mod price;
mod rounds;
mod trees;
mod whole_timing;
mod window_timing;

use bounds::Bounds;
pub(super) use gate_types::GateTypes;
use parameters::PARAMETERS;
use rounds::{Cells, Shared};
use trees::Trees;
use whole_timing::Frame;

use super::cost::NetlistCost;
use super::design::{Attempt, Design, Job, Outcome};
use super::mapped::Mapped;
use super::technology::{Logic, Technology};
use super::x_guard::Guard;
use crate::analysis::cells::{cell_powers, net_figures};
use crate::format::elaborate::elaborate;
use crate::library::{Catalogue, Library};
use crate::netlist::{Instance, Module};
use crate::reorder::Objective;
use crate::timing::TimedDesign;
use crate::{Error, ErrorKind, Result};

/// Whether the optimiser could replace `instance`.
pub(super) fn is_gate(library: &Library, instance: &Instance) -> bool {
    library
        .cell(&instance.kind)
        .is_some_and(|cell| !cell.is_sequential && !cell.variables.is_empty())
}

/// The figures of a flat module.
pub(super) fn cost(design: &Design, flat: &Module, library: &Library) -> Result<NetlistCost> {
    let options = design.options;
    let timed = TimedDesign::new(flat, library, &options.environment)?;
    let timing = timed.time(0.0);
    let elaborated = elaborate(flat, Catalogue::of(flat, Some(library)))?;
    let figures =
        net_figures(&elaborated, &(design.stimulus)(flat, &elaborated)?, options.threads)?;
    let powers = cell_powers(&timed, &timing, &figures, options.environment.frequency);
    let sum = |only_logic: bool, figure: &dyn Fn(usize) -> f64| {
        let cells = (0..timed.cells.len())
            .filter(|&at| !(only_logic && timed.cells[at].cell.is_sequential));
        Some(cells.map(figure).fold(0.0, |sum, term| sum + term))
    };
    let area = |at: usize| f64::from(timed.cells[at].cell.area);
    let power = |at: usize| powers[at].iter().sum();
    Ok(NetlistCost {
        cells: Some(timed.cells.len()),
        area: sum(false, &area),
        logic_area: sum(true, &area),
        delay: Some(timed.delay(&timing).into()),
        power: sum(false, &power),
        logic_power: sum(true, &power),
        ..NetlistCost::default()
    })
}

/// The outcome for each chosen module, and the design's cost before and after.
pub(super) fn optimize(
    attempt: &Attempt,
    types: &GateTypes,
) -> Result<(Vec<Outcome>, [NetlistCost; 2])> {
    let Attempt { design, request, flat, .. } = *attempt;
    let (library, options, top) = (types.library, design.options, request.top);
    let before = cost(design, &flat.module, library)?;
    if types.functions.is_empty() && !options.dont_use.is_empty() {
        return Err(Error::usage("the library has no combinational cell that may be used"));
    }
    let timed = TimedDesign::new(&flat.module, library, &options.environment)?;
    let bounds = &Bounds::new(&timed, options.max_delay);
    let shared = Shared { types, trees: &Trees::new(types), bounds, options };
    let is_power = options.objective == Objective::Power;
    let area = before.area.unwrap_or(0.0);
    let most_area = options.max_area.of(area);
    let mut room = most_area - area;
    let mut modules = design.modules.to_vec();
    let mut excess = i32::from(design.is_too_slow(before, before));
    let mut outcomes = attempt.each_module(|job| {
        let Job { place, lifted, .. } = *job;
        let count = flat.occurrences[place].len() as f64;
        let frame = Frame::new(types, lifted, &modules, [top, place], bounds, options)?;
        let samples = is_power.then(|| flat.running_samples(place, lifted));
        let growth = if is_power { (room / count).max(0.0) } else { 0.0 };
        let mut cells =
            Cells::new(shared, lifted, frame, job.paced(PARAMETERS.pace), samples, growth)?;
        cells.guard = job.pool.map(|pool| Guard::new(&lifted.start, pool, options.threads));
        let (mut outcome, best) = optimize_module(job, &mut cells, types)?;
        let own_excess = cells.rank(&best).0;
        // Merely dropping unused cells can make a path slower, since tables need not rise with the load.
        if own_excess > 0 && excess == 0 {
            outcome.drop_change();
            return Ok(outcome);
        }
        excess = own_excess;
        room -= count * (cells.area(&best) - cells.area(&lifted.start));
        modules[place] = outcome.change.edits.applied_to(&modules[place]);
        Ok(outcome)
    })?;
    let mut after = design.cost(&modules, top)?;
    // The search estimates power from samples, and this is a longer simulation.
    if is_power && after.power > before.power {
        outcomes.iter_mut().for_each(Outcome::drop_change);
        excess = i32::from(design.is_too_slow(before, before));
        after = before;
    }
    if excess > 0 {
        return Err(design.too_slow(top, [before, after]));
    } else if let Some(least) = after.area.filter(|&area| area > most_area * (1.0 + 1e-6)) {
        return Err(Error::new(
            ErrorKind::TooLarge,
            format!(
                "no netlist was found with an area of at most {most_area:.1}; the best takes {least:.1}"
            ),
        ));
    }
    Ok((outcomes, [before, after]))
}

fn optimize_module(job: &Job, cells: &mut Cells, types: &GateTypes) -> Result<(Outcome, Mapped)> {
    let lifted = job.lifted;
    let report = |logic: &Mapped| job.report("cells", logic.gates().len());
    let (mut steps, stopped) =
        super::rounds::run(cells, &lifted.start, job.options, &job.limits, report);
    let best = steps.best().clone();
    // A new cell takes the power pins of the cell that it descends from, or else of any.
    let any = lifted.cells.iter().position(Option::is_some);
    let model = |place: Option<usize>| {
        let place = place.filter(|&at| lifted.cells.get(at).is_some_and(Option::is_some));
        place.or(any).map(|at| &lifted.module.instances[at])
    };
    let edits = |logic: &Mapped| {
        let mut edits = lifted.edits(logic, job.prefix, |gate, nets| {
            let node = &logic.nodes[gate];
            let input = |fanin: usize| nets[node.fanins()[fanin] as usize];
            types.of(node).instance(nets[gate], input, model(Some(node.source as usize)))
        });
        cells.drivers.add_ties(&mut edits, job.prefix, model(None));
        edits
    };
    let change = job.prove(edits(&best), steps.way_to_best().iter().map(edits).map(Ok))?;
    Ok((Outcome { change, stopped, wrong_steps: steps.wrong_steps, ..Outcome::default() }, best))
}
