//! Has Yosys turn Verilog into gates. None of the user's text reaches its command language unchecked.

use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Module, Outline};
use super::{escapes, locate, yosys};
use crate::circuit::{Circuit, Net, Port};
use crate::error::{NetFault, quoted};
use crate::format::naming::Names;
use crate::format::source::Source;
use crate::format::{ReadOptions, blif};
use crate::netlist::Properties;
use crate::{Error, Result};

/// Keeps every register and named net: no optimisation beyond what reaching gates needs. It prints
/// the ports, then the gates while each net is still apart as the user wrote it, then the result.
const TO_GATES: &str = "proc -noopt; flatten; delete t:$print t:$check t:$scopeinfo; chformal -remove; \
    memory_collect; memory_map; tribuf -logic; techmap; select x:*; write_rtlil -selected; select -clear; \
    write_blif -blackbox -attr -iattr -param -conn; opt_expr -keepdc; opt_clean; splitnets -ports; attrmvcp -copy -driven -attr init; \
    write_blif -blackbox -attr -iattr -param -conn";

pub(crate) fn read(source: &Source, options: &ReadOptions) -> Result<Circuit> {
    let text = source.text()?;
    let completed = super::iscas::with_flip_flop(&text).inspect(|_| {
        source.warn(Error::input(
            "`dff` is taken as the flip-flop of ISCAS'89, with ports ([CK,] Q, D)",
        ));
    });
    let outline = Outline::of(completed.as_deref().unwrap_or(&text));
    let has_design = outline.modules.iter().any(|module| module.has_ports);
    let is_bench = |module: &Module| {
        has_design
            && !module.has_ports
            && !is_used(&outline, module.name, true)
            && options.top.as_deref() != Some(module.name)
    };
    let (design, first_dropped) = outline.for_synthesis(is_bench);
    if let Some(line) = first_dropped {
        source.warn(Error::at(
            line,
            "assertions and printing have no effect on the logic, and are left out",
        ));
    }
    let mut tops: Vec<_> = outline
        .modules
        .iter()
        .filter(|module| module.has_ports && !is_used(&outline, module.name, true))
        .map(|module| module.name)
        .collect();
    tops.dedup();
    let tested: Vec<_> = tops.iter().copied().filter(|top| is_used(&outline, top, false)).collect();
    let top = options.top.as_deref().or(tested.first().copied().filter(|_| tops.len() > 1));
    let design = escapes::hidden(&design);
    let printed =
        run_yosys(&design, &outline, top.map(escapes::hidden_name).as_deref(), source, options)?;

    let [ports, unmerged, gates] =
        sections(&printed).ok_or_else(|| Error::input("Yosys found no module"))?;
    let mut circuit = read_gates(unmerged, gates, &outline, source)?;
    tops.retain(|&name| escapes::hidden_name(name) != circuit.name);
    if options.top.is_none() && !tops.is_empty() {
        let others: Vec<_> = tops.iter().take(8).map(|name| quoted(name)).collect();
        source.warn(Error::input(format!(
            "module {} is taken as the top, which could also be {}; --top chooses",
            quoted(&circuit.name),
            others.join(", ")
        )));
    }
    name_latches(&mut circuit, gates);
    circuit.nets.retain(|net| !net.name.contains('$'));
    circuit.interface.ports = read_ports(ports, &circuit.name);
    circuit.interface.has_marks = has_marks(&text);
    escapes::restore(&mut circuit);
    let buses = circuit.interface.ports.iter().filter_map(|port| {
        port.range
            .filter(|[left, right]| left != right)
            .map(|[left, right]| (port.name.clone(), left < right))
    });
    circuit.unmodelled.buses = buses.collect();
    Ok(circuit)
}

fn has_marks(text: &str) -> bool {
    let attributes = text.split("(*").skip(1).filter_map(|rest| Some(rest.split_once("*)")?.0));
    let mut words =
        attributes.flat_map(|list| list.split(|c: char| !c.is_alphanumeric() && c != '_'));
    words.any(|word| Properties(vec![(word.into(), "1".into())]).is_kept())
}

/// Whether a module with ports, or else one without, has an instance of `name`.
fn is_used(outline: &Outline, name: &str, with_ports: bool) -> bool {
    outline
        .modules
        .iter()
        .any(|module| module.has_ports == with_ports && module.uses.contains(name))
}

fn run_yosys(
    design: &str,
    outline: &Outline,
    top: Option<&str>,
    source: &Source,
    options: &ReadOptions,
) -> Result<String> {
    let top = match top {
        None => "-auto-top".into(),
        Some(name)
            if name.chars().all(|c| c.is_ascii_graphic() && !";#\"".contains(c))
                && !name.is_empty() =>
        {
            format!("-top \\{name}")
        }
        Some(name) => {
            return Err(Error::usage(format!(
                "{} cannot be the name of a top module",
                quoted(name)
            )));
        }
    };
    let script = format!("hierarchy -check {top}; {TO_GATES}");
    let run = |frontend| {
        // A design that passes a limit could take minutes and gigabytes to expand.
        let survey = format!("hierarchy -check {top}; proc -noopt; write_rtlil");
        let outline = yosys::run(design, source, frontend, &survey, &options.limits)?;
        super::extent::check(&outline.text)?;
        yosys::run(design, source, frontend, &script, &options.limits)
    };
    let first = run("verilog -sv -icells")?;
    let error = first.log.lines().find_map(|line| locate::logged(line, "ERROR: ", outline));
    // SystemVerilog reserves words, such as `bit`, that older designs use as names.
    let output = if first.has_failed { run("verilog -icells")? } else { first };
    if output.has_failed {
        let last_words = output.log.lines().last().unwrap_or("no message");
        return Err(error.unwrap_or_else(|| Error::input(format!("Yosys failed: {last_words}"))));
    }
    // These have no bearing on what we do, or get a message of our own.
    let is_news = |line: &&str| {
        !["tri-state logic", "did not match any", "Driver-driver"]
            .iter()
            .any(|part| line.contains(part))
    };
    let warnings = output
        .log
        .lines()
        .filter(is_news)
        .filter_map(|line| locate::logged(line, "Warning: ", outline));
    warnings.for_each(|warning| source.warn(warning));
    Ok(output.text)
}

/// The three parts that [`TO_GATES`] prints.
fn sections(printed: &str) -> Option<[&str; 3]> {
    let mut parts = printed.rsplitn(3, "# Generated by Yosys");
    let mut next = || parts.next().map(|part| part.split_once('\n').map_or(part, |lines| lines.1));
    let gates = next()?;
    let unmerged = next()?;
    let ports = next()?;
    Some([ports, unmerged, gates]).filter(|_| gates.contains(".model"))
}

/// Merging nets hides which of them has no driver, or two. So such faults are taken from before that.
fn read_gates(unmerged: &str, gates: &str, outline: &Outline, source: &Source) -> Result<Circuit> {
    let read = |text| {
        let derived = source.derived();
        let translated = |error| locate::translated(error, text, outline);
        let has_no_driver =
            |error: &Error| error.net().is_some_and(|net| net.0 == NetFault::Undriven);
        let fault = |error: &Error| error.net().map(|net| net.0);
        let result =
            blif::read(text, &derived, None).map_err(|error| (fault(&error), translated(error)));
        let mut seen = FxHashSet::default();
        let is_new = |warning: &Error| seen.insert(warning.clone().with_line(None).to_string());
        let warnings = derived.held_warnings().into_iter().filter(is_new).take(100);
        (
            result,
            warnings
                .map(|warning| (has_no_driver(&warning), translated(warning)))
                .collect::<Vec<_>>(),
        )
    };
    let (early, (result, warnings)) = (read(unmerged).0.err(), read(gates));
    let has_undriven = warnings.iter().any(|warning| warning.0);
    match (early, &result) {
        (Some((Some(NetFault::DrivenTwice), error)), _) | (Some((Some(_), error)), Err(_)) => {
            return Err(error);
        }
        (Some((Some(NetFault::Undriven), error)), _) if has_undriven => return Err(error),
        _ => warnings.into_iter().for_each(|warning| source.warn(warning.1)),
    }
    result.map_err(|failure| failure.1)
}

/// The ports of `module`, from lines of RTLIL such as `wire width 4 offset 1 upto input 2 \a`.
fn read_ports(rtlil: &str, module: &str) -> Vec<Port> {
    let lines = rtlil
        .lines()
        .map(str::trim)
        .skip_while(|line| line.strip_prefix("module \\") != Some(module));
    let mut is_marked_as_vector = false;
    let port = |line: &str| {
        is_marked_as_vector |= line.starts_with("attribute \\single_bit_vector ");
        let words: Vec<_> = line.strip_prefix("wire ")?.split(' ').collect();
        let number =
            |key: &str| words.windows(2).find(|pair| pair[0] == key)?[1].parse::<i64>().ok();
        let (low, width) = (number("offset").unwrap_or(0), number("width").unwrap_or(1));
        let range =
            if words.contains(&"upto") { [low, low + width - 1] } else { [low + width - 1, low] };
        let has_indexed_nets = std::mem::take(&mut is_marked_as_vector) || width > 1;
        let port = Port {
            name: words.last()?.strip_prefix('\\')?.into(),
            is_output: words.contains(&"output"),
            is_signed: words.contains(&"signed"),
            range: (has_indexed_nets || low != 0).then_some(range),
            has_indexed_nets,
        };
        Some((number("input").or(number("output")).or(number("inout"))?, port))
    };
    let mut ports: Vec<_> = lines.take_while(|&line| line != "end").filter_map(port).collect();
    ports.sort_by_key(|port| port.0);
    ports.into_iter().map(|port| port.1).collect()
}

/// Yosys names a register after its innermost net. Users know it by the outermost.
fn name_latches(circuit: &mut Circuit, blif: &str) {
    let rank = |name: &str| (name.contains('$'), name.matches('.').count());
    let mut outermost = FxHashMap::default();
    for (net, alias) in blif.lines().filter_map(|line| line.strip_prefix(".conn ")?.split_once(' '))
    {
        let best = outermost.entry(net).or_insert(net);
        if rank(alias) < rank(best) {
            *best = alias;
        }
    }
    let mut names = Names::avoiding(
        circuit.variables().chain(circuit.roots()).chain(&circuit.nets).map(|net| &*net.name),
    );
    let improve = |net: &mut Net| {
        if let Some(&name) = outermost.get(&*net.name) {
            name.clone_into(&mut net.name);
        }
    };
    for latch in &mut circuit.latches {
        improve(&mut latch.state);
        improve(&mut latch.next);
        if latch.next.name.contains('$') {
            latch.next.name = names.next_state(&latch.state.name);
        }
    }
}
