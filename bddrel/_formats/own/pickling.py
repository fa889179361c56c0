"""What a pickle holds: the JSON document and plain values, so that it names no private class."""

import json
from dataclasses import fields, replace
from typing import Any

from ..._base.errors import ModelError
from ..._base.provenance import Entry
from ..._bdd.diagram import Diagram
from ..._distributions.laws import Fixed, Law
from ..._model.common_cause import CauseLaw
from ..._model.model import Model
from .document import model_from_json, own_text
from .laws import LawReader, LawWriter
from .values import Value


class _LawLister(LawWriter):
    """Lists each law once: as its p and q, as JSON, or as itself if JSON would lose anything."""

    def __init__(self) -> None:
        super().__init__()
        self.listed: list[object] = []
        self._listed_at: dict[int, int] = {}

    def law(self, law: Law) -> dict[str, Any]:
        if id(law) not in self._listed_at:
            self._listed_at[id(law)] = len(self.listed)
            self.listed.append(self._plain(law))
        return {"place": self._listed_at[id(law)]}

    def _plain(self, law: Law) -> object:
        if isinstance(law, Fixed):
            return (law.p, law.q) if law.cases is None else (law.p, law.q, law.cases)
        try:
            return law if isinstance(law, CauseLaw) else json.dumps(super().law(law))
        except (ModelError, TypeError):
            return law


class _ListedLaws(LawReader):
    def __init__(self, document: Value, listed: list[Any]) -> None:
        super().__init__(document.listed("expressions"))
        self._listed = list(map(self._restored, listed))

    def _restored(self, plain: Any) -> Law:
        if isinstance(plain, str):
            return super().law(Value(json.loads(plain), "the pickle"), "a component")
        return plain if isinstance(plain, Law) else Fixed(*plain)

    def law(self, value: Value, owner: str) -> Law:
        return self._listed[value["place"].integer(0, len(self._listed))]


def model_state(model: Model) -> dict[str, Any]:
    """Return a model as plain values."""
    laws = _LawLister()
    document = own_text(model, laws)
    return {"document": document, "laws": laws.listed, "read": list(map(tuple, model.provenance))}


def model_from_state(state: dict[str, Any]) -> Model:
    """Return the model that `model_state` describes."""
    document = Value(json.loads(state["document"]), "the pickle")
    model = model_from_json(document, _ListedLaws(document, state["laws"]))
    return replace(model, provenance=tuple(Entry(*entry) for entry in state["read"]))


def diagram_state(diagram: Diagram) -> dict[str, Any]:
    """Return a diagram as numbers and arrays."""
    return {field.name: getattr(diagram, field.name) for field in fields(diagram)}


def diagram_from_state(state: dict[str, Any]) -> Diagram:
    """Return the diagram that `diagram_state` describes."""
    return Diagram(**state)
