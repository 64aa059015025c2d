//! What a drawing of a diagram shows, whatever it is drawn in.

use crate::diagram::{Edge, is_complemented, target};
use crate::measure::{Probabilities, node_chances};
use crate::{Circuit, Diagram, Result};

/// The most nodes, and the most roots, of a diagram that is drawn.
pub const MAX_DRAWN_NODES: usize = 200;

pub(super) enum Shape<'a> {
    Root(&'a str),
    /// A variable's name, and the probability that the node's function is 1.
    Node(&'a str, f64),
    Leaf(bool),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Arrow {
    pub to: usize,
    pub is_low: bool,
    pub is_complemented: bool,
}

pub(super) struct Item<'a> {
    pub shape: Shape<'a>,
    pub row: usize,
    pub arrows: Vec<Arrow>,
}

pub(super) enum Picture<'a> {
    /// Ascending by row.
    Items(Vec<Item<'a>>),
    TooLarge(String),
}

impl<'a> Picture<'a> {
    /// As in the paper there are two leaves, and complements are resolved wherever they can be.
    pub fn of(circuit: &'a Circuit, diagram: &Diagram, inputs: &Probabilities) -> Result<Self> {
        diagram.check_fits(circuit.variable_count(), circuit.roots().count())?;
        let size = diagram.size();
        let roots = diagram.root_count();
        if size.max(roots) > MAX_DRAWN_NODES {
            return Ok(Self::TooLarge(format!(
                "The diagram is too large to draw: it has {size} nodes and {roots} roots, and the limit is {MAX_DRAWN_NODES} of each."
            )));
        }
        // Items are the roots, the inner nodes from the top, and then the leaves.
        let item_of = |node: usize| roots + size - 1 - node;
        let is_inverted = diagram.polarities();
        let arrow = |edge: Edge, is_low| match target(edge) {
            0 => Arrow {
                to: item_of(0) + usize::from(!is_complemented(edge)),
                is_low,
                is_complemented: false,
            },
            node => Arrow {
                to: item_of(node),
                is_low,
                is_complemented: is_inverted[node] != is_complemented(edge),
            },
        };
        let mut items = Vec::new();
        for (root, &edge) in circuit.roots().zip(&diagram.roots) {
            items.push(Item {
                shape: Shape::Root(&root.name),
                row: 0,
                arrows: vec![arrow(edge, false)],
            });
        }
        let chances = node_chances(diagram, inputs);
        let mut row = 0;
        for (level, &variable) in diagram.order().iter().enumerate() {
            row += usize::from(!diagram.level(level).is_empty());
            for index in diagram.level(level).rev() {
                let node = diagram.nodes[index];
                let invert = is_inverted[index];
                let shape = Shape::Node(
                    circuit.variable_name(variable),
                    chances[index].inverted_if(invert).probability(),
                );
                let arrows = [(node.low, true), (node.high, false)]
                    .map(|(edge, is_low)| arrow(edge ^ Edge::from(invert), is_low));
                items.push(Item { shape, row, arrows: arrows.into() });
            }
        }
        items.extend([false, true].map(|value| Item {
            shape: Shape::Leaf(value),
            row: row + 1,
            arrows: Vec::new(),
        }));
        Ok(Self::Items(items))
    }

    /// As [`of`](Self::of), with a warning if the diagram is too large.
    pub fn or_warning(
        circuit: &'a Circuit,
        diagram: &Diagram,
        inputs: &Probabilities,
    ) -> Result<Self> {
        Self::of(circuit, diagram, inputs).inspect(|picture| {
            if let Self::TooLarge(notice) = picture {
                log::warn!("{notice}");
            }
        })
    }
}

/// A probability in few characters.
pub(super) fn short_figure(value: f64) -> String {
    match value {
        ..0.001 if value > 0.0 => format!("{value:.0e}"),
        _ => format!("{value:.3}").trim_end_matches('0').trim_end_matches('.').into(),
    }
}
