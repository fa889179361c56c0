"""What a report says, as titled parts that both the terminal and the web page lay out."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from .._base.display import printable
from .._base.figures import Rounding, count_text, counted, number_text, probability_text
from .._base.names import Name
from .results import Connection, Interval, Listed, Probability, Result, Sets, Spread, Verdict
from .spelling import label_text, name_text, names_text

_MOST_ORDERS = 12
_MOST_NAMES = 24
_MOST_LABELLED_MEMBERS = 6
_TABLE_DIGITS = 4
_ROUNDING_ERROR = 1e-14  # a ratio this near to 1 may well be 1
_MEASURE_TITLES = {
    "birnbaum": "Birnbaum",
    "criticality": "Criticality",
    "fussell_vesely": "F-V",
    "raw": "RAW",
    "rrw": "RRW",
}
_NO_DATA = "The model gives no probabilities. Add them with --p, --q or --data."


class Table(NamedTuple):
    """Rows of cells. `align` has a "<" or ">" for each column, and a cell may have many lines."""

    header: Sequence[str] | None
    align: str
    rows: Sequence[Sequence[str]]


class Part(NamedTuple):
    """One section of a report: paragraphs and tables under a title."""

    section: str
    title: str
    blocks: Sequence[str | Table]


def heading(result: Result) -> str:
    """Return the system's name, with its label if it has one."""
    name = printable(result.name)
    return f"{name}: {label_text(result.label)}" if result.label else name


def introduction(result: Result) -> list[str]:
    """Return the system's size, and the assumptions behind its figures."""
    lines = [counted(len(result.components), "component")]
    if result.time is not None:
        time = number_text(result.time, 12)
        lines[0] += f", at time {time}"
        if result.time_is_default:
            lines[0] += " (the default mission time, in hours; --time sets another)"
    if result.connection:
        lines.append(_connection_text(result.connection))
    if result.repairable:
        lines.append("Some components are repairable, so the result is an availability.")
    return [*lines, *map(printable, result.common_causes)]


def outcome_words(result: Result) -> tuple[str, str]:
    """Return what the probabilities of working and of having failed are called."""
    return (
        ("Availability", "Unavailability")
        if result.repairable
        else ("Reliability", "Unreliability")
    )


def parts(result: Result, listed: int) -> Iterator[Part]:
    """Yield a part for each section that has something to say, with `listed` rows a table."""
    if result.reliability:
        yield _probability(result, result.reliability)
    elif result.bounds:
        yield _bounds(result, result.bounds)
    elif "probability" in result.sections and result.failure is None:
        yield Part("probability", "Probability", [_NO_DATA])
    if result.spread:
        yield _spread(result, result.spread)
    if result.verdict:
        yield Part("coherence", "Coherence", verdict_lines(result, result.verdict))
    if cuts := result.cuts or result.low_order_cuts:
        yield from _sets(result, cuts._replace(listed=cuts.listed[:listed]), "cut")
    if paths := result.paths:
        yield from _sets(result, paths._replace(listed=paths.listed[:listed]), "path")
    if result.importance and result.components and listed:
        yield _importance(result, listed)
    if result.unfinished:
        yield Part("unfinished", "Not finished", unfinished_lines(result))


def summary(results: Sequence[Result]) -> Table:
    """Return a row for each system, with a column for each section that was asked for."""
    first = results[0]
    words = " or ".join(dict.fromkeys(outcome_words(result)[1] for result in results))
    columns = [
        ("Top", "<", [printable(result.name) for result in results]),
        ("Components", ">", [count_text(len(result.components)) for result in results]),
    ]
    if "probability" in first.sections and first.failure is not None:
        columns.append((words.capitalize(), "<", [*map(_failure_text, results)]))
    if "cuts" in first.sections:
        counts = [count_text(r.cuts.total) if r.cuts else "not finished" for r in results]
        order = next((r.cuts.max_order for r in results if r.cuts), None)
        columns.append(("Cut sets" if order is None else f"Cut sets to order {order}", ">", counts))
    if "coherence" in first.sections:
        verdicts = [result.verdict for result in results]
        said = [("yes" if v.coherent else "no") if v else "not finished" for v in verdicts]
        columns.append(("Coherent", "<", said))
    if any(result.label for result in results):
        columns.append(("Label", "<", [label_text(result.label or "") for result in results]))
    return _from_columns(columns)


def verdict_lines(result: Result, verdict: Verdict, most: int | None = _MOST_NAMES) -> list[str]:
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


def ranking(result: Result) -> tuple[str, list[int]]:
    """Return the measure that ranks the components, and their indices, most important first."""
    # Criticality is undefined for a system that cannot fail.
    undefined = any(map(math.isnan, result.importance["criticality"]))
    measure = "birnbaum" if undefined else "criticality"
    # Rounding keeps components that tie in their natural order.
    values = [float(f"{value:.10g}") for value in result.importance[measure]]
    return measure, sorted(range(len(values)), key=lambda place: -abs(values[place]))


def _connection_text(connection: Connection) -> str:
    terminals = connection.terminals
    if connection.directed and len(terminals) > 1:
        rest = (
            "every other node" if connection.all_nodes else names_text(terminals[1:], _MOST_NAMES)
        )
        return f"The network works when {name_text(terminals[0])} reaches {rest}."
    if connection.all_nodes:
        return "The network works when all its nodes are connected; --terminals chooses some."
    return (
        f"The network works when these nodes are connected: {names_text(terminals, _MOST_NAMES)}."
    )


def _from_columns(columns: Sequence[tuple[str, str, Sequence[str]]]) -> Table:
    titles, aligns, cells = zip(*columns, strict=True)
    return Table(titles, "".join(aligns), list(zip(*cells, strict=True)))


def _probability(result: Result, chance: Probability) -> Part:
    works, fails = outcome_words(result)
    rows = [(works, probability_text(*chance)), (fails, _failure_text(result))]
    return Part("probability", "Exact probability", [Table(None, "<<", rows)])


def _bounds(result: Result, bounds: Interval) -> Part:
    works, fails = outcome_words(result)
    rows = [(works, _between(*bounds)), (fails, _failure_text(result))]
    note = "A limit was reached before the exact value. It is proved to lie in this interval."
    return Part(
        "probability", "Bounds only, not the exact probability", [Table(None, "<<", rows), note]
    )


def _failure_text(result: Result) -> str:
    if result.reliability:
        return probability_text(*reversed(result.reliability))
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
    return Part("uncertainty", title, [Table(None, "<<", rows), note])


def _sets(result: Result, sets: Sets, kind: str) -> Iterator[Part]:
    within = "" if sets.max_order is None else f" up to order {sets.max_order}"
    orders = sorted(sets.by_order.items())
    rows = [(str(order), count_text(count)) for order, count in orders]
    if len(orders) > _MOST_ORDERS:
        rest = orders[_MOST_ORDERS - 1 :]
        total = count_text(sum(count for _, count in rest))
        rows[_MOST_ORDERS - 1 :] = [(f"{rest[0][0]} to {rest[-1][0]}", total)]
    blocks: list[str | Table] = [Table(("Order", "Sets"), ">>", rows)] if rows else []
    if result.verdict and not result.verdict.monotone:
        others = "working" if kind == "cut" else "failed"
        blocks.append(
            f"The system is not monotone: a set holds with all other components {others}."
        )
    yield Part(f"{kind}s", f"Minimal {kind} sets{within}: {count_text(sets.total)}", blocks)
    if sets.listed:
        title = f"{'Most probable' if sets.ranked else 'Smallest'} {kind} sets{within}"
        yield Part(
            "listed", title + _out_of(len(sets.listed), sets.total), [_listed(result, sets, kind)]
        )


def _listed(result: Result, sets: Sets, kind: str) -> Table:
    chances = [listed.chance for listed in sets.listed if listed.chance]
    columns = [("Components", "<", [_members(result, listed) for listed in sets.listed])]
    failure = result.reliability and result.reliability.complement
    if kind == "cut" and failure and result.verdict and result.verdict.monotone:
        shares = [_percent(Decimal(chance.value) / Decimal(failure)) for chance in chances]
        columns.insert(0, ("Share", ">", shares))
    if chances:
        texts = [probability_text(*chance, digits=_TABLE_DIGITS) for chance in chances]
        columns.insert(0, ("Probability", ">", texts))
    return _from_columns(columns)


def _percent(share: Decimal) -> str:
    if 0 < share < Decimal("0.001"):
        return "<0.1%"
    return ">99.9%" if Decimal("0.999") < share < 1 - _ROUNDING_ERROR else f"{share:.1%}"


def _members(result: Result, listed: Listed) -> str:
    members, labels = listed.members, result.labels
    if len(members) > _MOST_LABELLED_MEMBERS or not any(name in labels for name in members):
        return names_text(members, _MOST_NAMES) or "(the empty set)"
    return "\n".join(
        f"{name_text(name)}: {label_text(labels[name])}" if name in labels else name_text(name)
        for name in members
    )


def _importance(result: Result, listed: int) -> Part:
    assert result.failure is not None
    measure, places = ranking(result)
    places = places[:listed]
    names = [result.components[place] for place in places]
    failure = [probability_text(*result.failure[place], digits=_TABLE_DIGITS) for place in places]
    columns = [("Component", "<", [*map(name_text, names)]), ("q", ">", failure)]
    for key, title in _MEASURE_TITLES.items():
        if values := result.importance.get(key):
            columns.append((title, ">", [_measure_value(values[place]) for place in places]))
    if any(name in result.labels for name in names):
        columns.append(("Label", "<", [label_text(result.labels.get(name, "")) for name in names]))
    title = f"Most important components, by {measure_text(measure)}"
    title += _out_of(len(places), len(result.components))
    return Part("importance", title, [_from_columns(columns)])


def _measure_value(value: float) -> str:
    text = number_text(value, _TABLE_DIGITS)
    return ">0.9999" if text == "1" and value < 1 - _ROUNDING_ERROR else text


def measure_text(measure: str) -> str:
    """Return a ranking measure's name for use in a sentence."""
    return "Birnbaum importance" if measure == "birnbaum" else measure


def _out_of(shown: int, total: int) -> str:
    return f" ({shown:,} of {count_text(total)})" if shown < total else ""
