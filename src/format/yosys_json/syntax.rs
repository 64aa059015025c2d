//! JSON objects whose members keep their order and their text, so that errors have lines and what
//! is not edited is written as it was.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::format::text::line_at;
use crate::{Error, Result};

#[derive(Default)]
pub(super) struct Members<'a>(pub Vec<(&'a RawValue, &'a RawValue)>);

impl<'de: 'a, 'a> Deserialize<'de> for Members<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        struct Collector;
        impl<'de> Visitor<'de> for Collector {
            type Value = Members<'de>;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A: MapAccess<'de>>(
                self,
                mut map: A,
            ) -> std::result::Result<Self::Value, A::Error> {
                let members = std::iter::from_fn(|| map.next_entry().transpose());
                members.collect::<std::result::Result<_, _>>().map(Members)
            }
        }
        deserializer.deserialize_map(Collector)
    }
}

/// A file's text, of which all raw values are slices.
#[derive(Clone, Copy)]
pub(super) struct Document<'a>(pub &'a str);

impl<'a> Document<'a> {
    pub fn offset(self, part: &str) -> usize {
        part.as_ptr() as usize - self.0.as_ptr() as usize
    }

    pub fn error(self, part: &str, cause: impl Into<String>) -> Error {
        Error::at(line_at(self.0.as_bytes(), self.offset(part)), cause)
    }

    pub fn parse<T: Deserialize<'a>>(self, part: &'a str) -> Result<T> {
        serde_json::from_str(part).map_err(|error| {
            let line = line_at(self.0.as_bytes(), self.offset(part)) + error.line().max(1) - 1;
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |parts| parts.0);
            let cause: String = cause.chars().filter(|c| !c.is_control()).take(200).collect();
            Error::at(line, format!("malformed Yosys JSON: {cause}"))
        })
    }

    /// The members with their names. JSON does not say which of two with one name holds.
    pub fn named(self, members: &Members<'a>) -> Result<Vec<(String, &'a str)>> {
        let mut seen = rustc_hash::FxHashSet::default();
        let name = |&(key, value): &(&'a RawValue, &'a RawValue)| {
            let name: String = self.parse(key.get())?;
            if !seen.insert(key.get()) {
                return Err(self.error(
                    key.get(),
                    format!("{} is defined twice", crate::error::quoted(&name)),
                ));
            }
            Ok((name, value.get()))
        };
        members.0.iter().map(name).collect()
    }
}

/// A bit as the file has it: the number of a net, or `0`, `1`, `x` or `z` in quotes.
#[derive(Clone, Copy)]
pub(super) enum Bit {
    Net(u64),
    Constant(crate::netlist::Net),
}

pub(super) const CONSTANTS: [&str; 4] = ["0", "1", "x", "z"];

impl<'de> Deserialize<'de> for Bit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        let value = serde_json::Value::deserialize(deserializer)?;
        let constant = (0..).zip(CONSTANTS).find(|constant| value == constant.1);
        let bit =
            constant.map(|constant| Self::Constant(constant.0)).or(value.as_u64().map(Self::Net));
        bit.ok_or_else(|| {
            serde::de::Error::custom(r#"a bit is a net's number, "0", "1", "x" or "z""#)
        })
    }
}
