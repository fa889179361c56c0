"""The table of importance measures."""

from __future__ import annotations

import html
import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from .._base.errors import ModelError
from .._base.extras import require
from .._base.figures import counted, number_text
from .._base.kernels import Array
from .._base.limits import Once, checkpoint, limited, reserve
from .._base.names import Name, suggestion
from .._bdd.conditionals import conditionals
from .._model.data import Probabilities
from .._model.model import Model
from .._probability.structure_function import StructureFunction
from .fussell_vesely import CutUnions

# Those that one sweep gives for all components; `fussell_vesely` costs more.
MEASURES = ("birnbaum", "criticality", "diagnostic", "raw", "rrw", "improvement")
_ROWS_SHOWN = 10


class UnknownComponentError(ModelError, KeyError):
    """A name that a table of results lacks."""

    __str__ = ModelError.__str__


class ByComponent(Mapping[Name, Any]):
    """One value for each component: a number, or an array for a batch."""

    def __init__(self, model: Model, values: Array) -> None:
        self._model, self._values = model, values

    def _of(self, place: int) -> Array:
        return self._values[..., place]

    def __getitem__(self, name: Name) -> Any:
        if name not in self._model.places:
            hint = suggestion(name, self._model.components)
            raise UnknownComponentError(f"the system has no component {name!r}{hint}")
        value = self._of(self._model.places[name])
        return value.item() if value.ndim == 0 else value.copy()

    def __contains__(self, name: object) -> bool:
        return name in self._model.places

    def __iter__(self) -> Iterator[Name]:
        return iter(self._model.components)

    def __len__(self) -> int:
        return len(self._model.components)

    def __repr__(self) -> str:
        return repr(dict(self))


class _FussellVesely(ByComponent):
    """Computes each component's value when it is first asked for. `_values` holds Q."""

    def __init__(
        self, model: Model, structure: StructureFunction, given: Probabilities, q: Array
    ) -> None:
        super().__init__(model, q)
        self._structure, self._given = structure, given
        self._unions = Once[CutUnions]()

    @limited
    def _of(self, place: int) -> Array:
        shape = self._given.p.shape[:-1]
        p, q = (x.reshape(math.prod(shape), len(self)) for x in self._given)
        unions = self._unions.get(lambda: CutUnions(self._structure.cuts(), p, q))
        return ratio(unions.containing(place).reshape(shape), self._values[..., place])

    def __repr__(self) -> str:
        return f"<Fussell-Vesely importance of {len(self):,} components, computed on demand>"


class Importance:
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

    Examples
    --------
    >>> import bddrel as br
    >>> table = br.parse("a & (b | c)").importance(0.5)
    >>> table.birnbaum["a"], table.raw["a"]
    (0.75, 1.6)
    """

    def __init__(self, model: Model, structure: StructureFunction, given: Probabilities) -> None:
        self._model, self._given = model, given
        p, q = given
        reserve(80 * p.size, "the importance table")
        total, birnbaum, if_failed, if_working = np.empty((4, *p.shape), p.dtype)
        for row in np.ndindex(p.shape[:-1]):
            checkpoint()
            found = conditionals(structure.diagram, p[row], q[row])
            total[row], birnbaum[row], if_failed[row], if_working[row] = found
        self.birnbaum = self._column(birnbaum)
        self.criticality = self._column(ratio(birnbaum * q, total))
        self.diagnostic = self._column(ratio(if_failed * q, total))
        self.fussell_vesely: ByComponent = _FussellVesely(model, structure, given, total)
        self.raw = self._column(ratio(if_failed, total))
        self.rrw = self._column(ratio(total, if_working))
        self.improvement = self._column(birnbaum * q)

    def _column(self, values: Array) -> ByComponent:
        return ByComponent(self._model, values + Fraction(0) if self._given.exact else values)

    @limited
    def to_pandas(self, fussell_vesely: bool = True) -> Any:
        """Return a DataFrame with a row for each component and a column for each measure.

        For a batch, such as an array of times, the index has the batch's positions before the name.

        Parameters
        ----------
        fussell_vesely : bool, default True
            Whether to include that measure, which can take long on a large model.

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("a & (b | c)").importance(0.5).to_pandas()["raw"].tolist()
        [1.6, 1.2, 1.2]
        """
        pandas = require("pandas", "pandas")
        columns = {measure: getattr(self, measure)._values.ravel() for measure in MEASURES}
        if fussell_vesely:
            values = np.array(list(self.fussell_vesely.values()), self._given.p.dtype)
            columns["fussell_vesely"] = np.moveaxis(values, 0, -1).ravel()
        index = pandas.Index(self._model.components, name="component", tupleize_cols=False)
        if batch := self._given.p.shape[:-1]:
            index = pandas.MultiIndex.from_product([*map(range, batch), index])
        return pandas.DataFrame(columns, index)

    def _summary(self) -> tuple[str, list[list[str]]]:
        """Return a title, and a header with the rows of the most critical components."""
        names, batch = self._model.components, self._given.p.shape[:-1]
        title = f"Importance of {counted(len(names), 'component')}"
        if batch:
            return f"{title}, for a batch of shape {batch}", []
        if len(names) > _ROWS_SHOWN:
            title += f", the {_ROWS_SHOWN} most critical"
        rows = [["component", *MEASURES]]
        order = np.argsort(-self.improvement._values.astype(float), kind="stable")
        for name in (names[place] for place in order[:_ROWS_SHOWN]):
            shown = name if isinstance(name, str) and name.isprintable() else repr(name)
            rows.append([shown, *(number_text(getattr(self, m)[name], 4) for m in MEASURES)])
        return title, rows

    def __repr__(self) -> str:
        title, rows = self._summary()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join([title, *lines])

    def _repr_html_(self) -> str:
        title, rows = self._summary()
        lines = []
        for place, row in enumerate(rows):
            tag = "td" if place else "th"
            cells = "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row)
            lines.append(f"<tr>{cells}</tr>")
        return f"<table><caption>{title}</caption>{''.join(lines)}</table>"


def ratio(numerator: Array, denominator: Array) -> Array:
    """Divide, with x/0 infinite and 0/0 NaN, for floats and fractions alike."""
    if numerator.dtype.hasobject:
        return np.asarray(np.frompyfunc(_exact_ratio, 2, 1)(numerator, denominator), object)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.asarray(numerator / denominator)


def _exact_ratio(x: Fraction, y: Fraction) -> Fraction | float:
    if y:
        return Fraction(x) / y
    return math.nan if not x else math.inf if x > 0 else -math.inf
