//! Switching activity as plain data, between the analysis and the files that hold it.

/// The long-run figures of one net.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NetActivity {
    /// Its name. A gate of a file that names none is `n` and its number.
    pub name: String,
    /// The share of cycles in which it is 1.
    pub probability: f64,
    /// Its changes per cycle; 2 for a clock.
    pub toggles: f64,
    /// The entropy of its probability, in bits.
    pub entropy: f64,
    /// Whether the figures are exact, and not simulated.
    pub exact: bool,
    /// A bound on the errors of probability and toggles, at 99% confidence; 0 if they are exact.
    pub error: f64,
    /// Whether the early and the late part of the simulation agree on it.
    pub settled: bool,
    /// The pins and roots that it drives. Of nets that differ only by buffers and inverters, the
    /// first has them all.
    pub load: usize,
}

/// The figures of a circuit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Activity {
    /// The variables in their order, and then the other nets.
    pub nets: Vec<NetActivity>,
    /// Σ load × toggles, over these nets and the unnamed ones inside wide gates.
    pub switched_load: f64,
    /// The independent runs that were simulated; 0 if all is exact.
    pub runs: usize,
    /// The cycles of each.
    pub cycles: u64,
}

impl NetActivity {
    /// Load × toggles.
    pub fn switched_load(&self) -> f64 {
        self.load as f64 * self.toggles
    }
}

impl Activity {
    /// The nets, those that switch the most load first.
    pub fn by_switched_load(&self) -> Vec<&NetActivity> {
        let mut nets: Vec<_> = self.nets.iter().collect();
        nets.sort_by(|a, b| b.switched_load().total_cmp(&a.switched_load()));
        nets
    }
}
