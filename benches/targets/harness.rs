//! The benchmark circuits, and running the tool on them.

use std::collections::HashMap;
use std::fmt::Display;
use std::process::Command;
use std::time::Instant;

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_infobdd");

pub fn circuit_path(name: &str) -> String {
    format!(
        "{}/{name}",
        std::env::var("INFOBDD_CIRCUITS").expect("scripts/bench.sh sets INFOBDD_CIRCUITS")
    )
}

/// A row of the table of what CUDD's own methods reach.
pub struct Reference {
    pub name: String,
    pub path: String,
    /// The `--start` that the table's methods ran from.
    pub start: &'static str,
    pub start_size: f64,
    pub best: f64,
}

/// The rows of a tab-separated table, by its headings.
pub fn rows(path: &str) -> Vec<HashMap<String, String>> {
    let reader = csv::ReaderBuilder::new().delimiter(b'\t').from_path(path);
    reader
        .unwrap_or_else(|error| panic!("{path}: {error}"))
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

/// One of the tables beside the circuits.
pub fn table(name: &str) -> Vec<HashMap<String, String>> {
    rows(&circuit_path(&format!("../reference/{name}.tsv")))
}

pub fn references() -> Vec<Reference> {
    let table =
        std::env::var("INFOBDD_REFERENCE").map_or_else(|_| table("cudd-sizes"), |path| rows(&path));
    let row = |row: HashMap<String, String>| Reference {
        name: row["circuit"].clone(),
        path: circuit_path(&format!("blif/{}.blif", row["circuit"])),
        start: if row["start"] == "file" { "file" } else { "auto" },
        start_size: row["start_size"].parse().unwrap(),
        best: row["best"].parse().unwrap(),
    };
    table.into_iter().map(row).collect()
}

/// One whole process.
pub struct Run {
    pub out: String,
    pub err: String,
    pub seconds: f64,
    pub megabytes: f64,
}

impl Run {
    pub fn of(program: &str, arguments: &[&str]) -> Self {
        let began = Instant::now();
        let output = Command::new("/usr/bin/time")
            .args(["-q", "-f", "%M", program])
            .args(arguments)
            .output()
            .unwrap();
        let [out, err] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        let megabytes = err.lines().last().unwrap().parse::<f64>().unwrap() / 1024.0;
        Self { out, err, seconds: began.elapsed().as_secs_f64(), megabytes }
    }

    pub fn infobdd(subcommand: &str, path: &str, flags: &str) -> Self {
        Self::of(
            BINARY,
            &[subcommand, path, "-q", "--json"]
                .into_iter()
                .chain(flags.split_whitespace())
                .collect::<Vec<_>>(),
        )
    }

    /// ABC, with the aliases `baseline` and `luts`.
    pub fn abc(script: &str) -> Self {
        Self::of(
            "berkeley-abc",
            &["-c", &format!("source \"{}\"; {script}", circuit_path("../reference/baseline.abc"))],
        )
    }

    /// The number after each `key =` that ABC printed.
    pub fn statistics(&self, key: &str) -> Vec<f64> {
        let number = |rest: &str| {
            let text = rest.trim_start().strip_prefix('=')?.trim_start();
            text.split(|c: char| !c.is_ascii_digit() && c != '.').next()?.parse().ok()
        };
        let numbers: Vec<_> = self.out.split(key).skip(1).filter_map(number).collect();
        assert!(!numbers.is_empty(), "no {key}: {}", self.out);
        numbers
    }

    pub fn json(&self) -> Option<Value> {
        serde_json::from_str(&self.out).ok()
    }

    /// The figure at a JSON pointer, such as `/size`.
    pub fn figure(&self, pointer: &str) -> f64 {
        self.json()
            .and_then(|json| json.pointer(pointer)?.as_f64())
            .unwrap_or_else(|| panic!("no {pointer}: {}", self.err))
    }
}

pub fn reorder(path: &str, flags: &str) -> Run {
    Run::infobdd("reorder", path, flags)
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

pub fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    (sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2]) / 2.0
}

pub fn greatest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

pub fn heading(columns: &[&str]) {
    println!("| {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len() - 1));
}

pub fn verdict(figure: impl Display, is_met: bool, target: &str) {
    println!("\n{figure} (target: {target}; {}).", if is_met { "met" } else { "MISSED" });
}

/// A ratio against the most that it may be.
pub fn at_most(what: &str, ratio: f64, most: f64) {
    verdict(format!("{what} {ratio:.3}"), ratio <= most, &format!("at most {most}"));
}

/// A path for a file of this run.
pub fn scratch(name: &str) -> String {
    format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"))
}

/// Both results, from two threads.
pub fn side_by_side<T: Send>(
    first: impl FnOnce() -> T + Send,
    second: impl FnOnce() -> T,
) -> [T; 2] {
    std::thread::scope(|scope| {
        let (first, second) = (scope.spawn(first), second());
        [first.join().unwrap(), second]
    })
}
