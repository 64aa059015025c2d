//! A diagram in Graphviz's language.

use super::markup::printable;
use super::picture::{Picture, Shape, short_figure};
use crate::measure::Probabilities;
use crate::{Circuit, Diagram, Result};

/// The diagram of `circuit`'s roots for Graphviz, with each node's probability. Past
/// [`MAX_DRAWN_NODES`](super::MAX_DRAWN_NODES), a graph that says so.
///
/// # Errors
/// If `diagram` does not have the circuit's variables and roots.
pub fn dot(circuit: &Circuit, diagram: &Diagram, inputs: &Probabilities) -> Result<String> {
    let mut text = String::from("digraph bdd {\n  node [fontname=\"sans-serif\"];\n");
    let items = match Picture::or_warning(circuit, diagram, inputs)? {
        Picture::Items(items) => items,
        Picture::TooLarge(notice) => {
            return Ok(format!("{text}  notice [shape=plaintext, label=\"{notice}\"];\n}}\n"));
        }
    };
    for (index, item) in items.iter().enumerate() {
        let (shape, label) = match item.shape {
            Shape::Root(name) => ("plaintext", escaped(name)),
            Shape::Node(name, probability) => {
                ("ellipse", format!("{}\\n{}", escaped(name), short_figure(probability)))
            }
            Shape::Leaf(value) => ("box", u8::from(value).to_string()),
        };
        text += &format!("  n{index} [shape={shape}, label=\"{label}\"];\n");
        for arrow in &item.arrows {
            let (style, head) = (
                if arrow.is_low { "dashed" } else { "solid" },
                if arrow.is_complemented { "dot" } else { "none" },
            );
            text += &format!(
                "  n{index} -> n{} [style={style}, arrowhead={head}, minlen={}];\n",
                arrow.to,
                items[arrow.to].row - item.row
            );
        }
    }
    let mut index = 0..;
    for row in items.chunk_by(|a, b| a.row == b.row) {
        let members: String =
            index.by_ref().take(row.len()).map(|index| format!(" n{index};")).collect();
        text += &format!("  {{ rank=same;{members} }}\n");
    }
    Ok(text + "}\n")
}

/// Graphviz expands both backslash sequences and HTML entities in a label.
fn escaped(name: &str) -> String {
    format!("{:.200}", printable(name))
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
}
