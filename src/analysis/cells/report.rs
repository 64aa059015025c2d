//! The figures of a netlist by type of cell, along its critical path and by net.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{NetFigures, cell_powers};
use crate::activity::Activity;
use crate::format::{self, Netlist};
use crate::netlist::{self, Direction, Module};
use crate::timing::{Endpoint, Environment, TimedDesign, Timing};
use crate::{Error, Result};

/// Separates the parts of a path through the hierarchy. No name of Verilog or Yosys holds it.
const DIVIDER: char = '\n';

/// The cells of one type, or of all. Power is in watts.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CellRow {
    /// The type.
    pub name: String,
    /// Its instances.
    pub count: usize,
    /// In the library's unit.
    pub area: f64,
    /// What charges the nets that they drive.
    pub switching_power: f64,
    /// What they spend inside as their pins change.
    pub internal_power: f64,
    /// What they draw at rest.
    pub leakage_power: f64,
}

impl CellRow {
    /// The sum of the three.
    pub fn power(&self) -> f64 {
        self.switching_power + self.internal_power + self.leakage_power
    }
}

/// A point on the critical path.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PathStep {
    /// A port, or an instance and its pin.
    pub point: String,
    /// The type of cell, or nothing for a port.
    pub cell: String,
    /// Whether the signal rises there.
    pub is_rising: bool,
    /// In nanoseconds. At the endpoint it includes the setup time.
    pub arrival: f64,
    /// The pins on the net.
    pub fanout: usize,
}

/// A net that a cell drives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NetRow {
    /// With its path through the hierarchy.
    pub name: String,
    /// Its changes per cycle.
    pub toggles: f64,
    /// Of its pins and wire, in picofarads.
    pub capacitance: f64,
    /// The watts that charge it.
    pub power: f64,
}

/// The area, delay and power of a netlist of standard cells.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CellReport {
    /// The name of the top module.
    pub name: String,
    /// All cells.
    pub total: CellRow,
    /// Those that hold no state.
    pub logic: CellRow,
    /// The largest area first.
    pub types: Vec<CellRow>,
    /// The longest path in nanoseconds, with ideal clocks.
    pub delay: f64,
    /// From its start.
    pub critical_path: Vec<PathStep>,
    /// The most power first.
    pub nets: Vec<NetRow>,
    flat: Module,
    figures: Vec<NetFigures>,
    frequency: f64,
}

fn shown(path: &str) -> String {
    path.replace(DIVIDER, "/")
}

impl CellReport {
    /// `activity` is that of the netlist's [`circuit`](Netlist::circuit).
    ///
    /// # Errors
    /// If the netlist was read without a library, or `activity` is of another circuit.
    pub fn new(netlist: &Netlist, activity: &Activity, environment: &Environment) -> Result<Self> {
        let library = netlist
            .library
            .as_deref()
            .ok_or_else(|| Error::usage("the netlist was read without a library"))?;
        let elaborated = netlist.elaborated()?;
        let named = elaborated.circuit.all_nets();
        if !named.iter().map(|net| &net.name).eq(activity.nets.iter().map(|net| &net.name)) {
            return Err(Error::usage("the activity is that of another circuit"));
        }
        let mut known = FxHashMap::from_iter([
            (crate::Signal::FALSE, [0.0; 2]),
            (crate::Signal::TRUE, [1.0, 0.0]),
        ]);
        known.extend(
            named
                .iter()
                .zip(&activity.nets)
                .map(|(net, figures)| (net.signal, [figures.probability, figures.toggles])),
        );
        let figures: Vec<_> = elaborated
            .signals
            .iter()
            .map(|signal| known.get(signal).copied().unwrap_or_default())
            .collect();
        let flat = netlist::flattened(&netlist.modules, netlist.top, DIVIDER)?.into_owned();
        let design = TimedDesign::new(&flat, library, environment)?;
        let timing = design.time(0.0);
        let mut types: BTreeMap<&str, CellRow> = BTreeMap::new();
        let [mut total, mut logic] =
            ["all", "logic"].map(|name| CellRow { name: name.into(), ..CellRow::default() });
        for (placed, power) in
            design.cells.iter().zip(cell_powers(&design, &timing, &figures, environment.frequency))
        {
            let cell = placed.cell;
            let own = types
                .entry(&cell.name)
                .or_insert_with(|| CellRow { name: cell.name.clone(), ..CellRow::default() });
            for row in
                [own, &mut total].into_iter().chain((!cell.is_sequential).then_some(&mut logic))
            {
                row.count += 1;
                row.area += f64::from(cell.area);
                row.switching_power += power[0];
                row.internal_power += power[1];
                row.leakage_power += power[2];
            }
        }
        let mut types: Vec<_> = types.into_values().collect();
        types.sort_by(|a, b| b.area.total_cmp(&a.area));
        let names = flat.main_names();
        let name = |net: usize| {
            names[net].map(|(wire, bit)| shown(&wire.bit_name(bit))).unwrap_or_default()
        };
        let row = |net: usize| {
            let capacitance = f64::from(timing.nets[net].capacitance.iter().sum::<f32>()) / 2.0;
            let joules = capacitance * 1e-12 * f64::from(library.voltage).powi(2) / 2.0;
            NetRow {
                name: name(net),
                toggles: figures[net][1],
                capacitance,
                power: joules * figures[net][1] * environment.frequency,
            }
        };
        let mut nets: Vec<_> = design
            .all_pins()
            .filter(|pin| pin.2.direction == Direction::Output)
            .map(|pin| row(pin.3))
            .collect();
        nets.sort_by(|a, b| b.power.total_cmp(&a.power));
        let critical_path = critical_path(&flat, &design, &timing, name);
        let delay = design.delay(&timing).into();
        Ok(Self {
            name: netlist.name().into(),
            total,
            logic,
            types,
            delay,
            critical_path,
            nets,
            flat,
            figures,
            frequency: environment.frequency,
        })
    }

    /// Backward SAIF with an instance for each cell, inside one that is named after the design.
    pub fn saif(&self) -> String {
        format::write_cell_saif(&self.flat, DIVIDER, &self.figures, self.frequency)
    }
}

fn critical_path(
    flat: &Module,
    design: &TimedDesign,
    timing: &Timing,
    name: impl Fn(usize) -> String,
) -> Vec<PathStep> {
    let edges = (0..design.endpoints.len()).flat_map(|endpoint| {
        [0, 1].map(|edge| (endpoint, edge, design.end(timing, endpoint)[edge].0))
    });
    let Some((endpoint, mut edge, arrival)) =
        edges.filter(|end| end.2 >= 0.0).max_by(|a, b| a.2.total_cmp(&b.2))
    else {
        return Vec::new();
    };
    let step = |net: usize, pin: Option<(usize, usize)>, edge: usize, arrival: f32| {
        let placed = pin.map(|(cell, pin)| (design.cells[cell], pin));
        PathStep {
            point: placed.map_or_else(
                || name(net),
                |(placed, pin)| {
                    format!(
                        "{}/{}",
                        shown(&flat.instances[placed.instance].name),
                        placed.cell.pins[pin].name
                    )
                },
            ),
            cell: placed.map(|placed| placed.0.cell.name.clone()).unwrap_or_default(),
            is_rising: edge == 0,
            arrival: arrival.into(),
            fanout: timing.nets[net].load.fanout as usize,
        }
    };
    let mut net = design.endpoints[endpoint].0 as usize;
    let checked = match design.endpoints[endpoint].1 {
        Endpoint::Setup(cell, pin) => Some((cell, pin)),
        _ => None,
    };
    let mut path = vec![step(net, checked, edge, arrival)];
    let mut drivers: FxHashMap<_, _> = timing
        .order
        .iter()
        .map(|&(cell, pin)| (design.nets_of(cell)[pin] as usize, (cell, pin)))
        .collect();
    loop {
        let driver = drivers.remove(&net);
        let arrival = timing.nets[net].arrival[edge];
        path.push(step(net, driver, edge, arrival));
        let steps = driver
            .into_iter()
            .flat_map(|(cell, pin)| design.steps(timing, cell, pin))
            .filter(|step| step.2 == edge);
        let reached = steps
            .map(|(from, start, _, delay)| (from, start, timing.nets[from].arrival[start] + delay));
        match reached.max_by(|a, b| a.2.total_cmp(&b.2)).filter(|latest| latest.2 > arrival - 1e-4)
        {
            Some((from, start, _)) => (net, edge) = (from, start),
            None => return path.into_iter().rev().collect(),
        }
    }
}
