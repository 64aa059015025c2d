//! The bytes of an input, unpacked and within the size limit, and the name that messages give it.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::fs::File;
use std::io::Read;
use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::{MAX_FILE_BYTES, text};
use crate::{Error, Result};

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// One fault can repeat on every line of a large file.
const MAX_WARNINGS: usize = 10;

/// Opens a file for one of the readers.
///
/// # Errors
/// If it cannot be opened or is larger than [`MAX_FILE_BYTES`]; the message names it.
pub fn open(path: &Path) -> Result<File> {
    let file = File::open(path).map_err(|cause| Error::io(path, "open", &cause))?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > MAX_FILE_BYTES as u64) {
        return Err(too_large(path));
    }
    Ok(file)
}

fn too_large(path: &Path) -> Error {
    let cause = format!("the file passes the limit of {} MiB, unpacked", MAX_FILE_BYTES >> 20);
    Error::input(cause).in_file(path.display())
}

/// The file's name without its extension, and that in lower case. A final `.gz` does not count.
pub(super) fn stem_and_extension(path: &Path) -> (String, String) {
    let is_packed = path.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz"));
    let path = path.file_stem().filter(|_| is_packed).map_or(path, Path::new);
    let [stem, extension] = [path.file_stem(), path.extension()].map(Option::unwrap_or_default);
    (stem.to_string_lossy().into_owned(), extension.to_string_lossy().to_lowercase())
}

pub(super) struct Source<'a> {
    pub path: &'a Path,
    pub bytes: Vec<u8>,
    warnings: Cell<usize>,
    /// Takes the warnings about text that a tool made, whose lines the user never saw.
    held: Option<RefCell<Vec<Error>>>,
}

impl<'a> Source<'a> {
    pub fn read(stream: impl Read, path: &'a Path) -> Result<Self> {
        let mut bytes = read_bounded(stream, path, "read")?;
        if bytes.starts_with(&GZIP_MAGIC) {
            bytes = read_bounded(MultiGzDecoder::new(&bytes[..]), path, "unpack gzip data")?;
        }
        if bytes.is_empty() {
            return Err(Error::input("the file is empty").in_file(path.display()));
        }
        Ok(Self { path, bytes, warnings: Cell::new(0), held: None })
    }

    /// A source for text that a tool made of this one. It holds its warnings back.
    pub fn derived(&self) -> Self {
        Self {
            path: self.path,
            bytes: Vec::new(),
            warnings: Cell::new(0),
            held: Some(RefCell::default()),
        }
    }

    /// A source for a file that we are about to write. It holds its warnings back too.
    pub fn written(bytes: Vec<u8>) -> Self {
        let held = Some(RefCell::default());
        Self { path: Path::new(""), bytes, warnings: Cell::new(0), held }
    }

    pub fn is_derived(&self) -> bool {
        self.held.is_some() && self.bytes.is_empty()
    }

    pub fn held_warnings(self) -> Vec<Error> {
        self.held.unwrap_or_default().into_inner()
    }

    /// The content as text whose lines end in `\n`.
    pub fn text(&self) -> Result<Cow<'_, str>> {
        let text = text::decode(&self.bytes);
        match text.find('\0') {
            Some(at) => {
                Err(Error::at(text::line_at(text.as_bytes(), at), "binary data in a text file"))
            }
            None => Ok(text),
        }
    }

    /// What a circuit is called when its file does not say.
    pub fn stem(&self) -> String {
        stem_and_extension(self.path).0
    }

    pub fn located<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.in_file(self.path.display()))
    }

    pub fn warn(&self, warning: Error) {
        if let Some(held) = &self.held {
            return held.borrow_mut().push(warning);
        }
        match self.warnings.replace(self.warnings.get() + 1) {
            ..MAX_WARNINGS => log::warn!("{}", warning.in_file(self.path.display())),
            MAX_WARNINGS => log::warn!("{}: further warnings are left out", self.path.display()),
            _ => {}
        }
    }
}

fn read_bounded(mut stream: impl Read, path: &Path, action: &str) -> Result<Vec<u8>> {
    let failed = |cause: std::io::Error| match cause.kind() {
        std::io::ErrorKind::OutOfMemory => {
            Error::new(crate::ErrorKind::OutOfMemory, "out of memory").in_file(path.display())
        }
        _ => Error::io(path, action, &cause),
    };
    let mut bytes = Vec::new();
    stream.by_ref().take(MAX_FILE_BYTES as u64).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() == MAX_FILE_BYTES && stream.read(&mut [0]).map_err(failed)? > 0 {
        return Err(too_large(path));
    }
    Ok(bytes)
}
