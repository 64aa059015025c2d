//! What the tests need from outside: circuits, other tools, and a folder to work in.

pub mod exercise;
pub mod random;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use infobdd::format::{self, ReadOptions};
use infobdd::{Bdds, Circuit, Diagram, Limits, Start};
use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_infobdd");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const CUDD: &str = env!("INFOBDD_CUDD_DIR");

/// The value of an `Option`; without one, the test ends.
macro_rules! or_skip {
    ($wanted:expr) => {
        match $wanted {
            Some(value) => value,
            None => return,
        }
    };
}
pub(crate) use or_skip;

fn required<T>(found: Option<T>, what: &str) -> Option<T> {
    if found.is_none() {
        assert!(std::env::var_os("CI").is_none(), "CI needs {what}");
        // The test harness would swallow `eprintln!`.
        let notice =
            format!("skipped {}: it needs {what}\n", std::thread::current().name().unwrap());
        std::io::stderr().write_all(notice.as_bytes()).unwrap();
    }
    found
}

pub fn corpus() -> Option<String> {
    let path =
        std::env::var("INFOBDD_CIRCUITS").unwrap_or_else(|_| format!("{ROOT}/../shared/circuits"));
    required(
        Path::new(&path).canonicalize().ok().map(|path| path.display().to_string()),
        "the benchmark circuits (INFOBDD_CIRCUITS)",
    )
}

pub fn installed() -> Option<String> {
    required(
        std::env::var("INFOBDD_PREFIX").ok(),
        "an installation (INFOBDD_PREFIX; scripts/test.sh makes one)",
    )
}

pub fn tool(name: &str) -> Option<()> {
    let is_found =
        std::env::split_paths(&std::env::var_os("PATH")?).any(|folder| folder.join(name).is_file());
    required(is_found.then_some(()), name)
}

/// What a C compiler needs for a program with a CUDD of its own: CUDD's own build of the source.
pub fn cudd_flags() -> String {
    let libraries = ["dddmp", "cudd", "mtr", "st", "util", "epd"]
        .map(|name| format!("-isystem {CUDD}/{name} {CUDD}/{name}/lib{name}.a"));
    format!("-DHAVE_IEEE_754 -DSIZEOF_VOID_P=8 -DSIZEOF_LONG=8 {} -lm", libraries.join(" "))
}

pub fn example(name: &str) -> String {
    format!("{ROOT}/examples/{name}")
}

pub fn parse(name: &str, content: impl AsRef<[u8]>) -> infobdd::Result<Circuit> {
    format::read(content.as_ref(), name, &ReadOptions::default())
}

pub fn read(path: impl AsRef<Path>) -> Circuit {
    format::read_file(path, &ReadOptions::default()).unwrap()
}

pub fn diagram(circuit: &Circuit, start: &Start) -> Diagram {
    Bdds::build(circuit, start, &Limits::default()).unwrap().snapshot()
}

pub fn names<'a>(nets: impl IntoIterator<Item = &'a infobdd::Net>) -> Vec<&'a str> {
    nets.into_iter().map(|net| &*net.name).collect()
}

/// Each root's values as `--truth` takes them.
pub fn truth(circuit: &Circuit) -> Vec<String> {
    let rows: Vec<_> = random::assignments(circuit.variable_count())
        .map(|values| circuit.evaluate(&values))
        .collect();
    (0..rows[0].len())
        .map(|root| rows.iter().map(|row| if row[root] { '1' } else { '0' }).collect())
        .collect()
}

#[track_caller]
pub fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not {expected}");
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text:.4000}");
}

/// A temporary folder that commands run in.
pub struct Folder(tempfile::TempDir);

pub struct Run {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let [out, err] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Self { status: output.status.code(), out, err }
    }
}

impl Run {
    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.status, Some(0), "{}\n{:.4000}", self.err, self.out);
        self
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.ok().out).unwrap()
    }

    #[track_caller]
    pub fn fails(self, status: i32, message: &str) {
        assert_eq!(self.status, Some(status), "{}", self.err);
        assert_has(&self.err, message);
    }
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command
            .args(arguments)
            .current_dir(self.0.path())
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn run(&self, program: &str, arguments: &[&str]) -> Run {
        self.command(program, arguments).output().unwrap().into()
    }

    pub fn infobdd(&self, arguments: &[&str]) -> Run {
        self.run(BINARY, arguments)
    }

    /// Runs `script` in Bash, where `$0` is infobdd.
    pub fn shell(&self, script: &str) -> Run {
        self.run("bash", &["-o", "pipefail", "-c", script, BINARY])
    }

    pub fn abc(&self, script: &str) -> String {
        self.run("berkeley-abc", &["-c", script]).ok().out
    }

    #[track_caller]
    pub fn assert_equivalent(&self, flags: &str, first: &str, second: &str) {
        assert_has(&self.abc(&format!("cec {flags} {first} {second}")), "Networks are equivalent");
    }

    pub fn yosys(&self, script: &str) -> Run {
        self.run("yosys", &["-p", script]).ok()
    }
}

/// `actual` has the digits of `expected`, however small that is.
#[track_caller]
pub fn assert_digits(actual: f64, expected: f64, tolerance: f64) {
    assert_close(actual, expected, tolerance * expected.abs());
}

/// The first and last cell of each row of a table of right answers, beside the circuits.
pub fn answers(corpus: &str, table: &str) -> Vec<(String, String)> {
    let text = std::fs::read_to_string(format!("{corpus}/../reference/{table}.tsv")).unwrap();
    let cells = |row: &str| Some((row.split_once('\t')?.0.into(), row.rsplit_once('\t')?.1.into()));
    text.lines().skip(1).filter_map(cells).collect()
}
