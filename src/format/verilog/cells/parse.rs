//! Modules of wires, instances and plain assignments, with the place of each statement.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cursor::{Cursor, MAX_WIDTH, Value};
use super::parameters::{self, Parameters};
use super::supplies::Supply;
use super::tokens::Kind;
use crate::error::quoted;
use crate::netlist::{
    Direction, FIRST_NET, Instance, Module, Net, ONE, Pin, Properties, Wire, ZERO,
};
use crate::{Error, Result};

const MAX_NETS: Net = 20_000_000;
const MAX_NESTING: usize = 64;
const BEHAVIOURAL: &str = "always always_ff always_comb always_latch initial function task generate genvar integer \
    if for case begin \
    and or not buf nand nor xor xnor bufif0 bufif1 notif0 notif1";
pub(super) const DECLARING: [&str; 10] =
    ["input", "output", "inout", "wire", "tri", "reg", "logic", "supply0", "supply1", "signed"];

#[derive(PartialEq)]
pub(super) enum Content {
    /// By their places in the module.
    Wires(Range<usize>),
    Instances(Range<usize>),
    /// The pairs of a driven bit and its driver, by their places among the aliases.
    Assignments(Range<usize>),
    /// Text that we pass over, though it may name wires and instances.
    Skipped,
    /// Text that depends on a macro, which no edit may touch.
    Fixed,
    Other,
}

/// A wire or a slice of one, in the text of a connection.
pub(super) struct Operand {
    pub span: Range<usize>,
    pub bits: Range<Net>,
}

/// How an instance is written.
#[derive(Default)]
pub(super) struct Written {
    /// From its name on.
    pub span: Range<usize>,
    pub operands: Vec<Operand>,
    /// The places of the pins whose values are signed.
    pub signed: Vec<usize>,
    /// Its power pins, if it is a library's cell.
    pub supplies: Vec<Supply>,
}

/// A module in which each bit of each wire is still a net of its own.
#[derive(Default)]
pub(super) struct Parsed<'a> {
    pub module: Module,
    pub line: usize,
    /// From the end of the header to `endmodule`.
    pub body: Range<usize>,
    pub aliases: Vec<(Net, Net)>,
    /// The operands of all assignments, each with the place of its statement.
    pub assigned: Vec<(usize, Range<Net>)>,
    pub statements: Vec<(Content, Range<usize>)>,
    pub instances: Vec<Written>,
    pub parameters: Parameters<'a>,
    /// The places of the signed wires.
    pub signed: FxHashSet<usize>,
    /// The places of the wires that nothing declares, by the statement that first uses them.
    pub implicit: FxHashMap<usize, Vec<usize>>,
    /// The names in skipped text and in conditional branches.
    pub mentioned: FxHashSet<&'a str>,
    /// The names in conditional power pins.
    pub supply_names: FxHashSet<&'a str>,
    /// Bits whose drivers and readers must stay.
    pub untouchable: Vec<Net>,
    /// Bits whose drivers must stay.
    pub kept: Vec<Net>,
}

/// What a declaration says before its names.
#[derive(Default)]
struct Form {
    wire: Wire,
    is_signed: bool,
}

struct Parser<'a, 'b> {
    cursor: &'b mut Cursor<'a>,
    parsed: Parsed<'a>,
    wires: FxHashMap<&'a str, usize>,
    instances: FxHashSet<&'a str>,
    /// The operands of the present statement or instance.
    operands: Vec<Operand>,
    /// The wires that were read as unsigned, and that a further declaration could make signed.
    unsigned: FxHashSet<usize>,
}

/// The rest of `module`, whose name was just taken.
pub(super) fn parse<'a>(
    cursor: &mut Cursor<'a>,
    module: Module,
    line: usize,
) -> Result<Parsed<'a>> {
    let parser = Parser {
        cursor,
        parsed: Parsed { module, line, ..Parsed::default() },
        wires: FxHashMap::default(),
        instances: FxHashSet::default(),
        operands: Vec::new(),
        unsigned: FxHashSet::default(),
    };
    let mut parsed = parser.module()?;
    let module = &mut parsed.module;
    module.span.end = cursor.end;
    module.is_black_box = module.attributes.is_set("blackbox")
        || (module.instances.is_empty() && parsed.aliases.is_empty());
    Ok(parsed)
}

impl<'a> Parser<'a, '_> {
    fn module(mut self) -> Result<Parsed<'a>> {
        if self.cursor.accept("#")? {
            self.cursor.expect("(")?;
            self.parsed.parameters.declare(self.cursor)?;
            self.cursor.expect(")")?;
        }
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
        let header_end = self.cursor.end;
        while !self.cursor.is("endmodule") {
            let start = self.cursor.next.start;
            let content = self.statement()?;
            self.parsed.statements.push((content, start..self.cursor.end));
        }
        self.parsed.body = header_end..self.cursor.take()?.start;
        let listed: FxHashSet<_> = ports.into_iter().collect();
        for (at, wire) in self.parsed.module.wires.iter().enumerate() {
            self.parsed.parameters.refuse(&wire.name, None)?;
            if wire.port.is_some() != listed.contains(&at) {
                let name = quoted(&wire.name);
                let cause = format!("port {name} needs both a place in the header and a direction");
                return Err(Error::at(line, cause));
            }
        }
        Ok(self.parsed)
    }

    fn statement(&mut self) -> Result<Content> {
        self.operands.clear();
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
            parameters::overrides(self.cursor)?;
            self.list(|this| this.expression(0).and_then(|target| this.assign(target.nets)))?;
            Content::Assignments(aliases..self.parsed.aliases.len())
        } else if self.cursor.accept("specify")? {
            return self.cursor.skip_past("endspecify").map(|()| Content::Skipped);
        } else if self.cursor.accept("defparam")? {
            self.list(|this| this.parsed.parameters.defparam(this.cursor))?;
            Content::Skipped
        } else if ["parameter", "localparam", "specparam"].iter().any(|word| self.cursor.is(word)) {
            self.parsed.parameters.declare(self.cursor)?;
            Content::Skipped
        } else if self.cursor.is(";") {
            Content::Other
        } else if self.cursor.next.kind == Kind::Word
            && BEHAVIOURAL.split_whitespace().any(|word| word == self.cursor.next.text)
        {
            return Err(self.cursor.unexpected("a cell"));
        } else {
            let kind = self.cursor.name()?;
            let overrides = parameters::overrides(self.cursor)?;
            self.list(|this| this.instance(kind, &attributes))?;
            self.parsed.parameters.set(instances..self.parsed.module.instances.len(), overrides);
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

    /// The start of a declaration, if one comes.
    fn form(&mut self, attributes: Properties) -> Result<Option<Form>> {
        let directions = [
            ("input", Direction::Input),
            ("output", Direction::Output),
            ("inout", Direction::Inout),
        ];
        let port =
            directions.into_iter().find(|known| self.cursor.is(known.0)).map(|known| known.1);
        let (mut is_declaration, mut is_signed) = (false, false);
        while DECLARING.iter().any(|keyword| self.cursor.is(keyword)) {
            is_signed |= self.cursor.take()?.is("signed");
            is_declaration = true;
        }
        if !is_declaration {
            return Ok(None);
        }
        let wire = Wire { range: self.cursor.range()?, port, attributes, ..Wire::default() };
        Ok(Some(Form { wire, is_signed }))
    }

    fn entry(&mut self, name: &'a str) -> usize {
        let wires = &mut self.parsed.module.wires;
        *self.wires.entry(name).or_insert_with(|| {
            wires.push(Wire { name: name.into(), ..Wire::default() });
            wires.len() - 1
        })
    }

    fn declare(&mut self, name: &'a str, form: &Form) -> Result<Vec<Net>> {
        let at = self.entry(name);
        if form.is_signed && self.parsed.signed.insert(at) && self.unsigned.contains(&at) {
            return Err(self
                .cursor
                .error(format!("{} is declared signed after its use", quoted(name))));
        }
        let form = &form.wire;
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
        let drivers = self.expression(0)?.extended();
        crate::memory::reserve(&mut self.parsed.aliases, nets.len(), 1);
        self.parsed.aliases.extend(nets.into_iter().zip(drivers));
        self.parsed.assigned.extend(
            self.operands
                .drain(..)
                .map(|operand| operand.bits)
                .map(|bits| (self.parsed.statements.len(), bits)),
        );
        Ok(())
    }

    fn expression(&mut self, depth: usize) -> Result<Value> {
        if self.cursor.next.kind == Kind::Number {
            let first = self.cursor.take()?;
            let Some(times) =
                first.text.parse::<usize>().ok().filter(|_| depth > 0 && self.cursor.is("{"))
            else {
                return self.cursor.number(first);
            };
            let known = self.operands.len();
            let nets = self.expression(depth + 1)?.nets;
            // No pin reads what is repeated zero times, and yet the text needs its names.
            let unread = self.operands[known..].iter().filter(|_| times == 0);
            self.parsed.kept.extend(unread.flat_map(|operand| operand.bits.clone()));
            return self
                .within_width(nets.len().saturating_mul(times))
                .map(|()| Value::unsigned(nets.repeat(times)));
        } else if depth < MAX_NESTING && self.cursor.accept("{")? {
            let mut nets = Vec::new();
            self.list(|this| {
                nets.extend(this.expression(depth + 1)?.nets.into_iter().rev());
                this.within_width(nets.len())
            })?;
            nets.reverse();
            return self.cursor.expect("}").map(|()| Value::unsigned(nets));
        }
        let start = self.cursor.next.start;
        let value = self.operand()?;
        let bits = value.nets[0]..value.nets[0] + value.nets.len() as Net;
        self.operands.push(Operand { span: start..self.cursor.end, bits });
        Ok(value)
    }

    /// A wire, or a slice of one.
    fn operand(&mut self) -> Result<Value> {
        let line = self.cursor.next.line;
        let name = self.cursor.name()?;
        self.parsed.parameters.refuse(name, Some(line))?;
        let slice = self.cursor.range()?;
        let known = self.wires.get(name).map(|&at| (at, &self.parsed.module.wires[at]));
        let Some((at, wire)) = known.filter(|known| !known.1.nets.is_empty()) else {
            if slice.is_some() {
                return Err(self.cursor.error(format!("{} is not declared", quoted(name))));
            }
            let at = self.entry(name);
            self.parsed.implicit.entry(self.parsed.statements.len()).or_default().push(at);
            self.unsigned.insert(at);
            return self.declare(name, &Form::default()).map(Value::unsigned);
        };
        let Some(slice) = slice else {
            let is_signed = self.parsed.signed.contains(&at);
            self.unsigned.extend((wire.port.is_some() && !is_signed).then_some(at));
            return Ok(Value { nets: wire.nets.clone(), is_signed });
        };
        let [left, right] = wire.range.unwrap_or_default();
        let [high, low] = slice.map(|index| {
            usize::try_from(if left >= right { index - right } else { right - index }).ok()
        });
        let nets = high
            .zip(low)
            .filter(|(high, low)| high >= low)
            .and_then(|(high, low)| wire.nets.get(low..=high));
        nets.map(|nets| Value::unsigned(nets.to_vec())).ok_or_else(|| {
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
        let mut signed = Vec::new();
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
            let Value { nets, is_signed } =
                if is_open { Value::unsigned(Vec::new()) } else { this.expression(0)? };
            signed.extend(is_signed.then_some(pins.len()));
            crate::memory::ensure(nets.len(), 4);
            pins.push(Pin { name: name.into(), direction: None, nets });
            if is_named { this.cursor.expect(")") } else { Ok(()) }
        })?;
        self.cursor.expect(")")?;
        while pins.pop_if(|pin| pin.name.is_empty() && pin.nets.is_empty()).is_some() {}
        let (span, operands) = (start..self.cursor.end, self.operands.split_off(0));
        self.parsed.instances.push(Written { span, operands, signed, supplies: Vec::new() });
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
