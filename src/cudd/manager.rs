//! The manager: its lifetime, limits and errors.

use std::cell::RefCell;
use std::ffi::{c_int, c_uint, c_void};
use std::ptr::NonNull;
use std::rc::Rc;

use cudd_sys::cudd as sys;

use super::{Bdd, RawEdge, layout};
use crate::diagram::inverse;
use crate::stack::with_stack_for;
use crate::{Error, ErrorKind, Limits, Result};

/// The nodes that CUDD keeps for 1, 0 and both infinities.
const CONSTANTS: usize = 4;

struct Shared {
    raw: NonNull<layout::DdManager>,
    /// CUDD numbers the variables by their first level, which spares a shuffle at the start.
    variable_of_index: Vec<usize>,
    index_of_variable: Vec<usize>,
    limits: RefCell<Limits>,
}

impl Drop for Shared {
    fn drop(&mut self) {
        // SAFETY: every `Bdd` holds this struct alive, so no node is in use any more.
        unsafe { sys::Cudd_Quit(self.raw.as_ptr().cast()) };
    }
}

/// A CUDD manager with a fixed set of variables. Clones are handles to the same manager.
#[derive(Clone)]
pub struct Manager(Rc<Shared>);

/// # Safety
/// `limits` points to the `limits` of a live [`Shared`] of this thread.
unsafe extern "C" fn should_stop(limits: *const c_void) -> c_int {
    // SAFETY: by the contract above.
    let limits = unsafe { &*limits.cast::<RefCell<Limits>>() };
    limits.try_borrow().is_ok_and(|limits| limits.check().is_err()).into()
}

impl Manager {
    /// A manager whose variables are in `order`, top first.
    ///
    /// # Errors
    /// If `order` is not a permutation of `0..order.len()`, or memory runs out.
    pub fn new(order: &[usize], limits: &Limits) -> Result<Self> {
        crate::diagram::check_order(order, order.len().min(c_int::MAX as usize / 2))?;
        // CUDD's default of 256 slots a level, unless there are very many levels.
        let slots = ((1 << 19) / order.len().max(1)).clamp(8, 256) as c_uint;
        // SAFETY: any counts are valid. The small cache and memory target make a manager cheap to
        // create; the real bounds are set below.
        let raw = unsafe { sys::Cudd_Init(order.len() as c_uint, 0, slots, 1 << 8, 1 << 20) };
        let raw = NonNull::new(raw.cast::<layout::DdManager>()).ok_or_else(out_of_memory)?;
        let manager = Self(Rc::new(Shared {
            raw,
            variable_of_index: order.to_vec(),
            index_of_variable: inverse(order),
            limits: RefCell::new(limits.clone()),
        }));
        // SAFETY: the manager is live, and the callback's argument lives exactly as long.
        unsafe {
            let argument = std::ptr::from_ref(&manager.0.limits).cast_mut().cast();
            layout::Cudd_RegisterTerminationCallback(raw.as_ptr(), Some(should_stop), argument);
            sys::Cudd_SetLooseUpTo(manager.raw(), 1 << 20);
            sys::Cudd_SetMaxCacheHard(manager.raw(), 1 << 20);
            sys::Cudd_SetMinHit(manager.raw(), 10);
            sys::Cudd_SetSiftMaxVar(manager.raw(), c_int::MAX);
            sys::Cudd_SetSiftMaxSwap(manager.raw(), c_int::MAX);
            (*raw.as_ptr()).maxmem = !0;
        }
        manager.set_limits(limits);
        Ok(manager)
    }

    /// Replaces the limits of all later operations.
    pub fn set_limits(&self, limits: &Limits) {
        let live = limits.nodes() + self.variable_count() + CONSTANTS;
        // SAFETY: the manager is live.
        unsafe { sys::Cudd_SetMaxLive(self.raw(), live as c_uint) };
        self.0.limits.replace(limits.clone());
    }

    /// The constant function `value`.
    pub fn constant(&self, value: bool) -> Bdd {
        // SAFETY: the manager's own constant is always live.
        unsafe { Bdd::retain(self, super::complemented_if(self.one(), !value)) }
    }

    /// The function that equals `variable`.
    ///
    /// # Errors
    /// If the manager has no such variable.
    pub fn variable(&self, variable: usize) -> Result<Bdd> {
        let index = self.0.index_of_variable.get(variable);
        let &index =
            index.ok_or_else(|| Error::usage(format!("there is no variable {variable}")))?;
        // SAFETY: the index exists, so CUDD returns its projection function.
        unsafe { self.adopt(sys::Cudd_bddIthVar(self.raw(), index as c_int)) }
    }

    /// The variables, top first.
    pub fn order(&self) -> Vec<usize> {
        // SAFETY: each level exists.
        let index = |level| unsafe { sys::Cudd_ReadInvPerm(self.raw(), level as c_int) };
        let levels = 0..self.variable_count();
        levels.map(|level| self.0.variable_of_index[index(level) as usize]).collect()
    }

    /// `Cudd_SharingSize`: the nodes under `roots`, the constant included.
    ///
    /// # Errors
    /// If a root belongs to another manager.
    pub fn size(&self, roots: &[Bdd]) -> Result<usize> {
        let mut edges = self.edges(roots)?;
        // SAFETY: the edges are live nodes of this manager.
        let size = self.with_stack(|| unsafe {
            sys::Cudd_SharingSize(edges.as_mut_ptr(), edges.len() as c_int)
        });
        Ok(size as usize)
    }

    /// The number of nodes that are referenced from outside CUDD: 0 when no [`Bdd`] is left.
    pub fn outstanding_references(&self) -> usize {
        // SAFETY: the manager is live.
        unsafe { sys::Cudd_CheckZeroRef(self.raw()) as usize }
    }

    /// Drops the manager and `roots`. If nothing else uses it, its nodes are freed in bulk rather
    /// than released one by one.
    pub(crate) fn discard(self, roots: Vec<Bdd>) {
        let own_roots = roots.iter().filter(|root| self.edge(root).is_ok());
        if Rc::strong_count(&self.0) == 1 + own_roots.clone().count() {
            // SAFETY: the nodes are live. The extra references end with the manager, just below.
            own_roots.for_each(|root| unsafe {
                sys::Cudd_Ref(root.raw());
            });
        }
    }

    /// The live nodes, apart from the constants and the one that CUDD keeps for each variable.
    pub(crate) fn live_nodes(&self) -> usize {
        // SAFETY: the manager is live.
        let live = unsafe { sys::Cudd_ReadKeys(self.raw()) - sys::Cudd_ReadDead(self.raw()) };
        live as usize - self.variable_count() - CONSTANTS
    }

    /// `Cudd_ReadNodeCount`.
    pub(crate) fn referenced_nodes(&self) -> usize {
        // SAFETY: the manager is live.
        unsafe { sys::Cudd_ReadNodeCount(self.raw()) as usize }
    }

    pub(super) fn variable_count(&self) -> usize {
        self.0.variable_of_index.len()
    }

    pub(super) fn index_of(&self, variable: usize) -> usize {
        self.0.index_of_variable[variable]
    }

    pub(crate) fn limits(&self) -> Limits {
        self.0.limits.borrow().clone()
    }

    pub(super) fn raw(&self) -> *mut cudd_sys::DdManager {
        self.0.raw.as_ptr().cast()
    }

    pub(super) fn fields(&self) -> *mut layout::DdManager {
        self.0.raw.as_ptr()
    }

    pub(super) fn one(&self) -> RawEdge {
        // SAFETY: the manager is live.
        unsafe { sys::Cudd_ReadOne(self.raw()) }
    }

    pub(super) fn with_stack<T>(&self, work: impl FnOnce() -> T) -> T {
        with_stack_for(self.variable_count(), work)
    }

    pub(super) fn edge(&self, bdd: &Bdd) -> Result<RawEdge> {
        if Rc::ptr_eq(&self.0, &bdd.manager().0) {
            Ok(bdd.raw())
        } else {
            Err(Error::usage("the BDD belongs to another manager"))
        }
    }

    pub(super) fn edges(&self, roots: &[Bdd]) -> Result<Vec<RawEdge>> {
        roots.iter().map(|root| self.edge(root)).collect()
    }

    /// Turns what a CUDD operation returned into a value.
    ///
    /// # Safety
    /// `result` is null or a node of this manager, and no operation has run since it was returned.
    pub(super) unsafe fn adopt(&self, result: RawEdge) -> Result<Bdd> {
        if result.is_null() {
            return Err(self.take_error());
        }
        // SAFETY: by the contract above.
        Ok(unsafe { Bdd::retain(self, result) })
    }

    /// Why the latest operation failed.
    pub(super) fn take_error(&self) -> Error {
        // SAFETY: the manager is live and no CUDD call is under way.
        let code =
            unsafe { std::mem::replace(&mut (*self.fields()).errorCode, layout::CUDD_NO_ERROR) };
        let limits = self.0.limits.borrow();
        match code {
            layout::CUDD_TOO_MANY_NODES => limits.node_error(),
            // Some methods report every refused swap as lack of memory.
            _ if self.live_nodes() > limits.nodes() => limits.node_error(),
            _ => limits.check().err().unwrap_or_else(out_of_memory),
        }
    }
}

fn out_of_memory() -> Error {
    Error::new(ErrorKind::OutOfMemory, "CUDD ran out of memory")
}
