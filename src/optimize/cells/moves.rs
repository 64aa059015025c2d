//! Rebuilding a gate as one cell or a few, resizing it, and inverting it together with its readers.

use fastrand::Rng;

use super::parameters::PARAMETERS;
use super::price::Prices;
use super::trees::{FIRST_INNER, Tree, Trees};
use crate::optimize::mapped::{Moves, Nets, Network, Node, Recipe, Search, Sets};
use crate::table::{self, MAX_VARIABLES, Table, VARIABLES};

/// The most readers that take in the inversion of a gate.
const MAX_INVERTED_READERS: usize = 4;
/// The most nets that a new inner gate reads, and that a whole recipe does.
const MAX_BOUND: usize = 4;
const MAX_SUPPORT: usize = 9;

pub(super) struct CellMoves<'a> {
    pub trees: &'a Trees,
    pub prices: Prices<'a>,
    /// Whether only gates that are late or overloaded are worked on.
    pub is_repair: bool,
    /// By node at the window's start or by port, whether its net is a port of the module.
    pub is_port: Vec<bool>,
    /// Whether each constant may be used.
    pub has_constant: [bool; 2],
}

/// The best recipe of a turn so far.
struct Choice {
    recipe: Option<Recipe>,
    score: f32,
    tolerance: f32,
}

impl Moves for CellMoves<'_> {
    fn visit(
        &mut self,
        network: &mut Network,
        gate: u32,
        tolerance: f32,
        rng: &mut Rng,
        work: &mut usize,
    ) -> bool {
        let pressure = self.prices.pressure(network, gate);
        if self.is_repair && pressure < 0.5 {
            return false;
        }
        self.prices.move_to(network, gate, work);
        let tries = if self.is_repair { 4 } else { 1 };
        for _ in 0..tries {
            let mut recipe = Recipe { root: network.capacity() as u32, ..Recipe::default() };
            recipe.gates.push(*network.node(gate));
            // A change that gains nothing would only cost the instance its name.
            if self.vary(&mut recipe.gates[0], rng)
                && self.prices.of(network, &recipe, work).total < tolerance.min(pressure) - 1e-3
            {
                network.nodes[gate as usize] = recipe.gates[0];
                self.prices.moved(network, &[gate], gate, &[], work);
            }
        }
        true
    }

    fn propose(&mut self, search: &mut Search, tolerance: f32) -> Option<Recipe> {
        let mut choice = Choice { recipe: None, score: f32::MAX, tolerance };
        self.prices.retime(search.network, &search.site.mffc, &mut search.problem.work);
        let budget = self.prices.budget(search.network, &search.site.mffc) + tolerance;
        let sets = search.problem.sets;
        let readers = search.network.readers(search.site.gate).len();
        let may_invert =
            (2..=MAX_INVERTED_READERS).contains(&readers) || (readers == 1 && search.rng.bool());
        let inverted =
            may_invert.then(|| self.inverted_readers(search.network, search.site.gate)).flatten();
        if let Some((root, is_inverse)) = search.equal_net(&sets) {
            let readers = if is_inverse { inverted.clone() } else { Some(Vec::new()) };
            match readers {
                Some(readers) if self.may_join(search.network, search.site.gate, root) => {
                    self.consider(
                        search,
                        Recipe { root, readers, ..Recipe::default() },
                        &mut choice,
                    );
                }
                _ if !is_inverse && root > 1 => self.consider_buffer(search, root, &mut choice),
                _ => {}
            }
        }
        for _ in 0..PARAMETERS.attempts {
            let most = ((2.2 * budget) as usize + 1).clamp(2, MAX_SUPPORT);
            let most = if search.rng.bool() { most } else { search.rng.usize(2..=most) };
            let Some(nets) =
                search.support(&sets, &[], most, |_, _| true).filter(|nets| !nets.is_empty())
            else {
                continue;
            };
            let mut recipe = Recipe::default();
            let Some((nets, left)) = self.narrowed(search, &sets, nets, budget, &mut recipe) else {
                continue;
            };
            let tables = search.tables(&sets, &nets);
            self.finish(search, &recipe, tables, &nets, left, &mut choice);
            if let Some(readers) = &inverted {
                let types = self.prices.types;
                let saved: f32 = readers
                    .iter()
                    .map(|(reader, new)| types.area(search.network.node(*reader)) - types.area(new))
                    .sum();
                recipe.readers.clone_from(readers);
                self.finish(
                    search,
                    &recipe,
                    [tables[1], tables[0]],
                    &nets,
                    left + saved,
                    &mut choice,
                );
            }
        }
        let recipe = choice.recipe?;
        self.prices.note(search.network, &recipe);
        Some(recipe)
    }

    fn moved(&mut self, network: &Network, added: &[u32], root: u32, changed: &[u32]) -> usize {
        let mut work = 0;
        self.prices.moved(network, added, root, changed, &mut work);
        work
    }
}

impl CellMoves<'_> {
    /// A port needs a gate or a tie cell to itself, or the netlist would need an assignment.
    fn may_join(&self, network: &Network, gate: u32, root: u32) -> bool {
        let is_port = |node: u32| {
            network.outputs_of(node).any(|output| self.is_port[network.ports.start + output])
        };
        match root {
            0 | 1 => self.has_constant[root as usize],
            _ => !is_port(gate) || (network.node(root).is_gate() && !is_port(root)),
        }
    }

    /// Prices a buffer of `net` in place of the site.
    fn consider_buffer(&mut self, search: &mut Search, net: u32, choice: &mut Choice) {
        if let Some(&kind) = self.prices.types.buffers().first() {
            let mut recipe = Recipe { root: search.network.capacity() as u32, ..Recipe::default() };
            recipe.gates.push(Node::new(kind, VARIABLES[0], &[net]));
            self.consider(search, recipe, choice);
        }
    }

    /// Gives `node` another size or another order of pins, if it has any.
    fn vary(&self, node: &mut Node, rng: &mut Rng) -> bool {
        let types = self.prices.types;
        let Some(function) = types.of(node).function.map(|function| &types.functions[function])
        else {
            return false;
        };
        let old = *node;
        if let Some(order) = rng.choice(&function.symmetries).filter(|_| rng.bool()) {
            node.fanins_mut()
                .iter_mut()
                .zip(order)
                .for_each(|(fanin, &from)| *fanin = old.fanins()[usize::from(from)]);
        } else {
            let at = function.sizes.iter().position(|&kind| kind == old.kind).unwrap_or(0);
            let first = if rng.bool() { 0 } else { at.saturating_sub(2) };
            node.kind = function.sizes[rng.usize(first..function.sizes.len().min(at + 4))];
        }
        *node != old
    }

    /// A cell of a tree, in one of its smallest sizes.
    fn node(
        &self,
        (function, fanins): (u16, [u8; MAX_VARIABLES]),
        net: impl Fn(u8) -> u32,
        rng: &mut Rng,
    ) -> Node {
        let types = self.prices.types;
        let function = &types.functions[usize::from(function)];
        let fanins: Nets = fanins[..function.inputs].iter().map(|&fanin| net(fanin)).collect();
        let sized = |kind: u16| Node::new(kind, function.table, &fanins);
        let smallest = function
            .sizes
            .iter()
            .take_while(|&&kind| types.of(&sized(kind)).cell.area == function.area)
            .count();
        sized(function.sizes[rng.usize(..smallest)])
    }

    fn nodes(
        &self,
        tree: &Tree,
        nets: &[u32],
        first: u32,
        rng: &mut Rng,
    ) -> arrayvec::ArrayVec<Node, 3> {
        let net = |fanin: u8| {
            fanin
                .checked_sub(FIRST_INNER)
                .map_or_else(|| nets[usize::from(fanin)], |inner| first + u32::from(inner))
        };
        tree.cells.iter().map(|&cell| self.node(cell, net, rng)).collect()
    }

    /// The cells that all readers of `gate` would become if it were inverted.
    fn inverted_readers(&self, network: &Network, gate: u32) -> Option<Vec<(u32, Node)>> {
        let absorbing = |&reader: &u32| {
            let old = network.node(reader);
            let pins = (0..old.fanins().len()).filter(|&pin| old.fanins()[pin] == gate);
            let tree = self
                .trees
                .single(pins.fold(old.table, table::flipped))
                .filter(|_| old.is_gate())?;
            let new = self.node(
                tree.cells[0],
                |fanin| old.fanins()[usize::from(fanin)],
                &mut Rng::with_seed(reader.into()),
            );
            (new.fanins().len() == old.fanins().len())
                .then(|| (reader, old.rebuilt(new.kind, new.table, new.fanins())))
        };
        network.readers(gate).iter().map(absorbing).collect()
    }

    /// Takes inner gates out of the function until a tree may match it. Returns its nets, and what is
    /// left of the `budget`.
    fn narrowed(
        &self,
        search: &mut Search,
        sets: &Sets,
        mut nets: Nets,
        mut budget: f32,
        recipe: &mut Recipe,
    ) -> Option<(Nets, f32)> {
        let mut wanted = if budget > 3.5 && search.rng.bool() { MAX_BOUND } else { MAX_VARIABLES };
        while nets.len() > wanted {
            match self.extract(
                search,
                sets,
                &nets,
                budget - 0.4 * wanted.min(nets.len() - 1) as f32 + 0.4,
                recipe,
            ) {
                Some((fewer, area)) => (nets, budget) = (fewer, budget - area),
                None if wanted < MAX_VARIABLES => wanted = MAX_VARIABLES,
                None => return None,
            }
        }
        Some((nets, budget))
    }

    /// Puts a new tree in place of some of `nets`, if the function allows it, and gives its area.
    fn extract(
        &self,
        search: &mut Search,
        sets: &Sets,
        nets: &Nets,
        budget: f32,
        recipe: &mut Recipe,
    ) -> Option<(Nets, f32)> {
        let mut nets = nets.clone();
        for _ in 0..PARAMETERS.bound_sets {
            search.rng.shuffle(&mut nets);
            let count = search.rng.usize(2..=MAX_BOUND);
            let shared = usize::from(count > 2 && search.rng.u8(..4) == 0);
            let (bound, free) = (&nets[..count], &nets[count - shared..]);
            let Some(mut tables) = search.inner_function(sets, free, bound) else { continue };
            let mut best: Option<&Tree> = None;
            for _ in 0..2 {
                tables.reverse();
                let found =
                    self.trees.matches(count, tables, budget, 0.0, &mut search.problem.work);
                let found = search.rng.choice(found);
                best = found
                    .filter(|tree| {
                        best.is_none_or(|best| tree.area < best.area + search.rng.f32() - 0.5)
                    })
                    .or(best);
            }
            let tree = best?;
            let first = (search.network.capacity() + recipe.gates.len()) as u32;
            for node in self.nodes(tree, bound, first, search.rng) {
                search.add(recipe, node)?;
            }
            let fewer = free.iter().copied().chain([recipe.root]).collect();
            return Some((search.without_spare(sets, fewer, 0), tree.area));
        }
        None
    }

    /// A divisor that is the inverse of `net` through an inverter.
    fn inverse(search: &Search, net: u32) -> Option<u32> {
        let network = &*search.network;
        let is_inverter = |node: &Node| node.is_gate() && node.table == !VARIABLES[0];
        let below = network
            .nodes
            .get(net as usize)
            .filter(|node| is_inverter(node))
            .map(|node| node.fanins()[0]);
        let above = network
            .readers(net)
            .iter()
            .copied()
            .take(12)
            .filter(|&reader| is_inverter(network.node(reader)));
        below.into_iter().chain(above).find(|&other| search.problem.is_divisor.contains(other))
    }

    /// Ends `start` with trees for the function `tables` of `nets`, or of their inverses where those exist.
    fn finish(
        &mut self,
        search: &mut Search,
        start: &Recipe,
        tables: [Table; 2],
        nets: &Nets,
        budget: f32,
        choice: &mut Choice,
    ) {
        let inverses: arrayvec::ArrayVec<_, MAX_VARIABLES> = nets
            .iter()
            .enumerate()
            .filter_map(|(at, &net)| Some((at, Self::inverse(search, net)?)))
            .collect();
        let first = search.rng.usize(..1 << inverses.len());
        let margin = choice.tolerance + self.prices.margin(search.network);
        for flips in (0..1 << inverses.len().min(2)).map(|flips| flips ^ first) {
            let (mut tables, mut nets) = (tables, nets.clone());
            for (_, &(at, inverse)) in
                inverses.iter().enumerate().filter(|inverse| flips >> inverse.0 & 1 == 1)
            {
                (tables, nets[at]) = (tables.map(|table| table::flipped(table, at)), inverse);
            }
            let found =
                self.trees.matches(nets.len(), tables, budget, margin, &mut search.problem.work);
            let Some(tree) = search.rng.choice(found) else { continue };
            let mut recipe = start.clone();
            let first = (search.network.capacity() + recipe.gates.len()) as u32;
            if recipe
                .gates
                .try_extend_from_slice(&self.nodes(tree, &nets, first, search.rng))
                .is_ok()
            {
                recipe.root = first + tree.cells.len() as u32 - 1;
                self.consider(search, recipe, choice);
            }
        }
    }

    /// Prices `recipe`, in other sizes and orders of pins too where its timing spoils it.
    fn consider(&mut self, search: &mut Search, mut recipe: Recipe, choice: &mut Choice) {
        let site = search.network.node(search.site.gate);
        let is_same = |gate: &Node| {
            gate.table == site.table && gate.fanins().iter().all(|net| site.fanins().contains(net))
        };
        if matches!(&recipe.gates[..], [gate] if is_same(gate) && gate.table_over(site.fanins()) == site.table)
        {
            return;
        }
        let work = &mut search.problem.work;
        let mut price = self.prices.of(search.network, &recipe, work);
        for _ in 0..3 {
            if recipe.gates.is_empty()
                || price.timing < 0.1
                || price.total - price.timing > choice.tolerance
            {
                break;
            }
            let at = if search.rng.bool() {
                recipe.gates.len() - 1
            } else {
                search.rng.usize(..recipe.gates.len())
            };
            let old = recipe.gates[at];
            let varied = self
                .vary(&mut recipe.gates[at], search.rng)
                .then(|| self.prices.of(search.network, &recipe, work));
            match varied.filter(|varied| varied.total < price.total) {
                Some(varied) => price = varied,
                None => recipe.gates[at] = old,
            }
        }
        let score = price.total + choice.tolerance * search.rng.f32();
        if price.total <= choice.tolerance && score < choice.score {
            (choice.recipe, choice.score) = (Some(recipe), score);
        }
    }
}
