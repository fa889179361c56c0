"""The parts of a report that rank things: minimal sets, and the importance of components."""

import math
from collections.abc import Iterator, Mapping, Sequence

from .._base.figures import count_text, number_text, probability_text
from .._base.names import Name
from .accuracy import enclosed_text
from .charts import bar_chart, order_chart
from .parts import (
    TABLE_DIGITS,
    Column,
    Figure,
    Grid,
    Part,
    from_columns,
    measure_value,
    out_of,
    percent,
)
from .results import HOURS_A_YEAR, Result, Sets
from .spelling import label_text, name_text, names_text

MOST_NAMES = 24
MEASURE_TITLES = {
    "birnbaum": "Birnbaum",
    "criticality": "Criticality",
    "fussell_vesely": "F-V",
    "raw": "RAW",
    "rrw": "RRW",
}

_MOST_ORDERS = 12
_MOST_LABELLED_MEMBERS = 6
_MOST_BARS = 12


def within_text(sets: Sets, to: str = "up to") -> str:
    """Return what a title needs if a family has only some of the minimal sets."""
    order = "" if sets.max_order is None else f" {to} order {sets.max_order}"
    if sets.cut_off is None:
        return order
    return f"{order} of probability {probability_text(sets.cut_off, digits=12)} or more"


def set_parts(result: Result, sets: Sets, kind: str, listed: int) -> Iterator[Part]:
    """Yield the counts of the "cut" or "path" sets, and a list of the first."""
    if sets.by_order is not None:
        yield _counts(result, sets.by_order, kind, within_text(sets))
    if shown := sets.listed[:listed]:
        title = f"{'Most probable' if sets.ranked else 'Smallest'} {kind} sets{within_text(sets)}"
        blocks: list[str | Grid] = [_listed(result, sets._replace(listed=shown), kind)]
        if sets.total is None:
            blocks.append("The list is exact: no set that it leaves out is more probable.")
        yield Part("listed", title + out_of(len(shown), sets.total or 0), blocks)


def _counts(result: Result, by_order: Mapping[int, int], kind: str, within: str) -> Part:
    orders = sorted(by_order.items())
    rows = [(str(order), count_text(count)) for order, count in orders]
    if len(orders) > _MOST_ORDERS:
        rest = orders[_MOST_ORDERS - 1 :]
        total = count_text(sum(count for _, count in rest))
        rows[_MOST_ORDERS - 1 :] = [(f"{rest[0][0]} to {rest[-1][0]}", total)]
    blocks: list[str | Grid | Figure] = [Grid(("Order", "Sets"), ">>", rows)] if rows else []
    if result.monotone is False:
        others = "working" if kind == "cut" else "failed"
        blocks.append(
            f"The system is not monotone: a set holds with all other components {others}."
        )
    if len(orders) > 2:
        blocks.append(order_chart(f"Minimal {kind} sets by order", orders))
    total = count_text(sum(by_order.values()))
    return Part(f"{kind}s", f"Minimal {kind} sets{within}: {total}", blocks)


def shared_failure(result: Result) -> float | None:
    """Return the unreliability, if each cut set's probability is a share of it."""
    if result.reliability and result.monotone:
        return result.reliability.complement or None
    return None


def _listed(result: Result, sets: Sets, kind: str) -> Grid:
    chances = [listed.chance for listed in sets.listed if listed.chance]
    failure = shared_failure(result) if kind == "cut" else None
    return from_columns(
        [
            ("Probability", ">", [probability_text(*c, digits=TABLE_DIGITS) for c in chances]),
            ("Share", ">", [percent(chance.value, failure) for chance in chances]),
            ("Components", "<", [members_text(s.members, result.labels) for s in sets.listed]),
        ]
    )


def members_text(members: Sequence[Name], labels: Mapping[Name, str]) -> str:
    """Return a set for a table: a line for each member if they have labels and are few."""
    if len(members) > _MOST_LABELLED_MEMBERS or not any(name in labels for name in members):
        return names_text(members, MOST_NAMES) or "(the empty set)"
    return "\n".join(
        f"{name_text(name)}: {label_text(labels[name])}" if name in labels else name_text(name)
        for name in members
    )


def ranking(importance: Mapping[str, Sequence[float]]) -> tuple[str, list[int]]:
    """Return the measure that ranks the components, and their indices, most important first."""
    # Criticality is undefined for a system that cannot fail.
    undefined = any(map(math.isnan, importance["criticality"]))
    measure = "birnbaum" if undefined else "criticality"
    values = [*map(_without_noise, importance[measure])]
    return measure, sorted(range(len(values)), key=lambda place: -abs(values[place]))


def _without_noise(value: float) -> float:
    """Round, so that components that tie stay in their natural order."""
    return float(f"{value:.10g}")


def weakest(result: Result) -> list[int]:
    """Return the indices of the components that tie for the largest criticality."""
    values = [*map(_without_noise, result.importance["criticality"])]
    largest = max(values, default=0)
    return [place for place, value in enumerate(values) if value == largest > 0]


def importance_part(result: Result, listed: int, fails: str) -> Part:
    """Return the table of the most important components. `fails` names the system's figure."""
    assert result.failure is not None
    measure, places = ranking(result.importance)
    places = places[:listed]
    names = [result.components[place] for place in places]
    failure = [probability_text(*result.failure[place], digits=TABLE_DIGITS) for place in places]
    columns: list[Column] = [("Component", "<", [*map(name_text, names)]), ("q", ">", failure)]
    for key, title in MEASURE_TITLES.items():
        if ends := result.intervals.get(key):
            values = result.importance[key]
            columns.append((title, ">", [enclosed_text(values[i], *ends[i]) for i in places]))
        elif values := result.importance.get(key, ()):
            columns.append((title, ">", [measure_value(values[place]) for place in places]))
    if result.downtime and result.time == math.inf:
        saved = (result.importance["improvement"][place] * HOURS_A_YEAR for place in places)
        columns.append(("Hours a year", ">", [number_text(hours, 3) for hours in saved]))
    columns.append(("Label", "<", [label_text(result.labels.get(name, "")) for name in names]))
    by = "by Birnbaum importance" if measure == "birnbaum" else f"by {measure}"
    blocks: list[str | Grid | Figure] = [from_columns(columns)]
    if error := result.importance_error:
        blocks.append(
            f"Not exact: each criticality is proved to within {number_text(error, 2, 'up')}. "
            "Where a figure's digits are not all proved, its proved interval stands instead."
        )
    if result.connection:
        blocks[:0] = _weakest_text(result, result.connection.noun, fails)
    values = [result.importance[measure][place] for place in places[:_MOST_BARS]]
    bars = [*map(name_text, names[:_MOST_BARS])]
    blocks.append(bar_chart(f"The leading components, {by}", bars, values))
    what = f"Weakest {result.connection.noun}s" if result.connection else None
    title = f"{what or 'Most important components'}, {by}"
    return Part("importance", title + out_of(len(places), len(result.components)), blocks)


def _weakest_text(result: Result, noun: str, fails: str) -> list[str]:
    if not (places := weakest(result)):
        return []
    names = names_text([result.components[place] for place in places], MOST_NAMES)
    share = percent(result.importance["criticality"][places[0]])
    gain = f"perfect, the {fails.lower()} would fall by {share}."
    if len(places) == 1:
        return [f"The weakest {noun} is {names}. Were it {gain}"]
    return [f"The weakest {noun}s are {names}. Were any one of them {gain}"]
