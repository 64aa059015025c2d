//! Measures each target against its peer in the same run, and prints Markdown tables.

mod activity;
mod building;
mod cells;
mod chart;
mod cudd_peer;
mod earlier;
mod families;
mod flows;
mod gate_level;
mod harness;
mod kernel;
mod luts;
mod optimizer;
mod proofs;
mod search;

const SECTIONS: &[(&str, fn())] = &[
    ("chart", chart::draw),
    ("fpga", luts::fpga),
    ("fpga-held-out", luts::held_out),
    ("fpga-entropy", luts::entropy),
    ("fpga-scaling", luts::scaling),
    ("epfl", luts::epfl),
    ("cells", cells::area),
    ("cells-held-out", cells::held_out),
    ("cells-power", cells::power),
    ("cells-scaling", cells::scaling),
    ("gate-level", gate_level::test_benches),
    ("optimize", optimizer::size),
    ("deepsyn", optimizer::against_deepsyn),
    ("optimize-power", optimizer::power),
    ("optimize-entropy", optimizer::entropy),
    ("optimize-scaling", optimizer::scaling),
    ("check", proofs::check),
    ("soundness", proofs::soundness),
    ("simulation", activity::simulation),
    ("every-pattern", activity::every_pattern),
    ("sequential-power", activity::sequential_power),
    ("fault-trees", building::fault_trees),
    ("formulas", building::formulas),
    ("hard", building::hard),
    ("search", search::default_flags),
    ("seeds", search::seeds),
    ("time-limit", search::ten_seconds),
    ("entropy", search::entropy_starts),
    ("exact", search::exact),
    ("power", search::power),
    ("earlier-sift", earlier::sifted),
    ("earlier-search", earlier::searched),
    ("earlier-held-out", earlier::held_out),
    ("sift", kernel::sift),
    ("live-manager", kernel::live_manager),
    ("kernel", families::kernel),
    ("conditionals", kernel::conditionals),
    ("memory", kernel::memory),
    ("abc", kernel::against_abc),
    ("scaling", families::scaling),
];

fn main() {
    let wanted: Vec<_> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if let [command, path] = &wanted[..]
        && command == cudd_peer::COMMAND
    {
        return cudd_peer::build(path);
    }
    let names: Vec<_> = SECTIONS.iter().map(|section| section.0).collect();
    assert!(wanted.iter().all(|name| names.contains(&name.as_str())), "the sections are {names:?}");
    for (name, run) in SECTIONS
        .iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
    {
        println!("\n## {name}\n");
        run();
    }
}
