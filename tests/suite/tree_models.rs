//! Expressions, common-cause groups and models in several files, against SCRAM.

use crate::common::{Folder, assert_digits, or_skip, tool};

fn floats(values: &[f64]) -> String {
    values.iter().map(|value| format!("<float value=\"{value}\"/>")).collect()
}

/// The tree and its `data` are in two files.
#[track_caller]
fn assert_agrees(tree: &str, data: &str) {
    let folder = Folder::new();
    folder.write("t.xml", format!("<opsa-mef><define-fault-tree name=\"t\"><define-gate name=\"top\">{tree}</define-gate></define-fault-tree></opsa-mef>"));
    folder.write("d.xml", format!("<opsa-mef>{data}</opsa-mef>"));
    let theirs = folder
        .run(
            "scram",
            &[
                "--bdd",
                "--probability",
                "true",
                "--ccf",
                "true",
                "--mission-time",
                "1000",
                "t.xml",
                "d.xml",
            ],
        )
        .ok()
        .out;
    let theirs = theirs
        .split("<sum-of-products")
        .nth(1)
        .unwrap()
        .split("probability=\"")
        .nth(1)
        .unwrap()
        .split('"')
        .next()
        .unwrap();
    let ours =
        folder.infobdd(&["measure", "t.xml", "d.xml", "--mission-time", "1000", "--json"]).json();
    println!("{data}");
    assert_digits(
        ours["outputs"][0]["probability"].as_f64().unwrap(),
        theirs.parse().unwrap(),
        2e-5,
    );
}

#[test]
fn expressions_agree_with_scram() {
    or_skip!(tool("scram"));
    let tested = |values: &[f64]| {
        format!("<periodic-test>{}<system-mission-time/></periodic-test>", floats(values))
    };
    let complete = |first: f64, available: f64| {
        tested(&[1e-3, 2e-3, 0.05, 120.0, first, 0.01, 8.0, available, 0.9, 0.02])
    };
    let [one, two] = [floats(&[0.1]), floats(&[0.2])];
    for expression in [
        tested(&[1e-3, 300.0, 50.0]),
        tested(&[1e-3, 300.0, 100.0]),
        tested(&[1e-3, 0.02, 300.0, 50.0]),
        tested(&[1e-3, 1e-3, 300.0, 50.0]),
        complete(10.0, 1.0),
        complete(36.0, 0.0),
        format!("<lognormal-deviate>{}</lognormal-deviate>", floats(&[-9.0, 0.3])),
        format!(
            "<histogram>{}<bin>{}</bin><bin>{}</bin></histogram>",
            floats(&[0.0]),
            floats(&[0.1, 3.0]),
            floats(&[0.5, 1.0])
        ),
        format!(
            "<ite><and><lt>{one}{two}</lt><not><eq>{one}{two}</eq></not></and>{one}{two}</ite>"
        ),
        format!(
            "<switch><case><geq>{one}{two}</geq>{one}</case><case><df>{one}{two}</df><mul>{one}{two}</mul></case>{two}</switch>"
        ),
        "<exponential><parameter name=\"rate\" unit=\"fit\"/><system-mission-time/></exponential>"
            .into(),
    ] {
        let rate = format!(
            "<define-parameter name=\"rate\" unit=\"fit\">{}</define-parameter>",
            floats(&[1e-4])
        );
        let events = format!(
            "<define-basic-event name=\"a\">{expression}</define-basic-event><define-basic-event name=\"b\">{one}</define-basic-event>"
        );
        assert_agrees(
            "<and><basic-event name=\"a\"/><basic-event name=\"b\"/></and>",
            &format!("<model-data>{rate}{events}</model-data>"),
        );
    }
}

#[test]
fn common_cause_groups_agree_with_scram() {
    or_skip!(tool("scram"));
    let members: String =
        ["a", "b", "c", "d"].map(|name| format!("<basic-event name=\"{name}\"/>")).concat();
    let cases: [(&str, usize, &[f64]); 5] = [
        ("beta-factor", 4, &[0.2]),
        ("MGL", 2, &[0.2, 0.3, 0.4]),
        ("MGL", 2, &[0.2, 0.3]),
        ("alpha-factor", 1, &[0.7, 0.2, 0.06, 0.04]),
        ("phi-factor", 1, &[0.6, 0.2, 0.15, 0.05]),
    ];
    for (model, first, factors) in cases {
        let factors: String = (first..)
            .zip(factors)
            .map(|(level, &value)| {
                format!("<factor level=\"{level}\">{}</factor>", floats(&[value]))
            })
            .collect();
        let group = format!(
            "<define-CCF-group name=\"g\" model=\"{model}\"><members>{members}</members><distribution>{}</distribution><factors>{factors}</factors></define-CCF-group>",
            floats(&[0.05])
        );
        assert_agrees(&format!("<atleast min=\"3\">{members}</atleast>"), &group);
    }
}

#[test]
fn an_error_names_the_file_that_it_is_in() {
    let folder = Folder::new();
    folder.write(
        "t.xml",
        "<opsa-mef><define-gate name=\"top\"><basic-event name=\"a\"/></define-gate></opsa-mef>",
    );
    folder.write(
        "d.xml",
        format!(
            "<opsa-mef>\n<define-basic-event name=\"a\">{}</define-basic-event></opsa-mef>",
            floats(&[2.0])
        ),
    );
    folder.infobdd(&["measure", "t.xml", "d.xml"]).fails(1, "d.xml:2");
    folder.infobdd(&["measure", "t.xml", "d.xml", "t.xml"]).fails(1, "already defined");
    folder
        .infobdd(&["measure", &crate::common::example("adder.blif"), "d.xml"])
        .fails(2, "only a fault tree");
}
