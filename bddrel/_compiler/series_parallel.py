"""The diagram of ANDs and ORs that share nothing, written down in one pass."""

import itertools

import numpy as np

from .._base.limits import checkpoint
from .._bdd.diagram import Diagram
from .._bdd.transform import complement, oriented
from .._model.formula import Formula, Op


def series_parallel_diagram(formula: Formula) -> Diagram | None:
    """Return the diagram that the compiler would build, or None for any other kind of formula."""
    args = [gate.args for gate in formula.gates]
    ops = [gate.op for gate in formula.gates]
    if not (args and all(args) and {Op.AND, Op.OR}.issuperset(ops)):
        return None
    uses = np.bincount(np.fromiter(itertools.chain.from_iterable(args), np.int64) >> 1)
    first, top = formula.n + 1, formula.top
    while top >> 1 >= first and len(only := args[(top >> 1) - first]) == 1:
        top = only[0] ^ (top & 1)
    if uses[0] or uses.max() > 1 or top >> 1 < first:
        return None
    is_or = [False] * first + [op is Op.OR for op in ops]
    roots, literals, ends = _conjunctions([()] * first + args, is_or, top >> 1)
    diagram = oriented(_stacked(formula.n, roots, literals, ends))
    return complement(diagram) if top & 1 != is_or[top >> 1] else diagram


def _conjunctions(
    args: list[tuple[int, ...]], is_or: list[bool], top: int
) -> tuple[list[int], list[int], list[int]]:
    """Return the gate of each module, the literals of all modules, and where each one's end.

    A module is a conjunction. For an OR it is that of the negations, and so the gate's negation.
    """
    roots, literals, ends = [top], list[int](), list[int]()
    for root in roots:
        if not len(ends) & 1023:
            checkpoint()
        pending = [2 * root + is_or[root]]
        while pending:
            literal = pending.pop()
            if not (inner := args[node := literal >> 1]):
                literals.append(literal)
            elif literal & 1 == is_or[node] or len(inner) == 1:
                pending += [arg ^ 1 for arg in inner] if literal & 1 else inner
            else:
                roots.append(node)
                literals.append(2 * node + 1)
        ends.append(len(literals))
    return roots, literals, ends


def _stacked(n: int, roots: list[int], literals: list[int], ends: list[int]) -> Diagram:
    """Give each literal a level with one node, the inner modules first."""
    owners = np.repeat(roots, np.diff(ends, prepend=0))
    order = np.argsort(owners, kind="stable")
    owners, tested = owners[order], np.array(literals)[order]
    below = np.where(np.diff(owners, prepend=0), 1, np.arange(1, len(order) + 1))
    low, high = (np.append([0, 1], below * (tested & 1 == sign)) for sign in (1, 0))
    module_roots = 1 + np.searchsorted(owners, tested >> 1, side="right")
    tests = np.where(tested >> 1 > n, -module_roots, (tested >> 1) - 1)
    level = np.append([-1, -1], np.arange(len(order)))
    level, low, high, tests = (x.astype(np.int32) for x in (level, low, high, tests))
    return Diagram(n, level, low, high, tests, len(order) + 1)
