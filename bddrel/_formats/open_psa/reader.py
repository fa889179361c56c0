"""From Open-PSA files to the models of their gates."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from ..._base.errors import ModelError
from ..._base.names import Name
from ..._model.builder import Builder
from ..._model.laws import Law, fixed
from ..._model.model import Model
from ..contents import Contents
from ..text import parse_number
from ..xml_tree import Document
from .definitions import Definitions
from .gates import Gates


def read_open_psa(documents: Sequence[Document]) -> Contents:
    """Read the files that together make one model."""
    definitions = Definitions(documents)
    for group in definitions.of_kind["CCF-group"]:
        raise group.error("not supported")
    builder = Builder()
    events = definitions.of_kind["basic-event"]
    gates = Gates(definitions, builder, {event: builder.component(event.name) for event in events})
    if not gates.tops:
        raise ModelError(f"{', '.join(d.source for d in documents)}: no gate is defined")
    laws: dict[Name, Law] = {}
    for event in events:
        if (body := event.body()) is not None:
            value: Decimal | None = parse_number(body.get("value", ""))
            if body.tag not in ("float", "int") or value is None:
                raise event.error(f"<{body.tag}> is not supported", body)
            try:
                laws[event.name] = fixed(value, "q", "it")
            except ModelError as error:
                raise event.error(str(error), body) from None
    labels: dict[Name, str] = {event.name: event.label for event in events if event.label}
    literals = {gate.name: gates.literals[gate] for gate in definitions.of_kind["gate"]}

    def model(top: str) -> Model:
        bare = builder.model(literals[top])
        whole = replace(bare, laws=laws, labels=labels, name=top)
        return whole.with_structure(bare.components, bare.formula)

    return Contents([gate.name for gate in gates.tops], literals, model)
