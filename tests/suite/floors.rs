//! Each module uses only the floors below its own, as docs/architecture.md lists them.

use std::path::{Path, PathBuf};

use crate::common::ROOT;

/// From floor 1 up, each module with what `lib.rs` re-exports from it. All else is on floor 0.
const FLOORS: [&[&[&str]]; 8] = [
    &[&["format"], &["cudd"], &["apply"], &["measure"], &["sifting"], &["simulate"], &["timing"]],
    &[&["construct", "Bdds", "Engine", "Start"]],
    &[
        &["reorder"],
        &["equivalence"],
        &["unknowns"],
        &["analysis", "activity", "Cone", "Cones", "measure_cones", "measure_cones_widely"],
    ],
    &[&["optimize"]],
    &[&["synth"]],
    &[&["plugin"], &["report"]],
    &[&["cli"]],
    &[&["python"]],
];

fn place(name: &str) -> Option<(usize, &'static str)> {
    (1..).zip(FLOORS).find_map(|(floor, modules)| {
        modules.iter().find(|names| names.contains(&name)).map(|names| (floor, names[0]))
    })
}

fn sources(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.into()],
    }
}

#[test]
fn modules_use_only_lower_floors() {
    let (source, mut checked) = (Path::new(ROOT).join("src"), 0);
    for path in sources(&source).iter().filter(|path| !path.ends_with("tests.rs")) {
        let module = path.strip_prefix(&source).unwrap().iter().next().unwrap().to_str().unwrap();
        let (own, text) = (place(module), std::fs::read_to_string(path).unwrap());
        let is_code = |line: &&str| {
            module != "bin" && !["//", "pub use"].iter().any(|start| line.trim().starts_with(start))
        };
        let code: String = text.lines().filter(is_code).collect();
        for rest in code.split("crate::").skip(1) {
            let names = rest.strip_prefix('{').map_or_else(
                || rest.split(|c: char| !c.is_alphanumeric() && c != '_').take(1).collect(),
                |list| {
                    list.split('}').next().unwrap().split(',').map(str::trim).collect::<Vec<_>>()
                },
            );
            for used in names.into_iter().filter_map(place) {
                let is_allowed = own.is_some_and(|own| used == own || used.0 < own.0);
                assert!(is_allowed, "{} uses {}", path.display(), used.1);
                checked += 1;
            }
        }
    }
    assert!(checked > 50, "{checked}");
}
