//! From BLIF text to models whose instances are not yet resolved.

use std::iter::Peekable;

use super::instance::Instance;
use super::{INITIALS, TRIGGERS};
use crate::circuit::{Initial, Signal};
use crate::error::quoted;
use crate::format::MAX_GATES;
use crate::format::bounds::{check_gates, check_inputs};
use crate::format::named_nets::{BUFFER, Function, NamedNets, NetId};
use crate::format::source::Source;
use crate::format::text::{numbered_lines, uncommented};
use crate::{Error, Result};

/// Directives that say nothing about function.
const IGNORED: &str = ".area .attrib .clock_event .cycle .default_input_arrival \
    .default_input_drive .default_max_input_load .default_output_load .default_output_required \
    .delay .input_arrival .input_drive .input_required .max_input_load .no_merge .output_arrival \
    .output_load .output_required .wire .wire_load_slope .and_gate_delay .latch_order";

#[derive(Default)]
pub(super) struct Model<'a> {
    pub name: &'a str,
    pub line: usize,
    pub netlist: NamedNets,
    pub instances: Vec<Instance<'a>>,
    pub is_black_box: bool,
    pub has_end: bool,
    pub clocks: Vec<&'a str>,
    /// What `.gateinit` gives nets, each with its line.
    pub initials: Vec<(NetId, Initial, usize)>,
    /// Whether it has `.inputs`, and `.outputs`.
    pub declares: [bool; 2],
    input_count: usize,
}

/// A line with its continuations. It has at least one word.
pub(super) struct Statement<'a> {
    pub line: usize,
    pub words: Vec<&'a str>,
}

pub(super) fn statements(text: &str) -> impl Iterator<Item = Statement<'_>> {
    let mut lines = numbered_lines(text);
    std::iter::from_fn(move || {
        let mut statement = Statement { line: 0, words: Vec::new() };
        for (number, line) in lines.by_ref() {
            if statement.words.is_empty() {
                statement.line = number;
            }
            let words = &mut statement.words;
            let code = uncommented(line);
            let room = (MAX_GATES + 1).saturating_sub(words.len());
            words.extend(code.strip_suffix('\\').unwrap_or(code).split_whitespace().take(room));
            if !code.ends_with('\\') && !words.is_empty() {
                break;
            }
        }
        (!statement.words.is_empty()).then_some(statement)
    })
}

pub(super) fn models<'a>(text: &'a str, source: &Source) -> Result<Vec<Model<'a>>> {
    let mut statements = statements(text).peekable();
    let mut models = Vec::new();
    while let Some(first) = statements.peek() {
        let mut model = Model { line: first.line, ..Model::default() };
        if let Some(header) = statements.next_if(|next| is(next, ".model")) {
            model.name = header.words.get(1).copied().unwrap_or_default();
        } else if statements.next_if(|next| is(next, ".end")).is_some() {
            continue;
        } else if let Some(stray) =
            statements.peek().filter(|next| !models.is_empty() && !is(next, ".inputs"))
        {
            return Err(Error::at(
                stray.line,
                format!("{} comes after `.end`, outside any model", quoted(stray.words[0])),
            ));
        }
        model.read_body(&mut statements, source)?;
        models.push(model);
        check_gates(100 * models.len())?;
    }
    Ok(models)
}

fn is(statement: &Statement, directive: &str) -> bool {
    statement.words[0].eq_ignore_ascii_case(directive)
}

impl<'a> Model<'a> {
    fn read_body(
        &mut self,
        statements: &mut Peekable<impl Iterator<Item = Statement<'a>>>,
        source: &Source,
    ) -> Result<()> {
        let is_body = |next: &Statement| !is(next, ".model") && !is(next, ".end");
        let mut follows_instance = false;
        while let Some(Statement { line, words }) = statements.next_if(is_body) {
            let directive = words[0].to_ascii_lowercase();
            let words = &words[1..];
            let is_annotation = matches!(&*directive, ".cname" | ".attr" | ".param");
            follows_instance =
                matches!(&*directive, ".subckt" | ".gate") || (follows_instance && is_annotation);
            let mut step = || {
                check_gates(words.len().max(self.instances.len()))?;
                match &*directive {
                    ".inputs" | ".input" => self.inputs(line, words)?,
                    ".clock" => self.clocks.extend(words),
                    ".gateinit" => {
                        for word in words {
                            let (name, value) = word
                                .rsplit_once('=')
                                .ok_or_else(|| Error::input("expected `.gateinit NET=VALUE`"))?;
                            self.initials.push((
                                self.netlist.net(name),
                                keyword(&INITIALS, value, "initial value")?,
                                line,
                            ));
                        }
                    }
                    ".outputs" | ".output" => {
                        self.declares[1] = true;
                        for &name in words {
                            let net = self.netlist.net(name);
                            self.netlist.declare_output(line, net)?;
                        }
                    }
                    ".names" => self.cover(line, words, statements)?,
                    ".latch" => self.latch(line, words)?,
                    ".conn" | ".barbuf" => match self.netlist.nets(words.iter().copied())?[..] {
                        [from, to] => self.netlist.drive(line, to, &[from], BUFFER)?,
                        _ => return Err(Error::input(format!("`{directive}` takes two nets"))),
                    },
                    ".subckt" | ".gate" => {
                        self.instances.push(Instance::parse(line, words, &mut self.netlist)?)
                    }
                    _ if is_annotation => {
                        if let Some(instance) =
                            self.instances.last_mut().filter(|_| follows_instance)
                        {
                            instance.annotate(&directive, words);
                        }
                    }
                    ".blackbox" => self.is_black_box = true,
                    ".exdc" => {
                        source.warn(Error::at(line, "the don't-care network (`.exdc`) is ignored"));
                        while statements.next_if(is_body).is_some() {}
                    }
                    _ if IGNORED.split(' ').any(|ignored| ignored == directive) => {}
                    _ => return Err(unsupported(&directive)),
                }
                Ok(())
            };
            step().map_err(|error| error.on_line(line))?;
        }
        self.has_end = statements.next_if(|next| is(next, ".end")).is_some();
        Ok(())
    }

    fn inputs(&mut self, line: usize, names: &[&str]) -> Result<()> {
        (self.input_count, self.declares[0]) = (self.input_count + names.len(), true);
        check_inputs(self.input_count)?;
        let nets = self.netlist.nets(names.iter().copied())?;
        nets.into_iter().try_for_each(|net| self.netlist.drive(line, net, &[], Function::Input))
    }

    fn cover(
        &mut self,
        line: usize,
        names: &[&str],
        statements: &mut Peekable<impl Iterator<Item = Statement<'a>>>,
    ) -> Result<()> {
        let nets = self.netlist.nets(names.iter().copied())?;
        let (&output, inputs) =
            nets.split_last().ok_or_else(|| Error::input("`.names` has no output"))?;
        let mut cubes = Vec::new();
        let mut count = 0;
        let mut value = None;
        while let Some(row) = statements.next_if(|next| !next.words[0].starts_with('.')) {
            let malformed = |cause: String| {
                Error::at(
                    row.line,
                    format!("malformed row {}: {cause}", quoted(&row.words.join(" "))),
                )
            };
            // A continuation can split the cube into several words.
            let start = cubes.len();
            cubes.extend(row.words[..row.words.len() - 1].iter().flat_map(|word| word.bytes()));
            let cube = &cubes[start..];
            let last = row.words[row.words.len() - 1];
            if cube.len() != inputs.len() || !matches!(last, "0" | "1") {
                return Err(malformed(format!(
                    "expected {} input mark(s), a space, and 0 or 1",
                    inputs.len()
                )));
            } else if !cube.iter().all(|mark| b"01-".contains(mark)) {
                return Err(malformed("inputs are marked 0, 1 or -".into()));
            } else if *value.get_or_insert(last) != last {
                return Err(malformed("a cover cannot mix rows for 1 with rows for 0".into()));
            }
            count += 1;
        }
        let function = match names {
            ["$undef"] if count == 0 => Function::Undefined,
            _ => Function::Cover { cubes: cubes.into(), count, value: value != Some("0") },
        };
        self.netlist.drive(line, output, inputs, function)
    }

    fn latch(&mut self, line: usize, words: &[&str]) -> Result<()> {
        let (next, state, control, initial) = match *words {
            [next, state] => (next, state, None, None),
            [next, state, initial] => (next, state, None, Some(initial)),
            [next, state, kind, clock] => (next, state, Some((kind, clock)), None),
            [next, state, kind, clock, initial] => {
                (next, state, Some((kind, clock)), Some(initial))
            }
            _ => return Err(Error::input("expected `.latch INPUT OUTPUT [TYPE CLOCK] [INITIAL]`")),
        };
        let initial = initial
            .map_or(Ok(Initial::Unknown), |word| keyword(&INITIALS, word, "initial value"))?;
        let trigger = control.map(|(kind, _)| keyword(&TRIGGERS, kind, "type")).transpose()?;
        let clock = control.map(|(_, clock)| clock).filter(|&clock| clock != "NIL");
        let inputs: Vec<NetId> = self.netlist.nets([next].into_iter().chain(clock))?;
        let state = self.netlist.net(state);
        self.netlist.drive(line, state, &inputs, Function::Latch(initial, trigger))
    }

    /// Makes inputs of the declared clocks that are ports, or that logic reads.
    pub fn supply_clocks(&mut self, is_top: bool) -> Result<()> {
        let nets = self.netlist.nets(self.clocks.iter().copied())?;
        let is_read = self.netlist.read_nets();
        for net in nets {
            if self.netlist.driver(net).is_none() && (!is_top || is_read[net as usize]) {
                self.netlist.drive(self.line, net, &[], Function::Input)?;
            }
        }
        Ok(())
    }

    /// Drives those of Yosys's constants that the model uses without defining them.
    pub fn supply_constants(&mut self) -> Result<()> {
        let constants = [
            ("$false", Function::Gate(|_, _| Signal::FALSE)),
            ("$true", Function::Gate(|_, _| Signal::TRUE)),
            ("$undef", Function::Undefined),
        ];
        for (name, function) in constants {
            if let Some(&net) =
                self.netlist.ids.get(name).filter(|&&net| self.netlist.driver(net).is_none())
            {
                self.netlist.drive(self.line, net, &[], function)?;
            }
        }
        Ok(())
    }
}

fn keyword<T: Copy>(table: &[(&str, T)], word: &str, what: &str) -> Result<T> {
    let found = table.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
    found.map(|entry| entry.1).ok_or_else(|| {
        let names: Vec<_> = table.iter().map(|entry| entry.0).collect();
        Error::input(format!(
            "a latch's {what} is one of {}, not {}",
            names.join(", "),
            quoted(word)
        ))
    })
}

fn unsupported(word: &str) -> Error {
    Error::input(match word {
        ".search" => "`.search` is not followed; join the files into one".into(),
        ".start_kiss" => {
            "state tables (`.start_kiss`) are not read; encode the states first".into()
        }
        ".mlatch" => "library latches (`.mlatch`) are not read; write the circuit unmapped".into(),
        _ if word.starts_with('.') => format!("unknown directive {}", quoted(word)),
        _ => {
            format!("expected a BLIF directive, found {}; rows belong under `.names`", quoted(word))
        }
    })
}
