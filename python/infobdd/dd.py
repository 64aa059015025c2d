"""Orders and probabilities for a live `dd.cudd.BDD`, from the package `dd`.

No other thread may use the manager during a call.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from . import _answers, _native

# `dd.cudd` is a compiled module with no annotations, and is not a dependency.
BDD = Any
Function = Any

__all__ = ["probabilities", "reorder"]


def probabilities(
    bdd: BDD, roots: Iterable[Function], prob: Mapping[str, float] | None = None
) -> list[dict[str, Any]]:
    """For each root its "probability", "entropy" and "activity", and under "inputs" what each of its
    variables tells about it, as in the JSON of `measure`.

    `prob` has the probability that a variable is 1, where that is not 1/2.
    """
    copy = _Copy(bdd, roots)
    answer = _native.measure_nodes(copy, copy.numbered(prob))
    measures: list[dict[str, Any]] = _answers.result(answer, stacklevel=2)
    return measures


def reorder(
    bdd: BDD,
    roots: Iterable[Function],
    *,
    method: str = "search",
    objective: Literal["size", "power", "path"] = "size",
    prob: Mapping[str, float] | None = None,
    effort: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    max_nodes: int | None = None,
    time_limit: float | None = None,
) -> dict[str, Any]:
    """Reorders `bdd` in place for `roots`, and returns their "initial_size" and "size", the "order"
    and the "seconds".

    Pass every function that you hold. The manager never ends with more nodes: if the others would
    make it grow, it keeps its order, with a warning. With its dynamic reordering on, which is
    `dd`'s default, later operations may change the order again.
    """
    copy = _Copy(bdd, roots)
    options = {
        "method": method,
        "objective": objective,
        "effort": effort,
        "seed": seed,
        "threads": threads,
        "max-nodes": max_nodes,
        "time-limit": time_limit,
    }
    given = [(key, str(value)) for key, value in options.items() if value is not None]
    answer = _native.reorder_nodes(copy, copy.numbered(prob), given, _Host(bdd, copy.names))
    summary: dict[str, Any] = _answers.result(answer, stacklevel=2)
    summary["order"] = sorted(bdd.vars, key=bdd.level_of_var)
    return summary


class _Copy:
    """The nodes under some roots. A variable is its level, and an edge is twice a node's number,
    plus one if it is complemented. Node 0 is the constant 1, and is not listed."""

    def __init__(self, bdd: BDD, roots: Iterable[Function]) -> None:
        if type(bdd).__module__ != "dd.cudd":
            raise TypeError(f"expected a dd.cudd.BDD, not {type(bdd).__module__}'s")
        self.names: list[str] = sorted(bdd.vars, key=bdd.level_of_var)
        if self.names and bdd.level_of_var(self.names[-1]) >= len(self.names):
            raise _answers.UsageError("the manager has levels with no declared variable")
        found = [bdd.true]
        numbers = {int(bdd.true): 0}

        def edge(function: Function) -> int:
            negated = bool(function.negated)
            node = ~function if negated else function
            number = numbers.setdefault(int(node), len(found))
            if number == len(found):
                found.append(node)
            return 2 * number + negated

        self.roots: list[int] = []
        for root in roots:
            if getattr(root, "bdd", None) is not bdd:
                raise _answers.UsageError(f"root {len(self.roots)} is no function of this manager")
            self.roots.append(edge(root))
        self.nodes: list[tuple[int, int, int]] = []
        while len(self.nodes) + 1 < len(found):
            node = found[len(self.nodes) + 1]
            self.nodes.append((node.level, edge(node.low), edge(node.high)))

    def numbered(self, prob: Mapping[str, float] | None) -> list[tuple[int, float]]:
        levels = {name: level for level, name in enumerate(self.names)}
        for name in prob or {}:
            if name not in levels:
                raise _answers.InputError(f"the manager has no variable {name!r}")
        return [(levels[name], value) for name, value in (prob or {}).items()]


class _Host:
    """The manager, as the native module counts and moves it."""

    def __init__(self, bdd: BDD, names: list[str]) -> None:
        self.bdd = bdd
        self.names = names
        # While these are held, `len(bdd)` counts each of them once, whoever else uses them.
        self.held = [bdd.true, *map(bdd.var, names)]
        self.visited = [list(range(len(names)))]

    def node_count(self) -> int:
        return len(self.bdd)

    def compound_nodes(self) -> int:
        return len(self.bdd) - len(self.held)

    def shuffle(self, order: list[int]) -> bool:
        try:
            self._move_to(order)
        except RuntimeError:
            # `dd` does not tell of its groups until an order breaks one.
            for earlier in reversed(self.visited):
                self._move_to(earlier)
            return False
        self.visited.append(order)
        return True

    def _move_to(self, order: list[int]) -> None:
        self.bdd.reorder({self.names[variable]: level for level, variable in enumerate(order)})
