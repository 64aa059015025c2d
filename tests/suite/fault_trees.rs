//! Open-PSA models, and importance.

use fastrand::Rng;
use infobdd::Start;
use infobdd::measure::Measures;

use crate::common::{
    Folder, answers, assert_close, assert_digits, assert_has, corpus, diagram, example, names,
    or_skip, parse, random, tool, truth,
};

/// A model with the events a, b and c, where `@x` refers to x.
fn model(definitions: &str) -> String {
    let events = ["a", "b", "c"].map(|name| {
        format!("<define-basic-event name='{name}'><float value='0.1'/></define-basic-event>")
    });
    let body = "abchg".chars().fold(definitions.to_owned(), |text, name| {
        text.replace(&format!("@{name}"), &format!("<event name='{name}'/>"))
    });
    format!(
        "<opsa-mef><model-data>{}</model-data>\n<define-fault-tree name='t'>\n{body}\n</define-fault-tree></opsa-mef>",
        events.concat()
    )
}

fn gate(formula: &str) -> String {
    format!("<define-gate name='top'><label>A &amp; B</label>{formula}</define-gate>")
}

#[test]
fn each_connective_has_its_truth_table() {
    let house = "<define-house-event name='h'><constant value='true'/></define-house-event>";
    for (formula, table) in [
        ("<and>@a@b@c</and>", "00000001"),
        ("<nor>@a<not>@b</not></nor>", "00110000"),
        ("<nand>@a<or>@b@c</or></nand>", "11111000"),
        ("<xor>@a@b@c</xor>", "01101001"),
        ("<iff>@a@b</iff>", "11000011"),
        ("<imply>@a@c</imply>", "11110101"),
        ("<atleast min='2'>@a@b@c</atleast>", "00010111"),
        ("<atleast min='3'>@a@h@c</atleast>", "00000101"),
        ("<cardinality min='1' max='2'>@a@b@c</cardinality>", "01111110"),
        ("<cardinality min='0' max='9'>@a@b</cardinality>", "11111111"),
        ("<or><constant value='false'/>@b</or>", "00110011"),
        ("@c", "01010101"),
    ] {
        assert_eq!(
            truth(&parse("m.xml", model(&(gate(formula) + house))).unwrap()),
            [table],
            "{formula}"
        );
    }
}

#[test]
fn private_names_stay_in_their_tree() {
    let inner = |event| format!("<define-gate name='g' role='private'>{event}</define-gate>");
    let text = format!(
        "{}{}</define-fault-tree><define-fault-tree name='u'>{}<define-gate name='both'><and>@g<gate name='t.g'/></and></define-gate>",
        gate("@g"),
        inner("@a"),
        inner("@b")
    );
    let circuit = parse("m", model(&text)).unwrap();
    assert_eq!(names(circuit.roots()), ["top", "both"]);
    assert_eq!(truth(&circuit), ["00001111", "00000011"]);
}

#[test]
fn what_could_change_the_answer_is_refused_by_name() {
    let event = |body: &str| format!("<define-basic-event name='d'>{body}</define-basic-event>");
    for (text, message) in [
        (
            "<define-CCF-group name='pumps' model='beta-factor'/>".into(),
            "m.xml:3: `define-CCF-group` lacks `members`",
        ),
        ("<define-substitution/>".into(), "`define-substitution` is not supported"),
        ("<xi:include href='other.xml'/>".into(), "`include` is not supported"),
        (event("<periodic-test/>"), "`periodic-test` needs 4, 5 or 11 arguments"),
        (event("<float value='1.5'/>"), "basic event `d`: probability 1.5"),
        (gate("<gate name='top'/>"), "m.xml:3: `top` depends on itself"),
        (
            gate("<and>@a\n<gate name='tip'/></and>"),
            "m.xml:4: unknown gate `tip`; did you mean `top`?",
        ),
        (gate("<gate name='a'/>"), "which is a `define-basic-event`"),
        (gate("<not>@a@b</not>"), "`not` takes one argument, and has 2"),
        (gate("<atleast min='3'>@a@b</atleast>"), "at least `min` arguments"),
        (gate("@a") + &gate("@b"), "`top` is already defined on line 3"),
        (gate("<and>@a</or>"), "m.xml:3: malformed XML"),
        (gate("&secret;"), "the entity `secret` is not supported"),
        (gate(&"<not>".repeat(100_000)), "nested past the limit"),
    ] {
        assert_has(&parse("m.xml", model(&text)).unwrap_err().to_string(), message);
    }
    let doctype =
        "<!DOCTYPE opsa-mef [<!ENTITY e SYSTEM 'other.xml'>]>".to_owned() + &model(&gate("@a"));
    assert_has(&parse("m.xml", doctype).unwrap_err().to_string(), "DOCTYPE");
}

#[test]
fn the_mission_time_and_overrides_reach_the_top_event() {
    let (folder, file) = (Folder::new(), example("cooling.xml"));
    let top = |flags: &[&str]| {
        let json = folder
            .infobdd(
                &[&["measure", &file, "--json", "--prob", "power=0", "--prob", "valve=0"], flags]
                    .concat(),
            )
            .json();
        json["outputs"][0]["probability"].as_f64().unwrap()
    };
    for (flags, hours) in [(&["--mission-time", "1e-6"][..], 1e-6_f64), (&[], 8760.0)] {
        let pump = -(-2e-5 * hours).exp_m1();
        assert_digits(top(flags), pump * pump * (3.0 - 2.0 * pump), 1e-13);
    }
    assert_has(&folder.infobdd(&["report", &file, "-o", "p.html"]).ok().err, "taken as 8760 hours");
    assert_has(&folder.text("p.html"), "Birnbaum importance");
}

#[test]
fn importance_agrees_with_truth_tables() {
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let count = rng.usize(2..9);
        let (circuit, mut inputs) =
            (random::circuit(rng, count), infobdd::measure::Probabilities::default());
        (0..count).for_each(|variable| inputs.set(variable, 0.05 + 0.9 * rng.f64()).unwrap());
        let probability = |fixed: Option<(usize, f64)>| {
            let one = |variable| {
                fixed
                    .filter(|fixed| fixed.0 == variable)
                    .map_or(inputs.get(variable), |fixed| fixed.1)
            };
            let weight = |values: Vec<bool>| {
                (0..count)
                    .map(|at| if values[at] { one(at) } else { 1.0 - one(at) })
                    .product::<f64>()
            };
            random::assignments(count)
                .filter(|values| circuit.evaluate(values)[0])
                .map(weight)
                .sum::<f64>()
        };
        let root = Measures::new(&diagram(&circuit, &Start::Auto), &inputs).wide_root(0);
        for (input, own) in root.ranked() {
            let [low, high] = [0.0, 1.0].map(|value| probability(Some((input.variable, value))));
            let (plain, chance) = (probability(None), inputs.get(input.variable));
            assert_close(own.birnbaum.to_f64(), high - low, 1e-12);
            assert_close(own.criticality.to_f64(), (high - low) * chance / plain, 1e-9);
            assert_close(own.fussell_vesely.to_f64(), high * chance / plain, 1e-9);
            assert_close(own.risk_achievement.to_f64(), high / plain, 1e-9);
            assert_close(1.0 / own.risk_reduction.to_f64(), low / plain, 1e-9);
        }
    }
}

#[test]
fn public_trees_have_their_published_probabilities() {
    let (corpus, folder) = (or_skip!(corpus()), Folder::new());
    // These take seconds, and are left to the benchmarks.
    let quick = answers(&corpus, "fault-trees")
        .into_iter()
        .filter(|row| !["cea9601", "das9701", "nus9601"].contains(&&*row.0));
    let mut checked = 0;
    for (name, published) in quick {
        let json = folder
            .infobdd(&["measure", &format!("{corpus}/fault-trees/{name}.xml"), "--json"])
            .json();
        assert_digits(
            json["outputs"][0]["probability"].as_f64().unwrap(),
            published.parse().unwrap(),
            1e-5,
        );
        checked += 1;
    }
    assert!(checked >= 18);
}

#[test]
fn importance_agrees_with_scram_on_coherent_trees() {
    let ((corpus, ()), folder, mut checked) =
        (or_skip!(corpus().zip(tool("scram"))), Folder::new(), 0);
    for file in
        ["chinese", "baobab1", "isp9605"].map(|name| format!("{corpus}/fault-trees/{name}.xml"))
    {
        let report = folder
            .run("scram", &["--bdd", "--probability", "true", "--importance", "true", &file])
            .ok()
            .out;
        let ours = folder.infobdd(&["measure", &file, "--json"]).json();
        for line in report.lines().filter(|line| line.contains(" MIF=")) {
            let attribute = |key: &str| {
                line.split(&format!(" {key}=\"")).nth(1).unwrap().split('"').next().unwrap()
            };
            let input = ours["outputs"][0]["inputs"]
                .as_array()
                .unwrap()
                .iter()
                .find(|input| input["name"] == attribute("name"))
                .unwrap();
            for (key, theirs) in [
                ("birnbaum", "MIF"),
                ("criticality", "CIF"),
                ("fussell_vesely", "DIF"),
                ("risk_achievement", "RAW"),
                ("risk_reduction", "RRW"),
            ] {
                assert_digits(
                    input[key].as_f64().unwrap(),
                    attribute(theirs).parse().unwrap(),
                    1e-5,
                );
            }
            checked += 1;
        }
    }
    assert!(checked > 100, "{checked}");
}
