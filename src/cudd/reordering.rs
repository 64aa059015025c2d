//! CUDD's own reordering, serialised across the process and stoppable at every swap.

use std::ffi::{c_int, c_long};
use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::Duration;

use cudd_sys::cudd::{self as sys, Cudd_ReorderingType};

use super::{Manager, layout};
use crate::{Error, ErrorKind, Result};

/// Guards the C statics that CUDD's reordering and random numbers keep their state in.
static STATICS: Mutex<()> = Mutex::new(());

/// CUDD allocates a bit for each pair of variables before it reorders.
const MAX_VARIABLES: usize = 32_768;
/// `cuddExact` allocates a matrix with a row for each subset of half the variables.
const MAX_EXACT_VARIABLES: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Heuristic {
    Window,
    Sift,
    SiftConverge,
    Symmetric,
    Group,
    Annealing,
    Genetic,
    Exact,
}

impl Manager {
    /// Runs one of CUDD's methods. After a failure every function is intact, in some order.
    pub(crate) fn reduce(&self, heuristic: Heuristic, seed: u64) -> Result<()> {
        use Cudd_ReorderingType as Type;
        let method = match heuristic {
            Heuristic::Window => Type::CUDD_REORDER_WINDOW4_CONV,
            Heuristic::Sift => Type::CUDD_REORDER_SIFT,
            Heuristic::SiftConverge => Type::CUDD_REORDER_SIFT_CONVERGE,
            Heuristic::Symmetric => Type::CUDD_REORDER_SYMM_SIFT_CONV,
            Heuristic::Group => Type::CUDD_REORDER_GROUP_SIFT_CONV,
            Heuristic::Annealing => Type::CUDD_REORDER_ANNEALING,
            Heuristic::Genetic => Type::CUDD_REORDER_GENETIC,
            Heuristic::Exact => Type::CUDD_REORDER_EXACT,
        };
        if heuristic == Heuristic::Exact {
            self.refuse_more_variables_than(MAX_EXACT_VARIABLES, "cudd-exact")?;
        }
        // SAFETY: the manager is live and `reordering` holds the lock.
        self.reordering(|| unsafe {
            // CUDD's generator takes seeds from 1 to just under 2^31.
            layout::Cudd_Srandom((seed % (1 << 30)) as c_long);
            sys::Cudd_ReduceHeap(self.raw(), method, 0)
        })
    }

    /// Moves the variables to `order`, a permutation of them, with `Cudd_ShuffleHeap`.
    pub(crate) fn shuffle(&self, order: &[usize]) -> Result<()> {
        assert_eq!(order.len(), self.variable_count());
        let mut indices: Vec<_> =
            order.iter().map(|&variable| self.index_of(variable) as c_int).collect();
        // SAFETY: there is an index for each level, and `reordering` holds the lock.
        self.reordering(|| unsafe { sys::Cudd_ShuffleHeap(self.raw(), indices.as_mut_ptr()) })
    }

    fn reordering(&self, call: impl FnOnce() -> c_int) -> Result<()> {
        self.refuse_more_variables_than(MAX_VARIABLES, "CUDD's reordering")?;
        if self.variable_count() < 2 {
            return Ok(());
        }
        let _statics = self.lock_statics()?;
        // SAFETY: the manager is live. CUDD leaves this unset until it first reorders.
        unsafe { (*self.fields()).interact = std::ptr::null_mut() };
        let succeeded = self.with_stack(call) != 0;
        // Sifting stops quietly, and some methods pass over a refused swap, so the code matters too.
        // SAFETY: the manager is live.
        let code = unsafe { (*self.fields()).errorCode };
        if succeeded && code == layout::CUDD_NO_ERROR {
            return self.limits().check();
        }
        let error = self.take_error();
        if error.kind() != ErrorKind::OutOfMemory {
            // SAFETY: a stopped method leaves its `malloc`ed matrix behind, or null. Only a lack of
            // memory can leave the pointer dangling.
            unsafe { libc::free((*self.fields()).interact.cast()) };
        }
        Err(error)
    }

    fn refuse_more_variables_than(&self, most: usize, method: &str) -> Result<()> {
        let count = self.variable_count();
        if count <= most {
            return Ok(());
        }
        let cause = format!("{method} takes at most {most} inputs, and this circuit has {count}");
        Err(Error::new(ErrorKind::TooLarge, cause))
    }

    /// Waits for the process-wide lock, but not past the limits.
    pub(super) fn lock_statics(&self) -> Result<MutexGuard<'static, ()>> {
        loop {
            self.limits().check()?;
            match STATICS.try_lock() {
                Ok(guard) => return Ok(guard),
                Err(TryLockError::Poisoned(poisoned)) => return Ok(poisoned.into_inner()),
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_micros(200)),
            }
        }
    }
}
