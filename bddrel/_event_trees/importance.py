"""Importance measures with a total frequency in the place of the unreliability."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from .._base.display import ByName, Table, Tabular
from .._base.figures import number_text
from .._base.kernels import Array
from .._base.limits import limited
from .._base.names import Name
from .._bdd.conditionals import conditionals
from .._bdd.probability import node_probabilities
from .._importance.figures import as_decimals, many_digits
from .._importance.fussell_vesely import CutUnions
from .._importance.measures import MEASURES, ratio
from .._model.data import Probabilities
from .addends import Weighted

_NEAR_UNDERFLOW = 1e-250


class RiskImportance(Tabular):
    """The measures of `Importance`, with the total frequency F in the place of Q.

    Each is a mapping from component to value: ``birnbaum``, ``criticality``, ``diagnostic``,
    ``fussell_vesely``, ``raw``, ``rrw`` and ``improvement``. Where trees give a component different
    values of q, each tree counts with its own.
    """

    __module__ = "bddrel.results"

    def __init__(
        self, components: Sequence[Name], parts: Sequence[Weighted], others: Mapping[Name, Any]
    ) -> None:
        # `others` has the q of the components that are in no part's tree, where that is known.
        self._components = components
        self._index = {name: place for place, name in enumerate(components)}
        is_exact = all(x.given.exact and not isinstance(x.weight, float) for x in parts)
        self._kind = object if parts and is_exact else float
        if not is_exact:
            parts = _converted(parts, lambda p, q: (p, q), float)
        self._parts, self._is_tiny = parts, False
        self._add_up(others)
        is_small = self._kind is float and self._total.max(initial=0) < _NEAR_UNDERFLOW
        if is_small and any(map(_may_underflow, parts)):
            with many_digits():
                self._parts = _converted(parts, as_decimals, Decimal)
                self._kind, self._is_tiny = object, True
                self._add_up({name: Decimal(float(q)) for name, q in others.items()})

    def _add_up(self, others: Mapping[Name, Any]) -> None:
        components, parts = self._components, self._parts
        unknown = Decimal("NaN") if self._is_tiny else np.nan
        slope, gain, failed, working, both = np.zeros((5, len(components)), self._kind)
        self._qs: dict[int, Array] = {}
        self._any_q = np.array([others.get(name, unknown) for name in components], self._kind)
        for part in {id(part.whole): part for part in parts}.values():
            self._any_q[self._all_places(part)] = part.whole.q
        total: Any = 0
        for part in parts:
            found = conditionals(part.addend.structure.diagram, *part.given)
            places, q = self._places(part), part.given.q
            value: Any = found.unreliability
            total += part.weight * value
            # Sums of terms that are never negative keep their digits where a difference would not.
            for column, own in ((failed, found.if_failed), (working, found.if_working)):
                column += part.weight * self._spread(places, own, value)
            slope += part.weight * self._spread(places, found.birnbaum, 0)
            gain += part.weight * self._spread(places, found.birnbaum * q, 0)
            both += part.weight * self._spread(
                places, found.if_failed * q, self._each_q(part) * value
            )
        self._total = totals = np.full(len(components), total, self._kind)
        self.birnbaum = self._column("birnbaum", slope)
        self.criticality = self._column("criticality", ratio(gain, totals))
        self.diagnostic = self._column("diagnostic", ratio(both, totals))
        self.raw = self._column("raw", ratio(failed, totals))
        self.rrw = self._column("rrw", ratio(totals, working))
        self.improvement = self._column("improvement", gain)

    def _places(self, part: Weighted) -> list[int]:
        return [self._index[name] for name in part.names]

    def _all_places(self, part: Weighted) -> list[int]:
        return [self._index[name] for name in part.tree.model.components]

    def _spread(self, places: list[int], own: Array, elsewhere: Any) -> Array:
        column = np.zeros(len(self._components), self._kind)
        column[:], column[places] = elsewhere, own
        return column

    def _each_q(self, part: Weighted) -> Array:
        """Return q for every component: that of the part's own tree, or else of another."""
        if id(part.whole) not in self._qs:
            places = self._all_places(part)
            self._qs[id(part.whole)] = self._spread(places, part.whole.q, self._any_q)
        return self._qs[id(part.whole)]

    def _column(self, measure: str, values: Array) -> ByName:
        values = values.astype(float) if self._is_tiny else values
        return ByName(
            dict(zip(self._components, values.tolist(), strict=True)), "component", measure
        )

    @cached_property
    @limited
    def fussell_vesely(self) -> ByName:
        """The frequency of the minimal cuts that hold each component, over F. It costs the most."""
        found = np.zeros(len(self._components), self._kind)
        with many_digits():
            for part in self._parts:
                unions = CutUnions(part.addend.structure.cuts(), *(x[None] for x in part.given))
                for variable, place in enumerate(self._places(part)):
                    found[place] += part.weight * unions.containing(variable)[0]
            return self._column("fussell_vesely", ratio(found, self._total))

    def _table(self) -> Table:
        columns = [getattr(self, measure) for measure in MEASURES]
        rows = [(name, *(column[name] for column in columns)) for name in self._components]
        rows.sort(key=lambda row: -np.nan_to_num(float(self.criticality[row[0]])))
        total = f" of {number_text(self._total[0])}" if rows else ""
        return Table(f"Importance for a total frequency{total}", ("component", *MEASURES), rows)


def _may_underflow(part: Weighted) -> bool:
    diagram, (p, q) = part.addend.structure.diagram, part.given
    if not (part.weight and node_probabilities(diagram, p > 0, q > 0)[diagram.root, 0]):
        return False  # it is truly 0
    chances = np.minimum(p, q).astype(float)
    return bool(np.log(chances[chances > 0]).sum() < np.log(_NEAR_UNDERFLOW))


def _converted(
    parts: Sequence[Weighted], both: Callable[[Array, Array], Any], one: Callable[[float], Any]
) -> list[Weighted]:
    """Return the parts with all their numbers in one type, by way of floats."""
    wholes = {id(part.whole): part.whole for part in parts}
    new = {key: Probabilities(*both(*np.asarray(whole, float))) for key, whole in wholes.items()}
    return [x._replace(weight=one(float(x.weight)), whole=new[id(x.whole)]) for x in parts]
