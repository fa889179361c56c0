"""Results as strict JSON."""

import json
import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from .._base.figures import integer_text, number_text
from .._base.names import Name
from .._base.version import __version__
from .results import Listed, Result, Sets, Verdict
from .spelling import name_keys

_FLOAT_DIGITS = 16


def json_report(results: Sequence[Result]) -> str:
    """Return the JSON document for the results of several systems."""
    return dumps({"version": __version__, "systems": [*map(_system, results)]})


def dumps(value: Any, indent: str = "") -> str:
    """Return strict JSON in ASCII: NaN is null, infinity is "inf", and no integer is too long.

    A list or mapping of plain values takes one line.
    """
    if not isinstance(value, Mapping | list | tuple):
        return _plain(value)
    inner = indent + "  "
    if isinstance(value, Mapping):
        brackets, members = "{}", [*value.values()]
        items = [f"{json.dumps(str(key))}: {dumps(item, inner)}" for key, item in value.items()]
    else:
        brackets, members = "[]", [*value]
        items = [dumps(item, inner) for item in value]
    if not any(isinstance(member, Mapping | list | tuple) for member in members):
        return brackets[0] + ", ".join(items) + brackets[1]
    return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(items) + f"\n{indent}{brackets[1]}"


def set_entry(listed: Listed, keys: Mapping[Name, str]) -> Any:
    """Return a set as a list of names, or as an object if it has a probability."""
    members = [keys[name] for name in listed.members]
    if listed.chance is None:
        return members
    return {"components": members, "probability": listed.chance.value}


def _plain(value: Any) -> str:
    if isinstance(value, float):
        if math.isfinite(value):
            return repr(float(value))
        return "null" if math.isnan(value) else f'"{value}"'
    if isinstance(value, Decimal):
        return number_text(value, _FLOAT_DIGITS)
    return integer_text(value) if type(value) is int else json.dumps(value)


def _system(result: Result) -> dict[str, Any]:
    """Return a system's keys. A section that was asked for, and has no answer, is null."""
    keys = name_keys(result.components)
    asked = result.sections
    entry: dict[str, Any] = {"name": result.name, "components": len(result.components)}
    context = {
        "label": result.label,
        "time": result.time,
        "availability": result.repairable or None,
        "terminals": result.connection and [*name_keys(result.connection.terminals).values()],
        "common_causes": list(result.common_causes) or None,
    }
    entry |= {key: value for key, value in context.items() if value is not None}
    if "probability" in asked:
        entry["reliability"], entry["unreliability"] = result.reliability or (None, None)
    if result.bounds:
        lower, upper = result.bounds
        entry["bounds"] = {
            "reliability": [lower.value, upper.value],
            "unreliability": [upper.complement, lower.complement],
        }
    if "coherence" in asked:
        entry |= _verdict(result.verdict, keys)
    if "cuts" in asked:
        entry["minimal_cuts"] = result.cuts and _sets(result.cuts, keys)
    if result.low_order_cuts:
        entry["low_order_cuts"] = _sets(result.low_order_cuts, keys)
    if "paths" in asked:
        entry["minimal_paths"] = result.paths and _sets(result.paths, keys)
    if "importance" in asked:
        entry["importance"] = _importance(result, keys)
    if "uncertainty" in asked:
        entry["uncertainty"] = result.spread and result.spread._asdict()
    if result.labels:
        entry["labels"] = {
            keys[name]: result.labels[name] for name in keys if name in result.labels
        }
    if result.unfinished:
        entry["unfinished"] = result.unfinished
    return entry


def _verdict(verdict: Verdict | None, keys: Mapping[Name, str]) -> dict[str, Any]:
    if verdict is None:
        return dict.fromkeys(("monotone", "coherent", "irrelevant"))
    entry: dict[str, Any] = {"monotone": verdict.monotone, "coherent": verdict.coherent}
    entry["irrelevant"] = [keys[name] for name in verdict.irrelevant]
    if verdict.witness:
        working, repaired = ([keys[name] for name in names] for names in verdict.witness)
        entry["witness"] = {"working": working, "repaired": repaired}
    return entry


def _sets(sets: Sets, keys: Mapping[Name, str]) -> dict[str, Any]:
    entry: dict[str, Any] = {"count": sets.total, "by_order": sets.by_order}
    if sets.max_order is not None:
        entry["max_order"] = sets.max_order
    entry["most_probable" if sets.ranked else "smallest"] = [
        set_entry(listed, keys) for listed in sets.listed
    ]
    return entry


def _importance(result: Result, keys: Mapping[Name, str]) -> dict[str, Any] | None:
    if not result.importance:
        return None
    return {
        key: {measure: values[place] for measure, values in result.importance.items()}
        for place, key in enumerate(keys.values())
    }
