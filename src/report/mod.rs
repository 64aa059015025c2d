//! Pictures of diagrams, and a page that shows a whole run.

mod cells;
mod charts;
mod dot;
mod heat_map;
mod importance;
mod layout;
mod loads;
mod markup;
mod page;
mod picture;
mod svg;

pub use cells::cell_page;
pub use dot::dot;
pub use loads::activity_page;
pub use page::Page;
pub use picture::MAX_DRAWN_NODES;
pub use svg::svg;

pub use crate::figure::{figure, wide_figure};
