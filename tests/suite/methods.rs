//! What each reordering method promises.

use fastrand::Rng;
use infobdd::format::parse_expression;
use infobdd::measure::{Probabilities, average_path_length, switched_load};
use infobdd::reorder::{MAX_EXACT_INPUTS, Method, Objective, Options, entropy_given, reorder};
use infobdd::{Bdds, Circuit, Diagram, ErrorKind, Limits, Start};

use crate::common::{CUDD, assert_close, corpus, diagram, or_skip, random, read};

fn options(method: Method, objective: Objective, inputs: &Probabilities) -> Options {
    let mut options = Options::default();
    (options.method, options.objective, options.probabilities, options.effort) =
        (method, objective, inputs.clone(), Some(1));
    options
}

fn reordered(circuit: &Circuit, options: &Options) -> Diagram {
    let mut bdds = Bdds::build(circuit, &Start::File, &Limits::default()).unwrap();
    let outcome = reorder(&mut bdds, options, &Limits::default()).unwrap();
    assert_eq!(outcome.size, bdds.snapshot().size());
    bdds.snapshot()
}

fn size_after(circuit: &Circuit, method: Method) -> usize {
    reordered(circuit, &options(method, Objective::Size, &Probabilities::default())).size()
}

fn cost(diagram: &Diagram, objective: Objective, inputs: &Probabilities) -> f64 {
    match objective {
        Objective::Power => switched_load(diagram, inputs),
        Objective::Path => average_path_length(diagram, inputs),
        _ => diagram.size() as f64,
    }
}

fn permutations(count: usize) -> Vec<Vec<usize>> {
    let insert = |orders: Vec<Vec<usize>>, item| {
        orders
            .iter()
            .flat_map(|order| {
                (0..=item).map(move |at| [&order[..at], &[item], &order[at..]].concat())
            })
            .collect()
    };
    (0..count).fold(vec![Vec::new()], insert)
}

#[test]
fn every_method_keeps_every_function_and_its_order_gives_its_size() {
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let count = rng.usize(1..11);
        let (circuit, inputs) = (random::circuit(rng, count), random::probabilities(rng, count));
        for &method in Method::ALL {
            let result = reordered(&circuit, &options(method, Objective::Size, &inputs));
            assert!(
                random::assignments(count)
                    .all(|values| result.evaluate(&values) == circuit.evaluate(&values)),
                "{method}, seed {seed}"
            );
            assert_eq!(
                diagram(&circuit, &Start::Order(result.order().into())).size(),
                result.size()
            );
        }
    }
}

#[test]
fn search_and_sift_never_lose_under_any_objective() {
    for seed in 0..30 {
        let rng = &mut Rng::with_seed(seed);
        let (circuit, inputs) = (random::circuit(rng, 24), random::probabilities(rng, 24));
        for &objective in Objective::ALL {
            let [start, sifted, searched] = [Method::None, Method::Sift, Method::Search]
                .map(|method| reordered(&circuit, &options(method, objective, &inputs)));
            for result in [sifted, searched] {
                assert!(
                    cost(&result, objective, &inputs) <= cost(&start, objective, &inputs) + 1e-9
                );
                assert_eq!(
                    diagram(&circuit, &Start::Order(result.order().into())).size(),
                    result.size()
                );
                let values: Vec<_> = (0..24).map(|_| rng.bool()).collect();
                assert_eq!(result.evaluate(&values), circuit.evaluate(&values));
            }
        }
    }
}

#[test]
fn exact_equals_enumeration_under_every_objective() {
    for seed in 0..25 {
        let rng = &mut Rng::with_seed(seed);
        let count = rng.usize(3..7);
        let (circuit, inputs) = (random::circuit(rng, count), random::probabilities(rng, count));
        let all: Vec<_> = permutations(count)
            .into_iter()
            .map(|order| diagram(&circuit, &Start::Order(order)))
            .collect();
        for &objective in Objective::ALL {
            let least = all
                .iter()
                .map(|diagram| cost(diagram, objective, &inputs))
                .fold(f64::MAX, f64::min);
            assert_close(
                cost(
                    &reordered(&circuit, &options(Method::Exact, objective, &inputs)),
                    objective,
                    &inputs,
                ),
                least,
                1e-8,
            );
        }
    }
}

#[test]
fn exact_is_never_beaten_by_cudd_exact() {
    let mut ties = 0;
    for seed in 0..40 {
        let circuit = random::circuit(&mut Rng::with_seed(seed), 12);
        let [ours, cudd] =
            [Method::Exact, Method::CuddExact].map(|method| size_after(&circuit, method));
        assert!(ours <= cudd, "seed {seed}");
        ties += usize::from(ours == cudd);
    }
    // CUDD's method now and then misses the minimum of `Cudd_SharingSize` by a node.
    assert!(ties >= 36, "{ties}");
}

#[test]
fn exact_solves_real_circuits() {
    let corpus = or_skip!(corpus());
    for (name, size) in [("alu4", 350), ("vda", 478), ("s298", 74), ("mux", 33), ("cordic", 42)] {
        assert_eq!(
            size_after(&read(format!("{corpus}/blif/{name}.blif")), Method::Exact),
            size,
            "{name}"
        );
    }
}

#[test]
fn methods_refuse_what_they_cannot_do() {
    let wide = parse_expression(
        &(0..=MAX_EXACT_INPUTS).map(|input| format!("x{input}")).collect::<Vec<_>>().join("^"),
    )
    .unwrap();
    let refusal = |method, objective| {
        let mut bdds = Bdds::build(&wide, &Start::File, &Limits::default()).unwrap();
        let error = reorder(
            &mut bdds,
            &options(method, objective, &Probabilities::default()),
            &Limits::default(),
        )
        .unwrap_err();
        assert!(error.to_string().contains(method.name()));
        error.kind()
    };
    assert_eq!(refusal(Method::Exact, Objective::Size), ErrorKind::TooLarge);
    assert_eq!(refusal(Method::CuddExact, Objective::Size), ErrorKind::TooLarge);
    assert_eq!(refusal(Method::CuddSift, Objective::Power), ErrorKind::Usage);
    assert_eq!(refusal(Method::Info, Objective::Path), ErrorKind::Usage);
}

#[test]
fn the_entropy_orders_follow_their_criteria() {
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let (circuit, inputs) = (random::circuit(rng, 10), random::probabilities(rng, 10));
        for method in [Method::Info, Method::InfoCond] {
            let result = reordered(&circuit, &options(method, Objective::Size, &inputs));
            for (level, &chosen) in result.order().iter().enumerate() {
                let above = if method == Method::Info { &[] } else { &result.order()[..level] };
                let entropy = |root, variable| {
                    entropy_given(
                        &result,
                        root,
                        &[above, &[variable]].concat(),
                        &inputs,
                        &Limits::default(),
                    )
                    .unwrap()
                };
                let criterion = |variable| {
                    (0..result.root_count()).map(|root| entropy(root, variable)).sum::<f64>()
                };
                assert!(
                    result.order()[level..]
                        .iter()
                        .all(|&other| criterion(chosen) <= criterion(other) + 1e-9),
                    "{method}, seed {seed}"
                );
            }
        }
    }
}

#[test]
fn the_number_of_threads_does_not_change_the_order() {
    let circuit = read(format!("{CUDD}/nanotrav/C880.blif"));
    for objective in [Objective::Size, Objective::Power] {
        let orders = [1, 2, 5].map(|threads| {
            let mut options = options(Method::Search, objective, &Probabilities::default());
            options.threads = threads;
            let mut bdds = Bdds::build(&circuit, &Start::Auto, &Limits::default()).unwrap();
            reorder(&mut bdds, &options, &Limits::default()).unwrap();
            bdds.order()
        });
        assert!(orders[0] == orders[1] && orders[0] == orders[2]);
    }
}

#[test]
fn search_matches_the_best_of_cudd_where_sifting_is_far_off() {
    let corpus = or_skip!(corpus());
    for (name, best) in
        [("term1", 75), ("apex7", 214), ("too_large", 315), ("dalu", 689), ("i9", 909)]
    {
        let size =
            reordered(&read(format!("{corpus}/blif/{name}.blif")), &Options::default()).size();
        assert!(size <= best, "{name}: {size}");
    }
}
