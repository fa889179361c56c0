"""Results as the sheets of a workbook, in which every figure is a number with all its digits."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

from .._base.figures import number_text
from .._formats.sheet_writer import Header
from . import basis, rankings
from .accuracy import accuracy_text
from .changes import (
    WEIGHTED,
    alignments,
    change_text,
    compared,
    figure_titles,
    largest_error,
    phase_figures,
    weighted_figures,
)
from .means import mean_title, sil_band
from .outline import abridged_lines, introduction, outcome_words, unfinished_lines, verdict_lines
from .results import Origin, Result, Sets
from .spelling import name_keys, names_text

Record: TypeAlias = dict[str, Any]
Sheets: TypeAlias = dict[str, list[Sequence[Any]]]


def result_sheets(results: Sequence[Result], origin: Origin) -> Sheets:
    """Return a sheet for each kind of table. Its first columns tell the tops and times apart."""
    makers = {
        "Summary": _summary,
        "Phases": _phases,
        "What if": _what_if,
        "Gates": _gates,
        "Cut sets": lambda result: _sets(result, result.cuts or result.low_order_cuts, True),
        "Cut sets after": lambda result: _sets(result, result.after and result.after.cuts, False),
        "Path sets": lambda result: _sets(result, result.paths, False),
        "Importance": _importance,
    }
    tables = {
        title: [
            {"Top": result.name, "Time": result.time} | record
            for result in results
            for record in make(result)
        ]
        for title, make in makers.items()
    }
    return sheets(tables, origin, results)


def sheets(
    tables: dict[str, list[Record]], origin: Origin, results: Sequence[Result] = ()
) -> Sheets:
    """Return the tables that have rows, and after them the inputs and how the report was made."""
    tables = tables | {"Inputs": [*_inputs(results)]}
    about = [(title, *text.split("\n")) for title, text in basis.facts(origin, results)]
    for kind in ("warning", "note"):
        about += [(kind.capitalize(), text) for text in basis.said(origin, kind)]
    return {title: _rows(table) for title, table in tables.items() if table} | {"About": [*about]}


def _rows(records: Sequence[Record]) -> list[Sequence[Any]]:
    titles = dict.fromkeys(title for record in records for title in record)
    kept = [title for title in titles if any(r.get(title) not in (None, "") for r in records)]
    return [Header(kept), *([_cell(record.get(title)) for title in kept] for record in records)]


def _cell(value: Any) -> Any:
    if isinstance(value, Decimal):  # too small for a cell, which would read 0
        return number_text(value, 15)
    return "undefined" if value != value else value


def _summary(result: Result) -> Iterator[Record]:
    works, fails = outcome_words(result)
    record: Record = {"Label": result.label, "Components": len(result.components)}
    if mean := result.mean:
        record[mean_title(mean)] = mean.value
        if mean.tested:
            record["SIL band (certifies nothing)"] = sil_band(mean.value) or "none"
            record["Time of peak"], record["Peak"] = mean.peak or (None, None)
            record["PFH"] = mean.frequency
    if result.reliability:
        record[works], record[fails] = result.reliability
        record["Accuracy"] = accuracy_text(largest_error([result]))
    if bounds := result.bounds:
        record[f"{fails}, at least"] = bounds.upper.complement
        record[f"{fails}, at most"] = bounds.lower.complement
    if result.downtime:
        record["Downtime, hours a year"] = result.downtime.hours
    if spread := result.spread:
        record |= {"Sample mean": spread.mean, "Standard error": spread.standard_error}
        record |= {f"{level:.0%} quantile": value for level, value in spread.quantiles.items()}
    remarks = introduction(result)[1:]
    for kind, sets in (("Cut", result.cuts or result.low_order_cuts), ("Path", result.paths)):
        if sets:
            total = "not counted" if sets.total is None else sets.total
            record[f"{kind} sets{rankings.within_text(sets, 'to')}"] = total
            record[f"{kind} sets listed"] = len(sets.listed)
    if result.verdict:
        record["Coherent"] = "yes" if result.verdict.coherent else "no"
        remarks += [] if result.verdict.coherent else verdict_lines(result, result.verdict)
    record["Left out"] = " ".join(abridged_lines(result))
    record["Not finished"] = "; ".join(unfinished_lines(result))
    yield record | {"Remarks": " ".join(remarks)}


def _phases(result: Result) -> Iterator[Record]:
    titles = figure_titles(result, outcome_words(result)[1])
    for name, phases in alignments(result).items():
        rows = [(phase.name, phase.fraction, phase_figures(inside)) for phase, inside in phases]
        for phase, fraction, figures in [*rows, (WEIGHTED, None, weighted_figures(phases))]:
            record = {"Alignment": name, "Phase": phase, "Fraction of time": fraction}
            record["Proved error"] = largest_error(x for _, x in phases) or None
            yield record | {titles[key]: value for key, value in figures.items()}


def _what_if(result: Result) -> Iterator[Record]:
    if result.after:
        said = "; ".join(map(change_text, result.changes)) or "nothing in this top changes"
        for title, old, new in compared(result, result.after, outcome_words(result)[1]):
            record = {"What if": said, "Figure": title, "Before": old, "After": new}
            yield record | {"Proved error": largest_error([result, result.after]) or None}


def _gates(result: Result) -> Iterator[Record]:
    for name, value in (result.gates or {}).items():
        yield {
            "Gate": name,
            outcome_words(result)[1]: value,
            "Proved error": result.gates_error or None,
            "Label": result.labels.get(name),
        }


def _sets(result: Result, sets: Sets | None, of_failure: bool) -> Iterator[Record]:
    failure = rankings.shared_failure(result) if of_failure else None
    for rank, (members, chance) in enumerate(sets.listed if sets else (), 1):
        share = float(Decimal(chance.value) / Decimal(failure)) if chance and failure else None
        yield {
            "Rank": rank,
            "Order": len(members),
            "Probability": chance and chance.value,
            "Share": share,
            "Components": names_text(members, 500) or "(the empty set)",
        }


def _importance(result: Result) -> Iterator[Record]:
    if not (result.importance and result.failure):
        return
    keys = name_keys(result.components)
    for place in rankings.ranking(result.importance)[1]:
        name = result.components[place]
        record = {"Component": keys[name], "q": result.failure[place].value}
        for measure, values in result.importance.items():
            title = rankings.MEASURE_TITLES.get(measure, measure.capitalize())
            record[title] = values[place]
            if ends := result.intervals.get(measure):
                record[f"{title}, at least"], record[f"{title}, at most"] = ends[place]
        yield record | {
            "Part of the mean": result.shares.get(name),
            "Label": result.labels.get(name),
        }


def _inputs(results: Sequence[Result]) -> Iterator[Record]:
    times, rows = basis.merged_inputs(results)
    keys = name_keys(given.name for given in rows)
    for given, chances in rows.items():
        record: Record = {"Component": keys[given.name], "Label": given.label}
        record |= {"Law": given.law, "Parameters": given.parameters}
        for time in times:
            chance = basis.chance_at(chances, time)
            record[basis.q_title(time)] = chance and chance.value
        yield record
