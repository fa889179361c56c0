"""The sequences of event trees, ranked: as chapters, JSON, CSV rows and sheets."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from .._base.display import printable
from .._base.figures import counted, number_text, probability_text
from .._base.files import write_atomically
from . import basis
from .accuracy import accuracy_text, digits_to_show
from .charts import bar_chart
from .parts import Chapter, Column, Figure, Grid, Part, from_columns, out_of, percent
from .results import Origin, Result
from .spelling import label_text, name_text, names_text

_TITLE = "Event tree report"
_MOST_BARS = 12
_ROUNDING = 1e-12  # of a sum of probabilities


class Outcome(NamedTuple):
    """One sequence. Its probability is that given the initiating event."""

    name: str
    probability: float
    frequency: float | None
    end_states: Sequence[str]
    label: str | None


class Solved(NamedTuple):
    """One event tree. `about` has its name, its time, its inputs and its picture."""

    file: str
    about: Result
    frequency: float | None
    sequences: Sequence[Outcome]


class Failure(NamedTuple):
    """A file or a tree that has no results, and why."""

    file: str
    reason: str
    is_limit: bool


class Study(NamedTuple):
    """All that was found. `end_state` is the one to which the sequences were narrowed."""

    trees: Sequence[Solved]
    failures: Sequence[Failure]
    end_state: str | None = None
    unit: str = ""

    @property
    def ranked(self) -> list[tuple[Solved, Outcome]]:
        """Every sequence by frequency, and then those that have none by probability."""
        pairs = [(tree, outcome) for tree in self.trees for outcome in tree.sequences]
        return sorted(pairs, key=lambda pair: _rank(pair[1]))

    @property
    def proved_error(self) -> float:
        """The largest relative error of any figure."""
        return max((tree.about.proved_error for tree in self.trees), default=0.0)

    @property
    def total(self) -> float | None:
        """The sum of all frequencies, or None if any is missing."""
        known = [x.frequency for t in self.trees for x in t.sequences if x.frequency is not None]
        whole = len(known) == sum(len(tree.sequences) for tree in self.trees)
        return math.fsum(known) if known and whole and not self.failures else None

    @property
    def by_end_state(self) -> dict[str, float]:
        """The frequency of each end state, the largest first, where there is a total."""
        parts: dict[str, list[float]] = {}
        for _, outcome in self.ranked if self.total is not None else ():
            for state in outcome.end_states:
                if self.end_state in (None, state):
                    parts.setdefault(state, []).append(outcome.frequency or 0.0)
        sums = ((state, math.fsum(values)) for state, values in parts.items())
        return dict(sorted(sums, key=lambda pair: -pair[1]))


def _rank(outcome: Outcome) -> tuple[bool, float]:
    figure = outcome.probability if outcome.frequency is None else outcome.frequency
    return outcome.frequency is None, -float(f"{figure:.12g}")  # ties keep the files' order


def overview(study: Study, listed: int) -> Chapter:
    """Return the totals, and the first `listed` sequences of all trees."""
    ranked, total = study.ranked, study.total
    lines = [f"{counted(len(ranked), 'sequence')} of {counted(len(study.trees), 'event tree')}"]
    if study.end_state is not None:
        lines[0] += f", with the end state {name_text(study.end_state)}"
    times = {(t.about.time, t.about.time_is_default): None for t in study.trees}
    lines[0] += "".join(f", {basis.time_text(t, default)}" for t, default in times if t is not None)
    accuracy = accuracy_text(study.proved_error)
    lines.append(f"Probabilities are {accuracy}, and hold given the initiating event.")
    lines += _caveats(study)
    parts = []
    if study.failures:
        reasons = [printable(failure.reason) for failure in study.failures]
        parts.append(Part("unfinished", "Left out, so that there is no total", reasons))
    if total is not None:
        parts.append(_totals(study, total))
    if shown := ranked[:listed]:
        blocks: list[str | Grid | Figure] = [_table(shown, total, study.trees)]
        known = [(tree, x) for tree, x in shown[:_MOST_BARS] if x.frequency]
        if len(known) > 1:
            names = [printable(f"{tree.about.name}: {x.name}") for tree, x in known]
            values = [x.frequency or 0.0 for _, x in known]
            blocks.append(bar_chart("The leading sequences, by frequency", names, values))
        if lacking := [tree.about.name for tree in study.trees if tree.frequency is None]:
            blocks.append(
                f"No frequency is known for {names_text([*dict.fromkeys(lacking)], 3)}; "
                "--frequencies gives them."
            )
        by = "probability" if shown[0][1].frequency is None else "frequency"
        parts.append(Part("listed", f"Ranked by {by}{out_of(len(shown), len(ranked))}", blocks))
    return Chapter("summary", "Sequences", lines, parts)


def _caveats(study: Study) -> Iterator[str]:
    if any(tree.about.tested for tree in study.trees):
        yield (
            "Some components have proof tests. The figures are for that one instant, and not the "
            "mean; at a test, it is the instant just before."
        )
    partial = [
        tree.about.name
        for tree in study.trees
        if math.fsum(x.probability for x in tree.sequences) < 1 - _ROUNDING - study.proved_error
    ]
    if partial and study.end_state is None:
        yield (
            f"The probabilities of {names_text([*dict.fromkeys(partial)], 3)} add up to less than "
            "1: some outcomes are in no sequence."
        )


def _totals(study: Study, total: float) -> Part:
    states, digits = study.by_end_state, digits_to_show(study.proved_error)
    rows = [(printable(state), number_text(value, digits)) for state, value in states.items()]
    if study.end_state not in states:
        rows.append(
            ("All sequences" if study.end_state is None else "Total", number_text(total, digits))
        )
    return Part("probability", f"Frequency {study.unit}".strip(), [Grid(None, "<<", rows)])


def _table(
    rows: Sequence[tuple[Solved, Outcome]], total: float | None, among: Sequence[Solved] = ()
) -> Grid:
    """Return a table of sequences, with the columns that tell the trees `among` apart."""
    files = basis.short_names([tree.file for tree in among])
    outcomes = [outcome for _, outcome in rows]
    shown = [(x, digits_to_show(tree.about.proved_error)) for tree, x in rows]
    columns: list[Column] = [
        ("File", "<", [printable(files[t.file]) for t, _ in rows] if len(files) > 1 else []),
        ("Initiating event", "<", [printable(t.about.name) for t, _ in rows] if among else []),
        ("Sequence", "<", [printable(x.name) for x in outcomes]),
        ("End state", "<", [names_text(x.end_states) for x in outcomes]),
        ("Probability", "<", [probability_text(x.probability, None, n) for x, n in shown]),
        ("Frequency", "<", [_optional(x.frequency, n) for x, n in shown]),
        ("Of total", ">", [percent(x.frequency or 0, total) for x in outcomes]),
        ("Label", "<", [label_text(x.label or "") for x in outcomes]),
    ]
    return from_columns(columns)


def _optional(value: float | None, digits: int) -> str:
    return "" if value is None else number_text(value, digits)


def _tree_chapters(study: Study, listed: int) -> Iterator[Chapter]:
    files, total = basis.short_names([tree.file for tree in study.trees]), study.total
    for tree in study.trees:
        about = tree.about
        title = printable(about.name) + (f": {label_text(about.label)}" if about.label else "")
        lines = [counted(len(about.components), "component")]
        if len(files) > 1:
            lines[0] += f", in {printable(files[tree.file])}"
        if tree.frequency is not None:
            lines.append(f"Frequency {number_text(tree.frequency)} {study.unit}".strip())
        parts = []
        rows = [(tree, outcome) for outcome in sorted(tree.sequences, key=_rank)]
        if len(study.trees) > 1 or len(rows) > listed:  # or else the ranking has said it all
            parts.append(Part("listed", "Sequences", [_table(rows, total)]))
        if about.diagram and about.diagram.svg:
            figure = Figure(about.diagram.svg, about.diagram.caption, "diagram")
            parts.append(Part("picture", "", [figure]))
        yield Chapter("exact", title, lines, parts)


def json_body(study: Study) -> dict[str, Any]:
    """Return the keys of the JSON document."""
    body: dict[str, Any] = {"event_trees": [*map(_tree_entry, study.trees)]}
    body["frequency"] = study.total
    errors = [{"file": failure.file, "message": failure.reason} for failure in study.failures]
    return body | _present(
        end_state=study.end_state, end_states=study.by_end_state, unit=study.unit, errors=errors
    )


def _tree_entry(tree: Solved) -> dict[str, Any]:
    about = tree.about
    entry: dict[str, Any] = {"file": tree.file, "initiating_event": about.name}
    entry |= {"frequency": tree.frequency, "proved_error": about.proved_error}
    entry |= _present(label=about.label, time_is_default=about.time_is_default)
    if about.time is not None:
        entry["time"] = about.time
    entry["sequences"] = [
        {"name": x.name, "probability": x.probability, "frequency": x.frequency}
        | _present(end_states=list(x.end_states), label=x.label)
        for x in sorted(tree.sequences, key=_rank)
    ]
    return entry


def _present(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}


def csv_rows(study: Study, listed: int | None) -> Iterator[Sequence[Any]]:
    """Yield a header, and the ranked sequences."""
    yield "file", "initiating_event", "sequence", "end_state", "probability", "frequency"
    for tree, x in study.ranked[:listed]:
        names = tree.file, tree.about.name, x.name, ", ".join(x.end_states)
        # The digits past the fifteenth are rounding errors.
        figures = (value and float(f"{value:.15g}") for value in (x.probability, x.frequency))
        yield *map(printable, names), *figures


def _tables(study: Study) -> dict[str, list[dict[str, Any]]]:
    total, frequency = study.total, f"Frequency {study.unit}".strip()
    totals: Mapping[str, float | None] = study.by_end_state | {"(all that are listed)": total}
    return {
        "Sequences": [
            {"Rank": rank, "File": tree.file, "Initiating event": tree.about.name}
            | {"Sequence": x.name, "End state": ", ".join(x.end_states)}
            | {"Probability": x.probability, frequency: x.frequency}
            | {"Share": (x.frequency or 0) / total if total else None, "Label": x.label}
            for rank, (tree, x) in enumerate(study.ranked, 1)
        ],
        "End states": [
            {"End state": state, frequency: x} for state, x in totals.items() if x is not None
        ],
        "Event trees": [
            {"File": tree.file, "Initiating event": tree.about.name, frequency: tree.frequency}
            | {"Sequences": len(tree.sequences), "Time": tree.about.time}
            | {"Proved error": tree.about.proved_error, "Label": tree.about.label}
            for tree in study.trees
        ],
        "Left out": [{"File": x.file, "Cause": x.reason} for x in study.failures],
    }


def write_study(
    path: str | os.PathLike[str], kind: str, study: Study, origin: Origin, listed: int
) -> None:
    """Write a report that stands alone, as "html" or "xlsx"."""
    abouts = [tree.about for tree in study.trees]
    if kind == "xlsx":
        from .._formats.sheet_writer import write_workbook
        from .workbook import sheets

        write_workbook(path, sheets(_tables(study), origin, abouts))
        return
    from .page import web_page

    chapters = [
        basis.cover(_TITLE, origin, abouts),
        overview(study, listed),
        *_tree_chapters(study, listed),
        *basis.input_chapters(origin, abouts),
    ]
    subject = abouts[0].name if len(abouts) == 1 else counted(len(abouts), "event tree")
    write_atomically(path, web_page(subject, chapters))
