//! The default method against the best that CUDD reaches.

use infobdd::format::{ReadOptions, read_file};

use crate::harness::{
    circuit_path, geometric_mean, greatest, heading, references, reorder, verdict,
};

const ANNEALING_CAP: f64 = 30.0;

pub fn default_flags() {
    heading(&["circuit", "CUDD's best", "`search`", "ratio", "seconds", "annealing seconds"]);
    let (mut ratios, mut small_times, mut totals) = (Vec::new(), Vec::new(), [0.0; 2]);
    for circuit in references() {
        let run = reorder(&circuit.path, "");
        let annealing = reorder(
            &circuit.path,
            &format!("-m cudd-annealing --start {} --time-limit {ANNEALING_CAP}", circuit.start),
        )
        .seconds
        .min(ANNEALING_CAP);
        let size = run.figure("/size");
        println!(
            "| {} | {} | {size} | {:.3} | {:.2} | {annealing:.2} |",
            circuit.name,
            circuit.best,
            size / circuit.best,
            run.seconds
        );
        ratios.push(size / circuit.best);
        small_times.extend((size < 1000.0).then_some(run.seconds));
        totals = [totals[0] + run.seconds, totals[1] + annealing];
    }
    let (mean, worst, slowest) =
        (geometric_mean(&ratios), greatest(&ratios), greatest(&small_times));
    verdict(
        format!("Mean ratio {mean:.3}, worst {worst:.3}"),
        mean <= 0.89 && worst <= 1.0,
        "at most 0.890 and 1",
    );
    println!("\n{:.1} s in total, and annealing {:.1} s.", totals[0], totals[1]);
    verdict(
        format!("Slowest circuit under 1,000 nodes {slowest:.2} s"),
        slowest <= 1.0,
        "at most 1 s",
    );
}

pub fn ten_seconds() {
    let measure = |circuit: crate::harness::Reference| {
        let run = reorder(&circuit.path, "--time-limit 10");
        (run.figure("/size") / circuit.best, run.seconds)
    };
    let (ratios, times): (Vec<_>, Vec<_>) =
        references().into_iter().filter(|circuit| circuit.start == "auto").map(measure).unzip();
    let (worst, longest) = (greatest(&ratios), greatest(&times));
    let figure = format!(
        "Mean ratio {:.3}, worst {worst:.3}, longest run {longest:.2} s",
        geometric_mean(&ratios)
    );
    verdict(figure, worst <= 1.0 && longest <= 12.0, "worst at most 1, within 12 s");
}

pub fn seeds() {
    let mut spreads: Vec<_> = (references().into_iter())
        .map(|circuit| {
            let sizes = [21, 22, 23, 24, 25]
                .map(|seed| reorder(&circuit.path, &format!("--seed {seed}")).figure("/size"));
            (
                100.0 * (greatest(&sizes) / sizes.into_iter().fold(f64::MAX, f64::min) - 1.0),
                circuit.name,
            )
        })
        .collect();
    spreads.sort_by(|a, b| b.0.total_cmp(&a.0));
    heading(&["circuit", "largest over smallest, %"]);
    spreads[..5].iter().for_each(|(spread, name)| println!("| {name} | {spread:.1} |"));
    let [one, two] = [1, 2].map(|threads| {
        reorder(&circuit_path("blif/C7552.blif"), &format!("--threads {threads}")).seconds
    });
    println!("\nOn C7552, 2 threads are {:.2} times as fast as one.", one / two);
}

pub fn entropy_starts() {
    heading(&["effort", "size with / without", "smaller with", "larger with"]);
    for effort in [1, 10] {
        let size = |path: &str, flag: &str| {
            reorder(path, &format!("--effort {effort} {flag}")).figure("/size")
        };
        let ratios: Vec<_> = references()
            .iter()
            .map(|circuit| size(&circuit.path, "") / size(&circuit.path, "--no-entropy-starts"))
            .collect();
        let [smaller, larger] = [std::cmp::Ordering::Less, std::cmp::Ordering::Greater]
            .map(|side| ratios.iter().filter(|ratio| ratio.total_cmp(&1.0) == side).count());
        println!("| {effort} | {:.3} | {smaller} | {larger} |", geometric_mean(&ratios));
    }
}

pub fn power() {
    heading(&["input probabilities", "against `cudd-sift-converge`", "against our order for size"]);
    let folder = tempfile::tempdir().unwrap();
    let [file, cudd_order, size_order] = ["p.txt", "cudd.ord", "size.ord"]
        .map(|name| folder.path().join(name).display().to_string());
    let cases = [("all 0.5", [0.5, 0.5]), ("0.1 and 0.9 in turn", [0.1, 0.9])];
    let mut ratios: [[Vec<f64>; 2]; 2] = Default::default();
    for circuit in references() {
        reorder(
            &circuit.path,
            &format!("-m cudd-sift-converge --start {} -o {cudd_order}", circuit.start),
        )
        .figure("/size");
        reorder(&circuit.path, &format!("-o {size_order}")).figure("/size");
        let netlist = read_file(&circuit.path, &ReadOptions::default()).unwrap();
        for ((_, values), ratios) in cases.iter().zip(&mut ratios) {
            let rows: String = netlist
                .variables()
                .zip(values.iter().cycle())
                .map(|(net, value)| format!("{}\t{value}\n", net.name))
                .collect();
            std::fs::write(&file, rows).unwrap();
            let load = |flags: &str| {
                reorder(&circuit.path, &format!("--probs {file} {flags}")).figure("/switched_load")
            };
            let ours = load("--objective power");
            ratios.iter_mut().zip([&cudd_order, &size_order]).for_each(|(ratios, order)| {
                ratios.push(ours / load(&format!("-m none --order {order}")))
            });
        }
    }
    let means = ratios.map(|ratios| ratios.map(|ratios| geometric_mean(&ratios)));
    cases
        .iter()
        .zip(means)
        .for_each(|((name, _), [cudd, size])| println!("| {name} | {cudd:.3} | {size:.3} |"));
    let worst = means[0][0].max(means[1][0]);
    verdict(
        format!("At least {:.0}% less switched load than CUDD's order", 100.0 * (1.0 - worst)),
        worst <= 0.8,
        "20%",
    );
}

pub fn exact() {
    heading(&["circuit", "variables", "`search` nodes", "`exact` nodes", "s"]);
    for name in [
        "alu4",
        "vda",
        "s298",
        "mux",
        "cordic",
        "s820",
        "s344",
        "s382",
        "s510",
        "s1196",
        "term1",
        "C432",
        "too_large",
    ] {
        let path = circuit_path(&format!("blif/{name}.blif"));
        let run = reorder(&path, "-m exact --time-limit 60");
        let size = run.json().map_or("limit".into(), |json| json["size"].to_string());
        let variables = read_file(&path, &ReadOptions::default()).unwrap().variable_count();
        println!(
            "| {name} | {variables} | {} | {size} | {:.1} |",
            reorder(&path, "").figure("/size"),
            run.seconds
        );
    }
}
