"""`infobdd.dd` on live managers, against what `dd` itself computes."""

import itertools
import math
import random

import dd.autoref
import dd.cudd
import pytest

import infobdd


def manager(count):
    bdd = dd.cudd.BDD(memory_estimate=1 << 28)
    bdd.configure(reordering=False)
    bdd.declare(*(f"x{i}" for i in range(count)))
    return bdd


def random_functions(bdd, seed):
    rng = random.Random(seed)
    made = [bdd.var(name) for name in sorted(bdd.vars)]
    for _ in range(6 * len(made)):
        a, b = rng.sample(made, 2)
        made.append(bdd.apply(rng.choice(["and", "or", "xor"]), a, ~b))
    return made[-6:]


def pairs(bdd, partner):
    """The OR of pairs of variables, which is small only where each is next to its partner."""
    half = len(bdd.vars) // 2
    return bdd.add_expr(" | ".join(f"x{i} & x{partner(i)}" for i in range(half)))


def order(bdd):
    return sorted(bdd.vars, key=bdd.level_of_var)


def models(bdd, root):
    return {tuple(sorted(model.items())) for model in bdd.pick_iter(root, set(bdd.vars))}


@pytest.mark.parametrize("seed", range(5))
def test_probabilities_are_sums_over_the_models(seed):
    bdd = manager(8)
    roots = [*random_functions(bdd, seed), bdd.true, bdd.false]
    levels = list(range(8))
    random.Random(seed).shuffle(levels)
    bdd.reorder(dict(zip(sorted(bdd.vars), levels)))
    prob = {"x1": 0.1, "x6": 0.75}

    def chance(root):
        def of(name, value):
            return prob.get(name, 0.5) if value else 1 - prob.get(name, 0.5)

        return sum(math.prod(itertools.starmap(of, model)) for model in models(bdd, root))

    for root, measures in zip(roots, infobdd.dd.probabilities(bdd, roots, prob)):
        assert measures["probability"] == pytest.approx(chance(root), abs=1e-12)
        assert {given["name"] for given in measures["inputs"]} == bdd.support(root)
        for given, value in itertools.product(measures["inputs"], [0, 1]):
            cofactor = bdd.let({given["name"]: bool(value)}, root)
            assert given[f"p1_given_{value}"] == pytest.approx(chance(cofactor), abs=1e-12)


@pytest.mark.filterwarnings("ignore::infobdd.InfobddWarning")
@pytest.mark.parametrize("method", ["search", "sift", "exact", "info", "cudd-group"])
@pytest.mark.parametrize("seed", range(3))
def test_reordering_keeps_every_function_and_never_adds_nodes(method, seed):
    bdd = manager(10)
    roots = random_functions(bdd, seed)
    before = [models(bdd, root) for root in roots]
    size, held = dd.cudd.count_nodes(roots), len(bdd)
    result = infobdd.dd.reorder(bdd, roots, method=method)
    bdd.assert_consistent()
    assert [models(bdd, root) for root in roots] == before
    assert result["initial_size"] == size
    assert result["size"] == dd.cudd.count_nodes(roots) <= size
    assert len(bdd) <= held
    assert result["order"] == order(bdd)


def test_a_large_diagram_reaches_its_best_order():
    bdd = manager(28)
    root = pairs(bdd, lambda i: i + 14)
    result = infobdd.dd.reorder(bdd, [root])
    assert (result["initial_size"], result["size"], root.dag_size) == (2**15 - 1, 29, 29)


def test_an_order_that_other_functions_would_pay_for_is_undone():
    bdd = manager(24)
    other = bdd.add_expr(" | ".join(f"x{i} & x{i + 1}" for i in range(0, 24, 2)))
    root = bdd.add_expr(" | ".join(f"x{2 * i} & x{2 * i + 12}" for i in range(3)))
    other &= bdd.add_expr(" | ".join(f"x{i} & ~x{i + 1}" for i in range(1, 22, 2)))
    before = order(bdd), len(bdd)
    with pytest.warns(infobdd.InfobddWarning, match="keeps its own"):
        infobdd.dd.reorder(bdd, [root])
    assert (order(bdd), len(bdd)) == before
    assert len(bdd.support(other)) == 24


def test_groups_are_refused_and_the_order_stays():
    bdd = manager(12)
    root = pairs(bdd, lambda i: i + 6)
    bdd.group({"x0": 6, "x6": 6})
    before = order(bdd)
    with pytest.raises(infobdd.UsageError, match="groups"):
        infobdd.dd.reorder(bdd, [root])
    assert order(bdd) == before


def test_misuse_is_named():
    bdd, other = manager(2), manager(2)
    with pytest.raises(infobdd.UsageError, match="root 0"):
        infobdd.dd.reorder(bdd, [other.var("x0")])
    with pytest.raises(infobdd.InputError, match="'y'"):
        infobdd.dd.probabilities(bdd, [bdd.true], {"y": 0.5})
    with pytest.raises(infobdd.Error, match=r"1\.5"):
        infobdd.dd.probabilities(bdd, [bdd.true], {"x0": 1.5})
    with pytest.raises(infobdd.Error, match="shake"):
        infobdd.dd.reorder(bdd, [bdd.true], method="shake")
    with pytest.raises(TypeError, match="dd.cudd"):
        infobdd.dd.reorder(dd.autoref.BDD(), [])
