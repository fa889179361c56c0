"""A reliability worked out step by step, as in a textbook."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.errors import Advice, LimitError, ModelError
from .._base.limits import checkpoint
from .._model.data import Probabilities
from .._model.model import Model
from .narration import Narrator, parts_of
from .notation import Latex, Text
from .textbook.effort import MAX_STEPS, Effort
from .textbook.factoring import factored
from .textbook.methods import pivot_indices
from .textbook.plans import chances

MAX_COMPONENTS = 1000
MAX_PARTS = 1000  # reductions and pivots

_SHOWN_FIRST, _SHOWN_LAST = 30, 2

_Lines = tuple[tuple[int, str], ...]


@dataclass(frozen=True, repr=False)
class Derivation:
    """The reductions and pivots that lead to a system's h. ``print`` it for the whole text.

    Attributes
    ----------
    reliability : float, Fraction or None
        The value at which it ends, if there were probabilities.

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

    def latex(self) -> str:
        r"""Return the derivation as an ``align*`` environment, which needs the package amsmath.

        Examples
        --------
        >>> import bddrel as br
        >>> print(br.component("a").explain().latex())
        \begin{align*}
        &\text{So the reliability is} \\
        &\quad h = p_{\mathrm{a}}
        \end{align*}
        """
        return _as_latex(self._latex)

    def __str__(self) -> str:
        return _as_text(self._text)

    def __repr__(self) -> str:
        return _as_text(_brief(self._text, "({:,} more lines; print it for all)"))

    def _repr_latex_(self) -> str:
        return _as_latex(_brief(self._latex, r"\text{{({:,} more lines; print it for all)}}"))


def derive(model: Model, given: Probabilities | None, pivot: Any) -> Derivation:
    """Factor a system, pivoting first on the components `pivot`, and tell how it went."""
    if given is not None and given.p.ndim > 1:
        raise ModelError("explain needs one probability for each component, not a batch")
    parts = None
    if len(model.components) <= MAX_COMPONENTS:
        effort = Effort("explain", MAX_STEPS // 2)
        try:
            terms, top = factored(model.formula, pivot_indices(model, pivot), effort, tidy=True)
            parts = parts_of(terms, top, MAX_PARTS)
        except LimitError:
            checkpoint()  # the user's own limit keeps its message
    if parts is None:
        raise LimitError(
            f"explain takes at most {MAX_COMPONENTS:,} components, and found no derivation in "
            f"{MAX_PARTS:,} reductions and pivots",
            Advice(
                "explain a part, or ask for reliability()", "explain a part, or use bddrel analyze"
            ),
        )
    chance = reliability = None
    if given is not None:
        chance = chances(terms, terms.reached(parts), given.p.tolist(), given.q.tolist())
        reliability = given.shaped(np.array([min(chance[top], 1)], given.p.dtype))
    text, latex = (
        tuple(Narrator(notation, model.components, parts, chance).lines(top))
        for notation in (Text(), Latex())
    )
    return Derivation(reliability, text, latex)


def _brief(lines: _Lines, gap: str) -> _Lines:
    if (hidden := len(lines) - _SHOWN_FIRST - _SHOWN_LAST) <= 1:
        return lines
    return (*lines[:_SHOWN_FIRST], (0, gap.format(hidden)), *lines[-_SHOWN_LAST:])


def _as_text(lines: _Lines) -> str:
    return "\n".join("    " * depth + line for depth, line in lines)


def _as_latex(lines: _Lines) -> str:
    rows = " \\\\\n".join("&" + r"\quad " * depth + line for depth, line in lines)
    return f"\\begin{{align*}}\n{rows}\n\\end{{align*}}"
