"""Common-cause groups: their events, and the part of a member's total that each event takes.

A member keeps its name, which then stands for its failure alone. Each set of members that can
fail together becomes one more component, in series with each of those members.
"""

from __future__ import annotations

import copy
import itertools
import math
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from .._base.errors import LimitError, ModelError, naming
from .._base.kernels import Array
from .._base.names import Name, brief_list
from .._base.provenance import warn
from .._distributions.evaluation import Evaluator
from .._distributions.expressions import Expression
from .._distributions.laws import Cycle, Fixed, Law, probability_and_complement

KINDS = ("beta", "mgl", "alpha", "phi")
MAX_EVENTS = 65_535  # every subset of 16 members
_MEMBERS_IN_A_NAME = 12
_LISTING_ERROR = 1e-5  # of values copied from a printed table
_SUM_TOLERANCE = {"alpha": 1e-3, "phi": 1e-4}


@dataclass(frozen=True)
class Group:
    """Members that fail alike and may fail together. Making one checks it.

    `factors` are numbers or expressions: one for "beta"; from level 2 up for "mgl"; from level 1
    up for "alpha" and "phi". Levels past the last factor have no events.

    The other fields are data, and no part of which group it is. The common events share out
    `total`. `given` holds laws for single events, which stand as they are. `fixed` holds the common
    events that have been conditioned on, each with its state, or None if it has no single state.
    """

    members: tuple[Name, ...]
    kind: str
    factors: tuple[Any, ...]
    name: str | None = None
    total: Law | None = field(default=None, compare=False)
    given: tuple[tuple[Name, Law], ...] = field(default=(), compare=False)
    fixed: frozenset[tuple[Name, int | None]] = field(default=frozenset(), compare=False)

    def __post_init__(self) -> None:
        with naming(self.title):
            self._check_shape()
            object.__setattr__(self, "factors", tuple(map(_checked_factor, self.factors)))
            added = sum(self._factor_values(Evaluator()))
            if abs(added - 1) > _SUM_TOLERANCE.get(self.kind, math.inf):
                problem = f"the {self.kind} factors add up to {float(added):.6g}, not 1"
                if self.kind != "alpha" or added == 0:
                    raise ModelError(problem)
                warn(f"{self.title}: {problem}; only their proportions count")
        counts = itertools.accumulate(math.comb(len(self.members), size) for size in self.sizes)
        if self.kind != "beta" and any(count > MAX_EVENTS for count in counts):
            raise LimitError(
                f"{self.title} would have more than {MAX_EVENTS:,} events; "
                "use fewer members or levels, or the beta-factor model"
            )

    def _check_shape(self) -> None:
        if self.kind not in KINDS:
            raise ModelError(f"the model must be one of {brief_list(KINDS)}, not {self.kind!r}")
        if len(set(self.members)) < max(2, len(self.members)):
            raise ModelError("it needs two or more members, each named once")
        most = factor_count(self.kind, len(self.members))
        if not 1 <= len(self.factors) <= most:
            raise ModelError(f"it has {len(self.factors)} factors, but its model takes {most}")

    @property
    def title(self) -> str:
        """The group, as a message names it."""
        return group_title(self.members, self.name)

    @property
    def sizes(self) -> Sequence[int]:
        """How many members an event may fail."""
        if self.kind == "beta":
            return 1, len(self.members)
        return range(1, len(self.factors) + 1 + (self.kind == "mgl"))

    @cached_property
    def events(self) -> dict[Name, tuple[Name, ...]]:
        """The members that each common event fails, by the event's name."""
        subsets = (s for size in self.sizes[1:] for s in itertools.combinations(self.members, size))
        return {self.event_name(subset): subset for subset in subsets}

    @cached_property
    def causes(self) -> dict[Name, list[Name]]:
        """The common events that fail each member."""
        causes: dict[Name, list[Name]] = {member: [] for member in self.members}
        for event, members in self.events.items():
            for member in members:
                causes[member].append(event)
        return causes

    def event_name(self, members: Sequence[Name]) -> str:
        """Return the name of the event that fails `members`, such as "Pumps[a, b]"."""
        words = [m if isinstance(m, str) and _is_plain(m) else repr(m) for m in members]
        if len(words) == len(self.members) > _MEMBERS_IN_A_NAME:  # other subsets could clash
            words[2:] = [f"and {len(words) - 2} more"]
        return f"{self.name or 'CCF'}[{', '.join(words)}]"

    def touches(self, components: Container[Name]) -> bool:
        """Return whether any member or common event is among `components`."""
        return any(name in components for name in itertools.chain(self.members, self.events))

    def _with(self, **data: Any) -> Group:
        """Return the group with other data, without checking it or listing its events again."""
        other = copy.copy(self)
        vars(other).update(data)
        return other

    def remembering(self, laws: Mapping[Name, Law], components: Container[Name]) -> Group:
        """Return the group with a total, if its members all have one law, to outlive them."""
        if self.total is not None or self.given:
            return self
        total = _shared_law([laws.get(member) for member in self.members if member in components])
        return self if total is None else self._with(total=total)

    def with_totals(self, totals: Sequence[Law | None], changed: Container[Name]) -> Group:
        """Return the group once the `changed` members have new totals. `totals` are those of all.

        If the members are alike, the common events follow them. If not, those stay as they were.
        """
        if (total := _shared_law(totals)) is not None:
            return self._with(total=total, given=())
        return self._with(given=tuple(pair for pair in self.given if pair[0] not in changed))

    def is_unchanged_by(self, new: Mapping[Name, Law], old: Mapping[Name, Law]) -> bool:
        """Return whether `new` gives no common event a law, and no member another total."""
        same = (_alike(new[name], old.get(name)) for name in self.members if name in new)
        return all(same) and not any(name in new for name in self.events)

    def seem_totals(self, laws: Mapping[Name, Law]) -> bool:
        """Return whether each common event in `laws` has just its share of some member's value."""
        q = {
            name: np.asarray(law.q, float)
            for name in (*self.members, *self.events)
            if isinstance(law := laws.get(name), Fixed)
        }
        factors = self._factor_values(Evaluator())
        shares = {size: float(self.fraction(size, factors)) for size in self.sizes}
        common = [(q[name], shares[len(s)]) for name, s in self.events.items() if name in q]
        if shares[1] > 1 - 10 * _LISTING_ERROR or not any(np.any(value) for value, _ in common):
            return False
        return any(
            all(
                value.shape == total.shape and np.allclose(value, share * total, _LISTING_ERROR, 0)
                for value, share in common
            )
            for total in (q[member] for member in self.members if member in q)
        )

    def with_given(self, laws: Mapping[Name, Law]) -> Group:
        """Return the group with a law for each of its events, in place of a total."""
        return self._with(total=None, given=tuple(laws.items()))

    def with_fixed(self, states: Mapping[Name, int | None]) -> Group:
        """Return the group after those of its common events that `states` names have been fixed."""
        found = {name: state for name, state in states.items() if name in self.events}
        return self._with(fixed=frozenset((dict(self.fixed) | found).items())) if found else self

    def fixed_causes(self, member: Name) -> frozenset[tuple[Name, int]]:
        """Return the fixed events of a member that a part without the group brings in."""
        found = set()
        for event, state in self.fixed:
            if member in self.events[event]:
                if state is None:
                    raise ModelError(
                        f"{event!r} has been replaced, or fixed both ways, so it is unclear how it "
                        f"strikes {member!r} in a part without the {self.title}",
                        "combine the parts first",
                    )
                found.add((event, state))
        return frozenset(found)

    def joined(self, other: Group) -> Group:
        """Return this group with the data that another part has for it too."""
        if other is self:
            return self
        given, fixed = dict(self.given), dict(self.fixed)
        differ = any(not _alike(given.setdefault(name, law), law) for name, law in other.given)
        total = self.total or other.total
        if total and given:
            raise ModelError(
                f"one part has totals for the {self.title}, and another values for its events"
            )
        if differ or (total and not _alike(total, other.total or total)):
            raise ModelError(f"the parts give different data for the {self.title}")
        for event, state in other.fixed:
            fixed[event] = state if fixed.get(event, state) == state else None
        return self._with(total=total, given=tuple(given.items()), fixed=frozenset(fixed.items()))

    def event_laws(self, laws: Mapping[Name, Law], components: Container[Name]) -> dict[Name, Law]:
        """Return the law of each of the group's components that has one, given the totals."""
        present = [member for member in self.members if member in components]
        totals = {member: laws[member] for member in present if member in laws}
        total = self.total or _shared_law([totals.get(member) for member in present])
        needs_total = not self.given and any(event in components for event in self.events)
        if total is None and needs_total and present and len(totals) == len(present):
            other = next(m for m in present if not _alike(totals[present[0]], totals[m]))
            raise ModelError(
                f"{self.title}: its members must have the same total probability or lifetime, "
                f"but {present[0]!r} and {other!r} differ",
                "give all of them one total first, which the common events then keep",
            )
        shares = {size: CauseLaw(self, total, size) for size in self.sizes if total}
        found: dict[Name, Law] = {
            member: shares[1] if _alike(law, total) else CauseLaw(self, law, 1)
            for member, law in totals.items()
        }
        if shares:
            found |= {name: shares[len(s)] for name, s in self.events.items() if name in components}
        return found | {name: law for name, law in self.given if name in components}

    def fraction(self, size: int, factors: Sequence[Any]) -> Any:
        """Return the probability of one event that fails `size` members, divided by the total."""
        if self.kind == "beta":
            return 1 - factors[0] if size == 1 else factors[0]
        if self.kind == "phi":
            return factors[size - 1]
        ways = math.comb(len(self.members) - 1, size - 1)
        if self.kind == "mgl":
            stops = [1 - factor for factor in factors[size - 1 : size]]
            return math.prod([*factors[: size - 1], *stops]) / ways
        return size * factors[size - 1] / (ways * sum(k * f for k, f in enumerate(factors, 1)))

    def _factor_values(self, evaluator: Evaluator) -> list[Any]:
        with naming("a factor"):
            return [
                evaluator.probability(f)[1] if isinstance(f, Expression) else f
                for f in self.factors
            ]


def group_title(members: Iterable[Name], name: str | None) -> str:
    """Return how a message names a group."""
    return "common-cause group " + (f"of {brief_list(members)}" if name is None else repr(name))


def factor_count(kind: str, members: int) -> int:
    """Return how many factors give every level of a group."""
    return {"beta": 1, "mgl": members - 1}.get(kind, members)


def _checked_factor(factor: object) -> Any:
    if isinstance(factor, Expression):
        if factor.timed:
            raise ModelError("a factor may not depend on the mission time")
        return factor
    value = probability_and_complement(factor, "a factor")[0]
    if np.ndim(value):
        raise ModelError(f"a factor must be one number, not {factor!r}")
    return Fraction(value) if isinstance(value, int) else value


def _is_plain(word: str) -> bool:
    return word[:1].isalpha() and "," not in word


def _shared_law(laws: Sequence[Law | None]) -> Law | None:
    """Return the law that all of `laws` are, if there is one."""
    first = laws[0] if laws else None
    return first if first is not None and all(_alike(first, law) for law in laws) else None


def _alike(first: Law, second: Law | None) -> bool:
    """Compare laws, allowing for the rounding between a p and a q that mean the same."""
    if first is second or first == second:
        return True
    if not (isinstance(first, Fixed) and isinstance(second, Fixed)):
        return False
    if all(isinstance(law.q, Fraction) for law in (first, second)):
        return False
    a, b = (np.array([law.p, law.q], float) for law in (first, second))
    return a.shape == b.shape and np.allclose(a, b, rtol=1e-12, atol=0)


@dataclass(frozen=True)
class CauseLaw(Law):
    """The law of an event that fails `size` members: a fixed fraction of their `total` q."""

    group: Group
    total: Law
    size: int

    def at(self, t: Array | None) -> tuple[Any, Any]:
        return self.under(Evaluator(t))

    def under(self, evaluator: Evaluator) -> tuple[Any, Any]:
        group = self.group
        p, q = evaluator.once((id(group), id(self.total)), lambda: self.total.under(evaluator))
        factors = evaluator.once(id(group), lambda: group._factor_values(evaluator))
        fraction = group.fraction(self.size, factors)
        if isinstance(fraction, Fraction) and np.asarray(q).dtype.kind == "f":
            fraction = float(fraction)
        elif not isinstance(fraction, Fraction):
            p, q = np.asarray(p, float), np.asarray(q, float)
        return 1 - fraction + fraction * p, fraction * q

    @property
    def cases(self) -> Any:
        """The index of the Series that the total came from, if any."""
        return getattr(self.total, "cases", None)

    @property
    def timed(self) -> bool:
        return self.total.timed

    @property
    def repaired(self) -> bool:
        return self.total.repaired

    @property
    def uncertain(self) -> bool:
        expressions = (f for f in self.group.factors if isinstance(f, Expression))
        return self.total.uncertain or any(f.uncertain for f in expressions)

    def intensity(self, t: Array) -> Any:
        fraction = self.group.fraction(self.size, self.group._factor_values(Evaluator()))
        return float(fraction) * self.total.intensity(t)

    def tail(self, t: Array) -> tuple[Any, Any]:
        whole = self.group.fraction(self.size, self.group._factor_values(Evaluator())) == 1
        return self.total.tail(t) if whole else super().tail(t)

    @property
    def drops(self) -> bool:
        return self.total.drops

    def landmarks(self) -> Array:
        return self.total.landmarks()

    @property
    def tested(self) -> bool:
        return self.total.tested

    def jumps(self, start: float, end: float) -> Array:
        return self.total.jumps(start, end)

    def delays(self, end: float) -> Array:
        return self.total.delays(end)

    def cycle(self) -> Cycle | None:
        return self.total.cycle()


def group_of_members(groups: Iterable[Group]) -> dict[Name, Group]:
    """Return the group of each member, refusing a member that is in two."""
    owners: dict[Name, Group] = {}
    events: set[Name] = set()
    for group in groups:
        for member in group.members:
            if member in owners or member in events:
                raise ModelError(f"{group.title}: {member!r} is already in another group")
            owners[member] = group
        events.update(group.events)
    return owners
