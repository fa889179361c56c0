"""Results as strict JSON."""

import json
import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from .._base.figures import integer_text, number_text
from .._base.names import Name
from .._base.version import __version__
from . import basis, rankings
from .changes import alignments, largest_error, phase_figures, weighted_figures
from .means import sil_band
from .results import Listed, Mean, Origin, Result, Sets, Verdict
from .spelling import name_keys

_FLOAT_DIGITS = 16


def json_report(
    results: Sequence[Result], origin: Origin, listed: int, inputs: bool = False
) -> str:
    """Return the JSON document for the results of several systems, with their `inputs` or not."""
    body: dict[str, Any] = {"systems": [_system(result, listed) for result in results]}
    if inputs:
        body["inputs"] = _inputs(results)
    return json_document(body, origin)


def json_document(body: Mapping[str, Any], origin: Origin) -> str:
    """Return `body` with the version, and with what there is to say of its origin."""
    about = {
        "date": origin.date,
        "sources": [{e.kind: e.text, "sha256": e.sha256} for e in basis.sources(origin)],
        "notes": basis.said(origin, "note"),
        "warnings": basis.said(origin, "warning"),
    }
    said = {key: value for key, value in about.items() if value}
    return dumps({"version": __version__, **body, **said})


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


def _system(result: Result, listed: int) -> dict[str, Any]:
    """Return a system's keys. A section that was asked for, and has no answer, is null."""
    keys = name_keys(result.components)
    asked = result.sections
    entry: dict[str, Any] = {"name": result.name, "components": len(result.components)}
    context = {
        "label": result.label,
        "time": result.time,
        "time_is_default": result.time_is_default or None,
        "availability": result.repairable or None,
        "terminals": result.connection and [*name_keys(result.connection.terminals).values()],
        "common_causes": list(result.common_causes) or None,
    }
    entry |= {key: value for key, value in context.items() if value is not None}
    if "probability" in asked:
        entry["reliability"], entry["unreliability"] = result.reliability or (None, None)
        entry["proved_error"] = result.reliability and largest_error([result])
    if result.mean or "mean" in result.unfinished:
        entry |= _mean(result.mean)
    if result.shares:
        entry["mean_shares"] = {keys[name]: share for name, share in result.shares.items()}
    if result.downtime:
        entry["downtime_hours_per_year"] = result.downtime.hours
    if result.bounds:
        lower, upper = result.bounds
        entry["bounds"] = {
            "reliability": [lower.value, upper.value],
            "unreliability": [upper.complement, lower.complement],
        }
    if "phases" in asked:
        entry["alignments"] = _alignments(result) or None
    if "what-if" in asked:
        entry |= _what_if(result, listed)
    if "gates" in asked:
        entry["gates"] = result.gates and {g: {"unreliability": q} for g, q in result.gates.items()}
    if result.gates_error:
        entry["gates_proved_error"] = result.gates_error
    if "coherence" in asked:
        entry |= _verdict(result.verdict, keys) | {"monotone": result.monotone}
    if "cuts" in asked:
        entry["minimal_cuts"] = result.cuts and _sets(result.cuts, keys, listed)
    if result.low_order_cuts:
        entry["low_order_cuts"] = _sets(result.low_order_cuts, keys, listed)
    if "paths" in asked:
        entry["minimal_paths"] = result.paths and _sets(result.paths, keys, listed)
    if "importance" in asked:
        entry["importance"] = _by_component(result.importance, keys)
    if result.intervals:
        entry["importance_proved_error"] = result.importance_error
        entry["importance_intervals"] = _by_component(result.intervals, keys)
    if result.connection and result.importance:
        entry["weakest_links"] = [keys[result.components[i]] for i in rankings.weakest(result)]
    if "uncertainty" in asked:
        entry["uncertainty"] = result.spread and result.spread._asdict()
    if result.labels:
        named = keys | {gate: gate for gate in result.gates or ()}
        entry["labels"] = {
            key: result.labels[name] for name, key in named.items() if name in result.labels
        }
    if result.abridged:
        entry["abridged"] = result.abridged
    if result.unfinished:
        entry["unfinished"] = result.unfinished
    return entry


def _alignments(result: Result) -> dict[str, Any]:
    entries = {}
    for name, phases in alignments(result).items():
        each = {x.name: {"fraction": x.fraction} | phase_figures(inside) for x, inside in phases}
        entries[name] = weighted_figures(phases) | {"phases": each}
        if error := largest_error(inside for _, inside in phases):
            entries[name]["proved_error"] = error
    return entries


def _what_if(result: Result, listed: int) -> dict[str, Any]:
    if (after := result.after) is None:
        return {"what_if": None}
    figures = {"unreliability": after.reliability and after.reliability.complement}
    if after.mean:
        figures["mean_unavailability"] = after.mean.value
    if error := largest_error([after]):
        figures["proved_error"] = error
    names = name_keys(change.name for change in result.changes)
    changes = {names[change.name]: change.value for change in result.changes}
    entry: dict[str, Any] = {"what_if": figures, "what_if_changes": changes}
    if after.cuts:
        entry["what_if_cuts"] = _sets(after.cuts, name_keys(after.components), listed)
    return entry


def _mean(mean: Mean | None) -> dict[str, Any]:
    entry: dict[str, Any] = {"mean_unavailability": mean and mean.value}
    if mean and mean.tested:
        entry["sil_band"] = sil_band(mean.value)
        entry["peak_time"], entry["peak_unavailability"] = mean.peak or (None, None)
        entry["mean_failure_frequency"] = mean.frequency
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


def _sets(sets: Sets, keys: Mapping[Name, str], most: int) -> dict[str, Any]:
    entry: dict[str, Any] = {"count": sets.total, "by_order": sets.by_order}
    if sets.max_order is not None:
        entry["max_order"] = sets.max_order
    if sets.cut_off is not None:
        entry["cut_off"] = sets.cut_off
    entry["most_probable" if sets.ranked else "smallest"] = [
        set_entry(listed, keys) for listed in sets.listed[:most]
    ]
    return entry


def _by_component(
    measures: Mapping[str, Sequence[Any]], keys: Mapping[Name, str]
) -> dict[str, Any] | None:
    if not measures:
        return None
    return {
        key: {measure: values[place] for measure, values in measures.items()}
        for place, key in enumerate(keys.values())
    }


def _inputs(results: Sequence[Result]) -> list[dict[str, Any]]:
    times, rows = basis.merged_inputs(results)
    keys = name_keys(given.name for given in rows)
    entries = []
    for given, chances in rows.items():
        q = [(chance := basis.chance_at(chances, time)) and chance.value for time in times]
        entries.append(given._asdict() | {"name": keys[given.name], "q": q if q[1:] else q[0]})
    return entries
