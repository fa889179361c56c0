"""What the results rest on: the files, the mission time, the input data and every warning."""

import math
import os
from collections import Counter
from collections.abc import Iterator, Sequence

from .._base.display import printable
from .._base.figures import count_text, number_text, probability_text
from .._base.provenance import Entry
from .._base.version import __version__
from .parts import Chapter, Column, Grid, Part, from_columns
from .results import Input, Origin, Probability, Result
from .spelling import label_text, name_text


def sources(origin: Origin) -> list[Entry]:
    """Return the files and formulas. A file goes by its own name, unless two share one."""
    found = [entry for entry in origin.provenance if entry.kind in ("file", "formula")]
    uses = Counter(os.path.basename(entry.text) for entry in found)
    return [
        entry._replace(text=name)
        if entry.kind == "file" and uses[name := os.path.basename(entry.text)] == 1
        else entry
        for entry in found
    ]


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
    unit = " hours" if is_default else ", in the unit of the rates"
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
    """Return the times, and each input once with its q at each. None stands for any time."""
    rows: dict[Input, Chances] = {}
    for result in results:
        for given, chance in result.inputs:
            chances = rows.setdefault(given, {})
            if chance:
                chances[result.time] = chance
    times = dict.fromkeys(r.time for r in results if r.time is not None)
    return [*times] or [None], rows


def chance_at(chances: Chances, time: float | None) -> Probability | None:
    """Return an input's q at one of the times of `merged_inputs`."""
    return chances.get(time) or chances.get(None)


def q_title(time: float | None) -> str:
    """Return the heading of a column of failure probabilities."""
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
