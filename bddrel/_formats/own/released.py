"""Opening what earlier releases saved: JSON of version 1, and pickles from the same release.

Both held common causes already written out in the formula, and allowed a gate's name twice.
"""

import importlib
import sys
from dataclasses import replace
from types import ModuleType
from typing import Any, TypeVar

from ..._base.names import Name
from ..._model import common_cause
from ..._model.common_cause import Group
from ..._model.formula import FALSE, TRUE, Formula, Gate, Op, image_of, mapped, with_negated_output
from ..._model.leaves import Member
from ..._model.model import Model
from ..._model.naming import NamingBuilder

_T = TypeVar("_T")

# Where the modules that those pickles name have gone.
_MOVED = {
    "_analysis.structure": "_probability.structure_function",
    "_compile.compiler": "_compiler.compiler",
    "_diagram.diagram": "_bdd.diagram",
    "_model.computed": "_distributions.computed",
    "_model.expressions": "_distributions.expressions",
    "_model.laws": "_distributions.laws",
    "_model.lifetimes": "_distributions.lifetimes",
}
_RENAMED = {"Structure": "StructureFunction"}


class _Moved(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        home = importlib.import_module(f"bddrel.{_MOVED[self.__name__.removeprefix('bddrel.')]}")
        return getattr(home, _RENAMED.get(name, name))


# Such a pickle names `System` first, and importing that leads here.
for _old in _MOVED:
    sys.modules.setdefault(f"bddrel.{_old}", _Moved(f"bddrel.{_old}"))
vars(common_cause)["Share"] = common_cause.CauseLaw


def unpickled(source: _T) -> _T | Model:
    """Return today's model for one that an old pickle has filled in, and anything else as it is."""
    if not isinstance(source, Model) or "logic" in (old := vars(source)):
        return source
    fields = ("components", "formula", "laws", "labels", "aliases", "name", "groups")
    return from_version_1(Model(*(old[field] for field in fields)))


def from_version_1(old: Model) -> Model:
    """Return the model with its members found again, and with one gate for each name."""
    formula = old.logic
    if not old.groups and not any(gate.name is not None for gate in formula.gates):
        return old
    finder = _MemberFinder(old)
    builder = NamingBuilder(old.places)
    image = [FALSE, *map(builder.component, old.components)]
    for node, gate in enumerate(formula.gates, formula.n + 1):
        copy = gate._replace(args=mapped(gate.args, image))
        if (member := finder.member(gate)) is not None:
            image.append(builder.component(member))
        elif _name_meant_negation(gate, node, formula):
            image.append(builder.add(with_negated_output(copy)) ^ 1)
        else:
            image.append(builder.add(copy))
    bare = builder.model(image_of(formula.top, image), old.components)
    groups = tuple(map(finder.group, old.groups))
    return replace(old, logic=bare.logic, leaves=bare.leaves, groups=groups)


def _name_meant_negation(gate: Gate, node: int, formula: Formula) -> bool:
    """A fault tree's XOR of an even number of events was kept as the negation of its gate."""
    is_even_xor = gate.op is Op.XOR and len(gate.args) % 2 == 0
    return is_even_xor and gate.name is not None and formula.top != 2 * node


class _MemberFinder:
    """Knows the gate that joined each member to its common events, some of them now constants."""

    def __init__(self, old: Model) -> None:
        self._old = old
        self._fixed: dict[Name, int | None] = {}
        self._events: dict[tuple[int | None, ...], tuple[Name, ...]] = {}
        for group in old.groups:
            for member, causes in group.causes.items():
                events = (member, *causes)
                shape = tuple(2 * old.places[e] + 2 if e in old.places else None for e in events)
                if any(shape):
                    self._events.setdefault(shape, events)

    def member(self, gate: Gate) -> Member | None:
        if gate.op is not Op.AND or gate.name is not None or not self._events:
            return None
        events = self._events.get(tuple(arg if arg > TRUE else None for arg in gate.args))
        if events is None:
            return None
        fixed = {event: arg for event, arg in zip(events, gate.args, strict=True) if arg <= TRUE}
        for event, state in fixed.items():
            self._fixed[event] = state if self._fixed.get(event, state) == state else None
        return Member(events[0], frozenset(fixed.items()))

    def group(self, old: Group) -> Group:
        # A total counted only while no member was a component.
        laws = [self._old.laws.get(m) for m in old.members if m in self._old.places]
        group = Group(old.members, old.kind, old.factors, old.name, None if laws else old.total)
        return group.with_totals(laws, ()).with_fixed(self._fixed)
