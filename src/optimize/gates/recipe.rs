//! A few new gates that could stand in for an old one.

use crate::circuit::Signal;

pub(super) const MAX_GATES: usize = 12;

#[derive(Clone, Copy)]
pub(super) struct Recipe {
    /// Gate `k` is node `first + k`, which is past all real nodes.
    pub first: usize,
    gates: [[Signal; 2]; MAX_GATES],
    count: usize,
    pub root: Signal,
}

impl Recipe {
    /// No gates yet, and `root` as the result.
    pub fn new(first: usize, root: Signal) -> Self {
        Self { first, gates: [[Signal::FALSE; 2]; MAX_GATES], count: 0, root }
    }

    pub fn gates(&self) -> &[[Signal; 2]] {
        &self.gates[..self.count]
    }

    /// `None` if there is no room for another gate.
    pub fn and(&mut self, a: Signal, b: Signal) -> Option<Signal> {
        let known = self.gates().iter().position(|&gate| gate == [a, b] || gate == [b, a]);
        let index = known.unwrap_or(self.count);
        *self.gates.get_mut(index)? = [a, b];
        self.count = self.count.max(index + 1);
        Some(Signal::of_gate(self.first + index))
    }
}
