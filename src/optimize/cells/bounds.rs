//! When each endpoint of a design is required, from the input's own timing.

use rustc_hash::FxHashMap;

use crate::netlist::{Direction, Net};
use crate::optimize::MaxDelay;
use crate::timing::{Endpoint, TimedDesign};

/// Edits leave the endpoints of a design and the starts of its paths in their order, so these hold
/// for all that follow.
pub(super) struct Bounds {
    /// By endpoint.
    pub required: Vec<f32>,
    /// By uncertain start, how late it is taken to be.
    offsets: Vec<f32>,
    /// The bound on the longest path, or that of the input if there is none.
    pub period: f32,
}

/// A clock, as the net that it comes from through buffers, inverters and gates, and its active edge.
type Clock = (Net, usize);

struct Clocks(FxHashMap<Net, (Net, bool)>);

impl Clocks {
    fn new(design: &TimedDesign) -> Self {
        let mut sources = FxHashMap::default();
        for (cell, _, pin, net) in design.all_pins() {
            let pins = &design.cells[cell].cell.pins;
            let is_single =
                pins.iter().filter(|pin| pin.direction == Direction::Input).count() == 1;
            let passing = pin
                .arcs
                .iter()
                .find(|arc| !arc.is_launch && (is_single || pins[arc.from].is_clock));
            sources.extend(passing.map(|arc| {
                (net as Net, (design.nets_of(cell)[arc.from], arc.edges[0] != arc.edges[1]))
            }));
        }
        Self(sources)
    }

    fn of(&self, (mut net, mut edge): Clock) -> Clock {
        const MAX_DEPTH: usize = 100;
        for _ in 0..MAX_DEPTH {
            let Some(&(source, inverts)) = self.0.get(&net) else { break };
            (net, edge) = (source, edge ^ usize::from(inverts));
        }
        (net, edge)
    }

    /// That of an endpoint at an edge-triggered cell.
    fn capturing(&self, design: &TimedDesign, endpoint: Endpoint) -> Option<Clock> {
        let Endpoint::Setup(cell, pin) = endpoint else { return None };
        let setup = design.cells[cell].cell.pins[pin].setup.as_ref()?;
        Some(self.of((design.nets_of(cell)[setup.clock], setup.clock_edge)))
    }
}

/// Whether data passes the cell while its clock stands still.
fn is_latch(design: &TimedDesign, cell: usize) -> bool {
    let passes = |pin: &crate::library::liberty::CellPin| {
        pin.arcs.iter().any(|arc| arc.is_launch) && pin.arcs.iter().any(|arc| !arc.is_launch)
    };
    design.cells[cell].cell.pins.iter().any(passes)
}

/// The nets whose paths may have started before we see them: at a cell that the library lacks, and on
/// the falling edge of a clock whose rising edge is used too.
fn uncertain_starts(design: &TimedDesign, clocks: &Clocks) -> Vec<Net> {
    let rising: rustc_hash::FxHashSet<_> = design
        .endpoints
        .iter()
        .filter_map(|end| clocks.capturing(design, end.1))
        .filter(|clock| clock.1 == 0)
        .collect();
    let launches = design.all_pins().filter_map(|(cell, _, pin, net)| {
        let arc = pin.arcs.iter().find(|arc| arc.is_launch)?;
        let (source, edge) = clocks.of((design.nets_of(cell)[arc.from], arc.edges[0]));
        (edge == 1 && rising.contains(&(source, 0))).then_some(net as Net)
    });
    design.unknown_outputs.iter().copied().chain(launches).collect()
}

impl Bounds {
    /// With several clocks or edges, each bounds its endpoints by its own longest path. Paths that we
    /// see only in part get no slower.
    pub fn new(design: &TimedDesign, bound: MaxDelay) -> Self {
        let timing = design.time(0.0);
        let longest = design.delay(&timing);
        let clocks = Clocks::new(design);
        let ends: Vec<_> = design
            .ends(&timing)
            .zip(&design.endpoints)
            .map(|(time, end)| (time, end.1, clocks.capturing(design, end.1)))
            .collect();
        let mut by_clock: FxHashMap<Clock, f32> = FxHashMap::default();
        for (time, clock) in ends.iter().filter_map(|end| Some((end.0, end.2?))) {
            by_clock.entry(clock).and_modify(|own| *own = own.max(time)).or_insert(time);
        }
        let allowed = |input: f32| bound.of(input.into()) as f32;
        let required = |&(time, endpoint, clock): &(f32, Endpoint, Option<Clock>)| {
            let is_partial = match endpoint {
                Endpoint::Setup(cell, _) => is_latch(design, cell),
                other => matches!(other, Endpoint::Unknown),
            };
            match clock.filter(|_| by_clock.len() > 1) {
                _ if is_partial && matches!(bound, MaxDelay::Nanoseconds(_)) => {
                    allowed(time).min(time.max(0.0))
                }
                _ if is_partial => allowed(time.max(0.0)),
                Some(clock) => allowed(by_clock[&clock].max(0.0)),
                None => allowed(longest),
            }
        };
        let required: Vec<_> = ends.iter().map(required).collect();
        // Each uncertain start is put as late as the input could bear.
        let own: Vec<_> = required
            .iter()
            .map(|&time| {
                if let MaxDelay::Ratio(ratio) = bound { time / ratio.max(1.0) as f32 } else { time }
            })
            .collect();
        let slacks = design.slacks(&timing, &own);
        let offset = |net: Net| {
            Some(slacks[net as usize] - 1e-4)
                .filter(|slack| slack.is_finite())
                .map_or(0.0, |slack| slack.max(0.0))
        };
        let offsets = uncertain_starts(design, &clocks).into_iter().map(offset).collect();
        let period = Some(allowed(longest)).filter(|period| period.is_finite()).unwrap_or(longest);
        Self { required, offsets, period: period.max(1e-3) }
    }

    /// Makes the uncertain starts of `design` late. Its clock trees must be whole.
    pub fn apply_to(&self, design: &mut TimedDesign) {
        design.offsets = uncertain_starts(design, &Clocks::new(design))
            .into_iter()
            .zip(self.offsets.iter().copied())
            .collect();
    }
}
