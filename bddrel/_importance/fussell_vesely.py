"""The exact probability that some minimal cut containing a given component has failed.

A module's components appear nowhere else. So such a cut has failed exactly when, in each module
on the way up from the component, the rest of some cut through that step has, and these events
are independent.
"""

from functools import cached_property

import numpy as np

from .._base.kernels import Array
from .._base.limits import checkpoint, report
from .._base.parallel import on_all_cores
from .._bdd import operations
from .._bdd.diagram import Diagram, tidy
from .._bdd.probability import node_probabilities, probability
from .._bdd.workspace import Workspace

_WORTH_THREADS = 2_000  # nodes in a module; below this, Python takes most of the time


class CutUnions:
    """The unions of one family of cuts, for `p` and `q` shaped (vectors, n)."""

    def __init__(self, cuts: Diagram, p: Array, q: Array) -> None:
        self._cuts, self._p, self._q = cuts, p, q
        tests = cuts.tests.tolist()
        self._level_of = {test: level for level, test in enumerate(tests)}
        self._through: dict[int, Array] = {}  # by level, the product of the steps from there up
        self._rests: dict[int, Array] = {}  # steps that were found beforehand
        self._others: dict[int, Array] = {}

    def containing(self, component: int) -> Array:
        """Return the probability of the union of the cuts that contain `component`."""
        level, way = self._level_of.get(component), []
        if level is None:
            return np.zeros(len(self._q), self._q.dtype)
        while level is not None and level not in self._through:
            way.append(level)
            level = self._level_of.get(-self._module(level)[1])
        product = 1 if level is None else self._through[level]
        for level in reversed(way):
            checkpoint()
            product = self._through[level] = product * self._rest_failed(level)
        result: Array = product * self._q[:, component]
        return result

    def prepare_all(self) -> None:
        """Do on all cores the costly part of what every component will need."""
        cuts, roots = self._cuts, self._cuts.module_roots
        if self._q.dtype.hasobject or cuts.size < _WORTH_THREADS:
            return
        # A module with one node to a level is a plain series or parallel, which costs nothing.
        excess = np.diff(roots, prepend=1) - np.diff(cuts.level[roots], prepend=-1)
        is_large = excess[np.searchsorted(roots, cuts.starts[:-1])] >= _WORTH_THREADS
        if not (large := np.flatnonzero(is_large).tolist()):
            return
        _ = self._weights, self._alone  # once, and not in each thread

        def prepare(level: int) -> None:
            self._rests[level] = self._rest_failed(level)

        on_all_cores(prepare, (level for level in large if level not in self._through))

    def _module(self, level: int) -> tuple[int, int]:
        """Return the first node and the root of the module that a level belongs to."""
        roots = self._cuts.module_roots
        place = int(np.searchsorted(roots, self._cuts.starts[level]))
        return int(roots[place - 1]) + 1 if place else 2, int(roots[place])

    @cached_property
    def _alone(self) -> set[int]:
        """The levels that are a cut of their module by themselves, and so are in no other."""
        cuts, levels = self._cuts, set()
        for node in cuts.module_roots.tolist():
            while node > 1:
                if cuts.high[node] == 1:
                    levels.add(int(cuts.level[node]))
                node = cuts.low[node]
        return levels

    @cached_property
    def _weights(self) -> Array:
        """The chance that a level's test has no failed cut, and has one: [side, vector, level]."""
        tests = self._cuts.tests
        weights = np.array([self._p, self._q])[:, :, np.maximum(tests, 0)]
        if not self._cuts.is_flat:
            closure = _upward_closure(_inner_modules(self._cuts))
            for row, (p, q) in enumerate(zip(self._p, self._q, strict=True)):
                values = node_probabilities(closure, q, p)
                weights[:, row, tests < 0] = values[-closure.tests[tests < 0]].T
        return weights

    def _rest_failed(self, level: int) -> Array:
        """Return the chance that the rest of some cut of its module through `level` has failed."""
        cuts = self._cuts
        if level in self._rests:
            return self._rests[level]
        if level in self._alone:
            return np.ones(len(self._q), self._q.dtype)
        first, root = self._module(level)
        bottom, top = int(cuts.level[first]), int(cuts.level[root])
        if root not in self._others and not cuts.low[first : root + 1].any():  # a single cut
            self._others[root] = _products_of_others(self._weights[1, :, bottom : top + 1])
        if root in self._others:
            return self._others[root][:, level - bottom]
        done = max(len(self._through), len(self._rests))
        report(f"Fussell-Vesely importance, {done:,} of {len(cuts.tests):,} done")
        intact, failed = self._weights[:, :, bottom : top + 1].copy()
        intact[:, level - bottom], failed[:, level - bottom] = 0, 1
        return probability(
            _upward_closure(_sets_through(cuts, first, root, level)), failed, intact, 1
        )


def _products_of_others(factors: Array) -> Array:
    before, after = np.ones((2, *factors.shape), factors.dtype)
    before[:, 1:] = np.cumprod(factors[:, :-1], axis=1)
    after[:, :-1] = np.cumprod(factors[:, :0:-1], axis=1)[:, ::-1]
    return before * after  # type: ignore[no-any-return]


def _inner_modules(cuts: Diagram) -> Diagram:
    """Return the family with one set in place of its outermost module, whose closure is costly."""
    chain = cuts.starts[cuts.level[cuts.module_roots[-2]] + 1 : -1]
    low, high = cuts.low.copy(), cuts.high.copy()
    low[chain], high[chain] = 0, np.append(1, chain[:-1])
    return tidy(cuts.n, cuts.level, low, high, cuts.tests, cuts.root)


def _sets_through(cuts: Diagram, first: int, root: int, level: int) -> Diagram:
    """Return the sets of one module that take `level`, as a flat family over its levels."""
    nodes = np.append([0, 1], np.arange(first, root + 1))
    levels, low, high = cuts.level[nodes], cuts.low[nodes], cuts.high[nodes]
    low[levels == level] = 0
    for children in (low, high):
        children[(levels > level) & (children < cuts.starts[level])] = 0
        children[children > 1] -= first - 2
    levels[2:] -= cuts.level[first]
    count = int(levels[-1]) + 1
    return tidy(count, levels, low, high, np.arange(count), len(nodes) - 1)


def _upward_closure(family: Diagram) -> Diagram:
    """Return the function that is true when all members of some set are."""
    space = Workspace(len(family.tests), 2 * family.size)
    image = space.fold(operations.OR, operations.NODE, family.level, family.low, family.high)
    return space.extract(image[family.root], family.n, family.renumbered_tests(image))
