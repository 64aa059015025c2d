//! Reordering a manager that someone else owns, through `Cudd_ShuffleHeap` alone.

mod route;

use std::time::Instant;

use super::{Method, Options, Outcome, reorder_diagram};
use crate::diagram::{Diagram, Levelled, target};
use crate::{Limits, Result};
use route::Route;

/// A BDD manager whose variables are numbered as those of the diagram that was read from it.
pub(crate) trait Host {
    /// The nodes that are in use: the figure that must not rise.
    fn node_count(&self) -> Result<usize>;

    /// Those of them that are neither a constant nor a single variable.
    fn compound_nodes(&self) -> Result<usize>;

    /// Moves each variable of `order` up to its level by swaps, from the top down.
    fn shuffle(&self, order: &[usize]) -> Result<()>;
}

/// Finds an order for `start`, a copy of some of the host's functions, and moves the host to it.
/// The host is left as it was if it would have more nodes there.
pub(crate) fn reorder(
    host: &impl Host,
    start: &Diagram,
    options: &Options,
    limits: &Limits,
) -> Result<Outcome> {
    options.check()?;
    let began = Instant::now();
    let mut route = Route::by_sifting(start, options, limits);
    let mut stopped = limits.check().err().map(|error| error.kind());
    if options.method != Method::Sift {
        // Our own methods sift first anyway. CUDD's would give other results from a sifted start.
        let is_ours = options.method.heuristic().is_none() && options.method != Method::None;
        let from = if is_ours { &route.end() } else { start };
        let (result, outcome) = reorder_diagram(from, None, options, limits)?;
        stopped = outcome.stopped;
        if !route.extend_to(result.as_ref().unwrap_or(from), limits) {
            log::warn!(
                "no way to the order found stays within the node limit; this is a sifted order"
            );
        }
    }
    let mut size = route.size();
    let is_kept = size <= start.size() && follow(host, start, &route, limits)?;
    if !is_kept {
        log::warn!("the manager would have more nodes in the new order, so it keeps its own");
        size = start.size();
    }
    let seconds = began.elapsed().as_secs_f64();
    Ok(Outcome { initial_size: start.size(), size, seconds, stopped, nodes_visited: None })
}

/// Takes the host along `route`, and back if it grows. Returns whether it stayed at the end.
fn follow(host: &impl Host, start: &Diagram, route: &Route, limits: &Limits) -> Result<bool> {
    let before = host.node_count()?;
    let is_compound = |node: &crate::diagram::Node| target(node.low) + target(node.high) != 0;
    let has_others = host.compound_nodes()? > start.inner_nodes().filter(is_compound).count();
    // The route is checked only for the roots. Other functions are watched after every move.
    let mut moves = route.moves();
    let mut order = start.order().to_vec();
    let mut done = Vec::new();
    let most = route.peak() + 4 * before;
    if has_others {
        for step in moves.by_ref() {
            step.apply(&mut order);
            host.shuffle(&order)?;
            done.push(step);
            if host.node_count()? > most {
                break;
            }
        }
    } else {
        route.shuffles(start, limits).iter().try_for_each(|order| host.shuffle(order))?;
        order = route.order().to_vec();
        done.extend(&mut moves);
    }
    if moves.next().is_none() && host.node_count()? <= before {
        return Ok(true);
    }
    for step in done.into_iter().rev() {
        step.reversed().apply(&mut order);
        host.shuffle(&order)?;
    }
    Ok(false)
}
