//! Measures each target against its peer in the same run, and prints Markdown tables.

mod families;
mod harness;
mod kernel;
mod search;

const SECTIONS: [(&str, fn()); 11] = [
    ("sift", kernel::sift),
    ("conditionals", kernel::conditionals),
    ("memory", kernel::memory),
    ("abc", kernel::against_abc),
    ("search", search::default_flags),
    ("time-limit", search::ten_seconds),
    ("entropy", search::entropy_starts),
    ("exact", search::exact),
    ("power", search::power),
    ("scaling", families::scaling),
    ("hard", families::hard_builds),
];

fn main() {
    let wanted: Vec<_> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let names = SECTIONS.map(|section| section.0);
    assert!(wanted.iter().all(|name| names.contains(&name.as_str())), "the sections are {names:?}");
    for (name, run) in SECTIONS
        .into_iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
    {
        println!("\n## {name}\n");
        run();
    }
}
