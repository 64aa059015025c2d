//! A scratch hash table from pairs of edges to numbers, resized to its task to stay in cache.

use crate::diagram::Edge;

/// The pair of two edges to the constant 1 is never a node, so its key marks an empty slot.
const EMPTY: u64 = 0;

#[derive(Default)]
pub(super) struct PairTable {
    keys: Vec<u64>,
    values: Vec<u32>,
}

pub(super) struct Slots<'a> {
    keys: &'a mut [u64],
    pub values: &'a mut [u32],
    mask: usize,
}

impl PairTable {
    /// Empties the table and makes room for `entries`, sparsely while that fits the nearest caches.
    pub fn reset(&mut self, entries: usize) {
        let spread = if entries < 8192 { 4 } else { 2 };
        let slots = (entries * spread).max(16).next_power_of_two();
        self.keys.clear();
        crate::memory::reserve(&mut self.keys, slots, 1);
        self.keys.resize(slots, EMPTY);
        if self.values.len() < slots {
            self.values.resize(slots, 0);
        }
    }

    /// How many entries fit before probing gets slow.
    pub fn capacity(&self) -> usize {
        self.keys.len() / 2
    }

    #[inline(always)]
    pub fn slots(&mut self) -> Slots<'_> {
        Slots {
            mask: self.keys.len().wrapping_sub(1),
            keys: self.keys.as_mut_slice(),
            values: self.values.as_mut_slice(),
        }
    }
}

impl Slots<'_> {
    /// Enters the pair, and returns its slot and whether it is new.
    #[inline(always)]
    pub fn enter(&mut self, low: Edge, high: Edge) -> (usize, bool) {
        let key = (u64::from(high) << 32) | u64::from(low);
        let mask = self.mask;
        let mut slot = (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as usize & mask;
        // One branch for both "empty" and "found": which of the two it is cannot be predicted.
        while self.keys[slot].min(self.keys[slot] ^ key) != 0 {
            slot = (slot + 1) & mask;
        }
        let is_new = self.keys[slot] == EMPTY;
        self.keys[slot] = key;
        (slot, is_new)
    }
}
