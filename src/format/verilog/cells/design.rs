//! The modules of a file, once each has been read in the light of the others.

use rustc_hash::FxHashSet;

use super::cursor::Cursor;
use super::parse::{Content, DECLARING, Parsed, parse};
use super::tokens::Kind;
use super::{conditionals, connections, marks, parameters, supplies};
use crate::error::quoted;
use crate::library::Library;
use crate::netlist::Module;
use crate::{Error, Result};

/// The modules in the file's order, and the warnings.
pub(super) fn read<'a>(text: &'a str, library: &Library) -> Result<(Vec<Parsed<'a>>, Vec<Error>)> {
    let (mut modules, mut warnings) = parse_all(text, library)?;
    let own: FxHashSet<_> = modules.iter().map(|parsed| parsed.module.name.clone()).collect();
    let cell = |kind: &str| library.cell(kind).filter(|_| !own.contains(kind));
    let has_directives = text.contains('`');
    parameters::resolve(&mut modules)?;
    connections::resolve(&mut modules, &cell, has_directives && text.contains("`if"))?;
    let is_skipping =
        |parsed: &Parsed| parsed.statements.iter().any(|own| own.0 == Content::Skipped);
    let members = (has_directives || modules.iter().any(is_skipping)).then(|| marks::members(text));
    let members = members.unwrap_or_default();
    for parsed in &mut modules {
        marks::note_skipped(text, parsed);
        warnings.extend(conditionals::note(text, parsed, &cell));
        supplies::note(parsed, &cell);
        marks::apply(parsed, &members, &cell);
    }
    Ok((modules, warnings))
}

fn parse_all<'a>(text: &'a str, library: &Library) -> Result<(Vec<Parsed<'a>>, Vec<Error>)> {
    let mut cursor = Cursor::new(text)?;
    let (mut modules, mut models) = (Vec::new(), Vec::new());
    let mut names = FxHashSet::default();
    loop {
        let attributes = cursor.attributes()?;
        if cursor.next.kind == Kind::End {
            break;
        } else if cursor.accept("primitive")? {
            cursor.skip_past("endprimitive")?;
            continue;
        }
        let (start, line) = (cursor.next.start, cursor.next.line);
        cursor.expect("module")?;
        let name = cursor.name()?;
        let module = Module { attributes, span: start..start, ..Module::new(name) };
        let parsed = if library.cell(name).is_none() {
            parse(&mut cursor, module, line)?
        } else {
            let is_cell = |kind: &str| kind != name && library.cell(kind).is_some();
            let is_netlist = |Parsed { module, .. }: &Parsed| {
                !module.is_black_box && module.instances.iter().any(|cell| is_cell(&cell.kind))
            };
            let mut ahead = cursor.clone();
            let Some(parsed) = parse(&mut ahead, module, line).ok().filter(is_netlist) else {
                models.extend(skip_model(&mut cursor)?.then_some((name, line)));
                continue;
            };
            cursor = ahead;
            parsed
        };
        if !names.insert(name) {
            return Err(Error::at(line, format!("module {} is defined twice", quoted(name))));
        }
        modules.push(parsed);
    }
    let warning = models.first().map(|&(name, line)| {
        let others = match models.len() - 1 {
            0 => String::new(),
            count => format!(", as for {count} more module(s)"),
        };
        let cause = format!(
            "module {} has the name of a library's cell, and is taken as a model for simulation; the library's cell holds{others}",
            quoted(name)
        );
        Error::at(line, cause)
    });
    Ok((modules, Vec::from_iter(warning)))
}

/// Passes the rest of a module. Returns whether it has more than declarations.
fn skip_model(cursor: &mut Cursor) -> Result<bool> {
    let (mut has_body, mut is_start, mut is_wire) = (false, false, false);
    while !cursor.accept("endmodule")? {
        if cursor.next.kind == Kind::End {
            return Err(cursor.unexpected("`endmodule`"));
        } else if cursor.accept("specify")? {
            cursor.skip_past("endspecify")?;
            continue;
        }
        let token = cursor.take()?;
        if is_start && token.kind != Kind::Attributes {
            is_wire = DECLARING.iter().any(|word| token.is(word));
            has_body |=
                !is_wire && !["parameter", "localparam", ";"].iter().any(|word| token.is(word));
        }
        has_body |= is_wire && token.is("=");
        is_start = token.is(";") || (is_start && token.kind == Kind::Attributes);
    }
    Ok(has_body)
}
