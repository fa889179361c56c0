"""Models derived from a model: its path and cut representations, and redundant versions."""

from __future__ import annotations

from dataclasses import replace

from .._base.errors import LimitError, ModelError
from .._base.figures import count_text
from .._base.names import Name, as_name, natural_order
from .._cut_sets.family import SetFamily
from .._model.builder import Builder
from .._model.formula import FALSE, Op
from .._model.model import Model
from .._model.naming import NamingBuilder

MAX_REPRESENTED_SETS = 100_000


def representation(model: Model, family: SetFamily, outer: Op) -> Model:
    """Return `model` as one `outer` gate over a gate of the other kind for each of its sets."""
    if (count := family.count()) > MAX_REPRESENTED_SETS:
        raise LimitError(
            f"a representation has at most {MAX_REPRESENTED_SETS:,} minimal sets, and this one "
            f"would have {count_text(count)}; work with the family itself"
        )
    builder, inner = Builder(), Op.AND if outer is Op.OR else Op.OR
    literals = {name: builder.component(name) for name in model.components}
    rows = sorted((sorted(map(literals.__getitem__, s)) for s in family), key=lambda r: (len(r), r))
    top = builder.gate(outer, [builder.gate(inner, row) for row in rows])
    logic = builder.model(top, model.components).logic
    return replace(model, logic=logic, leaves=(), excluded=FALSE)


def redundant(model: Model, level: str, copies: int) -> Model:
    """Return `model` with copies in parallel, of each component or of the whole system."""
    if level not in ("component", "system"):
        raise ModelError(f"the level of redundancy is 'component' or 'system', not {level!r}")
    if model.groups:
        raise ModelError(f"add redundancy before adding the {model.groups[0].title}")
    numbers = range(1, copies + 1)
    originals: dict[Name, Name] = {
        as_name((name, number)): name for name in model.components for number in numbers
    }
    model = model.with_one_top()
    builder = NamingBuilder(originals)
    rows = [[builder.component((name, number)) for name in model.components] for number in numbers]
    houses = [builder.component(leaf) for leaf in model.leaves]
    if level == "system":
        top = builder.gate(Op.OR, [builder.include(model.logic, row + houses) for row in rows])
    else:
        groups = [builder.gate(Op.OR, column) for column in zip(*rows, strict=True)]
        top = builder.include(model.logic, groups + houses)
    is_sorted = model.components == natural_order(model.components)
    return replace(
        builder.model(top, natural_order(originals) if is_sorted else tuple(originals)),
        laws={new: model.laws[old] for new, old in originals.items() if old in model.laws},
        labels={new: model.labels[old] for new, old in originals.items() if old in model.labels},
        provenance=model.provenance,
    )
