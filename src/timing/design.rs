//! The timing of a whole flat netlist of standard cells. Clocks are ideal, and all paths start at 0.

use super::{Criticality, Environment, Load, NetTiming};
use crate::error::{quoted, unknown_name};
use crate::graph;
use crate::library::liberty::{CellPin, CellType, Library};
use crate::library::{Catalogue, Role};
use crate::netlist::{Direction, FIRST_NET, FLOATING, Module, Net};
use crate::{Error, Result};

/// An instance of a cell.
#[derive(Clone, Copy)]
pub(crate) struct Placed<'a> {
    pub cell: &'a CellType,
    /// Its place in the module, if it came from there.
    pub instance: usize,
    first_pin: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum Endpoint {
    Port,
    /// A placed cell and its pin with a setup time.
    Setup(usize, usize),
    /// The input of a cell that the library lacks.
    Unknown,
}

#[derive(Clone)]
pub(crate) struct TimedDesign<'a> {
    pub library: &'a Library,
    pub cells: Vec<Placed<'a>>,
    /// By pin of each cell.
    pins: Vec<Net>,
    pub net_count: usize,
    pub inputs: Vec<Net>,
    /// The outputs of cells that the library lacks.
    pub unknown_outputs: Vec<Net>,
    /// Nets whose arrivals are later by so much.
    pub offsets: Vec<(Net, f32)>,
    pub endpoints: Vec<(Net, Endpoint)>,
    driver: Option<&'a CellPin>,
    port_load: f32,
}

pub(crate) struct Timing {
    pub nets: Vec<NetTiming>,
    /// The cells' outputs, each after those that it depends on but for loops.
    pub order: Vec<(usize, usize)>,
    smoothing: f32,
}

impl<'a> TimedDesign<'a> {
    pub fn new(module: &Module, library: &'a Library, environment: &Environment) -> Result<Self> {
        let mut this = Self {
            library,
            cells: Vec::new(),
            pins: Vec::new(),
            net_count: module.net_count as usize,
            inputs: Vec::new(),
            unknown_outputs: Vec::new(),
            offsets: Vec::new(),
            endpoints: Vec::new(),
            driver: environment
                .driving_cell
                .as_deref()
                .map(|name| driver(library, name))
                .transpose()?,
            port_load: environment.load.0 as f32,
        };
        for (wire, direction) in module.ports() {
            this.inputs.extend(wire.nets.iter().filter(|_| direction != Direction::Output));
            this.endpoints.extend(
                wire.nets
                    .iter()
                    .filter(|_| direction != Direction::Input)
                    .map(|&net| (net, Endpoint::Port)),
            );
        }
        for (at, instance) in module.instances.iter().enumerate() {
            if let Some(cell) = library.cell(&instance.kind) {
                this.place(cell, at, |pin| cell.pins[pin].net(instance).unwrap_or(FLOATING));
                continue;
            }
            let Role { outputs, .. } = Catalogue::of(module, Some(library)).role(instance);
            for pin in &instance.pins {
                let is_output = pin.direction != Some(Direction::Input)
                    && (pin.direction.is_some() || outputs.is_empty());
                this.unknown_outputs
                    .extend(pin.nets.iter().filter(|net| is_output || outputs.contains(net)));
                let read = pin.nets.iter().filter(|_| pin.direction != Some(Direction::Output));
                this.endpoints.extend(read.map(|&net| (net, Endpoint::Unknown)));
            }
        }
        Ok(this)
    }

    /// Adds an instance, given the net at each pin.
    pub fn place(&mut self, cell: &'a CellType, instance: usize, net: impl Fn(usize) -> Net) {
        let checked = cell.pins.iter().enumerate().filter(|pin| pin.1.setup.is_some());
        self.endpoints
            .extend(checked.map(|(pin, _)| (net(pin), Endpoint::Setup(self.cells.len(), pin))));
        self.cells.push(Placed { cell, instance, first_pin: self.pins.len() });
        self.pins.extend((0..cell.pins.len()).map(net));
    }

    pub fn renumber(&mut self, mut new: impl FnMut(Net) -> Net) {
        let listed = self
            .endpoints
            .iter_mut()
            .map(|end| &mut end.0)
            .chain(self.offsets.iter_mut().map(|offset| &mut offset.0));
        let plain = self.pins.iter_mut().chain(&mut self.inputs).chain(&mut self.unknown_outputs);
        plain.chain(listed).for_each(|net| *net = new(*net));
    }

    /// By pin.
    pub fn nets_of(&self, cell: usize) -> &[Net] {
        let Placed { cell, first_pin, .. } = self.cells[cell];
        &self.pins[first_pin..][..cell.pins.len()]
    }

    /// All pins of all cells: the cell, the pin's place, the pin and its net.
    pub fn all_pins(&self) -> impl Iterator<Item = (usize, usize, &'a CellPin, usize)> {
        self.cells.iter().enumerate().flat_map(move |(at, placed)| {
            let pins = placed.cell.pins.iter().zip(self.nets_of(at)).enumerate();
            pins.filter(|pin| *pin.1.1 >= FIRST_NET)
                .map(move |(place, (pin, &net))| (at, place, pin, net as usize))
        })
    }

    /// `smoothing` is as for [`NetTiming::drive`].
    pub fn time(&self, smoothing: f32) -> Timing {
        let mut loads = vec![Load::default(); self.net_count];
        let mut drivers = Vec::new();
        for (cell, place, pin, net) in self.all_pins() {
            let own = if pin.direction == Direction::Output {
                Load { fanout: 0, ..Load::of(pin) }
            } else {
                Load::of(pin)
            };
            loads[net] = loads[net] + own;
            drivers.extend((!pin.arcs.is_empty()).then_some((net, cell, place)));
        }
        for (net, _) in self.endpoints.iter().filter(|end| matches!(end.1, Endpoint::Port)) {
            loads[*net as usize] =
                loads[*net as usize] + Load { capacitance: [self.port_load; 2], fanout: 1 };
        }
        let mut nets: Vec<_> =
            loads.into_iter().map(|load| NetTiming::idle(load, &self.library.wires)).collect();
        self.inputs
            .iter()
            .filter(|&&net| net >= FIRST_NET)
            .for_each(|&net| self.drive_input(&mut nets[net as usize]));
        self.unknown_outputs
            .iter()
            .filter(|&&net| net >= FIRST_NET)
            .for_each(|&net| nets[net as usize].arrival = [0.0; 2]);
        let mut offsets = vec![0.0; self.net_count];
        self.offsets.iter().for_each(|&(net, offset)| offsets[net as usize] = offset);

        drivers.sort_unstable();
        let mut firsts = vec![0; self.net_count + 1];
        drivers.iter().for_each(|driver| firsts[driver.0 + 1] += 1);
        (0..self.net_count).for_each(|net| firsts[net + 1] += firsts[net]);
        let drivers_of = |net: usize| {
            drivers[firsts[net]..firsts[net + 1]].iter().map(|&(_, cell, pin)| (cell, pin))
        };
        let reads = |net| {
            drivers_of(net).flat_map(|(cell, pin)| {
                let arcs = self.cells[cell].cell.pins[pin].arcs.iter().filter(|arc| !arc.is_launch);
                arcs.map(move |arc| self.nets_of(cell)[arc.from] as usize)
            })
        };
        let mut order = Vec::with_capacity(drivers.len());
        for net in graph::sort(self.net_count, reads).order {
            let mut timing = nets[net];
            for (cell, pin) in drivers_of(net) {
                timing.drive(
                    &self.cells[cell].cell.pins[pin],
                    smoothing,
                    self.input_of(cell, &nets),
                );
                order.push((cell, pin));
            }
            timing.arrival = timing.arrival.map(|arrival| arrival + offsets[net]);
            nets[net] = timing;
        }
        Timing { nets, order, smoothing }
    }

    fn input_of(&self, cell: usize, nets: &[NetTiming]) -> impl Fn(usize, usize) -> (f32, f32) {
        let pins = self.nets_of(cell);
        move |pin, edge| {
            (nets[pins[pin] as usize].arrival[edge], nets[pins[pin] as usize].slew[edge])
        }
    }

    /// Of a driving cell's delay, only the part that the load causes counts.
    fn drive_input(&self, timing: &mut NetTiming) {
        let Some(pin) = self.driver else { return timing.arrival = timing.wire_delay };
        let mut unloaded = NetTiming::idle(Load::default(), &self.library.wires);
        unloaded.drive(pin, 0.0, |_, _| (0.0, 0.0));
        timing.drive(pin, 0.0, |_, _| (0.0, 0.0));
        timing.arrival = [0, 1].map(|edge| timing.arrival[edge] - unloaded.arrival[edge]);
    }

    /// By edge, an endpoint's arrival with its setup time, and the slope of that against the slew.
    pub fn end(&self, timing: &Timing, endpoint: usize) -> [(f32, f32); 2] {
        let (net, kind) = self.endpoints[endpoint];
        let net = &timing.nets[net as usize];
        let setup = match kind {
            Endpoint::Setup(cell, pin) => self.cells[cell].cell.pins[pin].setup.as_ref(),
            _ => None,
        };
        [0, 1].map(|edge| {
            let reading = setup.map(|setup| setup.grid.at(net.slew[edge], 0.0));
            reading.map_or((net.arrival[edge], 0.0), |reading| {
                (net.arrival[edge] + reading.values[edge], reading.per_slew[edge])
            })
        })
    }

    /// By endpoint, the later of its edges.
    pub fn ends(&self, timing: &Timing) -> impl Iterator<Item = f32> {
        (0..self.endpoints.len())
            .map(|endpoint| self.end(timing, endpoint))
            .map(|[rise, fall]| rise.0.max(fall.0))
    }

    /// The longest path.
    pub fn delay(&self, timing: &Timing) -> f32 {
        self.ends(timing).fold(0.0, f32::max)
    }

    /// The arcs into a cell's output that paths can take: the net and edge at the start, the edge at
    /// the end, and the delay with the wire's.
    pub fn steps(
        &self,
        timing: &Timing,
        cell: usize,
        pin: usize,
    ) -> impl Iterator<Item = (usize, usize, usize, f32)> {
        let nets = self.nets_of(cell);
        let output = &timing.nets[nets[pin] as usize];
        self.cells[cell].cell.pins[pin].arcs.iter().filter(|arc| !arc.is_launch).map(move |arc| {
            let ([start, edge], from) = (arc.edges, nets[arc.from] as usize);
            let delay =
                arc.grid.at(timing.nets[from].slew[start], output.capacitance[edge]).values[0];
            (from, start, edge, delay + output.wire_delay[edge])
        })
    }

    /// By net, how much later it could be, given the time that each endpoint is `required` at.
    pub fn slacks(&self, timing: &Timing, required: &[f32]) -> Vec<f32> {
        let mut slacks = vec![[f32::INFINITY; 2]; self.net_count];
        for (endpoint, required) in required.iter().enumerate() {
            let slack = &mut slacks[self.endpoints[endpoint].0 as usize];
            let ends = self.end(timing, endpoint);
            *slack = [0, 1].map(|edge| slack[edge].min(required - ends[edge].0));
        }
        for &(cell, pin) in timing.order.iter().rev() {
            let net = self.nets_of(cell)[pin] as usize;
            for (from, start, edge, delay) in self.steps(timing, cell, pin) {
                let own = timing.nets[net].arrival[edge] - delay - timing.nets[from].arrival[start];
                slacks[from][start] = slacks[from][start].min(slacks[net][edge] + own);
            }
        }
        slacks.into_iter().map(|[rise, fall]| rise.min(fall)).collect()
    }

    /// By net. `flow` gives that of an endpoint's edge, from the endpoint and the edge's arrival.
    pub fn criticalities(
        &self,
        timing: &Timing,
        flow: impl Fn(usize, f32) -> f64,
    ) -> Vec<Criticality> {
        let mut nets = vec![Criticality::default(); self.net_count];
        for (endpoint, &(net, _)) in self.endpoints.iter().enumerate() {
            for (edge, (arrival, slope)) in self.end(timing, endpoint).into_iter().enumerate() {
                let flow = flow(endpoint, arrival);
                nets[net as usize].flow[edge] += flow;
                nets[net as usize].slew_flow[edge] += flow * f64::from(slope);
            }
        }
        for &(cell, pin) in timing.order.iter().rev() {
            let pins = self.nets_of(cell);
            let net = pins[pin] as usize;
            let own = nets[net];
            let input = self.input_of(cell, &timing.nets);
            own.pass_back(
                &self.cells[cell].cell.pins[pin],
                &timing.nets[net],
                timing.smoothing,
                input,
                |from, part| nets[pins[from] as usize] += *part,
            );
        }
        nets
    }
}

fn driver<'a>(library: &'a Library, name: &str) -> Result<&'a CellPin> {
    let names = library.cells.iter().map(|cell| &*cell.name);
    let cell = library.cell(name).ok_or_else(|| unknown_name("driving cell", name, names))?;
    let drives =
        |pin: &&CellPin| (0..2).all(|edge| pin.arcs.iter().any(|arc| arc.edges[1] == edge));
    cell.pins.iter().find(drives).ok_or_else(|| {
        Error::usage(format!("cell {} has no timed output to drive an input with", quoted(name)))
    })
}
