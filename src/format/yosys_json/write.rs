//! Writing a module with its edits. All else of it keeps its text, unknown keys included.

use serde_json::{Map, Value, json};

use super::read::read_module;
use super::syntax::{Bit, CONSTANTS, Document, Members};
use crate::Result;
use crate::netlist::{Direction, Edits, FIRST_NET, Instance, Module, Net, Properties};

/// The text in place of that of `module`, which was read from `text`.
pub(crate) fn edited(text: &str, module: &Module, edits: &Edits) -> Result<String> {
    let document = Document(text);
    let body = &text[module.span.clone()];
    let (_, nets) = read_module(document, String::new(), body, &mut (module.span.start, 0))?;
    let mut numbers = vec![0; module.net_count as usize];
    nets.iter().for_each(|(&number, &net)| numbers[net as usize] = number);
    // Yosys leaves the numbers 0 and 1 unused.
    numbers.extend((2..).filter(|number| !nets.contains_key(number)).take(edits.new_nets.len()));
    let writer = Writer { document, edits, nets, numbers };
    let mut sections = Vec::new();
    let mut members = document
        .parse::<Members>(body)?
        .0
        .into_iter()
        .map(|(key, value)| (key.get(), Some(value.get())))
        .collect::<Vec<_>>();
    if members.iter().all(|member| member.0 != "\"netnames\"") {
        members.push(("\"netnames\"", None));
    }
    for (key, value) in members {
        let section: String = serde_json::from_str(key).unwrap_or_default();
        if !["ports", "cells", "netnames"].contains(&&*section) {
            sections.push((key.to_owned(), value.unwrap_or_default().to_owned()));
            continue;
        }
        let old: Members = value.map_or(Ok(Members::default()), |value| document.parse(value))?;
        let mut entries = Vec::new();
        for (at, (name, entry)) in old.0.into_iter().enumerate() {
            if section != "cells" || !edits.removed.contains(&at) {
                entries
                    .extend(writer.entry(entry.get())?.map(|text| (name.get().to_owned(), text)));
            }
        }
        let new = |name: &str, value: Value| (json!(name).to_string(), indented(&value));
        if section == "cells" {
            entries.extend(edits.added.iter().map(|cell| new(&cell.name, writer.cell(cell))));
        } else if section == "netnames" {
            entries.extend((module.net_count..).zip(&edits.new_nets).map(|(net, name)| {
                new(name, json!({"hide_name": hides(name), "bits": writer.bits(&[net]), "attributes": {}}))
            }));
        }
        sections.push((key.to_owned(), object(entries, 6)));
    }
    Ok(object(sections, 4))
}

fn hides(name: &str) -> u8 {
    name.starts_with('$').into()
}

fn object(members: Vec<(String, String)>, indent: usize) -> String {
    let lines: Vec<_> =
        members.iter().map(|(key, value)| format!("\n{:indent$}  {key}: {value}", "")).collect();
    format!("{{{}\n{:indent$}}}", lines.join(","), "")
}

/// An entry of a section, with a line for each member.
fn indented(value: &Value) -> String {
    let members = value.as_object().into_iter().flatten();
    object(members.map(|(key, value)| (json!(key).to_string(), value.to_string())).collect(), 8)
}

struct Writer<'a> {
    document: Document<'a>,
    edits: &'a Edits,
    nets: rustc_hash::FxHashMap<u64, Net>,
    numbers: Vec<u64>,
}

impl<'a> Writer<'a> {
    fn bits(&self, nets: &[Net]) -> Value {
        let bit = |&net: &Net| match net < FIRST_NET {
            true => json!(CONSTANTS[net as usize]),
            false => json!(self.numbers[net as usize]),
        };
        nets.iter().map(bit).collect()
    }

    /// A port, cell or net name with its new bits, unless nothing is left of it.
    fn entry(&self, text: &'a str) -> Result<Option<String>> {
        let mut lists = Vec::new();
        let mut is_cell = false;
        for (key, value) in self.document.named(&self.document.parse(text)?)? {
            if key == "bits" {
                lists.push(value);
            } else if key == "connections" {
                is_cell = true;
                lists
                    .extend(self.document.parse::<Members>(value)?.0.iter().map(|pin| pin.1.get()));
            }
        }
        let mut written = text.to_owned();
        for list in lists.into_iter().rev() {
            let net = |bit| match bit {
                Bit::Net(number) => {
                    self.nets.get(&number).copied().unwrap_or(crate::netlist::UNDEFINED)
                }
                Bit::Constant(net) => net,
            };
            let old: Vec<_> = self.document.parse::<Vec<Bit>>(list)?.into_iter().map(net).collect();
            let new: Vec<_> = old.iter().map(|&net| self.edits.net(net)).collect();
            if !is_cell && self.edits.kills(&old) {
                return Ok(None);
            } else if new != old {
                let start = Document(text).offset(list);
                written.replace_range(start..start + list.len(), &self.bits(&new).to_string());
            }
        }
        Ok(Some(written))
    }

    fn cell(&self, cell: &Instance) -> Value {
        let map = |properties: &Properties| -> Map<_, _> {
            properties.0.iter().map(|(name, value)| (name.clone(), json!(value))).collect()
        };
        let (mut directions, mut connections) = (Map::new(), Map::new());
        for pin in &cell.pins {
            let direction =
                if pin.direction == Some(Direction::Output) { "output" } else { "input" };
            directions.insert(pin.name.clone(), json!(direction));
            connections.insert(pin.name.clone(), self.bits(&pin.nets));
        }
        json!({
            "hide_name": hides(&cell.name),
            "type": cell.kind,
            "parameters": map(&cell.parameters),
            "attributes": map(&cell.attributes),
            "port_directions": directions,
            "connections": connections,
        })
    }
}
