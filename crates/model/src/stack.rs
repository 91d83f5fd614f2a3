//! Room for deep recursion.

/// Runs `work` on a stack with room for it: the model decides how deep recursion goes.
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, work)
}
