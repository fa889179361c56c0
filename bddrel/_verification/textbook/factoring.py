"""Factoring: reduce series and parallel parts as far as possible, pivot, and repeat.

The result is a plan: an expression in which the parts of every conjunction and vote are
independent, and every choice is a pivot. Its probability can be read off from the bottom up.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Iterable, Sequence
from typing import TypeAlias, TypeVar

from ..._base.kernels import Array
from ..._model.formula import FALSE, TRUE, Formula, variable
from .covers import ALWAYS, NEVER, Cover, given, minimal, smaller_cover
from .effort import MAX_STEPS, Effort, each, solve, too_large
from .graphs import network
from .pivots import best_pivot, commonest_pivot, series_parallel_reduced
from .plans import plan_outcomes
from .reading import read
from .terms import Kind, Terms, rewriting_cost

_T = TypeVar("_T")
_Problem: TypeAlias = int | Cover
_Solving: TypeAlias = Generator[_Problem, int, int]

MAX_ENTANGLED = 10_000  # parts that are left after the series and parallel reductions


def factoring(formula: Formula, p: Array, q: Array, pivots: Sequence[int] = ()) -> Array:
    """Return the probabilities of failing and of working, for each row of `p` and `q`."""
    return plan_outcomes(*factored(formula, pivots, Effort("factoring")), p, q)


def factored(
    formula: Formula, pivots: Sequence[int], effort: Effort, tidy: bool = False
) -> tuple[Terms, int]:
    """Return a plan for `formula` that pivots first on the components `pivots`.

    A `tidy` plan is slower to find and shorter to read: it finds the series and parallel pairs
    however the system was written, and tries every pivot.
    """
    terms, top = read(formula, effort)
    return terms, _Factoring(terms, top, list(map(variable, pivots)), effort, tidy).plan()


class _Factoring:
    def __init__(self, terms: Terms, top: int, first: list[int], effort: Effort, tidy: bool):
        self._terms, self._top, self._first = terms, top, first
        self._effort, self._tidy = effort, tidy
        self._whole: set[int] = set()
        # Parts that share nothing are finished as they stand, and count as single components.
        self._whole = set(self._private_parts(top, set(first)))
        if len(self._whole) > MAX_ENTANGLED:
            raise too_large(effort.method, f"over {MAX_ENTANGLED:,} parts remain after reduction")
        self._supports = {part: 1 << bit for bit, part in enumerate(sorted(self._whole))}
        self._supports[FALSE] = 0

    def plan(self) -> int:
        """Return the literal of the finished plan."""
        known: dict[_Problem, int] = {FALSE: FALSE, TRUE: TRUE, NEVER: FALSE, ALWAYS: TRUE}
        known |= {part ^ sign: part ^ sign for part in self._whole for sign in (0, 1)}
        return solve(self._rule, self._top, known)

    def _rule(self, problem: _Problem) -> _Solving:
        return self._of_term(problem) if isinstance(problem, int) else self._of_cover(problem)

    def _of_term(self, literal: int) -> _Solving:
        terms = self._terms
        kind, args, k = terms[literal]
        support = self._support(literal)
        for pivot in self._first:
            if support & self._supports.get(pivot, 0):
                return (yield from self._pivot(literal, pivot))
        if literal & 1:
            return (yield literal ^ 1) ^ 1
        if kind is Kind.ALL:
            args = tuple(terms.factors(literal, self._whole))
        self._effort.spend(20 + 2 * len(args))
        if kind is Kind.ALL and len(groups := self._groups(args, self._support)) > 1:
            return terms.all_of((yield from each(map(terms.all_of, groups))))
        if kind is Kind.VOTE and len(self._groups(args, self._support)) == len(args):
            return terms.vote(k, (yield from each(args)))
        if self._tidy and (found := smaller_cover(terms, literal, MAX_STEPS // 32, self._whole)):
            return (yield found[0]) ^ found[1]
        if kind is Kind.ALL and (listed := self._as_listed_sets(args)) is not None:
            return (yield listed) ^ 1
        if kind is Kind.CHOICE:
            branches = self._support(args[1]) | self._support(args[2])
            if not self._support(args[0]) & branches:
                return terms.choice(*(yield from each(args)))
        uses = self._private_parts(literal, set())
        if kind is Kind.GRAPH:
            # Links are taken in one order, so that few different networks come up.
            inside = terms.reached([next(arg for arg in args if arg != TRUE)], uses)
            uses = {part: uses[part] for part in inside if part in uses}
        return (yield from self._pivot(literal, max(uses, key=uses.__getitem__)))

    def _pivot(self, literal: int, pivot: int) -> _Solving:
        high = yield self._substituted(literal, pivot, TRUE)
        low = yield self._substituted(literal, pivot, FALSE)
        return self._terms.choice(pivot, high, low)

    def _of_cover(self, cover: Cover) -> _Solving:
        terms, effort = self._terms, self._effort
        if (reduced := series_parallel_reduced(terms, cover, effort)) != cover:
            return (yield reduced)
        if len(cover) == 1:
            return terms.all_of(next(iter(cover)))
        bits: defaultdict[int, int] = defaultdict(lambda: 1 << len(bits))
        groups = self._groups(cover, lambda product: sum(bits[x >> 1] for x in product))
        if len(groups) > 1:
            return terms.any_of((yield from each(map(frozenset, groups))))
        pivot = best_pivot(terms, cover, effort) if self._tidy else commonest_pivot(cover)
        high = yield given(cover, frozenset({pivot}), effort)
        low = yield given(cover, frozenset({pivot ^ 1}), effort)
        return terms.choice(pivot, high, low)

    def _as_listed_sets(self, factors: Iterable[int]) -> Cover | None:
        """Return the cover of a conjunction's negation, if it is a plain list of paths or cuts."""
        products = []
        for factor in factors:
            if factor & ~1 in self._whole:
                products.append(frozenset({factor ^ 1}))
            elif self._terms[factor].kind is Kind.ALL:
                product = frozenset(self._terms.factors(factor ^ 1, self._whole))
                if not all(x & ~1 in self._whole for x in product):
                    return None
                if not any(x ^ 1 in product for x in product):
                    products.append(product)
            else:
                return None
        return minimal(products, self._effort)

    def _private_parts(self, top: int, apart: set[int]) -> dict[int, int]:
        """Return the largest parts inside which nothing is shared, with the uses of each."""
        terms, order = self._terms, self._terms.reached([top], self._whole)
        inner = [x for x in order if x not in self._whole and terms[x].kind is not Kind.LEAF]
        uses: Counter[int] = Counter()
        for literal in inner:
            kind, args, shape = terms[literal]
            plain = [arg & ~1 for arg in args]
            if kind is Kind.GRAPH:  # the two arcs of a link are one use
                links = {(frozenset(arc), x) for arc, x in zip(shape.arcs, plain, strict=True)}
                plain = [x for _, x in links]
            uses.update(set(plain) if kind is Kind.CHOICE else plain)
        if self._whole:
            self._effort.spend(4 * len(inner) + uses.total())
        private, merged = set(order).difference(inner), set()
        for literal in inner:
            kind, args, _ = terms[literal]
            plain = [arg & ~1 for arg in args]
            if kind is not Kind.GRAPH and all(
                uses[x] == 1 and x in private and x not in apart for x in plain
            ):
                private.add(literal)
                merged.update(plain)
        return {part: uses[part] for part in order if part in private and part not in merged}

    def _support(self, literal: int) -> int:
        """Return a bit for each part on which a term depends."""
        supports = self._supports
        if literal & ~1 not in supports:
            for node in self._terms.reached([literal], supports):
                if node not in supports:
                    support, args = 0, self._terms[node].args
                    for arg in args:
                        support |= supports[arg & ~1]
                    supports[node] = support
                    self._effort.spend(2 + len(args) // 2)
        return supports[literal & ~1]

    def _groups(self, items: Iterable[_T], support_of: Callable[[_T], int]) -> list[list[_T]]:
        """Split `items` into groups that have no part in common."""
        groups: list[tuple[int, list[_T]]] = []
        seen = 0
        for item in items:
            support, members = support_of(item), [item]
            if support & seen:
                self._effort.spend(1 + len(groups) // 4)
                touched = [group for group in groups if group[0] & support]
                groups = [group for group in groups if not group[0] & support]
                for other, theirs in touched:
                    support |= other
                    theirs += members
                    members = theirs
            groups.append((support, members))
            seen |= support
        return [members for _, members in groups]

    def _substituted(self, top: int, pivot: int, state: int) -> int:
        terms, mask = self._terms, self._support(pivot)
        known = {pivot: state}

        def rebuilt(literal: int) -> Generator[int, int, int]:
            kind, old, detail = terms[literal]
            self._effort.spend(rewriting_cost(kind, len(old)))
            args = []
            for arg in old:
                touched = self._supports[arg & ~1] & mask
                args.append((yield arg & ~1) ^ (arg & 1) if touched else arg)
            if kind is Kind.ALL:
                return terms.all_of(args)
            if kind is Kind.VOTE:
                return terms.vote(detail, args)
            return terms.choice(*args) if kind is Kind.CHOICE else network(terms, detail, args)

        return solve(rebuilt, top & ~1, known) ^ (top & 1)
