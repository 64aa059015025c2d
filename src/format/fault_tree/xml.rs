//! XML as a tree of elements that know their lines. No entity is ever expanded or fetched.

use std::rc::Rc;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::error::quoted;
use crate::{Error, Result};

/// Formulas and expressions are read by recursion.
const MAX_DEPTH: usize = 500;

#[derive(Default)]
pub(super) struct Element {
    pub name: String,
    pub line: usize,
    pub file: Rc<str>,
    attributes: Vec<(String, String)>,
    /// Without labels and user-defined attributes, which only describe.
    pub children: Vec<Element>,
}

impl Element {
    pub fn attribute(&self, key: &str) -> Option<&str> {
        self.attributes.iter().find(|(name, _)| name == key).map(|(_, value)| value.trim())
    }

    pub fn required(&self, key: &str) -> Result<&str> {
        let value = self.attribute(key).filter(|value| !value.is_empty());
        value.ok_or_else(|| self.error(format!("lacks the attribute `{key}`")))
    }

    pub fn parsed<T: std::str::FromStr>(&self, key: &str, what: &str) -> Result<T> {
        let text = self.required(key)?;
        text.parse()
            .map_err(|_| self.error(format!("needs {what} as `{key}`, and has {}", quoted(text))))
    }

    pub fn truth(&self) -> Result<bool> {
        match self.required("value")? {
            "1" => Ok(true),
            "0" => Ok(false),
            _ => self.parsed("value", "true or false"),
        }
    }

    /// An error whose `cause` goes on from the element's name.
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        self.locate(Error::input(format!("{} {cause}", quoted(&self.name))))
    }

    /// Gives `error` this file and line, unless it has its own.
    pub fn locate(&self, error: Error) -> Error {
        error.on_line(self.line).in_file(&self.file)
    }

    pub fn unsupported(&self) -> Error {
        self.error("is not supported here, and leaving it out could change the answer")
    }

    pub fn wrong_count(&self, wanted: &str) -> Error {
        self.error(format!("takes {wanted}, and has {}", self.children.len()))
    }

    /// This element and all below it.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            stack.pop().inspect(|element| stack.extend(element.children.iter().rev()))
        })
    }
}

/// The root element.
pub(super) fn parse(text: &str, file: &Rc<str>) -> Result<Element> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut open = vec![Element::default()];
    let mut counted = 0;
    let mut line = 1;
    let mut line_at = |offset: u64| {
        let end = (offset as usize).clamp(counted, text.len());
        line += text.as_bytes()[counted..end].iter().filter(|&&byte| byte == b'\n').count();
        counted = end;
        line
    };
    loop {
        let line = line_at(reader.buffer_position());
        match reader.read_event() {
            Err(cause) => return Err(malformed(line_at(reader.error_position()), cause)),
            Ok(Event::Start(_)) if open.len() > MAX_DEPTH => {
                return Err(Error::at(
                    line,
                    format!("elements are nested past the limit of {MAX_DEPTH}"),
                ));
            }
            Ok(Event::Start(tag)) => {
                open.push(Element { file: file.clone(), ..element(&tag, line)? })
            }
            Ok(Event::End(_)) => {
                let closed =
                    open.pop().filter(|closed| !matches!(&*closed.name, "label" | "attributes"));
                open.last_mut()
                    .ok_or_else(|| malformed(line, "an end tag too many"))?
                    .children
                    .extend(closed);
            }
            Ok(Event::DocType(declaration)) if declaration.contains('[') => {
                return Err(Error::at(
                    line,
                    "entities and other declarations in a DOCTYPE are not supported",
                ));
            }
            Ok(Event::GeneralRef(name))
                if !name.is_char_ref()
                    && quick_xml::escape::resolve_xml_entity(&name).is_none() =>
            {
                return Err(Error::at(
                    line,
                    format!("the entity {} is not supported", quoted(&name)),
                ));
            }
            Ok(Event::Eof) => break,
            Ok(_) => {}
        }
    }
    let mut last = open.pop().unwrap_or_default();
    match (open.is_empty(), last.children.len()) {
        (false, _) => Err(last.error("is never closed: the file is cut short")),
        (true, 0) => Err(malformed(1, "there is no element")),
        (true, 1) => Ok(last.children.remove(0)),
        (true, _) => Err(malformed(last.children[1].line, "a second root element")),
    }
}

fn element(tag: &BytesStart, line: usize) -> Result<Element> {
    let mut attributes = Vec::new();
    for attribute in tag.attributes() {
        let attribute = attribute.map_err(|cause| malformed(line, cause))?;
        let value = attribute
            .normalized_value(XmlVersion::Implicit1_0)
            .map_err(|cause| malformed(line, cause))?;
        attributes.push((attribute.key.0.to_owned(), value.into_owned()));
    }
    Ok(Element {
        name: tag.local_name().into_inner().to_owned(),
        line,
        attributes,
        ..Element::default()
    })
}

fn malformed(line: usize, cause: impl ToString) -> Error {
    let cause: String =
        cause.to_string().chars().take(200).map(|c| if c.is_control() { ' ' } else { c }).collect();
    Error::at(line, format!("malformed XML: {cause}"))
}
