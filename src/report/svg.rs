//! A diagram as an image that needs no other tool.

use super::layout::Layout;
use super::markup::{escaped, image, label, text_at};
use super::picture::{Item, Picture, Shape, short_figure};
use crate::measure::Probabilities;
use crate::{Circuit, Diagram, Result};

const ROW_HEIGHT: f64 = 72.0;
const HALF_HEIGHT: f64 = 19.0;
const LABEL_LENGTH: usize = 14;
const LEGEND: &str = "solid: 1 · dashed: 0 · dot: inverted · figure: p(node = 1)";
const LEGEND_WIDTH: f64 = 370.0;

/// The diagram of `circuit`'s roots as SVG, with each node's probability. Past
/// [`MAX_DRAWN_NODES`](super::MAX_DRAWN_NODES), an image that says so.
///
/// # Errors
/// If `diagram` does not have the circuit's variables and roots.
pub fn svg(circuit: &Circuit, diagram: &Diagram, inputs: &Probabilities) -> Result<String> {
    Ok(match Picture::or_warning(circuit, diagram, inputs)? {
        Picture::Items(items) => draw(&items),
        Picture::TooLarge(notice) => {
            image(760.0, 40.0, &notice, &text_at(380.0, 24.0, "middle", &notice))
        }
    })
}

fn half_width(item: &Item) -> f64 {
    match item.shape {
        Shape::Root(name) | Shape::Node(name, _) => {
            (4.2 * name.chars().count().min(LABEL_LENGTH) as f64 + 8.0).max(24.0)
        }
        Shape::Leaf(_) => HALF_HEIGHT,
    }
}

pub(super) fn draw(items: &[Item]) -> String {
    let layout = Layout::of(items, |item| 2.0 * half_width(item) + 14.0);
    let width = layout.width.max(LEGEND_WIDTH) + 16.0;
    let centre = |slot| {
        let (x, row) = layout.place(slot);
        (x + (width - layout.width) / 2.0, 14.0 + ROW_HEIGHT * row as f64)
    };
    let mut content = String::new();
    for &(from, to, arrow) in &layout.segments {
        let ((x1, y1), (x2, y2)) = (centre(from), centre(to));
        // The two arrows of a node leave and arrive apart, even where they lead to the same item.
        let spread = |slot, side: f64| {
            if items.get(slot).is_some_and(|item: &Item| item.row > 0) { side * 7.0 } else { 0.0 }
        };
        let side = if arrow.is_low { -1.0 } else { 1.0 };
        let is_root = layout.place(from).1 == 0;
        // A dot must not seem to belong to the plain arrows to the same node.
        let arrival = if arrow.is_complemented {
            2.0 * side
        } else if is_root {
            0.0
        } else {
            0.5 * side
        };
        let x1 = x1 + spread(from, side);
        let x2 = x2 + spread(to, arrival);
        let top = y1 + if is_root { 10.0 } else { HALF_HEIGHT - 2.0 };
        let bottom = y2 - HALF_HEIGHT;
        let middle = (top + bottom) / 2.0;
        let dashes = if arrow.is_low { " stroke-dasharray=\"4 3\"" } else { "" };
        content += &format!(
            "<path d=\"M{x1:.1} {top:.1}C{x1:.1} {middle:.1} {x2:.1} {middle:.1} {x2:.1} {bottom:.1}v{:.0}\" fill=\"none\" stroke=\"#51606f\"{dashes}/>\n",
            if to == arrow.to { HALF_HEIGHT } else { 2.0 * HALF_HEIGHT - 2.0 }
        );
        if arrow.is_complemented && to == arrow.to {
            content += &format!("<circle cx=\"{x2:.1}\" cy=\"{:.1}\" r=\"3.5\"/>\n", bottom);
        }
    }
    for (index, item) in items.iter().enumerate() {
        let ((x, y), half_width) = (centre(index), half_width(item));
        let named = |name: &str, y| {
            text_at(
                x,
                y,
                "middle",
                &format!("<title>{}</title>{}", escaped(name), label(name, LABEL_LENGTH)),
            )
        };
        content += &match item.shape {
            Shape::Root(name) => format!("<g font-weight=\"bold\">{}</g>\n", named(name, y + 4.0)),
            Shape::Node(name, probability) => format!(
                "<ellipse cx=\"{x:.1}\" cy=\"{y:.1}\" rx=\"{half_width:.1}\" ry=\"{HALF_HEIGHT}\" fill=\"#e8f1fb\" stroke=\"#1f5fa8\"/>\n{}<g fill=\"#1f5fa8\" font-size=\"11\">{}</g>\n",
                named(name, y - 2.0),
                text_at(x, y + 12.0, "middle", &short_figure(probability))
            ),
            Shape::Leaf(value) => format!(
                "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{side}\" height=\"{side}\" fill=\"#f3f4f6\" stroke=\"#51606f\"/>\n{}",
                x - HALF_HEIGHT,
                y - HALF_HEIGHT,
                text_at(x, y + 4.0, "middle", if value { "1" } else { "0" }),
                side = 2.0 * HALF_HEIGHT
            ),
        };
    }
    let height = centre(items.len() - 1).1 + HALF_HEIGHT + 32.0;
    image(
        width,
        height,
        "A binary decision diagram",
        &(content + &text_at(width / 2.0, height - 9.0, "middle", LEGEND)),
    )
}
