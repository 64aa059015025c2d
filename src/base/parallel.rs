//! Work shared among threads that end with the call, as a host program expects of a library.

use std::num::NonZero;
use std::sync::{Mutex, PoisonError};
use std::thread;

/// The number of threads to use when the caller asks for `wanted`, where 0 means all cores.
pub(crate) fn thread_count(wanted: usize) -> usize {
    match wanted {
        0 => thread::available_parallelism().map_or(1, NonZero::get),
        _ => wanted,
    }
}

/// Calls `work` on every item, on up to `threads` threads.
pub(crate) fn for_each<T: Send>(items: &mut [T], threads: usize, work: impl Fn(&mut T) + Sync) {
    let helpers = threads.min(items.len()).saturating_sub(1);
    let queue = Mutex::new(items.iter_mut());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = || std::iter::from_fn(next).for_each(&work);
    if helpers == 0 {
        return drain();
    }
    // A new thread takes a stack and a heap of its own.
    crate::memory::ensure(helpers, 1 << 20);
    thread::scope(|scope| {
        // A thread that cannot start only makes the others do more.
        let spawned: Vec<_> =
            (0..helpers).flat_map(|_| thread::Builder::new().spawn_scoped(scope, drain)).collect();
        drain();
        for helper in spawned {
            helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
    });
}
