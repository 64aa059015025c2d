//! Places the items of a picture in their rows, so that arrows are short and pass between nodes.

use rustc_hash::FxHashMap;

use super::picture::{Arrow, Item};

const SWEEPS: usize = 24;
const LANE_WIDTH: f64 = 9.0;

/// An item, or the lane in which arrows cross a row.
struct Slot {
    row: usize,
    width: f64,
    x: f64,
    /// The slots that it is joined to, in the rows above and below.
    neighbours: [Vec<usize>; 2],
}

pub(super) struct Layout {
    /// The items come first.
    slots: Vec<Slot>,
    /// Each piece of an arrow, from a slot to one in the next row.
    pub segments: Vec<(usize, usize, Arrow)>,
    pub width: f64,
}

impl Layout {
    pub fn of(items: &[Item], width_of: impl Fn(&Item) -> f64) -> Self {
        let slot = |row, width| Slot { row, width, x: 0.0, neighbours: Default::default() };
        let mut slots: Vec<_> = items.iter().map(|item| slot(item.row, width_of(item))).collect();
        let mut segments = Vec::new();
        let mut lanes = FxHashMap::default();
        for (index, item) in items.iter().enumerate() {
            for &arrow in &item.arrows {
                // Arrows of one kind to one item share their lanes.
                let mut from = index;
                for row in item.row + 1..=items[arrow.to].row {
                    let count = slots.len();
                    let to = if row == items[arrow.to].row {
                        arrow.to
                    } else {
                        *lanes.entry((arrow, row)).or_insert(count)
                    };
                    if to == count {
                        slots.push(slot(row, LANE_WIDTH));
                    }
                    slots[from].neighbours[1].push(to);
                    slots[to].neighbours[0].push(from);
                    segments.push((from, to, arrow));
                    if to != count {
                        break;
                    }
                    from = to;
                }
            }
        }
        let mut layout = Self { slots, segments, width: 0.0 };
        layout.arrange(items.last().map_or(0, |item| item.row + 1));
        layout
    }

    /// A slot's centre and row.
    pub fn place(&self, slot: usize) -> (f64, usize) {
        (self.slots[slot].x, self.slots[slot].row)
    }

    fn arrange(&mut self, row_count: usize) {
        let mut rows = vec![Vec::new(); row_count];
        self.slots.iter().enumerate().for_each(|(index, slot)| rows[slot.row].push(index));
        for sweep in 0..=SWEEPS {
            let side = sweep % 2;
            for row in (0..row_count).map(|row| if side == 0 { row } else { row_count - 1 - row }) {
                for &index in &rows[row] {
                    let neighbours = &self.slots[index].neighbours[side];
                    if !neighbours.is_empty() {
                        self.slots[index].x =
                            neighbours.iter().map(|&other| self.slots[other].x).sum::<f64>()
                                / neighbours.len() as f64;
                    }
                }
                rows[row].sort_by(|&a, &b| self.slots[a].x.total_cmp(&self.slots[b].x));
                self.separate(&rows[row]);
            }
        }
        let left = self.slots.iter().map(|slot| slot.x - slot.width / 2.0).fold(f64::MAX, f64::min);
        self.slots.iter_mut().for_each(|slot| slot.x -= left);
        self.width = self.slots.iter().map(|slot| slot.x + slot.width / 2.0).fold(0.0, f64::max);
    }

    /// Moves a row's slots apart as little as possible: those that overlap form a block, centred on
    /// where they want to be.
    fn separate(&mut self, row: &[usize]) {
        // With the widths to its left taken out, the positions only have to ascend.
        let mut edge = 0.0;
        let offsets: Vec<_> = row
            .iter()
            .map(|&index| {
                edge += self.slots[index].width;
                edge - self.slots[index].width / 2.0
            })
            .collect();
        let mut blocks: Vec<(f64, usize)> = Vec::new();
        for (&index, offset) in row.iter().zip(&offsets) {
            let mut block = (self.slots[index].x - offset, 1);
            while let Some((sum, count)) =
                blocks.pop_if(|last| last.0 / last.1 as f64 > block.0 / block.1 as f64)
            {
                block = (block.0 + sum, block.1 + count);
            }
            blocks.push(block);
        }
        let starts = blocks
            .into_iter()
            .flat_map(|(sum, count)| std::iter::repeat_n(sum / count as f64, count));
        for ((&index, offset), start) in row.iter().zip(offsets).zip(starts) {
            self.slots[index].x = start + offset;
        }
    }
}
