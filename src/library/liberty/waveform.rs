//! The slew of a driver whose wire has resistance (Dartu, Menezes and Pileggi 1996).
//!
//! The driver is a ramp behind a resistance, which is the slope of its delay against the load. The
//! ramp is fitted to the first half of the tabled slew, and the second half then has an exponential
//! tail. Timers that reduce a wire to a pi model report that longer slew.

const POINTS: usize = 200;

/// By the driver's time constant over its tabled slew, ascending, what the slew is multiplied by.
pub(crate) struct Tail(Vec<(f64, f64)>);

/// When a ramp of this duration, through a time constant of 1, reaches `level`.
fn crossing(ramp: f64, level: f64) -> f64 {
    let response = |time: f64| if time > 0.0 { time + (-time).exp_m1() } else { 0.0 };
    let halved = |[low, high]: [f64; 2], _| {
        let middle = (low + high) / 2.0;
        if response(middle) - response(middle - ramp) < level * ramp {
            [middle, high]
        } else {
            [low, middle]
        }
    };
    (0..40).fold([0.0, ramp + 20.0], halved)[0]
}

impl Tail {
    /// From the lower threshold of slews, that of delays and the upper one, as shares of the supply.
    pub fn new(levels: [f64; 3]) -> Self {
        let point = |at: usize| {
            let [low, middle, high] =
                levels.map(|level| crossing(100.0 * 0.95f64.powi(at as i32), level));
            let tabled = (middle - low) * (levels[2] - levels[0]) / (levels[1] - levels[0]);
            (tabled.recip(), (high - low) / tabled)
        };
        Self((0..POINTS).map(point).collect())
    }

    /// A slew that even a step could not give stays as it is.
    pub fn slew(&self, tabled: f32, time_constant: f32) -> f32 {
        let at = self.0.partition_point(|point| point.0 < f64::from(time_constant / tabled));
        tabled * self.0.get(at).map_or(1.0, |point| point.1 as f32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ramp_keeps_its_slew_and_a_step_has_that_of_an_exponential() {
        let tail = Tail::new([0.2, 0.5, 0.8]);
        let of_step = 2.0 * 1.6f32.ln();
        assert!((tail.slew(1.0, 0.01) - 1.0).abs() < 1e-3);
        assert!((tail.slew(1.0001 * of_step, 1.0) - 4f32.ln()).abs() < 0.01);
    }
}
