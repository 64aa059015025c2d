//! Pictures of diagrams, and a page that shows a whole run.

mod charts;
mod dot;
mod heat_map;
mod layout;
mod markup;
mod page;
mod picture;
mod svg;

pub use dot::dot;
pub use page::Page;
pub use picture::MAX_DRAWN_NODES;
pub use svg::svg;

/// A figure as tables show it: four decimals, or an exponent where those would all be 0.
pub fn figure(value: f64) -> String {
    if value != 0.0 && value.abs() < 1e-4 { format!("{value:.1e}") } else { format!("{value:.4}") }
}
