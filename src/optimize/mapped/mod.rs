//! What LUTs and standard cells share: a graph of gates with truth tables, the way to it from a
//! module and back, and annealing by resubstitution.

mod anneal;
mod cut;
mod graph;
mod lift;
mod lower;
mod network;
mod prover;
mod round;
mod rows;
mod schedule;
mod search;
mod site;
mod unknowns;
mod window;

pub(super) use anneal::Moves;
pub(super) use graph::{Mapped, Node};
pub(super) use lift::{Cell, Lifted, Surroundings};
pub(super) use network::{Network, Recipe};
pub(super) use round::{Parameters, Windows};
pub(super) use rows::{BLOCKS, Row, evaluate};
pub(super) use schedule::{Delays, Schedule};
pub(super) use search::{Nets, Search, Sets};
pub(super) use site::Effect;
pub(super) use window::Window;
