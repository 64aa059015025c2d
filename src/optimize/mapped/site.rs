//! The gate that is to be replaced: its transitive fanout, its required time and its MFFC.

use super::{Network, Node, Recipe};
use crate::timing::Time;

/// A set of nodes that is emptied in constant time.
#[derive(Default)]
pub(in crate::optimize) struct Marks {
    stamps: Vec<u32>,
    stamp: u32,
}

impl Marks {
    pub fn new(network: &Network) -> Self {
        Self { stamps: vec![0; network.capacity() + Recipe::MAX_GATES], stamp: 1 }
    }

    pub fn clear(&mut self) {
        self.stamp = self.stamp.checked_add(1).unwrap_or_else(|| {
            self.stamps.fill(0);
            1
        });
    }

    /// Whether it is new.
    #[inline(always)]
    pub fn insert(&mut self, node: u32) -> bool {
        std::mem::replace(&mut self.stamps[node as usize], self.stamp) != self.stamp
    }

    #[inline(always)]
    pub fn contains(&self, node: u32) -> bool {
        self.stamps[node as usize] == self.stamp
    }
}

/// What a replacement does to the rest of the network.
pub(in crate::optimize) struct Effect {
    /// The gates that go, the replaced one first.
    pub freed: Vec<u32>,
    /// The nodes whose number of readers may change, and by node that change.
    pub touched: Vec<u32>,
    pub load_changes: Vec<i32>,
    is_touched: Marks,
}

impl Effect {
    pub fn new(network: &Network) -> Self {
        let load_changes = vec![0; network.capacity() + Recipe::MAX_GATES];
        Self {
            freed: Vec::new(),
            touched: Vec::new(),
            load_changes,
            is_touched: Marks::new(network),
        }
    }

    /// Finds that of `recipe` in place of `gate`.
    pub fn find(&mut self, network: &Network, gate: u32, recipe: &Recipe) {
        self.is_touched.clear();
        self.touched.clear();
        self.freed.clear();
        for &fanin in recipe.gates.iter().flat_map(Node::fanins) {
            self.change(fanin, 1);
        }
        self.change(recipe.root, network.readers(gate).len() as i32);
        self.freed.push(gate);
        let mut at = 0;
        while let Some(&freed) = self.freed.get(at) {
            for &fanin in network.node(freed).fanins() {
                self.change(fanin, -1);
                if network.node(fanin).is_gate() && self.loads_after(network, fanin) == 0 {
                    self.freed.push(fanin);
                }
            }
            at += 1;
        }
    }

    /// For a touched node.
    pub fn loads_after(&self, network: &Network, node: u32) -> i32 {
        network.readers(node).len() as i32 + self.load_changes[node as usize]
    }

    fn change(&mut self, node: u32, by: i32) {
        if self.is_touched.insert(node) {
            self.touched.push(node);
            self.load_changes[node as usize] = 0;
        }
        self.load_changes[node as usize] += by;
    }
}

pub(in crate::optimize) struct Site {
    pub gate: u32,
    /// The gates and ports that depend on it, each before its fanins, and itself last.
    pub transitive_fanout: Vec<u32>,
    pub in_fanout: Marks,
    pub required: Time,
    /// The required time, or its own arrival where it is late.
    pub latest_allowed: Time,
    /// Its maximum fanout-free cone, itself first.
    pub mffc: Vec<u32>,
    pub in_mffc: Marks,
    /// By node of the transitive fanout, its required time.
    latest: Vec<Time>,
    effect: Effect,
}

impl Site {
    pub fn new(network: &Network) -> Self {
        Self {
            gate: 0,
            transitive_fanout: Vec::new(),
            in_fanout: Marks::new(network),
            required: Time::UNBOUNDED,
            latest_allowed: Time::UNBOUNDED,
            mffc: Vec::new(),
            in_mffc: Marks::new(network),
            latest: vec![Time::UNBOUNDED; network.capacity()],
            effect: Effect::new(network),
        }
    }

    pub fn move_to(&mut self, gate: u32, network: &Network) {
        self.gate = gate;
        self.transitive_fanout.clear();
        self.in_fanout.clear();
        self.in_fanout.insert(gate);
        self.walk_up(network, gate);
        self.required = self.latest[gate as usize];
        self.latest_allowed = self.required.max(network.arrivals[gate as usize]);
        self.effect.find(network, gate, &Recipe::default());
        std::mem::swap(&mut self.mffc, &mut self.effect.freed);
        self.in_mffc.clear();
        for &node in &self.mffc {
            self.in_mffc.insert(node);
        }
    }

    fn walk_up(&mut self, network: &Network, node: u32) {
        let own = network.node(node);
        let mut latest = if own.kind == Node::PORT {
            network.deadlines[own.source as usize]
        } else {
            Time::UNBOUNDED
        };
        for &reader in network.readers(node) {
            if self.in_fanout.insert(reader) {
                self.walk_up(network, reader);
            }
            let gate = network.node(reader);
            let pin = if gate.is_mux() && gate.fanins()[2] == node { 2 } else { 0 };
            latest =
                latest.min(self.latest[reader as usize].plus(-network.delays.of(gate.kind, pin)));
        }
        self.latest[node as usize] = latest;
        self.transitive_fanout.push(node);
    }
}
