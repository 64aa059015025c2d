//! Turning messages about Yosys's work into messages about the user's file.

use super::outline::Outline;
use crate::Error;
use crate::error::{NetFault, quoted};

/// What Yosys calls the text that it is given.
const DESIGN: &str = "<stdin>";

/// A line that Yosys logged, if it is a warning or an error as `kind` says, with the user's line.
pub(super) fn logged(line: &str, kind: &str, outline: &Outline) -> Option<Error> {
    let (place, cause) = line.split_once(kind)?;
    let text = format!("{place}{cause}");
    let (own, number) = match text.split_once(&format!("{DESIGN}:")) {
        Some((_, rest)) => (true, rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()),
        None => (false, None),
    };
    let text = if own && place.starts_with(DESIGN) { cause } else { &text };
    let text = text
        .replace(&format!("{DESIGN}:"), "line ")
        .replace(DESIGN, "the file")
        .replace("`\\", "`");
    // Failing a line, the first name that Yosys quotes is looked up.
    let named = || {
        cause
            .split_once("`\\")?
            .1
            .split('\'')
            .next()
            .and_then(|name| mentions(outline, name).next())
    };
    let line = number
        .filter(|&line| line > 0)
        .or_else(|| named().filter(|_| place.is_empty() || own).map(|at| outline.tokens[at].line));
    let advice = if text.contains("is not part of the design") {
        " If it is a standard cell, give its library with --liberty."
    } else {
        ""
    };
    Some(Error::input(format!("Yosys: {text}{advice}")).with_line(line))
}

/// An error or a warning about `blif`, which Yosys made of the outlined text.
pub(super) fn translated(error: Error, blif: &str, outline: &Outline) -> Error {
    let Some((fault, net)) = error.net() else {
        let line = error.line().and_then(|line| source_line(blif, line));
        return error.with_line(line);
    };
    // A net in an instance is `instance.net[bit]`.
    let bare = net.rsplit('.').next().and_then(|name| name.split('[').next()).unwrap_or(net);
    let places: Vec<_> =
        mentions(outline, net).chain(mentions(outline, bare).filter(|_| bare != net)).collect();
    let is_assigned = |&&at: &&usize| {
        let next = outline.past_brackets(at + 1);
        let next = next + usize::from(outline.word(next) == "<");
        outline.word(next) == "=" && outline.word(next + 1) != "="
    };
    let assigned: Vec<_> =
        places.iter().filter(is_assigned).map(|&at| outline.tokens[at].line).collect();
    let last = places.last().map(|&at| outline.tokens[at].line);
    let line = assigned.last().copied().or(last);
    let name = quoted(net);
    match (fault, &assigned[..]) {
        (NetFault::DrivenTwice, [first, _, ..]) => Error::input(format!(
            "net {name} is driven twice; it is already driven on line {first}"
        ))
        .with_line(line),
        (NetFault::DrivenTwice, _) => Error::input(format!(
            "net {name} is driven twice, or is an input or `inout` that is driven"
        ))
        .with_line(line),
        (NetFault::Undriven, _) => error.with_line(last),
        (NetFault::OnLoop, _) => {
            let line = line.or(error.line().and_then(|line| source_line(blif, line)));
            error.with_line(line)
        }
    }
}

fn mentions(outline: &Outline, name: &str) -> impl Iterator<Item = usize> {
    (0..outline.tokens.len()).filter(move |&at| outline.tokens[at].text == name)
}

/// The user's line behind the cell on a line of `blif`, from the `src` attribute that follows it.
fn source_line(blif: &str, line: usize) -> Option<usize> {
    let is_own = |line: &&str| {
        !line.starts_with('.') || line.starts_with(".attr") || line.starts_with(".param")
    };
    let source =
        blif.lines().skip(line).take_while(is_own).find(|line| line.starts_with(".attr src"))?;
    let lines = source
        .split(&format!("{DESIGN}:"))
        .skip(1)
        .filter_map(|rest| rest.split('.').next()?.parse().ok())
        .collect::<Vec<_>>();
    lines.into_iter().rfind(|&line| line > 0)
}
