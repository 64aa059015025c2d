//! What a DDDMP file says ahead of its nodes.

use std::str::FromStr;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::quoted;
use crate::format::bounds::{check_gates, check_inputs, check_outputs};
use crate::format::naming::Names;
use crate::format::text::{Cursor, number};
use crate::{Error, Result};

const KEYWORDS: &str = ".ver .add .bdd .mode .varinfo .dd .nnodes .nvars .nsuppvars .varnames \
    .suppvarnames .orderedvarnames .ids .permids .auxids .nroots .rootids .rootnames";

pub(super) struct Header {
    pub name: Option<String>,
    pub is_binary: bool,
    pub node_count: usize,
    /// By CUDD's index.
    pub variable_names: Vec<String>,
    /// All variables, top first.
    pub order: Vec<usize>,
    /// The variables that have nodes, top first. Nodes refer to a position here.
    pub support: Vec<usize>,
    /// Each root's name and node, negative if complemented.
    pub roots: Vec<(String, i64)>,
    pub roots_line: usize,
}

/// The text after each keyword, and its line.
struct Fields(FxHashMap<String, (usize, String)>);

impl Fields {
    fn read(cursor: &mut Cursor) -> Result<Self> {
        let (mut fields, mut latest) =
            (FxHashMap::<String, (usize, String)>::default(), String::new());
        loop {
            let line = cursor
                .next_filled_line()
                .ok_or_else(|| Error::input("the file is truncated: `.nodes` is missing"))?;
            let (word, rest) = line.split_once([' ', '\t']).unwrap_or((&line, ""));
            match (word, fields.get_mut(&latest)) {
                (".nodes", _) => return Ok(Self(fields)),
                _ if word.starts_with('#') => {}
                _ if KEYWORDS.split(' ').any(|keyword| keyword == word) => {
                    word.clone_into(&mut latest);
                    fields.insert(latest.clone(), (cursor.line, rest.to_owned()));
                }
                (_, Some((_, text))) if !word.starts_with('.') => *text += &format!(" {line}"),
                _ => {
                    return Err(Error::input(format!(
                        "expected a DDDMP keyword, found {}",
                        quoted(word)
                    )));
                }
            }
        }
    }

    fn line(&self, keyword: &str) -> usize {
        self.0.get(keyword).map_or(1, |field| field.0)
    }

    fn optional<T: FromStr>(&self, keyword: &str, count: usize) -> Result<Option<Vec<T>>> {
        let Some((line, text)) = self.0.get(keyword) else { return Ok(None) };
        let found = text.split_whitespace().count();
        if found != count {
            return Err(Error::at(*line, format!("`{keyword}` has {found} entries, not {count}")));
        }
        let entries =
            text.split_whitespace().map(|word| number([word].into_iter(), "a whole number"));
        entries.collect::<Result<_>>().map(Some).map_err(|error| error.on_line(*line))
    }

    fn required<T: FromStr>(&self, keyword: &str, count: usize) -> Result<Vec<T>> {
        let missing = || Error::input(format!("`{keyword}` is missing"));
        self.optional(keyword, count)?.or_else(|| (count == 0).then(Vec::new)).ok_or_else(missing)
    }

    fn count(&self, keyword: &str, check: fn(usize) -> Result<()>) -> Result<usize> {
        let count = self.required(keyword, 1)?[0];
        check(count).map(|()| count).map_err(|error| error.on_line(self.line(keyword)))
    }

    /// A list of `count` different numbers below `bound`.
    fn distinct(&self, keyword: &str, count: usize, bound: usize) -> Result<Vec<usize>> {
        let list = self.required(keyword, count)?;
        let mut seen = FxHashSet::default();
        if list.iter().all(|&entry| entry < bound && seen.insert(entry)) {
            return Ok(list);
        }
        Err(Error::at(
            self.line(keyword),
            format!("`{keyword}` repeats an entry or has one past `.nvars`"),
        ))
    }
}

impl Header {
    pub fn read(cursor: &mut Cursor) -> Result<Self> {
        let fields = Fields::read(cursor)?;
        let (count, used) =
            (fields.count(".nvars", check_inputs)?, fields.count(".nsuppvars", check_inputs)?);
        let (ids, levels) =
            (fields.distinct(".ids", used, count)?, fields.distinct(".permids", used, count)?);
        let mut slots = vec![None; count];
        ids.iter().zip(&levels).for_each(|(&id, &level)| slots[level] = Some(id));
        let support: Vec<_> = slots.iter().flatten().copied().collect();
        // Unless names tell which index an unused variable has, those go in order.
        let used_ids: FxHashSet<_> = ids.iter().copied().collect();
        let mut unused = (0..count).filter(|id| !used_ids.contains(id));
        let mut order: Vec<_> =
            slots.into_iter().filter_map(|slot| slot.or_else(|| unused.next())).collect();

        let mut given = vec![None; count];
        // Version 1.0 lists the support under `.varnames`; CUDD 3 lists every variable there.
        let is_version_3 =
            fields.0.get(".ver").is_some_and(|version| version.1.contains("DDDMP-3"));
        let lists_all = is_version_3 || fields.0.contains_key(".suppvarnames");
        if lists_all
            && let Some(by_id) = fields.optional::<String>(".varnames", count)?
            && let Some(by_level) = fields.optional::<String>(".orderedvarnames", count)?
        {
            let ids: FxHashMap<_, _> = by_id.iter().zip(0..).collect();
            let named: Vec<usize> =
                by_level.iter().filter_map(|name| ids.get(name).copied()).collect();
            let agrees = levels.iter().all(|&level| named.get(level) == Some(&order[level]));
            if agrees && named.iter().collect::<FxHashSet<_>>().len() == count {
                order = named;
            }
        }
        let all: Vec<_> = (0..count).collect();
        for (keyword, owners) in [
            (".orderedvarnames", &order),
            (".varnames", if lists_all { &all } else { &ids }),
            (".suppvarnames", &ids),
        ] {
            for (name, &id) in
                fields.optional::<String>(keyword, owners.len())?.into_iter().flatten().zip(owners)
            {
                given[id] = Some(name);
            }
        }
        let root_count = fields.count(".nroots", check_outputs)?;
        let root_names = fields
            .optional(".rootnames", root_count)?
            .map_or(vec![None; root_count], |names| names.into_iter().map(Some).collect());
        let is_binary = match fields.optional::<String>(".mode", 1)?.as_ref().map(|mode| &*mode[0])
        {
            None | Some("A") => false,
            Some("B") => true,
            Some(_) => return Err(Error::at(fields.line(".mode"), "`.mode` is A or B")),
        };
        Ok(Self {
            name: fields
                .0
                .get(".dd")
                .map(|field| field.1.trim().to_owned())
                .filter(|name| !name.is_empty()),
            is_binary,
            node_count: fields.count(".nnodes", check_gates)?,
            variable_names: completed(given, "x"),
            order,
            support,
            roots: completed(root_names, "f")
                .into_iter()
                .zip(fields.required(".rootids", root_count)?)
                .collect(),
            roots_line: fields.line(".rootids"),
        })
    }
}

/// Distinct names, with `prefix` and its position for each that is missing.
fn completed(given: Vec<Option<String>>, prefix: &str) -> Vec<String> {
    let mut names = Names::avoiding(given.iter().flatten().map(String::as_str));
    let mut seen = FxHashSet::default();
    let complete = |(index, name): (usize, Option<String>)| match name {
        Some(name) if seen.insert(name.clone()) => name,
        name => names.fresh(&name.unwrap_or_else(|| format!("{prefix}{index}"))),
    };
    given.into_iter().enumerate().map(complete).collect()
}
