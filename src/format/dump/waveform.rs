//! The changes of a circuit's inputs in a dump, kept so that they can be replayed.

/// The most changes that are kept, at four bytes each.
const MAX_CHANGES: usize = 1 << 24;
/// What follows the last change of a moment.
const END: u32 = u32::MAX;

/// Its signals are the circuit's inputs, and then the clock that the dump is sampled on.
#[derive(Debug, Default)]
pub(crate) struct Waveform {
    /// By input, whether the dump has it.
    pub has_input: Vec<bool>,
    /// Whether the dump went on after the last change that is kept.
    pub is_cut_short: bool,
    /// Each is four times the signal, plus 0, 1, or 2 for x.
    changes: Vec<u32>,
}

impl Waveform {
    pub(super) fn new(has_input: Vec<bool>) -> Self {
        Self { has_input, ..Self::default() }
    }

    pub(super) fn add_moment(&mut self, changes: impl Iterator<Item = (usize, Option<bool>)>) {
        self.is_cut_short = self.changes.len() >= MAX_CHANGES;
        if !self.is_cut_short {
            let codes =
                changes.map(|(signal, value)| 4 * signal as u32 + value.map_or(2, u32::from));
            crate::memory::reserve(&mut self.changes, self.has_input.len() + 2, 1);
            self.changes.extend(codes.chain([END]));
        }
    }

    /// For each moment, the signals that change and their new values. `None` is x or z.
    pub fn moments(
        &self,
    ) -> impl Iterator<Item = impl Iterator<Item = (usize, Option<bool>)> + Clone> {
        let change = |&code: &u32| (code as usize / 4, (code % 4 < 2).then_some(code % 4 == 1));
        let moments = self.changes.split(|&code| code == END).filter(|codes| !codes.is_empty());
        moments.map(move |codes| codes.iter().map(change))
    }
}
