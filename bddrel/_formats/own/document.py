"""A whole model, to and from JSON. The schema is in docs/formats.md."""

import json
from collections.abc import Iterable
from typing import Any

from ..._base.errors import Advice, ModelError, naming
from ..._base.limits import checkpoint
from ..._base.names import Name
from ..._bdd.diagram import Diagram
from ..._distributions.laws import Law
from ..._model.common_cause import group_of_members
from ..._model.formula import FALSE, TRUE, Block, Formula, Gate, Op
from ..._model.leaves import House
from ..._model.model import Model
from ..._model.network import Network
from . import FORMAT, VERSION, blocks
from .laws import LawReader, LawWriter
from .leaves import check_members, group_from_json, group_to_json, leaf_from_json, leaf_to_json
from .released import from_version_1
from .values import Value

_OPS = {"and": Op.AND, "or": Op.OR, "atleast": Op.ATLEAST, "xor": Op.XOR}
_EXTRA_FIELD = {"atleast": "k", "diagram": "diagram", "network": "network"}
_FIELDS = "format", "version", "name", "components", "gates", "top", "common_causes", "expressions"
_FIELDS_SINCE_2 = "inputs", "excluded"
_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def own_text(model: Model, writer: LawWriter | None = None) -> str:
    """Return the JSON text of a model, with one record on each line."""
    laws = writer or LawWriter()
    aliases: dict[Name, list[Name]] = {}
    for alias, name in model.aliases.items():
        aliases.setdefault(name, []).append(alias)

    def component(name: Name) -> dict[str, Any]:
        with naming(f"component {name!r}"):
            law = laws.law(model.laws[name]) if name in model.laws else None
        label = model.labels.get(name)
        return {"name": name, "label": label, "aliases": aliases.get(name), "law": law}

    fields = {
        "format": _encode(FORMAT),
        "version": _encode(VERSION),
        "name": _encode(model.name),
        "components": _records(map(component, model.components)),
        "inputs": _records(map(leaf_to_json, model.leaves)),
        "gates": _records(map(_gate_to_json, model.logic.gates)),
        "top": _encode(_reference(model.logic.top)),
        "excluded": _encode(_reference(model.excluded)),
        "common_causes": _records(group_to_json(group, laws) for group in model.groups),
        "expressions": _records(laws.expressions),
    }
    return "{\n" + ",\n".join(f'  "{key}": {text}' for key, text in fields.items()) + "\n}\n"


def _records(records: Iterable[dict[str, Any]]) -> str:
    lines = []
    for record in records:
        checkpoint()
        lines.append(_encode({key: value for key, value in record.items() if value is not None}))
    return "[\n    " + ",\n    ".join(lines) + "\n  ]" if lines else "[]"


def _reference(literal: int) -> bool | int:
    if literal <= TRUE:
        return bool(literal)
    return -int(literal >> 1) if literal & 1 else int(literal >> 1)


def _gate_to_json(gate: Gate) -> dict[str, Any]:
    extra: dict[str, Any] = (
        {"k": min(max(int(gate.k), 0), len(gate.args) + 1)} if gate.op is Op.ATLEAST else {}
    )
    if isinstance(gate.block, Diagram):
        extra = {"diagram": blocks.diagram_to_json(gate.block)}
    elif isinstance(gate.block, Network):
        extra = {"network": blocks.network_to_json(gate.block)}
    op = next(iter(extra)) if gate.op is Op.BLOCK else gate.op.name.lower()
    args = list(map(_reference, gate.args))
    return {"name": gate.name, "label": gate.label, "op": op, "args": args, **extra}


def read_own(document: Any, source: str) -> Model:
    """Return the model that a parsed JSON document holds."""
    root = Value(document, source)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise root.error(
            f'neither a saved system, with "format": "{FORMAT}", nor a node-link graph'
        )
    if "event_tree" in document:
        advice = Advice("read it with load_event_trees", "use bddrel sequences")
        raise ModelError(f"{source}: this holds an event tree", advice)
    return model_from_json(root)


def model_from_json(root: Value, reader: LawReader | None = None) -> Model:
    """Return the model of a document of any version so far."""
    if (version := root["version"].integer(1, 1 << 31)) > VERSION:
        raise root.error(
            f"version {version} of the format needs a newer bddrel; this reads {VERSION}"
        )
    root.only(*_FIELDS, *(_FIELDS_SINCE_2 if version > 1 else ()))
    reader = reader or LawReader(root.listed("expressions"))
    names: dict[Name, Name] = {}  # the component that each name or alias stands for
    components: list[Name] = []
    laws: dict[Name, Law] = {}
    labels: dict[Name, str] = {}
    for item in root["components"].items():
        item.only("name", "label", "aliases", "law")
        components.append(name := item["name"].name())
        for word in (name, *(alias.name() for alias in item.listed("aliases"))):
            if word in names:
                raise item.error(f"the name {word!r} is given twice")
            names[word] = name
        if law := item.get("law"):
            laws[name] = reader.law(law, f"component {name!r}")
        if label := item.get("label"):
            labels[name] = label.text()
    aliases = {word: name for word, name in names.items() if word != name}
    leaves = tuple(map(leaf_from_json, root.listed("inputs")))
    n, gates = len(components) + len(leaves), list[Gate]()
    for item in root.listed("gates"):
        gates.append(_gate_from_json(item, n + len(gates)))
    logic = Formula(n, tuple(gates), _literal(root["top"], n + len(gates)))
    excluded = _literal(field, n + len(gates)) if (field := root.get("excluded")) else FALSE
    if excluded != FALSE and logic.gate_of(excluded) is None:
        raise root["excluded"].error("expected a gate, or false")
    groups = tuple(group_from_json(item, reader) for item in root.listed("common_causes"))
    with root.blamed():
        group_of_members(groups)
    title = root.optional_text("name")
    model = Model(tuple(components), logic, laws, labels, aliases, title, groups, leaves, excluded)
    if version == 1:
        return from_version_1(model)
    check_members(model, root)
    if len(set(leaves)) < len(leaves):
        raise root["inputs"].error("an input is given twice")
    houses = (leaf.name for leaf in leaves if isinstance(leaf, House))
    for word in (*houses, *(gate.name for gate in gates if gate.name is not None)):
        if word in names:
            raise root.error(f"the name {word!r} is given twice")
        names[word] = word
    return model


def _literal(value: Value, nodes: int) -> int:
    if isinstance(value.raw, bool):
        return int(value.raw)
    if (node := value.integer(-nodes, nodes + 1)) == 0:
        raise value.error("components and gates are numbered from 1")
    return 2 * abs(node) + (node < 0)


def _gate_from_json(value: Value, nodes: int) -> Gate:
    op = value["op"].choice((*_OPS, "diagram", "network"))
    value.only("name", "label", "op", "args", _EXTRA_FIELD.get(op, "op"))
    args = tuple(_literal(arg, nodes) for arg in value["args"].items())
    k = value["k"].integer(0, 1 << 31) if op == "atleast" else 0
    block: Block | None = None
    if op == "diagram":
        block = blocks.diagram_from_json(value[op], len(args))
    elif op == "network":
        block = blocks.network_from_json(value[op], len(args))
    name, label = value.optional_text("name"), value.optional_text("label")
    return Gate(_OPS.get(op, Op.BLOCK), args, k, block, name, label)
