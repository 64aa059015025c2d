//! CUDD's own nodes, numbered level by level so that a traversal can walk them where they are.

use std::ops::Range;

use super::{Bdd, Manager, RawEdge, layout};
use crate::Result;
use crate::diagram::{CONSTANT_LEVEL, Edge, Levelled, Node, level_ends};

/// Set in a visited node's `index` field, whose other bits then hold its number.
const NUMBERED: u32 = 1 << 31;

/// The nodes under some roots. While it lives, each node's `index` field holds its number, which
/// spares a hash table. Edges are read from the nodes themselves.
pub(crate) struct View {
    /// Each node, and the real value of its `index` field.
    nodes: Vec<(*mut layout::DdNode, u32)>,
    level_of_index: Vec<u32>,
    level_ends: Vec<usize>,
    order: Vec<usize>,
    roots: Vec<Edge>,
}

impl Manager {
    /// Calls `walk` with the nodes under `roots`.
    ///
    /// `walk` must be `Send`, which keeps it from holding a manager or a [`Bdd`]: CUDD must not run
    /// while the `index` fields are borrowed.
    pub(crate) fn with_view<T>(
        &self,
        roots: &[Bdd],
        walk: impl FnOnce(&View) -> T + Send,
    ) -> Result<T> {
        let edges = self.edges(roots)?;
        let order = self.order();
        let mut level_of_index = vec![0; order.len()];
        for (level, &variable) in order.iter().enumerate() {
            level_of_index[self.index_of(variable)] = level as u32;
        }
        let mut view = View {
            nodes: Vec::new(),
            level_of_index,
            level_ends: Vec::new(),
            order,
            roots: Vec::new(),
        };
        // SAFETY: the roots keep all their nodes alive. The manager is confined to this thread, and
        // is not called until the view is dropped.
        unsafe { view.collect(self.one(), &edges) };
        Ok(walk(&view))
    }
}

impl View {
    /// # Safety
    /// These are live nodes of one manager, which is not used until `self` is dropped.
    unsafe fn collect(&mut self, one: RawEdge, roots: &[RawEdge]) {
        // SAFETY: by the contract above. Every node but the first, the constant, has children.
        unsafe {
            self.visit(one);
            roots.iter().for_each(|&root| self.visit(root));
            let mut next = 1;
            while let Some(&(node, _)) = self.nodes.get(next) {
                let children = (*node).type_.kids;
                self.visit(children.E.cast());
                self.visit(children.T.cast());
                next += 1;
            }
        }
        let levels = (0..self.nodes.len()).map(|index| self.level_of(index));
        self.level_ends = level_ends(levels, self.order.len());
        let mut next = self.level_ends[1..].to_vec();
        crate::memory::ensure(self.nodes.len(), 16);
        let mut sorted = self.nodes.clone();
        for index in 1..sorted.len() {
            let place = &mut next[self.level_of(index) as usize];
            sorted[*place] = self.nodes[index];
            // SAFETY: by the contract above.
            unsafe { (*self.nodes[index].0).index = NUMBERED | *place as u32 };
            *place += 1;
        }
        self.nodes = sorted;
        // SAFETY: each root has been visited.
        self.roots = roots.iter().map(|&root| unsafe { numbered(root) }).collect();
    }

    /// # Safety
    /// As [`collect`](Self::collect).
    unsafe fn visit(&mut self, edge: RawEdge) {
        let node = super::node(edge);
        // SAFETY: by the contract above.
        let index = unsafe { &mut (*node).index };
        if *index & NUMBERED == 0 {
            crate::memory::reserve(&mut self.nodes, 1, 1);
            self.nodes.push((node, std::mem::replace(index, NUMBERED)));
        }
    }

    fn level_of(&self, index: usize) -> u32 {
        match index {
            0 => CONSTANT_LEVEL,
            _ => self.level_of_index[self.nodes[index].1 as usize],
        }
    }
}

/// # Safety
/// `edge` leads to a node of a live view.
unsafe fn numbered(edge: RawEdge) -> Edge {
    // SAFETY: by the contract above.
    let number = unsafe { (*super::node(edge)).index } & !NUMBERED;
    (number << 1) | Edge::from(super::is_complemented(edge))
}

impl Levelled for View {
    fn size(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    fn node(&self, index: usize) -> Node {
        if index == 0 {
            return Node::CONSTANT;
        }
        // SAFETY: the node is live and no constant, and its children are in the view too.
        let [low, high] = unsafe {
            let children = (*self.nodes[index].0).type_.kids;
            [numbered(children.E.cast()), numbered(children.T.cast())]
        };
        Node { low, high, level: self.level_of(index) }
    }

    fn level(&self, level: usize) -> Range<usize> {
        self.level_ends[level + 1]..self.level_ends[level]
    }

    fn order(&self) -> &[usize] {
        &self.order
    }

    fn roots(&self) -> &[Edge] {
        &self.roots
    }
}

impl Drop for View {
    fn drop(&mut self) {
        for &(node, index) in &self.nodes {
            // SAFETY: the node was live when visited, and its manager has not run since.
            unsafe { (*node).index = index };
        }
    }
}
