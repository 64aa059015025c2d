//! References, errors and threads in the safe layer over CUDD.

use std::time::Duration;

use fastrand::Rng;
use infobdd::cudd::{Bdd, Manager};
use infobdd::reorder::{Method, Options, reorder};
use infobdd::{Bdds, ErrorKind, Limits, Result, Start};

use crate::common::{CUDD, Folder, diagram, example, or_skip, random, read, tool};

/// x0·xn + x1·xn+1 + …, which takes 2^(n+1) − 1 nodes in this order.
fn distant_pairs(manager: &Manager, pairs: usize) -> Result<Bdd> {
    (0..pairs).try_fold(manager.constant(false), |sum, pair| {
        manager
            .variable(pair)?
            .and(&manager.variable(pair + pairs)?)?
            .ite(&manager.constant(true), &sum)
    })
}

fn manager(variables: usize, limits: &Limits) -> Manager {
    Manager::new(&(0..variables).collect::<Vec<_>>(), limits).unwrap()
}

#[test]
fn no_reference_outlives_its_bdds() {
    let manager = manager(16, &Limits::default());
    let sum = distant_pairs(&manager, 8).unwrap();
    let others = [!&sum, sum.clone(), sum.xor(&sum).unwrap()];
    assert_eq!(manager.size(&others).unwrap(), 511);
    assert_eq!(others[2], manager.constant(false));
    drop(others);
    assert!(manager.outstanding_references() > 0);
    drop(sum);
    assert_eq!(manager.outstanding_references(), 0);
}

#[test]
fn a_failed_operation_is_an_error_and_leaks_nothing() {
    let limits = Limits::default();
    for (limits, kind) in [
        (limits.with_max_nodes(3000), ErrorKind::NodeLimit),
        (limits.with_time_limit(Duration::ZERO), ErrorKind::TimeLimit),
    ] {
        let manager = manager(40, &limits);
        assert_eq!(distant_pairs(&manager, 20).unwrap_err().kind(), kind);
        assert_eq!(manager.outstanding_references(), 0);
        manager.set_limits(&Limits::default());
        assert_eq!(manager.size(&[distant_pairs(&manager, 3).unwrap()]).unwrap(), 15);
    }
}

#[test]
fn a_bdd_keeps_its_manager_alive_and_stays_out_of_others() {
    let [first, second] = [(); 2].map(|()| manager(2, &Limits::default()).variable(1).unwrap());
    assert_eq!(first.and(&first).unwrap(), first);
    assert_eq!(first.and(&second).unwrap_err().kind(), ErrorKind::Usage);
    assert!(Manager::new(&[0, 0], &Limits::default()).is_err());
}

#[test]
fn managers_on_several_threads_give_the_results_of_one() {
    let sizes = || {
        let results = (0..6).flat_map(|seed| {
            [
                Method::CuddSift,
                Method::CuddAnnealing,
                Method::CuddGenetic,
                Method::Info,
                Method::Sift,
            ]
            .map(|method| {
                let circuit = random::circuit(&mut Rng::with_seed(seed), 14);
                let (mut bdds, mut options) = (
                    Bdds::build(&circuit, &Start::File, &Limits::default()).unwrap(),
                    Options::default(),
                );
                options.method = method;
                reorder(&mut bdds, &options, &Limits::default()).unwrap();
                bdds.order()
            })
        });
        results.collect::<Vec<_>>()
    };
    let expected = sizes();
    std::thread::scope(|scope| {
        for thread in [(); 4].map(|()| scope.spawn(sizes)) {
            assert_eq!(thread.join().unwrap(), expected);
        }
    });
}

#[test]
fn methods_that_ignore_limits_are_stopped_with_the_functions_intact() {
    let circuit = read(format!("{CUDD}/nanotrav/C880.blif"));
    for method in [Method::CuddAnnealing, Method::CuddGenetic] {
        let (mut bdds, mut options) =
            (Bdds::build(&circuit, &Start::Auto, &Limits::default()).unwrap(), Options::default());
        options.method = method;
        let error = reorder(
            &mut bdds,
            &options,
            &Limits::default().with_time_limit(Duration::from_millis(30)),
        )
        .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TimeLimit);
        assert_eq!(bdds.snapshot(), diagram(&circuit, &Start::Order(bdds.order())));
    }
}

#[test]
fn a_method_can_be_stopped_at_any_size() {
    let in_cudd = |method: &&Method| method.name().starts_with("cudd-") || **method == Method::Info;
    for &method in Method::ALL.iter().filter(in_cudd) {
        let (mut options, mut stops) = (Options::default(), 0);
        options.method = method;
        for seed in 0..150 {
            let circuit = random::circuit(&mut Rng::with_seed(seed), 7);
            for headroom in 0..6 {
                let mut bdds = Bdds::build(&circuit, &Start::File, &Limits::default()).unwrap();
                let limits = Limits::default().with_max_nodes(bdds.size() / 2 + 2 * headroom);
                let Err(error) = reorder(&mut bdds, &options, &limits) else { break };
                assert_eq!(error.kind(), ErrorKind::NodeLimit);
                assert_eq!(bdds.snapshot(), diagram(&circuit, &Start::Order(bdds.order())));
                stops += 1;
            }
        }
        assert!(stops > 0, "{method}");
    }
}

/// Among these is a shuffle to the order that the BDD already has, which CUDD leaves early.
#[test]
fn every_method_is_clean_under_valgrind() {
    or_skip!(tool("valgrind"));
    let methods: Vec<_> = Method::ALL.iter().map(|method| method.name()).collect();
    let (methods, [first, second]) = (methods.join(","), ["popel.blif", "adder.blif"].map(example));
    let valgrind = "valgrind -q --error-exitcode=9 --redzone-size=128";
    let flags = format!("--start file --effort 1 --methods {methods}");
    Folder::new().shell(&format!("{valgrind} \"$0\" compare '{first}' '{second}' {flags}")).ok();
}
