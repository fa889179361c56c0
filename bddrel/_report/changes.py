"""The parts of a report on named things: gates, phases, and what a change would do."""

import math
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

from .._base.figures import count_text, number_text, probability_text
from .._base.names import natural_key
from .._model.phases import Phase
from .accuracy import accuracy_notes, digits_to_show
from .means import mean_title
from .parts import Column, Grid, Part, from_columns, measure_value
from .rankings import set_parts
from .results import Change, Mean, Result
from .spelling import label_text, name_text

WEIGHTED = "Mean, weighted by time"


def gates_part(result: Result, fails: str) -> Part:
    """Return each gate's probability, the top's first. `fails` is what that is called."""
    if not (gates := result.gates):
        return Part("gates", "Gates", ["The system has no named gates."])
    names = sorted(gates, key=lambda name: (name != result.name, natural_key(name)))
    digits = digits_to_show(result.gates_error)
    table = from_columns(
        [
            ("Gate", "<", [*map(name_text, names)]),
            (fails, "<", [probability_text(gates[name], digits=digits) for name in names]),
            ("Label", "<", [label_text(result.labels.get(name, "")) for name in names]),
        ]
    )
    notes = accuracy_notes("each is", result.gates_error)
    return Part("gates", f"Gates: {count_text(len(gates))}", [table, *notes])


def what_if_parts(result: Result, after: Result, fails: str) -> Iterator[Part]:
    """Yield the changes, and the figures before and after them."""
    if not result.changes:
        yield Part("what-if", "What if", ["None of the changes is to a part of this top."])
        return
    rows, error = [], largest_error([result, after])
    for title, old, new in compared(result, after, fails):
        both = (probability_text(x, digits=digits_to_show(error)) for x in (old, new))
        rows.append((title, *both, _ratio_text(new, old)))
    said = "; ".join(map(change_text, result.changes))
    table = Grid(("", "Before", "After", "Ratio"), "<<<>", rows)
    yield Part("what-if", f"What if {said}", [table, *accuracy_notes("both are", error)])


def changed_cut_parts(after: Result, listed: int) -> Iterator[Part]:
    """Yield the leading cut sets of a system as the what-ifs leave it."""
    for part in set_parts(after, after.cuts, "cut", listed) if after.cuts else ():
        if part.style == "listed":
            yield part._replace(title=f"After the changes: {part.title[0].lower()}{part.title[1:]}")


def largest_error(results: Iterable[Result]) -> float:
    """Return the largest relative error of any probability, mean or downtime in some results."""
    return max(y.proved_error for x in results for y in (x, x.mean, x.downtime) if y)


def alignments(result: Result) -> dict[str, list[tuple[Phase, Result]]]:
    """Return the phases of each alignment, with their results."""
    found: dict[str, list[tuple[Phase, Result]]] = {}
    for phase, inside in result.phases:
        found.setdefault(phase.alignment, []).append((phase, inside))
    return found


def phase_figures(result: Result) -> dict[str, float]:
    """Return the figures of one phase, by their keys in JSON."""
    figures = {"unreliability": result.reliability.complement} if result.reliability else {}
    return figures | ({"mean_unavailability": result.mean.value} if result.mean else {})


def figure_titles(result: Result, fails: str) -> dict[str, str]:
    """Return what those figures are called."""
    return {"unreliability": fails, "mean_unavailability": mean_title(Mean(0, result.tested))}


def weighted_figures(phases: Sequence[tuple[Phase, Result]]) -> dict[str, Any]:
    """Return the mean of each figure over the phases of an alignment, weighted by time."""
    sums: dict[str, Decimal] = {}
    for phase, inside in phases:
        for key, value in phase_figures(inside).items():
            sums[key] = sums.get(key, 0) + Decimal(phase.fraction) * Decimal(value)
    whole = sum(Decimal(phase.fraction) for phase, _ in phases)
    return {key: float(x / whole) or x / whole or 0.0 for key, x in sums.items()}


def phase_parts(result: Result, fails: str) -> Iterator[Part]:
    """Yield a table for each alignment: its phases, and their mean."""
    for name, phases in alignments(result).items():
        rows = [*(phase_figures(inside) for _, inside in phases), weighted_figures(phases)]
        titles, error = figure_titles(result, fails), largest_error(x for _, x in phases)
        text = partial(probability_text, digits=digits_to_show(error))
        columns: list[Column] = [
            ("Phase", "<", [*(name_text(x.name) for x, _ in phases), WEIGHTED]),
            ("Time", ">", [*(f"{number_text(100 * x.fraction)}%" for x, _ in phases), ""]),
            *((titles[k], "<", [text(row[k]) for row in rows]) for k in rows[-1]),
        ]
        note = "The rest of this report has the house events as defined; --phase chooses a phase."
        if result.time is not None:
            note = f"Each phase is taken at the whole mission time. {note}"
        notes = [*accuracy_notes("each is", error), note]
        yield Part("phases", f"Phases of {name_text(name)}", [from_columns(columns), *notes])


def compared(result: Result, after: Result, fails: str) -> Iterator[tuple[str, float, float]]:
    """Yield the title of each figure that both results have, and its value in each."""
    if result.mean and after.mean:
        yield mean_title(result.mean), result.mean.value, after.mean.value
    if result.reliability and after.reliability:
        yield fails, result.reliability.complement, after.reliability.complement
    if result.downtime and after.downtime:
        yield "Downtime, hours a year", result.downtime.hours, after.downtime.hours


def change_text(change: Change) -> str:
    """Return a change as a clause."""
    if isinstance(change.value, Decimal):
        return f"{name_text(change.name)} has q = {probability_text(change.value, digits=12)}"
    words = {"failed": "has failed", "working": "works", "true": "occurs"}
    return f"{name_text(change.name)} {words.get(change.value, 'does not occur')}"


def _ratio_text(new: float, old: float) -> str:
    if not old:
        return number_text(math.inf if new else 1)
    return measure_value(float(Decimal(new) / Decimal(old)))
