"""From what a user asked for to the sections of a report, and the time at which they hold."""

import math
from collections.abc import Collection, Iterable, Sequence

from .._base.errors import Advice, ModelError
from .._base.names import brief_list
from .._model import data
from .._model.model import Model
from .results import Request
from .subject import Analysable

DEFAULT_SECTIONS = ("probability", "coherence", "cuts", "importance")
TERMINAL_ROWS, PAGE_ROWS, WORKBOOK_ROWS = 10, 25, 1000

# The order of work: what matters most comes first, in case a limit stops the rest.
_ORDER = (
    "inputs",
    "probability",
    "mean",
    "downtime",
    "phases",
    "what-if",
    "gates",
    "proved importance",
    "likely cuts",
    "likely paths",
    "coherence",
    "importance",
    "cuts",
    "what-if cuts",
    "shares",
    "paths",
    "fussell-vesely",
    "uncertainty",
    "curve",
    "diagram",
)
# Each of these steps finds what it can of a section without waiting for the diagram.
HEAD_STARTS = {"likely cuts": "cuts", "likely paths": "paths", "proved importance": "importance"}
_NEED_DATA = frozenset(
    {
        *HEAD_STARTS,
        "probability",
        "mean",
        "downtime",
        "phases",
        "gates",
        "importance",
        "shares",
        "fussell-vesely",
        "uncertainty",
    }
)


def plan(
    systems: Collection[Analysable],
    chosen: Iterable[str],
    times: Sequence[float],
    data_demanded: bool = False,
) -> Request:
    """Return the request for the `chosen` sections, and those that go with them."""
    wanted = {*chosen}
    if "fussell-vesely" in wanted:
        wanted.add("importance")
    mean = "mean" in wanted
    data_demanded = data_demanded or bool(wanted & {"mean", "gates", "what-if"})
    if "what-if" in wanted:
        wanted |= {"probability", *["what-if cuts"] * ("cuts" in wanted)}
    if "probability" in wanted:
        wanted |= {"mean", "downtime"}
    if wanted >= {"mean", "importance"}:
        wanted.add("shares")
    models = [system._model for system in systems]
    # Data with gaps is an error, unless nothing that was asked for needs it.
    partly_given = needs_data(wanted) and any(model.laws for model in models)
    time = times[0] if times else None
    complete = (has_probabilities(model, mission_time(model, time)) for model in models)
    with_data = data_demanded or partly_given or all(complete)
    wanted |= {step for step, section in HEAD_STARTS.items() if section in wanted}
    return Request(in_order(wanted), with_data, tuple(times), mean=mean)


def in_order(sections: Collection[str]) -> list[str]:
    """Return sections in the order of work."""
    return [section for section in _ORDER if section in sections]


def needs_data(sections: Iterable[str]) -> bool:
    """Return whether any of `sections` needs the components' probabilities."""
    return not _NEED_DATA.isdisjoint(sections)


def require_data(name: str, system: Analysable) -> None:
    """Raise an error that names the components without a probability, if there are any."""
    if missing := data.missing_data(system._model):
        raise ModelError(
            f"{name}: no probability for component {brief_list(missing)}",
            Advice("give p or q, or use with_data", "give --p, --q or --data"),
        )


def has_probabilities(model: Model, time: float | None) -> bool:
    """Return whether every component has data, and the time that its data needs."""
    try:
        data.probabilities(model, t=time)
    except ModelError:
        return False
    return True


def has_tests(model: Model) -> bool:
    """Return whether any component has periodic tests."""
    return any(law.tested for law in data.event_laws(model).values())


def has_steady_state(model: Model) -> bool:
    """Return whether components are repaired, and all that change with time settle down."""
    timed = [law for law in data.event_laws(model).values() if law.timed]
    return bool(timed) and all(law.repaired for law in timed) and has_probabilities(model, math.inf)


def mission_time(model: Model, given: float | None) -> float | None:
    """Return the time given, or else the model's own default, or else its steady state."""
    if given is not None or not (timing := data.timing(model)).timed:
        return given
    from .._distributions.computed import Computed

    if all(isinstance(law, Computed) for law in model.laws.values() if law.timed):
        return float(timing.time)
    return math.inf if has_steady_state(model) else None
