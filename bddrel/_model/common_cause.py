"""Common-cause groups: their events, and the part of a member's total that each event takes.

A member keeps its name, which then stands for its failure alone. Each set of members that can
fail together becomes one more component, in series with each of those members.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from .._base.errors import LimitError, ModelError, naming
from .._base.kernels import Array
from .._base.names import Name, brief_list, natural_order
from .._distributions.evaluation import Evaluator
from .._distributions.expressions import Expression
from .._distributions.laws import Fixed, Law, probability_and_complement
from .builder import Builder
from .formula import Op
from .model import Model

KINDS = ("beta", "mgl", "alpha", "phi")
MAX_EVENTS = 4095  # every subset of 12 members
_MEMBERS_IN_A_NAME = 12
# Published alpha factors are rounded, and their formula does not depend on their scale.
_SUM_TOLERANCE = {"alpha": 1e-3, "phi": 1e-4}


@dataclass(frozen=True)
class Group:
    """Members that fail alike and may fail together. Making one checks it.

    `factors` are numbers or expressions: one for "beta"; from level 2 up for "mgl"; from level 1
    up for "alpha" and "phi". Levels past the last factor have no events. `total` is the members'
    law, and counts only while none of them is a component with a law of its own.
    """

    members: tuple[Name, ...]
    kind: str
    factors: tuple[Any, ...]
    name: str | None = None
    total: Law | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        with naming(self.title):
            self._check_shape()
            object.__setattr__(self, "factors", tuple(map(_checked_factor, self.factors)))
            added = sum(self._factor_values(Evaluator()))
            if abs(added - 1) > _SUM_TOLERANCE.get(self.kind, math.inf):
                raise ModelError(f"the {self.kind} factors add up to {float(added):.6g}, not 1")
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
        if len(words) > _MEMBERS_IN_A_NAME:
            words[2:] = [f"and {len(words) - 2} more"]
        return f"{self.name or 'CCF'}[{', '.join(words)}]"

    def touches(self, components: Container[Name]) -> bool:
        """Return whether any member or common event is among `components`."""
        return any(name in components for name in (*self.members, *self.events))

    def remembering(self, laws: Mapping[Name, Law]) -> Group:
        """Return the group with its members' law as `total`, so that it outlives them."""
        known = [laws[member] for member in self.members if member in laws]
        if not known:
            return self
        return replace(self, total=known[0] if all(_alike(known[0], x) for x in known) else None)

    def event_laws(self, model: Model) -> dict[Name, Law]:
        """Return the law of each of the group's components; none, while a member lacks its own."""
        present = [member for member in self.members if member in model.places]
        totals = [model.laws.get(member) for member in present] or [self.total]
        if (total := totals[0]) is None or any(law is None for law in totals):
            return {}
        for member, law in zip(present, totals, strict=False):
            if not _alike(total, law):
                raise ModelError(
                    f"{self.title}: its members must have the same total probability or lifetime, "
                    f"but {present[0]!r} and {member!r} differ"
                )
        shares = {size: CauseLaw(self, total, size) for size in self.sizes}
        common = {name: shares[len(s)] for name, s in self.events.items() if name in model.places}
        return {**dict.fromkeys(present, shares[1]), **common}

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


def _alike(first: Law, second: Law | None) -> bool:
    """Compare laws, allowing for the rounding between a p and a q that mean the same."""
    if first is second or first == second:
        return True
    if not (isinstance(first, Fixed) and isinstance(second, Fixed)):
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
        (p, q), factors = evaluator.once(
            id(group), lambda: (self.total.under(evaluator), group._factor_values(evaluator))
        )
        fraction = group.fraction(self.size, factors)
        if isinstance(fraction, Fraction) and np.asarray(q).dtype.kind == "f":
            fraction = float(fraction)
        elif not isinstance(fraction, Fraction):
            p, q = np.asarray(p, float), np.asarray(q, float)
        return 1 - fraction + fraction * p, fraction * q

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

    def landmarks(self) -> Array:
        return self.total.landmarks()


def with_groups(model: Model, groups: Iterable[Group]) -> Model:
    """Return `model` with the events of more groups written out.

    Members need not be components, and a group with no member among them is left out. A group's
    `total`, if it has one, becomes the law of its members.
    """
    groups = [group for group in groups if any(m in model.places for m in group.members)]
    if not groups:
        return model
    owners = group_of_members([*model.groups, *groups])
    laws, causes = dict(model.laws), dict[Name, list[Name]]()
    for group in groups:
        if taken := [name for name in group.events if name in model.places or name in owners]:
            raise ModelError(f"{group.title}: the name of its event {taken[0]!r} is taken")
        for member in filter(model.places.__contains__, group.members):
            causes[member] = group.causes[member]
            if group.total is not None:
                laws[member] = group.total
    components = (*model.components, *dict.fromkeys(itertools.chain(*causes.values())))
    if model.components == natural_order(model.components):
        components = natural_order(components)
    builder = Builder()
    inputs = [member_literal(builder, name, causes.get(name, ())) for name in model.components]
    formula = builder.model(builder.include(model.formula, inputs), components).formula
    all_groups = (*model.groups, *groups)
    return replace(model, components=components, formula=formula, laws=laws, groups=all_groups)


def member_literal(builder: Builder, name: Name, causes: Sequence[Name]) -> int:
    """Return the literal that is true when a component works and none of `causes` has struck."""
    if not causes:
        return builder.component(name)
    return builder.gate(Op.AND, map(builder.component, (name, *causes)))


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
