//! Reading the modules.

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::Value;

use super::syntax::{Bit, Document, Members};
use crate::Result;
use crate::error::quoted;
use crate::format::bounds::check_gates;
use crate::netlist::{Direction, Instance, Module, Net, Pin, Properties, Wire};

#[derive(Deserialize)]
struct File<'a> {
    #[serde(borrow)]
    modules: Members<'a>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Body<'a> {
    #[serde(borrow)]
    attributes: Members<'a>,
    ports: Members<'a>,
    cells: Members<'a>,
    netnames: Members<'a>,
}

#[derive(Deserialize)]
struct Cell<'a> {
    #[serde(rename = "type")]
    kind: String,
    #[serde(borrow, default)]
    parameters: Members<'a>,
    #[serde(default)]
    attributes: Members<'a>,
    #[serde(default)]
    port_directions: Members<'a>,
    #[serde(default)]
    connections: Members<'a>,
}

#[derive(Deserialize)]
struct Bus<'a> {
    direction: Option<Way>,
    bits: Vec<Bit>,
    #[serde(default)]
    offset: i32,
    #[serde(default)]
    upto: u8,
    #[serde(borrow, default)]
    attributes: Members<'a>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Way {
    Input,
    Output,
    Inout,
}

impl From<Way> for Direction {
    fn from(way: Way) -> Self {
        [Self::Input, Self::Output, Self::Inout][way as usize]
    }
}

pub(crate) fn modules(text: &str) -> Result<Vec<Module>> {
    let document = Document(text);
    let file: File = document.parse(text)?;
    let mut line = (0, 1);
    let module = |(name, body)| Ok(read_module(document, name, body, &mut line)?.0);
    document.named(&file.modules)?.into_iter().map(module).collect()
}

/// The module in `text`, and the net of each number. `line` is an earlier offset and its line.
pub(super) fn read_module<'a>(
    document: Document<'a>,
    name: String,
    text: &'a str,
    line: &mut (usize, usize),
) -> Result<(Module, FxHashMap<u64, Net>)> {
    let body: Body = document.parse(text)?;
    let mut reader = Reader { document, module: Module::new(name), nets: FxHashMap::default() };
    let attributes = reader.properties(&body.attributes)?;
    reader.module.is_black_box = attributes.is_set("blackbox") || attributes.is_set("whitebox");
    reader.module.attributes = attributes;
    reader.module.span = document.offset(text)..document.offset(text) + text.len();
    let mut ports = FxHashMap::default();
    for (name, text) in document.named(&body.ports)? {
        let wire = reader.wire(name, text)?;
        if wire.port.is_none() {
            return Err(
                document.error(text, format!("port {} has no direction", quoted(&wire.name)))
            );
        }
        ports.insert(wire.name.clone(), reader.module.wires.len());
        reader.module.wires.push(wire);
    }
    for (name, text) in document.named(&body.cells)? {
        let offset = document.offset(text);
        *line = (offset, line.1 + document.0[line.0..offset].matches('\n').count());
        let instance = Instance { line: Some(line.1), ..reader.instance(name, text)? };
        reader.module.instances.push(instance);
        check_gates(reader.module.instances.len()).map_err(|error| error.on_line(line.1))?;
    }
    for (name, text) in document.named(&body.netnames)? {
        let wire = Wire { port: None, ..reader.wire(name, text)? };
        match ports.get(&wire.name) {
            Some(&port) => reader.module.wires[port].attributes = wire.attributes,
            None => reader.module.wires.push(wire),
        }
    }
    Ok((reader.module, reader.nets))
}

struct Reader<'a> {
    document: Document<'a>,
    module: Module,
    nets: FxHashMap<u64, Net>,
}

impl<'a> Reader<'a> {
    fn nets(&mut self, bits: Vec<Bit>) -> Vec<Net> {
        let net = |bit| match bit {
            Bit::Constant(net) => net,
            Bit::Net(number) => *self.nets.entry(number).or_insert_with(|| self.module.new_net()),
        };
        bits.into_iter().map(net).collect()
    }

    fn properties(&self, members: &Members<'a>) -> Result<Properties> {
        let property = |(name, text): (String, &'a str)| match self.document.parse(text)? {
            Value::String(value) => Ok((name, value)),
            // `write_json -compat-int` writes these.
            value => match value.as_i64() {
                Some(number) => Ok((name, format!("{number:032b}"))),
                None => Err(self
                    .document
                    .error(text, format!("{} must be a string or a whole number", quoted(&name)))),
            },
        };
        self.document
            .named(members)?
            .into_iter()
            .map(property)
            .collect::<Result<_>>()
            .map(Properties)
    }

    fn wire(&mut self, name: String, text: &'a str) -> Result<Wire> {
        let bus: Bus = self.document.parse(text)?;
        let low = i64::from(bus.offset);
        let high = low + bus.bits.len() as i64 - 1;
        let range = if bus.upto == 0 { [high, low] } else { [low, high] };
        Ok(Wire {
            name,
            range: (high > low || low != 0).then_some(range),
            nets: self.nets(bus.bits),
            port: bus.direction.map(Direction::from),
            attributes: self.properties(&bus.attributes)?,
        })
    }

    fn instance(&mut self, name: String, text: &'a str) -> Result<Instance> {
        let cell: Cell = self.document.parse(text)?;
        let directions: FxHashMap<_, _> =
            self.document.named(&cell.port_directions)?.into_iter().collect();
        let mut pins = Vec::new();
        for (name, bits) in self.document.named(&cell.connections)? {
            let way =
                directions.get(&name).map(|way| self.document.parse::<Way>(way)).transpose()?;
            pins.push(Pin {
                name,
                direction: way.map(Direction::from),
                nets: self.nets(self.document.parse(bits)?),
            });
        }
        let parameters = self.properties(&cell.parameters)?;
        let attributes = self.properties(&cell.attributes)?;
        Ok(Instance { name, kind: cell.kind, pins, parameters, attributes, line: None })
    }
}
