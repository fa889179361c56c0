"""Asking one system the questions of a report, a section at a time."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

import numpy as np

from .._base.errors import BddrelError, LimitError, ModelError, command_message
from .._base.limits import budget, checkpoint
from .._base.options import current_options
from .._base.patience import is_impatient
from .._base.proofs import compounded, proved_errors
from .._base.provenance import warn
from .._cut_sets.family import SetFamily
from .._importance.measures import MEASURES, Importance
from .._model import data
from .._model.formula import FALSE
from .._model.model import Model
from .._model.network import Network
from .._probability.monotone import has_no_negation
from . import listing, planning, probabilities
from .results import (
    GROUP_MODELS,
    Connection,
    Curve,
    Diagram,
    Downtime,
    Interval,
    Listed,
    Mean,
    Probability,
    Request,
    Result,
    Sets,
    Spread,
    Verdict,
)
from .subject import Analysable

_FIGURES = ("probability", "mean", "downtime")
_QUANTILES = (0.05, 0.5, 0.95)
_LOW_ORDERS = (2, 3, 4)  # each is tried if the one before has no sets
_MORE_SETS_SECONDS = 15.0
_CURVE_POINTS = 257
_PICTURE_BOXES, _PICTURE_NODES = 24, 60  # about as many as can be read across a page


def times_for(system: Analysable, request: Request) -> Sequence[float | None]:
    """Return the times at which a system is reported: one, if it does not depend on time."""
    if len(request.times) > 1 and request.with_data and data.timing(system._model).timed:
        return request.times
    return request.times[:1] or [None]


class Inquiry:
    """A system and its result so far. Making one checks the data, and compiles nothing."""

    def __init__(self, name: str, system: Analysable, request: Request, time: float | None) -> None:
        model = system._model
        self._system, self._request = system, request
        self.size = sum(len(gate.args) for gate in model.formula.gates)
        self.result = Result(
            name, _top_label(model), model.components, model.labels, request.sections
        )
        self.result.connection = _connection(model)
        self.result.substituted = model.excluded != FALSE
        self._after: Inquiry | None = None
        self._families: dict[tuple[str, int | None], SetFamily] = {}
        self._listings: dict[tuple[str, int | None, int], list[Listed]] = {}
        self._given: data.Probabilities | None = None  # in floats, which are far quicker
        self._had_fractions = False
        if request.with_data:
            self._read_data(time)
        sections = [section for section in request.sections if self._applies(section)]
        self.result.unfinished = dict.fromkeys(sections, "not started")
        if {"importance", "cuts", "paths", "uncertainty", "curve"}.intersection(sections):
            system._structure.expect_one_probability(False)

    def _applies(self, section: str) -> bool:
        request, time = self._request, self.result.time
        if section == "mean":
            return request.mean or self.result.tested
        if section == "shares":
            return self.result.tested
        if self._given is None and section not in ("what-if", "phases"):
            return not planning.needs_data([section])
        if section == "downtime":
            return planning.has_steady_state(self._system._model)
        if section in ("curve", "diagram") and time is not None and request.times:
            finite = [given for given in request.times if given < math.inf]
            return time == max(finite or request.times)  # one picture serves for all times
        return True

    def _read_data(self, asked: float | None) -> None:
        model, result = self._system._model, self.result
        planning.require_data(result.name, self._system)
        time = planning.mission_time(model, asked)
        result.tested = planning.has_tests(model)
        result.common_causes = _common_causes(model)
        timed, result.time, _, result.repairable = data.timing(model, time)
        result.time_is_default = timed and asked is None
        if result.tested and time == math.inf and "mean" in self._request.sections:
            return  # a sawtooth never settles, but its mean does
        given = data.probabilities(model, t=time)
        if given.p.ndim > 1:
            raise ModelError("a report needs one probability for each component, not a batch")
        try:
            p, q = (side.astype(float) for side in given)
        except TypeError:
            raise ModelError("a report needs numbers as probabilities, not symbols") from None
        self._given, self._had_fractions = data.Probabilities(p, q), given.exact
        result.failure = [*map(Probability, q.tolist(), p.tolist())]
        if result.time == math.inf and not planning.has_steady_state(model):
            warn(f"{result.name}: in the steady state, what is never repaired has failed for good")

    @property
    def lacks_probability(self) -> bool:
        """Whether the exact probability is wanted, and not yet known."""
        return "probability" in self.result.unfinished

    @property
    def is_compiled(self) -> bool:
        """Whether the system has its diagram."""
        return self._system._structure.if_compiled is not None

    def can_do_without(self, section: str) -> bool:
        """Return whether the report is of use although a section is unfinished."""
        result = self.result
        parts = {"cuts": result.cuts, "paths": result.paths, "importance": result.importance}
        is_extra = section in ("coherence", "cuts", "importance", "what-if cuts", "curve")
        return bool(parts.get(section) or (is_extra and result.reliability))

    @property
    def lacks_cuts(self) -> bool:
        """Whether a limit has stopped the cut sets, or none at all are known."""
        result = self.result
        return "cuts" in result.unfinished or ("cuts" in result.abridged and not result.cuts)

    def sections_from(self, section: str) -> list[str]:
        """Return `section` and the unfinished ones after it."""
        return [*itertools.dropwhile(section.__ne__, self.result.unfinished)]

    def find(self, section: str) -> None:
        """Put one section into the result."""
        system, result, request = self._system, self.result, self._request
        match section:
            case "inputs":
                from .given import listed_inputs

                result.inputs = [*listed_inputs(system._model, result.time, bool(result.failure))]
            case "probability":
                self._find_probability()
            case "mean":
                with proved_errors() as errors:
                    result.mean = self._mean()._replace(proved_error=max(errors, default=0.0))
            case "shares":
                assert result.time is not None
                result.shares = system._unavailability().shares(result.time)
            case "downtime":
                with proved_errors() as errors:
                    share = float(system.unreliability(t=math.inf))
                result.downtime = Downtime(share, max(errors, default=0.0))
            case "what-if":
                result.after = self._changed().with_figures()
            case "phases":
                phases = (request.phases or {})[result.name]
                result.phases = [(x, self._about(s).with_figures()) for x, s in phases]
            case "what-if cuts":
                if result.changes:
                    self._changed().find("likely cuts")
                    if self.is_compiled or self._changed().is_compiled:
                        self._changed().find("cuts")
            case "gates":
                with proved_errors() as errors:
                    found = system.gate_probabilities(t=result.time)
                result.gates_error = compounded(errors)
                result.gates = {name: float(value) for name, value in found.items()}
                result.labels = {**system.labels, **result.labels}
            case "coherence":
                result.monotone = has_no_negation(system._model.formula) or None
                result.verdict = self._verdict()
                result.monotone = result.verdict.monotone
            case "proved importance":
                self._measure(MEASURES, settle=True)
            case "importance":
                allowed = 0 if self.is_compiled else current_options().allowed_error
                if not result.importance or result.importance_error > allowed:
                    self._measure(MEASURES)
            case "fussell-vesely":
                self._measure(["fussell_vesely"])
            case "likely cuts" | "likely paths":
                self._find_likely(planning.HEAD_STARTS[section])
            case "cuts" | "paths":
                setattr(result, section, self._sets(section, request.max_order))
            case "uncertainty":
                result.spread = self._spread()
            case "curve":
                result.curve = self._curve()
            case "diagram":
                result.diagram = self._diagram()

    def make_exact(self) -> None:
        """Replace the figures that came from bounds, if the diagram has been built since."""
        result = self.result
        if self.is_compiled and result.proved_error:
            self.find("probability")
        if self.is_compiled and result.downtime and result.downtime.proved_error:
            self.find("downtime")
        if self.is_compiled and result.importance_error:
            self.find("importance")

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
        bounds = self._system.bounds(t=self.result.time, method="anytime")
        least, most = map(float, bounds.unreliability)
        self.result.bounds = Interval(
            Probability(float(bounds.lower), most), Probability(float(bounds.upper), least)
        )

    def _find_probability(self) -> None:
        assert self._given is not None
        with proved_errors() as errors:
            found = probabilities.reliability(self._system, self._given, self.result.time)
        self.result.reliability, self.result.proved_error = found, max(errors, default=0.0)

    def _changed(self) -> Inquiry:
        """Return the inquiry into the system as the what-ifs leave it."""
        if self._after is None:
            result, request = self.result, self._request
            assert request.variants is not None
            system, result.changes = request.variants[result.name]
            self._after = self._about(system)
        return self._after

    def _about(self, variant: Analysable) -> Inquiry:
        """Return an inquiry into the same figures of a variant of the system."""
        same = [section for section in _FIGURES if self._applies(section)]
        request = self._request._replace(sections=same, mean=True)
        return Inquiry(self.result.name, variant, request, self.result.time)

    def with_figures(self) -> Result:
        """Return the result, once it has its probability, mean and downtime, where they apply."""
        for figure in _FIGURES:
            if figure in self.result.unfinished:
                self.find(figure)
        return self.result

    def _verdict(self) -> Verdict:
        system = self._system
        witness = None
        if not system.is_monotone() and (violation := system.coherence().violation):
            works, fails = violation
            witness = listing.in_order(system, works), listing.in_order(system, fails - works)
        irrelevant = listing.in_order(system, system.irrelevant_components())
        return Verdict(system.is_monotone(), system.is_coherent(), irrelevant, witness)

    def _measure(self, measures: Sequence[str], settle: bool = False) -> None:
        if any(isinstance(side, Decimal) for side in self.result.reliability or ()):
            problem = (
                "importance measures below about 1e-308 read as 0, and their ratios as undefined"
            )
            warn(f"{self.result.name}: {problem}")
        assert self._given is not None
        system, result = self._system, self.result
        if (settle and not self.is_compiled) or self._had_fractions:
            table = Importance(system._model, system._structure, self._given, settle)
        else:
            table = system.importance(t=result.time)
        result.importance |= {m: [*map(float, getattr(table, m).values())] for m in measures}
        if "criticality" in measures:
            result.importance_error = table.proved_error
            inexact = measures if table.proved_error else ()
            result.intervals = {m: [*table.intervals[m].values()] for m in inexact}

    def _find_likely(self, kind: str) -> None:
        """Find the first few sets before the rest, which can take far longer without a diagram."""
        wanted = self._request.listed
        first = wanted if self.is_compiled else min(wanted, planning.TERMINAL_ROWS)
        setattr(self.result, kind, self._sets(kind, self._request.max_order, first))
        if first < wanted:
            slow = is_impatient() and not self.is_compiled
            try:
                with budget(_MORE_SETS_SECONDS if slow else None):
                    setattr(self.result, kind, self._sets(kind, self._request.max_order, wanted))
            except LimitError:
                warn(f"{self.result.name}: only the {first} most probable {kind} were found")

    def _sets(self, kind: str, max_order: int | None, first: int | None = None) -> Sets:
        """Return the sets with their counts, or else only the `first` few."""
        system, request, time = self._system, self._request, self.result.time
        if (family := self._families.get((kind, max_order))) is None:
            family = listing.minimal_sets(system, kind, max_order, request.cut_off, time)
            self._families[kind, max_order] = family
        by_order = family.count_by_order() if first is None else None
        count = request.listed if first is None else first
        if (listed := self._listings.get((kind, max_order, count))) is None:
            if self._given is None:
                listed = [*itertools.islice(listing.smallest(system, family), count)]
            else:
                listed = listing.most_probable(system, family, kind, count, time)
            self._listings[kind, max_order, count] = listed
        return Sets(by_order, listed, self._given is not None, max_order, request.cut_off)

    def _mean(self) -> Mean:
        system, time = self._system, self.result.time or 0.0
        mean = Mean(float(system.mean_unavailability(time)), self.result.tested)
        if not mean.tested:
            return mean
        if 0 < time < math.inf:
            mean = mean._replace(peak=system._unavailability().peak(time))
        with suppress(ModelError):  # which says that this system has no frequency
            mean = mean._replace(frequency=float(system.mean_failure_frequency(time)))
        return mean

    def _spread(self) -> Spread:
        samples, seed, time = self._request.samples, self._request.seed, self.result.time
        found = self._system.uncertainty(samples=samples, seed=seed, t=time, clip=True)
        quantiles = {level: float(found.quantile(level)) for level in _QUANTILES}
        mean, error = float(found.mean), float(found.standard_error)
        return Spread(samples, seed, mean, error, quantiles, int(found.clipped))

    def _curve(self) -> Curve | None:
        if (time := self.result.time) == math.inf:
            return None
        _ = self._system._structure.diagram  # without it, each point costs as much as the first
        if time and self.result.tested:
            return Curve(True, *(x.tolist() for x in self._system._unavailability().curve(time)))
        if time:
            times = np.linspace(0, time, _CURVE_POINTS)
            return Curve(True, times.tolist(), self._system.unreliability(t=times).tolist())
        p = np.linspace(0, 1, _CURVE_POINTS)
        return Curve(False, p.tolist(), self._system.reliability(p[:, None]).tolist())

    def _diagram(self) -> Diagram:
        """Draw what suits the model or, without Graphviz, what needs no outside program."""
        reasons: list[str] = []
        figures = self._given is not None and self.is_compiled
        time = self.result.time if figures else None
        for kind in (None, "blocks", "cuts"):
            limit = _PICTURE_NODES if self.result.connection and not kind else _PICTURE_BOXES
            try:
                picture = self._system.draw(kind, t=time, probabilities=figures, limit=limit)
            except BddrelError as error:
                checkpoint()  # only a limit of the whole command leaves the section unfinished
                reasons.append(command_message(error))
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
    inputs = {"link": network.edge_inputs, "node": network.node_inputs}
    failing = [noun for noun, places in inputs.items() if any(i is not None for i in places)]
    noun = failing[0] if len(failing) == 1 else "part"
    return Connection(terminals, len(terminals) == len(network.nodes), network.directed, noun)


def _common_causes(model: Model) -> list[str]:
    if not model.groups:
        return []
    kinds = " and the ".join(dict.fromkeys(GROUP_MODELS[group.kind] for group in model.groups))
    example = next(name for group in model.groups for name in group.events)
    return [
        f"Common causes follow the {kinds}. A member's given probability is its total, and its "
        f"name stands for its failure alone; an event such as {example} fails those in brackets."
    ]
