//! The unavailability of a part whose failures are found only by tests, as a Markov model: the part
//! works, has failed unseen, or is under repair.

use super::expression::failed;

/// The most tests within the mission.
const MAX_TESTS: f64 = 1e7;

struct Part {
    /// Rates: of failure in use and under test, and of repair.
    failure: f64,
    failure_under_test: f64,
    repair: f64,
    /// Probabilities: that a test breaks it, that a test finds a failure, and that a repair is bad.
    damage: f64,
    coverage: f64,
    bad_repair: f64,
    /// Those of its two states of not working.
    unseen: f64,
    under_repair: f64,
}

impl Part {
    /// Lets repairs go on for `time`, and gives the probability of one that ends and leaves it failed.
    fn repair_for(&mut self, time: f64) -> f64 {
        let ended = failed(self.repair * time);
        let rates = (self.failure - self.repair) * time;
        let works = self.repair
            * time
            * (-self.repair.min(self.failure) * time).exp()
            * if rates == 0.0 { 1.0 } else { failed(rates.abs()) / rates.abs() };
        let result = self.under_repair * (ended - (1.0 - self.bad_repair) * works);
        self.under_repair *= 1.0 - ended;
        result
    }

    fn working(&self) -> f64 {
        1.0 - self.unseen - self.under_repair
    }

    fn run(&mut self, time: f64) {
        self.unseen += self.working() * failed(self.failure * time) + self.repair_for(time);
    }

    /// Returns the probability that it went through the test and works.
    fn test(&mut self, time: f64) -> f64 {
        let working = self.working();
        let broken =
            working * (self.damage + (1.0 - self.damage) * failed(self.failure_under_test * time));
        let faulty = self.unseen + broken;
        self.unseen = self.repair_for(time) + (1.0 - self.coverage) * faulty;
        self.under_repair += self.coverage * faulty;
        working - broken
    }
}

/// From the 4, 5 or 11 arguments of `periodic-test`. `None` if they are out of range.
pub(super) fn unavailability(arguments: &[f64]) -> Option<f64> {
    let all = match *arguments {
        [rate, period, first, time] if period > 0.0 => {
            let since = if time <= first {
                time
            } else {
                Some((time - first) % period).filter(|&since| since > 0.0).unwrap_or(period)
            };
            return Some(failed(rate * since));
        }
        [rate, repair, period, first, time] => {
            [rate, 0.0, repair, period, first, 0.0, 0.0, 1.0, 1.0, 0.0, time]
        }
        _ => arguments.try_into().ok()?,
    };
    let [
        failure,
        failure_under_test,
        repair,
        period,
        first,
        damage,
        duration,
        is_available,
        coverage,
        bad_repair,
        time,
    ] = all;
    (period > 0.0
        && duration <= period
        && damage.max(coverage).max(bad_repair) <= 1.0
        && time / period <= MAX_TESTS)
        .then_some(())?;
    let mut part = Part {
        failure,
        failure_under_test,
        repair,
        damage,
        coverage,
        bad_repair,
        unseen: 0.0,
        under_repair: 0.0,
    };
    part.run(time.min(first));
    if time <= first {
        return Some(part.unseen);
    }
    let tests = ((time - first) / period).floor();
    for _ in 0..tests as u64 {
        part.test(duration);
        part.run(period - duration);
    }
    let since = time - first - tests * period;
    let tested = part.test(since.min(duration));
    part.run((since - duration).max(0.0));
    Some(
        part.unseen
            + part.under_repair
            + if since <= duration && is_available == 0.0 { tested } else { 0.0 },
    )
}
