//! An order for many roots, put together from orders for clusters of them.
//!
//! The size of such a diagram is about the sum over its clusters, and a start order suits some of
//! them and not others. Alone, each cluster gets the order that suits it. A root's BDD depends only
//! on the order of its own variables, so little is lost in the merge if clusters share few.

use std::cmp::Reverse;

use super::Network;
use crate::diagram::completed;
use crate::{Diagram, Limits, Result, Signal};

/// The roots in groups that read mostly the same variables, unless one group reads most of all.
pub(super) fn of(network: &Network, limits: &Limits) -> Result<Option<Vec<Vec<Signal>>>> {
    let mut seen = vec![false; network.len()];
    let mut supports = Vec::new();
    for &root in &network.roots {
        limits.check()?;
        let cone = network.cone(&[root], |_| false, &mut seen);
        cone.iter().for_each(|&gate| seen[gate] = false);
        let support = Vec::from_iter(cone.into_iter().filter_map(|gate| network.variable_of(gate)));
        if 2 * support.len() > network.variables {
            return Ok(None);
        }
        supports.push((root, support));
    }
    supports.sort_by_key(|(_, support)| Reverse(support.len()));
    let mut clusters: Vec<(Vec<Signal>, usize)> = Vec::new();
    let mut readers: Vec<Vec<usize>> = vec![Vec::new(); network.variables];
    for (root, support) in supports {
        let mut shared: Vec<_> = support.iter().flat_map(|&input| &readers[input]).collect();
        shared.sort_unstable();
        let nearest = shared.chunk_by(|a, b| a == b).max_by_key(|run| (run.len(), Reverse(run[0])));
        let index = match nearest {
            Some(run) if 2 * run.len() > support.len() => *run[0],
            _ => clusters.len(),
        };
        clusters.resize(clusters.len().max(index + 1), (Vec::new(), 0));
        let (roots, variables) = &mut clusters[index];
        roots.push(root);
        for input in support {
            if !readers[input].contains(&index) {
                readers[input].push(index);
                *variables += 1;
            }
        }
        if 2 * *variables > network.variables {
            return Ok(None);
        }
    }
    Ok(Some(clusters.into_iter().map(|(roots, _)| roots).collect()))
}

/// The merged order, and the nodes that the clusters have when each is built alone by `build`.
pub(super) fn order(
    network: &Network,
    clusters: &[Vec<Signal>],
    build: impl Fn(&Network) -> Result<Diagram>,
) -> Result<(Vec<usize>, usize)> {
    let mut built = Vec::new();
    for roots in clusters {
        let (cones, variables) = network.cones_of(roots);
        let diagram = build(&cones)?;
        built.push((diagram.size(), diagram.order().iter().map(|&own| variables[own]).collect()));
    }
    // Where two orders disagree, that of the larger diagram holds.
    built.sort_by_key(|(size, _): &(_, Vec<_>)| Reverse(*size));
    let order = built.iter().fold(Vec::new(), |so_far, (_, next)| merged(&so_far, next));
    Ok((completed(order, network.variables), built.iter().map(|(size, _)| size).sum()))
}

/// `first`, with each further variable of `second` right below all that `second` has above it.
fn merged(first: &[usize], second: &[usize]) -> Vec<usize> {
    let levels: rustc_hash::FxHashMap<_, _> = first.iter().zip(1..).collect();
    let mut order = Vec::new();
    let mut taken = 0;
    for variable in second {
        match levels.get(variable) {
            Some(&end) if end > taken => {
                order.extend(&first[taken..end]);
                taken = end;
            }
            Some(_) => {}
            None => order.push(*variable),
        }
    }
    order.extend(&first[taken..]);
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_merge_keeps_the_first_order_and_what_it_can_of_the_second() {
        assert_eq!(merged(&[0, 1, 2, 3], &[7, 1, 8, 3, 9]), [7, 0, 1, 8, 2, 3, 9]);
        assert_eq!(merged(&[0, 1, 2], &[2, 7, 0, 8]), [0, 1, 2, 7, 8]);
    }

    #[test]
    fn roots_that_share_only_an_enable_are_in_different_clusters() {
        let mut network = Network::new(10);
        for inputs in [&[0, 1, 2, 3][..], &[0, 4, 5, 6], &[0, 7, 8, 9], &[0, 4, 5]] {
            let operands = Vec::from_iter(inputs.iter().map(|&input| Network::variable(input)));
            let root = network.and(&operands);
            network.roots.push(root);
        }
        let [a, b, c, d] = network.roots[..] else { unreachable!() };
        assert_eq!(
            of(&network, &Limits::default()).unwrap().unwrap(),
            [vec![a], vec![b, d], vec![c]]
        );
        let all = network.and(&[a, b]);
        network.roots.push(all);
        assert_eq!(of(&network, &Limits::default()).unwrap(), None);
    }
}
