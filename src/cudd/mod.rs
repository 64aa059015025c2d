//! Safe access to CUDD.
//!
//! A [`Bdd`] owns one reference to its node and keeps its [`Manager`] alive, so references neither
//! leak nor dangle. Both stay on the thread that made them; any number of threads may each have
//! managers of their own, and pass [`Diagram`](crate::Diagram)s between them.
//!
//! ```
//! use infobdd::{Limits, cudd::Manager};
//!
//! let manager = Manager::new(&[0, 1], &Limits::default())?;
//! let both = manager.variable(0)?.and(&manager.variable(1)?)?;
//! assert_eq!(manager.size(&[both])?, 3);
//! assert_eq!(manager.outstanding_references(), 0);
//! # Ok::<(), infobdd::Error>(())
//! ```

mod bdd;
mod manager;
mod reordering;
mod transfer;
mod view;

pub use bdd::Bdd;
pub use manager::Manager;

pub(crate) use reordering::Heuristic;

#[allow(dead_code, non_camel_case_types, non_snake_case, non_upper_case_globals, clippy::all)]
mod layout {
    include!(concat!(env!("OUT_DIR"), "/cudd.rs"));
}

/// A node's address, whose lowest bit marks a complemented edge.
type RawEdge = *mut cudd_sys::DdNode;

fn complemented_if(edge: RawEdge, complement: bool) -> RawEdge {
    edge.map_addr(|address| address ^ usize::from(complement))
}

fn is_complemented(edge: RawEdge) -> bool {
    edge.addr() & 1 == 1
}

fn node(edge: RawEdge) -> *mut layout::DdNode {
    edge.map_addr(|address| address & !1).cast()
}
