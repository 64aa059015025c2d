//! Boolean operations on BDDs that can be bounded, repeated exactly, and moved between threads.
//!
//! CUDD's operations offer none of these: its cache forgets by address, so their steps differ from
//! run to run. Nodes here are only appended. [`Arena::collect`] drops those that are not wanted.

mod transfer;

use crate::Limits;
use crate::diagram::{CONSTANT_LEVEL, Edge, ONE, inverse, is_complemented, target};

pub(crate) const ZERO: Edge = ONE ^ 1;
/// What an operation returns once it has passed a bound.
const FAILED: Edge = Edge::MAX;
// The third operands under which the cache holds what has only two.
const AND: Edge = Edge::MAX - 1;
const XOR: Edge = Edge::MAX - 2;

const MAX_CACHE: usize = 1 << 21;
const FIRST_BUCKETS: usize = 1 << 10;
const STEPS_BETWEEN_CHECKS: u64 = 1 << 16;

#[derive(Clone, Copy)]
struct Node {
    low: Edge,
    high: Edge,
    level: u32,
    /// The next node of its bucket, or 0.
    next: u32,
}

pub(crate) struct Arena {
    /// The constant, and then each node after its children.
    nodes: Vec<Node>,
    buckets: Vec<u32>,
    /// Three operands and their result. A newer entry replaces an older one.
    cache: Vec<[Edge; 4]>,
    max_cache: usize,
    order: Vec<usize>,
    levels: Vec<usize>,
    limits: Limits,
    /// The steps of all operations so far.
    pub steps: u64,
    max_steps: u64,
    max_nodes: usize,
}

/// Nodes that were made together are met together, so near keys get slots on one page of memory.
#[inline(always)]
fn hash(a: u32, b: u32, c: u32) -> usize {
    scattered(a >> 6, b >> 6, c >> 6).wrapping_add(scattered(a, b, c) >> 25)
}

#[inline(always)]
fn scattered(a: u32, b: u32, c: u32) -> usize {
    let key =
        (u64::from(a) << 32 | u64::from(b)) ^ u64::from(c).wrapping_mul(0xD6E8_FEB8_6659_FD93);
    ((key ^ key >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as usize
}

/// The value of a recursive call, which must not have failed.
macro_rules! or_fail {
    ($edge:expr) => {
        match $edge {
            FAILED => return FAILED,
            edge => edge,
        }
    };
}

impl Arena {
    /// An arena for variables in `order`. Of `limits`, the deadline and the interrupt count.
    pub fn new(order: &[usize], limits: &Limits) -> Self {
        Self {
            nodes: vec![Node { low: ONE, high: ONE, level: CONSTANT_LEVEL, next: 0 }],
            buckets: vec![0; FIRST_BUCKETS],
            cache: vec![[ONE; 4]; FIRST_BUCKETS],
            max_cache: MAX_CACHE,
            order: order.to_vec(),
            levels: inverse(order),
            limits: limits.clone(),
            steps: 0,
            max_steps: u64::MAX,
            max_nodes: usize::MAX,
        }
    }

    /// This arena with a cache that does not grow past `entries`, a power of two.
    pub fn with_cache_of(self, entries: usize) -> Self {
        Self { max_cache: entries, ..self }
    }

    pub fn order(&self) -> &[usize] {
        &self.order
    }

    /// Takes the deadline and the interrupt of `limits`.
    pub fn obey(&mut self, limits: &Limits) {
        self.limits = limits.clone();
    }

    /// Makes operations fail after `steps` more, or when the arena holds more than `nodes`.
    pub fn allow(&mut self, nodes: usize, steps: u64) {
        (self.max_nodes, self.max_steps) = (nodes, self.steps.saturating_add(steps));
    }

    /// The nodes held, wanted or not.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn variable(&mut self, variable: usize) -> Edge {
        self.node(self.levels[variable] as u32, ZERO, ONE)
    }

    pub fn and(&mut self, a: Edge, b: Edge) -> Option<Edge> {
        Some(self.conjoin(a, b)).filter(|&edge| edge != FAILED)
    }

    pub fn xor(&mut self, a: Edge, b: Edge) -> Option<Edge> {
        Some(self.differ(a, b)).filter(|&edge| edge != FAILED)
    }

    pub fn mux(&mut self, select: Edge, high: Edge, low: Edge) -> Option<Edge> {
        Some(self.choose(select, high, low)).filter(|&edge| edge != FAILED)
    }

    /// Whether the steps that were allowed are used up.
    pub fn is_out_of_steps(&self) -> bool {
        self.steps > self.max_steps
    }

    /// Sets variables so that the different functions `a` and `b` differ. `values` holds what is
    /// preferred, and keeps it wherever that works.
    pub fn tell_apart(&self, mut a: Edge, mut b: Edge, values: &mut [bool]) {
        while target(a) != 0 || target(b) != 0 {
            let (level, [sides_a, sides_b]) = self.split([a, b]);
            let value = &mut values[self.order[level as usize]];
            *value ^= sides_a[usize::from(*value)] == sides_b[usize::from(*value)];
            (a, b) = (sides_a[usize::from(*value)], sides_b[usize::from(*value)]);
        }
    }

    /// The top level of `edges`, and the cofactors of each by it.
    #[inline(always)]
    fn split<const N: usize>(&self, edges: [Edge; N]) -> (u32, [[Edge; 2]; N]) {
        let mut top = CONSTANT_LEVEL;
        let mut sides = [[ONE; 2]; N];
        for edge in edges {
            top = top.min(self.nodes[target(edge)].level);
        }
        for (sides, edge) in sides.iter_mut().zip(edges) {
            let node = self.nodes[target(edge)];
            let sign = edge & 1;
            let children = [node.low ^ sign, node.high ^ sign];
            *sides = std::hint::select_unpredictable(node.level == top, children, [edge; 2]);
        }
        (top, sides)
    }

    fn conjoin(&mut self, a: Edge, b: Edge) -> Edge {
        let (a, b) = (a.min(b), a.max(b));
        if a == ONE || a == b {
            return b;
        } else if a == ZERO || a == b ^ 1 {
            return ZERO;
        }
        self.cached([a, b, AND], |this| {
            let (level, [a, b]) = this.split([a, b]);
            let low = or_fail!(this.conjoin(a[0], b[0]));
            let high = or_fail!(this.conjoin(a[1], b[1]));
            this.node(level, low, high)
        })
    }

    fn differ(&mut self, a: Edge, b: Edge) -> Edge {
        let (sign, a, b) = ((a ^ b) & 1, a.min(b) & !1, a.max(b) & !1);
        if a == b {
            return ZERO ^ sign;
        } else if a == ONE {
            return b ^ 1 ^ sign;
        }
        sign ^ or_fail!(self.cached([a, b, XOR], |this| {
            let (level, [a, b]) = this.split([a, b]);
            let low = or_fail!(this.differ(a[0], b[0]));
            let high = or_fail!(this.differ(a[1], b[1]));
            this.node(level, low, high)
        }))
    }

    fn choose(&mut self, select: Edge, high: Edge, low: Edge) -> Edge {
        let (high, low) = if is_complemented(select) { (low, high) } else { (high, low) };
        let select = select & !1;
        let sign = high & 1;
        if select == ONE || high == low {
            return high;
        } else if target(low) == 0 {
            return low ^ 1 ^ or_fail!(self.conjoin(select, high ^ low ^ 1));
        } else if target(high) == 0 {
            return high ^ 1 ^ or_fail!(self.conjoin(select ^ 1, high ^ low ^ 1));
        }
        let operands = [select, high ^ sign, low ^ sign];
        sign ^ or_fail!(self.cached(operands, |this| {
            let (level, [select, high, low]) = this.split(operands);
            let zero = or_fail!(this.choose(select[0], high[0], low[0]));
            let one = or_fail!(this.choose(select[1], high[1], low[1]));
            this.node(level, zero, one)
        }))
    }

    #[inline(always)]
    fn cached(&mut self, key: [Edge; 3], compute: impl FnOnce(&mut Self) -> Edge) -> Edge {
        let hash = hash(key[0], key[1], key[2]);
        let [a, b, c, known] = self.cache[hash & (self.cache.len() - 1)];
        if [a, b, c] == key {
            return known;
        }
        self.steps += 1;
        if self.steps > self.max_steps
            || self.nodes.len() > self.max_nodes
            || (self.steps.is_multiple_of(STEPS_BETWEEN_CHECKS) && self.limits.check().is_err())
        {
            return FAILED;
        }
        let result = or_fail!(compute(self));
        let slot = hash & (self.cache.len() - 1);
        self.cache[slot] = [key[0], key[1], key[2], result];
        result
    }

    #[inline(always)]
    fn node(&mut self, level: u32, low: Edge, high: Edge) -> Edge {
        if low == high {
            return low;
        }
        let sign = Edge::from(is_complemented(high));
        let low = low ^ sign;
        let high = high ^ sign;
        let bucket = hash(low, high, level) & (self.buckets.len() - 1);
        let first = self.buckets[bucket];
        // The newest node has no parent yet, which spares most new nodes a search.
        let mut number = if target(low.max(high)) + 1 == self.nodes.len() { 0 } else { first };
        while number != 0 {
            let node = self.nodes[number as usize];
            if (node.low, node.high, node.level) == (low, high, level) {
                return number << 1 | sign;
            }
            number = node.next;
        }
        number = self.nodes.len() as u32;
        self.nodes.push(Node { low, high, level, next: first });
        self.buckets[bucket] = number;
        if 2 * self.nodes.len() > self.buckets.len() {
            self.grow();
        }
        number << 1 | sign
    }

    #[cold]
    fn grow(&mut self) {
        crate::memory::ensure(self.buckets.len(), 48);
        self.rehash(2 * self.buckets.len());
        // Each entry stands in both halves, so the one that its hash now points at has it.
        while self.cache.len() < self.max_cache.min(self.buckets.len() / 2) {
            self.cache.extend_from_within(..);
        }
    }

    fn rehash(&mut self, buckets: usize) {
        self.buckets.clear();
        self.buckets.resize(buckets, 0);
        for (number, node) in (0..).zip(&mut self.nodes).skip(1) {
            let bucket = &mut self.buckets[hash(node.low, node.high, node.level) & (buckets - 1)];
            node.next = std::mem::replace(bucket, number);
        }
    }
}
