//! Numbers for people.

use crate::wide::Wide;

/// A figure as tables show it: with at least four significant digits.
pub fn figure(value: f64) -> String {
    wide_figure(value.into())
}

/// The same for a number of any size.
pub fn wide_figure(value: Wide) -> String {
    match value.as_f64().map(|value| (value, value.abs())) {
        Some((value, 0.0 | 0.099_995..1e15)) => format!("{value:.4}"),
        Some((value, 0.009_999_5..0.1)) => format!("{value:.5}"),
        Some((value, 0.001..0.01)) => format!("{value:.6}"),
        Some((value, _)) if value.is_nan() => "undefined".into(),
        _ => format!("{value:.3e}"),
    }
}
