//! Arrival and required times, kept apart by the clock that launches the path.

/// Picoseconds in each lane. The loops over the lanes become vector instructions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Time(pub [i32; 8]);

impl Time {
    /// Paths from the ports of the design.
    pub const PORTS: usize = 0;
    /// Paths whose start we cannot time: from unknown cells, from a submodule's ports, and from the
    /// clocks that have no lane of their own.
    pub const UNKNOWN: usize = 1;
    pub const CLOCKS: std::ops::Range<usize> = 2..7;
    /// This lane holds no time, and no delay is added to it. It orders nets to rule out loops.
    pub const POSITION: usize = 7;

    /// The arrival where there is no path. It stays below `FORBIDDEN` through any logic.
    pub const ABSENT: i32 = -(3 << 28);
    /// A required time that only `ABSENT` meets.
    pub const FORBIDDEN: i32 = -(1 << 28);
    /// A required time that any path meets.
    pub const NEVER: i32 = 1 << 28;

    pub const NO_PATH: Self = Self([Self::ABSENT; 8]);
    pub const UNBOUNDED: Self = Self([Self::NEVER; 8]);

    pub fn launch(lane: usize, at: i32) -> Self {
        let mut time = Self::NO_PATH;
        time.0[lane] = at;
        time
    }

    #[inline(always)]
    pub fn plus(mut self, delay: i32) -> Self {
        self.0[..Self::POSITION].iter_mut().for_each(|time| *time += delay);
        self
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane].max(other.0[lane])))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane].min(other.0[lane])))
    }

    #[inline(always)]
    pub fn meets(self, required: Self) -> bool {
        (0..8).fold(true, |all, lane| all & (self.0[lane] <= required.0[lane]))
    }

    pub fn has(self, lane: usize) -> bool {
        self.0[lane] > Self::FORBIDDEN
    }

    /// The latest time in any lane, or 0.
    pub fn latest(self) -> i32 {
        self.0[..Self::POSITION].iter().fold(0, |latest, &time| latest.max(time))
    }

    /// By how much it passes `required`, in the worst lane that has a path. Slack is negative.
    #[inline(always)]
    pub fn lateness(self, required: Self) -> i32 {
        let late = |lane: usize| {
            if self.has(lane) { self.0[lane] - required.0[lane] } else { -Self::NEVER }
        };
        (0..Self::POSITION).map(late).fold(-Self::NEVER, i32::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_clock_has_its_own_bound_and_a_forbidden_one_admits_no_path() {
        let mut required = Time([Time::FORBIDDEN; 8]);
        (required.0[2], required.0[3]) = (1000, 5000);
        let [fast, slow, other] = [2, 3, 4].map(|lane| Time::launch(lane, 500));
        assert!(fast.max(slow.plus(4000)).meets(required));
        assert_eq!(fast.plus(600).max(slow).lateness(required), 100);
        assert!(!other.meets(required));
    }
}
