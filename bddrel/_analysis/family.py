"""Families of sets that are counted, filtered and ranked without being listed."""

from __future__ import annotations

import itertools
import math
import operator
import sys
from collections.abc import Callable, Iterable, Iterator, Set
from functools import partial
from typing import Any

from .._base.errors import LimitError, ModelError
from .._base.limits import Once, budget, checkpoint, limited
from .._base.names import Name
from .._diagram.diagram import Diagram
from .._model.data import probabilities
from .._model.model import Model
from . import counting, listing

MAX_RANKED = 1_000_000
MAX_LISTED = 20_000_000


class SetFamily(Set[frozenset[Name]]):
    """The minimal cuts or paths of a system: a lazy set of frozensets, smallest first.

    Examples
    --------
    >>> import bddrel as br
    >>> cuts = br.parse("a & (b | c)").minimal_cuts()
    >>> [sorted(cut) for cut in cuts]
    [['a'], ['b', 'c']]
    >>> {"b", "c"} in cuts
    True
    """

    def __init__(
        self,
        model: Model,
        kind: str,
        make: Callable[[int], Diagram],
        largest: int | None = None,
    ) -> None:
        # `make(k)` returns a family that is right at least for the sets of up to k members.
        self._model, self._kind, self._make = model, kind, make
        self._largest = len(model.components) if largest is None else largest
        self._made = Once[Diagram]()

    @property
    def _diagram(self) -> Diagram:
        return self._made.get(partial(self._make, self._largest))

    @limited
    def count(self) -> int:
        """Return the exact number of sets, however large.

        Examples
        --------
        >>> import bddrel as br
        >>> br.k_out_of_n(50, range(100)).minimal_paths().count()
        100891344545564193334812497256
        """
        if self._largest >= len(self._model.components):
            return counting.count(self._diagram)
        return sum(self.count_by_order().values())

    @limited
    def count_by_order(self) -> dict[int, int]:
        """Return the number of sets of each size that occurs.

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("a & (b | c)").minimal_cuts().count_by_order()
        {1: 1, 2: 1}
        """
        return counting.count_by_order(self._diagram, self._largest)

    def up_to_order(self, k: int) -> SetFamily:
        """Return the family of the sets with at most `k` members.

        Examples
        --------
        >>> import bddrel as br
        >>> list(br.parse("a & (b | c)").minimal_cuts().up_to_order(1))
        [frozenset({'a'})]
        """
        largest = min(self._largest, _whole_number(k, "the order"))
        family = SetFamily(self._model, self._kind, self._make, largest)
        family._made.value = self._made.value
        return family

    def containing(self, i: Name) -> SetFamily:
        """Return the family of the sets that have component `i` as a member.

        Examples
        --------
        >>> import bddrel as br
        >>> br.k_out_of_n(2, "a", "b", "c").minimal_cuts().containing("a").count()
        2
        """
        make = partial(_containing, self, self._model.index(i))
        return SetFamily(self._model, self._kind, make, self._largest)

    @limited
    def most_probable(
        self, k: int, p: Any = None, *, q: Any = None, t: Any = None
    ) -> list[tuple[frozenset[Name], Any]]:
        """Return the `k` most probable sets with their probabilities, best first.

        A cut's probability is that all its members have failed; a path's, that all work.

        Parameters
        ----------
        k : int
            How many sets, at most a million.
        p, q, t : optional
            As for `System.reliability`, but one value for each component.

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("a & b").minimal_cuts().most_probable(1, q={"a": 0.1, "b": 0.2})
        [(frozenset({'b'}), 0.2)]
        """
        k = _whole_number(k, "the number of sets")
        if k > MAX_RANKED and (k := min(k, self.count())) > MAX_RANKED:
            raise LimitError(f"most_probable ranks at most {MAX_RANKED:,} sets; ask for fewer")
        given = probabilities(self._model, p, q, t)
        if given.p.ndim > 1:
            raise ModelError("most_probable needs one probability for each component, not a batch")
        weights = given.q if self._kind == "cuts" else given.p
        values = weights.tolist()
        found = itertools.islice(listing.sets_by_weight(self._diagram, weights, self._largest), k)
        one = 1 if given.exact else 1.0
        ranked = [
            (self._named(s), math.prod(sorted(values[i] for i in s), start=one)) for s in found
        ]
        return sorted(ranked, key=lambda pair: -pair[1])

    def _named(self, members: list[int]) -> frozenset[Name]:
        return frozenset(map(self._model.components.__getitem__, members))

    def __iter__(self) -> Iterator[frozenset[Name]]:
        with budget():
            sets = listing.sets_by_order(self._diagram, self._largest)
            first = list(itertools.islice(sets, 1))
        for members in itertools.chain(first, sets):
            checkpoint()
            yield self._named(members)

    def __contains__(self, members: object) -> bool:
        places = self._model.places
        if not isinstance(members, Set) or not all(name in places for name in members):
            return False
        indices = {places[name] for name in members}
        return len(indices) <= self._largest and listing.holds(self._diagram, indices)

    def __len__(self) -> int:
        total = self.count()
        if total > sys.maxsize:
            raise LimitError("this family is too large for len() or a list; use count()")
        return total

    def __bool__(self) -> bool:
        return self.count() > 0

    @classmethod
    def _from_iterable(cls, sets: Iterable[Any]) -> Any:
        listed = frozenset(itertools.islice(sets, MAX_LISTED + 1))
        if len(listed) > MAX_LISTED:
            raise LimitError(f"a set operation lists at most {MAX_LISTED:,} sets; filter first")
        return listed

    def __repr__(self) -> str:
        return f"<SetFamily: minimal {self._kind} over {len(self._model.components):,} components>"


def _containing(family: SetFamily, component: int, largest: int) -> Diagram:
    return listing.containing(family.up_to_order(largest)._diagram, component)


def _whole_number(value: int, what: str) -> int:
    if not hasattr(value, "__index__") or value < 0:
        raise ModelError(f"{what} must be a whole number, 0 or more, not {value!r}")
    return operator.index(value)
