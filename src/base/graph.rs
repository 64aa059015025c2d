//! Ordering the nodes of a directed graph without recursion.

use crate::{Error, Result};

/// Nodes `0..count`, each after those that it reads as far as possible.
pub(crate) struct Sorted {
    pub order: Vec<usize>,
    /// At least one node of every loop. Each comes after a node that reads it.
    pub on_loops: Vec<usize>,
}

/// Nodes `0..count` of a graph that we made, each after those that it reads. A loop is an error.
pub(crate) fn topological_order<I: Iterator<Item = usize>>(
    count: usize,
    reads: impl Fn(usize) -> I,
) -> Result<Vec<usize>> {
    let Sorted { order, on_loops } = sort(count, reads);
    on_loops.is_empty().then_some(order).ok_or_else(|| Error::internal("the logic has a loop"))
}

/// For a user's graph, whose loops the caller reports or works around.
pub(crate) fn sort<I: Iterator<Item = usize>>(count: usize, reads: impl Fn(usize) -> I) -> Sorted {
    #[derive(Clone, Copy, PartialEq)]
    enum Mark {
        New,
        Open,
        Done,
    }
    let mut marks = vec![Mark::New; count];
    let mut sorted = Sorted { order: Vec::with_capacity(count), on_loops: Vec::new() };
    let mut stack = Vec::new();
    for start in 0..count {
        if marks[start] == Mark::New {
            marks[start] = Mark::Open;
            stack.push((start, reads(start)));
        }
        while let Some((node, rest)) = stack.last_mut() {
            match rest.next() {
                Some(next) if marks[next] == Mark::New => {
                    marks[next] = Mark::Open;
                    stack.push((next, reads(next)));
                }
                Some(next) if marks[next] == Mark::Open => sorted.on_loops.push(next),
                Some(_) => {}
                None => {
                    marks[*node] = Mark::Done;
                    sorted.order.push(*node);
                    stack.pop();
                }
            }
        }
    }
    sorted
}

/// The nodes of a shortest loop through `start`, which comes first. Empty if there is none.
pub(crate) fn loop_through<I: Iterator<Item = usize>>(
    start: usize,
    count: usize,
    reads: impl Fn(usize) -> I,
) -> Vec<usize> {
    let mut readers = vec![None; count];
    let mut queue = std::collections::VecDeque::from([start]);
    while let Some(node) = queue.pop_front().filter(|_| readers[start].is_none()) {
        for next in reads(node) {
            if readers[next].is_none() {
                readers[next] = Some(node);
                queue.push_back(next);
            }
        }
    }
    let first = readers[start].map(|_| start);
    std::iter::successors(first, |&node| readers[node].filter(|&reader| reader != start)).collect()
}

/// For each node, whether it is on a loop. The method is Kosaraju's.
pub(crate) fn on_loops<I: Iterator<Item = usize>>(
    count: usize,
    reads: impl Fn(usize) -> I,
) -> Vec<bool> {
    let sorted = sort(count, &reads);
    let mut is_on_loop = vec![false; count];
    if sorted.on_loops.is_empty() {
        return is_on_loop;
    }
    let mut readers = vec![Vec::new(); count];
    (0..count).for_each(|node| reads(node).for_each(|read| readers[read].push(node)));
    let mut components = vec![usize::MAX; count];
    for &first in sorted.order.iter().rev() {
        let mut stack = vec![first];
        while let Some(node) = stack.pop() {
            if components[node] == usize::MAX {
                components[node] = first;
                stack.extend(&readers[node]);
            }
        }
    }
    for (node, is_on_loop) in is_on_loop.iter_mut().enumerate() {
        *is_on_loop = reads(node).any(|read| components[read] == components[node]);
    }
    is_on_loop
}

#[cfg(test)]
mod tests {
    #[test]
    fn nodes_between_two_loops_are_on_neither() {
        let reads: [&[usize]; 6] = [&[1], &[0, 2], &[3], &[3, 4], &[], &[0]];
        let found = super::on_loops(6, |node| reads[node].iter().copied());
        assert_eq!(found, [true, true, false, true, false, false]);
    }
}
