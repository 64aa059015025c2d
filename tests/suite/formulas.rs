//! DIMACS CNF, and counting models.

use serde_json::{Value, json};

use crate::common::{Folder, answers, assert_digits, assert_has, corpus, or_skip, parse};

/// The output's JSON, and the warnings. `|` ends a line.
fn measure(text: &str) -> (Value, String) {
    let folder = Folder::new();
    let run =
        folder.write("f.cnf", text.replace('|', "\n")).infobdd(&["measure", "f.cnf", "--json"]);
    let warnings = run.err.clone();
    (run.json()["outputs"][0].take(), warnings)
}

#[test]
fn files_as_people_have_them_are_counted() {
    for (text, models, warning) in [
        ("p cnf 2 1|1 2 0", "3", ""),
        ("c 3 variables|p  cnf\t3  2 |1|-2 0 2|c between| 3 0|%|0|", "4", ""),
        ("p cnf 70 1|-1 0", "590295810358705651712", ""),
        ("p cnf 3 0", "8", ""),
        ("p cnf 0 0", "1", ""),
        ("p cnf 2 2|1 0|0", "0", ""),
        ("p cnf 2 2|1 -1 0|2 2 0", "2", ""),
        ("p cnf 3 1|x1 2 -3 0", "4", ""),
        ("p cnf 2 5|1 0", "2", "f.cnf:1: the header declares 5 clauses, and the file has 1"),
        ("p cnf 1 1|1 3 0", "6", "f.cnf:2: the header declares 1 variables"),
        ("p cnf 2 1|1 2", "3", "f.cnf:2: the last clause has no closing 0"),
        ("p cnf 1 1|1 0|0", "0", "f.cnf:3: this lone 0"),
        ("1 2 0|-1 0", "1", "no `p cnf` header"),
        ("p cnf 2 1|c p show 1 0|1 2 0", "3", "f.cnf:2: this projection is not applied"),
        ("c 1 a|c 2 a|p cnf 2 1|1 2 0", "3", "2 becomes `a_1`"),
    ] {
        let (output, warnings) = measure(text);
        assert_eq!(
            (output["models"].as_str(), warnings.is_empty()),
            (Some(models), warning.is_empty()),
            "{text}: {warnings}"
        );
        assert_has(&warnings, warning);
    }
}

#[test]
fn faults_name_their_line() {
    for (text, message) in [
        ("p cnf 2 1|1 b 0", "f.cnf:2: expected a literal, found `b`"),
        ("p wcnf 2 1|3 1 0", "f.cnf:1: only `p cnf`"),
        ("p cnf 2 1|p cnf 2 1", "f.cnf:2: a second header"),
        ("p cnf 2 1|e 1 0", "f.cnf:2: quantifiers"),
        ("p cnf 2 9|1 0|2", "f.cnf:3: the file ends inside a clause"),
        ("p cnf 4000000000 1", "f.cnf:1: the circuit passes the limit"),
        ("p cnf 1 1|-2147483648 0", "f.cnf:2: the circuit passes the limit"),
        ("p cnf 1 0|c p weight 1 -0.5 0", "f.cnf:2: expected a weight"),
        ("p cnf 1 0|c p weight 1 3 0", "f.cnf:2: a weight above 1"),
    ] {
        assert_has(&parse("f.cnf", text.replace('|', "\n")).unwrap_err().to_string(), message);
    }
}

#[test]
fn weights_are_probabilities_and_give_a_weighted_count() {
    let (output, _) = measure("c t wmc|p cnf 3 1|c p weight 1 3 0|c p weight -1 1 0|w 2 0.1|1 2 0");
    assert_digits(output["probability"].as_f64().unwrap(), 1.0 - 0.25 * 0.9, 1e-15);
    assert_digits(
        output["weighted_models"].as_str().unwrap().parse().unwrap(),
        2.0 * (3.0 + 0.1),
        1e-15,
    );
    assert_eq!(output["models"], "6");
}

#[test]
fn forced_variables_and_shares_go_by_name() {
    let (output, _) = measure("c 1 the root|c 2$ dead|c 3 a|p cnf 4 3|1 0|-1 -2 0|3 4 0");
    assert_eq!(
        (&output["always_1"], &output["always_0"]),
        (&json!(["the root"]), &json!(["dead"]))
    );
    assert_eq!(output["inputs"][3]["name"], "x4");
    assert_digits(output["inputs"][2]["share"].as_f64().unwrap(), 2.0 / 3.0, 1e-15);
}

#[test]
fn feature_models_have_their_published_counts() {
    let (corpus, folder) = (or_skip!(corpus()), Folder::new());
    // These take seconds, and are left to the benchmarks.
    let quick = answers(&corpus, "cnf-counts")
        .into_iter()
        .filter(|row| !["ecos_am31", "financial_services"].contains(&&*row.0));
    let mut checked = 0;
    for (name, models) in quick {
        let json =
            folder.infobdd(&["measure", &format!("{corpus}/cnf/{name}.dimacs"), "--json"]).json();
        assert_eq!(json["outputs"][0]["models"], models, "{name}");
        checked += 1;
    }
    assert!(checked >= 8);
}

#[test]
fn no_line_that_changes_a_count_is_dropped() {
    let folder = crate::common::Folder::new();
    let run = |lines: &str| {
        folder
            .write("f.cnf", format!("p cnf 2 1\n-1 -2 0\n{lines}\n"))
            .infobdd(&["measure", "f.cnf", "--json"])
    };
    for (lines, count, warning) in [
        (
            "c p weight 1 1 0\nc p weight -1 1e-30 0\nc p weight 2 1 0\nc p weight -2 2e-30 0",
            3e-30,
            "",
        ),
        ("c weights 0.5 2 3 0.25", 6.625, ""),
        ("w 1 0.4", 0.8, "as in Cachet"),
        ("%\nC P WEIGHT 1 0.4 0\nc MUST MULTIPLY BY 2**3", 12.8, ""),
        ("c MUST MULTIPLY BY 1/4 0\nc p gamma 1 0", 0.75, "`c p gamma` is not applied"),
    ] {
        let run = run(lines);
        assert!(
            run.err.contains(warning) && run.err.is_empty() == warning.is_empty(),
            "{}",
            run.err
        );
        crate::common::assert_digits(
            run.json()["outputs"][0]["weighted_models"].as_str().unwrap().parse().unwrap(),
            count,
            1e-12,
        );
    }
    assert_eq!(
        run("c MUST MULTIPLY BY 2**70").json()["outputs"][0]["models"],
        (3u128 << 70).to_string()
    );
    for (lines, message) in [
        ("c p weight 1 0.5 + 2i 0", "complex"),
        ("c p weight 1 0.5 0.2 0", "complex"),
        ("c weights 1 2 3", "two each"),
        ("w 1 1e-400", "outside the range"),
    ] {
        run(lines).fails(1, message);
    }
}
