//! What is tried, from the cheap to the costly: a few plain builds, then simplifying and modules,
//! then a race.

use std::cell::LazyCell;
use std::sync::Arc;

use super::clauses::Simplified;
use super::modules::{Built, Cutout, Meaning, Split, expanded, split};
use super::race::Terms;
use super::schedule::{Schedule, has_wide_gate, paired};
use super::structural::{sliced_orders, structural_orders};
use super::{Aim, Builder, Failure, Network, Reordering, alone, race, words};
use crate::diagram::Diagram;
use crate::{ErrorKind, Limits, Result};

/// How often modules are sought within modules, and among what stands in for them.
const MAX_NESTING: usize = 24;

/// Builds in an order of its own choice.
pub(super) fn build(
    network: Arc<Network>,
    aim: Aim,
    limits: &Limits,
) -> std::result::Result<Diagram, Failure> {
    let leader = match quickly(&network, |_| network.clone(), limits)? {
        Ok(diagram) => return Ok(diagram),
        Err(leader) => leader,
    };
    let by_words = LazyCell::new(|| words::build(&network, limits));
    let terms = Terms { aim, limits, is_needless: &|| by_words.is_some() };
    let built = match Simplified::of(&network) {
        Some(simplified) => by_modules(simplified.core.clone(), &terms)
            .and_then(|core| simplified.restored(&core, limits)),
        None => by_modules(network.widened(), &terms),
    };
    let built = built.or_else(|error| by_words.clone().ok_or(error));
    built.map_err(|error| Failure { error, gates: leader })
}

/// Builds in `order`.
pub(super) fn build_in(
    network: Arc<Network>,
    order: &[usize],
    limits: &Limits,
) -> std::result::Result<Diagram, Failure> {
    let wide = network.widened();
    if !has_wide_gate(&wide) {
        return alone(Builder::new(network, order), Reordering::Never, limits);
    }
    let builder = Builder::new(Arc::new(paired(&wide, order, Schedule::Tree)), order);
    alone(builder, Reordering::Never, limits).map_err(|failure| failure.error.into())
}

/// The first build from a structural order that stays small, or else the gates that the one that
/// got furthest had in use.
fn quickly(
    network: &Network,
    narrowed: impl Fn(&[usize]) -> Arc<Network>,
    limits: &Limits,
) -> Result<std::result::Result<Diagram, Vec<usize>>> {
    let mut furthest = (0.0, Vec::new());
    let sliced = std::iter::once_with(|| sliced_orders(network)).flatten();
    let declared = (0..network.variables).collect();
    for order in structural_orders(network, None).into_iter().chain([declared]).chain(sliced) {
        let mut builder = Builder::new(narrowed(&order), &order);
        match builder.run_briefly(limits) {
            Ok(true) => return Ok(Ok(builder.diagram())),
            Err(error) if error.kind() != ErrorKind::NodeLimit => return Err(error),
            _ if builder.progress() > furthest.0 => {
                furthest = (builder.progress(), builder.gates_in_use())
            }
            _ => {}
        }
    }
    Ok(Err(furthest.1))
}

fn by_modules(network: Network, terms: &Terms) -> Result<Diagram> {
    let count = network.variables;
    let meanings = (0..count).map(Meaning::Variable).collect();
    let Built { diagram, variables } = solve(network, meanings, 0, terms)?;
    Ok(diagram.among(&variables, count))
}

fn solve(
    mut network: Network,
    mut meanings: Vec<Meaning>,
    depth: usize,
    terms: &Terms,
) -> Result<Built> {
    let limits = terms.limits;
    if depth > 0
        && let Ok(diagram) = small(&network, limits)?
    {
        return expanded(diagram, &meanings, limits);
    }
    for _ in depth..MAX_NESTING {
        let Split { skeleton, mut modules } = split(&network);
        let is_last = modules.is_empty();
        let mut unused: Vec<_> = meanings.into_iter().map(Some).collect();
        let mut take = |gate: usize| unused[gate - 1].take().expect("modules share no variable");
        meanings = Vec::new();
        for leaf in skeleton.leaves {
            meanings.push(match modules.remove(&leaf) {
                None => take(leaf),
                Some(Cutout { network, leaves }) => {
                    let inner = leaves.into_iter().map(&mut take).collect();
                    Meaning::Module(solve(network, inner, depth + 1, terms)?)
                }
            });
        }
        network = skeleton.network.widened();
        if is_last {
            break;
        }
    }
    let quick =
        if network.roots.len() <= race::FEW_ROOTS { small(&network, limits)?.ok() } else { None };
    let diagram = quick.map_or_else(|| race::run(&network, terms), Ok)?;
    expanded(diagram, &meanings, limits)
}

/// [`quickly`], for a network with wide gates.
fn small(network: &Network, limits: &Limits) -> Result<std::result::Result<Diagram, Vec<usize>>> {
    quickly(network, |order| Arc::new(paired(network, order, Schedule::Tree)), limits)
}

/// Builds a network that is already simplified and split into modules.
pub(super) fn small_or_raced(network: &Network, terms: &Terms) -> Result<Diagram> {
    small(network, terms.limits)?.or_else(|_| race::run(network, terms))
}
