//! Has Yosys turn Verilog into gates. None of the user's text reaches its command language unchecked.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::circuit::{Circuit, Net};
use crate::error::quoted;
use crate::format::naming::Names;
use crate::format::source::Source;
use crate::format::{ReadOptions, blif, open, text};
use crate::{Error, ErrorKind, Limits, Result};

/// Keeps every register and named net: no optimisation beyond what reaching gates needs.
const TO_GATES: &str = "proc; flatten; memory_collect; memory_map; tribuf -logic; chformal -remove; \
    techmap; opt_clean; splitnets -ports; attrmvcp -copy -driven -attr init";

pub(crate) fn read(source: &Source, options: &ReadOptions) -> Result<Circuit> {
    let gates = run_yosys(source, options)?;
    let gates = Source::read(open(&gates.path().join("gates.blif"))?, source.path)?.without_lines();
    let text = gates.text()?;
    let mut circuit = blif::read(&text, &gates, None).map_err(Error::without_line)?;
    name_latches(&mut circuit, &text);
    circuit.nets.retain(|net| !net.name.contains('$'));
    restore_escaped_names(&mut circuit, &source.text()?);
    Ok(circuit)
}

/// Returns the folder that holds `gates.blif`.
fn run_yosys(source: &Source, options: &ReadOptions) -> Result<tempfile::TempDir> {
    let top = match options.top.as_deref() {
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
    let failed = |cause: io::Error| Error::io(source.path, "prepare a run of Yosys", &cause);
    let folder = tempfile::tempdir().map_err(failed)?;
    let [copy, gates, log] = ["design.v", "gates.blif", "log"].map(|name| folder.path().join(name));
    let design = source.text()?;
    let completed = super::iscas::with_flip_flop(&design).inspect(|_| {
        source.warn(Error::input(
            "`dff` is taken as the flip-flop of ISCAS'89, with ports ([CK,] Q, D)",
        ));
    });
    fs::write(&copy, completed.as_deref().unwrap_or(&design)).map_err(failed)?;
    let program = std::env::var_os("INFOBDD_YOSYS").unwrap_or_else(|| OsString::from("yosys"));
    let run = |frontend: &str| {
        let mut command = Command::new(&program);
        command
            .args([
                "-q",
                "-f",
                frontend,
                "-p",
                &format!("hierarchy -check {top}; {TO_GATES}"),
                "-b",
                "blif -attr -conn",
                "-o",
            ])
            .args([&gates, &copy]);
        // `include` looks in the working folder.
        if let Some(home) = source.path.parent().filter(|home| home.is_dir()) {
            command.current_dir(home);
        }
        command
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(File::create(&log).map_err(failed)?);
        let status = wait(&mut command, &options.limits)?;
        Ok::<_, Error>((status, text::decode(&fs::read(&log).map_err(failed)?).into_owned()))
    };
    // SystemVerilog reserves words, such as `bit`, that older designs use as names.
    let (status, messages) = run("verilog -sv")?;
    if status.success() {
        messages
            .lines()
            .filter_map(|line| line.strip_prefix("Warning: "))
            .for_each(|warning| source.warn(Error::input(format!("Yosys: {warning}"))));
    } else if !run("verilog")?.0.success() {
        return Err(yosys_error(&messages, &copy, status));
    }
    Ok(folder)
}

fn wait(command: &mut Command, limits: &Limits) -> Result<ExitStatus> {
    let failed = |cause: io::Error| {
        let advice =
            "install it (on Debian, the package `yosys`), or convert the design to BLIF or AIGER";
        Error::new(
            ErrorKind::Io,
            format!("Verilog is read through Yosys, which could not be run ({cause}); {advice}"),
        )
    };
    limits.check()?;
    let mut child = command.spawn().map_err(failed)?;
    loop {
        if let Some(status) = child.try_wait().map_err(failed)? {
            return limits.check().map(|()| status);
        } else if let Err(error) = limits.check() {
            child.kill().and_then(|()| child.wait()).map_err(failed)?;
            return Err(error);
        }
        std::thread::sleep(Duration::from_millis(2));
    }
}

fn yosys_error(messages: &str, copy: &Path, status: ExitStatus) -> Error {
    let Some((place, cause)) = messages.lines().find_map(|line| line.split_once("ERROR: ")) else {
        return Error::input(format!("Yosys failed ({status})"));
    };
    let copy = format!("{}:", copy.display());
    let cause = cause.replace(&copy, "line ");
    match place.strip_prefix(&copy).and_then(|rest| rest.split([':', '.']).next()?.parse().ok()) {
        Some(line @ 1..) => Error::at(line, format!("Yosys: {cause}")),
        _ => Error::input(format!("Yosys: {}{cause}", place.replace(&copy, "line "))),
    }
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

/// Yosys's BLIF has `?` for four characters that an escaped identifier may hold.
fn restore_escaped_names(circuit: &mut Circuit, design: &str) {
    const LOST: [char; 4] = ['#', '=', '<', '>'];
    let escaped = design.split_whitespace().filter_map(|word| Some(word.split_once('\\')?.1));
    let originals: FxHashMap<_, _> = escaped
        .filter(|name| name.contains(LOST))
        .map(|name| (name.replace(LOST, "?"), name))
        .collect();
    let latches = circuit.latches.iter_mut().flat_map(|latch| [&mut latch.state, &mut latch.next]);
    for net in circuit
        .inputs
        .iter_mut()
        .chain(&mut circuit.outputs)
        .chain(&mut circuit.nets)
        .chain(latches)
    {
        if let Some(&original) = originals.get(&net.name) {
            original.clone_into(&mut net.name);
        }
    }
}
