//! The default method: many starts, improved by iterated sifting and by parts of each other.

mod blocks;
mod graft;
mod kicks;
mod merge;
mod patience;
mod population;
mod source;
mod starts;
mod team;
mod walker;

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Objective, Options, Reporter, exact};
use crate::circuit::{Circuit, ConeWalker, Signal};
use crate::diagram::Part;
use crate::sifting;
use crate::sifting::Budget;
use crate::sifting::{Kernel, Workspace};
use crate::{Diagram, Limits, parallel};
use population::Population;
use source::Source;

/// Parts with at most this many variables are solved exactly without any search.
const ALWAYS_EXACT: usize = 7;

/// An independent part of the diagram, in the best order so far.
struct Task {
    part: Part,
    kernel: Kernel,
    is_proven: bool,
}

pub(super) fn search(
    start: &Diagram,
    (circuit, signals): (&Circuit, &[Signal]),
    options: &Options,
    limits: &Limits,
    reporter: &Reporter,
) -> Diagram {
    let threads = parallel::thread_count(options.threads);
    let new_task = |part: Part| {
        let inputs = options.probabilities.of(&part.variables);
        Task {
            kernel: Kernel::new(&part.diagram, options.objective, &inputs),
            part,
            is_proven: false,
        }
    };
    let mut tasks: Vec<_> = start.independent_parts().into_iter().map(new_task).collect();
    let total = AtomicUsize::new(start.size());
    let record = |phase, old: usize, new: usize| {
        let before = total.fetch_add(new.wrapping_sub(old), Ordering::Relaxed);
        reporter.report(phase, before + new - old);
    };
    parallel::for_each(&mut tasks, threads, |task| {
        let mut space = Workspace::default();
        let budget = Budget::unbounded(limits);
        sifting::converge(&mut task.kernel, &mut space, threads, budget);
        let levels = task.kernel.level_count();
        let has_one_node_a_level =
            options.objective == Objective::Size && task.kernel.size() == levels + 1;
        task.is_proven = has_one_node_a_level
            || levels < 2
            || (levels <= ALWAYS_EXACT && exact::optimise(&mut task.kernel, &mut space, budget));
        record("sifting", task.part.diagram.size(), task.kernel.size());
    });

    let unproven = tasks.iter().filter(|task| !task.is_proven).map(|task| &task.kernel);
    let mut shares = patience::shares(&Vec::from_iter(unproven)).into_iter();
    let mut walker = ConeWalker::new(circuit);
    let mut parts = Vec::new();
    let mut open = Vec::new();
    for (index, Task { mut part, kernel, is_proven }) in tasks.into_iter().enumerate() {
        if is_proven || limits.check().is_err() {
            part.diagram = kernel.to_diagram();
        } else {
            let roots: Vec<_> = part.roots.iter().map(|&root| signals[root]).collect();
            let source = Source::new(walker.extract(&roots), &part.variables);
            let seed = options.seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) ^ index as u64;
            let share = shares.next().unwrap_or(1);
            open.push((
                index,
                Population::new(kernel, source, share, seed, options.entropy_starts),
            ));
        }
        parts.push(part);
    }
    open.sort_by_key(|(_, population)| population.is_large());
    let small_count = open.partition_point(|(_, population)| !population.is_large());
    let (small, large) = open.split_at_mut(small_count);
    let until_deadline = options.effort.is_none() && limits.deadline.is_some();
    let first = u64::from(options.effort.unwrap_or(Options::DEFAULT_EFFORT));
    // Each part gets a little before any gets more, and all get the default before the rest of the time.
    let further =
        std::iter::successors(Some(first), |effort| effort.checked_add(effort / 2)).skip(1);
    for effort in [first.min(3), first].into_iter().chain(further.take_while(|_| until_deadline)) {
        let run = |(_, population): &mut (usize, Population), threads| {
            while !population.has_had(effort) && limits.check().is_ok() {
                let size = population.best.size();
                record(population.advance(threads, limits), size, population.best.size());
            }
        };
        parallel::for_each(small, threads, |part| run(part, 1));
        large.iter_mut().for_each(|part| run(part, threads));
        if limits.check().is_err()
            || small.iter().chain(&*large).all(|(_, population)| population.is_proven)
        {
            break;
        }
    }
    open.into_iter()
        .for_each(|(index, population)| parts[index].diagram = population.best.to_diagram());
    start.stacked(&parts)
}
