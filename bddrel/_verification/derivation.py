"""A reliability worked out step by step, as in a textbook."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.errors import Advice, LimitError, ModelError
from .._base.names import suggestion
from .._model.data import Probabilities
from .._model.model import Model
from .._probability.structure_function import StructureFunction
from .textbook.methods import METHODS, pivot_indices
from .worked.by_enumeration import Enumeration
from .worked.by_factoring import Factoring, planned
from .worked.by_inclusion_exclusion import InclusionExclusion
from .worked.by_multiplication import Multiplication
from .worked.latex_page import environment, fitted, for_any_engine
from .worked.notation import Latex, Text
from .worked.sets import sets_of
from .worked.sheet import Chances, Sheet, long_decimals

MAX_COMPONENTS = 1000

_SHOWN_FIRST, _SHOWN_LAST = 30, 4
_SHOWN_WHOLE = 64

_Lines = tuple[tuple[int, str], ...]
_FROM_SETS: dict[str, type[Multiplication | InclusionExclusion]] = {
    "multiplication": Multiplication,
    "inclusion-exclusion": InclusionExclusion,
}


@dataclass(frozen=True, repr=False)
class Derivation:
    """The steps that lead to a system's h. ``print`` it for the whole text.

    Attributes
    ----------
    value : float, Fraction, SymPy expression or None
        The value of h at which it ends, if there were probabilities.
    reliability
        The same.

    Examples
    --------
    >>> import bddrel as br
    >>> print(br.series(1, 2).explain(0.9))
    Reduce 1 and 2, which are in series: R₁ = p₁p₂ = 0.81
    So the reliability is
        h = p₁p₂ = 0.81
    """

    reliability: Any
    _text: _Lines
    _latex: _Lines

    @property
    def value(self) -> Any:
        """The value of h at which it ends, or None if there were no probabilities.

        Examples
        --------
        >>> import bddrel as br
        >>> br.parallel(1, 2).explain(0.5, "enumeration").value
        0.75
        """
        return self.reliability

    def latex(self) -> str:
        r"""Return the derivation as an ``align*`` environment, which needs the package amsmath.

        See Also
        --------
        bddrel.System.explain

        Examples
        --------
        >>> import bddrel as br
        >>> print(br.component("a").explain().latex())
        \begin{align*}
        &\text{So the reliability is} \\
        &\quad h = p_{\mathrm{a}}
        \end{align*}
        """
        return for_any_engine(environment(self._latex))

    def __str__(self) -> str:
        return _as_text(self._text)

    def __repr__(self) -> str:
        return _as_text(_brief(self._text, "({:,} more lines; print it for all)"))

    def _repr_latex_(self) -> str:
        return environment(_brief(self._latex, r"\text{{({:,} more lines; print it for all)}}"))


Derivation.__module__ = "bddrel.results"


def derive(
    model: Model,
    structure: StructureFunction,
    given: Probabilities | None,
    method: str,
    pivot: Any,
    sets: str | None,
) -> Derivation:
    """Work out h by one of the textbook's methods, and tell how it went."""
    _check(method, pivot, sets)
    if given is not None and given.p.ndim > 1:
        raise ModelError("explain needs one probability for each component, not a batch")
    if (n := len(model.components)) > MAX_COMPONENTS:
        raise LimitError(
            f"explain takes at most {MAX_COMPONENTS:,} components, not {n:,}",
            Advice(
                "explain a part, or ask for reliability()", "explain a part, or use bddrel analyze"
            ),
        )
    text, latex = (Sheet(notation, model.components) for notation in (Text(), Latex()))
    working: Factoring | Enumeration | Multiplication | InclusionExclusion
    with long_decimals():
        chances = None if given is None else Chances(given)
        if method == "factoring":
            working = Factoring(*planned(model.formula, pivot_indices(model, pivot)), given)
        elif method == "enumeration":
            working = Enumeration(model.formula, chances)
        else:
            working = _FROM_SETS[method](sets_of(model, structure, sets), chances)
        for sheet in (text, latex):
            working.write(sheet)
    value = None
    if given is not None:
        h: Any = working.value
        value = given.shaped(np.full(1, h if given.exact else min(abs(float(h)), 1), given.p.dtype))
    return Derivation(value, tuple(text.lines), tuple(fitted(latex.lines)))


def _check(method: str, pivot: Any, sets: str | None) -> None:
    if not isinstance(method, str) or method not in METHODS:
        raise ModelError(
            f"the method of explain is one of {', '.join(METHODS)}, not {method!r}"
            f"{suggestion(method, METHODS)}"
        )
    if pivot is not None and method != "factoring":
        raise ModelError(f"a pivot is for factoring, not for {method}")
    if sets is not None and (not isinstance(sets, str) or sets not in ("paths", "cuts")):
        raise ModelError(f"sets must be 'paths' or 'cuts', not {sets!r}")
    if sets is not None and method not in _FROM_SETS:
        raise ModelError(f"the choice of sets is for {' and '.join(_FROM_SETS)}, not for {method}")


def _brief(lines: _Lines, gap: str) -> _Lines:
    if len(lines) <= _SHOWN_WHOLE:
        return lines
    hidden = len(lines) - _SHOWN_FIRST - _SHOWN_LAST
    return (*lines[:_SHOWN_FIRST], (0, gap.format(hidden)), *lines[-_SHOWN_LAST:])


def _as_text(lines: _Lines) -> str:
    return "\n".join("    " * depth + line for depth, line in lines)
