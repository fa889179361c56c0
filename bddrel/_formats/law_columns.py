"""The columns that give a component's law, in a data table, an edge list or a tree's table."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from .._base.errors import ModelError, problem_of
from .._base.provenance import note, warn
from .._distributions.laws import Fixed, Law
from .._distributions.lifetimes import Exponential, Repairable, Weibull
from .._distributions.proof_tests import ProofTested
from .tables.headings import plain
from .tables.rows import Row, Table
from .text import parse_number

_NUMBERS = {
    "p": ("share", "reliability|availability|uptime|success probability|probability of working"),
    "q": (
        "share",
        "unreliability|unavailability|failure probability|probability of failure|failure prob|pfd|"
        "pfd avg|fail prob|prob of failure|probability of failure on demand",
    ),
    "rate": (
        "rate",
        "failure rate|lambda|λ|lambda du|λ du|fit|fpmh|fit rate|failure rate λ|hazard rate|"
        "dangerous undetected failure rate|dangerous undetected rate",
    ),
    "mttf": ("time", "mean time to failure|mean life"),
    "mtbf": ("time", "mean time between failures"),
    "repair rate": ("rate", "mu|μ"),
    "mttr": ("time", "mean time to repair|repair time|mean repair time|mean down time|mdt|mrt"),
    "initial q": ("share", ""),
    "shape": ("number", "weibull shape|weibull beta"),
    "scale": ("time", "weibull scale|weibull eta|eta|η|characteristic life"),
    "shift": ("time", "weibull shift"),
    "interval": (
        "time",
        "test interval|proof test interval|proof test|test period|inspection interval|ti|pti|t1|"
        "tau|τ",
    ),
    "first": ("time", "first test|first proof test|time of first test|time to first test"),
    "coverage": ("share", "test coverage|proof test coverage|ptc|cpt"),
    "t": ("time", ""),  # at which q holds, in a listing of a system's data
}
KINDS = {key: kind for key, (kind, _) in _NUMBERS.items()}
LAW_COLUMNS = {
    **{key: tuple(filter(None, others.split("|"))) for key, (_, others) in _NUMBERS.items()},
    "law": ("lifetime", "distribution"),
    "label": (),
}
LABEL_FALLBACKS = dict.fromkeys(("description", "title"), "label")
DATA = tuple(key for key in _NUMBERS if key != "t")
# What a listing calls the laws that no columns can hold.
UNLISTED_LAWS = ("expression", "distribution", "array", "common cause")
CHOICES = (
    "p; q; rate, mttf or mtbf, perhaps with repair rate or mttr, or with interval; "
    "or shape and scale"
)

_NAMES = {
    Fixed: "fixed",
    Exponential: "exponential",
    Repairable: "repairable",
    Weibull: "Weibull",
    ProofTested: "proof-tested",
}
_ALSO_CALLED = {
    "fixed": ("constant", "probability", "demand"),
    "exponential": ("constantrate",),
    "repairable": ("exponential", "repaired"),
    "proof-tested": ("exponential", "tested", "periodictest"),
}
_FIELDS = {"failure_rate": "rate", "repair_rate": "repair rate", "initial_q": "initial q"}
_MEAN_TIMES = {"mttf": "rate", "mtbf": "rate", "mttr": "repair rate"}
_ROUNDING_OF_ONE = 1e-15
_DIGITS_OF_A_LISTING = 1e-6


class NoSuchLawError(ModelError):
    """The filled cells of a row are each valid, but together they are no law."""


def warn_of_a_small_p(table: Table) -> None:
    """Warn of a column `p` with no `q` beside it that seems to hold probabilities of failure."""
    place = table.columns.get("p")
    if place is None or "q" in table.columns or plain(table.header[place]) != "p":
        return
    cells = (cell for row in table.rows for cell in row.cells[place : place + 1])
    values = [value for value in map(parse_number, cells) if value is not None]
    if values and 0 < max(values) < 0.5:
        warn(
            f"{table.sheet.source}: p is the probability of working, but is always below 0.5; "
            "head the column q if it is that of failure, and otherwise reliability"
        )


def filled_columns(row: Row) -> list[str]:
    """Return the data columns in which a row has a value."""
    return [column for column in DATA if column in row.table.columns and row.has_value(column)]


def read_law(row: Row, owner: str, filled: list[str]) -> Law:
    """Return the law that the `filled` columns of a row give."""
    row.check_units(filled)
    listed = "q" in filled and len({*filled} - {"p"}) > 1 and row.has_value("t")
    repaired = {"mttr", "repair rate"} & {*filled} and {"rate", "mttf", "mtbf"} & {*filled}
    steady = [side for side in "pq" if side in filled and repaired and not row.has_value("t")]
    law: Law | None
    if filled in (["p"], ["q"]):
        law = row.probability(filled[0], owner)
    elif filled == ["p", "q"]:
        law = _both_sides(row, owner)
    else:
        derived = ["q"] if listed else steady
        numbers = {key: row.number(key) for key in filled if key not in derived}
        try:
            law = _lifetime(numbers)
        except ModelError as error:
            raise row.error(f"{owner}: {problem_of(error)}") from None
    if law is None:
        has = " and ".join(filled) or "no value"
        raise NoSuchLawError(f"{row.place()}: {owner} has {has}, but needs {CHOICES}")
    for side in steady:
        _check_steady_state(row, law, side, owner)
    if "rate" in filled and row.is_bare_percentage("rate"):
        row.warn_once(
            "percent rate",
            "a rate in % is taken per hour, or per unit of the other times; "
            "if it is yearly, head its column 'rate (%/year)'",
        )
    if "mtbf" in filled and {"mttr", "repair rate"} & {*filled}:
        row.warn_once(
            "mtbf",
            "MTBF is read as the mean time to failure, which leaves out the repair, so a steady "
            "unavailability is MTTR / (MTBF + MTTR); head the column MTTF if that is meant",
        )
    if listed and not matches_listed_q(row, law, owner):
        row.warn_once("q", f"q of {owner} is not what its parameters give, and was left out")
    if not listed and not isinstance(law, Fixed) and row.has_value("t"):
        row.warn_once(
            "t",
            f"{row.table.heading('t')!r} was left out: all components share one mission time, "
            "and the time between tests goes under 'test interval'",
        )
    _check_stated_law(row, law, owner)
    if isinstance(law, Exponential) and not row.text("law"):
        for column in filter(row.table.columns.__contains__, ("mttr", "repair rate", "interval")):
            row.table.never_repaired.setdefault(column, []).append(owner.partition(" ")[2])
    return law


def matches_listed_q(row: Row, law: Law, owner: str) -> bool:
    """Return whether a row's q is that of `law`, at the row's time if it has one."""
    time = None
    if row.has_value("t"):
        time = np.array(math.inf if row.text("t") == "inf" else abs(row.number("t")))
    q = law.at(time)[1]
    listed = row.probability("q", owner).q
    return np.ndim(q) == 0 and math.isclose(q, listed, rel_tol=_DIGITS_OF_A_LISTING)


def _check_steady_state(row: Row, law: Law, side: str, owner: str) -> None:
    """Accept a p or q beside the rates of failure and repair, if it was worked out from them."""
    if isinstance(law, Repairable):
        q, given = law.at(np.array(math.inf))[1], row.probability(side, owner).q
        last_digit = 10.0 ** int(row.exact(side).as_tuple().exponent)
        if abs(given - q) <= max(min(last_digit, q) / 2, _DIGITS_OF_A_LISTING * q):
            note(f"{row.table.sheet.source}: {row.table.heading(side)!r} repeats the steady state")
            return
    raise row.error(
        f"{owner} has {side}, which is not the steady state of its other values; give one or the "
        "other",
        side,
    )


def _check_stated_law(row: Row, law: Law, owner: str) -> None:
    stated, found = plain(row.text("law")), _NAMES[type(law)]
    if not any(plain(name).startswith(stated) for name in (found, *_ALSO_CALLED.get(found, ()))):
        called = row.text("law").casefold()
        problem = f"{owner} is called {called!r}, but its values are those of {found!r}"
        raise row.error(problem, "law")


def _both_sides(row: Row, owner: str) -> Law:
    by_p, by_q = (row.probability(side, owner) for side in "pq")
    if abs(by_p.p + by_q.q - 1) > _ROUNDING_OF_ONE:
        raise row.error(f"p and q of {owner} do not add up to 1; give just one of them")
    return by_p if by_p.p < by_q.q else by_q  # the smaller has more digits


def _lifetime(numbers: dict[str, float]) -> Law | None:
    if numbers.get("mttr") == 0 and "repair rate" not in numbers:
        numbers["repair rate"] = math.inf
        del numbers["mttr"]
    for mean, rate in _MEAN_TIMES.items():
        if mean in numbers:
            if (time := numbers.pop(mean)) <= 0:
                raise ModelError(f"{mean} is {time:g}, but must be above 0")
            # A sheet often has both, one of them worked out from the other.
            if not math.isclose(numbers.setdefault(rate, 1 / time) * time, 1, rel_tol=1e-6):
                raise ModelError(f"{mean} is not 1 / {rate}; give just one of them")
    keys = numbers.keys()
    if keys == {"rate"}:
        return Exponential(numbers["rate"])
    if keys - {"initial q"} == {"rate", "repair rate"}:
        return Repairable(numbers["rate"], numbers["repair rate"], numbers.get("initial q", 0))
    if keys - {"shift"} == {"shape", "scale"}:
        return Weibull(**numbers)
    if keys - {"first", "coverage", "repair rate"} == {"rate", "interval"}:
        return ProofTested(**{key.replace(" ", "_"): value for key, value in numbers.items()})
    return None


def law_cells(law: Law) -> tuple[str, dict[str, Any]] | None:
    """Return a law's name and the cells that `read_law` makes it from, if there are any."""
    from .._distributions.computed import Computed

    if isinstance(law, Computed):
        law = law.plain or law
    if isinstance(law, Fixed):
        side = "q" if np.ndim(law.q) or not law.p < 1e-3 else "p"  # which keeps the digits of both
        return None if np.ndim(law.q) else ("fixed", {side: getattr(law, side)})
    if type(law) not in _NAMES:
        return None
    fields: dict[str, Any] = asdict(law)  # type: ignore[call-overload]
    usual = {"shift": 0, "initial_q": 0, "coverage": 1, "first": fields.get("interval")}
    cells = {_FIELDS.get(k, k): x for k, x in fields.items() if x not in (None, usual.get(k))}
    if cells.get("repair rate") == math.inf:
        del cells["repair rate"]
        cells["mttr"] = 0
    return _NAMES[type(law)], cells
