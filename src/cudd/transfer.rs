//! Copying between CUDD's nodes and flat diagrams, in linear time.

use std::ffi::c_int;

use cudd_sys::cudd as sys;

use super::{Bdd, Manager, RawEdge, complemented_if, layout};
use crate::diagram::{Diagram, is_complemented, target};
use crate::{Limits, Result};

impl Manager {
    /// A flat copy of `roots`.
    ///
    /// # Errors
    /// If a root belongs to another manager.
    pub fn snapshot(&self, roots: &[Bdd]) -> Result<Diagram> {
        self.with_view(roots, Diagram::copy_of)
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
