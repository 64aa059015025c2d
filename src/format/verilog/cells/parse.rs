//! Modules of wires, instances and plain assignments, with the place of each statement.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cursor::{Cursor, MAX_WIDTH};
use super::tokens::Kind;
use crate::error::quoted;
use crate::library::Library;
use crate::netlist::{
    Direction, FIRST_NET, Instance, Module, Net, ONE, Pin, Properties, Wire, ZERO,
};
use crate::{Error, Result};

const MAX_NETS: Net = 20_000_000;
const MAX_NESTING: usize = 64;
const BEHAVIOURAL: &str = "always always_ff always_comb always_latch initial function task generate genvar integer \
    and or not buf nand nor xor xnor bufif0 bufif1 notif0 notif1";

#[derive(PartialEq)]
pub(super) enum Content {
    /// By their places in the module.
    Wires(Range<usize>),
    Instances(Range<usize>),
    /// The pairs of a driven bit and its driver, by their places among the aliases.
    Assignments(Range<usize>),
    Other,
}

/// A module in which each bit of each wire is still a net of its own.
#[derive(Default)]
pub(super) struct Parsed {
    pub module: Module,
    pub aliases: Vec<(Net, Net)>,
    pub statements: Vec<(Content, Range<usize>)>,
    /// By instance, its text from its name on.
    pub instances: Vec<Range<usize>>,
}

struct Parser<'a, 'b> {
    cursor: &'b mut Cursor<'a>,
    parsed: Parsed,
    wires: FxHashMap<&'a str, usize>,
    instances: FxHashSet<&'a str>,
}

pub(super) fn parse(text: &str, library: &Library) -> Result<Vec<Parsed>> {
    let mut cursor = Cursor::new(text)?;
    let mut modules = Vec::new();
    let mut names = FxHashSet::default();
    loop {
        let attributes = cursor.attributes()?;
        if cursor.next.kind == Kind::End {
            return Ok(modules);
        } else if cursor.accept("primitive")? {
            cursor.skip_past("endprimitive")?;
            continue;
        }
        let start = cursor.next.start;
        cursor.expect("module")?;
        let name = cursor.name()?;
        // The library says what its cells do, whatever model of one the file holds.
        if library.cell(name).is_some() {
            cursor.skip_past("endmodule")?;
            continue;
        } else if !names.insert(name) {
            return Err(cursor.error(format!("module {} is defined twice", quoted(name))));
        }
        let module = Module { attributes, ..Module::new(name) };
        let parsed = Parsed { module, ..Parsed::default() };
        let mut parsed = Parser {
            cursor: &mut cursor,
            parsed,
            wires: FxHashMap::default(),
            instances: FxHashSet::default(),
        }
        .module()?;
        let module = &mut parsed.module;
        module.span = start..cursor.end;
        module.is_black_box = module.attributes.is_set("blackbox")
            || (module.instances.is_empty() && parsed.aliases.is_empty());
        modules.push(parsed);
    }
}

impl<'a> Parser<'a, '_> {
    fn module(mut self) -> Result<Parsed> {
        self.cursor.skip_parameters()?;
        let line = self.cursor.next.line;
        let mut ports = Vec::new();
        if self.cursor.accept("(")? {
            let mut form = None;
            while !self.cursor.accept(")")? {
                let attributes = self.cursor.attributes()?;
                form = self.form(attributes)?.or(form);
                let name = self.cursor.name()?;
                ports.push(self.entry(name));
                form.iter().try_for_each(|form| self.declare(name, form).map(drop))?;
                if !self.cursor.is(")") {
                    self.cursor.expect(",")?;
                }
            }
        }
        self.cursor.expect(";")?;
        while !self.cursor.accept("endmodule")? {
            let start = self.cursor.next.start;
            let content = self.statement()?;
            self.parsed.statements.push((content, start..self.cursor.end));
        }
        let listed: FxHashSet<_> = ports.into_iter().collect();
        let mut wires = self.parsed.module.wires.iter().enumerate();
        match wires.find(|(at, wire)| wire.port.is_some() != listed.contains(at)) {
            Some((_, wire)) => Err(Error::at(
                line,
                format!(
                    "port {} needs both a place in the header and a direction",
                    quoted(&wire.name)
                ),
            )),
            None => Ok(self.parsed),
        }
    }

    fn statement(&mut self) -> Result<Content> {
        let attributes = self.cursor.attributes()?;
        let supply = [("supply0", ZERO), ("supply1", ONE)]
            .into_iter()
            .find(|supply| self.cursor.is(supply.0));
        let Parsed { module, aliases, .. } = &self.parsed;
        let [wires, instances, aliases] =
            [module.wires.len(), module.instances.len(), aliases.len()];
        let content = if let Some(form) = self.form(attributes.clone())? {
            let mut are_all_new = true;
            self.list(|this| {
                let name = this.cursor.name()?;
                are_all_new &= !this.wires.contains_key(name);
                let nets = this.declare(name, &form)?;
                this.parsed.aliases.extend(
                    supply.iter().flat_map(|supply| nets.iter().map(|&net| (net, supply.1))),
                );
                if this.cursor.is("=") { this.assign(nets) } else { Ok(()) }
            })?;
            let is_plain = are_all_new && aliases == self.parsed.aliases.len();
            Content::Wires(if is_plain { wires..self.parsed.module.wires.len() } else { 0..0 })
        } else if self.cursor.accept("assign")? {
            self.cursor.skip_parameters()?;
            self.list(|this| this.expression(0).and_then(|nets| this.assign(nets)))?;
            Content::Assignments(aliases..self.parsed.aliases.len())
        } else if self.cursor.accept("specify")? {
            return self.cursor.skip_past("endspecify").map(|()| Content::Other);
        } else if ["parameter", "localparam", "defparam", ";"]
            .iter()
            .any(|word| self.cursor.is(word))
        {
            return self.cursor.skip_past(";").map(|()| Content::Other);
        } else if self.cursor.next.kind == Kind::Word
            && BEHAVIOURAL.split_whitespace().any(|word| word == self.cursor.next.text)
        {
            return Err(self.cursor.unexpected("a cell"));
        } else {
            let kind = self.cursor.name()?;
            self.cursor.skip_parameters()?;
            self.list(|this| this.instance(kind, &attributes))?;
            Content::Instances(instances..self.parsed.module.instances.len())
        };
        self.cursor.expect(";").map(|()| content)
    }

    fn list(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        item(self)?;
        while self.cursor.accept(",")? {
            item(self)?;
        }
        Ok(())
    }

    /// What a declaration says before its names, if one starts here.
    fn form(&mut self, attributes: Properties) -> Result<Option<Wire>> {
        let directions = [
            ("input", Direction::Input),
            ("output", Direction::Output),
            ("inout", Direction::Inout),
        ];
        let port =
            directions.into_iter().find(|known| self.cursor.is(known.0)).map(|known| known.1);
        let mut is_declaration = false;
        let keywords = [
            "input", "output", "inout", "wire", "tri", "reg", "logic", "supply0", "supply1",
            "signed",
        ];
        while keywords.iter().any(|keyword| self.cursor.is(keyword)) {
            is_declaration = self.cursor.take().map(|_| true)?;
        }
        is_declaration
            .then(|| Ok(Wire { range: self.cursor.range()?, port, attributes, ..Wire::default() }))
            .transpose()
    }

    fn entry(&mut self, name: &'a str) -> usize {
        let wires = &mut self.parsed.module.wires;
        *self.wires.entry(name).or_insert_with(|| {
            wires.push(Wire { name: name.into(), ..Wire::default() });
            wires.len() - 1
        })
    }

    fn declare(&mut self, name: &'a str, form: &Wire) -> Result<Vec<Net>> {
        let at = self.entry(name);
        let Module { wires, net_count, .. } = &mut self.parsed.module;
        let wire = &mut wires[at];
        if wire.nets.is_empty() {
            let width = form.range.map_or(1, |[left, right]| left.abs_diff(right) as Net + 1);
            (wire.nets, wire.range) = ((*net_count..*net_count + width).collect(), form.range);
            *net_count += width;
        }
        if *net_count > MAX_NETS {
            return Err(self
                .cursor
                .error(format!("the module passes the limit of {MAX_NETS} nets")));
        } else if wire.range != form.range
            || wire.port.zip(form.port).is_some_and(|(old, new)| old != new)
        {
            return Err(self.cursor.error(format!(
                "{} was declared or used with another width or direction",
                quoted(name)
            )));
        }
        wire.port = wire.port.or(form.port);
        wire.attributes.0.extend(form.attributes.0.iter().cloned());
        Ok(wire.nets.clone())
    }

    fn assign(&mut self, nets: Vec<Net>) -> Result<()> {
        if nets.iter().any(|&net| net < FIRST_NET) {
            return Err(self.cursor.error("a constant cannot be assigned to"));
        }
        self.cursor.expect("=")?;
        let drivers = self.expression(0)?.into_iter().chain(std::iter::repeat(ZERO));
        crate::memory::reserve(&mut self.parsed.aliases, nets.len(), 1);
        self.parsed.aliases.extend(nets.into_iter().zip(drivers));
        Ok(())
    }

    /// Its bits, from the lowest.
    fn expression(&mut self, depth: usize) -> Result<Vec<Net>> {
        if self.cursor.next.kind == Kind::Number {
            let first = self.cursor.take()?;
            let Some(times) =
                first.text.parse::<usize>().ok().filter(|_| depth > 0 && self.cursor.is("{"))
            else {
                return self.cursor.constant(first);
            };
            let nets = self.expression(depth + 1)?;
            return self
                .within_width(nets.len().saturating_mul(times))
                .map(|()| nets.repeat(times));
        } else if depth < MAX_NESTING && self.cursor.accept("{")? {
            let mut nets = Vec::new();
            self.list(|this| {
                nets.extend(this.expression(depth + 1)?.into_iter().rev());
                this.within_width(nets.len())
            })?;
            nets.reverse();
            return self.cursor.expect("}").map(|()| nets);
        }
        let name = self.cursor.name()?;
        let slice = self.cursor.range()?;
        let known = self.wires.get(name).map(|&at| &self.parsed.module.wires[at]);
        let Some(wire) = known.filter(|wire| !wire.nets.is_empty()) else {
            return match slice {
                None => self.declare(name, &Wire::default()),
                Some(_) => Err(self.cursor.error(format!("{} is not declared", quoted(name)))),
            };
        };
        let Some(slice) = slice else { return Ok(wire.nets.clone()) };
        let [left, right] = wire.range.unwrap_or_default();
        let [high, low] = slice.map(|index| {
            usize::try_from(if left >= right { index - right } else { right - index }).ok()
        });
        let nets = high
            .zip(low)
            .filter(|(high, low)| high >= low)
            .and_then(|(high, low)| wire.nets.get(low..=high));
        nets.map(<[Net]>::to_vec).ok_or_else(|| {
            self.cursor.error(format!("{} has no bits [{}:{}]", quoted(name), slice[0], slice[1]))
        })
    }

    fn within_width(&self, width: usize) -> Result<()> {
        (width <= MAX_WIDTH).then_some(()).ok_or_else(|| {
            self.cursor.error(format!("a concatenation passes the limit of {MAX_WIDTH} bits"))
        })
    }

    /// A pin that is connected by its position gets no name here.
    fn instance(&mut self, kind: &str, attributes: &Properties) -> Result<()> {
        let (start, line) = (self.cursor.next.start, Some(self.cursor.next.line));
        let name = self.cursor.name()?;
        if !self.instances.insert(name) {
            return Err(self
                .cursor
                .error(format!("there are two instances called {}", quoted(name))));
        }
        let mut pins: Vec<Pin> = Vec::new();
        self.cursor.expect("(")?;
        self.list(|this| {
            this.cursor.attributes()?;
            let is_named = this.cursor.accept(".")?;
            let name = if is_named { this.cursor.name()? } else { "" };
            if is_named && pins.iter().take(64).any(|pin| pin.name == name) {
                return Err(this.cursor.error(format!("pin {} is connected twice", quoted(name))));
            } else if is_named {
                this.cursor.expect("(")?;
            }
            let is_open = this.cursor.is(")") || this.cursor.is(",");
            let nets = if is_open { Vec::new() } else { this.expression(0)? };
            crate::memory::ensure(nets.len(), 4);
            pins.push(Pin { name: name.into(), direction: None, nets });
            if is_named { this.cursor.expect(")") } else { Ok(()) }
        })?;
        self.cursor.expect(")")?;
        while pins.pop_if(|pin| pin.name.is_empty() && pin.nets.is_empty()).is_some() {}
        self.parsed.instances.push(start..self.cursor.end);
        let instance = Instance {
            name: name.into(),
            kind: kind.into(),
            pins,
            attributes: attributes.clone(),
            line,
            ..Instance::default()
        };
        self.parsed.module.instances.push(instance);
        Ok(())
    }
}
