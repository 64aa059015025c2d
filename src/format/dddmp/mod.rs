//! DDDMP, the format in which CUDD programs store BDDs.

mod header;
mod read;
mod write;

pub(super) use read::read;
pub use write::write_dddmp;
