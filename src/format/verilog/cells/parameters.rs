//! The parameters of instances, spelled so that two netlists can be compared. None is evaluated.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cursor::{self, Cursor};
use super::parse::Parsed;
use super::tokens::{Kind, Token};
use crate::error::quoted;
use crate::netlist::{ONE, Properties};
use crate::{Error, Result};

/// A name, unless it goes by position, and a value.
type Override<'a> = (Option<&'a str>, Vec<Token<'a>>);

/// What one module says of parameters.
#[derive(Default)]
pub(super) struct Parameters<'a> {
    /// By name, the line of each of the module's own.
    lines: FxHashMap<&'a str, usize>,
    /// The module's own that an instance can set, in their order.
    order: Vec<&'a str>,
    declarations: Vec<String>,
    /// For each statement with a `#`, the places of its instances.
    overrides: Vec<(Range<usize>, Vec<Override<'a>>)>,
    /// The path, value and line of each `defparam`.
    defparams: Vec<(Vec<&'a str>, Vec<Token<'a>>, usize)>,
}

/// What follows a `#`, if one comes.
pub(super) fn overrides<'a>(cursor: &mut Cursor<'a>) -> Result<Vec<Override<'a>>> {
    if !cursor.accept("#")? {
        return Ok(Vec::new());
    } else if !cursor.accept("(")? {
        let mut delay = vec![cursor.take()?];
        if cursor.is(".") {
            delay.extend([cursor.take()?, cursor.take()?]);
        }
        return Ok(vec![(None, delay)]);
    }
    let mut all = Vec::new();
    while all.is_empty() || cursor.accept(",")? {
        all.push(if cursor.accept(".")? {
            let name = cursor.name()?;
            cursor.expect("(")?;
            let value = cursor.phrase()?;
            cursor.expect(")")?;
            (Some(name), value)
        } else {
            (None, cursor.phrase()?)
        });
    }
    cursor.expect(")").map(|()| all)
}

impl<'a> Parameters<'a> {
    /// Reads a list of declarations.
    pub fn declare(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        let mut is_local = false;
        loop {
            let tokens = cursor.phrase()?;
            if let Some(first) = tokens.first() {
                is_local = first.is("localparam")
                    || first.is("specparam")
                    || (is_local && !first.is("parameter"));
                let end = tokens.iter().position(|token| token.is("=")).unwrap_or(tokens.len());
                let name = tokens[..end].last().filter(|token| token.is_name());
                let name = name.ok_or_else(|| {
                    Error::at(first.line, "a parameter needs a name just before its `=`")
                })?;
                self.lines.insert(name.text, name.line);
                self.order.extend((!is_local).then_some(name.text));
                self.declarations.push(joined(&tokens));
            }
            if !cursor.accept(",")? {
                return Ok(());
            }
        }
    }

    /// Reads one `path = value`.
    pub fn defparam(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        let line = cursor.next.line;
        let mut path = vec![cursor.name()?];
        while cursor.accept(".")? {
            path.push(cursor.name()?);
        }
        cursor.expect("=")?;
        self.defparams.push((path, cursor.phrase()?, line));
        Ok(())
    }

    pub fn set(&mut self, instances: Range<usize>, overrides: Vec<Override<'a>>) {
        self.overrides.extend((!overrides.is_empty()).then_some((instances, overrides)));
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.lines.keys().copied()
    }

    /// Fails if `name`, which is used as a wire, is a parameter.
    pub fn refuse(&self, name: &str, line: Option<usize>) -> Result<()> {
        let Some(&declared) = self.lines.get(name) else { return Ok(()) };
        let cause = format!(
            "a connection depends on parameter {}; a netlist of cells must have its value there",
            quoted(name)
        );
        Err(Error::at(line.unwrap_or(declared), cause))
    }

    fn is_used_in(&self, value: &[Token]) -> bool {
        value.iter().any(|token| token.is_name() && self.lines.contains_key(token.text))
    }
}

fn joined(tokens: &[Token]) -> String {
    Vec::from_iter(tokens.iter().map(|token| token.text)).join(" ")
}

/// As Yosys's JSON has it, where that can be told without evaluating.
fn spelled(value: &[Token]) -> String {
    match value {
        [only] if only.kind == Kind::String => {
            let text = &only.text[1..only.text.len() - 1];
            // A trailing space tells a string from the bits that it looks like.
            let is_like_bits = text.trim_end_matches(' ').bytes().all(|c| b"01xz".contains(&c));
            format!("{text}{}", if is_like_bits { " " } else { "" })
        }
        _ => digits(value).unwrap_or_else(|| joined(value)),
    }
}

fn digits(value: &[Token]) -> Option<String> {
    let is_negative = value.first()?.is("-");
    let parts = &value[usize::from(is_negative)..];
    let is_number = parts.first()?.kind == Kind::Number
        && parts.iter().all(|part| matches!(part.kind, Kind::Number | Kind::Word));
    is_number.then_some(())?;
    let mut bits = cursor::value(&String::from_iter(parts.iter().map(|part| part.text)))?.nets;
    if is_negative {
        bits.iter().all(|&bit| bit <= ONE).then_some(())?;
        bits.iter_mut().skip_while(|bit| **bit != ONE).skip(1).for_each(|bit| *bit ^= 1);
    }
    crate::memory::ensure(bits.len(), 1);
    Some(bits.iter().rev().map(|&bit| ['0', '1', 'x', 'z'][bit as usize]).collect())
}

/// By module, instance and name: the value, and the module whose parameters it names, if any.
type Settings = BTreeMap<(usize, usize, String), (String, Option<usize>)>;

fn settings(modules: &[Parsed], places: &FxHashMap<&str, usize>) -> Result<Settings> {
    let mut settings = Settings::new();
    let setting = |at: usize, value: &[Token]| {
        (spelled(value), modules[at].parameters.is_used_in(value).then_some(at))
    };
    for (at, Parsed { module, parameters, .. }) in modules.iter().enumerate() {
        for (instances, overrides) in &parameters.overrides {
            let kind = places.get(&*module.instances[instances.start].kind);
            let order = kind.map_or(&[][..], |&kind| &modules[kind].parameters.order);
            for (position, (name, value)) in
                overrides.iter().enumerate().filter(|own| !own.1.1.is_empty())
            {
                let name = name.or(order.get(position).copied());
                let name = name.map_or_else(|| format!("${}", position + 1), String::from);
                let setting = setting(at, value);
                crate::memory::ensure(instances.len(), 100 + setting.0.len());
                settings.extend(
                    instances.clone().map(|place| ((at, place, name.clone()), setting.clone())),
                );
            }
        }
    }
    let mut instances: FxHashMap<usize, FxHashMap<&str, usize>> = FxHashMap::default();
    for (at, Parsed { module, parameters, .. }) in modules.iter().enumerate() {
        for (path, value, line) in &parameters.defparams {
            let (mut scope, mut target) = (Some(at), None);
            for part in &path[..path.len() - 1] {
                target = scope.and_then(|scope| {
                    let names = modules[scope].module.instances.iter().map(|own| &*own.name);
                    let known = instances.entry(scope).or_insert_with(|| names.zip(0..).collect());
                    Some((scope, *known.get(part)?))
                });
                scope = target.and_then(|(scope, place)| {
                    places.get(&*modules[scope].module.instances[place].kind).copied()
                });
            }
            let (scope, place) = target.ok_or_else(|| {
                let path = quoted(&path.join("."));
                Error::at(
                    *line,
                    format!("the `defparam` of {path} names no instance in or below its module"),
                )
            })?;
            // A longer path sets the parameter in only some instances of the module in between.
            let name = match path[..] {
                [_, name] => name.into(),
                _ => format!("{}.{}", module.name, path.join(".")),
            };
            settings.insert((scope, place, name), setting(at, value));
        }
    }
    Ok(settings)
}

/// Gives each instance its parameters.
pub(super) fn resolve(modules: &mut [Parsed]) -> Result<()> {
    let places: FxHashMap<_, _> = modules.iter().map(|own| &*own.module.name).zip(0..).collect();
    let settings = settings(modules, &places)?;
    let mut by_kind = vec![Vec::new(); modules.len()];
    for ((at, place, name), (value, source)) in &settings {
        let instance = &modules[*at].module.instances[*place];
        if let Some(&kind) = places.get(&*instance.kind) {
            by_kind[kind].push((format!("{} . {name} = {value}", instance.name), *source));
        }
    }
    // All that the parameters of a module can depend on: their defaults, and what sets them.
    let context = |first: usize| {
        let (mut pending, mut seen) = (vec![first], FxHashSet::from_iter([first]));
        let mut parts: Vec<&str> = Vec::new();
        while let Some(at) = pending.pop() {
            parts.extend(modules[at].parameters.declarations.iter().map(|text| &**text));
            parts.extend(by_kind[at].iter().map(|own| &*own.0));
            pending
                .extend(by_kind[at].iter().filter_map(|own| own.1).filter(|&at| seen.insert(at)));
        }
        parts.join(" ; ")
    };
    let mut contexts = FxHashMap::default();
    for source in settings.values().filter_map(|setting| setting.1) {
        contexts.entry(source).or_insert_with(|| context(source));
    }
    for ((at, place, name), (mut value, source)) in settings {
        if let Some(context) = source.map(|source| &contexts[&source]) {
            crate::memory::ensure(context.len(), 1);
            value = format!("{value} ; {context}");
        }
        let Properties(parameters) = &mut modules[at].module.instances[place].parameters;
        parameters.push((name, value));
    }
    Ok(())
}
