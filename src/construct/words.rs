//! Building from the roots towards the inputs, for small functions whose inner nets are large.
//!
//! A module hands one bit to the rest. A *block* hands on a word with few values, as each adder of a
//! tree that counts its inputs does. Tables of those values give the BDD with no BDD of an inner net.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::network::{Kind, Network};
use crate::Limits;
use crate::apply::{Arena, ZERO};
use crate::circuit::Signal;
use crate::diagram::{Diagram, Edge, ONE, completed};
use crate::union_find::UnionFind;

const MAX_VALUES: usize = 1 << 18;
/// In gates evaluated and table entries looked up: a few seconds.
const MAX_WORK: usize = 800_000_000;

const WORK_PER_GATE: usize = 50_000;

/// A variable, or two blocks and the gates that join them.
#[derive(Default)]
struct Block {
    halves: Option<[usize; 2]>,
    gates: Vec<usize>,
    /// The gates that are read from outside, and each vector of values that they can have.
    word: Vec<usize>,
    values: Vec<u64>,
    /// The number of the value for each pair of the halves' values.
    table: Vec<u32>,
}

/// The roots of `network`, whose gates are not wide, unless its words have too many values.
pub(super) fn build(network: &Network, limits: &Limits) -> Option<Diagram> {
    let mut blocks = blocks_of(network)?;
    let mut work = MAX_WORK.min(WORK_PER_GATE * network.len());
    find_words(network, &mut blocks)?;
    let mut bits = vec![0; network.len()];
    for number in 0..blocks.len() {
        limits.check().ok()?;
        tabulate(network, &mut blocks[..=number], &mut bits, &mut work)?;
    }
    let top = blocks.len() - 1;
    let mut order = Vec::new();
    let mut stack = vec![top];
    while let Some(block) = stack.pop() {
        match blocks[block].halves {
            Some([upper, lower]) => stack.extend([lower, upper]),
            None => order.push(block),
        }
    }
    let row = |root: &Signal| {
        let bit = blocks[top].word.iter().position(|&gate| gate == root.gate());
        let is_one =
            |value: &u64| bit.is_some_and(|bit| value >> bit & 1 == 1) != root.is_inverted();
        blocks[top].values.iter().map(|value| if is_one(value) { ONE } else { ZERO }).collect()
    };
    let mut arena = Arena::new(&completed(order, network.variables), limits);
    let rows = network.roots.iter().map(row).collect();
    let mut roots =
        Expansion { blocks: &blocks, arena: &mut arena, work, limits }.expand(top, rows)?;
    arena.collect(&mut roots);
    (arena.len() <= limits.nodes()).then(|| arena.to_diagram(&roots))
}

/// The variables' blocks and then the others, each time for the gate that joins the fewest variables.
fn blocks_of(network: &Network) -> Option<Vec<Block>> {
    let mut blocks: Vec<_> = (1..=network.variables).map(|_| Block::default()).collect();
    // By the least gate of each set: its variables, and its outermost block.
    let mut sets = UnionFind::new(network.len());
    let mut sizes = vec![1; network.len()];
    let mut outermost: Vec<_> = (0..network.len()).map(|gate| gate.wrapping_sub(1)).collect();
    let readers = network.readers();
    let unplaced =
        |gate| network.fanins(gate).filter(|fanin| network.logic().contains(fanin)).count();
    let mut waiting: Vec<_> = (0..network.len()).map(unplaced).collect();
    let mut ready: BinaryHeap<_> =
        network.logic().filter(|&gate| waiting[gate] == 0).map(|gate| Reverse((0, gate))).collect();
    let mut join = |gates: &mut dyn Iterator<Item = usize>,
                    blocks: &mut Vec<Block>,
                    own: usize,
                    most: usize| {
        let mut leaders: Vec<_> =
            gates.filter(|&gate| gate != 0).map(|gate| sets.find(gate)).collect();
        leaders.sort_unstable();
        leaders.dedup();
        let size = leaders.iter().map(|&leader| sizes[leader]).sum();
        // A gate of constants alone goes with the first variable.
        let first = leaders.first().copied().unwrap_or(1);
        if size <= most {
            for &other in leaders.iter().skip(1) {
                blocks.push(Block {
                    halves: Some([outermost[first], outermost[other]]),
                    ..Block::default()
                });
                outermost[first] = blocks.len() - 1;
                sets.join(first, other);
            }
            sizes[first] = sizes[first].max(size);
            if own != 0 {
                sets.join(first, own);
                blocks[outermost[first]].gates.push(own);
            }
        }
        size
    };
    network.variable_of(1)?;
    while let Some(Reverse((known, gate))) = ready.pop() {
        let size = join(&mut network.fanins(gate), &mut blocks, gate, known);
        if size > known {
            ready.push(Reverse((size, gate)));
            continue;
        }
        for reader in readers[gate].iter().map(|&reader| reader as usize) {
            waiting[reader] -= 1;
            ready.extend((waiting[reader] == 0).then_some(Reverse((0, reader))));
        }
    }
    join(&mut (1..=network.variables), &mut blocks, 0, usize::MAX);
    Some(blocks)
}

/// Fills in the words, unless one is too long.
fn find_words(network: &Network, blocks: &mut [Block]) -> Option<()> {
    let mut readers = network.reader_counts();
    for number in 0..blocks.len() {
        let (block, earlier) = blocks[..=number].split_last_mut()?;
        block
            .gates
            .iter()
            .flat_map(|&gate| network.fanins(gate))
            .for_each(|fanin| readers[fanin] -= 1);
        let entering = block
            .halves
            .map_or(vec![number + 1], |halves| halves.map(|half| &earlier[half].word[..]).concat());
        block.word = entering
            .iter()
            .chain(&block.gates)
            .copied()
            .filter(|&gate| readers[gate] > 0)
            .collect();
        (block.word.len() <= u64::BITS as usize).then_some(())?;
    }
    Some(())
}

/// Fills in the values and the table of the last of `blocks`. `bits` is scratch for each gate.
fn tabulate(
    network: &Network,
    blocks: &mut [Block],
    bits: &mut [u64],
    work: &mut usize,
) -> Option<()> {
    let (block, earlier) = blocks.split_last_mut()?;
    if let Some(halves) = &mut block.halves {
        halves.sort_by_key(|&half| Reverse(earlier[half].values.len()));
    }
    let variable =
        &mut Block { word: vec![earlier.len() + 1], values: vec![0, 1], ..Block::default() };
    let nothing = &mut Block { values: vec![0], ..Block::default() };
    let [upper, lower] = block
        .halves
        .map_or(Some([variable, nothing]), |halves| earlier.get_disjoint_mut(halves).ok())?;
    // Each value of the upper half meets 64 of the lower one at a time.
    let lanes = |values: &[u64], bit: usize| {
        values.iter().rev().fold(0, |lanes, value| lanes << 1 | value >> bit & 1)
    };
    let batches: Vec<Vec<_>> = (lower.values.chunks(64))
        .map(|values| (0..lower.word.len()).map(|bit| lanes(values, bit)).collect())
        .collect();
    let per_batch = block.gates.len() + lower.word.len() + block.word.len() + 8;
    *work = work.checked_sub(upper.values.len() * batches.len() * per_batch)?;
    let mut rows = FxHashMap::default();
    let mut numbers = FxHashMap::default();
    let mut classes = Vec::new();
    for &value in &upper.values {
        upper
            .word
            .iter()
            .enumerate()
            .for_each(|(bit, &gate)| bits[gate] = (value >> bit & 1).wrapping_neg());
        let mut row = Vec::new();
        for batch in &batches {
            lower.word.iter().zip(batch).for_each(|(&gate, &lanes)| bits[gate] = lanes);
            block.gates.iter().for_each(|&gate| bits[gate] = evaluate(network, gate, bits));
            row.extend(block.word.iter().map(|&gate| bits[gate]));
        }
        // Values of the upper half that this block does not tell apart become one.
        if !rows.contains_key(&row) {
            *work = work
                .checked_sub(lower.values.len() * (block.word.len() + 16))
                .filter(|_| block.values.len() <= MAX_VALUES)?;
            crate::memory::reserve(&mut block.table, lower.values.len(), 4);
            for lane in 0..lower.values.len() {
                let value =
                    lanes(&row[lane / 64 * block.word.len()..][..block.word.len()], lane % 64);
                block.table.push(*numbers.entry(value).or_insert_with(|| {
                    block.values.push(value);
                    block.values.len() as u32 - 1
                }));
            }
        }
        let next = rows.len() as u32;
        classes.push(*rows.entry(row).or_insert(next));
    }
    upper.table.iter_mut().for_each(|value| *value = classes[*value as usize]);
    Some(())
}

fn evaluate(network: &Network, gate: usize, bits: &[u64]) -> u64 {
    let value = |position: usize| {
        let operand = network.operands(gate)[position];
        bits[operand.gate()] ^ u64::from(operand.is_inverted()).wrapping_neg()
    };
    match network.kind(gate) {
        Kind::Xor => value(0) ^ value(1),
        Kind::Mux => value(0) & value(1) | !value(0) & value(2),
        _ => value(0) & value(1),
    }
}

struct Expansion<'a> {
    blocks: &'a [Block],
    arena: &'a mut Arena,
    work: usize,
    limits: &'a Limits,
}

impl Expansion<'_> {
    /// For each row, the function that is its entry for the value of the block's word.
    fn expand(&mut self, number: usize, rows: Vec<Vec<Edge>>) -> Option<Vec<Edge>> {
        let block = &self.blocks[number];
        let fits = self.arena.len() <= self.limits.nodes() && self.limits.check().is_ok();
        self.work =
            self.work.checked_sub(rows.len() * (block.table.len() + 16)).filter(|_| fits)?;
        let entry = |row: &[Edge], value: u32| row[value as usize];
        let Some([upper, lower]) = block.halves else {
            let select = self.arena.variable(number);
            // A variable that nothing reads has only one entry.
            let node = |row: &Vec<Edge>| {
                self.arena.mux(
                    select,
                    entry(row, block.table[block.table.len() - 1]),
                    entry(row, block.table[0]),
                )
            };
            return rows.iter().map(node).collect();
        };
        crate::memory::ensure((rows.len() * block.table.len()).min(4 * self.limits.nodes()), 8);
        let (mut distinct, mut numbered) = (FxHashMap::<Vec<Edge>, usize>::default(), Vec::new());
        for row in rows {
            let mut number_of = |values: &[u32]| {
                let next = distinct.len();
                *distinct
                    .entry(values.iter().map(|&value| entry(&row, value)).collect())
                    .or_insert(next)
            };
            numbered.push(Vec::from_iter(
                block.table.chunks(self.blocks[lower].values.len()).map(&mut number_of),
            ));
            (distinct.len() * self.blocks[lower].values.len() <= 4 * self.limits.nodes())
                .then_some(())?;
        }
        let mut lower_rows = vec![Vec::new(); distinct.len()];
        distinct.into_iter().for_each(|(row, number)| lower_rows[number] = row);
        stacker::maybe_grow(64 << 10, 4 << 20, || {
            let below = self.expand(lower, lower_rows)?;
            let upper_rows = numbered
                .into_iter()
                .map(|row| row.into_iter().map(|number| below[number]).collect());
            self.expand(upper, upper_rows.collect())
        })
    }
}
