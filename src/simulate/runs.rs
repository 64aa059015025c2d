//! Independent runs of a machine, side by side in the lanes of a vector.

use fastrand::Rng;

use super::{Lanes, Program, vectorised};

/// What takes note of the values in a cycle.
pub(crate) trait Meter {
    /// `place` is that of the node in [`Program::nodes`].
    fn note(&mut self, place: usize, values: Lanes);
}

impl Meter for () {
    #[inline(always)]
    fn note(&mut self, _: usize, _: Lanes) {}
}

pub(crate) struct Runs {
    slots: Vec<Lanes>,
    /// The latches' values in the coming cycle.
    state: Vec<Lanes>,
    rng: Rng,
}

impl Runs {
    /// `initial` is the probability that each latch starts at 1.
    pub fn new(initial: &[f64], mut rng: Rng) -> Self {
        let state =
            initial.iter().map(|&probability| Lanes::biased(&mut rng, probability)).collect();
        Self { slots: Vec::new(), state, rng }
    }

    pub fn run(&mut self, program: &Program, cycles: u64, meter: &mut impl Meter) {
        self.slots.resize(self.slots.len().max(program.slots), Lanes::ZERO);
        vectorised(
            #[inline(always)]
            || {
                for _ in 0..cycles {
                    self.cycle(program, meter);
                }
            },
        );
    }

    /// Runs `cycles`, of which each run sits out a random number at the start. Otherwise whatever is
    /// periodic would be in step in all runs, and their spread would not show what that does.
    pub fn stagger(&mut self, program: &Program, cycles: u64) {
        let mut started = Lanes::ZERO;
        for left in (1..=cycles).rev() {
            started = started | Lanes::biased(&mut self.rng, 1.0 / left as f64);
            self.run(program, 1, &mut ());
            for (next, &now) in self.state.iter_mut().zip(&self.slots[1..]) {
                *next = (*next & started) | (now & !started);
            }
        }
    }

    /// The watched signals in the latest cycle, if the program keeps them.
    pub fn watched(&self, program: &Program) -> impl Iterator<Item = Lanes> {
        program.roots[program.latches..].iter().map(|&root| Lanes::at(&self.slots, root))
    }

    #[inline(always)]
    fn cycle(&mut self, program: &Program, meter: &mut impl Meter) {
        let slots = &mut self.slots[..];
        let mut place = 0;
        let mut rng = self.rng.clone();
        let mut set = inlined(
            #[inline(always)]
            |slots: &mut [Lanes], slot: usize, values: Lanes| {
                slots[slot] = values;
                meter.note(place, values);
                place += 1;
            },
        );
        for (slot, &values) in (1..).zip(&self.state) {
            set(slots, slot, values);
        }
        for stretch in &program.stretches {
            for &(slot, probability) in &stretch.draws {
                set(slots, slot as usize, Lanes::biased(&mut rng, probability));
            }
            for &(slot, [a, b]) in &stretch.gates {
                set(slots, slot as usize, Lanes::at(slots, a) & Lanes::at(slots, b));
            }
        }
        for (next, &root) in self.state.iter_mut().zip(&program.roots) {
            *next = Lanes::at(slots, root);
        }
        self.rng = rng;
    }
}

/// A closure can have an attribute only where it is an argument.
#[inline(always)]
fn inlined<F>(closure: F) -> F {
    closure
}
