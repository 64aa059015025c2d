//! The paper's two tables, from whichever of its circuits a folder has.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::format::{self, Format, ReadOptions};
use crate::reorder::{Method, Options};
use crate::{Circuit, Engine, Error, ErrorKind, Result, Start, measure_cones};

use super::{Figure, on_cudd};
use crate::cli::Common;
use crate::cli::compare::{Trials, status_of};

const DEFAULT_TIME: Duration = Duration::from_secs(30);

const QUANTITIES: [&str; 3] = ["H(f0)", "H(f0|x0)", "H(f0|x1)"];
const TABLE_1: [(&str, [&str; 3]); 10] = [
    ("C1908", ["1.00", "0.017", "1.00"]),
    ("C3540", ["0.337", "0.272", "0.272"]),
    ("C432", ["0.385", "0.378", "0.378"]),
    ("C6288", ["0.811", "0.50", "0.50"]),
    ("C880", ["0.544", "0.406", "0.406"]),
    ("s1196", ["0.896", "0.842", "0.883"]),
    ("s1512", ["0.954", "0.905", "0.749"]),
    ("s344", ["0.811", "0.50", "0.749"]),
    ("s4863", ["0.982", "0.922", "0.922"]),
    ("s635", ["0.811", "0.811", "0.50"]),
];

/// Window, genetic, sifting and Info^R.
const TABLE_2: [(&str, [&str; 4]); 9] = [
    ("C17", ["11", "11", "11", "9"]),
    ("C1908", ["36007", "36007", "36007", "65032"]),
    ("C432", ["1733", "1733", "1733", "2425"]),
    ("C880", ["346660", "346660", "21965", "319071"]),
    ("s1423", ["98454", "98454", "98454", "73680"]),
    ("s298", ["125", "125", "125", "175"]),
    ("s349", ["206", "206", "206", "141"]),
    ("s382", ["168", "168", "168", "171"]),
    ("s820", ["2651", "2651", "2651", "2283"]),
];

/// A figure, or the word for why there is none.
type Computed<T> = std::result::Result<T, &'static str>;

pub struct Corpus<'a> {
    files: Vec<PathBuf>,
    common: &'a Common,
}

impl<'a> Corpus<'a> {
    pub fn new(folder: &Path, common: &'a Common) -> Result<Self> {
        let entries = |folder: &Path| {
            folder
                .read_dir()
                .map(|entries| entries.flatten().map(|entry| entry.path()).collect::<Vec<_>>())
        };
        let mut files = entries(folder).map_err(|cause| {
            Error::new(ErrorKind::Io, format!("cannot list the folder: {cause}"))
                .in_file(folder.display())
        })?;
        files.extend(files.iter().flat_map(|path| entries(path)).flatten().collect::<Vec<_>>());
        files.retain(|path| Format::of_path(path).is_some());
        // The paper's sizes are those of the BLIF files; other formats may list inputs otherwise.
        files.sort_by_key(|path| (Format::of_path(path) != Some(Format::Blif), path.clone()));
        Ok(Self { files, common })
    }

    fn circuit(&self, name: &str) -> Computed<Circuit> {
        let is_named = |path: &&PathBuf| {
            path.file_name()
                .and_then(|file| file.to_str()?.split('.').next())
                .is_some_and(|stem| stem.eq_ignore_ascii_case(name))
        };
        let path = self.files.iter().find(is_named).ok_or("missing")?;
        format::read_file(path, &ReadOptions::default())
            .inspect_err(|error| log::warn!("{error}"))
            .map_err(|_| "unreadable")
    }

    pub fn table1(&self) -> Vec<Figure> {
        let rows = TABLE_1.into_iter().flat_map(|(name, printed)| {
            let entropies = self.circuit(name).and_then(|circuit| self.first_entropies(&circuit));
            let value =
                |column: usize| entropies.clone()?.get(column).copied().ok_or("no such input");
            [0, 1, 2]
                .map(|column| Figure::new(name, QUANTITIES[column], value(column), printed[column]))
        });
        rows.collect()
    }

    /// f0 is the first next-state function, or else the first output; x0 and x1 open its support.
    fn first_entropies(&self, circuit: &Circuit) -> Computed<Vec<f64>> {
        let outputs = circuit.roots().count() - circuit.latch_count();
        let f0 = circuit
            .roots()
            .nth(if circuit.latch_count() > 0 { outputs } else { 0 })
            .ok_or("no such output")?;
        let cone =
            measure_cones(circuit, &[f0.signal], &on_cudd(), &self.common.limits_or(DEFAULT_TIME))
                .swap_remove(0);
        let measures = cone.map_err(|error| status_of(error.kind()))?.measures;
        Ok([measures.entropy]
            .into_iter()
            .chain(measures.inputs.iter().map(|input| input.conditional_entropy))
            .collect())
    }

    pub fn table2(&self) -> Vec<Figure> {
        let mut figures = Vec::new();
        for (name, [window, genetic, sifting, info]) in TABLE_2 {
            let circuit = self.circuit(name);
            let mut trials = circuit.as_ref().map(|circuit| {
                Trials::new(Engine::Cudd, circuit, Start::File, || {
                    self.common.limits_or(DEFAULT_TIME)
                })
            });
            // The paper has no column for file order, but its baselines are that size.
            let columns = [
                ("file order", Method::None, window),
                ("window", Method::CuddWindow, window),
                ("genetic", Method::CuddGenetic, genetic),
                ("sifting", Method::CuddSift, sifting),
                ("Info^R", Method::Info, info),
                ("search", Method::Search, ""),
            ];
            for (label, method, printed) in columns {
                let mut options = Options::default();
                (options.method, options.effort) = (method, Some(Options::DEFAULT_EFFORT));
                let run = trials.as_mut().map_err(|reason| **reason).and_then(|trials| {
                    trials.run(options, self.common).map_err(|error| status_of(error.kind()))
                });
                figures.push(
                    Figure::new(name, label, run.map(|(outcome, _)| outcome.size as f64), printed)
                        .counted(),
                );
            }
        }
        figures
    }
}
