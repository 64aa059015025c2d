//! Order files: one name to a line, top first, as CUDD's `nanotrav -order` reads them.

use std::io::Read;
use std::path::Path;

use super::source::Source;
use super::text::numbered_lines;
use crate::error::quoted;
use crate::{Circuit, Error, Result};

/// The text of an order file.
///
/// # Panics
/// If `order` has a variable that `circuit` lacks.
pub fn write_order(circuit: &Circuit, order: &[usize]) -> String {
    order.iter().flat_map(|&variable| [circuit.variable_name(variable), "\n"]).collect()
}

/// Reads an order of all variables of `circuit`. `path` names the stream in messages.
///
/// # Errors
/// If a name is unknown, repeated or missing.
pub fn read_order(
    stream: impl Read,
    path: impl AsRef<Path>,
    circuit: &Circuit,
) -> Result<Vec<usize>> {
    let source = Source::read(stream, path.as_ref())?;
    source.located(source.text().and_then(|text| parse(&text, circuit)))
}

fn parse(text: &str, circuit: &Circuit) -> Result<Vec<usize>> {
    let variables = circuit.variables_by_name();
    let mut lines = vec![None; circuit.variable_count()];
    let mut order = Vec::new();
    for (line, text) in numbered_lines(text) {
        // A whole line comes first, since a name may hold spaces or start like a comment.
        let whole = Some(text.trim()).filter(|name| variables.contains_key(name));
        let is_code = |word: &&str| !word.starts_with('#') || variables.contains_key(word);
        for name in whole
            .into_iter()
            .chain(text.split_whitespace().take_while(is_code).filter(|_| whole.is_none()))
        {
            let variable = variables
                .get(name)
                .map_or_else(|| circuit.find_variable(name), |&variable| Ok(variable));
            let variable = variable.map_err(|error| error.on_line(line))?;
            if let Some(first) = lines[variable].replace(line) {
                return Err(Error::at(
                    line,
                    format!("{} is already listed on line {first}", quoted(name)),
                ));
            }
            order.push(variable);
        }
    }
    match lines.iter().position(Option::is_none) {
        None => Ok(order),
        Some(first) => {
            let missing = lines.len() - order.len();
            let name = quoted(circuit.variable_name(first));
            Err(Error::input(format!(
                "the order is missing {missing} of the {} inputs, such as {name}",
                lines.len()
            )))
        }
    }
}
