//! CUDD as the engine, against our own; and reordering a manager in place.

use fastrand::Rng;
use infobdd::cudd::Manager;
use infobdd::measure::{Measures, RootMeasures};
use infobdd::reorder::{Method, Options, reorder};
use infobdd::{Bdds, Circuit, Engine, Limits, Start, format};

use crate::common::{Folder, assert_close, corpus, diagram, example, or_skip, random};

fn in_cudd(circuit: &Circuit, start: &Start) -> (Manager, Vec<infobdd::cudd::Bdd>) {
    let signals = Vec::from_iter(circuit.roots().map(|root| root.signal));
    Manager::build(circuit, &signals, start, &Limits::default()).unwrap()
}

fn figures(root: &RootMeasures) -> Vec<f64> {
    let of_inputs = root.inputs.iter().flat_map(|input| {
        [input.variable as f64, input.p1_given_0, input.p1_given_1, input.conditional_entropy]
    });
    [root.probability, root.entropy].into_iter().chain(of_inputs).collect()
}

#[test]
fn both_engines_give_the_same_measures_and_the_same_info_order() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let count = rng.usize(1..24);
        let circuit = random::circuit(rng, count);
        let mut options = Options::default();
        options.method = Method::Info;
        options.probabilities = random::probabilities(rng, count);

        let ours = diagram(&circuit, &Start::File);
        let mut expected = Measures::new(&ours, &options.probabilities);
        let (manager, roots) = in_cudd(&circuit, &Start::Auto);
        let measured = manager.measure(&roots, &options.probabilities).unwrap();
        assert_eq!(measured.len(), ours.root_count());
        for (root, measures) in measured.iter().enumerate() {
            let [actual, expected] = [measures, &expected.root(root)].map(figures);
            assert_eq!(actual.len(), expected.len());
            actual.into_iter().zip(expected).for_each(|(a, b)| assert_close(a, b, 1e-12));
        }

        let [native, cudd] = [Engine::Native, Engine::Cudd].map(|engine| {
            let limits = Limits::default();
            let mut bdds = Bdds::build_with(engine, &circuit, &Start::Auto, &limits).unwrap();
            reorder(&mut bdds, &options, &limits).unwrap();
            bdds.snapshot()
        });
        assert_eq!(native, cudd, "seed {seed}");
        assert_eq!(manager.reorder(&roots, &options).unwrap().size, native.size());
        assert_eq!(manager.snapshot(&roots).unwrap(), native);
        drop(roots);
        assert_eq!(manager.outstanding_references(), 0);
    }
}

/// Fails unless two JSON values differ by rounding at most.
fn assert_alike(first: &serde_json::Value, second: &serde_json::Value) {
    use serde_json::Value::{Array, Number, Object};
    match (first, second) {
        (Number(a), Number(b)) => assert_close(a.as_f64().unwrap(), b.as_f64().unwrap(), 1e-12),
        (Array(a), Array(b)) if a.len() == b.len() => {
            a.iter().zip(b).for_each(|(a, b)| assert_alike(a, b))
        }
        (Object(a), Object(b)) if a.len() == b.len() => {
            a.iter().for_each(|(key, a)| assert_alike(a, &b[key]))
        }
        _ => assert_eq!(first, second),
    }
}

#[test]
fn the_command_line_prints_the_same_on_both_engines() {
    let circuits = or_skip!(corpus());
    let folder = Folder::new();
    let both = |arguments: &[&str]| {
        ["native", "cudd"].map(|engine| {
            folder.infobdd(&[arguments, &["--json", "--engine", engine]].concat()).json()
        })
    };
    let real = ["blif/C432.blif", "blif/C880.blif", "blif/s1423.blif"];
    for path in real.map(|name| format!("{circuits}/{name}")) {
        let [native, cudd] = both(&["measure", &path]);
        assert_alike(&native, &cudd);
        let [native, cudd] = both(&["reorder", &path, "-m", "info"]);
        assert_eq!((&native["order"], &native["size"]), (&cudd["order"], &cudd["size"]));
    }
    let adder = example("adder.blif");
    // Under this limit the outputs fit only one at a time.
    let cases: [&[&str]; 3] = [
        &["measure", &adder, "--nets", "--given", "cin"],
        &["measure", &adder, "--start", "file", "--max-nodes", "120"],
        &["measure", &example("camera.cnf")],
    ];
    for arguments in cases {
        let [native, cudd] = both(arguments);
        assert_alike(&native, &cudd);
    }
    let multiplier = format!("{circuits}/blif/C6288.blif");
    folder
        .infobdd(&["reorder", &multiplier, "-m", "info", "--engine", "cudd", "--max-nodes", "3000"])
        .fails(3, "3000 nodes");
}

#[test]
fn a_manager_is_reordered_in_place_and_never_grows() {
    let mut gains = 0;
    for seed in 0..24 {
        let rng = &mut Rng::with_seed(seed);
        let circuit = random::machine(rng, 12, 14);
        let (manager, roots) = in_cudd(&circuit, &Start::File);
        let mut options = Options::default();
        options.method = [Method::Search, Method::Sift, Method::InfoCond][seed as usize % 3];
        options.effort = Some(2);
        let named = &roots[..if seed % 2 == 0 { roots.len() } else { roots.len() / 2 }];
        let before = manager.size(&roots).unwrap();
        let outcome = manager.reorder(named, &options).unwrap();
        assert_eq!(outcome.size, manager.size(named).unwrap());
        let after = manager.snapshot(&roots).unwrap();
        assert!(after.size() <= before, "seed {seed}");
        assert_eq!(after, diagram(&circuit, &Start::Order(manager.order())));
        gains += usize::from(after.size() < before);
    }
    assert!(gains >= 12, "{gains}");
}

#[test]
fn an_order_that_sifting_cannot_reach_arrives_in_the_manager() {
    // Each output compares a word with the next. All are declared apart, which is their worst order.
    let equal = |word: usize| {
        let bits = (0..7).map(|bit| format!("!(w{word}b{bit} ^ w{}b{bit})", word + 1));
        format!("({})", bits.collect::<Vec<_>>().join("&"))
    };
    let circuit = format::parse_expression(&[0, 1, 2].map(equal).join("^")).unwrap();
    let mut apart = Vec::from_iter(0..circuit.variable_count());
    apart.sort_by_key(|&variable| circuit.variable_name(variable));
    let sizes = [Method::Sift, Method::Search].map(|method| {
        let (manager, roots) = in_cudd(&circuit, &Start::Order(apart.clone()));
        let mut options = Options::default();
        options.method = method;
        manager.reorder(&roots, &options).unwrap();
        manager.size(&roots).unwrap()
    });
    assert!(sizes[1] < sizes[0], "{sizes:?}");
}

#[test]
fn sifting_gives_the_same_order_and_work_on_any_number_of_threads() {
    let circuits = or_skip!(corpus());
    for (name, objective) in
        [("C1908", "size"), ("pair", "size"), ("k2", "power"), ("s510", "path")]
    {
        let circuit = crate::common::read(format!("{circuits}/blif/{name}.blif"));
        let results = [1, 2, 4].map(|threads| {
            let mut bdds = Bdds::build(&circuit, &Start::File, &Limits::default()).unwrap();
            let mut options = Options::default();
            options.method = Method::Sift;
            options.objective = objective.parse().unwrap();
            options.threads = threads;
            let outcome = reorder(&mut bdds, &options, &Limits::default()).unwrap();
            (bdds.order(), outcome.nodes_visited)
        });
        assert!(results.iter().all(|result| result == &results[0]), "{name}");
    }
}
