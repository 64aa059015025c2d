//! Room for recursion.

/// Runs `work` with enough stack for operations on BDDs, which recurse once per level.
pub(crate) fn with_stack_for<T>(levels: usize, work: impl FnOnce() -> T) -> T {
    let needed = 128 * 1024 + 512 * levels;
    // With room to spare, so that nested calls do not grow it again.
    if stacker::remaining_stack().is_none_or(|left| left < needed) {
        crate::memory::ensure(1, needed + (1 << 20));
    }
    stacker::maybe_grow(needed, 2 * needed + (1 << 20), work)
}
