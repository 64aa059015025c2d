//! The README's chart: each real design, before and after.

use crate::harness::{median, side_by_side};
use crate::{cells, flows};

const NAMES_WIDTH: f64 = 90.0;
const PANEL_WIDTH: f64 = 370.0;
/// The length of a stock netlist's bar. The figures stand beside it.
const BAR_WIDTH: f64 = 200.0;
const ROW_HEIGHT: f64 = 22.0;
const TOP: f64 = 34.0;
const BEFORE: &str = "#c9ced6";
const AFTER: &str = "#1f6fb5";

pub fn draw() {
    let designs = flows::designs();
    let panels = [
        ("LUTs on iCE40", "ice40", "luts", String::new()),
        ("Logic area on sky130, µm²", "sky130hd", "logic_area", cells::flags("sky130hd")),
    ];
    let row_top = |row: usize| TOP + ROW_HEIGHT * row as f64;
    let mut parts = Vec::new();
    for (row, design) in designs.iter().enumerate() {
        parts.push(text(8.0, row_top(row), "", design));
    }
    for (column, (title, target, key, flags)) in panels.iter().enumerate() {
        let left = NAMES_WIDTH + PANEL_WIDTH * column as f64;
        let mut ratios = Vec::new();
        for (row, design) in designs.iter().enumerate() {
            let stock = flows::stock(design, target);
            let (_, result) = flows::optimized(&stock, target, flags);
            let figure = |netlist| flows::figures(netlist, target)[*key];
            let [before, after] = side_by_side(|| figure(&stock), || figure(&result));
            let (top, ratio) = (row_top(row), after / before);
            parts.push(bar(left, top, BAR_WIDTH, BEFORE));
            parts.push(bar(left, top, BAR_WIDTH * ratio, AFTER));
            let figures = format!("{}, {before:.0} to {after:.0}", change(ratio));
            parts.push(text(left + BAR_WIDTH + 8.0, top, "", &figures));
            println!("{design} on {target}: {ratio:.3}");
            ratios.push(ratio);
        }
        let title = format!("{title}: median {}", change(median(&ratios)));
        parts.push(text(left, 8.0, r#" font-weight="bold""#, &title));
    }
    let legend = row_top(designs.len()) + 6.0;
    let keys =
        [(0.0, BEFORE, "Yosys's stock flow"), (150.0, AFTER, "followed by infobdd optimize")];
    for (offset, colour, meaning) in keys {
        parts.push(bar(NAMES_WIDTH + offset, legend, 14.0, colour));
        parts.push(text(NAMES_WIDTH + offset + 20.0, legend, "", meaning));
    }
    let (width, height) = (NAMES_WIDTH + 2.0 * PANEL_WIDTH, legend + ROW_HEIGHT + 4.0);
    let svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="white"/>
{}
</svg>
"#,
        parts.join("\n")
    );
    std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/designs.svg"), svg).unwrap();
    println!("\nWrote docs/designs.svg.");
}

fn change(ratio: f64) -> String {
    format!("{:+.0}%", 100.0 * (ratio - 1.0)).replace('-', "−")
}

fn bar(left: f64, top: f64, width: f64, colour: &str) -> String {
    format!(r#"<rect x="{left}" y="{top}" width="{width:.1}" height="14" fill="{colour}"/>"#)
}

fn text(left: f64, top: f64, style: &str, words: &str) -> String {
    let words = html_escape::encode_text(words);
    format!(r#"<text x="{left}" y="{}"{style}>{words}</text>"#, top + 11.0)
}
