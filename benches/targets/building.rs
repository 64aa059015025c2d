//! Fault trees against SCRAM, formulas against CUDD, and circuits that are hard to build.

use crate::harness::{Run, at_most, circuit_path, heading, median, reorder, table, verdict};

pub fn fault_trees() {
    heading(&["tree", "probability", "SCRAM s", "ours s"]);
    let (mut totals, mut all_agree) = ([0.0; 2], true);
    let mut times = Vec::new();
    for row in table("fault-trees") {
        let Ok(published) = row["top_probability"].parse::<f64>() else { continue };
        let path = circuit_path(&format!("fault-trees/{}.xml", row["tree"]));
        let (scram, ours) = (
            Run::of("scram", &["--bdd", "--probability", "true", "-l", "1", &path]),
            Run::infobdd("measure", &path, ""),
        );
        assert!(scram.out.contains("probability="), "{}", scram.err);
        let probability = ours.figure("/outputs/0/probability");
        println!(
            "| {} | {probability:.5e} | {:.2} | {:.2} |",
            row["tree"], scram.seconds, ours.seconds
        );
        all_agree &= (probability / published - 1.0).abs() <= 1e-5;
        totals = [totals[0] + ours.seconds, totals[1] + scram.seconds];
        times.push(ours.seconds / scram.seconds);
    }
    println!("\nThe median tree takes {:.2} of SCRAM's time.", median(&times));
    verdict("All agree with the published values to 1e-5", all_agree, "that");
    at_most(&format!("Time, {:.1} s / {:.1} s,", totals[0], totals[1]), totals[0] / totals[1], 0.5);
}

pub fn formulas() {
    heading(&["formula", "CUDD nodes", "s", "`measure` s", "`sift` nodes", "s"]);
    let (own, mut is_met) = (std::env::current_exe().unwrap().display().to_string(), true);
    for row in table("cnf-counts") {
        let path = circuit_path(&format!("cnf/{}.dimacs", row["formula"]));
        let cudd = Run::of("timeout", &["30", &own, crate::cudd_peer::COMMAND, &path]);
        let (counted, sifted) = (Run::infobdd("measure", &path, ""), reorder(&path, "-m sift"));
        is_met &= counted.seconds <= 30.0
            && counted.json().is_some_and(|json| json["outputs"][0]["models"] == row["models"]);
        let nodes = Some(cudd.out.trim()).filter(|nodes| !nodes.is_empty()).unwrap_or("limit");
        println!(
            "| {} | {nodes} | {:.1} | {:.2} | {} | {:.2} |",
            row["formula"],
            cudd.seconds,
            counted.seconds,
            sifted.figure("/size"),
            sifted.seconds
        );
    }
    verdict("Every count is exact, within 30 s", is_met, "that");
}

pub fn hard() {
    heading(&["circuit", "nodes", "s", "MB", "target"]);
    for (file, most) in [
        ("aiger/max.aig", Some(60_000)),
        ("aiger/voter.aig", Some(260_000)),
        ("fault-trees/cea9601.xml", None),
        ("fault-trees/das9701.xml", None),
        ("fault-trees/nus9601.xml", None),
    ] {
        let run = reorder(&circuit_path(file), "-m sift --time-limit 60");
        let size = run.json().and_then(|json| json["size"].as_u64());
        let target = most.map(|most| {
            format!(
                "≤ {most}{}",
                if size.is_some_and(|size| size <= most) { "" } else { ", MISSED" }
            )
        });
        let name = file.split(['/', '.']).nth(1).unwrap();
        println!(
            "| {name} | {} | {:.1} | {:.0} | {} |",
            size.map_or("limit".into(), |size| size.to_string()),
            run.seconds,
            run.megabytes,
            target.unwrap_or_default()
        );
    }
}
