//! The one error type of the library.

use std::fmt;
use std::path::Path;

/// A result whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, name or value is malformed or unknown.
    Input,
    /// A file could not be read or written.
    Io,
    /// The request contradicts itself, such as a method with an objective that it cannot serve.
    Usage,
    /// A diagram passed [`Limits::max_nodes`](crate::Limits::max_nodes).
    NodeLimit,
    /// The deadline passed.
    TimeLimit,
    /// The caller asked for a stop.
    Interrupted,
    /// An allocation failed.
    OutOfMemory,
    /// The problem is past the stated limit of the chosen method or format.
    TooLarge,
    /// A check of our own result failed, which is a bug in infobdd. Nothing was handed over.
    Internal,
}

impl ErrorKind {
    /// Whether the input was fine and a resource ran out.
    pub fn is_limit(self) -> bool {
        !matches!(self, Self::Input | Self::Io | Self::Usage | Self::Internal)
    }
}

/// A failure, displayed as `file:line: cause` as far as those are known.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    file: Option<Box<str>>,
    line: Option<usize>,
    cause: String,
    net: Option<Box<(NetFault, String)>>,
}

/// What is wrong with a net, for a reader that knows better where the user wrote it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NetFault {
    DrivenTwice,
    Undriven,
    OnLoop,
}

impl Error {
    /// An error with no location.
    pub fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self { kind, file: None, line: None, cause: cause.into(), net: None }
    }

    pub(crate) fn input(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause)
    }

    pub(crate) fn usage(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, cause)
    }

    pub(crate) fn internal(cause: impl fmt::Display) -> Self {
        Self::new(
            ErrorKind::Internal,
            format!("{cause}; this is a bug in infobdd, please report it"),
        )
    }

    pub(crate) fn at(line: usize, cause: impl Into<String>) -> Self {
        Self::input(cause).on_line(line)
    }

    pub(crate) fn io(path: &Path, action: &str, cause: &std::io::Error) -> Self {
        Self::new(ErrorKind::Io, format!("cannot {action}: {cause}")).in_file(path.display())
    }

    pub(crate) fn on_line(mut self, line: usize) -> Self {
        self.line.get_or_insert(line);
        self
    }

    pub(crate) fn with_line(self, line: Option<usize>) -> Self {
        Self { line, ..self }
    }

    pub(crate) fn about_net(self, fault: NetFault, name: &str) -> Self {
        Self { net: Some(Box::new((fault, name.into()))), ..self }
    }

    pub(crate) fn net(&self) -> Option<(NetFault, &str)> {
        self.net.as_ref().map(|net| (net.0, &*net.1))
    }

    /// Names the file that the error is about, unless it already names one.
    #[must_use]
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.file.get_or_insert_with(|| file.to_string().into());
        self
    }

    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Error {}

/// A user's text as messages show it: in backticks, shortened, with control characters escaped.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    let mut shown = String::from("`");
    for (count, character) in text.chars().enumerate() {
        if count == SHOWN {
            shown.push('…');
            break;
        } else if character.is_control() {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown + "`"
}

/// The error for a `name` that is no known `what`, with the nearest known name if one is close.
pub(crate) fn unknown_name<'a>(
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Error {
    // Edit distance is quadratic in the length.
    let folded = |text: &str| text.chars().take(100).collect::<String>().to_lowercase();
    let wanted = folded(name);
    let nearest = known
        .into_iter()
        .map(|candidate| (strsim::osa_distance(&wanted, &folded(candidate)), candidate))
        .min_by_key(|&(distance, _)| distance)
        .filter(|&(distance, candidate)| distance <= 2.max(candidate.len().min(100) * 3 / 4));
    let hint = nearest.map(|(_, near)| format!("; did you mean {}?", quoted(near)));
    Error::input(format!("unknown {what} {}{}", quoted(name), hint.unwrap_or_default()))
}

/// Implements `Display` and `FromStr` for an enum that has `ALL` and `name`.
macro_rules! named {
    ($type:ty, $what:literal) => {
        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::Error;

            fn from_str(name: &str) -> $crate::Result<Self> {
                let all = Self::ALL.iter().copied();
                all.clone().find(|item| item.name() == name).ok_or_else(|| {
                    let unknown = $crate::error::unknown_name($what, name, all.map(Self::name));
                    $crate::Error::usage(unknown.to_string())
                })
            }
        }
    };
}

pub(crate) use named;
