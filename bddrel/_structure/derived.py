"""Models derived from a model: its path and cut representations, and redundant versions."""

from __future__ import annotations

from dataclasses import replace

from .._base.errors import LimitError, ModelError
from .._base.figures import count_text
from .._base.limits import checkpoint, reserve
from .._base.names import Name, as_name
from .._cut_sets.family import SetFamily
from .._model.builder import Builder
from .._model.formula import FALSE, Formula, Op
from .._model.model import Model
from .._model.naming import NamingBuilder

MAX_REPRESENTED_SETS = 100_000

_BYTES_A_COPY = 400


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


def joining(connection: str) -> Op:
    """Return the gate that joins copies in "parallel" or in "series"."""
    if connection not in ("parallel", "series"):
        raise ModelError(f"the connection is 'parallel' or 'series', not {connection!r}")
    return Op.OR if connection == "parallel" else Op.AND


def redundant(model: Model, level: str, copies: int, connection: str) -> Model:
    """Return `model` with copies of each component, or of the whole system."""
    if level not in ("component", "system"):
        raise ModelError(f"the level of redundancy is 'component' or 'system', not {level!r}")
    op = joining(connection)
    if model.groups:
        raise ModelError(f"add redundancy before adding the {model.groups[0].title}")
    reserve(_BYTES_A_COPY * copies * max(1, len(model.components)), f"{count_text(copies)} copies")
    model = model.with_one_top()
    # Copies that follow sorted originals are sorted too, so no long sort is needed.
    originals: dict[Name, Name] = {}
    builder = NamingBuilder(originals)
    columns: list[list[int]] = []
    laws, labels = {}, {}
    for name in model.components:
        columns.append([])
        for number in range(1, copies + 1):
            checkpoint()
            originals[copy := as_name((name, number))] = name
            columns[-1].append(builder.component(copy))
            if name in model.laws:
                laws[copy] = model.laws[name]
            if name in model.labels:
                labels[copy] = model.labels[name]
    houses = [builder.component(leaf) for leaf in model.leaves]
    if level == "component":
        top = builder.include(model.logic, [builder.gate(op, c) for c in columns] + houses)
    else:
        tops = []
        for number in range(copies):
            checkpoint()
            logic = _renamed(model.logic, number + 1)
            tops.append(builder.include(logic, [column[number] for column in columns] + houses))
        top = builder.gate(op, tops)
    bare = builder.model(top, tuple(originals))
    return replace(bare, laws=laws, labels=labels, provenance=model.provenance)


def _renamed(logic: Formula, number: int) -> Formula:
    """Give a copy's gates the names G-2, G-3 and so on, to spare a search for each."""
    if number == 1:
        return logic
    gates = (g._replace(name=f"{g.name}-{number}") if g.name else g for g in logic.gates)
    return replace(logic, gates=tuple(gates))
