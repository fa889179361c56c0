"""Models made from models: joined by a gate, or with parts substituted."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias, cast

from .._base.collector import without_collection
from .._base.errors import ModelError
from .._base.limits import checkpoint
from .._base.names import Name, natural_order
from .._distributions.laws import Law
from .formula import ONE_INPUT, Formula, Gate, Op, gate_from, image_of
from .leaves import Member
from .merging import Merger
from .model import Model
from .naming import NameClash, NamingBuilder, with_names_back

Part: TypeAlias = "Model | Combination | Name"


@dataclass(eq=False, slots=True, repr=False)
class Combination:
    """A gate over other parts, not yet written out, so that `a & b` costs the same at any size.

    One that is `negated` is the negation of its one part. In one that has a `name`, the parts may
    not define a name in two ways. `names` says what defines each name under it, if they are few.
    """

    op: Op
    parts: tuple[Part, ...]
    k: int = 0
    negated: bool = False
    name: str | None = None
    label: str | None = None
    names: Mapping[Name, object] | None = None


class Event(Combination):
    """One component with its data. It costs less than a model, and a tree may have many."""

    __slots__ = ("law",)

    def __init__(self, component: Name, law: Law | None, label: str | None) -> None:
        self.op, self.parts, self.k, self.negated = Op.AND, (component,), 0, False
        self.name, self.label, self.names, self.law = None, label, None, law

    @property
    def component(self) -> Name:
        """The component's name."""
        return cast(Name, self.parts[0])


class _OrderMatters(Exception):
    """The parts disagree, so the result depends on which were combined first."""


@without_collection
def combined(combination: Part) -> Model:
    """Return the one model that a combination, or any other part, stands for."""
    if isinstance(combination, Model):
        return combination
    if not isinstance(combination, Combination):
        return Model((combination,), ONE_INPUT)
    if isinstance(combination, Event):
        name, law, label = combination.component, combination.law, combination.label
        return Model((name,), ONE_INPUT, {name: law} if law else {}, {name: label} if label else {})
    steps = _bottom_up(combination)
    try:
        return _at_once(steps)
    except _OrderMatters:
        return _step_by_step(steps)


def _bottom_up(top: Combination) -> list[Combination]:
    order: list[Combination] = []
    met: set[Combination] = set()
    opened: list[Combination] = []
    pending: list[Part | None] = [top]  # None closes the last one opened
    while pending:
        if (part := pending.pop()) is None:
            order.append(opened.pop())
        elif type(part) is Combination and part not in met:
            met.add(part)
            opened.append(part)
            pending.append(None)
            pending += part.parts[::-1]
    checkpoint()
    return order


def _step_by_step(steps: Sequence[Combination]) -> Model:
    # Nothing is renamed in a tree of named gates, so such a tree can still be written at once.
    trees: set[Combination] = set()
    for step in steps:
        under = (part for part in step.parts if type(part) is Combination)
        if (step.name is not None or step.negated) and trees.issuperset(under):
            trees.add(step)
    if steps[-1] in trees:
        trees.clear()
    written: dict[Part, Model] = {}
    for step in steps:
        if step not in trees:
            for part in step.parts:
                if type(part) is Combination and part not in written:
                    written[part] = combined(part)
            parts = tuple(written.get(part, part) for part in step.parts)
            written[step] = _at_once([replace(step, parts=parts)])
    return written[steps[-1]]


def _at_once(steps: Sequence[Combination]) -> Model:
    """Write out combinations, each of which comes after its parts."""
    ends = dict.fromkeys([p for step in steps for p in step.parts if type(p) is not Combination])
    models = [part for part in ends if isinstance(part, Model)]
    if not models and (plain := _without_merging(steps, ends)) is not None:
        return plain
    merger = Merger(models)
    singles: dict[Part, Name] = {}
    for part in ends:
        if isinstance(part, Model):
            merger.take(part)
        elif isinstance(part, Event):
            merger.take_one(singles.setdefault(part, part.component), part.law, part.label)
        elif not isinstance(part, Combination):
            merger.take_one(singles.setdefault(part, part))
    if len(steps) > 1 and merger.groups_depend_on_order():
        raise _OrderMatters
    named = [step.name is not None for step in steps if not step.negated]
    builder = merger.builder(any(named), strict=any(named))
    literals = {part: builder.component(merger.meaning(name)) for part, name in singles.items()}
    try:
        for model in models:
            literals[model] = merger.include(builder, model)
        for step in steps:
            args = tuple([literals[part] for part in step.parts])
            gate = Gate(step.op, args, step.k, None, step.name, step.label)
            literals[step] = args[0] ^ 1 if step.negated else builder.add(gate)
    except NameClash as clash:
        if not all(named):
            raise _OrderMatters from None
        problem = f"gate {steps[-1].name!r}: two different things in it are named {clash.args[0]!r}"
        raise ModelError(problem, "give one of them another name") from None
    if len(steps) > 1 and isinstance(builder, NamingBuilder) and builder.renamed:
        # Names go to the parts from left to right, which is the order of a & b & c alone.
        is_chain = not any(type(p) is Combination for step in steps for p in step.parts[1:])
        if not is_chain or builder.met_a_component:
            raise _OrderMatters
    orders = {model.components for model in models if model.components}
    order = orders.pop() if len(orders) == 1 and not singles else ()
    return replace(merger.model(builder, literals[steps[-1]], order), name=steps[-1].name)


def _without_merging(steps: Sequence[Combination], ends: Collection[Part]) -> Model | None:
    """Write out gates over single components in one pass, or return None if names must be settled.

    Large systems are mostly written so.
    """
    events = [end for end in ends if isinstance(end, Event)]
    of_events = [event.component for event in events]
    # In the order of writing, which is often nearly sorted already.
    names = dict.fromkeys([*(end for end in ends if not isinstance(end, Event)), *of_events])
    gate_names = [step.name for step in steps if step.name is not None]
    if len({*gate_names}) < len(gate_names) or not names.keys().isdisjoint(gate_names):
        return None
    merger = Merger(())
    for event, name in zip(events, of_events, strict=True):
        merger.take_one(name, event.law, event.label)
    components = natural_order(cast("Collection[Name]", names))
    n = len(components)
    literals: dict[Part, int] = dict(zip(components, range(2, 2 * n + 2, 2), strict=True))
    literals.update(zip(events, map(literals.__getitem__, of_events), strict=True))
    gates: list[Gate] = []
    literal_of, last = literals.__getitem__, 2 * n
    checkpoint()
    for step in steps:
        args = tuple(map(literal_of, step.parts))
        if step.negated:
            literals[step] = args[0] ^ 1
        else:
            gates.append(gate_from((step.op, args, step.k, None, step.name, step.label)))
            literals[step] = last = last + 2
    logic = Formula(n, tuple(gates), literals[steps[-1]])
    return Model(components, logic, merger.laws, merger.labels, name=steps[-1].name)


def substituted(model: Model, parts: Mapping[int, Model]) -> Model:
    """Return `model` with some components, by index, replaced by other models all at once."""
    new = {model.components[place]: part for place, part in parts.items()}
    for group in model.groups:
        if members := [member for member in group.members if member in new]:
            raise ModelError(
                f"{members[0]!r} is in the {group.title}; substitute before adding the group"
            )
    model = replace(model, groups=tuple(g.with_fixed(dict.fromkeys(new)) for g in model.groups))
    merger = Merger([model, *new.values()])
    merger.take(model, without=new)
    for part in new.values():
        merger.take(part)
    builder = merger.builder()
    tops = {name: merger.include(builder, part) for name, part in new.items()}
    if isinstance(builder, NamingBuilder):
        builder.begin(model)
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
    whole = replace(whole, name=None if model.name in whole.places else model.name)
    if not isinstance(builder, NamingBuilder):
        return whole
    return with_names_back(whole, model.name, builder.new_names)
