//! Copying between CUDD's nodes and flat diagrams, in linear time.

use std::ffi::c_int;
use std::hint::select_unpredictable;

use cudd_sys::cudd as sys;

use super::{Bdd, Manager, RawEdge, complemented_if, layout};
use crate::diagram::{Diagram, Edge, Node, is_complemented, target};
use crate::{Limits, Result};

/// Set in a visited node's `index` field, whose other bits then hold its number.
const NUMBERED: u32 = 1 << 31;

/// How far ahead in the queue children are fetched. A snapshot mostly waits for memory.
const LOOKAHEAD: usize = 16;

/// Nodes whose `index` field is borrowed, with its real value. That spares a hash table.
struct Visited {
    /// These have room for every live node and one more, since a node is written before it is known
    /// to be new.
    nodes: Vec<*mut layout::DdNode>,
    indices: Vec<u32>,
    count: usize,
}

impl Visited {
    /// # Safety
    /// `edge` is a live node, and its manager is not used until `self` is dropped.
    unsafe fn number(&mut self, edge: RawEdge) -> Edge {
        let node = super::node(edge);
        // SAFETY: by the contract above.
        let index = unsafe { &mut (*node).index };
        let is_new = *index & NUMBERED == 0;
        (self.nodes[self.count], self.indices[self.count]) = (node, *index);
        *index = select_unpredictable(is_new, NUMBERED | self.count as u32, *index);
        self.count += usize::from(is_new);
        (*index << 1) | Edge::from(super::is_complemented(edge))
    }
}

impl Drop for Visited {
    fn drop(&mut self) {
        for (&node, &index) in self.nodes[..self.count].iter().zip(&self.indices) {
            // SAFETY: the node was live when visited, and its manager has not run since.
            unsafe { (*node).index = index };
        }
    }
}

fn prefetch<T>(_address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: this is only a hint, for any address, and every x86-64 has it.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_address.cast());
    }
}

impl Manager {
    /// A flat copy of `roots`.
    ///
    /// # Errors
    /// If a root belongs to another manager.
    pub fn snapshot(&self, roots: &[Bdd]) -> Result<Diagram> {
        let edges = self.edges(roots)?;
        let order = self.order();
        let one = self.one();
        let mut level_of_index = vec![0; order.len()];
        for (level, &variable) in order.iter().enumerate() {
            level_of_index[self.index_of(variable)] = level as u32;
        }
        let room = self.live_nodes() + order.len() + 2;
        crate::memory::ensure(room, 40);
        let mut nodes = Vec::with_capacity(room);
        let mut visited =
            Visited { nodes: vec![std::ptr::null_mut(); room], indices: vec![0; room], count: 0 };
        nodes.push(Node::CONSTANT);
        // SAFETY: the roots keep all these nodes alive; the manager is confined to this thread and is
        // not called here. Every node but the first, the constant, has children.
        let roots: Vec<_> = unsafe {
            visited.number(one);
            let roots = edges.into_iter().map(|edge| visited.number(edge)).collect();
            while nodes.len() < visited.count {
                let ahead = visited.nodes[(nodes.len() + LOOKAHEAD).min(visited.count - 1)];
                prefetch((*ahead).type_.kids.E);
                prefetch((*ahead).type_.kids.T);
                let node = visited.nodes[nodes.len()];
                let index = visited.indices[nodes.len()];
                let children = (*node).type_.kids;
                let low = visited.number(children.E.cast());
                let high = visited.number(children.T.cast());
                nodes.push(Node { low, high, level: level_of_index[index as usize] });
            }
            roots
        };
        drop(visited);
        Ok(Diagram::from_nodes(&nodes, &roots, order))
    }

    /// A new manager in the order of `diagram`, and its roots there. This applies an order without
    /// passing through the orders between, whose diagrams can be far larger than either end.
    pub(crate) fn load(diagram: &Diagram) -> Result<(Self, Vec<Bdd>)> {
        // The diagram exists already, and a result must not be lost to a deadline.
        let manager = Self::new(diagram.order(), &Limits::default().with_max_nodes(usize::MAX))?;
        crate::memory::ensure(diagram.size(), 8);
        let mut made: Vec<RawEdge> = Vec::with_capacity(diagram.size());
        made.push(manager.one());
        let raw =
            |made: &[RawEdge], edge| complemented_if(made[target(edge)], is_complemented(edge));
        for node in &diagram.nodes[1..] {
            let high = raw(&made, node.high);
            let low = raw(&made, node.low);
            // SAFETY: in a new manager index equals level; the children are referenced, distinct and
            // deeper, and `high` is regular.
            unsafe {
                let index = node.level as c_int;
                let new = layout::cuddUniqueInter(manager.fields(), index, high.cast(), low.cast());
                if new.is_null() {
                    return Err(manager.take_error());
                }
                (*new).ref_ += 1;
                made.push(new.cast());
            }
        }
        // SAFETY: each node holds the reference taken above until it is given back here, and by then
        // it has one from a parent or a root.
        unsafe {
            let retain = |&root| Bdd::retain(&manager, raw(&made, root));
            let roots = diagram.roots.iter().map(retain).collect();
            for &node in &made[1..] {
                sys::Cudd_Deref(node);
            }
            Ok((manager, roots))
        }
    }
}
