//! Watts from the activity of nets and the tables of a library.

use crate::activity::{Options, Stimulus, figures_of};
use crate::format::elaborate::Elaborated;
use crate::library::liberty::PinState;
use crate::netlist::Direction;
use crate::timing::{TimedDesign, Timing};
use crate::{Limits, Result};

/// A net's probability, and its changes per cycle.
pub(crate) type NetFigures = [f64; 2];

/// Enough for a sum over many nets, and few enough to be quick.
const CYCLES: u64 = 1024;

/// By net. Two netlists of one design get the same random inputs, so their difference has little noise.
pub(crate) fn net_figures(
    design: &Elaborated,
    stimulus: &Stimulus,
    threads: usize,
) -> Result<Vec<NetFigures>> {
    let options = Options {
        stimulus: stimulus.clone(),
        cycles: Some(CYCLES),
        only_simulate: true,
        threads,
        ..Options::default()
    };
    let figures = figures_of(&design.circuit, &design.signals, &options, &Limits::default())?.0;
    Ok(figures.into_iter().map(|figure| [figure.probability, figure.toggles]).collect())
}

/// For each placed cell, in watts: what charges the nets that it drives, what it spends inside as its
/// pins change, and its leakage.
pub(crate) fn cell_powers(
    design: &TimedDesign,
    timing: &Timing,
    figures: &[NetFigures],
    frequency: f64,
) -> Vec<[f64; 3]> {
    let watts = |picojoules: f32| f64::from(picojoules) * 1e-12 * frequency;
    let mut states = Vec::new();
    let power = |at: usize| {
        let cell = design.cells[at].cell;
        states.clear();
        states.extend(design.nets_of(at).iter().zip(&cell.pins).map(|(&net, pin)| {
            let own = &timing.nets[net as usize];
            let [probability, toggles] = figures[net as usize].map(|figure| figure as f32);
            let slew = if pin.is_clock { 0.0 } else { (own.slew[0] + own.slew[1]) / 2.0 };
            PinState {
                probability,
                toggles,
                slew,
                capacitance: (own.capacitance[0] + own.capacitance[1]) / 2.0,
            }
        }));
        let charged: f32 = cell
            .pins_of(Direction::Output)
            .map(|(pin, _)| states[pin].toggles * states[pin].capacitance)
            .sum();
        let leakage = cell.leakage(|pin| states[pin].probability);
        [
            watts(charged * design.library.voltage.powi(2) / 2.0),
            watts(cell.internal_energy(&states)),
            leakage.into(),
        ]
    };
    (0..design.cells.len()).map(power).collect()
}
