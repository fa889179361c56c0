"""An event tree, to and from JSON and pickles. The schema is in docs/formats.md."""

import json
import math
from typing import Any

from ..._distributions.computed import Computed
from ..._distributions.expressions import Expression
from ..._model.event_tree import Path, Tree
from ..._model.formula import Op
from ..._model.model import Model
from . import FORMAT, VERSION
from .document import model_from_json, own_text
from .laws import LawReader, LawWriter
from .pickling import model_from_state, model_state
from .values import Value, number_to_json

_FIELDS = "name", "barriers", "paths", "frequency", "has_initiator", "end_states", "labels"


def tree_text(tree: Tree) -> str:
    """Return the JSON text of an event tree."""
    head = f'{{"format": "{FORMAT}", "version": {VERSION},\n'
    return f'{head}"event_tree": {_own_fields(tree)},\n"system": {own_text(tree.model)}}}\n'


def tree_from_json(root: Value) -> Tree:
    """Return the event tree of a parsed document."""
    root.only("format", "version", "event_tree", "system")
    if (version := root["version"].integer(2, 1 << 31)) > VERSION:
        raise root.error(f"version {version} of the format needs a newer bddrel")
    return _tree(root["event_tree"], model_from_json(root["system"]))


def tree_state(tree: Tree) -> dict[str, Any]:
    """Return an event tree as plain values."""
    return {"event_tree": _own_fields(tree), "system": model_state(tree.model)}


def tree_from_state(state: dict[str, Any]) -> Tree:
    """Return the tree that `tree_state` describes."""
    fields = Value(json.loads(state["event_tree"]), "the pickle")
    return _tree(fields, model_from_state(state["system"]))


def _own_fields(tree: Tree) -> str:
    laws = LawWriter()

    def weight(value: Any) -> Any:
        if isinstance(value, Expression):
            return laws.law(Computed(value))
        return None if value is None else number_to_json(value)

    paths = [
        {"sequence": path.sequence, "states": path.states, "factor": weight(path.factor)}
        for path in tree.paths
    ]
    ends, labels = dict(tree.end_states), dict(tree.labels)
    values = (
        tree.name,
        tree.barriers,
        paths,
        weight(tree.frequency),
        tree.has_initiator,
        ends,
        labels,
    )
    rows = [{key: x for key, x in row.items() if x is not None} for row in laws.expressions]
    fields = dict(zip(_FIELDS, values, strict=True), expressions=rows)
    return json.dumps(fields, ensure_ascii=False, allow_nan=False)


def _tree(value: Value, model: Model) -> Tree:
    value.only(*_FIELDS, "expressions")
    laws = LawReader(value.listed("expressions"))

    def expression(field: Value) -> Expression:
        if not isinstance(law := laws.law(field, "a weight"), Computed):
            raise field.error("expected an expression")
        return law.expression

    barriers = tuple(item.text() for item in value["barriers"].items())
    paths = []
    for item in value["paths"].items():
        item.only("sequence", "states", "factor")
        pairs = (pair.items(2) for pair in item["states"].items())
        states = tuple((column.integer(0, len(barriers)), word.text()) for column, word in pairs)
        factor = expression(field) if (field := item.get("factor")) else None
        paths.append(Path(item["sequence"].text(), states, factor))
    if len({tuple(sorted(dict(path.states).items())) for path in paths}) < max(len(paths), 1):
        raise value["paths"].error("there must be paths, each with states of its own")
    frequency: Any = None
    if field := value.get("frequency"):
        frequency = expression(field) if isinstance(field.raw, dict) else field.number()
        if not isinstance(frequency, Expression) and not 0 <= frequency < math.inf:
            raise field.error("expected a finite number, 0 or more")
    has_initiator = bool((field := value.get("has_initiator")) and field.truth())
    top = model.logic.gate_of(model.logic.top)
    count = len(paths) + has_initiator
    if top is None or model.logic.top & 1 or (top.op, len(top.args)) != (Op.AND, count):
        raise value.error(f"the system's top must be an 'and' of {count} arguments")
    if has_initiator and frequency is not None:
        raise value.error('give "frequency" or "has_initiator", not both')
    ends = {
        name: tuple(x.text() for x in item.items()) for name, item in _fields(value, "end_states")
    }
    if strays := ends.keys() - {path.sequence for path in paths}:
        raise value["end_states"].error(f"there is no sequence {min(strays)!r}")
    labels = {name: item.text() for name, item in _fields(value, "labels")}
    name = value["name"].text()
    return Tree(name, model, barriers, tuple(paths), frequency, ends, labels, has_initiator)


def _fields(value: Value, key: str) -> list[tuple[str, Value]]:
    return field.fields() if (field := value.get(key)) else []
