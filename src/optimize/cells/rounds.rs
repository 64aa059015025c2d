//! The rounds on one module. Delay is a cost and no hard bound, so each round ends with short passes
//! that raise the multipliers of the late endpoints until none is left.

use fastrand::Rng;

use super::bounds::Bounds;
use super::buffers::Buffering;
use super::gate_types::GateTypes;
use super::moves::CellMoves;
use super::parameters::PARAMETERS;
use super::ports::Drivers;
use super::power::{PowerWeights, traces};
use super::price::{Prices, Weights};
use super::trees::Trees;
use super::whole_timing::{Frame, NodeTimings, Whole};
use crate::Result;
use crate::optimize::mapped::{self, Delays, Lifted, Mapped, Network, Schedule, Window, Windows};
use crate::optimize::rounds::{Pace, Round};
use crate::optimize::statistics::Statistics;
use crate::optimize::technology::{Logic, Rank, Technology};
use crate::optimize::workload::Samples;
use crate::optimize::x_guard::Guard;
use crate::optimize::{MaxDelay, OptimizeOptions};
use crate::timing::Time;

/// A multiplier stays below this, so that a bound that cannot be met does not swamp all else.
const MAX_MULTIPLIER: f64 = 1e5;

/// What all modules of a design share.
#[derive(Clone, Copy)]
pub(super) struct Shared<'a> {
    pub types: &'a GateTypes<'a>,
    pub trees: &'a Trees,
    pub bounds: &'a Bounds,
    pub options: &'a OptimizeOptions,
}

pub(super) struct Cells<'a> {
    shared: Shared<'a>,
    lifted: &'a Lifted<'a>,
    frame: Frame<'a>,
    pub drivers: Drivers<'a>,
    pub guard: Option<Guard<'a>>,
    pace: Pace,
    /// By root. With no delays, these only rule out loops and new paths between clocks.
    required: Vec<Time>,
    /// By net of the module.
    is_port: Vec<bool>,
    /// By endpoint.
    multipliers: Vec<f64>,
    /// For power: samples of the variables, and the energy that is worth a unit of area.
    samples: Option<(Samples, f32)>,
    area_share: f32,
    /// The objective and the area that no result may pass.
    most: [f64; 2],
}

impl<'a> Cells<'a> {
    /// `growth` is how much area the logic may gain.
    pub fn new(
        shared: Shared<'a>,
        lifted: &'a Lifted<'a>,
        frame: Frame<'a>,
        pace: Pace,
        samples: Option<Samples>,
        growth: f64,
    ) -> Result<Self> {
        let mut is_port = vec![false; lifted.module.net_count as usize];
        lifted
            .module
            .ports()
            .flat_map(|port| &port.0.nets)
            .for_each(|&net| is_port[net as usize] = true);
        let mut this = Self {
            shared,
            lifted,
            frame,
            drivers: Drivers::new(shared.types, lifted),
            guard: None,
            pace,
            required: lifted.paths.required(
                &lifted.start,
                &Delays::default(),
                MaxDelay::Unbounded,
            )?,
            is_port,
            multipliers: vec![1.0; shared.bounds.required.len()],
            area_share: if samples.is_some() { PARAMETERS.area_share } else { 1.0 },
            samples: samples.map(|samples| (samples, 1.0)),
            most: [0.0; 2],
        };
        let (objective, area) = (this.rank(&lifted.start).1, this.area(&lifted.start));
        this.most = [objective, area + growth];
        this.samples.iter_mut().for_each(|samples| {
            samples.1 = (objective / area) as f32 * shared.types.unit + f32::MIN_POSITIVE
        });
        Ok(this)
    }

    pub fn area(&self, logic: &Mapped) -> f64 {
        let gates = logic.nodes[logic.gates()].iter().map(|node| self.shared.types.of(node));
        gates.map(|gate| f64::from(gate.cell.area)).sum::<f64>() + self.drivers.tie_area(logic)
    }

    fn power_weights(&self, for_energy: f32) -> PowerWeights {
        PowerWeights::new(self.shared.types, self.shared.options.environment.frequency, for_energy)
    }

    /// `whole` is timed with `smoothing`, which grows where that would hide all but the latest endpoint.
    fn timings(&self, logic: &Mapped, whole: Whole, smoothing: f32) -> NodeTimings {
        let bounds = self.shared.bounds;
        let wide = whole.lateness(bounds).fold(0.0, f32::max) / 3.0;
        let (whole, smoothing) = if wide > smoothing {
            (self.frame.with(logic, wide), wide)
        } else {
            (whole, smoothing)
        };
        let flow = |endpoint: usize, arrival: f32| {
            let steps = f64::from((arrival - bounds.required[endpoint]) / smoothing);
            self.multipliers[endpoint]
                * f64::from(PARAMETERS.endpoint_cost / smoothing)
                * steps.exp()
        };
        self.frame.by_node(&whole, &whole.design.criticalities(&whole.timing, flow), smoothing)
    }

    fn update_multipliers(&mut self, whole: &Whole, smoothing: f32, is_repair: bool) {
        let [up, down] = PARAMETERS.multiplier_steps;
        for (multiplier, late) in
            self.multipliers.iter_mut().zip(whole.lateness(self.shared.bounds))
        {
            if late > 1e-5 {
                *multiplier = (*multiplier * up).min(MAX_MULTIPLIER);
            } else if late < -smoothing && !is_repair {
                *multiplier = (*multiplier / down).max(1.0);
            }
        }
    }

    /// Anneals all windows once.
    fn pass(
        &self,
        logic: &Mapped,
        (timings, weights): (&NodeTimings, Weights),
        round: &Round,
        is_repair: bool,
        guard: Option<&mut Guard>,
        (rng, statistics): (&mut Rng, &mut Statistics),
    ) -> Result<Mapped> {
        let Shared { types, trees, options, .. } = self.shared;
        let (lifted, delays) = (self.lifted, &Delays::default());
        let schedule = &Schedule::new(logic, &lifted.paths, delays, &self.required, rng.f64())?;
        let mut is_port = vec![false; logic.nodes.len()];
        let named = (Mapped::FIRST_VARIABLE as u32..)
            .zip(&lifted.variables)
            .chain(logic.roots.iter().copied().zip(&lifted.roots));
        named.for_each(|(node, &net)| is_port[node as usize] |= self.is_port[net as usize]);
        let has_constant = self.drivers.has_constants();
        let moves = |window: &Window, network: &Network| {
            let nodes =
                [0, 1].iter().chain(&window.inputs).chain(&window.gates).chain(&window.outputs);
            let prices = Prices::new(types, window, network, timings, weights);
            CellMoves {
                trees,
                prices,
                is_repair,
                is_port: nodes.map(|&node| is_port[node]).collect(),
                has_constant,
            }
        };
        let parameters = mapped::Parameters {
            bdd_share: if is_repair { 0.0 } else { PARAMETERS.search.bdd_share },
            ..PARAMETERS.search
        };
        let windows = Windows { logic, lifted, schedule, delays, round, options, parameters };
        self.drivers.buffered(windows.anneal(moves, guard, rng, statistics)?)
    }
}

impl Technology for Cells<'_> {
    type Logic = Mapped;

    fn pace(&self) -> &Pace {
        &self.pace
    }

    fn temperatures(&self, _: f64) -> [f64; 2] {
        PARAMETERS.temperatures
    }

    fn round(
        &mut self,
        logic: &Mapped,
        round: &Round,
        rng: &mut Rng,
        statistics: &mut Statistics,
    ) -> Result<Mapped> {
        let Shared { types, bounds, .. } = self.shared;
        let [hot, cold] = PARAMETERS.temperatures.map(|temperature| temperature as f32);
        let heat = if round.number == 0 {
            1.0
        } else {
            ((round.temperatures[1] - cold) / (hot - cold)).clamp(0.0, 1.0)
        };
        let smoothing = bounds.period
            * (PARAMETERS.smoothings[0].powf(heat) * PARAMETERS.smoothings[1].powf(1.0 - heat));
        let repair = Round { work: PARAMETERS.repair_work, temperatures: [0.0; 2], ..*round };
        let mut logic = logic.clone();
        for pass in 0..=PARAMETERS.repairs {
            let whole = self.frame.with(&logic, smoothing);
            let is_repair = pass > 0;
            if is_repair {
                self.update_multipliers(&whole, smoothing, pass > 1);
                if whole.excess(bounds) == 0 || round.limits.check().is_err() {
                    break;
                }
            }
            let mut timings = self.timings(&logic, whole, smoothing);
            let trace = |logic: &Mapped| {
                self.samples
                    .as_ref()
                    .map(|samples| traces(logic, &samples.0, round.number))
                    .unwrap_or_default()
            };
            let power = self
                .samples
                .as_ref()
                .map(|samples| self.power_weights((1.0 - self.area_share) / samples.1));
            let mut traces = trace(&logic);
            let weights =
                Weights { area: self.area_share, power: power.map(|power| (power, &traces[..])) };
            if let Some(buffered) = (Buffering {
                types,
                lifted: self.lifted,
                logic: &logic,
                timings: &timings,
                weights,
            })
            .run()?
            {
                logic = buffered;
                timings = self.timings(&logic, self.frame.with(&logic, smoothing), smoothing);
                traces = trace(&logic);
            }
            let weights =
                Weights { area: self.area_share, power: power.map(|power| (power, &traces[..])) };
            let mut guard = self.guard.take();
            let next = self.pass(
                &logic,
                (&timings, weights),
                if is_repair { &repair } else { round },
                is_repair,
                guard.as_mut(),
                (rng, statistics),
            );
            self.guard = guard;
            logic = next?;
        }
        if self.samples.is_some() {
            let factor = if self.area(&logic) > self.most[1] { 1.3 } else { 0.95 };
            self.area_share = (self.area_share * factor).clamp(PARAMETERS.area_share, 0.95);
        }
        // This fails on a loop through a cell that stays, which the checker cannot see.
        self.lifted.paths.arrivals(&logic, &Delays::default()).map(|_| logic)
    }

    fn rank(&self, logic: &Mapped) -> Rank {
        let whole = self.frame.with(logic, 0.0);
        let power = |samples: &(Samples, f32)| {
            self.power_weights(1.0).total(self.shared.types, logic, &whole.of_nodes(0), &samples.0)
        };
        (
            whole.excess(self.shared.bounds),
            self.samples.as_ref().map_or_else(|| self.area(logic), power),
        )
    }

    fn allows(&self, logic: &Mapped, rank: Rank, _: Rank) -> bool {
        rank.1 <= self.most[0] && self.area(logic) <= self.most[1] && self.drivers.is_legal(logic)
    }
}
