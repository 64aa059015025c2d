//! Conditional entropy from counts of patterns.

use std::sync::LazyLock;

/// The most patterns in a class.
pub(super) const MAX_PATTERNS: usize = 6144;

/// n·log₂ n for every count that can occur.
static WEIGHTED_LOGS: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let counts = (0..=MAX_PATTERNS).map(|count| count.max(1) as f64);
    counts.map(|count| (count * count.log2()) as f32).collect()
});

#[derive(Clone, Copy)]
pub(super) struct Entropy(&'static [f32]);

impl Entropy {
    pub fn new() -> Self {
        Self(&WEIGHTED_LOGS)
    }

    /// The bits still needed to tell f under patterns that the chosen nets do not tell apart, of which
    /// so many need a 0 and a 1. The sum over all such classes is H(f | those nets) × the patterns.
    #[inline(always)]
    pub fn of_class(self, zeros: u32, ones: u32) -> f32 {
        self.0[(zeros + ones) as usize] - self.0[zeros as usize] - self.0[ones as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_class_needs_its_patterns_times_their_entropy() {
        let entropy = Entropy::new();
        assert_eq!((entropy.of_class(0, 9), entropy.of_class(8, 8)), (0.0, 16.0));
        assert!((entropy.of_class(1, 3) - 4.0 * 0.811_278).abs() < 1e-4);
    }
}
