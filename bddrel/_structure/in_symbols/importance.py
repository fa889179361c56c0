"""The importance measures, in symbols."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

from ..._base.display import ByName, Table, Tabular
from ..._base.figures import counted
from ..._base.limits import limited
from ..._cut_sets.family import minimal_sets
from ..._model.builder import Builder
from ..._model.data import SymbolicProbabilities
from ..._model.formula import Op
from ..._model.model import Model
from ..._model.symbols import as_expression
from ..._probability.structure_function import StructureFunction
from .probability import listed, outcome_of, require_one_vector

_MEASURES = ("birnbaum", "criticality", "diagnostic", "raw", "rrw", "improvement")


class SymbolicImportance(Tabular):
    """The measures of `Importance` as SymPy expressions. Each is worked out on first need.

    Examples
    --------
    >>> import bddrel as br, sympy
    >>> br.parallel("a", "b").importance(sympy.Symbol("p")).birnbaum
    {'a': 1 - p, 'b': 1 - p}
    """

    __module__ = "bddrel.results"

    def __init__(self, model: Model, structure: StructureFunction, given: SymbolicProbabilities):
        require_one_vector(given, "importance")
        self._model, self._structure, self._given = model, structure, given
        self._total = outcome_of(structure, given, given.p, 0)

    @cached_property
    @limited
    def _conditionals(self) -> list[list[Any]]:
        """Q given that each component has failed, and given that it works."""
        return [
            [outcome_of(self._structure, self._given, self._given.p, 0, {i: x}) for x in (0, 1)]
            for i in range(len(self._model.components))
        ]

    @limited
    def _column(self, measure: str, rule: Callable[[Any, Any, Any], Any]) -> ByName:
        triples = zip(self._model.components, self._given.q, self._conditionals, strict=True)
        values = {name: self._given.algebra.result(rule(q, *both)) for name, q, both in triples}
        return ByName(values, "component", measure)

    def _ratio(self, numerator: Any, denominator: Any) -> Any:
        import sympy

        above, below = map(as_expression, (numerator, denominator))
        if below == 0:
            return sympy.nan if above == 0 else sympy.oo
        return sympy.factor(above / below) if self._given.algebra.expands else above / below

    @cached_property
    def birnbaum(self) -> ByName:
        """Q(i↓) − Q(i↑)."""
        return self._column("birnbaum", lambda q, down, up: down - up)

    @cached_property
    def criticality(self) -> ByName:
        """birnbaum · qᵢ / Q."""
        return self._column("criticality", lambda q, a, b: self._ratio(q * (a - b), self._total))

    @cached_property
    def diagnostic(self) -> ByName:
        """qᵢ Q(i↓) / Q."""
        return self._column("diagnostic", lambda q, down, up: self._ratio(q * down, self._total))

    @cached_property
    def raw(self) -> ByName:
        """Q(i↓) / Q."""
        return self._column("raw", lambda q, down, up: self._ratio(down, self._total))

    @cached_property
    def rrw(self) -> ByName:
        """Q / Q(i↑)."""
        return self._column("rrw", lambda q, down, up: self._ratio(self._total, up))

    @cached_property
    def improvement(self) -> ByName:
        """Q − Q(i↑)."""
        return self._column("improvement", lambda q, down, up: q * (down - up))

    @cached_property
    @limited
    def fussell_vesely(self) -> ByName:
        """P(some minimal cut that contains i has failed) / Q."""
        model, values = self._model, {}
        cuts = listed(minimal_sets(model, self._structure, "cuts"))
        for name in model.components:
            builder = Builder()
            own = [builder.gate(Op.OR, map(builder.component, cut)) for cut in cuts if name in cut]
            union = builder.model(builder.gate(Op.AND, own), model.components).formula
            chance = outcome_of(StructureFunction(union), self._given, self._given.p, 0)
            values[name] = self._given.algebra.result(self._ratio(chance, self._total))
        return ByName(values, "component", "fussell_vesely")

    def to_pandas(self, fussell_vesely: bool = True) -> Any:
        """Return a DataFrame with a row for each component and a column for each measure.

        Examples
        --------
        >>> import bddrel as br, sympy
        >>> br.parallel("a", "b").importance(q=sympy.Symbol("q")).to_pandas()["raw"].tolist()
        [1/q, 1/q]
        """
        return self._table((*_MEASURES, *["fussell_vesely"] * fussell_vesely)).frame()

    def _table(self, measures: tuple[str, ...] = _MEASURES) -> Table:
        names = self._model.components
        rows = [[name, *(getattr(self, measure)[name] for measure in measures)] for name in names]
        return Table(
            f"Importance of {counted(len(names), 'component')}", ("component", *measures), rows
        )
