"""What a model was given, in words: its components' laws, house events and common-cause groups."""

import textwrap
from collections.abc import Iterator

from .._base.figures import number_text, probability_text
from .._base.limits import checkpoint
from .._distributions.computed import Computed
from .._distributions.expressions import Expression, ordered
from .._distributions.laws import Fixed, Law
from .._formats.data_listing import law_text
from .._model import data
from .._model.model import Model
from .results import GROUP_MODELS, Input, Probability
from .spelling import names_text

_LONGEST_EXPRESSION = 300


def listed_inputs(
    model: Model, time: float | None, with_q: bool
) -> Iterator[tuple[Input, Probability | None]]:
    """Yield each input with its q. A member of a group has its total, as it was given."""
    laws = {**data.event_laws(model), **model.laws}
    chances = {}
    if with_q:
        p, q = data.evaluated(laws, None if time is None else data.as_times(time))
        chances = dict(zip(laws, map(Probability, map(float, q), map(float, p)), strict=True))
    members = {member for group in model.groups for member in group.members}
    described: dict[int, tuple[str, str]] = {}
    for name in model.components:
        checkpoint()
        kind, parameters = "no data", ""
        if (law := laws.get(name)) is not None:
            if id(law) not in described:
                described[id(law)] = _described(law, with_q)
            kind, parameters = described[id(law)]
        if name in members and name in model.laws:
            kind += ", in total"
        yield Input(name, model.labels.get(name, ""), kind, parameters), chances.get(name)
    for house in model.houses.values():
        state = "occurs" if house.occurs else "does not occur"
        yield Input(house.name, house.label or "", "house event", state), None
    for number, group in enumerate(model.groups, 1):
        factors = ", ".join(map(_factor_text, group.factors))
        parameters = f"members {names_text(group.members)}; factors {factors}"
        yield Input(group.name or f"group-{number}", "", GROUP_MODELS[group.kind], parameters), None


def _described(law: Law, with_q: bool) -> tuple[str, str]:
    if isinstance(law, Computed) and (law.uncertain or law.plain is None):
        return "expression", _expression_text(law.expression)
    kind, parameters = law_text(law)
    fixed = isinstance(law.plain if isinstance(law, Computed) else law, Fixed)
    return kind, "" if fixed and with_q else parameters


def _factor_text(factor: object) -> str:
    return _expression_text(factor) if isinstance(factor, Expression) else number_text(factor, 12)


def _expression_text(root: Expression) -> str:
    """Return an Open-PSA expression as nested calls. A very long one ends in an ellipsis."""
    texts: dict[object, str] = {}
    for node in ordered([root]):
        inner = ", ".join(texts[arg.key] for arg in node.args)
        if node.op == "float":
            text = probability_text(node.value, digits=12)
        elif node.op == "parameter":
            text = f"{node.value}={inner}"
        else:
            text = f"{node.op}({inner})" if inner else node.op.replace("system-mission-time", "t")
        texts[node.key] = text[: 2 * _LONGEST_EXPRESSION]
    return textwrap.shorten(texts[root.key], _LONGEST_EXPRESSION, placeholder=" …")
