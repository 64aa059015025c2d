//! Finding divisors that a gate is a function of, and ways to split that function.
//!
//! f is a function of g1…gk exactly when H(f | g1…gk) = 0, so divisors are added by how far they
//! lower it. A split is a Roth–Karp decomposition with one encoding function.

use arrayvec::ArrayVec;
use fastrand::Rng;

use super::anneal::Problem;
use super::rows::{BLOCKS, Row, block, evaluate};
use super::site::Site;
use super::{Network, Node, Recipe};
use crate::optimize::entropy::Entropy;
use crate::simulate::vectorised;
use crate::table::{self, Table};

pub(in crate::optimize) type Nets = ArrayVec<u32, { Search::MAX_SUPPORT + 6 }>;
/// An off-set and an on-set.
pub(in crate::optimize) type Sets = [Row; 2];

/// The classes that a choice of divisor looks at, and those of them that its entropy is taken over.
const MAX_CLASSES: usize = 8;
const ENTROPY_CLASSES: usize = 4;
/// How much chance may add to an entropy, as a share of it.
const NOISE: f32 = 0.3;

/// Room to split the patterns into classes, by the values of some nets.
pub(in crate::optimize) struct Classes {
    stack: Vec<Sets>,
    /// Classes that hold patterns of both sets.
    mixed: Vec<Sets>,
    /// For each value of some nets, the patterns where they have it.
    minterms: Vec<Row>,
}

impl Classes {
    pub fn new() -> Self {
        Self {
            stack: vec![[Row::ZERO; 2]; Nets::new().capacity() + 1],
            mixed: Vec::new(),
            minterms: vec![Row::ZERO; 64],
        }
    }
}

/// Calls `visit` on each mixed class until it returns false, and returns whether it never did. The bits
/// of `flips` choose which value of each net comes first.
#[inline(always)]
fn each_mixed_class(
    stack: &mut [Sets],
    sets: &Sets,
    nets: &[u32],
    rows: &[Row],
    flips: u32,
    work: &mut usize,
    mut visit: impl FnMut(&Sets) -> bool,
) -> bool {
    stack[0] = *sets;
    let mut depth = 0;
    let mut seconds = 0u32;
    loop {
        *work += 1;
        let is_mixed = !stack[depth][0].is_zero() && !stack[depth][1].is_zero();
        if is_mixed && depth < nets.len() {
            seconds &= !(1 << depth);
        } else if is_mixed && !visit(&stack[depth]) {
            return false;
        } else {
            let firsts = !seconds & ((1 << depth) - 1);
            let Some(last) = firsts.checked_ilog2() else { return true };
            depth = last as usize;
            seconds |= 1 << depth;
        }
        let values = rows[nets[depth] as usize].inverted_if((seconds ^ flips) >> depth & 1 == 1);
        stack[depth + 1] = [stack[depth][0] & values, stack[depth][1] & values];
        depth += 1;
    }
}

#[inline(always)]
fn fill_minterms(minterms: &mut [Row], nets: &[u32], rows: &[Row]) {
    minterms[0] = !Row::ZERO;
    for (bit, &net) in nets.iter().enumerate() {
        for code in 0..1 << bit {
            minterms[code | 1 << bit] = minterms[code] & rows[net as usize];
            minterms[code] = minterms[code] & !rows[net as usize];
        }
    }
}

/// For each set, the minterms that it meets.
#[inline(always)]
fn met(minterms: &[Row], sets: &Sets) -> [Table; 2] {
    let mut tables = [0; 2];
    for (code, &minterm) in minterms.iter().enumerate() {
        tables[0] |= Table::from(!(minterm & sets[0]).is_zero()) << code;
        tables[1] |= Table::from(!(minterm & sets[1]).is_zero()) << code;
    }
    tables
}

fn repeated(table: Table, variables: usize) -> Table {
    (variables..table::MAX_VARIABLES)
        .fold(table, |table, variable| table | table << (1 << variable))
}

/// Merges into `known` the tables of a class, in whichever polarity fits. `None` if neither does, and
/// false if they have nothing in common yet.
fn merge(known: &mut [Table; 2], [off, on]: [Table; 2]) -> Option<bool> {
    match ((off & known[1]) | (on & known[0]) == 0, (off & known[0]) | (on & known[1]) == 0) {
        _ if off & on != 0 => return None,
        (false, false) => return None,
        (true, true) if *known != [0; 2] => return Some(false),
        (true, _) => *known = [known[0] | off, known[1] | on],
        (false, true) => *known = [known[0] | on, known[1] | off],
    }
    Some(true)
}

pub(in crate::optimize) struct Search<'a, 'b> {
    pub network: &'a mut Network<'b>,
    pub site: &'a Site,
    pub problem: &'a mut Problem,
    pub rng: &'a mut Rng,
    pub classes: &'a mut Classes,
    pub by_entropy: bool,
}

impl Search<'_, '_> {
    pub const MAX_SUPPORT: usize = 11;

    /// Keeps up to `most` mixed classes, and returns whether there are none.
    fn find_mixed(&mut self, sets: &Sets, nets: &[u32], most: usize) -> bool {
        let Classes { stack, mixed, .. } = &mut *self.classes;
        let Problem { rows, work, .. } = &mut *self.problem;
        let flips = self.rng.u32(..);
        mixed.clear();
        vectorised(
            #[inline(always)]
            || {
                each_mixed_class(
                    stack,
                    sets,
                    nets,
                    rows,
                    flips,
                    work,
                    #[inline(always)]
                    |class| {
                        mixed.push(*class);
                        mixed.len() < most
                    },
                )
            },
        );
        mixed.is_empty()
    }

    /// A divisor that settles all the mixed classes at hand. Those outside the MFFC are likelier.
    fn settling(&mut self, is_allowed: impl Fn(u32) -> bool) -> Option<u32> {
        let Self { problem, classes, rng, site, .. } = self;
        problem.work += problem.divisors.len();
        vectorised(
            #[inline(always)]
            || {
                let mut best = None;
                let mut least = f32::MAX;
                'divisors: for &divisor in &problem.divisors {
                    let values = problem.rows[divisor as usize];
                    for &[off, on] in &classes.mixed {
                        let ones = values & (off | on);
                        if !(ones ^ on).is_zero() && !(ones ^ off).is_zero() {
                            continue 'divisors;
                        }
                    }
                    let score = rng.f32() + if site.in_mffc.contains(divisor) { 0.8 } else { 0.0 };
                    if score < least && is_allowed(divisor) {
                        (best, least) = (Some(divisor), score);
                    }
                }
                best
            },
        )
    }

    /// The divisor that leaves the least entropy in the mixed classes at hand, give or take some noise.
    pub fn most_telling(&mut self, is_allowed: impl Fn(u32) -> bool) -> Option<u32> {
        let Self { problem, classes, rng, by_entropy, .. } = self;
        let entropy = Entropy::new();
        let classes = &classes.mixed[..classes.mixed.len().min(ENTROPY_CLASSES)];
        problem.work += problem.divisors.len() * (1 + classes.len());
        vectorised(
            #[inline(always)]
            || {
                // The block with the most patterns of a set stands for all.
                let mut samples = [[(0, block(&Row::ZERO, 0), 0); 2]; ENTROPY_CLASSES];
                for (class, samples) in classes.iter().zip(&mut samples) {
                    for (set, sample) in class.iter().zip(samples) {
                        for at in 0..BLOCKS {
                            let count = block(set, at).count();
                            if count > sample.2 {
                                *sample = (at, block(set, at), count);
                            }
                        }
                    }
                }
                let mut best = None;
                let mut least = f32::MAX;
                for &divisor in &problem.divisors {
                    let row = &problem.rows[divisor as usize];
                    let mut left = 0.0;
                    let mut splits = false;
                    for [off, on] in &samples[..classes.len()] {
                        let zeros = (block(row, off.0) & off.1).count();
                        let ones = (block(row, on.0) & on.1).count();
                        left += entropy.of_class(zeros, ones)
                            + entropy.of_class(off.2 - zeros, on.2 - ones);
                        splits |= zeros + ones != 0 && zeros + ones != off.2 + on.2;
                    }
                    let score = if *by_entropy {
                        (left + 0.1) * (1.0 + NOISE * rng.f32())
                    } else {
                        rng.f32()
                    };
                    if splits && score < least && is_allowed(divisor) {
                        (best, least) = (Some(divisor), score);
                    }
                }
                best
            },
        )
    }

    /// A constant or divisor that equals the function, and whether it is the inverse.
    pub fn equal_net(&mut self, sets: &Sets) -> Option<(u32, bool)> {
        if self.find_mixed(sets, &[], 1) {
            return Some((u32::from(!sets[1].is_zero()), false));
        }
        let net = self.settling(|_| true)?;
        Some((net, (self.problem.rows[net as usize] & sets[1]).is_zero()))
    }

    /// The divisors of a random cut through the site's fanin cone, of about `most` nets, in random order.
    pub fn random_cut(&mut self, most: usize) -> Nets {
        let network = &*self.network;
        let mut cut = Nets::new();
        let mut pending = Nets::from_iter([self.site.gate]);
        let leaves_mffc = self.rng.u8(..4) == 0;
        while let Some(gate) = pending.pop() {
            for &fanin in network.node(gate).fanins() {
                let is_divisor = self.problem.is_divisor.contains(fanin);
                let list = if is_divisor { &mut cut } else { &mut pending };
                if !list.contains(&fanin)
                    && !list.is_full()
                    && (is_divisor || self.site.in_mffc.contains(fanin))
                {
                    list.push(fanin);
                }
            }
            self.problem.work += 8;
            if pending.is_empty() {
                self.rng.shuffle(&mut cut);
                let is_open = |&node: &u32| {
                    let gate = network.node(node);
                    let new = gate.fanins().iter().filter(|fanin| !cut.contains(fanin)).count();
                    gate.is_gate()
                        && (leaves_mffc || self.site.in_mffc.contains(node))
                        && cut.len() + new <= most + 2
                        && gate.fanins().iter().all(|&fanin| {
                            self.problem.is_divisor.contains(fanin)
                                || network.node(fanin).is_private
                        })
                };
                if let Some(at) = cut.iter().position(is_open).filter(|_| self.rng.u8(..8) != 0) {
                    pending.push(cut.swap_remove(at));
                }
            }
        }
        cut
    }

    /// At most `most` nets that the function is a function of, with none to spare. They start with
    /// `fixed`; the others are from part of a random cut, or chosen afresh.
    pub fn support(
        &mut self,
        sets: &Sets,
        fixed: &[u32],
        most: usize,
        is_early: impl Fn(&Network, u32) -> bool,
    ) -> Option<Nets> {
        let mut cut = self.random_cut(most);
        cut.retain(|&mut net| !fixed.contains(&net) && is_early(self.network, net));
        // Without a ban, the search would mostly find the present fanins again.
        let is_present =
            cut.iter().all(|net| self.network.node(self.site.gate).fanins().contains(net));
        let banned = if is_present || self.rng.bool() { cut.pop() } else { None };
        let kept = match self.rng.u8(..8) {
            0..2 => 0,
            2..4 => cut.len().saturating_sub(1),
            _ => cut.len(),
        };
        let room = most.checked_sub(fixed.len())?;
        let room = if banned.is_none() && kept <= room { room } else { room.saturating_sub(1) };
        let mut nets: Nets = fixed.iter().chain(cut.iter().take(kept.min(room))).copied().collect();
        let uses_mffc = self.rng.u8(..4) == 0;
        let site = self.site;
        let divisors = std::mem::take(&mut self.problem.divisors);
        self.problem.divisors.extend(
            divisors.iter().filter(|&&net| Some(net) != banned && is_early(self.network, net)),
        );
        let is_complete = loop {
            if self.find_mixed(sets, &nets, if nets.len() == most { 1 } else { MAX_CLASSES }) {
                break true;
            } else if nets.len() == most {
                break false;
            }
            let settling = self.settling(|_| true);
            let next = settling.or_else(|| {
                (nets.len() + 1 < most)
                    .then(|| self.most_telling(|net| uses_mffc || !site.in_mffc.contains(net)))?
            });
            let Some(next) = next else { break false };
            nets.push(next);
        };
        self.problem.divisors = divisors;
        is_complete.then(|| self.without_spare(sets, nets, fixed.len()))
    }

    /// `nets` without those, past the first `fixed`, that the others make needless.
    pub fn without_spare(&mut self, sets: &Sets, mut nets: Nets, fixed: usize) -> Nets {
        let mut at = fixed;
        while at < nets.len() {
            let net = nets.remove(at);
            if !self.find_mixed(sets, &nets, 1) {
                nets.insert(at, net);
                at += 1;
            }
        }
        nets
    }

    /// The values of up to six `nets` under which the function must be 0, and 1.
    pub fn tables(&mut self, sets: &Sets, nets: &[u32]) -> [Table; 2] {
        let minterms = &mut self.classes.minterms[..1 << nets.len()];
        self.problem.work += 2 * minterms.len();
        let tables = vectorised(
            #[inline(always)]
            || {
                fill_minterms(minterms, nets, &self.problem.rows);
                met(minterms, sets)
            },
        );
        tables.map(|table| repeated(table, nets.len()))
    }

    /// The tables of a g such that the function is one of the `free` nets and g(`bound`), if there is one.
    pub fn inner_function(
        &mut self,
        sets: &Sets,
        free: &[u32],
        bound: &[u32],
    ) -> Option<[Table; 2]> {
        let Classes { stack, minterms, .. } = &mut *self.classes;
        let Problem { rows, work, .. } = &mut *self.problem;
        let minterms = &mut minterms[..1 << bound.len()];
        let mut known = [0; 2];
        let mut open = ArrayVec::<_, 32>::new();
        let mut visits = 1;
        let fits = vectorised(
            #[inline(always)]
            || {
                fill_minterms(minterms, bound, rows);
                each_mixed_class(
                    stack,
                    sets,
                    free,
                    rows,
                    0,
                    work,
                    #[inline(always)]
                    |class| {
                        visits += 1;
                        let tables = met(minterms, class);
                        merge(&mut known, tables)
                            .is_some_and(|is_merged| is_merged || open.try_push(tables).is_ok())
                    },
                )
            },
        );
        *work += visits * minterms.len();
        fits.then_some(())?;
        while let Some(last) = open.len().checked_sub(1) {
            let at = open.iter().position(|&[off, on]| (off | on) & (known[0] | known[1]) != 0);
            let [off, on] = open.swap_remove(at.unwrap_or(last));
            if !merge(&mut known, [off, on])? {
                let side = self.rng.usize(..2);
                known[side] |= off;
                known[1 - side] |= on;
            }
        }
        Some(known.map(|table| repeated(table, bound.len())))
    }

    /// Adds `gate` to `recipe` with its row and arrival, and returns its node.
    pub fn add(&mut self, recipe: &mut Recipe, gate: Node) -> Option<u32> {
        let node = self.network.capacity() + recipe.gates.len();
        recipe.gates.try_push(gate).ok()?;
        self.problem.rows[node] = evaluate(&gate, |fanin| &self.problem.rows[fanin as usize]);
        self.network.arrivals[node] = self.network.delays.arrival(&gate, &self.network.arrivals);
        self.problem.work += 20;
        recipe.root = node as u32;
        Some(node as u32)
    }

    /// The part of `sets` where `net` has `value`.
    pub fn cofactor(&self, sets: &Sets, net: u32, value: bool) -> Sets {
        sets.map(|set| set & self.problem.rows[net as usize].inverted_if(!value))
    }
}
