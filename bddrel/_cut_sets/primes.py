"""The family of prime implicants. Member 2i says that component i has failed; 2i + 1, works."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from .._base.errors import ModelError
from .._base.kernels import Array
from .._base.limits import report
from .._base.names import Name
from .._bdd import operations
from .._bdd.diagram import Diagram
from .._bdd.workspace import Workspace
from .._model.data import Probabilities
from .._probability.structure_function import StructureFunction
from .family import SetFamily
from .low_order import sets_up_to


class ImplicantFamily(SetFamily):
    """A family whose members are literals: pairs of a component and its state, 0 or 1."""

    __module__ = "bddrel.results"

    @property
    def _title(self) -> str:
        return "prime implicant"

    @cached_property
    def _members(self) -> tuple[Name, ...]:
        return tuple((name, state) for name in self._model.components for state in (0, 1))

    @cached_property
    def _places(self) -> dict[Name, int]:
        places = self._model.places.items()
        return {(name, state): 2 * place + state for name, place in places for state in (0, 1)}

    def _index(self, member: Name) -> int:
        if not (isinstance(member, tuple) and len(member) == 2 and member[1] in (0, 1)):
            raise ModelError(
                f"a prime implicant's members are pairs such as ({member!r}, 1), not {member!r}"
            )
        return 2 * self._model.index(member[0]) + (member[1] == 1)

    def _weights(self, given: Probabilities) -> Array:
        return np.column_stack([given.q, given.p]).ravel()


def prime_family(structure: StructureFunction, largest: int) -> Diagram:
    """Return the prime implicants: all of them, or at least those up to order `largest`."""
    if not structure.monotone:
        return _with_consensus(structure.flat)
    paths = sets_up_to(structure, "paths", largest)
    tests = np.where(paths.tests < 0, paths.tests, 2 * paths.tests + 1)
    return replace(paths, n=2 * paths.n, tests=tests)


def _with_consensus(flat: Diagram) -> Diagram:
    """Apply the recursion of Coudert and Madre (1992), a level at a time.

    The primes without a variable are those of low AND high. The others are the rest of each
    branch's primes, with the literal that leads to it.
    """
    if flat.root <= 1:
        return Diagram.constant(2 * flat.n, flat.root)
    levels = len(flat.tests)
    functions = Workspace.holding(flat)
    waiting: list[list[Array]] = [[] for _ in range(levels)]
    waiting[-1].append(np.array([flat.root], np.int32))
    layers = []
    for level in reversed(range(levels)):
        report(f"finding prime implicants: {len(functions.nodes):,} nodes")
        nodes = np.unique(np.concatenate(waiting.pop()))
        _, low, high = functions.nodes[nodes].T
        layers.append((level, nodes, low, high, functions.apply(operations.AND, low, high)))
        children = np.unique(np.concatenate(layers[-1][2:]))
        children = children[children > 1]
        children = children[np.argsort(functions.nodes[children, 0])]
        below, firsts = np.unique(functions.nodes[children, 0], return_index=True)
        for at, part in zip(below.tolist(), np.split(children, firsts)[1:], strict=True):
            waiting[at].append(part)

    primes = np.zeros(len(functions.nodes), np.int32)
    primes[1] = 1
    del functions
    families = Workspace(2 * levels)
    for level, nodes, low, high, both in reversed(layers):
        found = primes[both]
        for state, branch in enumerate((low, high)):
            own = families.apply(operations.MINUS, primes[branch], primes[both])
            found = families.apply(operations.SET_NODE, found, own, 2 * level + state)
        primes[nodes] = found
    literals = np.column_stack([2 * flat.tests, 2 * flat.tests + 1]).ravel()
    return families.extract(int(primes[flat.root]), 2 * flat.n, literals)
