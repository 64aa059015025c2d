//! The page on a netlist of standard cells.

use super::charts::bar_chart;
use super::figure;
use super::markup::{document, table};
use crate::cells::{CellReport, CellRow};

const MAX_BARS: usize = 20;

/// One self-contained HTML page: the cells by type, the critical path, and the nets that cost most power.
pub fn cell_page(report: &CellReport) -> String {
    let CellReport { total, logic, .. } = report;
    let summary = format!(
        "<p>{} cells take an area of {} and {} µW, of which the logic takes {} and {} µW. The longest path is {} ns.</p>",
        total.count,
        figure(total.area),
        microwatts(total.power()),
        figure(logic.area),
        microwatts(logic.power()),
        figure(report.delay)
    );
    let row = |row: &CellRow| {
        let [switching, internal, leakage] =
            [row.switching_power, row.internal_power, row.leakage_power].map(microwatts);
        [row.name.clone(), row.count.to_string(), figure(row.area), switching, internal, leakage]
    };
    let headings = ["cell", "count", "area", "switching, µW", "internal, µW", "leakage, µW"];
    let types = table(headings, report.types.iter().chain([total]).map(row));
    let steps = report.critical_path.iter().map(|step| {
        let edge = if step.is_rising { "rise" } else { "fall" };
        [
            step.point.clone(),
            step.cell.clone(),
            edge.into(),
            step.fanout.to_string(),
            format!("{:.3}", step.arrival),
        ]
    });
    let path = table(["point", "cell", "edge", "fanout", "arrival, ns"], steps);
    let bars = report.nets.iter().take(MAX_BARS).map(|net| {
        let note = format!(
            "{} µW: {} toggles × {} fF",
            microwatts(net.power),
            figure(net.toggles),
            figure(1e3 * net.capacitance)
        );
        (&*net.name, net.power, note)
    });
    let nets = bar_chart("the nets that cost most power", &bars.collect::<Vec<_>>());
    document(
        &report.name,
        [
            ("Summary", summary),
            ("Cells by type", types),
            ("Critical path", path),
            ("Nets that cost most power", nets),
        ],
    )
}

fn microwatts(watts: f64) -> String {
    figure(1e6 * watts)
}
