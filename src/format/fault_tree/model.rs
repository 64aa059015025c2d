//! The definitions of a model, and what a name means where it is used.

use rustc_hash::FxHashMap;

use super::xml::Element;
use crate::error::{quoted, unknown_name};
use crate::{Error, Result, graph};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Gate,
    BasicEvent,
    HouseEvent,
    Parameter,
    /// A common-cause group.
    Group,
    /// A basic event of one: the group's number, and its place there.
    Member(usize, usize),
}

impl Kind {
    /// By the element that refers to one.
    fn of(name: &str) -> Option<Self> {
        Some(match name {
            "gate" => Self::Gate,
            "basic-event" => Self::BasicEvent,
            "house-event" => Self::HouseEvent,
            "parameter" => Self::Parameter,
            _ => return None,
        })
    }
}

pub(super) struct Definition<'a> {
    pub kind: Kind,
    /// What the rest of the model calls it: for a private one, its whole path.
    pub name: String,
    /// The path of its container, with a final dot.
    scope: String,
    pub element: &'a Element,
}

impl Definition<'_> {
    /// Its formula or expression.
    pub fn body(&self) -> Result<Option<&Element>> {
        match &self.element.children[..] {
            [_, _, ..] => Err(self.element.wrong_count("one formula or value")),
            children => Ok(children.first()),
        }
    }
}

#[derive(Default)]
pub(super) struct Model<'a> {
    pub definitions: Vec<Definition<'a>>,
    /// By path and by public name. Parameters and groups have names of their own, apart from the events'.
    by_name: [FxHashMap<String, usize>; 3],
}

impl<'a> Model<'a> {
    /// From the root element of each file.
    pub fn of(roots: &'a [Element]) -> Result<Self> {
        let mut model = Self::default();
        for root in roots {
            if root.name != "opsa-mef" {
                return Err(
                    root.error("is the root element, where an Open-PSA model has `opsa-mef`")
                );
            }
            model.collect(root, "", false)?;
        }
        Ok(model)
    }

    fn collect(&mut self, container: &'a Element, scope: &str, is_private: bool) -> Result<()> {
        for element in &container.children {
            let is_private = element.attribute("role").map_or(is_private, |role| role == "private");
            match (&*element.name, element.name.strip_prefix("define-").and_then(Kind::of)) {
                (_, Some(kind)) => self.define(kind, element, scope, is_private)?,
                ("define-CCF-group", _) => {
                    let group = self.definitions.len();
                    self.define(Kind::Group, element, scope, is_private)?;
                    let members = super::common_cause::members(element)?;
                    members.iter().enumerate().try_for_each(|(place, member)| {
                        self.define(Kind::Member(group, place), member, scope, is_private)
                    })?;
                }
                ("model-data", _) => self.collect(element, scope, is_private)?,
                ("define-fault-tree" | "define-component", _) => {
                    let inner = format!("{scope}{}.", element.required("name")?);
                    crate::format::bounds::at_most(inner.len(), 1000, "bytes in a path")
                        .map_err(|error| element.locate(error))?;
                    self.collect(element, &inner, is_private)?;
                }
                _ => return Err(element.unsupported()),
            }
        }
        Ok(())
    }

    fn define(
        &mut self,
        kind: Kind,
        element: &'a Element,
        scope: &str,
        is_private: bool,
    ) -> Result<()> {
        let own = element.required("name")?;
        let number = self.definitions.len();
        let path = format!("{scope}{own}");
        let name = if is_private { path.clone() } else { own.to_owned() };
        for key in [&name, &path] {
            let first = *self.by_name
                [usize::from(kind == Kind::Parameter) + 2 * usize::from(kind == Kind::Group)]
            .entry(key.clone())
            .or_insert(number);
            if first != number {
                let Element { line, file, .. } = self.definitions[first].element;
                let other =
                    if *file == element.file { String::new() } else { format!(" of {file}") };
                return Err(element.locate(Error::input(format!(
                    "{} is already defined on line {line}{other}",
                    quoted(key)
                ))));
            }
        }
        self.definitions.push(Definition { kind, name, scope: scope.into(), element });
        Ok(())
    }

    /// The definition that `element`, within `user`, refers to, if it is a reference.
    pub fn resolve(&self, element: &Element, user: &Definition) -> Result<Option<usize>> {
        let what = if element.name == "event" {
            element.attribute("type").unwrap_or("event")
        } else {
            &element.name
        };
        let kind = Kind::of(what);
        if kind.is_none() && what != "event" {
            return Ok(None);
        }
        let name = element.required("name")?;
        let known = &self.by_name[usize::from(kind == Some(Kind::Parameter))];
        let found = known.get(&format!("{}{name}", user.scope)).or_else(|| known.get(name));
        let unknown = || {
            unknown_name(
                &what.replace('-', " "),
                name,
                self.definitions.iter().map(|other| &*other.name),
            )
            .on_line(element.line)
            .in_file(&element.file)
        };
        let number = *found.ok_or_else(unknown)?;
        let definition = &self.definitions[number];
        let own =
            if let Kind::Member(..) = definition.kind { Kind::BasicEvent } else { definition.kind };
        if kind.is_some_and(|kind| kind != own) {
            let Element { name: other, line, .. } = definition.element;
            return Err(element.error(format!(
                "refers to {}, which is a `{other}` on line {line}",
                quoted(name)
            )));
        }
        Ok(Some(number))
    }

    /// The definitions, each after those that it uses, and whether each is used.
    pub fn sorted(&self) -> Result<(Vec<usize>, Vec<bool>)> {
        let uses = |user: &Definition| {
            let parts = user.element.children.iter().filter(|part| part.name != "members");
            if let Kind::Member(group, _) = user.kind {
                return Ok(vec![group]);
            }
            let references =
                parts.flat_map(Element::descendants).map(|element| self.resolve(element, user));
            references.filter_map(Result::transpose).collect::<Result<Vec<_>>>()
        };
        let uses = self.definitions.iter().map(uses).collect::<Result<Vec<_>>>()?;
        let sorted = graph::sort(uses.len(), |user| uses[user].iter().copied());
        if let Some(&first) = sorted.on_loops.first() {
            let Definition { name, element, .. } = &self.definitions[first];
            return Err(element.locate(Error::input(format!("{} depends on itself", quoted(name)))));
        }
        let mut is_used = vec![false; uses.len()];
        uses.into_iter().flatten().for_each(|used| is_used[used] = true);
        Ok((sorted.order, is_used))
    }
}
