"""Models made from models: joined by a gate, or with parts substituted."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from .._base.collector import without_collection
from .._base.errors import ModelError
from .._base.limits import checkpoint
from .._base.names import Name, natural_order
from .formula import Gate, Op, image_of
from .leaves import Member
from .merging import Merger
from .model import Model
from .naming import NameClash

Part: TypeAlias = "Model | Combination | Name"


@dataclass(eq=False, slots=True, repr=False)
class Combination:
    """A gate over other parts, not yet written out, so that `a & b` costs the same at any size.

    One that is `negated` is the negation of its one part. In one that has a `name`, the parts may
    not define a name in two ways. `size` counts all that is under it, if that is known.
    """

    op: Op
    parts: tuple[Part, ...]
    k: int = 0
    negated: bool = False
    name: str | None = None
    label: str | None = None
    size: int | None = None


class _OrderMatters(Exception):
    """The parts disagree, so the result depends on which were combined first."""


@without_collection
def combined(combination: Combination) -> Model:
    """Return the one model that a combination stands for."""
    steps = _bottom_up(combination)
    try:
        return _at_once(steps)
    except _OrderMatters:
        written: dict[Part, Part] = {}
        for step in steps:
            parts = tuple(written.get(part, part) for part in step.parts)
            written[step] = model = _at_once([replace(step, parts=parts)])
        return model


def _bottom_up(top: Combination) -> list[Combination]:
    order: dict[Combination, None] = {}
    pending = [(top, False)]
    while pending:
        step, ready = pending.pop()
        if ready:
            checkpoint()
            order[step] = None
        elif step not in order:
            pending.append((step, True))
            pending += [(p, False) for p in reversed(step.parts) if isinstance(p, Combination)]
    return list(order)


def _at_once(steps: Sequence[Combination]) -> Model:
    """Write out combinations, each of which comes after its parts."""
    ends = dict.fromkeys(p for step in steps for p in step.parts if not isinstance(p, Combination))
    models = [part for part in ends if isinstance(part, Model)]
    names = [part for part in ends if not isinstance(part, Model)]
    merger = Merger(models)
    if len(steps) > 1 and any(g.fixed != merger.groups[g].fixed for m in models for g in m.groups):
        raise _OrderMatters
    merger.take(names)
    for model in models:
        merger.take(model.components, model)
    named = [step.name is not None for step in steps if not step.negated]
    builder = merger.builder(any(named), strict=any(named))
    literals: dict[Part, int] = {name: builder.component(merger.meaning(name)) for name in names}
    try:
        for model in models:
            inputs = map(builder.component, merger.inputs(model))
            literals[model] = builder.include(model.with_one_top().logic, inputs)
        for step in steps:
            args = tuple([literals[part] for part in step.parts])
            gate = Gate(step.op, args, step.k, None, step.name, step.label)
            literals[step] = args[0] ^ 1 if step.negated else builder.add(gate)
    except NameClash as clash:
        if not all(named):
            raise _OrderMatters from None
        problem = f"gate {steps[-1].name!r}: two different things in it are named {clash.args[0]!r}"
        raise ModelError(problem, "give one of them another name") from None
    orders = {model.components for model in models if model.components}
    order = orders.pop() if len(orders) == 1 and not names else ()
    return replace(merger.model(builder, literals[steps[-1]], order), name=steps[-1].name)


def substituted(model: Model, parts: Mapping[int, Model]) -> Model:
    """Return `model` with some components, by index, replaced by other models all at once."""
    new = {model.components[place]: part.with_one_top() for place, part in parts.items()}
    for group in model.groups:
        if members := [member for member in group.members if member in new]:
            raise ModelError(
                f"{members[0]!r} is in the {group.title}; substitute before adding the group"
            )
    model = replace(model, groups=tuple(g.with_fixed(dict.fromkeys(new)) for g in model.groups))
    merger = Merger([model, *new.values()])
    merger.take((name for name in model.components if name not in new), model)
    for part in new.values():
        merger.take(part.components, part)
    builder = merger.builder()
    tops = {
        name: builder.include(part.logic, map(builder.component, merger.inputs(part)))
        for name, part in new.items()
    }
    causes = {member: events for group in model.groups for member, events in group.causes.items()}
    inputs = []
    for old, meaning in zip(model.inputs, merger.inputs(model), strict=True):
        if isinstance(old, Member):
            replaced = [c for c in causes[old.name] if c in new and c not in dict(old.fixed)]
            rest = builder.component(Member(old.name, old.fixed | {(c, 1) for c in replaced}))
            inputs.append(
                builder.gate(Op.AND, [rest, *map(tops.__getitem__, replaced)]) if replaced else rest
            )
        else:
            inputs.append(tops[old] if old in tops else builder.component(meaning))
    image = builder.images(model.logic, inputs)
    order: list[Name] = []
    if model.components != natural_order(model.components):
        for name in model.components:
            order += new[name].components if name in new else [name]
        order += natural_order(merger.components.difference(order))
    top = image_of(model.logic.top, image)
    whole = merger.model(builder, top, order, image_of(model.excluded, image))
    # The top has another name if a part has brought a second definition of it.
    is_named = (
        model.name is not None
        and (gate := model.logic.gate_of(model.logic.top))
        and gate.name == model.name
    )
    last = whole.logic.gate_of(whole.logic.top)
    return replace(whole, name=last.name if is_named and last else model.name)
