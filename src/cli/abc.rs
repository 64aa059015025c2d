//! The other end of ABC's `load_plugin`: ABC runs this binary, and networks travel as AIGER files.

use std::ffi::{CStr, OsString};
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::format::{self, OutputFile, ReadOptions};
use crate::reorder::reorder;
use crate::synth::Optimized;
use crate::{Bdds, Circuit, Error, ErrorKind, Result, synth};
use clap::Parser;

use crate::cli::args::{MethodArgs, OrderingArgs, usage};
use crate::cli::optimize::OptimizingArgs;
use crate::cli::{Common, console};

/// Replace the current & network with the multiplexer circuit of its BDD
#[derive(Parser)]
#[command(name = "infobdd", after_help = "Example:\n  &get -n; infobdd -objective power; &put")]
struct Arguments {
    #[command(flatten)]
    method: MethodArgs,
    #[command(flatten)]
    ordering: OrderingArgs,
    #[command(flatten)]
    common: Common,
}

/// Make the current & network smaller or lower in power, and never worse
#[derive(Parser)]
#[command(
    name = "infobdd_opt",
    after_help = "Example:\n  &get -n; infobdd_opt -max-depth none; &put"
)]
struct OptArguments {
    #[command(flatten)]
    optimizing: OptimizingArgs,
    #[command(flatten)]
    common: Common,
}

const COMMANDS: [&str; 2] = ["infobdd", "infobdd_opt"];

/// Answers `-abc -list-commands`, and `-abc -input=IN -output=OUT COMMAND ARGS…`.
pub fn serve(words: &[OsString]) -> Result<()> {
    if words == ["-list-commands"] {
        return console::print(|out| writeln!(out, "{}", COMMANDS.join("\n")));
    }
    if let [command, help] = words
        && help == "-h"
    {
        let call = [command.clone(), help.clone()];
        return if command == COMMANDS[1] {
            parsed::<OptArguments>(&call).map(drop)
        } else {
            parsed::<Arguments>(&call).map(drop)
        };
    }
    let command = words.iter().position(|word| COMMANDS.iter().any(|name| word == name));
    let (files, call) = words.split_at(command.unwrap_or(words.len()));

    let path = |key: &str| {
        let value = files.iter().find_map(|word| word.to_str()?.strip_prefix(key));
        value.map(PathBuf::from).ok_or_else(|| {
            usage(format!("`{key}` is missing; `-abc` is for ABC's `load_plugin` to use"))
        })
    };
    let (input, output) = (path("-input=")?, path("-output=")?);
    // After a failed command, ABC gives up the rest of its script and leaves its files behind. With no
    // output from one that succeeded, it keeps its network.
    crate::cli::system::succeed_without_memory();
    match exchange(call, &input, &output) {
        Err(error) if error.kind().is_limit() => {
            log::warn!("{error}; the network stays as it was");
            Ok(())
        }
        Err(error) => {
            let is_temporary = |path: &&PathBuf| {
                path.file_name()
                    .is_some_and(|name| name.as_encoded_bytes().starts_with(b"__abctmp_"))
            };
            for path in [&input, &output].into_iter().filter(is_temporary) {
                std::fs::remove_file(path).unwrap_or_default();
            }
            Err(error)
        }
        done => done,
    }
}

fn exchange(call: &[OsString], input: &Path, output: &Path) -> Result<()> {
    let mut network = Vec::new();
    format::open(input)?.read_to_end(&mut network).map_err(|cause| {
        Error::new(ErrorKind::Io, format!("cannot read: {cause}")).in_file(input.display())
    })?;
    let read = || format::read(&network[..], "the network", &ReadOptions::default());
    let changed = if call.first().is_some_and(|name| name == COMMANDS[1]) {
        parsed(call)?.map(|arguments| improve(arguments, &read()?))
    } else {
        parsed(call)?.map(|arguments| replace(arguments, &read()?))
    };
    let Some((circuit, summary)) = changed.transpose()? else { return Ok(()) };
    let name = name_record(&network).map(|record| [b"c", record, b"\n"].concat());
    let aiger = [format::write_aiger(&circuit), name.unwrap_or_default()].concat();
    OutputFile::new(output)?
        .write(format!("aig: {} {}\n", aiger.len(), encoded(&aiger)).as_bytes())?;
    if !log::log_enabled!(log::Level::Warn) {
        return Ok(());
    }
    console::print(|out| writeln!(out, "{summary}"))
}

/// `infobdd`: the new network, and a line about it.
fn replace(arguments: Arguments, circuit: &Circuit) -> Result<(Circuit, String)> {
    let Arguments { method, ordering, common } = arguments;
    console::set_verbosity(&common);
    let limits = ordering.search.within(&common.limits());
    let mut options = ordering.search.options(method.method)?;
    options.probabilities = ordering.probabilities(circuit, &limits)?;
    options.check_for(circuit)?;
    let mut bdds = Bdds::build(circuit, &ordering.start.start(circuit)?, &limits)?;
    let outcome = reorder(&mut bdds, &options, &limits)?;
    crate::cli::reorder::comment_on(&outcome, &options);
    let summary = format!("infobdd: {} nodes, from {}", outcome.size, outcome.initial_size);
    Ok((synth::multiplexers(circuit, &bdds.snapshot())?, summary))
}

/// The same for `infobdd_opt`.
fn improve(arguments: OptArguments, circuit: &Circuit) -> Result<(Circuit, String)> {
    let OptArguments { optimizing, common } = arguments;
    console::set_verbosity(&common);
    let limits = common.limits();
    let options = optimizing.options(circuit, &limits)?;
    let Optimized { circuit, before, after, stopped, x_check, .. } =
        synth::optimize(circuit, &options, &common.interruptible(&limits))?;
    crate::cli::optimize::comment_on(stopped, &options);
    let summary = format!(
        "infobdd_opt: {} AND gates, from {}; depth {}, from {}; proved equivalent{}",
        after.ands,
        before.ands,
        after.depth,
        before.depth,
        x_check.map(|check| format!("\n{check}")).unwrap_or_default()
    );
    Ok((circuit, summary))
}

/// Long options may have one dash, as in ABC's own commands and in the Yosys pass. `None` once
/// help has been printed.
fn parsed<T: Parser>(call: &[OsString]) -> Result<Option<T>> {
    let command = T::command();
    let is_long =
        |name: &&str| command.get_arguments().any(|argument| argument.get_long() == Some(name));
    let parsed = T::try_parse_from(call.iter().map(|word| {
        let name = word.to_str().and_then(|word| word.strip_prefix('-')).filter(is_long);
        name.map_or(word.clone(), |name| format!("--{name}").into())
    }));
    match parsed {
        Ok(arguments) => Ok(Some(arguments)),
        Err(error) if error.use_stderr() => {
            Err(usage(error.to_string().trim_start_matches("error: ").trim_end()))
        }
        Err(help) => console::print(|out| write!(out, "{help}")).map(|()| None),
    }
}

/// The network's name as ABC keeps it among AIGER's comments: `n`, a big-endian length, and a C
/// string. Without it, ABC calls the result `(null)`.
fn name_record(aiger: &[u8]) -> Option<&[u8]> {
    (0..aiger.len()).rev().find_map(|start| {
        let (length, rest) = aiger[start..].strip_prefix(b"n")?.split_first_chunk()?;
        let name = rest.get(..u32::from_be_bytes(*length) as usize)?;
        CStr::from_bytes_with_nul(name).ok()?;
        Some(&aiger[start..start + 5 + name.len()])
    })
}

/// Each 3 bytes, little-endian, as 4 characters of 6 bits, the lowest first.
fn encoded(bytes: &[u8]) -> String {
    let groups = bytes
        .chunks(3)
        .map(|group| group.iter().rev().fold(0_u32, |value, &byte| value << 8 | u32::from(byte)));
    groups
        .flat_map(|value| {
            [0, 6, 12, 18].map(|shift| char::from(b'0' + (value >> shift & 63) as u8))
        })
        .collect()
}
