"""What a report says of each system, as parts that both the terminal and the web page lay out."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from .._base.display import printable
from .._base.figures import Rounding, count_text, counted, number_text, probability_text
from .._base.names import Name
from .accuracy import accuracy_notes, accuracy_text, digits_to_show
from .basis import time_text
from .changes import changed_cut_parts, gates_part, largest_error, phase_parts, what_if_parts
from .charts import line_chart
from .means import mean_parts, mean_title
from .parts import Chapter, Column, Figure, Grid, Part, from_columns
from .rankings import MOST_NAMES, importance_part, set_parts, within_text
from .results import (
    Connection,
    Curve,
    Diagram,
    Downtime,
    Interval,
    Probability,
    Result,
    Spread,
    Verdict,
)
from .spelling import label_text, name_text, names_text

_NEEDS_DIAGRAM = {
    "coherence": "the verdict on coherence",
    "importance": "exact importance",
    "cuts": "the number of all cut sets",
    "what-if cuts": "cut sets after the changes",
    "paths": "the number of all path sets",
    "curve": "the curve",
}
_NO_DATA = "The model gives no probabilities. Add them with --p, --q or --data."


def chapters(results: Sequence[Result], listed: int) -> Iterator[Chapter]:
    """Yield a chapter for each result, with `listed` rows a table."""
    uses = Counter(result.name for result in results)
    for result in results:
        title = printable(result.name)
        if uses[result.name] > 1 and result.time is not None:
            title += f", {time_text(result.time)}"
        if result.label:
            title += f": {label_text(result.label)}"
        style = "bounded" if result.bounds else "exact"
        yield Chapter(style, title, introduction(result), [*_parts(result, listed)])


def introduction(result: Result) -> list[str]:
    """Return the system's size, and the assumptions behind its figures."""
    lines = [counted(len(result.components), "component")]
    if result.time is not None:
        lines[0] += f", {time_text(result.time, result.time_is_default)}"
    if result.connection:
        lines.append(_connection_text(result.connection))
    if result.tested:
        lines.append("Some components have proof tests, so the unavailability rises and falls.")
    elif result.repairable:
        lines.append("Some components are repairable, so the result is an availability.")
    if result.substituted:
        lines.append("The model's substitutions are applied.")
    return [*lines, *map(printable, result.common_causes)]


def outcome_words(result: Result) -> tuple[str, str]:
    """Return what the probabilities of working and of having failed are called."""
    return (
        ("Availability", "Unavailability")
        if result.repairable or result.tested
        else ("Reliability", "Unreliability")
    )


def _parts(result: Result, listed: int) -> Iterator[Part]:
    """Yield a part for each section that has something to say, with `listed` rows a table."""
    if result.mean and result.tested:
        yield from mean_parts(result, result.mean, listed)
    if result.reliability:
        yield _probability(result, result.reliability)
    elif result.bounds:
        yield _bounds(result, result.bounds)
    elif "probability" in result.sections and result.failure is None and not result.tested:
        yield Part("probability", "Probability", [_NO_DATA])
    if result.mean and not result.tested:
        yield from mean_parts(result, result.mean, listed)
    yield from phase_parts(result, outcome_words(result)[1])
    if result.after:
        yield from what_if_parts(result, result.after, outcome_words(result)[1])
    if result.gates is not None:
        yield gates_part(result, outcome_words(result)[1])
    if result.spread:
        yield _spread(result, result.spread)
    if result.verdict:
        yield Part("coherence", "Coherence", verdict_lines(result, result.verdict))
    elif result.monotone:
        said = "Monotone. Whether every component is relevant is not known without the diagram."
        yield Part("coherence", "Coherence", [said])
    if low := result.low_order_cuts:
        yield from set_parts(result, low, "cut", 0 if result.cuts else listed)
    if cuts := result.cuts:
        yield from set_parts(result, cuts, "cut", listed)
    if result.after:
        yield from changed_cut_parts(result.after, listed)
    if paths := result.paths:
        yield from set_parts(result, paths, "path", listed)
    if result.importance and result.components and listed:
        yield importance_part(result, listed, outcome_words(result)[1])
    if result.abridged:
        yield Part("abridged", "Left out", abridged_lines(result))
    if result.unfinished:
        yield Part("unfinished", "Not finished", unfinished_lines(result))
    if result.curve and not (result.tested and result.mean):
        yield _curve(result, result.curve)
    if result.diagram:
        yield _diagram(result.diagram)


def summaries(results: Sequence[Result]) -> Iterator[Chapter]:
    """Yield a table of the results, if there are several, with a column for each section."""
    if len(results) < 2:
        return
    first = results[0]
    words = " or ".join(dict.fromkeys(outcome_words(result)[1] for result in results))
    times = ["" if result.time is None else number_text(result.time, 12) for result in results]
    columns: list[Column] = [
        ("Top", "<", [printable(result.name) for result in results]),
        ("Time", ">", times if len({*times} - {""}) > 1 else []),
        ("Components", ">", [count_text(len(result.components)) for result in results]),
    ]
    if "probability" in first.sections and first.failure is not None:
        columns.append((words.capitalize(), "<", [*map(_failure_text, results)]))
        if any(errors := [largest_error(filter(None, (r, r.after))) for r in results]):
            pairs = zip(results, errors, strict=True)
            said = [accuracy_text(error, True) if r.reliability else "" for r, error in pairs]
            columns.append(("Accuracy", "<", said))
    afters = [result.after for result in results]
    columns.append(
        ("What if", "<", [_failure_text(a) if a and a.reliability else "" for a in afters])
    )
    if means := [result.mean for result in results if result.mean]:
        title = " or ".join(dict.fromkeys(map(mean_title, means)))
        columns.append(
            (title, "<", [probability_text(r.mean.value) if r.mean else "" for r in results])
        )
    if "cuts" in first.sections:
        totals = [result.cuts.total if result.cuts else None for result in results]
        counts = ["not counted" if total is None else count_text(total) for total in totals]
        within = next((within_text(r.cuts, "to") for r in results if r.cuts), "")
        columns.append((f"Cut sets{within}", ">", counts))
    if "coherence" in first.sections:
        verdicts = [result.verdict for result in results]
        said = [("yes" if v.coherent else "no") if v else "not known" for v in verdicts]
        columns.append(("Coherent", "<", said))
    columns.append(("Label", "<", [label_text(result.label or "") for result in results]))
    yield Chapter("summary", "Summary", [], [Part("tops", "", [from_columns(columns, True)])])


def verdict_lines(result: Result, verdict: Verdict, most: int | None = MOST_NAMES) -> list[str]:
    """Return the verdict on coherence and its evidence, with at most `most` names in a list."""
    if verdict.coherent:
        return ["Coherent: monotone, and every component is relevant."]
    if not result.components:
        return ["Not coherent: the system has no components."]
    lines = []
    if verdict.witness:
        working, repaired = verdict.witness
        state = state_text(result.components, working, most)
        lines.append(
            f"Not coherent: not monotone. The system works when {state}, "
            f"and repairing {names_text(repaired, most)} then makes it fail."
        )
    if verdict.irrelevant:
        count = len(verdict.irrelevant)
        start = "Also," if lines else "Not coherent: monotone, but"
        lines.append(
            f"{start} {counted(count, 'component')} {'is' if count == 1 else 'are'} irrelevant: "
            f"{names_text(verdict.irrelevant, most)}."
        )
    return lines


def state_text(components: Sequence[Name], working: Sequence[Name], most: int | None = None) -> str:
    """Return a state in words, naming the working or the failed components, whichever are fewer."""
    up = set(working)
    failed = [name for name in components if name not in up]
    if not failed or not working:
        return "every component has failed" if failed else "every component works"
    if len(working) <= len(failed):
        return f"only {names_text(working, most)} work{'s' if len(working) == 1 else ''}"
    return f"only {names_text(failed, most)} {'has' if len(failed) == 1 else 'have'} failed"


def unfinished_lines(result: Result) -> list[str]:
    """Return a line for each limit that was reached, with the sections that it stopped."""
    stopped: dict[str, list[str]] = {}
    for section, reason in result.unfinished.items():
        stopped.setdefault(reason, []).append(section)
    return [f"{', '.join(names)}: {printable(reason)}" for reason, names in stopped.items()]


def abridged_lines(result: Result) -> list[str]:
    """Return what the report lacks for want of the diagram, and how to ask for it."""
    if not result.abridged:
        return []
    words = _NEEDS_DIAGRAM | ({} if result.importance else {"importance": "importance"})
    *others, last = (words[section] for section in result.abridged)
    lacking = f"{', '.join(others)} and {last}" if others else last
    reason = printable(next(iter(result.abridged.values())))
    return [f"This report lacks {lacking}, because {reason}."]


def _connection_text(connection: Connection) -> str:
    terminals = connection.terminals
    if connection.directed and len(terminals) > 1:
        rest = "every other node" if connection.all_nodes else names_text(terminals[1:], MOST_NAMES)
        return f"The network works when {name_text(terminals[0])} reaches {rest}."
    if connection.all_nodes:
        return "The network works when all its nodes are connected; --terminals chooses some."
    return f"The network works when these nodes are connected: {names_text(terminals, MOST_NAMES)}."


def _probability(result: Result, chance: Probability) -> Part:
    works, fails = outcome_words(result)
    error = result.proved_error
    rows = [
        (works, probability_text(*chance, digits_to_show(error))),
        (fails, _failure_text(result)),
    ]
    title, notes = "Probability" if error else "Exact probability", accuracy_notes("it is", error)
    if result.downtime:
        settled = "" if result.time == math.inf else ", in the steady state"
        rows.append(("Downtime", f"{_downtime_text(result.downtime)} a year{settled}"))
        if (looser := result.downtime.proved_error) > error:
            title, notes = "Probability", [*notes, *accuracy_notes("the downtime is", looser)]
    if not result.tested:
        return Part("probability", title, [Grid(None, "<<", rows), *notes])
    note = (
        "This is one instant, and not the mean; at a test, it is the instant just before. "
        "Cut sets and importance below are for the same instant."
    )
    title += f" at time {number_text(result.time, 12)}"
    return Part("instant", title, [Grid(None, "<<", rows), *notes, note])


def _downtime_text(downtime: Downtime) -> str:
    text = f"{number_text(downtime.hours, 4)} hours"
    if 0 < (minutes := 60 * downtime.hours) < 60:
        short = (minutes, "minutes") if minutes >= 1 else (60 * minutes, "seconds")
        text += f" ({number_text(short[0], 3)} {short[1]})"
    return text


def _bounds(result: Result, bounds: Interval) -> Part:
    works, fails = outcome_words(result)
    rows = [(works, _between(*bounds)), (fails, _failure_text(result))]
    note = "A limit was reached before the exact value. It is proved to lie in this interval."
    return Part(
        "probability", "Bounds only, not the exact probability", [Grid(None, "<<", rows), note]
    )


def _failure_text(result: Result) -> str:
    if result.reliability:
        works, fails = result.reliability
        return probability_text(fails, works, digits_to_show(result.proved_error))
    if result.bounds:
        return _between(*(Probability(*reversed(end)) for end in reversed(result.bounds)))
    return "not finished"


def _between(lower: Probability, upper: Probability) -> str:
    def outward(end: Probability, way: Rounding) -> str:
        return probability_text(end.value, end.complement, rounding=way)

    return f"between {outward(lower, 'down')} and {outward(upper, 'up')}"


def _spread(result: Result, spread: Spread) -> Part:
    error = number_text(spread.standard_error, 2)
    rows = [("Mean", f"{probability_text(spread.mean)}, with a standard error of {error}")]
    rows += [
        ("Median" if level == 0.5 else f"{level:.0%} quantile", probability_text(value))
        for level, value in spread.quantiles.items()
    ]
    note = f"From {counted(spread.samples, 'Latin hypercube sample')}, with seed {spread.seed}."
    if spread.clipped:
        note += f" {counted(spread.clipped, 'draw')} fell outside [0, 1], and took the nearer end."
    title = f"Uncertainty of the {outcome_words(result)[1].lower()}"
    return Part("uncertainty", title, [Grid(None, "<<", rows), note])


def _curve(result: Result, curve: Curve) -> Part:
    works, fails = outcome_words(result)
    if curve.over_time:
        title, across, up = f"{fails} over time", "Time", fails
        caption = "Values at evenly spaced times, joined by straight lines"
    else:
        title, across, up = f"{works} for a common p", "p", works
        caption = "h(p): the probability that the system works if every component does with p"
    return Part("picture", title, [line_chart(caption, curve.x, curve.y, across, up)])


def _diagram(diagram: Diagram) -> Part:
    shown = diagram.svg and Figure(diagram.svg, diagram.caption, "diagram")
    return Part("picture", "Diagram", [shown or printable(diagram.caption)])
