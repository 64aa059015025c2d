//! Figures with error bars, from many independent runs.
//!
//! Runs go in batches that each have their own random numbers, so threads change nothing.

use fastrand::Rng;

use super::meters::{Changes, GROUPS, MAX_COUNTED_CYCLES, Ones};
use super::model::Model;
use super::{Figure, Options, RESET_CYCLES};
use crate::simulate::{Lanes, Machine, Program, Runs};
use crate::{Limits, Result, parallel};

/// The mean error at which sampling ends by default.
const WANTED_ERROR: f64 = 0.002;
/// The default ends here at the latest, counted in nodes × batches × cycles.
const MAX_WORK: u64 = 100_000_000;
/// Work between two looks at the limits.
const SLICE_WORK: u64 = 2_000_000;
const FIRST_CYCLES: u64 = 128;
/// The default does not trust fewer cycles than this, unless the design is very large.
const LEAST_CYCLES: u64 = 1024;
/// Both figures of a net must hold at 99%, so each at 99.5%: this many standard deviations.
const DEVIATIONS: f64 = 2.81;

pub(crate) struct Sampled {
    pub runs: usize,
    pub cycles: u64,
}

pub(super) struct Sampler<'a> {
    pub model: &'a Model,
    pub options: &'a Options,
    pub limits: &'a Limits,
    /// The figures that are known exactly, by node.
    pub exact: &'a [Option<Figure>],
}

/// Runs of `model` that have been reset and staggered.
pub(super) fn started(
    model: &Model,
    program: &Program,
    resetting: Option<&Program>,
    rng: Rng,
) -> Runs {
    let mut runs = Runs::new(&model.running.initial, rng);
    resetting.into_iter().for_each(|resetting| runs.run(resetting, RESET_CYCLES, &mut ()));
    runs.stagger(program, if model.running.initial.is_empty() { 0 } else { FIRST_CYCLES });
    runs
}

/// A stretch of time: its cycles, and for each node and group its ones and its changes.
struct Span {
    cycles: u64,
    counts: Vec<[f32; 2]>,
}

impl Sampler<'_> {
    pub fn figures(&self) -> Result<(Vec<Figure>, Sampled)> {
        let machine = &self.model.running;
        let mut rng = Rng::with_seed(self.options.seed);
        let program = Program::new(machine, false);
        let size = program.nodes.len().max(16) as u64;
        let batches = match self.options.cycles {
            _ if machine.initial.is_empty() => 8,
            Some(cycles) => (MAX_WORK / size / cycles.max(1)).clamp(2, 16),
            None => (MAX_WORK / size / (4 * LEAST_CYCLES)).clamp(2, 16),
        };
        let seeds = (0..batches.next_multiple_of(2)).map(|_| rng.fork()).collect();
        crate::memory::ensure(size as usize, 400 * batches as usize);
        if machine.initial.is_empty() {
            self.without_memory(&program, seeds)
        } else {
            self.with_memory(&program, seeds)
        }
    }

    /// Runs all batches for `cycles`, or as far as the limits allow, and returns how far.
    fn advance<M: crate::simulate::Meter + Send>(
        &self,
        batches: &mut [(Runs, M)],
        program: &Program,
        cycles: u64,
    ) -> u64 {
        let slice = (SLICE_WORK / program.nodes.len().max(1) as u64).max(1);
        let mut done = 0;
        while done < cycles && self.limits.check().is_ok() {
            let step = slice.min(cycles - done);
            parallel::for_each(
                batches,
                parallel::thread_count(self.options.threads),
                |(runs, meter)| runs.run(program, step, meter),
            );
            done += step;
        }
        done
    }

    fn merged(&self, program: &Program, sampled: impl Fn(usize) -> Figure) -> Vec<Figure> {
        let mut figures: Vec<_> =
            self.exact.iter().map(|exact| exact.unwrap_or(Figure::exact(0.0, 0.0))).collect();
        for (place, &node) in
            program.nodes.iter().enumerate().filter(|&(_, &node)| self.exact[node].is_none())
        {
            figures[node] = sampled(place);
        }
        figures
    }

    fn mean_error(&self, figures: &[Figure], error: impl Fn(&Figure) -> f64) -> f64 {
        let watched = self.model.running.watched();
        watched.iter().map(|signal| error(&figures[signal.gate()])).sum::<f64>()
            / watched.len().max(1) as f64
    }

    /// Cycles are independent, so a count of ones gives both figures and their error.
    fn without_memory(&self, program: &Program, seeds: Vec<Rng>) -> Result<(Vec<Figure>, Sampled)> {
        let mut batches: Vec<_> = seeds
            .into_iter()
            .map(|rng| (Runs::new(&[], rng), Ones(vec![0; program.nodes.len()])))
            .collect();
        let runs = batches.len() * Lanes::LANES;
        let mut cycles = 0;
        let mut step = self.options.cycles.unwrap_or(32);
        loop {
            cycles += self.advance(&mut batches, program, step);
            let samples = runs as f64 * cycles as f64;
            let figures = self.merged(program, |place| {
                let one =
                    batches.iter().map(|batch| batch.1.0[place]).sum::<u64>() as f64 / samples;
                // Wilson's interval, which also holds for a net that was never 1.
                let square = DEVIATIONS * DEVIATIONS / samples;
                let deviation = DEVIATIONS * (one * (1.0 - one) / samples).sqrt();
                // Not `hypot`, with which the wheel would need glibc 2.35.
                let error = (deviation.powi(2) + (square / 2.0).powi(2)).sqrt() + square / 2.0;
                let error = error.max(2.0 * error * ((1.0 - 2.0 * one).abs() + error));
                Figure {
                    probability: one,
                    toggles: 2.0 * one * (1.0 - one),
                    error,
                    is_settled: true,
                }
            });
            let error = self.mean_error(&figures, |figure| figure.error);
            if self.options.cycles.is_some()
                || error <= WANTED_ERROR
                || self.limits.check().is_err()
            {
                return if cycles == 0 { self.limits.check() } else { Ok(()) }
                    .map(|()| (figures, Sampled { runs, cycles }));
            }
            step = (cycles as f64 * ((error / WANTED_ERROR).powi(2) - 1.0)) as u64 + 2;
        }
    }

    /// The last two spans count, and those before them warm the runs up.
    fn with_memory(&self, program: &Program, seeds: Vec<Rng>) -> Result<(Vec<Figure>, Sampled)> {
        let resetting = self.model.resetting.as_ref().map(|machine| Program::new(machine, false));
        let mut slots: Vec<_> = seeds.into_iter().map(|rng| (rng, None)).collect();
        parallel::for_each(
            &mut slots,
            parallel::thread_count(self.options.threads),
            |(rng, batch)| {
                let mut runs = started(self.model, program, resetting.as_ref(), rng.fork());
                let mut meter = Changes(vec![(Lanes::ZERO, [0; GROUPS]); program.nodes.len()]);
                runs.run(program, 1, &mut meter);
                *batch = Some((runs, meter));
            },
        );
        let mut batches: Vec<_> = slots.into_iter().filter_map(|slot| slot.1).collect();
        let runs = batches.len() * Lanes::LANES;
        let cycle_work = (batches.len() * program.nodes.len()) as u64;
        let lengths = match self.options.cycles {
            Some(cycles) => {
                [cycles / 4, cycles / 4, cycles - cycles / 2].map(|length| length.max(1))
            }
            None => [0, FIRST_CYCLES, 2 * FIRST_CYCLES],
        };
        let [warming, mut early, mut late] =
            lengths.map(|length| self.span(&mut batches, program, length));
        let mut cycles = FIRST_CYCLES + warming.cycles + early.cycles + late.cycles;
        if late.cycles == 0 {
            (early, late) = (warming, early);
        }
        if early.cycles == 0 || late.cycles == 0 {
            self.limits.check()?;
        }
        loop {
            let mut figures = self
                .merged(program, |place| estimate(&early, &late, place, batches.len() * GROUPS));
            let is_settled = figures.iter().all(|figure| figure.is_settled);
            let is_done = cycles >= LEAST_CYCLES
                && is_settled
                && self.mean_error(&figures, |figure| figure.error) <= WANTED_ERROR;
            let is_spent = self.limits.deadline.is_none() && 2 * cycles * cycle_work > MAX_WORK;
            let next = (self.options.cycles.is_none() && !is_done && !is_spent)
                .then(|| self.span(&mut batches, program, cycles));
            match next.filter(|next| next.cycles >= late.cycles) {
                Some(next) => (cycles, early, late) = (cycles + next.cycles, late, next),
                None => {
                    doubt_slower_nodes(&self.model.running, &mut figures, cycles);
                    return Ok((figures, Sampled { runs, cycles }));
                }
            }
        }
    }

    fn span(&self, batches: &mut [(Runs, Changes)], program: &Program, cycles: u64) -> Span {
        let groups = batches.len() * GROUPS;
        let mut done = 0;
        let mut counts = vec![[0.0; 2]; if cycles == 0 { 0 } else { groups * program.nodes.len() }];
        while done < cycles && self.limits.check().is_ok() {
            batches
                .iter_mut()
                .flat_map(|batch| &mut batch.1.0)
                .for_each(|node| node.1 = [0; GROUPS]);
            done += self.advance(batches, program, (cycles - done).min(MAX_COUNTED_CYCLES));
            for (place, totals) in counts.chunks_mut(groups).enumerate() {
                for (total, count) in
                    totals.iter_mut().zip(batches.iter().flat_map(|batch| batch.1.0[place].1))
                {
                    *total = [total[0] + count as u32 as f32, total[1] + (count >> 32) as f32];
                }
            }
        }
        Span { cycles: done, counts }
    }
}

fn estimate(early: &Span, late: &Span, place: usize, groups: usize) -> Figure {
    let cycles = (early.cycles + late.cycles) as f64;
    let freedom = groups as f64 - 1.0;
    // Student's quantile, to second order in the number of groups.
    let deviations = DEVIATIONS + 6.25 / freedom + 13.0 / (freedom * freedom);
    let mean_and_deviation = |values: &dyn Fn(usize) -> f64| {
        let mean = (0..groups).map(values).sum::<f64>() / groups as f64;
        (
            mean,
            ((0..groups).map(|group| (values(group) - mean).powi(2)).sum::<f64>()
                / freedom
                / groups as f64)
                .sqrt(),
        )
    };
    let mut figure = Figure { error: 0.0, ..Figure::exact(0.0, 0.0) };
    for (kind, value) in [&mut figure.probability, &mut figure.toggles].into_iter().enumerate() {
        let count =
            |span: &Span, group: usize| f64::from(span.counts[place * groups + group][kind]) / 64.0;
        let (mean, deviation) =
            mean_and_deviation(&|group| (count(early, group) + count(late, group)) / cycles);
        let (drift, noise) = mean_and_deviation(&|group| {
            count(late, group) / late.cycles as f64 - count(early, group) / early.cycles as f64
        });
        // What drifts has further to go, and an event that no run met may still be there.
        let excess = (drift.abs() - 2.0 * noise).max(0.0);
        let unseen = 6.0 / (64.0 * groups as f64 * cycles.sqrt());
        *value = mean.min(1.0);
        figure.error = figure.error.max(deviations * deviation + 2.0 * excess + unseen).min(1.0);
        figure.is_settled &= drift.abs() <= 5.0 * noise + WANTED_ERROR;
    }
    figure
}

/// The upper bits of a counter have not moved at all, so they look settled. They are told by reading
/// themselves and a latch that has hardly begun to move.
fn doubt_slower_nodes(machine: &Machine, figures: &mut [Figure], cycles: u64) {
    const MAX_PASSES: usize = 64;
    let is_rare = |figure: &Figure| figure.toggles * (cycles as f64) < 4.0;
    let is_still = |figure: &Figure| figure.error > 0.0 && is_rare(figure);
    let mut is_slow: Vec<_> = (0..figures.len())
        .map(|node| {
            let figure = &figures[node];
            let is_known_slow = figure.error == 0.0 && figure.toggles > 0.0 && is_rare(figure);
            let is_found_slow = is_still(figure) && figure.error > 0.1 && !figure.is_settled;
            machine.latches().contains(&node) && (is_known_slow || is_found_slow)
        })
        .collect();
    // A bit stands for several latches. That can only add doubt.
    let mut reads = vec![0_u128; figures.len()];
    machine.latches().for_each(|latch| reads[latch] = 1 << (latch % 128));
    for _ in 0..MAX_PASSES {
        for gate in machine.graph.gates() {
            is_slow[gate] = machine.sources(gate).any(|source| is_slow[source]);
            reads[gate] = machine.sources(gate).fold(0, |bits, source| bits | reads[source]);
        }
        let follows = |&latch: &usize| {
            let next = machine.next_state(latch).gate();
            !is_slow[latch]
                && is_slow[next]
                && reads[next] & reads[latch] != 0
                && is_still(&figures[latch])
        };
        let more: Vec<_> = machine.latches().filter(follows).collect();
        if more.is_empty() {
            break;
        }
        more.into_iter().for_each(|latch| is_slow[latch] = true);
    }
    for (figure, _) in
        figures.iter_mut().zip(is_slow).filter(|(figure, is_slow)| *is_slow && figure.error > 0.0)
    {
        (figure.is_settled, figure.error) =
            (false, figure.error.max(figure.probability).max(1.0 - figure.probability));
    }
}
