//! Making edits in a module's text. What they do not touch stays as the user wrote it.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::design;
use super::parse::{Content, Operand, Parsed};
use super::supplies::{self, Donors};
use crate::error::quoted;
use crate::format::Names;
use crate::format::verilog::write::identifier;
use crate::library::Library;
use crate::netlist::{Edits, FIRST_NET, Instance, Module, Net, Pin};
use crate::{Error, Result};

struct Editor<'a> {
    text: &'a str,
    library: &'a Library,
    /// Here each bit of a wire is a net of its own, and in `module` aliases are one.
    parsed: &'a Parsed<'a>,
    module: &'a Module,
    edits: &'a Edits,
    /// By bit: its wire and place there, and its net.
    bits: Vec<(usize, usize, Net)>,
    /// By net, the bit that its driver is connected to: one that no assignment drives.
    sources: FxHashMap<Net, Net>,
    /// Other names for the new wires and cells whose names are taken in text that `module` lacks.
    renamed: FxHashMap<&'a str, String>,
}

/// For each of some modules that were read from `text`, the text in its place.
pub(crate) fn edited(
    text: &str,
    edits: &[(&Module, &Edits)],
    library: &Library,
) -> Result<Vec<String>> {
    let all = design::read(text, library)?.0;
    let one = |&(module, edits): &(&Module, &Edits)| {
        let at = all.binary_search_by_key(&module.span.start, |parsed| parsed.module.span.start);
        let at = at.map_err(|_| Error::internal("a module is not where it was"))?;
        let editor = editor(text, library, &all[at], module, edits);
        editor.check().map(|()| editor.text())
    };
    edits.iter().map(one).collect()
}

fn editor<'a>(
    text: &'a str,
    library: &'a Library,
    parsed: &'a Parsed,
    module: &'a Module,
    edits: &'a Edits,
) -> Editor<'a> {
    let mut bits: Vec<_> = (0..module.net_count).map(|net| (0, 0, net)).collect();
    for (at, (own, merged)) in parsed.module.wires.iter().zip(&module.wires).enumerate() {
        for (place, (&bit, &net)) in own.nets.iter().zip(&merged.nets).enumerate() {
            bits[bit as usize] = (at, place, net);
        }
    }
    let mut sources = FxHashMap::default();
    let mut is_driven = vec![false; bits.len()];
    parsed.aliases.iter().for_each(|alias| is_driven[alias.0 as usize] = true);
    for bit in (FIRST_NET..module.net_count).filter(|&bit| !is_driven[bit as usize]) {
        sources.entry(bits[bit as usize].2).or_insert(bit);
    }
    let new = || {
        edits.new_nets.iter().chain(edits.added.iter().map(|cell| &cell.name)).map(|name| &**name)
    };
    let mut renamed = FxHashMap::default();
    if new().any(|name| parsed.mentioned.contains(name)) {
        let wires = module.wires.iter().map(|wire| &*wire.name);
        let old = wires.chain(module.instances.iter().map(|cell| &*cell.name));
        let mut names = Names::avoiding(old.chain(new()).chain(parsed.mentioned.iter().copied()));
        let taken = new().filter(|name| parsed.mentioned.contains(name));
        renamed.extend(taken.map(|name| (name, names.fresh(name))));
    }
    Editor { text, library, parsed, module, edits, bits, sources, renamed }
}

impl Editor<'_> {
    /// Fails rather than lose an edit of text that depends on a macro.
    fn check(&self) -> Result<()> {
        let statements = &self.parsed.statements;
        for at in (0..self.parsed.instances.len()).filter(|&at| self.is_touched(at)) {
            let start = self.parsed.instances[at].span.start;
            if statements[statements.partition_point(|own| own.1.end <= start)].0 == Content::Fixed
            {
                let name = quoted(&self.module.instances[at].name);
                return Err(Error::internal(format!("{name} depends on a macro, and was changed")));
            }
        }
        Ok(())
    }

    fn new_name(&self, name: &str) -> String {
        identifier(self.renamed.get(name).map_or(name, |name| name))
    }

    fn bit_name(&self, bit: Net) -> String {
        match (bit.checked_sub(self.module.net_count), self.bits.get(bit as usize)) {
            (Some(new), _) => self.new_name(&self.edits.new_nets[new as usize]),
            (_, Some(&(wire, place, _))) if bit >= FIRST_NET => {
                let wire = &self.module.wires[wire];
                identifier(&wire.name)
                    + &wire.index(place).map(|index| format!("[{index}]")).unwrap_or_default()
            }
            _ => format!("1'b{}", ["0", "1", "x", "z"][bit as usize]),
        }
    }

    fn source(&self, net: Net) -> Net {
        self.sources.get(&net).copied().unwrap_or(net)
    }

    fn concatenation(&self, bits: impl DoubleEndedIterator<Item = Net>) -> String {
        let names: Vec<_> = bits.rev().map(|bit| self.bit_name(bit)).collect();
        if names.len() > 1 { format!("{{ {} }}", names.join(", ")) } else { names.concat() }
    }

    fn new_instance(&self, cell: &Instance, donors: &Donors) -> String {
        let kind = self.library.cell(&cell.kind);
        let has = |pin: &str| kind.is_none_or(|kind| supplies::is_wanted(kind, pin));
        // A supply net reads as a constant, and only the donor's text still has its name.
        let is_given = |pin: &&Pin| {
            !kind.is_some_and(|kind| supplies::is_supply(kind, &pin.name))
                || (has(&pin.name) && pin.nets.iter().all(|&net| net >= FIRST_NET))
        };
        let given: Vec<_> = cell.pins.iter().filter(is_given).collect();
        let is_lacking = |name: &str| has(name) && given.iter().all(|pin| pin.name != name);
        let supplies = supplies::text(donors.of(cell), self.text, is_lacking);
        let pin = |pin: &&Pin| {
            let value = self.concatenation(pin.nets.iter().map(|&net| self.source(net)));
            format!("\n    .{}({value})", identifier(&pin.name))
        };
        let pins: Vec<_> = given.iter().map(pin).collect();
        format!("{} ({supplies}{}\n  )", self.new_name(&cell.name), pins.join(","))
    }

    /// The text of a staying instance, in which only the operands that change are replaced.
    fn old_instance(&self, at: usize) -> String {
        let written = &self.parsed.instances[at];
        let mut text = String::new();
        let mut done = written.span.start;
        for operand in written.operands.iter().filter(|operand| self.is_rewired(operand)) {
            text += &self.text[done..operand.span.start];
            text += &self.concatenation(operand.bits.clone().map(|bit| self.rewired(bit)));
            done = operand.span.end;
        }
        text + &self.text[done..written.span.end]
    }

    /// The bit that a staying instance reads in place of `bit`.
    fn rewired(&self, bit: Net) -> Net {
        self.edits.joined.get(&self.bits[bit as usize].2).map_or(bit, |&net| self.source(net))
    }

    /// The statement that starts at `start`, with only the instances that stay.
    fn instances(&self, start: usize, places: Range<usize>) -> Option<String> {
        let head = &self.text[start..self.parsed.instances[places.start].span.start];
        let staying = places.filter(|at| !self.edits.removed.contains(at));
        let staying: Vec<_> = staying.map(|at| self.old_instance(at)).collect();
        (!staying.is_empty()).then(|| format!("{head}{};", staying.join(", ")))
    }

    fn is_rewired(&self, operand: &Operand) -> bool {
        operand.bits.clone().any(|bit| self.rewired(bit) != bit)
    }

    fn is_touched(&self, at: usize) -> bool {
        self.edits.removed.contains(&at)
            || self.parsed.instances[at].operands.iter().any(|operand| self.is_rewired(operand))
    }

    fn is_dead(&self, bit: Net) -> bool {
        self.edits.dead.contains(&self.bits[bit as usize].2)
    }

    /// By bit, whether the text still needs its name although its driver is gone.
    fn still_named(&self) -> Vec<bool> {
        let mut is_named = vec![false; self.bits.len()];
        let mut is_cut = vec![false; self.parsed.aliases.len()];
        for (content, _) in
            self.parsed.statements.iter().filter(|statement| self.is_dead_assignment(&statement.0))
        {
            if let Content::Assignments(places) = content {
                is_cut[places.clone()].fill(true);
            }
        }
        let aliases = self
            .parsed
            .aliases
            .iter()
            .zip(is_cut)
            .filter(|alias| !alias.1)
            .flat_map(|(alias, _)| [alias.0, alias.1]);
        let wires = self
            .parsed
            .module
            .wires
            .iter()
            .filter(|wire| wire.port.is_some() || wire.attributes.is_kept());
        aliases
            .chain(wires.flat_map(|wire| wire.nets.clone()))
            .for_each(|bit| is_named[bit as usize] = true);
        is_named
    }

    fn is_dead_assignment(&self, content: &Content) -> bool {
        matches!(content, Content::Assignments(places) if self.parsed.aliases[places.clone()].iter().all(|alias| self.is_dead(alias.0)))
    }

    /// What is new. It goes after the last declaration and instance, where all names are known.
    fn additions(&self, is_named: &[bool], moved: &[String]) -> String {
        let mut text = String::new();
        text.extend(
            self.edits.new_nets.iter().map(|name| format!("\n  wire {};", self.new_name(name))),
        );
        let donors = Donors::new(self.parsed, self.edits);
        text.extend(moved.iter().map(|statement| format!("\n  {statement}")));
        for cell in &self.edits.added {
            let attribute = |(name, value): &(String, String)| match &**value {
                "" => format!("\n  (* {name} *)"),
                _ => format!("\n  (* {name} = {value} *)"),
            };
            text.extend(cell.attributes.0.iter().map(attribute));
            text +=
                &format!("\n  {} {};", identifier(&cell.kind), self.new_instance(cell, &donors));
        }
        let mut joined: Vec<_> = self
            .edits
            .joined
            .iter()
            .map(|(&net, &driver)| [net, driver].map(|net| self.source(net)))
            .collect();
        joined.sort_unstable();
        for [bit, driver] in joined.into_iter().filter(|pair| is_named[pair[0] as usize]) {
            text += &format!("\n  assign {} = {};", self.bit_name(bit), self.bit_name(driver));
        }
        text
    }

    /// The bits in the operands that stay. A narrow target cuts some off, so they may have no reader.
    fn still_spelled(&self) -> FxHashSet<Net> {
        let staying =
            (0..).zip(&self.parsed.instances).filter(|cell| !self.edits.removed.contains(&cell.0));
        let connected =
            staying.flat_map(|cell| &cell.1.operands).flat_map(|operand| operand.bits.clone());
        let is_cut: Vec<_> =
            self.parsed.statements.iter().map(|own| self.is_dead_assignment(&own.0)).collect();
        let assigned = self.parsed.assigned.iter().filter(|operand| !is_cut[operand.0]);
        (connected.map(|bit| self.rewired(bit)))
            .chain(assigned.flat_map(|operand| operand.1.clone()))
            .collect()
    }

    fn text(&self) -> String {
        let Parsed { statements, body, module, .. } = self.parsed;
        let text = self.text;
        let (is_named, spelled) = (self.still_named(), self.still_spelled());
        let is_gone = |&bit: &Net| {
            !is_named[bit as usize]
                && !spelled.contains(&bit)
                && (self.is_dead(bit) || self.rewired(bit) != bit)
        };
        let assigned: FxHashSet<_> =
            self.parsed.assigned.iter().map(|operand| operand.1.start).collect();
        // Only the end of the module is sure to be outside all conditionals, and after their names.
        let last = statements
            .iter()
            .rposition(|statement| matches!(statement.0, Content::Wires(_) | Content::Instances(_)))
            .filter(|_| !text[body.clone()].contains('`'));
        let mut written = String::new();
        let mut moved = Vec::new();
        let mut done = module.span.start;
        for (at, (content, span)) in statements.iter().enumerate() {
            let stays = match content {
                Content::Wires(places) => {
                    places.is_empty()
                        || !module.wires[places.clone()]
                            .iter()
                            .all(|wire| wire.nets.iter().all(is_gone))
                }
                Content::Instances(places) => {
                    let is_touched = places.clone().any(|at| self.is_touched(at));
                    moved.extend(
                        is_touched.then(|| self.instances(span.start, places.clone())).flatten(),
                    );
                    !is_touched
                }
                _ => !self.is_dead_assignment(content),
            };
            if stays {
                written += &text[done..span.end];
            } else {
                let before = text[done..span.start].trim_end();
                // A line comment must not swallow what follows.
                written += if before.is_empty() { "" } else { &text[done..span.start] };
                // An assignment may read an implicit wire only after its first use.
                for wire in self.parsed.implicit.get(&at).into_iter().flatten() {
                    let wire = &module.wires[*wire];
                    if assigned.contains(&wire.nets[0])
                        || self.parsed.mentioned.contains(&*wire.name)
                    {
                        written += &format!("\n  wire {};", identifier(&wire.name));
                    }
                }
            }
            done = span.end;
            if Some(at) == last {
                written += &self.additions(&is_named, &moved);
            }
        }
        if last.is_none() {
            written += &text[done..body.end];
            written += self.additions(&is_named, &moved).trim_start_matches('\n');
            written += "\n";
            done = body.end;
        }
        written + &text[done..module.span.end]
    }
}
