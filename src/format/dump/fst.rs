//! GTKWave's FST, which is read block by block.

use std::cell::Cell;
use std::fs::File;
use std::io::BufReader;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use fst_reader::{FstFilter, FstHierarchyEntry, FstReader, FstSignalHandle, FstSignalValue};

use super::event::{Declaration, Dump, Event};
use crate::{Error, Result};

pub(super) struct Fst(FstReader<BufReader<File>>);

/// Whether a file starts with FST's header block, or with its wrapper of a compressed one.
pub(super) fn is_fst(start: &[u8]) -> bool {
    matches!(start, [0 | 254, 0, 0, 0, ..])
}

thread_local! {
    static IS_READING: Cell<bool> = const { Cell::new(false) };
}

/// The crate's reader asserts what a damaged file need not meet. That becomes an error, and is kept
/// from the panic hook, which would print it.
fn guarded<T, E: std::fmt::Display>(read: impl FnOnce() -> std::result::Result<T, E>) -> Result<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_READING.get() {
                previous(info);
            }
        }));
    });
    IS_READING.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(read));
    IS_READING.set(false);
    let result = result.map_err(|_| Error::input("the FST file is damaged"))?;
    result.map_err(|cause| Error::input(format!("the FST file is damaged or cut short: {cause}")))
}

impl Fst {
    pub fn new(file: File) -> Result<Self> {
        guarded(|| FstReader::open(BufReader::new(file))).map(Self)
    }
}

impl Dump for Fst {
    fn header(&mut self, mut visit: impl FnMut(Declaration)) -> Result<()> {
        guarded(|| {
            self.0.read_hierarchy(|entry| match entry {
                FstHierarchyEntry::Scope { name, .. } => visit(Declaration::Scope(&name)),
                FstHierarchyEntry::UpScope => visit(Declaration::Up),
                FstHierarchyEntry::Var { name, length, handle, .. } => {
                    visit(Declaration::Variable {
                        name: &name,
                        width: length as usize,
                        code: &handle.get_index().to_le_bytes(),
                    })
                }
                _ => {}
            })
        })
    }

    fn changes(
        &mut self,
        wanted: &[&[u8]],
        mut visit: impl FnMut(Event) -> Result<()>,
    ) -> Result<()> {
        let handle = |code: &&[u8]| {
            Some(FstSignalHandle::from_index(usize::from_le_bytes((*code).try_into().ok()?)))
        };
        let filter = FstFilter::filter_signals(wanted.iter().filter_map(handle).collect());
        let mut now = None;
        let mut stop = None;
        let read = guarded(|| {
            self.0.read_signals(&filter, |time, handle, value| {
                let bits = if let FstSignalValue::String(bits) = value { bits } else { b"x" };
                let began =
                    if now.replace(time) != Some(time) { visit(Event::Time) } else { Ok(()) };
                let done = began
                    .and_then(|()| visit(Event::Change(&handle.get_index().to_le_bytes(), bits)));
                done.inspect_err(|error| stop = Some(error.clone()))
            })
        });
        stop.map_or(read, Err)
    }
}
