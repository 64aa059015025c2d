//! Counts of what a run did, for the log.

use std::fmt;
use std::ops::AddAssign;
use std::time::Duration;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Statistics {
    pub rounds: u64,
    pub windows: u64,
    /// Windows whose BDDs were too large.
    pub windows_refused: u64,
    /// Gates for which a replacement was sought.
    pub tried: u64,
    /// Replacements that were proved and made.
    pub proved: u64,
    pub refuted: u64,
    /// Replacements whose proof would have taken too long.
    pub undecided: u64,
    /// Replacements that would have spread an x.
    pub spreading_x: u64,
    pub search_time: Duration,
    /// The time of the equivalence checker.
    pub check_time: Duration,
}

impl AddAssign for Statistics {
    fn add_assign(&mut self, other: Self) {
        self.rounds += other.rounds;
        self.windows += other.windows;
        self.windows_refused += other.windows_refused;
        self.tried += other.tried;
        self.proved += other.proved;
        self.refuted += other.refuted;
        self.undecided += other.undecided;
        self.spreading_x += other.spreading_x;
        self.search_time += other.search_time;
        self.check_time += other.check_time;
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { rounds, windows, windows_refused, tried, proved, refuted, undecided, .. } = self;
        write!(
            f,
            "{rounds} rounds, {windows} windows ({windows_refused} too large); moves: {tried} tried, {proved} proved, {refuted} refuted, {undecided} undecided, {} refused for x; {:.2} s searching, {:.2} s checking",
            self.spreading_x,
            self.search_time.as_secs_f64(),
            self.check_time.as_secs_f64()
        )
    }
}
