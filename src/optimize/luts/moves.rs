//! Rebuilding a gate as one LUT or a few, with dedicated multiplexers where the family has them.

use super::parameters::PARAMETERS;
use super::price::Prices;
use crate::library::Family;
use crate::optimize::mapped::{Moves, Nets, Network, Node, Recipe, Search, Sets};
use crate::table::{self, Table};

pub(super) struct LutMoves {
    /// The most inputs of a LUT.
    pub width: usize,
    /// The levels of dedicated multiplexers that may be made.
    pub mux_levels: u16,
    pub prices: Prices,
}

/// A recipe in the making.
struct Builder<'a, 'b, 'c> {
    search: &'a mut Search<'b, 'c>,
    moves: &'a LutMoves,
    recipe: Recipe,
    /// How many more LUTs it may take.
    budget: usize,
}

impl Moves for LutMoves {
    fn propose(&mut self, search: &mut Search, tolerance: f32) -> Option<Recipe> {
        let site = *search.network.node(search.site.gate);
        let sets = search.problem.sets;
        let luts = search
            .site
            .mffc
            .iter()
            .filter(|&&gate| search.network.node(gate).kind == Node::LUT)
            .count();
        let budget = luts + usize::from(tolerance > 0.7);
        if site.is_private && site.is_mux() {
            return None;
        }
        let mut best = None;
        let mut least = f32::MAX;
        for attempt in 0..=PARAMETERS.attempts {
            let recipe = if attempt == 0 {
                wire(search, &sets)
            } else {
                let budget =
                    if search.rng.bool() { budget } else { search.rng.usize(1..=budget.max(1)) };
                let mut builder = Builder {
                    search,
                    moves: self,
                    recipe: Recipe::default(),
                    budget: budget.clamp(1, 8),
                };
                builder.site(&site, &sets).map(|()| builder.recipe)
            };
            let Some(recipe) = recipe else { continue };
            let Some(price) = self.prices.of(search, &recipe) else { continue };
            let score = price + tolerance * search.rng.f32();
            if price <= tolerance && score < least {
                (best, least) = (Some(recipe), score);
            }
        }
        best
    }
}

/// No gate at all. LUTs that read an inverse take the inversion into their tables.
fn wire(search: &mut Search, sets: &Sets) -> Option<Recipe> {
    let gate = search.site.gate;
    (!search.network.node(gate).is_private).then_some(())?;
    let (root, is_inverse) = search.equal_net(sets)?;
    let absorbing = |&reader: &u32| {
        let mut lut = *search.network.node(reader);
        for pin in
            (0..lut.fanins().len()).filter(|&pin| search.network.node(reader).fanins()[pin] == gate)
        {
            lut.table = table::flipped(lut.table, pin);
        }
        (lut.kind == Node::LUT).then_some((reader, lut))
    };
    let readers = search
        .network
        .readers(gate)
        .iter()
        .filter(|_| is_inverse)
        .map(absorbing)
        .collect::<Option<_>>()?;
    Some(Recipe { root, readers, ..Recipe::default() })
}

impl Builder<'_, '_, '_> {
    fn site(&mut self, site: &Node, sets: &Sets) -> Option<()> {
        let pinned = &site.fanins()[..site.pinned as usize];
        let nets = self.support(sets, pinned, self.budget)?;
        let fits_mux = pinned.is_empty() && !site.is_private && self.moves.mux_levels > 0;
        self.function(sets, nets, pinned.len(), fits_mux)?;
        let top = self.recipe.gates.last_mut()?;
        (top.pinned, top.is_private) = (site.pinned, site.is_private);
        // Another table over the same nets costs a proof and the net's name, and seldom leads anywhere.
        let is_same = |gate: &Node| {
            gate.fanins().len() == site.fanins().len()
                && gate.fanins().iter().all(|net| site.fanins().contains(net))
        };
        (!matches!(&self.recipe.gates[..], [gate] if is_same(gate))).then_some(())
    }

    /// Whether `net` can pass `levels` LUTs in time.
    fn is_early(search: &Search, levels: i32) -> impl Fn(&Network, u32) -> bool + use<> {
        let latest =
            search.site.latest_allowed.plus(-levels * search.network.delays.of(Node::LUT, 0));
        move |network, net| network.arrivals[net as usize].meets(latest)
    }

    fn support(&mut self, sets: &Sets, fixed: &[u32], luts: usize) -> Option<Nets> {
        let most = ((self.moves.width - 1) * luts + 1).min(Search::MAX_SUPPORT);
        let is_early = Self::is_early(self.search, 1);
        self.search.support(sets, fixed, most, is_early)
    }

    /// Adds gates for the function over `nets`, of which the first `fixed` must go to the last LUT.
    fn function(
        &mut self,
        sets: &Sets,
        mut nets: Nets,
        fixed: usize,
        fits_mux: bool,
    ) -> Option<u32> {
        let width = self.moves.width;
        while nets.len() > width {
            (nets.len() - 1 <= (width - 1) * self.budget).then_some(())?;
            if !self.extract(sets, &mut nets, fixed) {
                return (fixed == 0).then(|| self.shannon(sets, &nets, fits_mux))?;
            }
        }
        let tables = self.search.tables(sets, &nets);
        self.lut(tables, &nets)
    }

    fn lut(&mut self, [off, on]: [Table; 2], nets: &[u32]) -> Option<u32> {
        self.budget = self.budget.checked_sub(1).filter(|_| nets.len() <= self.moves.width)?;
        let fill = match self.search.rng.u8(..3) {
            0 => 0,
            1 => !0,
            _ => table::composed(self.search.rng.u64(..), &table::VARIABLES[..nets.len()]),
        };
        self.search.add(&mut self.recipe, Node::new(Node::LUT, on | (fill & !off), nets))
    }

    /// Puts a new LUT in place of some of `nets`, if the function allows it.
    fn extract(&mut self, sets: &Sets, nets: &mut Nets, fixed: usize) -> bool {
        let width = self.moves.width;
        let is_early = Self::is_early(self.search, 2);
        let network = &*self.search.network;
        let is_open = |&net: &u32| {
            net as usize >= network.capacity() || (net > 1 && !network.node(net).is_private)
        };
        let mut early: Nets =
            nets.iter().copied().filter(|net| is_open(net) && is_early(network, *net)).collect();
        let movable = early.iter().filter(|net| !nets[..fixed].contains(net)).count().min(width);
        // So many nets must go, for the LUTs that are left to take the others.
        let least = (nets.len() + 1).saturating_sub((width - 1) * (self.budget - 1) + 1).max(2);
        if movable < least {
            return false;
        }
        for _ in 0..PARAMETERS.bound_sets {
            self.search.rng.shuffle(&mut early);
            let count = if self.search.rng.bool() {
                least.max((nets.len() + 1 - width).min(movable))
            } else {
                self.search.rng.usize(least..=movable)
            };
            let mut bound: Nets = early
                .iter()
                .copied()
                .filter(|net| !nets[..fixed].contains(net))
                .take(count)
                .collect();
            let mut free: Nets = (0..nets.len())
                .filter(|&at| at < fixed || !bound.contains(&nets[at]))
                .map(|at| nets[at])
                .collect();
            // The new LUT's other pins can read nets that also stay outside.
            for &net in &early {
                if bound.len() < width && !bound.contains(&net) {
                    bound.push(net);
                }
            }
            let Some(mut tables) = self.search.inner_function(sets, &free, &bound) else {
                continue;
            };
            while bound.len() > count
                && let Some(fewer) =
                    self.search.inner_function(sets, &free, &bound[..bound.len() - 1])
            {
                tables = fewer;
                bound.pop();
            }
            let Some(inner) = self.lut(tables, &bound) else { return false };
            free.push(inner);
            *nets = self.search.without_spare(sets, free, fixed);
            return true;
        }
        false
    }

    /// A multiplexer of the two cofactors by one of `nets`: a dedicated one, or a LUT.
    fn shannon(&mut self, sets: &Sets, nets: &Nets, fits_mux: bool) -> Option<u32> {
        (self.budget >= if fits_mux { 2 } else { 3 }).then_some(())?;
        let (select, halves) = self.best_cofactors(sets, nets)?;
        let widest = halves.iter().map(|half| half.1.len()).max()?;
        let level = 1 + widest.saturating_sub(self.moves.width) as u16;
        if fits_mux
            && level <= self.moves.mux_levels
            && 1 << level <= self.budget
            && (level == 1 || self.search.rng.bool())
        {
            return self.mux(level, select, halves);
        }
        let mut inputs = Nets::from_iter([select]);
        for (sets, nets) in halves {
            self.budget = self.budget.checked_sub(1).filter(|&left| left > 0)?;
            inputs.push(if nets.len() == 1 {
                nets[0]
            } else {
                self.function(&sets, nets, 0, fits_mux)?
            });
            self.budget += 1;
        }
        let inputs = self.search.without_spare(sets, inputs, 0);
        let tables = self.search.tables(sets, &inputs);
        self.lut(tables, &inputs)
    }

    /// Of a few selects among `nets`, the one whose cofactors have the smallest supports.
    fn best_cofactors(&mut self, sets: &Sets, nets: &Nets) -> Option<(u32, [(Sets, Nets); 2])> {
        let first = self.search.rng.usize(..nets.len().max(1));
        let split = |&select: &u32| {
            let halves = [false, true].map(|value| {
                let half = self.search.cofactor(sets, select, value);
                let others = nets.iter().copied().filter(|&net| net != select).collect();
                (half, self.search.without_spare(&half, others, 0))
            });
            (select, halves)
        };
        let splits = nets.iter().cycle().skip(first).take(nets.len().min(3)).map(split);
        splits
            .min_by_key(|(_, halves)| halves.iter().map(|half| half.1.len().pow(2)).sum::<usize>())
    }

    fn mux(&mut self, level: u16, select: u32, halves: [(Sets, Nets); 2]) -> Option<u32> {
        let mut inputs = Nets::new();
        for (sets, mut nets) in halves {
            inputs.push(if level == 1 {
                (nets.len() <= self.moves.width).then(|| self.function(&sets, nets, 0, false))??
            } else {
                nets.extend(nets.is_empty().then_some(select));
                let (select, halves) = self.best_cofactors(&sets, &nets)?;
                self.mux(level - 1, select, halves)?
            });
            self.recipe.gates.last_mut()?.is_private = true;
        }
        inputs.push(select);
        self.search.add(&mut self.recipe, Node::new(level, Family::MUX_TABLE, &inputs))
    }
}
