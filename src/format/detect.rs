//! Finding a format from the content, since extensions are often missing or wrong.

use super::source::Source;
use super::{Format, text};
use crate::{Error, Result};

pub(super) fn format_of(source: &Source) -> Result<Format> {
    if source.bytes.starts_with(b"aig ") || source.bytes.starts_with(b"aig2 ") {
        return Ok(Format::Aiger);
    }
    let text = text::decode(&source.bytes);
    let mut lines = meaningful_lines(&text).peekable();
    let Some(&(number, first)) = lines.peek() else {
        return Err(Error::input("the file holds nothing but blank lines and comments"));
    };
    if first.starts_with('{') {
        return Ok(Format::YosysJson);
    } else if first.starts_with('<') && text.contains("opsa-mef") {
        return Ok(Format::OpenPsa);
    } else if first.starts_with('<') {
        let cause = "this is an HTML or XML page, not a circuit or an Open-PSA fault tree; a failed download leaves such a file";
        return Err(Error::at(number, cause));
    }
    // DIMACS names each variable in a comment, ahead of its header.
    let is_dimacs_comment = |(_, line): &(usize, &str)| line.split_whitespace().next() == Some("c");
    let by_content = lines
        .filter(|line| !is_dimacs_comment(line))
        .take(200)
        .find_map(|(_, line)| format_of_line(line));
    by_content.or_else(|| Format::of_path(source.path)).ok_or_else(|| {
        let cause = "cannot tell the format; expected BLIF, bench, PLA, AIGER, Verilog, Yosys JSON, DDDMP, DIMACS or Open-PSA (--format names one)";
        Error::at(number, cause)
    })
}

/// The lines that are no comment in any of the formats.
fn meaningful_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut in_comment = false;
    text::numbered_lines(text).filter_map(move |(number, line)| {
        let mut line = line.trim();
        while in_comment || line.starts_with("/*") {
            let rest = line.split_once("*/");
            in_comment = rest.is_none();
            line = rest?.1.trim();
        }
        (!line.is_empty() && !line.starts_with('#') && !line.starts_with("//"))
            .then_some((number, line))
    })
}

fn format_of_line(line: &str) -> Option<Format> {
    let end = line.find(|c: char| c.is_whitespace() || c == '(').unwrap_or(line.len());
    let word = line[..end].to_ascii_lowercase();
    let rest = line[end..].trim_start();
    Some(match word.as_str() {
        "aag" | "aig" if rest.starts_with(|c: char| c.is_ascii_digit()) => Format::Aiger,
        ".inputs" | ".outputs" | ".names" | ".latch" | ".subckt" | ".gate" => Format::Blif,
        ".i" | ".o" | ".ilb" | ".ob" | ".type" | ".mv" => Format::Pla,
        ".ver" | ".nnodes" => Format::Dddmp,
        "p" if rest.split_whitespace().next().is_some_and(|kind| kind.ends_with("cnf")) => {
            Format::Cnf
        }
        "input" | "output" if rest.starts_with('(') => Format::Bench,
        "module" | "`timescale" | "`include" | "`define" | "`default_nettype" => Format::Verilog,
        "" if rest.starts_with("(*") => Format::Verilog,
        _ => return None,
    })
}
