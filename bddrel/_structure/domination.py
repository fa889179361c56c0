"""Signed dominations, the coefficients of the multilinear form of h, and the formations."""

from __future__ import annotations

import itertools
import math
import sys
from collections.abc import ItemsView, Iterator, Mapping, Set, ValuesView
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from .._base.display import set_text
from .._base.errors import LimitError
from .._base.figures import counted
from .._base.limits import budget, checkpoint, limited
from .._base.names import Name
from .._bdd.diagram import Diagram
from .._cut_sets.family import SetFamily
from .._model.model import Model
from .._probability.structure_function import StructureFunction
from .coherence import named

MAX_FORMATION_PATHS = 20
_SHOWN_FORMATIONS = 10
_MOST_SHOWN = 6  # components, for which every term is printed

Members: TypeAlias = frozenset[Name]
# A sum of the functions of nodes, as (node, coefficient) pairs with the highest node first.
_Sum: TypeAlias = tuple[tuple[int, int], ...]


def signed_domination(diagram: Diagram, members: Set[int]) -> int:
    """Return the coefficient of the product of p over `members`, in one sweep.

    It is h differentiated once by each member, with every other component failed. A branch that
    skips a member's level has no such term.
    """
    if not members <= set(diagram.relevant.tolist()):
        return 0
    values = np.zeros(diagram.size, object)
    values[1] = 1
    depth = np.zeros(diagram.size, np.int64)  # levels with members, from a node to its terminals
    roots, passed = set(diagram.module_roots.tolist()), 0
    for test, first, end in diagram.layers():
        checkpoint()
        low, high = (
            np.where(depth[children] == passed, values[children], 0)
            for children in (diagram.low[first:end], diagram.high[first:end])
        )
        if test in members or (test < 0 and depth[-test]):
            values[first:end] = (high - low) * (1 if test >= 0 else values[-test])
            passed += 1
        else:
            values[first:end] = high if test < 0 and values[-test] else low
        depth[first:end] = passed
        if end - 1 in roots:
            passed = 0
    return int(values[diagram.root])


class Multilinear(Mapping[Members, int]):
    """The terms of h: a lazy mapping from a set of components to its non-zero signed domination.

    Examples
    --------
    >>> import bddrel as br
    >>> terms = br.parse("a & (b | c)").multilinear()
    >>> len(terms), terms[frozenset("abc")], terms.get(frozenset("bc"), 0)
    (3, -1, 0)
    >>> terms
    The multilinear form over 3 components has 3 terms
       +1 {'a', 'b'}
       +1 {'a', 'c'}
       -1 {'a', 'b', 'c'}
    """

    __module__ = "bddrel.results"

    def __init__(self, model: Model, structure: StructureFunction) -> None:
        self._model, self._structure = model, structure

    @limited
    def __getitem__(self, members: Members) -> int:
        places = self._model.places
        if isinstance(members, Set) and all(name in places for name in members):
            indices = {places[name] for name in members}
            if value := signed_domination(self._structure.diagram, indices):
                return value
        raise KeyError(members)

    def __iter__(self) -> Iterator[Members]:
        return (members for members, _ in self._terms())

    def items(self) -> ItemsView[Members, int]:
        """Return the pairs of a set and its signed domination."""
        return _Items(self)

    def values(self) -> ValuesView[int]:
        """Return the signed dominations."""
        return _Values(self)

    @limited
    def count(self) -> int:
        """Return the exact number of terms, however large, without listing them.

        Raises
        ------
        LimitError
            If time or memory runs out.

        See Also
        --------
        bddrel.System.multilinear

        Examples
        --------
        >>> import bddrel as br
        >>> br.parallel(range(100)).multilinear().count() == 2**100 - 1
        True
        """
        return self._count

    @cached_property
    def _count(self) -> int:
        return _Expansion(self._structure.flat).count()

    def __len__(self) -> int:
        if self.count() > sys.maxsize:
            raise LimitError("h has too many terms for len() or a list; use count()")
        return self.count()

    def __bool__(self) -> bool:
        return self._structure.diagram.root != 0

    def _terms(self) -> Iterator[tuple[Members, int]]:
        terms = _Expansion(self._structure.flat).terms()
        while True:
            with budget():  # limits hold for each term, however long the caller takes between
                term = next(terms, None)
            if term is None:
                return
            yield named(self._model, term[0]), term[1]

    def __repr__(self) -> str:
        names = self._model.components
        title = f"multilinear form over {counted(len(names), 'component')}"
        if len(names) > _MOST_SHOWN:
            return f"<{title}>"
        terms = sorted((len(s), sorted(map(names.index, s)), d) for s, d in self.items())
        lines = (f"  {d:+3} {set_text(names[i] for i in places)}" for _, places, d in terms)
        return "\n".join([f"The {title} has {counted(len(terms), 'term')}", *lines])


class _Items(ItemsView[Members, int]):
    _mapping: Multilinear

    def __iter__(self) -> Iterator[tuple[Members, int]]:
        return self._mapping._terms()


class _Values(ValuesView[int]):
    _mapping: Multilinear

    def __iter__(self) -> Iterator[int]:
        return (value for _, value in self._mapping._terms())


class _Expansion:
    """Expands f = f₀ + x·(f₁ − f₀) from the top of a flat diagram, on sums of its nodes."""

    def __init__(self, flat: Diagram) -> None:
        self._level, self._tests = flat.level.tolist(), flat.tests.tolist()
        self._low, self._high = flat.low.tolist(), flat.high.tolist()
        self._whole: _Sum = ((flat.root, 1),) if flat.root else ()

    def count(self) -> int:
        # All the ways to reach one sum have the same number of terms below them.
        waiting: dict[int, dict[_Sum, int]] = {}
        if self._whole:
            waiting[self._level[self._whole[0][0]]] = {self._whole: 1}
        for level in reversed(range(len(self._tests))):
            for parent, ways in waiting.pop(level, {}).items():
                for child, factor in self._halves(parent):
                    if factor:
                        sums = waiting.setdefault(self._level[child[0][0]], {})
                        sums[child] = sums.get(child, 0) + ways
        return sum(waiting.get(-1, {}).values())

    def terms(self) -> Iterator[tuple[list[int], int]]:
        # A sum can cancel without looking empty. Those that did are not explored again.
        barren: set[_Sum] = {()}
        found, members = 0, list[int]()
        # Each entry: a sum, its factor, the members kept, one to add, and `found` when it began.
        pending: list[tuple[_Sum, int, int, list[int], int | None]] = [
            (self._whole, 1, 0, [], None)
        ]
        while pending:
            parent, factor, kept, added, before = pending.pop()
            if before == found:
                barren.add(parent)
            if before is not None or parent in barren:
                continue
            members[kept:] = added
            if parent[0][0] == 1:
                found += 1
                yield members, factor
                continue
            (without, without_factor), (within, within_factor) = self._halves(parent)
            test = self._tests[self._level[parent[0][0]]]
            pending += [
                (parent, 0, 0, [], found),
                (within, factor * within_factor, len(members), [test], None),
                (without, factor * without_factor, len(members), [], None),
            ]

    def _halves(self, parent: _Sum) -> list[tuple[_Sum, int]]:
        """Return f₀ and f₁ − f₀ for the top variable, each in lowest terms with its factor."""
        checkpoint()
        top = self._level[parent[0][0]]
        without: dict[int, int] = {}
        within: dict[int, int] = {}
        for node, weight in parent:
            if self._level[node] == top:
                node, high = self._low[node], self._high[node]
                within[high] = within.get(high, 0) + weight
                within[node] = within.get(node, 0) - weight
            without[node] = without.get(node, 0) + weight
        return [_lowest_terms(without), _lowest_terms(within)]


def _lowest_terms(weights: dict[int, int]) -> tuple[_Sum, int]:
    pairs = sorted(((node, w) for node, w in weights.items() if node and w), reverse=True)
    if not pairs:
        return (), 0
    factor = math.gcd(*(w for _, w in pairs)) * (1 if pairs[0][1] > 0 else -1)
    return tuple((node, w // factor) for node, w in pairs), factor


class Formations(NamedTuple):
    """The collections of minimal paths with a given union, by whether they have an odd number."""

    odd: list[tuple[Members, ...]]
    even: list[tuple[Members, ...]]

    def __repr__(self) -> str:
        lines = [f"{len(self.odd):,} odd and {len(self.even):,} even formations"]
        for parity, found in (("odd ", self.odd), ("even", self.even)):
            for paths in found[:_SHOWN_FORMATIONS]:
                texts = sorted(map(set_text, paths), key=lambda text: (len(text), text))
                lines.append(f"  {parity} {' ∪ '.join(texts)}")
            if len(found) > _SHOWN_FORMATIONS:
                lines.append(f"  {parity} and {len(found) - _SHOWN_FORMATIONS:,} more")
        return "\n".join(lines)


Formations.__module__ = "bddrel.results"


def formations(paths: SetFamily, union: Members) -> Formations:
    """Return the formations of `union`, given the minimal paths that lie within it."""
    if (count := paths.count()) > MAX_FORMATION_PATHS:
        raise LimitError(
            f"formations are listed for at most {MAX_FORMATION_PATHS} minimal paths, and this set "
            f"holds {counted(count, 'minimal path')}; signed_domination gives odd minus even"
        )
    listed = list(paths)
    bits = {name: 1 << place for place, name in enumerate(union)}
    masks = [sum(map(bits.__getitem__, path)) for path in listed]
    unions = [0]
    for mask in masks:
        checkpoint()
        unions += [other | mask for other in unions]
    found, everything = Formations([], []), sum(bits.values())
    for choice, covered in enumerate(unions):
        if choice and covered == everything:
            checkpoint()
            chosen = tuple(itertools.compress(listed, map(int, f"{choice:b}"[::-1])))
            (found.odd if len(chosen) % 2 else found.even).append(chosen)
    return found
