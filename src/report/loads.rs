//! Where a circuit switches its load.

use super::charts::{Series, bar_chart, step_chart};
use super::figure;
use super::markup::{document, escaped};
use crate::activity::Activity;
use crate::{Circuit, Error};

pub(super) const TITLE: &str = "Where the switched load is";
const MAX_BARS: usize = 20;
const CURVE_POINTS: usize = 200;

/// The page for a circuit that has no single BDD, because of `failure`.
pub fn activity_page(circuit: &Circuit, activity: &Activity, failure: &Error) -> String {
    let summary = format!(
        "<p>This circuit has no single BDD within the limits ({}), so only its activity is shown.</p>",
        escaped(&failure.to_string())
    );
    document(circuit.name(), [("Summary", summary), (TITLE, html(activity))])
}

pub(super) fn html(activity: &Activity) -> String {
    let nets = activity.by_switched_load();
    let percent = |load: f64| 100.0 * load / activity.switched_load.max(f64::MIN_POSITIVE);
    let bars: Vec<_> = nets
        .iter()
        .take(MAX_BARS)
        .map(|net| {
            (
                &*net.name,
                net.switched_load(),
                format!(
                    "{:.1}%: {} toggles × {} pins",
                    percent(net.switched_load()),
                    figure(net.toggles),
                    net.load
                ),
            )
        })
        .collect();
    let shares = nets.iter().scan(0.0, |sum, net| {
        *sum += percent(net.switched_load());
        Some(sum.min(100.0))
    });
    let points = (1..)
        .map(f64::from)
        .zip(shares)
        .step_by(nets.len().div_ceil(CURVE_POINTS).max(1))
        .collect();
    format!(
        "<p>As it runs, the circuit switches a load of {} in each cycle. {} of its {} nets have exact figures.</p>\n{}\n<figure class=\"fit\">{}</figure>",
        figure(activity.switched_load),
        nets.iter().filter(|net| net.exact).count(),
        nets.len(),
        bar_chart("the nets that switch the most load", &bars),
        step_chart(
            "nets, the busiest first",
            1.0,
            "% of load",
            &[Series { name: "their share together", points }]
        )
    )
}
