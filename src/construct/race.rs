//! Builds from many orders side by side, of which those that get furthest go on.
//!
//! Each has its own count of work, and they meet only between rounds, so the winner does not depend
//! on the threads.

use std::sync::Arc;

use fastrand::Rng;

use super::hypergraph::{Hypergraph, Ties, cutting_work};
use super::schedule::{Schedule, has_wide_gate, paired};
use super::stages::small_or_raced;
use super::structural::{sliced_orders, structural_orders};
use super::{Aim, Builder, Network, Reordering, clusters};
use crate::{Diagram, ErrorKind, Limits, Result, parallel};

/// The work that each build gets in the first round. It grows by half from one to the next.
const FIRST_WORK: u64 = 1_000_000;
/// Past this, no more builds set out, and the field shrinks.
const LATE_WORK: u64 = 60_000_000;
/// Up to this, a race is short.
const BRIEF_WORK: u64 = 10_000_000;
/// A winner of this size is worth some more work to see whether another is far smaller.
const LARGE: usize = 150_000;

/// Beside a whole build of so many, the first rounds cost little.
const MANY_GATES: usize = 5000;
pub(super) const FEW_ROOTS: usize = 8;

struct Runner {
    builder: Builder,
    /// Whether it has finished.
    state: Result<bool>,
}

pub(super) struct Terms<'a> {
    pub aim: Aim,
    pub limits: &'a Limits,
    /// Asked once the race is getting long: whether the result can be had another way.
    pub is_needless: &'a dyn Fn() -> bool,
}

pub(super) fn run(network: &Network, terms: &Terms) -> Result<Diagram> {
    let Terms { aim, limits, is_needless } = *terms;
    let threads = parallel::thread_count(limits.threads);
    // With many roots, the gates that are done tell early who will win.
    let is_plain = network.roots.len() > FEW_ROOTS;
    let mut field = Field::new(network, limits, if is_plain { 4 * BRIEF_WORK } else { 0 });
    let mut runners = field.first();
    let mut work = FIRST_WORK.max(50 * network.len() as u64);
    if is_plain {
        runners = field.leaders(runners, threads);
        work *= 4;
    }
    // The smallest result, and the work up to which a smaller one is waited for.
    let mut best: Option<(Diagram, u64)> = None;
    let mut may_cluster = is_plain && aim == Aim::Small;
    loop {
        runners.extend(field.more(work, threads));
        parallel::for_each(&mut runners, threads, |runner| {
            runner.state = runner.builder.run(
                if aim == Aim::Any { Reordering::Sparingly } else { Reordering::OnGrowth },
                limits,
                work,
            );
        });
        log::debug!("race: {} builds after {work} units of work each", runners.len());
        let mut failure = limits.node_error();
        let is_first = best.is_none();
        for runner in runners.extract_if(.., |runner| !matches!(runner.state, Ok(false))) {
            match runner.state {
                Ok(_) => {
                    let end = best.as_ref().map_or((2 * work).min(3 * LATE_WORK), |best| best.1);
                    let finishers = best.into_iter().chain([(runner.builder.diagram(), end)]);
                    best = finishers.min_by_key(|best| best.0.size());
                }
                Err(error) if error.kind() == ErrorKind::NodeLimit => {}
                Err(error) => failure = error,
            }
        }
        let is_over = runners.is_empty()
            || failure.kind() != ErrorKind::NodeLimit
            || (best.is_none() && work > BRIEF_WORK && is_needless());
        let is_enough = |(diagram, end): &mut (Diagram, u64)| {
            aim != Aim::Small || diagram.size() < LARGE || work >= *end
        };
        match best.take_if(|best| is_over || is_enough(best)) {
            Some((diagram, _)) => return Ok(diagram),
            None if is_over => return Err(failure),
            None => {}
        }
        runners.sort_by(|a, b| a.builder.outlook().total_cmp(&b.builder.outlook()));
        let undecided = if is_plain { BRIEF_WORK } else { LATE_WORK };
        runners.truncate(if work < undecided { 4 } else { 2 });
        if may_cluster && best.is_none() && work > BRIEF_WORK {
            may_cluster = false;
            match field.by_clusters(terms) {
                Ok(Some(diagram)) => return Ok(diagram),
                Err(error) if error.kind() != ErrorKind::NodeLimit => return Err(error),
                _ => {}
            }
        }
        if let Some((winner, _)) = best.as_ref().filter(|_| is_first) {
            // Sifting cannot turn a data path upside down.
            runners.push(field.runner(&Vec::from_iter(winner.order().iter().rev().copied())));
        }
        work = work.saturating_add(work / 2);
    }
}

/// Where the runners come from.
struct Field<'a> {
    network: &'a Network,
    limits: &'a Limits,
    is_wide: bool,
    entered: usize,
    /// The work of the round in which the next runners set out.
    next_entry: u64,
    rng: Rng,
}

impl<'a> Field<'a> {
    fn new(network: &'a Network, limits: &'a Limits, first_entry: u64) -> Self {
        Self {
            network,
            limits,
            is_wide: has_wide_gate(network),
            entered: 0,
            next_entry: cutting_work(network).max(first_entry),
            rng: Rng::with_seed(1),
        }
    }

    fn runner(&mut self, order: &[usize]) -> Runner {
        self.entered += 1;
        let schedule = if self.is_wide && self.entered.is_multiple_of(3) {
            Schedule::Upward
        } else {
            Schedule::Tree
        };
        let builder = Builder::new(Arc::new(paired(self.network, order, schedule)), order);
        Runner { builder, state: Ok(false) }
    }

    /// The diagram in an order merged from those of its clusters of roots, if it has such clusters
    /// and they agree well enough on the variables that they share.
    fn by_clusters(&mut self, terms: &Terms) -> Result<Option<Diagram>> {
        let Some(clusters) = clusters::of(self.network, self.limits)? else { return Ok(None) };
        let (order, nodes) =
            clusters::order(self.network, &clusters, |cones| small_or_raced(cones, terms))?;
        let mut builder = self.runner(&order).builder;
        // Inner nets need room too, but a merge that needs this much has failed.
        let limits = self.limits.with_max_nodes(self.limits.max_nodes.min(4 * nodes));
        builder.run(Reordering::Never, &limits, u64::MAX)?;
        Ok(Some(builder.diagram()).filter(|merged| merged.size() <= nodes + nodes / 4))
    }

    /// From the orders that cost next to nothing.
    fn first(&mut self) -> Vec<Runner> {
        let mut orders = structural_orders(self.network, None);
        let pulled = Hypergraph::of(self.network, Ties::Gates).force(&orders[orders.len() - 1]);
        orders.extend(sliced_orders(self.network));
        orders.extend([(0..self.network.variables).collect(), pulled]);
        orders.iter().map(|order| self.runner(order)).collect()
    }

    /// Those of `runners` that get furthest with few nodes.
    fn leaders(&self, mut runners: Vec<Runner>, threads: usize) -> Vec<Runner> {
        // One that stops goes on from there.
        parallel::for_each(&mut runners, threads, |runner| {
            drop(runner.builder.run_briefly(self.limits))
        });
        runners.sort_by(|a, b| b.builder.progress().total_cmp(&a.builder.progress()));
        runners.truncate(if self.network.len() > MANY_GATES { 4 } else { 2 });
        runners
    }

    /// From new orders by minimum cuts, each both ways up, if a round of `work` is due for them.
    fn more(&mut self, work: u64, threads: usize) -> Vec<Runner> {
        if !(self.next_entry..LATE_WORK).contains(&work) {
            return Vec::new();
        }
        // Orders differ a hundredfold, so many are worth a short run. Later ones have far to catch up.
        self.next_entry = if work < BRIEF_WORK { work } else { 2 * work };
        let mut cuts = [Ties::Signals, Ties::Gates].map(|ties| (ties, self.rng.fork(), Vec::new()));
        parallel::for_each(&mut cuts, threads, |(ties, rng, order)| {
            *order = Hypergraph::of(self.network, *ties).mince(rng, self.limits);
        });
        let orders = cuts
            .into_iter()
            .flat_map(|(_, _, order)| [order.iter().rev().copied().collect(), order]);
        orders.map(|order| self.runner(&order)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_that_share_one_enable_are_built_as_clusters_with_their_words_interleaved() {
        const BITS: usize = 14;
        let mut network = Network::new(1 + 6 * BITS);
        for first in [1, 1 + 2 * BITS, 1 + 4 * BITS] {
            let mut none_set = Network::variable(0);
            for bit in first..first + BITS {
                let both = network.and(&[Network::variable(bit), Network::variable(bit + BITS)]);
                none_set = network.and(&[none_set, !both]);
            }
            network.roots.push(none_set);
        }
        let limits = &Limits::default();
        let terms = Terms { aim: Aim::Small, limits, is_needless: &|| false };
        let merged = Field::new(&network, limits, 0).by_clusters(&terms).unwrap().unwrap();
        // Each root has a node for each of its variables. Word after word, it would have 2^14.
        assert!(merged.size() <= 1 + 3 * (1 + 2 * BITS), "{}", merged.size());
        let mut direct = Builder::new(Arc::new(network), merged.order());
        direct.run(Reordering::Never, limits, u64::MAX).unwrap();
        assert_eq!(direct.diagram().size(), merged.size());
    }
}
