//! What every floor uses: errors, limits, numbers, bit vectors, threads and graph walks.

pub(crate) mod bits;
pub(crate) mod chance;
pub(crate) mod error;
pub(crate) mod figure;
pub(crate) mod graph;
pub(crate) mod limits;
pub(crate) mod memory;
pub(crate) mod net_activity;
pub(crate) mod objective;
pub(crate) mod parallel;
pub(crate) mod stack;
pub(crate) mod table;
pub(crate) mod union_find;
pub(crate) mod wide;
