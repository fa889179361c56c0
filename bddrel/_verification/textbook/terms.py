"""Boolean expressions in a shared table, tidied as they are made.

Literals are as in a formula: twice a node's number, plus one if negated. Node 0 is FALSE, nodes
1 to n are the components, and each later node comes after its arguments.
"""

from collections.abc import Container, Iterable, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from ..._base.limits import checkpoint
from ..._model.formula import FALSE, TRUE


class Kind(Enum):
    """What a term computes."""

    LEAF = auto()
    ALL = auto()  # "any" is the negation of "all" over negated arguments
    VOTE = auto()  # at least `detail` of the arguments
    CHOICE = auto()  # if the first argument, then the second, else the third
    GRAPH = auto()  # `detail` is a `graphs.Shape`, with one argument for each arc


class Term(NamedTuple):
    """One node of an expression."""

    kind: Kind
    args: tuple[int, ...] = ()
    detail: Any = None


def rewriting_cost(kind: Kind, count: int) -> int:
    """Return the steps charged for fixing an argument of a term with `count` arguments.

    A large network is charged more than it costs, so that a hopeless one is refused early.
    """
    return 12 + count * (max(8, count // 8) if kind is Kind.GRAPH else 1)


class Terms:
    """A table of terms over `n` components, in which equal terms are equal literals."""

    def __init__(self, n: int) -> None:
        self.n = n
        self._terms = [Term(Kind.LEAF)] * (n + 1)
        self._literals: dict[Term, int] = {}

    def __getitem__(self, literal: int) -> Term:
        return self._terms[literal >> 1]

    def add(self, term: Term) -> int:
        """Return the literal of a term that is tidy already."""
        literal = self._literals.setdefault(term, 2 * len(self._terms))
        if literal == 2 * len(self._terms):
            self._terms.append(term)
        return literal

    def all_of(self, args: Iterable[int]) -> int:
        """Return the conjunction."""
        kept = set(args) - {TRUE}
        if FALSE in kept or any(arg ^ 1 in kept for arg in kept):
            return FALSE
        if len(kept) <= 1:
            return kept.pop() if kept else TRUE
        return self.add(Term(Kind.ALL, tuple(sorted(kept))))

    def any_of(self, args: Iterable[int]) -> int:
        """Return the disjunction."""
        return self.all_of([arg ^ 1 for arg in args]) ^ 1

    def vote(self, k: int, args: Sequence[int]) -> int:
        """Return "at least `k` of `args`", where each position counts."""
        k -= args.count(TRUE)
        args = sorted(arg for arg in args if arg > TRUE)
        if not 0 < k <= len(args):
            return TRUE if k <= 0 else FALSE
        if k in (1, len(args)):
            return self.any_of(args) if k == 1 else self.all_of(args)
        return self.add(Term(Kind.VOTE, tuple(args), k))

    def choice(self, test: int, high: int, low: int) -> int:
        """Return `high` where `test` holds, and `low` elsewhere."""
        if test <= TRUE:
            return high if test == TRUE else low
        high = {test: TRUE, test ^ 1: FALSE}.get(high, high)
        low = {test: FALSE, test ^ 1: TRUE}.get(low, low)
        if high == low:
            return high
        if low <= TRUE:
            return self.all_of([test, high ^ low]) ^ low
        if high <= TRUE:
            return self.all_of([test ^ 1, low ^ high]) ^ high
        return self.add(Term(Kind.CHOICE, (test, high, low)))

    def branches(self, literal: int) -> tuple[int, int, int]:
        """Return a vote or a choice as its first argument, and what it is with and without that."""
        kind, (test, *rest), k = self[literal]
        high, low = (self.vote(k - 1, rest), self.vote(k, rest)) if kind is Kind.VOTE else rest
        return test, high ^ (literal & 1), low ^ (literal & 1)

    def factors(self, literal: int, whole: Container[int] = ()) -> list[int]:
        """Return the arguments of a conjunction, with nested ones opened unless in `whole`."""
        found, seen, pending = [], {literal}, [literal]
        while pending:
            for arg in self[pending.pop()].args:
                if arg not in seen:
                    seen.add(arg)
                    if arg & 1 or self[arg].kind is not Kind.ALL or arg in whole:
                        found.append(arg)
                    else:
                        pending.append(arg)
        return found

    def reached(self, tops: Iterable[int], whole: Container[int] = ()) -> list[int]:
        """Return the plain literals under `tops`, arguments first, not looking inside `whole`."""
        checkpoint()
        seen = {top & ~1 for top in tops}
        pending = list(seen)
        while pending:
            literal = pending.pop()
            for arg in () if literal in whole else self[literal].args:
                if arg & ~1 not in seen:
                    seen.add(arg & ~1)
                    pending.append(arg & ~1)
        return sorted(seen - {FALSE})
