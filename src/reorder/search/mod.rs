//! The default method: many starts, improved by iterated sifting and by parts of each other.

mod blocks;
mod effort;
mod episodes;
mod graft;
mod kicks;
mod merge;
mod source;
mod starts;
mod team;
mod walker;

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Gates, Objective, Options, Reporter, exact};
use crate::circuit::ConeWalker;
use crate::diagram::Part;
use crate::sifting;
use crate::sifting::Budget;
use crate::sifting::{Kernel, Workspace};
use crate::{Diagram, Limits, parallel};
use episodes::Episodes;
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
    gates: Gates,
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
        // The other parts are soon done beside one that has most of the nodes.
        let own_threads = if 2 * task.kernel.size() > start.size() { threads } else { 1 };
        sifting::converge(&mut task.kernel, &mut space, own_threads, budget);
        let levels = task.kernel.level_count();
        let has_one_node_a_level =
            options.objective == Objective::Size && task.kernel.size() == levels + 1;
        task.is_proven = has_one_node_a_level
            || levels < 2
            || (levels <= ALWAYS_EXACT && exact::optimise(&mut task.kernel, &mut space, budget));
        record("sifting", task.part.diagram.size(), task.kernel.size());
    });

    let unproven = tasks.iter().filter(|task| !task.is_proven).map(|task| &task.kernel);
    let mut units = effort::units(&Vec::from_iter(unproven)).into_iter();
    let mut gates = gates.map(|(circuit, signals)| (ConeWalker::new(circuit), signals));
    let mut parts = Vec::new();
    let mut open = Vec::new();
    for (index, Task { mut part, kernel, is_proven }) in tasks.into_iter().enumerate() {
        if is_proven || limits.check().is_err() {
            part.diagram = kernel.to_diagram();
        } else {
            let source = match &mut gates {
                Some((walker, signals)) => {
                    let roots: Vec<_> = part.roots.iter().map(|&root| signals[root]).collect();
                    Source::new(walker.extract(&roots), &part.variables)
                }
                None => Source::of_diagram(&kernel.to_diagram()),
            };
            let seed = options.seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) ^ index as u64;
            let unit = units.next().unwrap_or(1);
            open.push((index, Episodes::new(kernel, source, unit, seed, options.entropy_starts)));
        }
        parts.push(part);
    }
    open.sort_by_key(|(_, episodes)| episodes.is_large());
    let small_count = open.partition_point(|(_, episodes)| !episodes.is_large());
    let (small, large) = open.split_at_mut(small_count);
    let until_deadline = options.effort.is_none() && limits.deadline.is_some();
    let first = u64::from(options.effort.unwrap_or(Options::DEFAULT_EFFORT));
    // Each part gets a little before any gets more, and all get the default before the rest of the time.
    let further =
        std::iter::successors(Some(first), |effort| effort.checked_add(effort / 2)).skip(1);
    for effort in [first.min(3), first].into_iter().chain(further.take_while(|_| until_deadline)) {
        let run = |(_, episodes): &mut (usize, Episodes), threads| {
            while !episodes.has_had(effort) && limits.check().is_ok() {
                let size = episodes.best.size();
                record(episodes.advance(threads, limits), size, episodes.best.size());
            }
        };
        parallel::for_each(small, threads, |part| run(part, 1));
        large.iter_mut().for_each(|part| run(part, threads));
        if limits.check().is_err()
            || small.iter().chain(&*large).all(|(_, episodes)| episodes.is_proven)
        {
            break;
        }
    }
    open.into_iter()
        .for_each(|(index, episodes)| parts[index].diagram = episodes.best.to_diagram());
    start.stacked(&parts)
}
