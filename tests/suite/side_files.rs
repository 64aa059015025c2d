//! Order files and probability files.

use infobdd::Circuit;
use infobdd::format::{read_order, read_probabilities, write_order};

use crate::common::assert_has;
use crate::readers::savings;

fn circuit(names: [&str; 3]) -> Circuit {
    let mut circuit = Circuit::new("c");
    for name in names {
        circuit.add_input(name);
    }
    circuit
}

#[test]
fn orders_read_back() {
    for bytes in savings("# top first\nclock\né b\n") {
        assert_eq!(read_order(&bytes[..], "o", &circuit(["é", "b", "clock"])).unwrap(), [2, 0, 1]);
    }
    let odd = circuit(["a b", "#a", "b"]);
    assert_eq!(read_order(write_order(&odd, &[1, 2, 0]).as_bytes(), "o", &odd).unwrap(), [1, 2, 0]);
}

#[test]
fn faulty_orders_are_refused() {
    let cases = [
        ("a\nclok\n", "o:2: unknown input `clok`; did you mean `clock`?"),
        ("a\nb\na\n", "o:3: `a` is already listed on line 1"),
        ("a\nb\n", "missing 1 of the 3 inputs, such as `clock`"),
    ];
    for (text, message) in cases {
        assert_has(
            &read_order(text.as_bytes(), "o", &circuit(["a", "b", "clock"]))
                .unwrap_err()
                .to_string(),
            message,
        );
    }
}

#[test]
fn probabilities_from_any_editor_or_spreadsheet() {
    let files = [
        "é 0.25\n=b 1e-1 # rare\n",
        "é,0.25\n'=b,0.1\n",
        "name,probability\né,25%\n\"=b\",\"0,1\"\n",
        "sep=;\nRun 1;;\n;;\nEingang;Wahrscheinlichkeit;\né;0,25;\n=b;10,0 %;\n;;\n",
        "Signal activity 2026\nnet,toggles,p\né,17,0.25\n=b,3,0.1\n",
        "probability,input\n0.25,é\n0.1,=b\n",
        ",name,p\n0,é,0.25\n1,=b,0.1\n",
        "Table of input probabilities\né;0,25\n=b;0,1\n",
        "é = 25 %\n=b 0,1\n",
    ];
    for (text, bytes) in
        files.into_iter().flat_map(|text| savings(text).into_iter().map(move |bytes| (text, bytes)))
    {
        let probabilities = read_probabilities(&bytes[..], "p", &circuit(["é", "=b", "c"]))
            .unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_eq!(
            [0, 1, 2].map(|variable| probabilities.get(variable)),
            [0.25, 0.1, 0.5],
            "{text:?}"
        );
    }
}

#[test]
fn faulty_probabilities_are_refused() {
    let cases = [
        ("clok,0.5\na,0.1\n", "p:1: unknown input `clok`; did you mean `clock`?"),
        ("clok,50\na,0.1\n", "p:1: unknown input `clok`"),
        ("a,0.1\nclok,0.5\n", "p:2: unknown input `clok`"),
        ("a,25\n", "p:1: probability `25` is not between 0 and 1"),
        ("a,often\nb,0.1\n", "p:1: expected a probability"),
        ("a,NaN\n", "p:1: expected a probability"),
        ("a,0,25\n", "p:1: `0` and `25` may be one number"),
        ("a,0.1\na,0.2\n", "p:2: `a` has another probability on line 1"),
        ("name,p\n", "no row has"),
    ];
    for (text, message) in cases {
        assert_has(
            &read_probabilities(text.as_bytes(), "p", &circuit(["a", "b", "clock"]))
                .unwrap_err()
                .to_string(),
            message,
        );
    }
}
