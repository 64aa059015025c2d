//! The timing and criticality of a window's nets, kept up as its gates change. A move updates the nets
//! next to it, and every few moves the whole window is timed again.

use super::gate_types::GateTypes;
use super::parameters::PARAMETERS;
use super::whole_timing::NodeTimings;
use crate::optimize::mapped::{Mapped, Network, Node, Window};
use crate::table::MAX_VARIABLES;
use crate::timing::{Criticality, Load, NetTiming};

/// The work of timing one gate, in the units of the search.
pub(super) const WORK_PER_GATE: usize = 25;

/// The part of a net's criticality that is due to one reader, and the arrival at which it was so.
#[derive(Clone, Copy, Default)]
struct Share {
    criticality: Criticality,
    arrival: [f32; 2],
}

pub(super) struct WindowTiming<'a> {
    types: &'a GateTypes<'a>,
    pub smoothing: f32,
    /// By node. These go on past the nodes, for the gates of a recipe.
    pub nets: Vec<NetTiming>,
    pub criticalities: Vec<Criticality>,
    /// By gate and fanin.
    shares: Vec<[Share; MAX_VARIABLES]>,
    /// By input and by port: the net as it was at the start, and its readers outside.
    outside: Vec<(NetTiming, Load, Share)>,
    /// The gates, each after its fanins, as of the latest timing of all.
    pub order: Vec<u32>,
}

impl<'a> WindowTiming<'a> {
    pub fn new(
        types: &'a GateTypes<'a>,
        window: &Window,
        network: &Network,
        whole: &NodeTimings,
    ) -> Self {
        let idle = NetTiming::idle(Load::default(), &types.library.wires);
        let count = network.arrivals.len();
        let mut this = Self {
            types,
            smoothing: whole.smoothing,
            nets: vec![idle; count],
            criticalities: vec![Criticality::default(); count],
            shares: vec![Default::default(); count],
            outside: vec![(idle, Load::default(), Share::default()); network.ports.end],
            order: Vec::new(),
        };
        for (node, &own) in
            (Mapped::FIRST_VARIABLE..).zip(window.inputs.iter().chain(&window.gates))
        {
            (this.nets[node], this.criticalities[node]) =
                (whole.nets[own], whole.criticalities[own]);
        }
        (network.first_gate..network.ports.start)
            .for_each(|gate| this.pass_back(network, gate as u32));
        // What is left of the whole once the readers inside are taken off.
        for place in (Mapped::FIRST_VARIABLE..network.first_gate).chain(network.ports.clone()) {
            let node = network.nodes[place].fanins().first().map_or(place, |&fanin| fanin as usize);
            let timing = this.nets[node];
            let mut criticality = this.criticalities[node];
            criticality.add_times(&this.readers_share(network, node as u32), -1.0);
            criticality.flow = criticality.flow.map(|flow| flow.max(0.0));
            let load = timing.load + -this.readers_load(network, node as u32);
            this.outside[place] = (timing, load, Share { criticality, arrival: timing.arrival });
        }
        this
    }

    pub fn is_read_outside(&self, input: u32) -> bool {
        self.outside[input as usize].1.fanout > 0
    }

    /// Each reader of `node` with its fanin, which for a port is `None`.
    #[inline]
    fn pins<'n>(
        network: &'n Network,
        node: u32,
    ) -> impl Iterator<Item = (u32, Option<usize>)> + 'n {
        network.readers(node).iter().map(move |&reader| {
            let gate = network.node(reader);
            (
                reader,
                gate.fanins()
                    .iter()
                    .position(|&fanin| fanin == node)
                    .filter(|_| gate.kind != Node::PORT),
            )
        })
    }

    fn readers_load(&self, network: &Network, node: u32) -> Load {
        let load = |(reader, fanin): (u32, Option<usize>)| match fanin {
            Some(fanin) => self.types.of(network.node(reader)).load(fanin),
            None => self.outside[reader as usize].1,
        };
        Self::pins(network, node).map(load).fold(Load::default(), |sum, load| sum + load)
    }

    /// What `share` of `node` has become, now that the net arrives at another time. A delay counts so
    /// many `times`.
    #[inline]
    fn present(&self, share: &Share, node: u32, times: f32) -> Criticality {
        let mut criticality = share.criticality;
        for edge in 0..2 {
            let later = self.nets[node as usize].arrival[edge] - share.arrival[edge];
            if later != 0.0 {
                let factor = f64::from(later.max(times * later) / self.smoothing).min(200.0).exp();
                criticality.flow[edge] = (criticality.flow[edge] * factor).min(1e20);
                criticality.slew_flow[edge] = (criticality.slew_flow[edge] * factor).min(1e20);
            }
        }
        criticality
    }

    /// The part of the criticality of a fanin of `gate` that is due to it.
    pub fn share(&self, network: &Network, gate: u32, fanin: usize) -> Criticality {
        self.present(&self.shares[gate as usize][fanin], network.node(gate).fanins()[fanin], 1.0)
    }

    fn readers_share(&self, network: &Network, node: u32) -> Criticality {
        let mut sum = Criticality::default();
        for (reader, fanin) in Self::pins(network, node) {
            sum += fanin.map_or_else(
                || {
                    self.present(
                        &self.outside[reader as usize].2,
                        node,
                        PARAMETERS.windows_on_a_path,
                    )
                },
                |fanin| self.share(network, reader, fanin),
            );
        }
        sum
    }

    /// The timing of `gate` under `load`.
    #[inline]
    pub fn of_gate(&self, gate: &Node, load: Load) -> NetTiming {
        let idle = NetTiming::idle(load, &self.types.library.wires);
        self.types
            .of(gate)
            .timing(idle, self.smoothing, |fanin| &self.nets[gate.fanins()[fanin] as usize])
    }

    /// Times a gate or an input from its fanins and readers.
    pub fn time(&mut self, network: &Network, node: u32) {
        let load = self.readers_load(network, node);
        let own = network.node(node);
        if own.is_gate() {
            self.nets[node as usize] = self.of_gate(own, load);
        } else if own.kind == Node::INPUT {
            let (start, outer, _) = &self.outside[node as usize];
            self.nets[node as usize] = start.under(load + *outer, &self.types.library.wires);
        }
    }

    /// Takes the criticality of a gate or an input from its readers.
    pub fn gather(&mut self, network: &Network, node: u32) {
        let mut sum = self.readers_share(network, node);
        if network.node(node).kind == Node::INPUT {
            sum += self.present(&self.outside[node as usize].2, node, PARAMETERS.windows_on_a_path);
        }
        self.criticalities[node as usize] = sum;
    }

    /// Shares the criticality of `gate` among its fanins.
    pub fn pass_back(&mut self, network: &Network, gate: u32) {
        let node = network.node(gate);
        let kind = self.types.of(node);
        let input = |fanin: usize| &self.nets[node.fanins()[fanin] as usize];
        let shares = &mut self.shares[gate as usize];
        for (fanin, share) in shares.iter_mut().enumerate().take(node.fanins().len()) {
            *share = Share { criticality: Criticality::default(), arrival: input(fanin).arrival };
        }
        let add = |pin: usize, part: &Criticality| shares[kind.fanins[pin]].criticality += *part;
        self.criticalities[gate as usize].pass_back(
            kind.output,
            &self.nets[gate as usize],
            self.smoothing,
            kind.by_pin(input),
            add,
        );
    }

    /// Adds to what the slew of a fanin costs `gate`.
    pub fn add_slew_cost(&mut self, gate: u32, fanin: usize, cost: f32) {
        self.shares[gate as usize][fanin]
            .criticality
            .slew_cost
            .iter_mut()
            .for_each(|own| *own += f64::from(cost) / 2.0);
    }

    /// Times all nets, and leaves their criticalities to the caller.
    pub fn time_all(&mut self, network: &Network) {
        let mut order = std::mem::take(&mut self.order);
        network.sort(&mut order);
        order.retain(|&node| network.node(node).is_gate());
        (Mapped::FIRST_VARIABLE as u32..network.first_gate as u32)
            .chain(order.iter().copied())
            .for_each(|node| self.time(network, node));
        self.order = order;
    }
}
