//! A counted reference to a function in a manager.

use std::ops::Not;

use cudd_sys::cudd as sys;

use super::{Manager, RawEdge, complemented_if};
use crate::Result;

/// A Boolean function in a [`Manager`]. Equal functions of one manager compare equal.
///
/// Operations fail when they pass the manager's limits, or when an operand belongs to another
/// manager. A failure changes no function.
pub struct Bdd {
    manager: Manager,
    edge: RawEdge,
}

impl Bdd {
    /// # Safety
    /// `edge` is a node of `manager` that has not been collected, and whose children are referenced.
    pub(super) unsafe fn retain(manager: &Manager, edge: RawEdge) -> Self {
        // SAFETY: by the contract above.
        unsafe { sys::Cudd_Ref(edge) };
        Self { manager: manager.clone(), edge }
    }

    pub(crate) fn manager(&self) -> &Manager {
        &self.manager
    }

    pub(super) fn raw(&self) -> RawEdge {
        self.edge
    }

    /// `self` and `other`.
    pub fn and(&self, other: &Self) -> Result<Self> {
        let manager = &self.manager;
        let other = self.manager.edge(other)?;
        // SAFETY: both operands are live nodes of this manager.
        manager.with_stack(|| unsafe {
            manager.adopt(sys::Cudd_bddAnd(manager.raw(), self.edge, other))
        })
    }

    /// `self` or `other`, but not both.
    pub fn xor(&self, other: &Self) -> Result<Self> {
        let manager = &self.manager;
        let other = self.manager.edge(other)?;
        // SAFETY: both operands are live nodes of this manager.
        manager.with_stack(|| unsafe {
            manager.adopt(sys::Cudd_bddXor(manager.raw(), self.edge, other))
        })
    }

    /// `high` where `self` is 1, otherwise `low`.
    pub fn ite(&self, high: &Self, low: &Self) -> Result<Self> {
        let manager = &self.manager;
        let high = manager.edge(high)?;
        let low = manager.edge(low)?;
        // SAFETY: all operands are live nodes of this manager.
        manager.with_stack(|| unsafe {
            manager.adopt(sys::Cudd_bddIte(manager.raw(), self.edge, high, low))
        })
    }

    /// `Cudd_CofMinterm`: p(f = 1 | x = 1) for each variable x, with all inputs at 1/2.
    ///
    /// This is CUDD's own answer, to check and time [`Measures`](crate::measure::Measures) against.
    pub fn cofactor_fractions(&self) -> Result<Vec<f64>> {
        let manager = &self.manager;
        let _statics = manager.lock_statics()?;
        // SAFETY: the node is live, and we hold the lock for the static that the call uses.
        let fractions =
            manager.with_stack(|| unsafe { sys::Cudd_CofMinterm(manager.raw(), self.edge) });
        if fractions.is_null() {
            return Err(manager.take_error());
        }
        // SAFETY: the result is a `malloc`ed array with an entry for each index, and is ours.
        unsafe {
            let variables = 0..manager.variable_count();
            let copy =
                variables.map(|variable| *fractions.add(manager.index_of(variable))).collect();
            libc::free(fractions.cast());
            Ok(copy)
        }
    }

    pub(crate) fn complemented_if(&self, complement: bool) -> Self {
        // SAFETY: `self` holds a reference to the same node.
        unsafe { Self::retain(&self.manager, complemented_if(self.edge, complement)) }
    }
}

impl Not for &Bdd {
    type Output = Bdd;

    fn not(self) -> Bdd {
        self.complemented_if(true)
    }
}

impl Clone for Bdd {
    fn clone(&self) -> Self {
        self.complemented_if(false)
    }
}

impl PartialEq for Bdd {
    fn eq(&self, other: &Self) -> bool {
        self.edge == other.edge
    }
}

impl Eq for Bdd {}

impl std::fmt::Debug for Bdd {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Bdd").field(&self.edge).finish()
    }
}

impl Drop for Bdd {
    fn drop(&mut self) {
        // SAFETY: this gives back the reference that `retain` took.
        unsafe { sys::Cudd_IterDerefBdd(self.manager.raw(), self.edge) };
    }
}
