//! Lack of memory as an error, where Rust would abort the host.
//!
//! Code that is about to grow calls [`ensure`], and the entry points of the library call [`guard`].

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::{Error, ErrorKind, Result};

/// What the small allocations and the stacks between two checks may need.
const HEADROOM: usize = 12 << 20;
const UNCHECKED_BYTES: usize = 128 << 10;

struct Exhausted;

/// Unwinds to the nearest [`guard`] unless `count` items of `bytes` each can be had.
#[inline]
pub(crate) fn ensure(count: usize, bytes: usize) {
    let bytes = count.saturating_mul(bytes);
    if bytes > UNCHECKED_BYTES {
        probe(bytes);
    }
}

#[cold]
fn probe(bytes: usize) {
    // The block is never touched, so it costs only address space. Another thread may want as much.
    let mut block = Vec::<u8>::new();
    if block.try_reserve_exact(bytes.saturating_mul(2).saturating_add(HEADROOM)).is_err() {
        resume_unwind(Box::new(Exhausted));
    }
    std::hint::black_box(&mut block);
}

/// Makes room for `more` items, after an [`ensure`] of `factor` times the array if it has to grow.
#[inline]
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize, factor: usize) {
    if items.capacity() - items.len() < more {
        ensure(2 * (items.len() + more), factor * size_of::<T>());
        items.reserve(more);
    }
}

/// Runs `work`, and turns a failed [`ensure`] in it into an error.
pub(crate) fn guard<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        if !payload.is::<Exhausted>() {
            resume_unwind(payload);
        }
        Err(Error::new(ErrorKind::OutOfMemory, "out of memory"))
    })
}
