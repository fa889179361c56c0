"""Asking one system the questions of a report, a section at a time."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Iterable
from decimal import Decimal

import numpy as np

from .._base.errors import BddrelError, ModelError
from .._base.limits import checkpoint
from .._base.names import brief_list
from .._importance.measures import MEASURES
from .._model import data
from .._model.model import Model
from .._model.network import Network
from .._system.system import System
from . import listing, probabilities
from .results import (
    Connection,
    Curve,
    Diagram,
    Interval,
    Probability,
    Request,
    Result,
    Sets,
    Spread,
    Verdict,
)

_NEED_DATA = frozenset({"probability", "importance", "fussell-vesely", "uncertainty"})
_QUANTILES = (0.05, 0.5, 0.95)
_LOW_ORDERS = (2, 3, 4)  # each is tried if the one before has no sets
_CURVE_POINTS = 257
_GROUP_MODELS = {
    "beta": "beta-factor model",
    "mgl": "multiple-Greek-letter model",
    "alpha": "alpha-factor model with non-staggered testing",
    "phi": "phi-factor model",
}
_PICTURE_BOXES = 24  # about as many as can be read across a page


def needs_data(sections: Iterable[str]) -> bool:
    """Return whether any of `sections` needs the components' probabilities."""
    return not _NEED_DATA.isdisjoint(sections)


def require_data(name: str, system: System) -> None:
    """Raise an error that names the components without a probability, if there are any."""
    if missing := data.missing_data(system._model):
        raise ModelError(
            f"{name}: no probability for component {brief_list(missing)}; give --p, --q or --data"
        )


class Inquiry:
    """A system and its result so far. Making one checks the data, and compiles nothing."""

    def __init__(self, name: str, system: System, request: Request) -> None:
        model = system._model
        self._system, self._request = system, request
        self.size = sum(len(gate.args) for gate in model.formula.gates)
        self.result = Result(
            name, _top_label(model), model.components, model.labels, request.sections
        )
        self.result.connection = _connection(model)
        self._given: data.Probabilities | None = None
        if request.with_data:
            self._read_data()
        self.result.unfinished = {
            section: "not started"
            for section in request.sections
            if request.with_data or section not in _NEED_DATA
        }

    def _read_data(self) -> None:
        model, result, time = self._system._model, self.result, self._request.time
        require_data(result.name, self._system)
        p, q = (side.astype(float) for side in data.probabilities(model, t=time))
        self._given = data.Probabilities(p, q)
        result.failure = [*map(Probability, q.tolist(), p.tolist())]
        _, result.time, result.time_is_default, result.repairable = data.timing(model, time)
        result.common_causes = _common_causes(model)

    @property
    def lacks_probability(self) -> bool:
        """Whether the exact probability is wanted, and not yet known."""
        return "probability" in self.result.unfinished

    @property
    def is_compiled(self) -> bool:
        """Whether the system has its diagram."""
        return self._system._structure.if_compiled is not None

    def sections_from(self, section: str) -> list[str]:
        """Return `section` and the unfinished ones after it."""
        return [*itertools.dropwhile(section.__ne__, self.result.unfinished)]

    def find(self, section: str) -> None:
        """Put one section into the result."""
        system, result, request = self._system, self.result, self._request
        match section:
            case "probability":
                assert self._given is not None
                result.reliability = probabilities.reliability(system, self._given, request.time)
            case "coherence":
                result.verdict = self._verdict()
            case "importance":
                self._measure(*MEASURES)
            case "fussell-vesely":
                self._measure("fussell_vesely")
            case "cuts":
                result.cuts = self._sets("cuts", request.max_order)
            case "paths":
                result.paths = self._sets("paths", request.max_order)
            case "uncertainty":
                result.spread = self._spread()
            case "curve":
                result.curve = self._curve()
            case "diagram":
                result.diagram = self._diagram()

    def find_low_order_cuts(self) -> None:
        """Find the smallest cut sets, which needs no diagram of the whole system."""
        asked = self._request.max_order
        for order in _LOW_ORDERS:
            found = self._sets("cuts", order if asked is None else min(asked, order))
            self.result.low_order_cuts = found
            if found.total or found.max_order == asked:
                return

    def find_bounds(self) -> None:
        """Tighten bounds on the probability until the budget ends."""
        self.result.bounds = Interval(
            Probability(0.0, 1.0), Probability(1.0, 0.0)
        )  # if no time is left
        bounds = self._system.bounds(t=self._request.time, method="anytime")
        least, most = map(float, bounds.unreliability)
        self.result.bounds = Interval(
            Probability(float(bounds.lower), most), Probability(float(bounds.upper), least)
        )

    def _verdict(self) -> Verdict:
        system = self._system
        witness = None
        if not system.is_monotone() and (violation := system.coherence().violation):
            works, fails = violation
            witness = listing.in_order(system, works), listing.in_order(system, fails - works)
        irrelevant = listing.in_order(system, system.irrelevant_components())
        return Verdict(system.is_monotone(), system.is_coherent(), irrelevant, witness)

    def _measure(self, *measures: str) -> None:
        if any(isinstance(side, Decimal) for side in self.result.reliability or ()):
            problem = (
                "importance measures below about 1e-308 read as 0, and their ratios as undefined"
            )
            warnings.warn(f"{self.result.name}: {problem}", stacklevel=1)
        table = self._system.importance(t=self._request.time)
        self.result.importance |= {
            measure: [*map(float, getattr(table, measure).values())] for measure in measures
        }

    def _sets(self, kind: str, max_order: int | None) -> Sets:
        system, request = self._system, self._request
        family = listing.minimal_sets(system, kind, max_order)
        by_order = family.count_by_order()
        if request.with_data:
            listed = listing.most_probable(system, family, kind, request.listed, request.time)
        else:
            listed = [*itertools.islice(listing.smallest(system, family), request.listed)]
        return Sets(by_order, listed, request.with_data, max_order)

    def _spread(self) -> Spread:
        samples, seed, time = self._request.samples, self._request.seed, self._request.time
        found = self._system.uncertainty(samples=samples, seed=seed, t=time, clip=True)
        quantiles = {level: float(found.quantile(level)) for level in _QUANTILES}
        mean, error = float(found.mean), float(found.standard_error)
        return Spread(samples, seed, mean, error, quantiles, int(found.clipped))

    def _curve(self) -> Curve:
        if time := self.result.time:
            times = np.linspace(0, time, _CURVE_POINTS)
            return Curve(True, times.tolist(), self._system.unreliability(t=times).tolist())
        p = np.linspace(0, 1, _CURVE_POINTS)
        return Curve(False, p.tolist(), self._system.reliability(p[:, None]).tolist())

    def _diagram(self) -> Diagram:
        """Draw what suits the model or, without Graphviz, what needs no outside program."""
        reasons: list[str] = []
        for kind in (None, "blocks", "cuts"):
            try:
                picture = self._system.draw(kind, limit=_PICTURE_BOXES)
            except BddrelError as error:
                checkpoint()  # only a limit of the whole command leaves the section unfinished
                reasons.append(str(error))
            else:
                return Diagram(picture.svg, picture.title)
        return Diagram(None, f"No diagram could be drawn: {reasons[0]}")


def _top_label(model: Model) -> str | None:
    top = model.formula.gate_of(model.formula.top)
    return top.label if top else None


def _connection(model: Model) -> Connection | None:
    formula = model.formula
    top = formula.gate_of(formula.top)
    if top is None or formula.top & 1 or not isinstance(network := top.block, Network):
        return None
    terminals = [network.nodes[node] for node in network.terminals]
    return Connection(terminals, len(terminals) == len(network.nodes), network.directed)


def _common_causes(model: Model) -> list[str]:
    if not model.groups:
        return []
    kinds = " and the ".join(dict.fromkeys(_GROUP_MODELS[group.kind] for group in model.groups))
    example = next(name for group in model.groups for name in group.events)
    return [
        f"Common causes follow the {kinds}. A member's given probability is its total, and its "
        f"name stands for its failure alone; an event such as {example} fails those in brackets."
    ]
