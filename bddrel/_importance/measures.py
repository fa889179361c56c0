"""The table of importance measures."""

from __future__ import annotations

import math
from collections.abc import ItemsView, Iterator, Mapping, ValuesView
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.display import ByName, Table, Tabular
from .._base.extras import require
from .._base.figures import counted
from .._base.kernels import Array
from .._base.limits import Once, checkpoint, limited, reserve
from .._base.names import Name
from .._base.options import current_options
from .._bdd.probability import probability
from .._model.data import Probabilities
from .._model.model import Model
from .._probability.structure_function import StructureFunction
from .figures import MEASURES, as_decimals, exact_figures, many_digits, ratio
from .fussell_vesely import CutUnions

if TYPE_CHECKING:
    from .intervals import Proved

__all__ = ["MEASURES", "ByComponent", "Importance", "ratio"]

_ROWS_SHOWN = 10


class ByComponent(ByName):
    """One value for each component: a number, or an array for a batch."""

    __module__ = "bddrel.results"

    def __init__(self, model: Model, array: Array, measure: str = "importance") -> None:
        super().__init__(model.places, "component", measure)
        self._model, self._array = model, array

    def _of(self, place: int) -> Any:
        value = self._array[..., place]
        return value.item() if value.ndim == 0 else value.copy()

    def __getitem__(self, name: Name) -> Any:
        return self._of(super().__getitem__(name))

    def get(self, name: Any, default: Any = None) -> Any:
        """Return the value of `name`, or `default` if there is none."""
        return self._of(self._values[name]) if name in self else default

    def __iter__(self) -> Iterator[Name]:
        return iter(self._model.components)


class Intervals(ByComponent):
    """A pair for each component, from the lower and the upper ends."""

    __module__ = "bddrel.results"

    def __init__(self, lower: ByComponent, upper: ByComponent) -> None:
        super().__init__(lower._model, lower._array, lower._value)
        self._ends = lower, upper

    def _of(self, place: int) -> Any:
        return tuple(end._of(place) for end in self._ends)

    def to_pandas(self) -> Any:
        """Return the ends as the columns ``lower`` and ``upper``."""
        ends = dict(zip(("lower", "upper"), (end.to_pandas() for end in self._ends), strict=True))
        return require("pandas", "pandas").concat(ends, axis=1)

    def __repr__(self) -> str:
        return f"<intervals of {self._value} for {counted(len(self), 'component')}>"


class FussellVesely(ByComponent):
    """Computes each component's value when it is first asked for."""

    __module__ = "bddrel.results"

    def __init__(
        self, model: Model, structure: StructureFunction, given: Probabilities, tiny: bool
    ) -> None:
        super().__init__(model, given.q, "fussell_vesely")
        self._structure, self._given, self._tiny = structure, given, tiny
        self._prepared = Once[tuple[CutUnions, Array]]()

    def _prepare(self) -> tuple[CutUnions, Array]:
        p, q = (x.reshape(math.prod(x.shape[:-1]), len(self)) for x in self._given)
        p, q = as_decimals(p, q) if self._tiny else (p, q)
        structure = self._structure
        return CutUnions(structure.cuts(), p, q), probability(structure.diagram, p, q, 0)

    @limited
    def _of(self, place: int) -> Any:
        with many_digits():
            unions, total = self._prepared.get(self._prepare)
            value = ratio(unions.containing(place), total).astype(self._array.dtype)
        return value.reshape(self._array.shape[:-1]) if self._array.ndim > 1 else value.item()

    @limited
    def _prepare_all(self) -> None:
        with many_digits():
            self._prepared.get(self._prepare)[0].prepare_all()

    def values(self) -> ValuesView[Any]:
        """Return the values. Asking for all at once lets the cores share the work."""
        self._prepare_all()
        return super().values()

    def items(self) -> ItemsView[Any, Any]:
        """Return the pairs of name and value, found as for `values`."""
        self._prepare_all()
        return super().items()

    def __repr__(self) -> str:
        return f"<Fussell-Vesely importance of {len(self):,} components, computed on demand>"

    def _repr_html_(self) -> str:
        return Table(repr(self)[1:-1], (), ()).html()


class Importance(Tabular):
    """Importance measures, each a mapping from component to value.

    With Q the unreliability, and Q(i↓) and Q(i↑) its values given that i has failed or works:

    Attributes
    ----------
    birnbaum
        Q(i↓) − Q(i↑).
    criticality
        birnbaum · qᵢ / Q.
    diagnostic
        qᵢ Q(i↓) / Q.
    fussell_vesely
        P(some minimal cut that contains i has failed) / Q, exactly. It costs more than the others,
        so each component's is computed when it is asked for.
    raw, rrw
        Q(i↓) / Q and Q / Q(i↑). Here x/0 is infinite and 0/0 is NaN.
    improvement
        Q − Q(i↑).
    intervals
        For each measure's name, a mapping from component to a proved ``(lower, upper)``. The ends
        are equal unless a tolerance was set, and bounds met it before the diagram was built.
    proved_error : float
        How far any criticality can be from its exact value; 0 if the table is exact.

    Examples
    --------
    >>> import bddrel as br
    >>> table = br.parse("a & (b | c)").importance(0.5)
    >>> table.birnbaum["a"], table.raw["a"]
    (0.75, 1.6)
    """

    __module__ = "bddrel.results"

    def __init__(
        self, model: Model, structure: StructureFunction, given: Probabilities, settle: bool = False
    ) -> None:
        # To `settle` is to take what bounds can prove with a fixed effort, if the diagram is slow.
        self._model, self._given = model, given
        reserve(80 * given.p.size, "the importance table")
        proved = _from_bounds(structure, given, settle)
        values, tiny = (proved.values, False) if proved else _from_diagram(structure, given)
        columns = self._columns(values)
        self.birnbaum, self.criticality, self.diagnostic = columns[:3]
        self.raw, self.rrw, self.improvement = columns[3:6]
        self.fussell_vesely: ByComponent = FussellVesely(model, structure, given, tiny)
        lower = upper = [*columns, self.fussell_vesely]
        if proved:
            lower, upper = self._columns(proved.lower), self._columns(proved.upper)
        intervals = {
            end._value: Intervals(end, other) for end, other in zip(lower, upper, strict=True)
        }
        self.intervals: Mapping[str, ByComponent] = ByName(intervals, "measure", "intervals")
        self.proved_error = proved.error if proved else 0.0

    def _columns(self, table: Array) -> list[ByComponent]:
        table = table + Fraction(0) if self._given.exact else table
        named = zip(table, (*MEASURES, "fussell_vesely"), strict=False)
        return [ByComponent(self._model, values, measure) for values, measure in named]

    @limited
    def to_pandas(self, fussell_vesely: bool | None = None) -> Any:
        """Return a DataFrame with a row for each component and a column for each measure.

        For a batch, such as an array of times, the index has the batch's positions before the name.

        Parameters
        ----------
        fussell_vesely : bool, optional
            Whether to include that measure, which can take long on a large model. By default it is
            included unless the table comes from bounds, since it needs the diagram.

        Raises
        ------
        ImportError
            If pandas is not installed.

        See Also
        --------
        bddrel.plot.importance

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("a & (b | c)").importance(0.5).to_pandas()["raw"].tolist()
        [1.6, 1.2, 1.2]
        """
        pandas = require("pandas", "pandas")
        columns = {measure: getattr(self, measure)._array.ravel() for measure in MEASURES}
        if fussell_vesely or (fussell_vesely is None and not self.proved_error):
            values = np.array(list(self.fussell_vesely.values()), self._given.p.dtype)
            columns["fussell_vesely"] = np.moveaxis(values, 0, -1).ravel()
        index = pandas.Index(self._model.components, name="component", tupleize_cols=False)
        if batch := self._given.p.shape[:-1]:
            index = pandas.MultiIndex.from_product([*map(range, batch), index])
        return pandas.DataFrame(columns, index)

    def _table(self) -> Table:
        names, batch = self._model.components, self._given.p.shape[:-1]
        title = f"Importance of {counted(len(names), 'component')}"
        notes = [f"From proved bounds: each criticality is within {self.proved_error:.1e}."]
        if batch:
            return Table(f"{title}, for a batch of shape {batch}", (), ())
        if len(names) > _ROWS_SHOWN:
            title += f", the {_ROWS_SHOWN} most critical"
        # The improvement can underflow, and the criticality be undefined.
        keys = [-column._array.astype(float) for column in (self.criticality, self.improvement)]
        shown = (names[place] for place in np.lexsort(keys)[:_ROWS_SHOWN])
        rows = [[name, *(getattr(self, m)[name] for m in MEASURES)] for name in shown]
        return Table(
            title,
            ["component", *MEASURES],
            rows,
            notes=notes if self.proved_error else (),
            digits=4,
        )


def _from_bounds(structure: StructureFunction, given: Probabilities, settle: bool) -> Proved | None:
    chosen = current_options()
    asked = chosen.allowed_error and (settle or chosen.tolerance is not None)
    if not asked or given.exact or structure.if_compiled:
        return None
    if any(gate.block for gate in structure.formula.gates):
        return None
    from .intervals import proved_importance

    return proved_importance(structure, *given, chosen.allowed_error, settle)


def _from_diagram(structure: StructureFunction, given: Probabilities) -> tuple[Array, bool]:
    """Return the measures along the first axis, and whether floats were too short for any."""
    (p, q), tiny = given, False
    table = np.empty((len(MEASURES), *p.shape), p.dtype)
    for row in np.ndindex(p.shape[:-1]):
        checkpoint()
        table[:, *row], underflows = exact_figures(structure.diagram, p[row], q[row])
        tiny |= underflows
    return table, tiny
