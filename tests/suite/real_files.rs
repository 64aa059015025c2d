//! Files as people and their tools write them, each with the right value.

use infobdd::format::{self, ProbabilityOptions};
use infobdd::{Start, synth};

use crate::common::{Folder, assert_close, assert_has, diagram, names, parse, truth};

const AND: &str = ".model m\n.inputs a b\n.outputs y\n.names a b t\n11 1\n.names t y\n1 1\n.end\n";

fn probabilities(name: &str, text: &str, column: Option<&str>) -> infobdd::Result<[f64; 2]> {
    let mut options = ProbabilityOptions::default();
    options.column = column.map(String::from);
    let read = format::read_probabilities_with(
        text.as_bytes(),
        name,
        &parse("m", AND).unwrap(),
        &options,
    )?;
    Ok([read.get(0), read.get(1)])
}

#[test]
fn headings_choose_the_column_and_the_unit() {
    for text in [
        "net,P(0),P(1)\na,0.9,0.1\nb,0.8,0.2",
        "net,P(x=1),P(x=0)\na,0.1,0.9\nb,0.2,0.8",
        "net;probability of 0\na;0,9\nb;0,8",
        "net,toggle rate,static probability\na,0.18,0.1\nb,0.3,0.2",
        "Signal\tTransition probability\tDuty cycle [%]\na\t0.18\t10\nb\t0.3\t20",
        "net,probability (%)\na,10\nb,20%",
        "net,probability\n,%\na,10\nb,20",
        "net,index,signal probability\na,0,0.1\nb,1,0.2",
        "id,prob_low,prob_high,name\n1,0.9,0.1,a\n2,0.8,0.2,b",
        "net   toggle rate   static probability\n---   ---   ---\na  0.18  0.1\nb  0.3  0.2",
        "# name p0 p1\na 0.9 0.1\nb 0.8 0.2",
        "Probabilities in percent\na 10\nb 20",
    ] {
        let [a, b] =
            probabilities("p.csv", text, None).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert!((a - 0.1).abs() + (b - 0.2).abs() < 1e-12, "{text}: {a} {b}");
    }
    assert_eq!(probabilities("p", "net,probability (%)\na,1\nb,0.5", None).unwrap(), [0.01, 0.005]);
}

#[test]
fn columns_that_could_each_be_meant_are_refused() {
    for (text, column) in [
        ("a 0.5 0.1\nb 0.5 0.2", "3"),
        ("net,run 7,run 8\na,0.5,0.1\nb,0.5,0.2", "Run 8"),
        ("net,activity\na,0.1\nb,0.2", "2"),
    ] {
        assert_has(&probabilities("p", text, None).unwrap_err().to_string(), "--probs-column");
        assert_eq!(probabilities("p", text, Some(column)).unwrap(), [0.1, 0.2]);
    }
}

#[test]
fn a_spoilt_first_row_is_not_taken_for_a_header() {
    for value in ["", "#DIV/0!", "#N/A", "low", "TRUE", "0.5?"] {
        for (header, line) in [("", 1), ("net,probability\n", 2)] {
            let error = probabilities("p", &format!("{header}a,{value}\nb,0.2"), None).unwrap_err();
            assert_has(&error.to_string(), &format!("p:{line}: "));
        }
    }
}

#[test]
fn an_activity_file_gives_the_inputs() {
    let folder = Folder::new();
    folder.write("m.blif", AND).write("m.act", "t 0.02 0.03\na 0.1 0.18\nb 0.2 0.3\ny 0.02 0.03\n");
    let run = folder.infobdd(&["measure", "m.blif", "--probs", "m.act", "--json"]);
    assert_eq!(
        run.err.lines().collect::<Vec<_>>(),
        ["warning: m.act:1: 2 row(s) are skipped, since their nets, such as `t`, are no inputs"]
    );
    assert_close(run.json()["outputs"][0]["probability"].as_f64().unwrap(), 0.02, 1e-15);
}

#[test]
fn a_bench_multiplexer_warns_until_its_order_is_given() {
    let folder = Folder::new();
    folder.write("m.bench", "INPUT(s)\nINPUT(a)\nINPUT(b)\nOUTPUT(y)\nn = MUX(s, a, b)\ny = n\n");
    for (flag, expected) in
        [("--prob=b=0", 0.1), ("--bench-mux=low-first", 0.1), ("--bench-mux=high-first", 0.9)]
    {
        let run = folder.infobdd(&[
            "measure",
            "m.bench",
            "--json",
            "--prob=s=0.9",
            "--prob=a=1",
            "--prob=b=0",
            flag,
        ]);
        assert_eq!(run.err.contains("m.bench:5: `MUX(s, a, b)`"), !flag.contains("mux"));
        assert_close(run.json()["outputs"][0]["probability"].as_f64().unwrap(), expected, 1e-15);
    }
}

#[test]
fn variants_of_each_format_have_their_functions() {
    let dddmp = |version, names: &str, nodes: &str| {
        format!(
            ".ver DDDMP-{version}\n.mode A\n.varinfo 4\n.nnodes 4\n.nvars 4\n.nsuppvars 2\n{names}.ids 1 3\n.permids 1 3\n.nroots 1\n.rootids 4\n.nodes\n{nodes}.end\n"
        )
    };
    let oxidd = "1 F 0 0\n2 T 0 0\n3 1 2 1\n4 0 3 1\n";
    let cases: [(Vec<u8>, &[&str]); 8] = [
        (b"A title\n.i 2\n.o 2\n.ob f\n11 10\n.e\n".into(), &["0001", "0000"]),
        (b".i 2\n.o 1\n.type esop\n1- 1\n-1 1\n.e\n".into(), &["0110"]),
        (b".i 2\n.o 1\n1- 1\n11 -\n.e\n".into(), &["0010"]),
        (b".i 2\n.o 1\n.type f\n1- 1\n11 -\n.e\n".into(), &["0011"]),
        (b"aig2 3 2 0 2 1\n\x06\x03\x02\x02".into(), &["0001", "1010"]),
        (b"aag 1 1 0 1 0\n2\n3\no0 y\no0 z\n".into(), &["10"]),
        (b".model m\n.names a b y\n11 1\n.end\n".into(), &["0001"]),
        (dddmp("2.0", "", oxidd).into(), &["0000010100000101"]),
    ];
    for (bytes, expected) in cases {
        let text = String::from_utf8_lossy(&bytes);
        assert_eq!(
            truth(&parse("file", &bytes).unwrap_or_else(|error| panic!("{text}: {error}"))),
            expected,
            "{text}"
        );
    }
    for support in [".suppvarnames b d\n", ""] {
        let circuit = parse(
            "f",
            dddmp("3.0", &format!(".varnames a b c d\n{support}.orderedvarnames c b a d\n"), oxidd),
        )
        .unwrap();
        assert_eq!(names(circuit.variables()), ["a", "b", "c", "d"]);
        assert_eq!(diagram(&circuit, &Start::File).order(), [2, 1, 0, 3]);
    }
}

#[test]
fn what_a_file_declares_is_written_again() {
    let rewritten = |text: &str| {
        let circuit = parse("file", text).unwrap();
        synth::multiplexers(&circuit, &diagram(&circuit, &Start::File)).unwrap()
    };
    let blif = format::write_blif(&rewritten(
        ".inputs d\n.outputs q\n.clock clk\n.gate $_DFF_P_ C=clk D=d Q=q\n.gateinit q=1\n.end\n",
    ));
    assert_has(&blif, ".clock clk\n.latch d q re clk 1\n");
    let aiger = "aag 2 1 1 1 0 1 1 1 1\n2\n4 3\n2\n4\n3\n2\n5\n3\n1\ni0 x\nl0 q\no0 y\nb0 wrong\nc0 given\nj0 live\nf0 fair\n";
    assert_eq!(format::write_aiger_ascii(&rewritten(aiger)), aiger);
}

#[test]
fn refusals_name_their_cause() {
    let boxed = ".model top\n.inputs a\n.outputs y\n.subckt ram i=a o=y\n.end\n.model ram\n.inputs i\n.outputs o\n.blackbox\n.end\n";
    Folder::new()
        .write("f.blif", boxed)
        .infobdd(&["reorder", "f.blif", "-o", "m.blif"])
        .fails(1, "would lack the black box `ram`");
    Folder::new()
        .infobdd(&["reorder", "--expr", "a", "-o", "nowhere/m.blif"])
        .fails(1, "/nowhere does not exist");
}
