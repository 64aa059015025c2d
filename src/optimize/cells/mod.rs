//! The optimiser on standard cells. Modules are worked on one by one, each timed within the whole design.

mod bounds;
mod buffers;
mod gate_types;
mod limits;
mod moves;
mod parameters;
mod power;
mod price;
mod rounds;
mod trees;
mod whole_timing;
mod window_timing;

use bounds::Bounds;
use gate_types::GateTypes;
use parameters::PARAMETERS;
use rounds::{Cells, Shared};
use trees::Trees;
use whole_timing::Frame;

use super::cost::NetlistCost;
use super::design::{Design, Job, Outcome};
use super::mapped::{Lifted, Mapped};
use super::technology::{Logic, Technology};
use super::workload::Samples;
use crate::activity::Stimulus;
use crate::analysis::cells::{cell_powers, net_figures};
use crate::format::elaborate::{Elaborated, elaborate};
use crate::library::{Catalogue, Library};
use crate::netlist::{self, Instance, Module, Occurrence};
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

/// The design as it runs, for power.
struct Running {
    design: Elaborated,
    stimulus: Stimulus,
    occurrences: Vec<Occurrence>,
}

impl Running {
    /// Of the variables of `lifted`, from its first few instances in turn.
    fn samples(&self, place: usize, lifted: &Lifted) -> Samples {
        const MAX_INSTANCES: usize = 8;
        let own: Vec<_> =
            self.occurrences.iter().filter(|occurrence| occurrence.0 == place).collect();
        let chosen = own.iter().step_by(own.len().div_ceil(MAX_INSTANCES));
        let nets = chosen
            .flat_map(|occurrence| lifted.variables.iter().map(|&net| occurrence.1[net as usize]));
        let signals: Vec<_> = nets.map(|net| self.design.signals[net as usize]).collect();
        let mut samples = Samples::of_running(&self.design.circuit, &signals, &self.stimulus);
        let count = lifted.variables.len();
        for (at, block) in samples.blocks.iter_mut().enumerate().filter(|_| count > 0) {
            *block = block[at / 2 % (signals.len() / count) * count..][..count].to_vec();
        }
        samples
    }
}

/// The outcome for each of the `chosen` modules under `top`, and the design's cost before and after.
pub(super) fn optimize(
    design: &Design,
    library: &Library,
    top: usize,
    chosen: &[usize],
) -> Result<(Vec<Outcome>, [NetlistCost; 2])> {
    let options = design.options;
    let (flat, occurrences) = netlist::flattened_with_occurrences(design.modules, top, '.')?;
    let before = cost(design, &flat, library)?;
    let types = &GateTypes::new(library, &options.dont_use);
    if types.functions.is_empty() {
        return Err(Error::usage("the library has no combinational cell that may be used"));
    }
    let bounds =
        &Bounds::new(&TimedDesign::new(&flat, library, &options.environment)?, options.max_delay);
    let shared = Shared { types, trees: &Trees::new(types), bounds, options };
    let count =
        |place: usize| occurrences.iter().filter(|occurrence| occurrence.0 == place).count() as f64;
    let running = (options.objective == Objective::Power).then(|| -> Result<_> {
        let elaborated = elaborate(&flat, Catalogue::of(&flat, Some(library)))?;
        Ok(Running {
            stimulus: (design.stimulus)(&flat, &elaborated)?,
            design: elaborated,
            occurrences: occurrences.clone(),
        })
    });
    let running = running.transpose()?;
    let area = before.area.unwrap_or(0.0);
    let most_area = options.max_area.of(area);
    let mut room = most_area - area;
    let mut modules = design.modules.to_vec();
    let mut excess = 0;
    let mut outcomes = design.each_module(top, chosen, |job, place| {
        let lifted = Lifted::new(job.surroundings, |instance| types.classify(instance))?;
        let frame = Frame::new(types, &lifted, &modules, [top, place], bounds, options)?;
        let samples = running.as_ref().map(|running| running.samples(place, &lifted));
        let growth = if running.is_some() { (room / count(place)).max(0.0) } else { 0.0 };
        let mut cells =
            Cells::new(shared, &lifted, frame, job.paced(PARAMETERS.pace), samples, growth)?;
        let (outcome, best) = optimize_module(job, &lifted, &mut cells, types)?;
        excess = cells.rank(&best).0;
        room -= count(place) * (cells.area(&best) - cells.area(&lifted.start));
        modules[place] = outcome.edits.applied_to(&modules[place]);
        Ok(outcome)
    })?;
    let mut after = cost(design, &*netlist::flattened(&modules, top, '.')?, library)?;
    // The search estimates power from samples, and this is a longer simulation.
    if running.is_some() && after.power > before.power {
        outcomes.iter_mut().for_each(|outcome| outcome.edits = Default::default());
        excess = i32::from(before.delay.is_some_and(|delay| delay > options.max_delay.of(delay)));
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

fn optimize_module(
    job: &Job,
    lifted: &Lifted,
    cells: &mut Cells,
    types: &GateTypes,
) -> Result<(Outcome, Mapped)> {
    let report = |logic: &Mapped| job.report("cells", logic.gates().len());
    let (mut steps, stopped) =
        super::rounds::run(cells, &lifted.start, job.options, &job.search_limits(), report);
    let best = steps.best().clone();
    let edits = lifted.edits(&best, job.prefix, |gate, nets| {
        let node = &best.nodes[gate];
        let source = lifted
            .cells
            .get(node.source as usize)
            .filter(|cell| cell.is_some())
            .map(|_| node.source as usize);
        let source = source
            .or_else(|| lifted.cells.iter().position(Option::is_some))
            .map(|at| &lifted.module.instances[at]);
        types.of(node).instance(nets[gate], |fanin| nets[node.fanins()[fanin] as usize], source)
    })?;
    Ok((Outcome { edits, stopped, wrong_steps: steps.wrong_steps, ..Outcome::default() }, best))
}
