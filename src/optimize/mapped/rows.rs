//! The values of gates under 1,024 patterns.

use super::Node;
use crate::bits::Bits;
use crate::optimize::workload::Block;
use crate::simulate::vectorised;

pub(in crate::optimize) type Row = Bits<{ 4 * BLOCKS }>;
pub(in crate::optimize) const BLOCKS: usize = 4;

#[inline(always)]
pub(super) fn block(row: &Row, at: usize) -> Block {
    Bits(std::array::from_fn(|word| row.0[4 * at + word]))
}

/// The values of `node`, given the row of each fanin.
#[inline(always)]
pub(in crate::optimize) fn evaluate<'a>(node: &Node, rows: impl Fn(u32) -> &'a Row) -> Row {
    let mut row = Row::ZERO;
    evaluate_blocks(node, rows, 0..BLOCKS, &mut row);
    row
}

/// The same for some blocks of `row`.
#[inline(always)]
pub(super) fn evaluate_blocks<'a>(
    node: &Node,
    rows: impl Fn(u32) -> &'a Row,
    blocks: std::ops::Range<usize>,
    row: &mut Row,
) {
    let mut inputs = [&Row::ZERO; 6];
    inputs.iter_mut().zip(node.fanins()).for_each(|(input, &fanin)| *input = rows(fanin));
    by_width(node.table, node.fanins().len(), &inputs, blocks, row);
}

fn by_width(
    table: u64,
    count: usize,
    inputs: &[&Row; 6],
    blocks: std::ops::Range<usize>,
    row: &mut Row,
) {
    vectorised(
        #[inline(always)]
        || match count {
            0..=2 => fill::<1>(table, inputs, blocks, row),
            3 => fill::<2>(table, inputs, blocks, row),
            4 => fill::<4>(table, inputs, blocks, row),
            5 => fill::<8>(table, inputs, blocks, row),
            _ => fill::<16>(table, inputs, blocks, row),
        },
    );
}

/// Each four bits of the table are a function of the first two inputs, and the others select among those.
#[inline(always)]
fn fill<const PARTS: usize>(
    table: u64,
    inputs: &[&Row; 6],
    blocks: std::ops::Range<usize>,
    row: &mut Row,
) {
    for at in blocks {
        let [a, b] = [block(inputs[0], at), block(inputs[1], at)];
        let zero = Block::ZERO;
        let functions = [
            zero,
            !(a | b),
            a & !b,
            !b,
            b & !a,
            !a,
            a ^ b,
            !(a & b),
            a & b,
            !(a ^ b),
            a,
            a | !b,
            b,
            b | !a,
            a | b,
            !zero,
        ];
        let mut parts = [zero; PARTS];
        for (part, values) in parts.iter_mut().enumerate() {
            *values = functions[(table >> (4 * part) & 15) as usize];
        }
        for level in 0..PARTS.ilog2() as usize {
            let select = block(inputs[2 + level], at);
            for part in 0..PARTS >> (level + 1) {
                parts[part] = parts[2 * part] ^ select & (parts[2 * part] ^ parts[2 * part + 1]);
            }
        }
        row.0[4 * at..][..4].copy_from_slice(&parts[0].0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_pattern_gets_the_bit_of_the_table() {
        let mut rng = fastrand::Rng::with_seed(1);
        let rows: Vec<_> = (0..6).map(|_| Row::random(&mut rng)).collect();
        for count in (0..=6).flat_map(|count| [count; 20]) {
            let node = Node::new(Node::LUT, rng.u64(..), &[5, 4, 3, 2, 1, 0][..count]);
            let row = evaluate(&node, |fanin| &rows[fanin as usize]);
            for lane in 0..Row::LANES {
                let position: usize =
                    (0..count).map(|pin| usize::from(rows[5 - pin].get(lane)) << pin).sum();
                assert_eq!(row.get(lane), node.table >> position & 1 == 1);
            }
        }
    }
}
