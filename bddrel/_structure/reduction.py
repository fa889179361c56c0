"""What the tree of modules says: pairs in series or parallel, reductions, and the modules."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, Literal, NamedTuple, TypeAlias, TypeVar

from .._base.display import lines_html, set_text
from .._base.errors import LimitError
from .._base.figures import counted
from .._base.limits import checkpoint
from .._base.names import Name
from .._distributions.laws import Fixed, Law
from .._model.data import event_laws
from .._model.editing import conditioned
from .._model.formula import Formula, Op, image_of, variable
from .._model.labelled import shared_cases
from .._model.model import Model
from .._model.symbols import Symbolic

Kind: TypeAlias = Literal["series", "parallel"]
_System = TypeVar("_System")

MAX_MODULE_MEMBERS = 10_000_000
_STEPS_SHOWN = 20


class Step(NamedTuple):
    """One reduction: the two components `parts` become the one component `name`."""

    kind: Kind
    parts: tuple[Name, Name]
    name: Name

    def __str__(self) -> str:
        return f"{self.parts[0]!r} and {self.parts[1]!r} in {self.kind} become {self.name!r}"


Step.__module__ = "bddrel.results"


@dataclass(frozen=True, repr=False)
class Reduction(Generic[_System]):
    """The series and parallel reductions of a system. It unpacks as ``steps, system``.

    Attributes
    ----------
    steps : tuple
        Each has a ``kind``, "series" or "parallel"; the two ``parts`` that it merges; and the
        ``name`` of the new component.
    system : System
        What remains.

    Examples
    --------
    >>> import bddrel as br
    >>> steps, system = br.series("a", "b").reduce()
    >>> steps[0], system.components
    (Step(kind='series', parts=('a', 'b'), name='S1'), ('S1',))
    """

    steps: tuple[Step, ...]
    system: _System
    _remaining: tuple[Name, ...]

    def __iter__(self) -> Iterator[Any]:
        return iter((self.steps, self.system))

    def _lines(self) -> list[str]:
        left = counted(len(self._remaining), "component")
        lines = [f"{counted(len(self.steps), 'reduction')}, leaving {left}: "]
        lines[0] += set_text(self._remaining)
        lines += [f"  {step}" for step in self.steps[:_STEPS_SHOWN]]
        if len(self.steps) > _STEPS_SHOWN:
            lines.append(f"  and {len(self.steps) - _STEPS_SHOWN:,} more")
        return lines

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _repr_html_(self) -> str:
        return lines_html(self._lines())


Reduction.__module__ = "bddrel.results"


def _joining_bit(op: Op, kind: Kind) -> int:
    """Return the negation bit of the arguments that an AND or OR gate joins in this way."""
    return int((op is Op.AND) != (kind == "series"))


def joined(tree: Formula, i: int, j: int, kind: Kind) -> bool:
    """Return whether a function depends on two components only through their series or parallel."""
    used = {tree.top >> 1}
    for gate in tree.gates:
        if gate.op in (Op.AND, Op.OR):
            bit = _joining_bit(gate.op, kind)
            if variable(i) ^ bit in gate.args and variable(j) ^ bit in gate.args:
                return True
        used.update(arg >> 1 for arg in gate.args)
    return used.isdisjoint((i + 1, j + 1))


def reductions(model: Model, tree: Formula) -> tuple[tuple[Step, ...], Model]:
    """Return every series and parallel reduction, in a workable order, and the model that remains.

    A merged pair lives on in the first of the two. The second is fixed so as not to matter.
    """
    names, laws = list(model.components), event_laws(model)
    numbers = (k for k in itertools.count(1) if not {f"S{k}", f"P{k}"} & model.places.keys())
    steps: list[Step] = []
    fixed: dict[int, int] = {}
    # The nodes that have shrunk to one component, with the literal of that component.
    single = {node: 2 * node for node in range(1, tree.n + 1)}
    for node, gate in enumerate(tree.gates, tree.n + 1):
        if gate.op not in (Op.AND, Op.OR):
            continue
        literals = [image_of(arg, single) for arg in gate.args if arg >> 1 in single]
        for kind in ("series", "parallel"):
            group = [literal for literal in literals if literal & 1 == _joining_bit(gate.op, kind)]
            for other in group[1:]:
                checkpoint()
                kept, gone = (group[0] >> 1) - 1, (other >> 1) - 1
                step = Step(kind, (names[kept], names[gone]), f"{kind[0].upper()}{next(numbers)}")
                steps.append(step)
                names[kept], fixed[gone] = step.name, int(kind == "series")
                laws |= _merged_law(step, laws)
            if len(group) == len(gate.args):
                single[node] = group[0]
    if not steps:
        return (), model
    if len(fixed) == tree.n - 1:
        top = image_of(tree.top, single)
        formula = Formula(1, (), variable(0) ^ (top & 1))
    else:
        formula = conditioned(model, fixed).formula
    remaining = tuple(name for place, name in enumerate(names) if place not in fixed)
    return tuple(steps), replace(model.without_data(), laws=laws).with_structure(remaining, formula)


def _merged_law(step: Step, laws: Mapping[Name, Law]) -> dict[Name, Law]:
    """Return the merged component's probabilities, if those of both parts are fixed."""
    known = {name: laws[name] for name in step.parts if name in laws}
    plain = [
        law if isinstance(law, Symbolic) else Fixed(*law.at(None))
        for law in known.values()
        if not (law.timed or law.uncertain)
    ]
    if len(plain) < 2:
        return {}
    a, b = plain
    kind = Symbolic if Symbolic in (type(a), type(b)) else partial(Fixed, cases=shared_cases(known))
    if step.kind == "series":
        return {step.name: kind(a.p * b.p, a.q + a.p * b.q)}
    return {step.name: kind(a.p + a.q * b.p, a.q * b.q)}


def module_sets(model: Model, tree: Formula) -> list[frozenset[Name]]:
    """Return the components under each gate of the tree, unless that is all, smallest first."""
    sizes = [0] + [1] * tree.n
    for gate in tree.gates:
        sizes.append(sum(sizes[arg >> 1] for arg in gate.args))
    if (total := sum(sizes[tree.n + 1 :])) > MAX_MODULE_MEMBERS:
        raise LimitError(
            f"the modules nest so deeply that they have {total:,} members in all, and the limit is "
            f"{MAX_MODULE_MEMBERS:,}; try reduce()"
        )
    members = [frozenset[Name](), *(frozenset([name]) for name in model.components)]
    for gate in tree.gates:
        checkpoint()
        members.append(frozenset().union(*(members[arg >> 1] for arg in gate.args)))
    proper = [module for module in members[tree.n + 1 :] if len(module) < tree.n]
    return sorted(proper, key=lambda module: (len(module), min(map(model.index, module))))
