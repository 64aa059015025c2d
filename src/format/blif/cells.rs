//! BLIF as a netlist of cells, whose covers are LUTs. Only those are edited; all else keeps its text.
//!
//! The ordinary reader has checked the statements.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::parse::{Statement, statements};
use crate::netlist::{Direction, Edits, Instance, Module, Net, ONE, Pin, Properties, Wire};

/// The models, and for each the lines of each instance.
fn models(text: &str) -> Vec<(Module, Vec<Range<usize>>)> {
    let starts: Vec<_> =
        [0].into_iter().chain(text.match_indices('\n').map(|at| at.0 + 1)).collect();
    let all: Vec<_> = statements(text).collect();
    let is = |statement: &Statement, word: &str| statement.words[0].eq_ignore_ascii_case(word);
    let mut models = Vec::new();
    let mut next = 0;
    for body in all.chunk_by(|last, first| !is(last, ".end") && !is(first, ".model")) {
        let mut model =
            Model { module: Module::new(""), nets: FxHashMap::default(), places: Vec::new() };
        let start_of =
            |at: usize| all.get(at).map_or(text.len(), |statement| starts[statement.line - 1]);
        let logic =
            body.iter().take_while(|statement| !is(statement, ".end") && !is(statement, ".exdc"));
        model.module.span = start_of(next)..start_of(next + logic.clone().count());
        for (at, statement) in (next..).zip(logic) {
            model.add(statement, start_of(at)..start_of(at + 1));
        }
        next += body.len();
        model.module.wires.sort_by_key(|wire| wire.port.is_none());
        models.push((model.module, model.places));
    }
    models
}

pub(crate) fn modules(text: &str) -> Vec<Module> {
    models(text).into_iter().map(|model| model.0).collect()
}

struct Model<'a> {
    module: Module,
    nets: FxHashMap<&'a str, Net>,
    places: Vec<Range<usize>>,
}

impl<'a> Model<'a> {
    fn net(&mut self, name: &'a str, port: Option<Direction>) -> Net {
        let is_new = !self.nets.contains_key(name);
        let net = *self.nets.entry(name).or_insert_with(|| match name {
            "$false" => 0,
            "$true" => ONE,
            _ => self.module.new_net(),
        });
        if is_new || port.is_some() {
            self.module.wires.push(Wire {
                name: name.into(),
                nets: vec![net],
                port,
                ..Wire::default()
            });
        }
        net
    }

    fn add(&mut self, statement: &Statement<'a>, place: Range<usize>) {
        let words = &statement.words[1..];
        let mut cell = Instance { line: Some(statement.line), ..Instance::default() };
        let directive = statement.words[0].to_ascii_lowercase();
        match (&*directive, words) {
            (".model", [name, ..]) => return self.module.name = (*name).into(),
            (".blackbox", _) => return self.module.is_black_box = true,
            (".inputs" | ".input" | ".clock" | ".outputs" | ".output", _) => {
                let direction =
                    if directive.starts_with(".o") { Direction::Output } else { Direction::Input };
                for name in words
                    .iter()
                    .filter(|name| directive != ".clock" || !self.nets.contains_key(*name))
                    .collect::<Vec<_>>()
                {
                    self.net(name, Some(direction));
                }
                return;
            }
            (".names" | ".conn" | ".barbuf", [inputs @ .., output]) => {
                cell.name = (*output).into();
                cell.kind = "$names".into();
                let inputs = inputs.iter().map(|name| self.net(name, None)).collect();
                cell.connect("A", Direction::Input, inputs);
                cell.connect("Y", Direction::Output, vec![self.net(output, None)]);
                cell.parameters
                    .0
                    .push(("CUBES".into(), if directive == ".names" { "" } else { "1," }.into()));
            }
            (".latch", [data, state, rest @ ..]) => {
                let (kind, pin) = match rest
                    .first()
                    .filter(|_| rest.len() > 1 && rest[1] != "NIL")
                    .map(|kind| kind.to_ascii_lowercase())
                    .as_deref()
                {
                    Some("re") => ("$_DFF_P_", "C"),
                    Some("fe") => ("$_DFF_N_", "C"),
                    Some("al") => ("$_DLATCH_N_", "E"),
                    Some(_) => ("$_DLATCH_P_", "E"),
                    None => ("$_FF_", ""),
                };
                cell.name = (*state).into();
                cell.kind = kind.into();
                cell.connect("D", Direction::Input, vec![self.net(data, None)]);
                cell.connect("Q", Direction::Output, vec![self.net(state, None)]);
                if !pin.is_empty() {
                    cell.connect(pin, Direction::Input, vec![self.net(rest[1], None)]);
                }
                cell.attributes.0.extend(
                    rest.last()
                        .filter(|_| rest.len() % 2 == 1)
                        .map(|&value| ("init".into(), value.into())),
                );
            }
            (".subckt" | ".gate", [kind, pins @ ..]) => {
                let earlier = self
                    .module
                    .instances
                    .iter()
                    .rev()
                    .find(|cell| cell.name.starts_with("$subckt "));
                let number = earlier.and_then(|cell| cell.name[8..].parse::<usize>().ok());
                cell.name = format!("$subckt {}", number.map_or(0, |number| number + 1));
                cell.kind = (*kind).into();
                // It is not ours to replace, even if it is one of Yosys's gates.
                cell.attributes.0.push((Properties::OUT_OF_SCOPE.into(), "1".into()));
                for (pin, net) in pins
                    .iter()
                    .filter_map(|pin| pin.split_once('='))
                    .filter(|pin| !pin.1.is_empty())
                {
                    cell.pins.push(Pin {
                        name: pin.into(),
                        direction: None,
                        nets: vec![self.net(net, None)],
                    });
                }
            }
            _ => return self.continue_cell(&directive, statement, place.end),
        }
        self.module.instances.push(cell);
        self.places.push(place);
    }

    /// Takes a row or an annotation of the latest cell.
    fn continue_cell(&mut self, directive: &str, statement: &Statement, end: usize) {
        let (Some(cell), Some(place)) = (self.module.instances.last_mut(), self.places.last_mut())
        else {
            return;
        };
        match (directive, &statement.words[..]) {
            (".attr", [_, name, value @ ..]) => {
                cell.attributes.0.push(((*name).into(), value.join(" ")))
            }
            (".param", [_, name, value @ ..]) => {
                cell.parameters.0.push(((*name).into(), value.join(" ")))
            }
            (".cname", _) => {}
            (_, [cube @ .., value]) if !directive.starts_with('.') && cell.kind == "$names" => {
                cell.parameters.0[0].1 += &(cube.concat() + ",");
                if *value == "0" && cell.parameters.0.len() == 1 {
                    cell.parameters.0.push(("INVERTED".into(), "1".into()));
                }
            }
            _ => return,
        }
        place.end = end;
    }
}

/// The text in place of that of `module`, which was read from `text`.
pub(crate) fn edited(text: &str, module: &Module, edits: &Edits) -> String {
    let body = &text[module.span.clone()];
    let places = models(body).pop().unwrap_or_default().1;
    let mut written = String::new();
    let mut done = 0;
    for (_, place) in places.iter().enumerate().filter(|place| edits.removed.contains(&place.0)) {
        written += &body[done..place.start];
        done = place.end;
    }
    written += &body[done..];
    written.extend((!written.ends_with('\n')).then_some('\n'));
    let mut names: Vec<_> =
        module.main_names().into_iter().map(|name| name.map_or("", |name| &*name.0.name)).collect();
    names.extend(edits.new_nets.iter().map(|name| &**name));
    for cell in &edits.added {
        let nets: Vec<_> =
            cell.nets("A").iter().chain(cell.nets("Y")).map(|&net| names[net as usize]).collect();
        written += &format!(".names {}\n", nets.join(" "));
        let bits = cell.parameters.bits("LUT", 1 << (nets.len() - 1)).unwrap_or_default();
        let value =
            2 * bits.iter().filter(|&&bit| bit).count() <= bits.len() || !bits.contains(&false);
        for row in (0..bits.len()).filter(|&row| bits[row] == value) {
            written
                .extend((0..nets.len() - 1).map(|at| if row >> at & 1 == 1 { '1' } else { '0' }));
            written += if value { " 1\n" } else { " 0\n" };
        }
    }
    let mut joined: Vec<_> = edits.joined.iter().collect();
    joined.sort_unstable();
    for (&net, &source) in joined {
        written += &match source {
            0 => format!(".names {}\n", names[net as usize]),
            ONE => format!(".names {}\n1\n", names[net as usize]),
            _ => format!(".names {} {}\n1 1\n", names[source as usize], names[net as usize]),
        };
    }
    written
}
