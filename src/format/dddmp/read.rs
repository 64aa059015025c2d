//! Reading stored BDDs as a circuit of multiplexers that remembers their order.

use super::header::Header;
use crate::circuit::{Circuit, Signal};
use crate::error::quoted;
use crate::format::source::Source;
use crate::format::text::{Cursor, number};
use crate::{Error, Result};

/// A node's position in the support and its `then` and `else` nodes, or the value of a leaf.
enum Node {
    Inner(usize, [i64; 2]),
    Leaf(bool),
}

pub(crate) fn read(source: &Source) -> Result<Circuit> {
    let is_binary =
        Header::read(&mut Cursor::new(&source.bytes)).is_ok_and(|header| header.is_binary);
    // A faulty header is reported as such, whatever follows it.
    let text = if is_binary { "".into() } else { crate::format::text::decode(&source.bytes) };
    let mut cursor = Cursor::new(if is_binary { &source.bytes } else { text.as_bytes() });
    circuit(&mut cursor, source).map_err(|error| error.on_line(cursor.line.max(1)))
}

fn circuit(cursor: &mut Cursor, source: &Source) -> Result<Circuit> {
    let header = Header::read(cursor)?;
    let mut circuit = Circuit::new(header.name.clone().unwrap_or_else(|| source.stem()));
    let inputs: Vec<_> = header.variable_names.iter().map(|name| circuit.add_input(name)).collect();
    // Each node's signal and position in the support; a leaf is below them all.
    let mut nodes: Vec<(Signal, usize)> = Vec::new();
    for _ in 0..header.node_count {
        let node = if header.is_binary {
            binary_node(cursor, &nodes, header.support.len())
        } else {
            text_node(cursor, nodes.len() + 1)
        };
        nodes.push(match node? {
            Node::Leaf(value) => (Signal::constant(value), header.support.len()),
            Node::Inner(rank, [high, low]) => {
                let high = edge(&nodes, high)?;
                let low = edge(&nodes, low)?;
                if rank >= high.1.min(low.1) {
                    return Err(Error::input(format!(
                        "the variable of node {} is not above those of its children",
                        nodes.len() + 1
                    )));
                }
                (circuit.mux(inputs[header.support[rank]], high.0, low.0), rank)
            }
        });
    }
    if cursor.next_filled_line().as_deref() != Some(".end") {
        return Err(Error::input(format!("expected `.end` after {} nodes", header.node_count)));
    }
    if cursor.next_filled_line().is_some() {
        source.warn(Error::at(cursor.line, "what follows `.end` is ignored"));
    }
    for (name, root) in header.roots {
        circuit.add_output(
            name,
            edge(&nodes, root).map_err(|error| error.on_line(header.roots_line))?.0,
        );
    }
    circuit.stored_order = Some(header.order);
    Ok(circuit)
}

fn edge(nodes: &[(Signal, usize)], id: i64) -> Result<(Signal, usize)> {
    let node = (id.unsigned_abs() as usize).checked_sub(1).and_then(|index| nodes.get(index));
    let &(signal, rank) =
        node.ok_or_else(|| Error::input(format!("node {id} is used before it is defined")))?;
    Ok((signal.inverted_if(id < 0), rank))
}

fn truncated() -> Error {
    Error::input("the file is truncated: it has fewer nodes than `.nnodes`")
}

fn text_node(cursor: &mut Cursor, id: usize) -> Result<Node> {
    let line = cursor.next_filled_line().filter(|line| line != ".end").ok_or_else(truncated)?;
    let words: Vec<_> = line.split_whitespace().take(6).collect();
    // Writers differ in whether `.varinfo` tells the truth about labels, so the words decide.
    if !(4..=5).contains(&words.len()) || words[0] != id.to_string() {
        return Err(Error::input(format!(
            "expected node {id} as `ID [LABEL] VARIABLE THEN ELSE`, found {}",
            quoted(&line)
        )));
    }
    match words[words.len() - 3..] {
        [value @ ("0" | "1"), "0", "0"] => Ok(Node::Leaf(value == "1")),
        [value @ ("F" | "T"), "0", "0"] => Ok(Node::Leaf(value == "T")),
        ["E" | "B", "0", "0"] => {
            Err(Error::input("the file holds zero-suppressed diagrams, and only BDDs are read"))
        }
        [_, "0", "0"] => Err(Error::input(
            "a leaf other than 0 or 1: the file holds ADDs, and only BDDs are read",
        )),
        _ => {
            let mut words = words[words.len() - 3..].iter().copied();
            Ok(Node::Inner(
                number(&mut words, "a variable")?,
                [number(&mut words, "a node")?, number(&mut words, "a node")?],
            ))
        }
    }
}

/// A byte of two-bit codes says how the variable and each child are given, and their numbers follow.
fn binary_node(cursor: &mut Cursor, nodes: &[(Signal, usize)], support: usize) -> Result<Node> {
    const TERMINAL: u8 = 0;
    const ABSOLUTE: u8 = 1;
    const RELATIVE: u8 = 2;
    let codes = unescaped_byte(cursor)?;
    let [variable, high, low] = [codes >> 5 & 3, codes >> 3 & 3, codes & 3];
    if variable == TERMINAL {
        return Ok(Node::Leaf(true));
    }
    let mut field =
        |code| if matches!(code, ABSOLUTE | RELATIVE) { binary_number(cursor) } else { Ok(1) };
    let variable_field = field(variable)?;
    let mut child = |code| {
        field(code).map(|field| {
            if code <= ABSOLUTE { field } else { (nodes.len() as i64 + 1 - field).max(0) }
        })
    };
    let high = child(high)?;
    let low = child(low)?;
    let below = edge(nodes, high)?.1.min(edge(nodes, low)?.1);
    let rank = if variable == ABSOLUTE {
        variable_field as usize
    } else {
        below.checked_sub(variable_field as usize).unwrap_or(support)
    };
    Ok(Node::Inner(rank, [high, if codes & 4 == 0 { low } else { -low }]))
}

fn binary_number(cursor: &mut Cursor) -> Result<i64> {
    let mut value = 0;
    for _ in 0..4 {
        let byte = unescaped_byte(cursor)?;
        value = value << 7 | i64::from(byte >> 1);
        if byte & 1 == 0 {
            return Ok(value);
        }
    }
    Err(Error::input("an overlong number among the binary nodes"))
}

fn unescaped_byte(cursor: &mut Cursor) -> Result<u8> {
    match cursor.next_byte().ok_or_else(truncated)? {
        0 => {
            let escaped = [0x00, b'\n', b'\r', 0x1a]
                .get(usize::from(cursor.next_byte().ok_or_else(truncated)?));
            escaped.copied().ok_or_else(|| Error::input("an unknown escape among the binary nodes"))
        }
        byte => Ok(byte),
    }
}
