//! Writing a diagram as DDDMP 2.0 text.

use crate::diagram::{Edge, inverse, is_complemented, target};
use crate::format::naming::{Naming, Rules, as_word};
use crate::{Circuit, Diagram, Result};

const RULES: Rules = Rules { format: "DDDMP", legal, inputs_can_be_outputs: true };

/// CUDD's loader reads a word into a buffer of 500 bytes.
fn legal(name: &str) -> String {
    format!("{:.120}", as_word(name, &[]))
}

/// The diagram of `circuit`'s roots as DDDMP text. A variable's index is its position in `circuit`.
///
/// # Errors
/// If `diagram` does not have the circuit's variables and roots.
pub fn write_dddmp(circuit: &Circuit, diagram: &Diagram) -> Result<String> {
    diagram.check_fits(circuit.variable_count(), circuit.roots().count())?;
    let naming = Naming::new(circuit, &RULES);
    let order = diagram.order();
    let levels = inverse(diagram.order());
    let is_used = |variable: &usize| !diagram.level(levels[*variable]).is_empty();
    let support: Vec<_> = (0..order.len()).filter(is_used).collect();
    let id = |edge: Edge| (target(edge) as i64 + 1) * if is_complemented(edge) { -1 } else { 1 };
    let name = |&variable: &usize| &naming.variables[variable];

    let mut text = format!(".ver DDDMP-2.0\n.mode A\n.varinfo 0\n.dd {}\n", legal(&circuit.name));
    text += &format!(
        ".nnodes {}\n.nvars {}\n.nsuppvars {}\n",
        diagram.size(),
        order.len(),
        support.len()
    );
    text += &list(".suppvarnames", support.iter().map(name));
    text += &list(".orderedvarnames", order.iter().map(name));
    text += &list(".ids", &support);
    text += &list(".permids", support.iter().map(|&variable| levels[variable]));
    text += &format!(".nroots {}\n", diagram.root_count());
    text += &list(".rootids", diagram.roots.iter().map(|&root| id(root)));
    text += &list(".rootnames", &naming.roots);
    text += ".nodes\n1 T 1 0 0\n";
    let used_order: Vec<_> = order.iter().copied().filter(is_used).collect();
    for (rank, variable) in used_order.into_iter().enumerate().rev() {
        for index in diagram.level(levels[variable]) {
            let node = diagram.nodes[index];
            text +=
                &format!("{} {variable} {rank} {} {}\n", index + 1, id(node.high), id(node.low));
        }
    }
    Ok(text + ".end\n")
}

fn list(keyword: &str, entries: impl IntoIterator<Item: std::fmt::Display>) -> String {
    let entries: String = entries.into_iter().map(|entry| format!(" {entry}")).collect();
    format!("{keyword}{entries}\n")
}
