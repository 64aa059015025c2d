//! What the functions of a cut say about the levels below it.

use super::functions::{Entry, Functions};
use crate::reorder::Objective;
use crate::sifting::activity;

/// What each variable would cost as the next one, and a bit for those that need to be tried.
///
/// Sets of functions that share no variable can be ordered one after another, so only the variables
/// of the smallest such set do.
pub(super) fn level_costs(
    functions: &mut Functions,
    cut: impl Iterator<Item = Entry>,
) -> ([f64; 64], u64) {
    // Bit `i` of entry `k` is bit `k` of the count of position `i`.
    let mut costs = [0.0; 64];
    let mut counters = [0_u64; 32];
    let mut groups = Vec::<u64>::new();
    for entry in cut {
        let mut support = functions.support(entry.0);
        if !groups.iter().any(|group| support & !group == 0) {
            let joined = groups
                .extract_if(.., |group| *group & support != 0)
                .fold(support, |all, group| all | group);
            groups.push(joined);
        }
        if functions.objective == Objective::Size {
            for counter in &mut counters {
                (*counter, support) = (*counter ^ support, *counter & support);
                if support == 0 {
                    break;
                }
            }
        }
        positions(support)
            .for_each(|position| costs[position as usize] += functions.cost(entry, position));
    }
    for (bit, counter) in counters.into_iter().enumerate() {
        positions(counter).for_each(|position| costs[position as usize] += f64::from(1_u32 << bit));
    }
    (costs, groups.into_iter().min_by_key(|&group| (group.count_ones(), group)).unwrap_or(0))
}

/// The bit of one of the `candidates` that no order gains by putting off, if size counts.
///
/// It takes one node, the least there is, and adds at most one function to the cut. Fixing it in any
/// other order leaves a diagram of that same cut.
pub(super) fn sure_choice(
    functions: &mut Functions,
    cut: &[u32],
    costs: &[f64; 64],
    candidates: u64,
) -> Option<u64> {
    (functions.objective == Objective::Size).then_some(())?;
    let is_sure = |&position: &u32| {
        let Some(&only) =
            cut.iter().find(|&&function| functions.support(function) >> position & 1 == 1)
        else {
            return false;
        };
        let sides = functions.cofactors(only << 1, position).map(|side| side >> 1);
        sides[0] == sides[1] || sides.iter().any(|side| *side == 0 || cut.contains(side))
    };
    positions(candidates)
        .filter(|&position| costs[position as usize] == 1.0)
        .find(is_sure)
        .map(|position| 1 << position)
}

pub(super) fn positions(mut bits: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let position = bits.trailing_zeros();
        bits &= bits.checked_sub(1)?;
        Some(position)
    })
}

/// No order makes the functions of `cut` cost less than this.
pub(super) fn lower_bound(functions: &Functions, cut: &[Entry]) -> f64 {
    // Each function is a node, on the level of the first variable of its support.
    let mut supports = cut.iter().map(|entry| functions.support(entry.0));
    let needed = supports.clone().fold(0, |bits, support| bits | support);
    let variables = needed.count_ones() as usize;
    let mut distinct = [0; 64];
    let mut count = 0;
    while let Some(support) = supports.next().filter(|_| count < variables) {
        if !distinct[..count].contains(&support) {
            (distinct[count], count) = (support, count + 1);
        }
    }
    // So at most `count` levels hold them all, and each of the others has a node too.
    let surplus = (cut.len() - count) as f64;
    match functions.objective {
        Objective::Size => variables as f64 + surplus,
        Objective::Path => cut.iter().map(|entry| entry.1).sum(),
        Objective::Power => {
            let activities =
                || positions(needed).map(|position| activity(functions.inputs[position as usize]));
            activities().sum::<f64>() + surplus * activities().fold(0.5, f64::min)
        }
    }
}
