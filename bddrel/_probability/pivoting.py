"""Pivotal decomposition above the diagram, for a formula whose diagram does not fit in memory.

Fixing a few heavily shared events or modules leaves smaller formulas. Each is compiled, swept and
let go, so only one needs to fit at a time; an executor may take them to other machines.
"""

import gc
from typing import Any

from .._base.errors import OutOfMemoryError
from .._base.kernels import Array
from .._base.limits import active_budget, report
from .._base.remote import distribute
from .._bdd.probability import probability
from .._compiler.compiler import compile_formula
from .._compiler.normal_form import use_counts
from .._compiler.simplify import normalised, simplified
from .._model.formula import FALSE, TRUE, Formula, variable
from .reduced_tree import ReducedTree, reduced_tree

_PIVOTS_PER_ROUND = 3
_MAX_ROUNDS = 3
_CANDIDATES = 16


def pivoted_probabilities(formula: Formula, p: Array, q: Array) -> tuple[Any, Any]:
    """Return the exact probabilities that `formula` is false and that it is true."""
    return _solve(reduced_tree(formula, p, q), _MAX_ROUNDS, {})


def _solve(tree: ReducedTree, rounds: int, solved: dict[object, Any]) -> tuple[Any, Any]:
    if not rounds:
        raise active_budget().out_of_memory("the diagram, even after pivoting,")
    branches = _branches(tree)
    jobs = {_key(part): tree._replace(formula=part) for part, _ in branches}
    jobs = {key: job for key, job in jobs.items() if key not in solved}
    for (key, job), found in zip(jobs.items(), distribute(_sweep, jobs.values()), strict=True):
        report(f"pivoting: {len(solved):,} subproblems solved")
        solved[key] = found or _solve(job, rounds - 1, solved)
    false, true = (sum(w * solved[_key(part)][side] for part, w in branches) for side in (0, 1))
    return false, true


def _sweep(tree: ReducedTree) -> tuple[Array, Array] | None:
    gc.collect()  # what an earlier failure left must not count against this one
    try:
        diagram = compile_formula(tree.formula).diagram
        return probability(diagram, tree.p, tree.q, 0), probability(diagram, tree.p, tree.q, 1)
    except OutOfMemoryError:
        return None


def _key(formula: Formula) -> object:
    return formula.gates, formula.top


def _branches(tree: ReducedTree) -> list[tuple[Formula, Any]]:
    """Return the formulas after a round of pivots, each with the probability of its branch."""
    branches: list[tuple[Formula, Any]] = [(tree.formula, 1)]
    for _ in range(_PIVOTS_PER_ROUND):
        parents, branches = branches, []
        for formula, weight in parents:
            if not formula.gates:
                branches.append((formula, weight))
                continue
            index, failed, working = _best_pivot(formula)
            branches.append((simplified(failed), weight * tree.q[..., index]))
            branches.append((simplified(working), weight * tree.p[..., index]))
    return branches


def _best_pivot(formula: Formula) -> tuple[int, Formula, Formula]:
    """Return the much-shared variable that leaves the least, with the two formulas it leaves."""
    uses = use_counts(formula)[1 : formula.n + 1]
    choices = []
    for index in sorted(range(formula.n), key=lambda i: -uses[i])[:_CANDIDATES]:
        inputs = list(map(variable, range(formula.n)))
        failed, working = (
            normalised(formula, [*inputs[:index], state, *inputs[index + 1 :]])
            for state in (FALSE, TRUE)
        )
        choices.append((index, failed, working))
    return min(choices, key=lambda choice: choice[1].size + choice[2].size)
