//! Making edits in a module's text. What they do not touch stays as the user wrote it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::parse::{Content, Parsed, parse};
use crate::format::verilog::write::identifier;
use crate::library::Library;
use crate::netlist::{Edits, FIRST_NET, Instance, Module, Net, Pin};
use crate::{Error, Result};

struct Editor<'a> {
    /// Here each bit of a wire is a net of its own, and in `module` aliases are one.
    parsed: &'a Parsed,
    module: &'a Module,
    edits: &'a Edits,
    /// By bit: its wire and place there, and its net.
    bits: Vec<(usize, usize, Net)>,
    /// By net, the bit that its driver is connected to: one that no assignment drives.
    sources: FxHashMap<Net, Net>,
}

/// For each of some modules that were read from `text`, the text in its place.
pub(crate) fn edited(
    text: &str,
    edits: &[(&Module, &Edits)],
    library: &Library,
) -> Result<Vec<String>> {
    let all = parse(text, library)?;
    let one = |&(module, edits): &(&Module, &Edits)| {
        let parsed = all.iter().find(|parsed| parsed.module.span == module.span);
        let parsed = parsed.ok_or_else(|| Error::internal("a module is not where it was"))?;
        Ok(editor(parsed, module, edits).text(text))
    };
    edits.iter().map(one).collect()
}

fn editor<'a>(parsed: &'a Parsed, module: &'a Module, edits: &'a Edits) -> Editor<'a> {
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
    Editor { parsed, module, edits, bits, sources }
}

impl Editor<'_> {
    fn bit_name(&self, bit: Net) -> String {
        match (bit.checked_sub(self.module.net_count), self.bits.get(bit as usize)) {
            (Some(new), _) => identifier(&self.edits.new_nets[new as usize]),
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

    fn instance(&self, instance: &Instance, bit: impl Fn(Net) -> Net) -> String {
        let pin = |pin: &Pin| {
            let names: Vec<_> = pin.nets.iter().rev().map(|&net| self.bit_name(bit(net))).collect();
            let value = if names.len() > 1 {
                format!("{{ {} }}", names.join(", "))
            } else {
                names.concat()
            };
            if pin.name.is_empty() {
                format!("\n    {value}")
            } else {
                format!("\n    .{}({value})", identifier(&pin.name))
            }
        };
        let pins: Vec<_> = instance.pins.iter().map(pin).collect();
        format!("{} ({}\n  )", identifier(&instance.name), pins.join(","))
    }

    /// The bit that a staying instance reads in place of `bit`.
    fn rewired(&self, bit: Net) -> Net {
        self.edits.joined.get(&self.bits[bit as usize].2).map_or(bit, |&net| self.source(net))
    }

    /// The statement `text`, which starts at `start`, with only the instances that stay.
    fn instances(&self, text: &str, start: usize, places: Range<usize>) -> Option<String> {
        let own = |at: usize| {
            &text[self.parsed.instances[at].start - start..self.parsed.instances[at].end - start]
        };
        let staying: Vec<_> = (places.clone().filter(|at| !self.edits.removed.contains(at)))
            .map(|at| match &self.parsed.module.instances[at] {
                cell if self.is_rewired(cell) => self.instance(cell, |bit| self.rewired(bit)),
                _ => own(at).into(),
            })
            .collect();
        let head = &text[..self.parsed.instances[places.start].start - start];
        (!staying.is_empty()).then(|| format!("{head}{};", staying.join(", ")))
    }

    fn is_rewired(&self, cell: &Instance) -> bool {
        cell.pins.iter().flat_map(|pin| &pin.nets).any(|&bit| self.rewired(bit) != bit)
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
            self.edits.new_nets.iter().map(|name| format!("\n  wire {};", identifier(name))),
        );
        text.extend(moved.iter().map(|statement| format!("\n  {statement}")));
        for cell in &self.edits.added {
            text.extend(
                cell.attributes.0.iter().map(|(name, value)| format!("\n  (* {name} = {value} *)")),
            );
            text += &format!(
                "\n  {} {};",
                identifier(&cell.kind),
                self.instance(cell, |net| self.source(net))
            );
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

    fn text(&self, text: &str) -> String {
        let statements = &self.parsed.statements;
        let is_named = self.still_named();
        let is_gone =
            |&bit: &Net| !is_named[bit as usize] && (self.is_dead(bit) || self.rewired(bit) != bit);
        let last = statements.iter().rposition(|statement| {
            matches!(statement.0, Content::Wires(_) | Content::Instances(_))
        });
        let mut written = String::new();
        let mut moved = Vec::new();
        let mut done = self.module.span.start;
        for (at, (content, span)) in statements.iter().enumerate() {
            let stays = match content {
                Content::Wires(places) => {
                    places.is_empty()
                        || !self.parsed.module.wires[places.clone()]
                            .iter()
                            .all(|wire| wire.nets.iter().all(is_gone))
                }
                Content::Instances(places) => {
                    let is_touched = |at| {
                        self.edits.removed.contains(&at)
                            || self.is_rewired(&self.parsed.module.instances[at])
                    };
                    let is_touched = places.clone().any(is_touched);
                    moved.extend(
                        is_touched
                            .then(|| {
                                self.instances(&text[span.clone()], span.start, places.clone())
                            })
                            .flatten(),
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
            }
            done = span.end;
            if Some(at) == last {
                written += &self.additions(&is_named, &moved);
            }
        }
        written + &text[done..self.module.span.end]
    }
}
