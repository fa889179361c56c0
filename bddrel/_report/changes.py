"""The parts of a report on named things: each gate's probability, and what a change would do."""

import math
from collections.abc import Iterator
from decimal import Decimal

from .._base.figures import count_text, number_text, probability_text
from .._base.names import natural_key
from .means import mean_title
from .parts import Grid, Part, from_columns, measure_value
from .rankings import set_parts
from .results import Change, Result
from .spelling import label_text, name_text


def gates_part(result: Result, fails: str) -> Part:
    """Return each gate's probability, the top's first. `fails` is what that is called."""
    if not (gates := result.gates):
        return Part("gates", "Gates", ["The system has no named gates."])
    names = sorted(gates, key=lambda name: (name != result.name, natural_key(name)))
    table = from_columns(
        [
            ("Gate", "<", [*map(name_text, names)]),
            (fails, "<", [probability_text(gates[name]) for name in names]),
            ("Label", "<", [label_text(result.labels.get(name, "")) for name in names]),
        ]
    )
    return Part("gates", f"Gates: {count_text(len(gates))}", [table])


def what_if_parts(result: Result, after: Result, listed: int, fails: str) -> Iterator[Part]:
    """Yield the changes, the figures before and after them, and the cut sets that remain."""
    if not result.changes:
        yield Part("what-if", "What if", ["None of the changes is to a part of this top."])
        return
    rows = []
    for title, old, new in compared(result, after, fails):
        rows.append((title, probability_text(old), probability_text(new), _ratio_text(new, old)))
    said = "; ".join(map(change_text, result.changes))
    yield Part("what-if", f"What if {said}", [Grid(("", "Before", "After", "Ratio"), "<<<>", rows)])
    if after.cuts:
        for part in set_parts(after, after.cuts, "cut", listed):
            if part.style == "listed":
                yield part._replace(title=f"After that: {part.title[0].lower()}{part.title[1:]}")


def compared(result: Result, after: Result, fails: str) -> Iterator[tuple[str, float, float]]:
    """Yield the title of each figure that both results have, and its value in each."""
    if result.mean and after.mean:
        yield mean_title(result.mean), result.mean.value, after.mean.value
    if result.reliability and after.reliability:
        yield fails, result.reliability.complement, after.reliability.complement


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
