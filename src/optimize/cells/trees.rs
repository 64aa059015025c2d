//! Boolean matching: the cheapest cells and small trees of cells for each function of up to six
//! variables, in every order of pins. They are computed once from the library.

use arrayvec::ArrayVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::gate_types::{GateTypes, arrangements};
use crate::simulate::vectorised;
use crate::table::{self, MAX_VARIABLES, Table, VARIABLES};

/// The most area of a tree of several cells, in units. Two XORs fit.
const MAX_AREA: f32 = 4.7;
/// A function keeps so many trees, which differ in their last cell. Annealing needs the choice.
const ALTERNATIVES: usize = 3;
/// Over up to this many variables, trees have three cells and may read a variable twice.
const NARROW: u8 = 4;
/// Among a cell's fanins, the first that is another cell of the tree and no variable.
pub(super) const FIRST_INNER: u8 = MAX_VARIABLES as u8;

#[derive(Clone)]
pub(super) struct Tree {
    /// Each function with its fanins, after those that it reads.
    pub cells: ArrayVec<(u16, [u8; MAX_VARIABLES]), 3>,
    pub table: Table,
    /// In units.
    pub area: f32,
    /// A bit for each variable that it reads.
    support: u8,
}

/// A cell with variables on all pins but one.
struct Socket {
    tree: Tree,
    /// Its function while that pin is 0, and 1.
    cofactors: [Table; 2],
}

/// By the number of variables, the trees that read just those, the smallest first.
pub(super) struct Trees {
    trees: [Vec<Tree>; MAX_VARIABLES + 1],
    /// Sixteen bits of each one's table, which are quick to scan.
    keys: [Vec<u16>; MAX_VARIABLES + 1],
    /// The single cell for a table.
    single: FxHashMap<Table, Tree>,
}

fn key(table: Table) -> u16 {
    let masks = [0x8142, 0x2418, 0x4281, 0x1824];
    (0..4).fold(0, |key, part| key | (table >> (16 * part)) as u16 & masks[part])
}

/// The best trees so far, by function.
#[derive(Default)]
struct Best(FxHashMap<Table, ArrayVec<Tree, ALTERNATIVES>>);

impl Best {
    fn offer(&mut self, table: Table, area: f32, top: u16, tree: impl FnOnce() -> Tree) {
        let trees = self.0.entry(table).or_default();
        let same = trees.iter().position(|tree| tree.cells[tree.cells.len() - 1].0 == top);
        if let Some(rival) = same.or(trees.is_full().then_some(ALTERNATIVES - 1)) {
            if trees[rival].area <= area {
                return;
            }
            trees.remove(rival);
        }
        trees.insert(trees.partition_point(|other| other.area <= area), tree());
    }

    fn plug(&mut self, socket: &Socket, inner: &Tree) {
        let table = socket.cofactors[0] & !inner.table | socket.cofactors[1] & inner.table;
        let area = socket.tree.area + inner.area;
        let (top, mut fanins) = socket.tree.cells[socket.tree.cells.len() - 1];
        self.offer(table, area, top, || {
            let mut cells = socket.tree.cells.clone();
            cells.pop();
            let offset = cells.len() as u8;
            cells.extend(inner.cells.iter().map(|&(cell, fanins)| {
                (cell, fanins.map(|fanin| if fanin < FIRST_INNER { fanin } else { fanin + offset }))
            }));
            fanins
                .iter_mut()
                .filter(|fanin| **fanin == u8::MAX)
                .for_each(|hole| *hole = FIRST_INNER + cells.len() as u8 - 1);
            cells.push((top, fanins));
            Tree { cells, table, area, support: socket.tree.support | inner.support }
        });
    }

    /// Those that are at most `margin` larger than their function's best, the smallest first.
    fn sorted(&self, margin: f32) -> Vec<Tree> {
        let near = self
            .0
            .values()
            .flat_map(|trees| trees.iter().filter(|tree| tree.area <= trees[0].area + margin));
        let is_needed = |tree: &&Tree| {
            (0..MAX_VARIABLES)
                .all(|at| (tree.support >> at & 1 == 1) == table::depends(tree.table, at))
        };
        let mut trees: Vec<_> = near.filter(is_needed).cloned().collect();
        trees.sort_by(|a, b| a.area.total_cmp(&b.area));
        trees
    }
}

/// Each function with different variables on its pins, where `values` has those of the variables. Of
/// arrangements with one table, the first is kept.
fn placed(types: &GateTypes, values: &[[Table; 2]], mut visit: impl FnMut(Tree, [Table; 2])) {
    let all: Vec<_> = (0..=MAX_VARIABLES).map(|count| arrangements(count, values.len())).collect();
    for (number, function) in
        (0..).zip(&types.functions).filter(|function| function.1.table != VARIABLES[0])
    {
        let mut seen = FxHashSet::default();
        for &fanins in &all[function.inputs] {
            let tables = [0, 1].map(|side| {
                table::composed(
                    function.table,
                    &fanins.map(|fanin| values[usize::from(fanin)][side])[..function.inputs],
                )
            });
            if seen.insert(tables) {
                let support =
                    fanins[..function.inputs].iter().fold(0, |support, fanin| support | 1 << fanin);
                let cells = ArrayVec::from_iter([(number, fanins)]);
                visit(
                    Tree { cells, table: tables[0], area: function.area / types.unit, support },
                    tables,
                );
            }
        }
    }
}

/// The sockets over the first `count` variables, the smallest first. With `inner`, another pin reads that.
fn sockets(types: &GateTypes, count: usize, inner: bool) -> Vec<Socket> {
    let mut values: Vec<_> = VARIABLES[..count].iter().map(|&variable| [variable; 2]).collect();
    values.extend(inner.then(|| [VARIABLES[count]; 2]));
    let hole = values.len() as u8;
    values.push([0, !0]);
    let mut sockets = Vec::new();
    placed(types, &values, |mut tree, cofactors| {
        if tree.support >> hole == 1
            && tree.area < MAX_AREA
            && (!inner || tree.support >> count == 3)
        {
            tree.support &= (1 << count) - 1;
            tree.cells[0]
                .1
                .iter_mut()
                .filter(|fanin| **fanin == hole)
                .for_each(|fanin| *fanin = u8::MAX);
            sockets.push(Socket { tree, cofactors });
        }
    });
    sockets
}

fn fitting(trees: &[Tree], used: f32) -> &[Tree] {
    &trees[..trees.partition_point(|tree| tree.area + used <= MAX_AREA)]
}

fn narrow(trees: &[Tree]) -> Vec<Tree> {
    trees.iter().filter(|tree| tree.support >> NARROW == 0).cloned().collect()
}

impl Trees {
    pub fn new(types: &GateTypes) -> Self {
        let mut best = Best::default();
        placed(types, &VARIABLES.map(|variable| [variable; 2]), |tree, _| {
            best.offer(tree.table, tree.area, tree.cells[0].0, || tree)
        });
        let singles = best.sorted(0.0);
        let narrow_singles = narrow(&singles);
        let narrow_sockets = sockets(types, NARROW.into(), false);
        let plug_all = |best: &mut Best, socket: &Socket, inner: &[Tree]| {
            fitting(inner, socket.tree.area).iter().for_each(|inner| best.plug(socket, inner))
        };
        narrow_sockets.iter().for_each(|socket| plug_all(&mut best, socket, &narrow_singles));
        let mut pairs = narrow(&best.sorted(0.0));
        pairs.retain(|tree| tree.cells.len() == 2);
        narrow_sockets.iter().for_each(|socket| plug_all(&mut best, socket, &pairs));
        for Socket { tree, cofactors } in sockets(types, NARROW.into(), true) {
            for first in fitting(&narrow_singles, tree.area + 1.0) {
                let (top, fanins) = tree.cells[0];
                let cells = [
                    first.cells[0],
                    (top, fanins.map(|fanin| if fanin == NARROW { FIRST_INNER } else { fanin })),
                ];
                let filled = |table| {
                    table::cofactor(table, NARROW.into(), false) & !first.table
                        | table::cofactor(table, NARROW.into(), true) & first.table
                };
                let tree = Tree {
                    cells: ArrayVec::from_iter(cells),
                    area: tree.area + first.area,
                    support: tree.support | first.support,
                    table: 0,
                };
                plug_all(
                    &mut best,
                    &Socket { tree, cofactors: cofactors.map(filled) },
                    &narrow_singles,
                );
            }
        }
        let mut by_support = vec![Vec::new(); 1 << MAX_VARIABLES];
        singles.iter().for_each(|tree| by_support[usize::from(tree.support)].push(tree.clone()));
        for socket in sockets(types, MAX_VARIABLES, false) {
            for all in
                [0b1_1111, 0b11_1111].into_iter().filter(|all| socket.tree.support & !all == 0)
            {
                plug_all(&mut best, &socket, &by_support[usize::from(all & !socket.tree.support)]);
            }
        }
        let mut trees: [Vec<Tree>; MAX_VARIABLES + 1] = Default::default();
        for tree in best.sorted(1.0).into_iter().filter(|tree| (tree.support + 1).is_power_of_two())
        {
            trees[tree.support.count_ones() as usize].push(tree);
        }
        log::debug!("trees by their variables: {:?}", trees.each_ref().map(Vec::len));
        let keys = trees.each_ref().map(|trees| trees.iter().map(|tree| key(tree.table)).collect());
        Self { trees, keys, single: singles.into_iter().map(|tree| (tree.table, tree)).collect() }
    }

    pub fn single(&self, table: Table) -> Option<&Tree> {
        self.single.get(&table)
    }

    /// The smallest few trees of at most `area` over `count` variables that are 0 on `off` and 1 on
    /// `on`, within `margin` of the first. It adds to `work`.
    pub fn matches(
        &self,
        count: usize,
        [off, on]: [Table; 2],
        area: f32,
        margin: f32,
        work: &mut usize,
    ) -> ArrayVec<&Tree, 6> {
        const CHUNK: usize = 64;
        let (trees, keys) = (&self.trees[count], &self.keys[count]);
        let within = |area: f32| trees.partition_point(|tree| tree.area <= area);
        let [care, wanted] = [off | on, on].map(key);
        let mut found = ArrayVec::new();
        let mut end = within(area);
        let mut start = 0;
        vectorised(
            #[inline(always)]
            || {
                while start < end && !found.is_full() {
                    let chunk = &keys[start..end.min(start + CHUNK)];
                    if chunk.iter().fold(u16::MAX, |least, key| least.min(key & care ^ wanted)) == 0
                    {
                        *work += 8;
                        for tree in chunk
                            .iter()
                            .zip(&trees[start..])
                            .filter(|entry| entry.0 & care == wanted)
                            .map(|entry| entry.1)
                        {
                            if tree.table & (off | on) == on
                                && found.try_push(tree).is_ok()
                                && found.len() == 1
                            {
                                end = end.min(within(tree.area + margin));
                            }
                        }
                    }
                    start += CHUNK;
                }
            },
        );
        *work += 10 + start / CHUNK;
        let least = found.first().map_or(0.0, |tree: &&Tree| tree.area);
        found.retain(|tree| tree.area <= least + margin);
        found
    }
}
