"""What the results rest on: the files, the mission time, the input data and every warning."""

import math
import os
from collections import Counter
from collections.abc import Iterator, Sequence

from .._base.display import printable
from .._base.figures import count_text, number_text, probability_text
from .._base.names import Name, brief_list
from .._base.provenance import Entry
from .._base.version import __version__
from .._formats.units import IN_HOURS
from .parts import Chapter, Column, Grid, Part, from_columns
from .results import Input, Origin, Probability, Result
from .spelling import label_text, name_text

_MOST_PLACES = 3


def sources(origin: Origin) -> list[Entry]:
    """Return the files and formulas."""
    found = [entry for entry in origin.provenance if entry.kind in ("file", "formula")]
    names = short_names([entry.text for entry in found if entry.kind == "file"])
    return [x._replace(text=names[x.text]) if x.kind == "file" else x for x in found]


def short_names(paths: Sequence[str]) -> dict[str, str]:
    """Return each file's own name, or its path if another has that name too."""
    names = {path: os.path.basename(path) for path in paths}
    uses = Counter(names.values())
    return {path: name if uses[name] == 1 else path for path, name in names.items()}


def time_text(time: float, is_default: bool = False) -> str:
    """Return the words for a mission time, and for where it came from if that is a default."""
    if time == math.inf:
        return (
            "in the steady state" + " (the default, since no mission time was given)" * is_default
        )
    source = " (the default mission time, in hours; --time sets another)" * is_default
    return f"at time {number_text(time, 12)}{source}"


def said(origin: Origin, kind: str) -> list[str]:
    """Return the text of each "note" or "warning"."""
    return [printable(entry.text) for entry in origin.provenance if entry.kind == kind]


def facts(origin: Origin, results: Sequence[Result] = ()) -> list[tuple[str, str]]:
    """Return how the report was made, as titles with their text."""
    rows = [("Made", f"{origin.date}, by bddrel {__version__}")]
    rows += [
        (entry.kind.capitalize(), f"{printable(entry.text)}\nSHA-256 {entry.sha256}")
        for entry in sources(origin)
    ]
    if origin.in_python:
        since = ", where the model may have been changed since it was read" * bool(sources(origin))
        rows.append(("Run", f"From Python{since}"))
    if origin.settings:
        rows.append(("Options", printable(origin.settings)))
    times = dict.fromkeys((r.time, r.time_is_default) for r in results if r.time is not None)
    if times:
        rows.append(("Mission time", "\n".join(_time_source(*pair, origin) for pair in times)))
    rows.append(
        ("Warnings", count_text(len(warned)) if (warned := said(origin, "warning")) else "None")
    )
    return rows


def _time_source(time: float, is_default: bool, origin: Origin) -> str:
    option = "t" if origin.in_python else "--time"
    source = f"the default, since no {option} was given" if is_default else f"given by {option}"
    if time == math.inf:
        return f"The steady state: {source}"
    unit = (
        " hours" if is_default or IN_HOURS in said(origin, "note") else ", in the unit of the rates"
    )
    return f"{number_text(time, 12)}{unit}: {source}"


def cover(title: str, origin: Origin, results: Sequence[Result] = ()) -> Chapter:
    """Return the opening of a report that stands alone."""
    parts = [Part("facts", "", [Grid(None, "<<", facts(origin, results))])]
    if warnings := said(origin, "warning"):
        parts.append(Part("warnings", "Warnings", warnings))
    return Chapter("cover", title, [], parts)


def input_chapters(origin: Origin, results: Sequence[Result] = ()) -> Iterator[Chapter]:
    """Yield a chapter on the inputs, if there is anything to say of them."""
    parts = []
    if notes := said(origin, "note"):
        parts.append(Part("notes", "How the input was read", notes))
    times, rows = merged_inputs(results)
    if rows:
        parts.append(Part("inputs", "Data", [_data(times, rows)]))
    if parts:
        yield Chapter("basis", "Inputs", [], parts)


Chances = dict[float | None, Probability]


def merged_inputs(results: Sequence[Result]) -> tuple[list[float | None], dict[Input, Chances]]:
    """Return the times, and each input once with its q at each. None stands for any time.

    A name that has different data in different places gets a row for each, which says where.
    """
    files = short_names([result.file for result in results if result.file])
    versions: dict[Name, list[tuple[Input, Chances, dict[str, None]]]] = {}
    for result in results:
        for given, chance in result.inputs:
            own = {result.time: chance} if chance else {}
            known = versions.setdefault(given.name, [])
            same = next((x for x in known if x[0] == given and _agree(x[1], own)), None)
            if same is None:
                known.append(same := (given, {}, {}))
            same[1].update(own)
            same[2][files.get(result.file or "", result.name)] = None
    rows: dict[Input, Chances] = {}
    for known in versions.values():
        for given, chances, places in known:
            where = f"in {brief_list(places, _MOST_PLACES)}" * (len(known) > 1)
            parameters = "; ".join(filter(None, [given.parameters, where]))
            rows[given._replace(parameters=parameters)] = chances
    times = dict.fromkeys(r.time for r in results if r.time is not None)
    return [*times] or [None], rows


def _agree(known: Chances, new: Chances) -> bool:
    return all(
        old == chance
        for time, chance in new.items()
        for when, old in known.items()
        if when == time or None in (when, time)
    )


def chance_at(chances: Chances, time: float | None) -> Probability | None:
    """Return an input's q at one of the times of `merged_inputs`."""
    return chances.get(time) or chances.get(None)


def q_title(time: float | None) -> str:
    """Return the heading of a column of failure probabilities."""
    if time == math.inf:
        return "q in the steady state"
    return "q" if time is None else f"q at {number_text(time, 12)}"


def _data(times: Sequence[float | None], rows: dict[Input, Chances]) -> Grid:
    columns: list[Column] = [("Component", "<", [name_text(given.name) for given in rows])]
    for time in times:
        found = (chance_at(chances, time) for chances in rows.values())
        columns.append((q_title(time), ">", [probability_text(*q) if q else "" for q in found]))
    columns += [
        ("Law", "<", [printable(given.law) for given in rows]),
        ("Parameters", "<", [printable(given.parameters) for given in rows]),
        ("Label", "<", [label_text(given.label) for given in rows]),
    ]
    return from_columns(columns)
