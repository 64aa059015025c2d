//! A library's default wire-load model: what a net's wire adds, by its fanout alone.

/// How the wire is taken to branch.
#[derive(Clone, Copy, Default)]
pub(crate) enum Tree {
    /// All loads are at the driver.
    Best,
    /// Each load has an equal share of the wire to itself.
    #[default]
    Balanced,
    /// All loads are at the far end.
    Worst,
}

#[derive(Default)]
pub(crate) struct WireLoad {
    /// Lengths by ascending fanout, and what each further load adds.
    pub lengths: Vec<(f32, f32)>,
    pub slope: f32,
    /// For a unit of length, in picofarads and kilohms.
    pub capacitance: f32,
    pub resistance: f32,
    pub tree: Tree,
}

impl WireLoad {
    /// The wire's capacitance, and its Elmore delay for each picofarad on the net.
    #[inline]
    pub fn of(&self, fanout: u32) -> (f32, f32) {
        let fanout = fanout as f32;
        let next = self.lengths.iter().position(|point| point.0 >= fanout);
        let length = match (next, self.lengths.last()) {
            (None, None) => return (0.0, 0.0),
            _ if fanout == 0.0 => return (0.0, 0.0),
            (None, Some(last)) => last.1 + (fanout - last.0) * self.slope,
            (Some(0), _) => self.lengths[0].1 - (self.lengths[0].0 - fanout) * self.slope,
            (Some(at), _) => {
                let [low, high] = [self.lengths[at - 1], self.lengths[at]];
                low.1 + (high.1 - low.1) * (fanout - low.0) / (high.0 - low.0)
            }
        };
        let share = match self.tree {
            Tree::Best => 0.0,
            Tree::Balanced => (fanout * fanout).recip(),
            Tree::Worst => 1.0,
        };
        (length.max(0.0) * self.capacitance, length.max(0.0) * self.resistance * share)
    }
}
