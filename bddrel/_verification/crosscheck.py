"""Every feasible method, side by side."""

import html
import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._base.errors import BddrelError, LimitError, ModelError, problem_of
from .._base.extras import require
from .._base.figures import number_text, probability_text
from .._base.limits import checkpoint, report
from .._base.options import options
from .._bdd.diagram import Diagram
from .._bdd.probability import node_probabilities
from .._compiler.compiler import compile_formula
from .._model.data import Probabilities
from .._model.model import Model
from .._probability.structure_function import StructureFunction
from .sampling import Estimate, estimate
from .textbook import METHODS, textbook_outcomes

TOLERANCE = 1e-9  # relative, on both the reliability and the unreliability

_SIMULATION = "monte-carlo"
_COLUMNS = ("method", "reliability", "unreliability")


@dataclass(frozen=True, repr=False)
class Crosscheck:
    """The answers of several methods. It prints as a table, and is true if they agree.

    Attributes
    ----------
    reliability, unreliability : dict
        The value from each exact method that ran.
    monte_carlo
        The simulation: ``samples``, ``failures``, the ends ``lower`` and ``upper`` of an interval
        that misses the true reliability once in a million runs, and the pair ``unreliability``.
    skipped : dict
        The reason, for each method that did not run.

    Examples
    --------
    >>> import bddrel as br
    >>> check = br.k_out_of_n(2, "a", "b", "c").crosscheck(0.5)
    >>> check.agree, check.reliability["factoring"]
    (True, 0.5)
    """

    reliability: dict[str, Any]
    unreliability: dict[str, Any]
    monte_carlo: Estimate
    skipped: dict[str, str]

    @property
    def outliers(self) -> tuple[str, ...]:
        """The methods that differ from the answer that most of them give."""
        allies = {a: [b for b in self.reliability if self._same(a, b)] for a in self.reliability}
        majority = max(allies.values(), key=len)
        odd = [method for method in self.reliability if method not in majority]
        least, most = self.monte_carlo.unreliability
        inside = any(least <= self.unreliability[method] <= most for method in majority)
        return tuple(odd if inside else [*odd, _SIMULATION])

    @property
    def agree(self) -> bool:
        """Whether the exact methods give one answer, which lies in the Monte Carlo interval."""
        return not self.outliers

    def to_pandas(self) -> Any:
        """Return the exact methods' answers as a DataFrame.

        Raises
        ------
        ImportError
            If pandas is not installed.

        See Also
        --------
        bddrel.System.crosscheck

        Examples
        --------
        >>> import bddrel as br
        >>> float(br.series("a", "b").crosscheck(0.5).to_pandas().reliability["enumeration"])
        0.25
        """
        columns = {"reliability": self.reliability, "unreliability": self.unreliability}
        return require("pandas", "pandas").DataFrame(columns).rename_axis("method")

    def _same(self, a: str, b: str) -> bool:
        return all(
            math.isclose(side[a], side[b], rel_tol=TOLERANCE, abs_tol=sys.float_info.min)
            if isinstance(side[a], float)
            else side[a] == side[b]
            for side in (self.reliability, self.unreliability)
        )

    def _rows(self) -> list[tuple[str, str, str]]:
        rows = []
        for method, works in self.reliability.items():
            fails = self.unreliability[method]
            rows.append(
                (method, probability_text(works, fails, 10), probability_text(fails, works, 10))
            )
        least, most = self.monte_carlo.unreliability
        works = number_text(1 - most, 5, "down"), number_text(1 - least, 5, "up")
        fails = number_text(least, 3, "down"), number_text(most, 3, "up")
        return [*rows, (_SIMULATION, " to ".join(works), " to ".join(fails))]

    def _remarks(self) -> list[str]:
        remarks = [f"Skipped {method}: {reason}" for method, reason in self.skipped.items()]
        if odd := self.outliers:
            return [*remarks, f"The methods DISAGREE. Out of line: {', '.join(odd)}."]
        return [*remarks, "The methods agree."]

    def __bool__(self) -> bool:
        return self.agree

    def __repr__(self) -> str:
        rows = [_COLUMNS, *self._rows()]
        first, second, _ = (max(map(len, column)) for column in zip(*rows, strict=True))
        table = [f"{a:{first}}  {b:{second}}  {c}" for a, b, c in rows]
        return "\n".join(table + self._remarks())

    def _repr_html_(self) -> str:
        rows = [f"<th>{'</th><th>'.join(_COLUMNS)}</th>"]
        rows += [f"<td>{'</td><td>'.join(row)}</td>" for row in self._rows()]
        remarks = "<br>".join(map(html.escape, self._remarks()))
        return f"<div><table><tr>{'</tr><tr>'.join(rows)}</tr></table><p>{remarks}</p></div>"


Crosscheck.__module__ = "bddrel.results"


def crosscheck(
    model: Model, structure: StructureFunction, given: Probabilities, samples: int | None, seed: Any
) -> Crosscheck:
    """Run every method that does not refuse."""
    if given.p.ndim > 1:
        raise ModelError("crosscheck needs one probability for each component, not a batch")
    simulation = estimate(model.formula, given.q, samples, seed)
    result = Crosscheck({}, {}, simulation, {})

    def sweep(diagram: Diagram) -> Any:
        return node_probabilities(diagram, *given)[diagram.root]

    def afresh(engine: str) -> Any:
        with options(engine=engine):
            return sweep(compile_formula(model.formula).diagram)

    methods: dict[str, Callable[[], Any]] = {"bdd": lambda: sweep(structure.diagram)}
    methods |= {f"bdd on {engine}": partial(afresh, engine) for engine in ("oxidd", "dd")}
    methods |= {name: partial(textbook_outcomes, model, given, name) for name in METHODS}
    for name, method in methods.items():
        report(f"cross-checking by {name}")
        try:
            fails, works = np.minimum(method(), 1).reshape(2, 1)
        except BddrelError as error:
            checkpoint()  # the user's own limit ends the whole check
            result.skipped[name] = problem_of(error)
        else:
            result.reliability[name], result.unreliability[name] = map(given.shaped, (works, fails))
    if not result.reliability:
        raise LimitError(f"no exact method could finish, and for bdd: {result.skipped['bdd']}")
    return result
