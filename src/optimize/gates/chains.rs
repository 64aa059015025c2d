//! Rebuilding a gate as a chain of ANDs and ORs, from nets anywhere in the window.
//!
//! A signal that is 1 wherever f needs the value v *covers* v: then f is an AND with it, or for v = 0
//! a NAND. Each link takes a cover that leaves little entropy, and a net that leaves none ends it.

use super::candidates::Candidates;
use super::parameters::PARAMETERS;
use super::signatures::Block;
use crate::circuit::Signal;
use crate::optimize::entropy::Entropy;

/// The covers of each value that are measured for one link.
const MAX_MEASURED: usize = 4;
/// The patterns of a set that sort out the nets at first: from each word, and in all.
const PATTERNS_PER_WORD: usize = 4;
const MAX_PATTERNS: usize = 48;

/// The patterns under which the rest of a chain must give one value.
#[derive(Default)]
struct Need {
    patterns: Vec<Block>,
    count: u32,
    /// For each group of nodes, those that may be 0 under all of them, and those that may be 1.
    steady: Vec<[Block; 2]>,
    /// One of the patterns, taken at random.
    example: usize,
}

#[derive(Clone, Copy)]
struct Link {
    /// The value that it covers.
    side: usize,
    signal: Signal,
    /// The patterns that need the other value, and that it lets through.
    misses: u32,
    score: f32,
}

#[derive(Default)]
pub(super) struct Chains {
    /// Those of the site for 0 and 1, and then what each link leaves of one.
    off_on_sets: [Need; PARAMETERS.branches.len() + 2],
    links: Vec<Link>,
    /// For each length of chain, the links still to be tried, the best last.
    choices: [Vec<Link>; PARAMETERS.branches.len() + 1],
    signals: Vec<Signal>,
}

impl Chains {
    /// Candidates constants, single nets and chains. Without `by_entropy`, links are taken at random.
    #[inline(always)]
    pub fn propose(&mut self, candidates: &mut Candidates, by_entropy: bool) {
        for (side, set) in self.off_on_sets[..2].iter_mut().enumerate() {
            set.patterns.clone_from(&candidates.site.off_on_sets[side]);
            set.count = set.patterns.iter().map(|block| block.count()).sum();
            if set.count == 0 {
                return candidates.consider(&candidates.recipe(Signal::constant(side == 0)));
            }
            set.sort_out(candidates);
        }
        let most_links = candidates.most_gates().min(PARAMETERS.branches.len());
        self.links.clear();
        loop {
            self.offer_ends(candidates);
            self.choices[self.links.len()].clear();
            if self.links.len() < most_links {
                self.choose_links(candidates, by_entropy);
            }
            let link = loop {
                if let Some(link) = self.choices[self.links.len()].pop() {
                    break link;
                } else if self.links.pop().is_none() {
                    return;
                }
            };
            let old = self.current()[1 - link.side];
            let (earlier, later) = self.off_on_sets.split_at_mut(2 + self.links.len());
            let set = &mut later[0];
            set.patterns.clone_from(&earlier[old].patterns);
            for (patterns, rows) in set.patterns.iter_mut().zip(&candidates.signatures.blocks) {
                *patterns = *patterns & Block::at(rows, link.signal);
            }
            set.count = link.misses;
            set.sort_out(candidates);
            self.links.push(link);
        }
    }

    /// Where the off-set and the on-set are after the links so far.
    #[inline(always)]
    fn current(&self) -> [usize; 2] {
        let mut places = [0, 1];
        self.links.iter().zip(2..).for_each(|(link, place)| places[1 - link.side] = place);
        places
    }

    #[inline(always)]
    fn offer_ends(&mut self, candidates: &mut Candidates) {
        let [zeros, ones] = self.current().map(|place| &self.off_on_sets[place]);
        self.signals.clear();
        for (group, (zeros, ones)) in zeros.steady.iter().zip(&ones.steady).enumerate() {
            list(&mut self.signals, group, [zeros[1] & ones[0], zeros[0] & ones[1]], candidates);
        }
        candidates.work += self.signals.len() * (2 + ones.patterns.len());
        for &end in &self.signals {
            if ones.is_covered_by(end, candidates) && zeros.is_covered_by(!end, candidates) {
                self.consider(candidates, end);
            }
        }
    }

    #[inline(always)]
    fn consider(&self, candidates: &mut Candidates, end: Signal) {
        if let Some(last) = self.links.last() {
            let network = candidates.network;
            let a = last.signal;
            let b = end.inverted_if(last.side == 0);
            // A gate that exists already makes this the present structure, or a shorter chain at a loss.
            let is_only = self.links.len() == 1;
            if if is_only {
                network.reads(candidates.site.gate, a, b)
            } else {
                network.find(a, b).is_some()
            } {
                return;
            }
        }
        let mut recipe = candidates.recipe(end);
        for link in self.links.iter().rev() {
            let Some(and) = recipe.and(recipe.root.inverted_if(link.side == 0), link.signal) else {
                return;
            };
            recipe.root = and.inverted_if(link.side == 0);
        }
        candidates.consider(&recipe);
    }

    #[inline(always)]
    fn choose_links(&mut self, candidates: &mut Candidates, by_entropy: bool) {
        let sets = self.current().map(|place| &self.off_on_sets[place]);
        let depth = self.links.len();
        let entropy = Entropy::new();
        let choices = &mut self.choices[depth];
        let noise = PARAMETERS.link_noise * entropy.of_class(sets[0].count, sets[1].count);
        for side in 0..2 {
            let covered = sets[side];
            let other = sets[1 - side];
            // Some link must stop any one pattern of the other need, so only those that do are tried.
            self.signals.clear();
            for (group, (steady, rows)) in
                covered.steady.iter().zip(&candidates.signatures.groups).enumerate()
            {
                let values = rows[other.example];
                list(
                    &mut self.signals,
                    group,
                    [steady[0] & values, steady[1] & !values],
                    candidates,
                );
            }
            candidates.work += 2 * self.signals.len();
            for _ in 0..self.signals.len().min(MAX_MEASURED) {
                let signal = self.signals.swap_remove(candidates.rng.usize(..self.signals.len()));
                let is_early = candidates.network.levels[signal.gate()] + (depth as i32)
                    < candidates.site.latest_allowed;
                candidates.work += 6 + 3 * other.patterns.len();
                if !is_early || !covered.is_covered_by(signal, candidates) {
                    continue;
                }
                let mut counts = [0; 4];
                for (rows, &patterns) in candidates.signatures.blocks.iter().zip(&other.patterns) {
                    (Block::at(rows, signal) & patterns).count_into(&mut counts);
                }
                let misses = counts.iter().sum::<u64>() as u32;
                let left = if by_entropy { entropy.of_class(misses, covered.count) } else { 0.0 };
                let link =
                    Link { side, signal, misses, score: left + noise * candidates.rng.f32() };
                if misses > 0 {
                    let place = choices.iter().filter(|other| other.score > link.score).count();
                    choices.insert(place, link);
                }
            }
        }
        choices.drain(..choices.len().saturating_sub(PARAMETERS.branches[depth]));
    }
}

/// Appends the divisors of a group: inverted those of the first set, and plain those of the second.
#[inline(always)]
fn list(signals: &mut Vec<Signal>, group: usize, sets: [Block; 2], candidates: &Candidates) {
    let nodes = (sets[0] | sets[1]) & candidates.site.divisors[group];
    if !nodes.is_zero() {
        nodes.for_each_one(|lane| {
            signals
                .push(Signal::of_gate(group * Block::LANES + lane).inverted_if(sets[0].get(lane)))
        });
    }
}

impl Need {
    /// Finds the nodes that are steady under some of the patterns, of which there is at least one.
    #[inline(always)]
    fn sort_out(&mut self, candidates: &mut Candidates) {
        let mut tried = [0; MAX_PATTERNS + 1];
        let mut count = 0;
        let turn = candidates.rng.u32(..64);
        // Counterexamples, which come last, rule out the most.
        for (block, patterns) in self.patterns.iter().enumerate().rev() {
            if count == MAX_PATTERNS || patterns.is_zero() {
                continue;
            }
            for (word, bits) in patterns.0.into_iter().enumerate() {
                let mut bits = bits.rotate_right(turn);
                for _ in 0..PATTERNS_PER_WORD {
                    tried[count] = (block * Block::LANES + 64 * word) as u32
                        + (bits.trailing_zeros() + turn) % 64;
                    count += usize::from((bits != 0) & (count < MAX_PATTERNS));
                    bits &= bits.wrapping_sub(1);
                }
            }
        }
        self.example = tried[candidates.rng.usize(..count)] as usize;
        self.steady.clear();
        for rows in &candidates.signatures.groups[..candidates.network.end.div_ceil(Block::LANES)] {
            let mut any = Block::ZERO;
            let mut all = !Block::ZERO;
            for &pattern in &tried[..count] {
                (any, all) = (any | rows[pattern as usize], all & rows[pattern as usize]);
            }
            self.steady.push([!any, all]);
        }
        candidates.work += 60 + count * (1 + self.steady.len()) / 2;
    }

    #[inline(always)]
    fn is_covered_by(&self, signal: Signal, candidates: &Candidates) -> bool {
        let mut missed = Block::ZERO;
        for (rows, &patterns) in candidates.signatures.blocks.iter().zip(&self.patterns) {
            missed = missed | (patterns & Block::at(rows, !signal));
        }
        missed.is_zero()
    }
}
