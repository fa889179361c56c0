"""Set algebra for sets that may be far too large to list."""

from __future__ import annotations

import inspect
import sys
import threading
import weakref
from abc import abstractmethod
from collections.abc import Generator, Iterable, Iterator, Set
from typing import Any

from .._base.errors import LimitError
from .._base.figures import count_text
from .._base.limits import active_budget, checkpoint, limited
from .._base.names import Name

MAX_LISTED = 20_000_000

_BYTES_PER_SET = 216  # the least that a frozenset takes
_FILTER_FIRST = "use count(), or filter with up_to_order, above, containing or most_probable"

_newest_listing = threading.local()


class CountedSet(Set[frozenset[Name]]):
    """A set that can count and test its members. An operation lists as few of them as it can."""

    @abstractmethod
    def count(self) -> int:
        """Return the exact number of members."""

    @abstractmethod
    def _is_plainly_within(self, other: object) -> bool:
        """Return whether `other` is known to have all the members, without any being listed."""

    @abstractmethod
    def _listed(self) -> Generator[frozenset[Name], None, None]:
        """Yield every member."""

    def __iter__(self) -> Iterator[frozenset[Name]]:
        members = self._listed()
        _newest_listing.of = id(self), weakref.ref(members)
        return members

    @limited
    def __len__(self) -> int:
        total = self.count()
        too_many = total > MAX_LISTED and total * _BYTES_PER_SET > active_budget().room()
        if total > sys.maxsize or (too_many and self._is_being_copied()):
            problem = f"{count_text(total)} sets are too many for len() or a list"
            raise LimitError(problem, _FILTER_FIRST)
        return total

    def _is_being_copied(self) -> bool:
        """list() and its like take an iterator, and ask for the length before they start it."""
        owner, reference = getattr(_newest_listing, "of", (0, lambda: None))
        members: Any = reference() if owner == id(self) else None
        return members is not None and inspect.getgeneratorstate(members) == inspect.GEN_CREATED

    def __bool__(self) -> bool:
        return self.count() > 0

    @limited
    def __le__(self, other: Set[Any]) -> bool:
        if not isinstance(other, Set):
            return NotImplemented
        if self._is_plainly_within(other):
            return True
        return self.count() <= _count(other) and all(s in other for s in _within_limit(self))

    @limited
    def __ge__(self, other: Set[Any]) -> bool:
        if isinstance(other, CountedSet):
            return other <= self
        return all(s in self for s in other) if isinstance(other, Set) else NotImplemented

    @limited
    def __lt__(self, other: Set[Any]) -> bool:
        if not isinstance(other, Set):
            return NotImplemented
        return self.count() < _count(other) and self <= other

    @limited
    def __gt__(self, other: Set[Any]) -> bool:
        if not isinstance(other, Set):
            return NotImplemented
        return self.count() > _count(other) and self >= other

    @limited
    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Set):
            return NotImplemented
        return self.count() == _count(other) and self <= other

    @limited
    def __and__(self, other: Iterable[Any]) -> Any:
        if not isinstance(other, Iterable):
            return NotImplemented
        return frozenset(self._common(other))

    __rand__ = __and__

    @limited
    def isdisjoint(self, other: Iterable[Any]) -> bool:
        """Return whether no member is also in `other`."""
        return next(self._common(other), None) is None

    inspect.unwrap(isdisjoint).__qualname__ = "SetFamily.isdisjoint"

    def _common(self, other: Iterable[Any]) -> Iterator[frozenset[Name]]:
        if isinstance(other, Set) and self.count() < _count(other):
            return (members for members in _within_limit(self) if members in other)
        return (frozenset(members) for members in _within_limit(other) if members in self)

    @limited
    def __sub__(self, other: Iterable[Any]) -> Any:
        if self._is_plainly_within(other):
            return frozenset()
        if isinstance(other, Set):
            _refuse_past_limit(self.count() - _count(other))
        return super().__sub__(other)  # type: ignore[operator]

    @limited
    def __or__(self, other: Iterable[Any]) -> Any:
        _refuse_past_limit(max(self.count(), _count(other) if isinstance(other, Set) else 0))
        return super().__or__(other)  # type: ignore[operator]

    __ror__ = __or__

    @limited
    def __xor__(self, other: Iterable[Any]) -> Any:
        if isinstance(other, Set):
            _refuse_past_limit(abs(self.count() - _count(other)))
        return super().__xor__(other)  # type: ignore[operator]

    __rxor__ = __xor__

    @classmethod
    @limited
    def _from_iterable(cls, sets: Iterable[Any]) -> Any:
        return frozenset(_within_limit(sets))


def _count(sets: Set[Any]) -> int:
    return sets.count() if isinstance(sets, CountedSet) else len(sets)


def _refuse_past_limit(count: int) -> None:
    if count > MAX_LISTED:
        raise LimitError(f"a set operation lists at most {MAX_LISTED:,} sets", _FILTER_FIRST)


def _within_limit(sets: Iterable[Any]) -> Iterator[Any]:
    for listed, members in enumerate(sets, 1):
        checkpoint()
        _refuse_past_limit(listed)
        yield members
