"""Probabilities: component data, reliability and importance."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Self, cast

from .._base.limits import limited
from .._base.provenance import merged, recording
from .._importance.measures import Importance
from .._model import data
from .core import Core


class Probability(Core):
    """The methods of `System` that sweep the diagram with probabilities."""

    def with_data(
        self, p: Any = None, q: Any = None, lifetimes: Any = None, *, table: Any = None
    ) -> Self:
        """Return a copy that remembers component data, laid over any that it has.

        Parameters
        ----------
        p, q : number, mapping or array_like, optional
            Probabilities of working or of having failed, as for `reliability`.
        lifetimes : lifetime or mapping, optional
            `Exponential`, `Weibull`, `Repairable`, `ProofTested` or a SciPy continuous
            distribution: one for all components, or a mapping from name to lifetime. What is given
            by name wins over what is given for all.
        table : path or pandas.DataFrame, optional
            A CSV file, workbook or frame with a row for each component. The other arguments are
            laid over it.

        Raises
        ------
        ModelError
            For an unknown component, or a value that is no probability or lifetime.

        See Also
        --------
        data : The data that a system has.
        with_common_cause

        Examples
        --------
        >>> import bddrel as br
        >>> br.parallel("a", "b").with_data(q={"a": 0.5, "b": 0.25}).unreliability()
        0.125
        """
        model = self._model
        if table is not None:
            from .._formats.data_table import apply_table

            with recording() as entries:
                model = apply_table(model, table)
            model = replace(model, provenance=merged(model.provenance, entries))
        return self._with_model(data.with_data(model, p, q, lifetimes))

    def reliability(
        self,
        p: Any = None,
        *,
        q: Any = None,
        t: Any = None,
        method: str = "bdd",
        pivot: Any = None,
    ) -> Any:
        """Return the probability that the system works.

        It is exact or, for a model too wide for a quick diagram, within the `tolerance` of
        `options`, 1e-10 by default. `stats` gives the proved error.

        Parameters
        ----------
        p, q : number, mapping or array_like, optional
            Probabilities of working or of having failed: one for all components, a mapping laid
            over the system's own data, or an array whose last axis follows `components`. A Series,
            a DataFrame or a list of labelled rows is matched by label. A SymPy expression serves
            in place of any number.
        t : float or array_like, optional
            The time, for components with lifetimes.
        method : str, default "bdd"
            Or one that uses no diagram: "enumeration", "inclusion-exclusion", "multiplication"
            or "factoring".
        pivot : name or list of names, optional
            For "factoring", the components to pivot on first.

        Returns
        -------
        float, Fraction, SymPy expression or numpy.ndarray
            An array for arrays, an exact fraction for fractions, and an expression for symbols.

        Raises
        ------
        ModelError
            If a component has no data, or a value is no probability.
        LimitError
            If time or memory runs out, or the system is too large for `method`.

        See Also
        --------
        unreliability : Use it for a small probability of failure, which 1 − h would round away.
        bounds, explain

        Examples
        --------
        >>> import bddrel as br
        >>> from fractions import Fraction
        >>> br.parse("a & (b | c)").reliability(Fraction(9, 10))
        Fraction(891, 1000)
        """
        return self._probability(1, p, q, t, method, pivot)

    def unreliability(
        self,
        p: Any = None,
        *,
        q: Any = None,
        t: Any = None,
        method: str = "bdd",
        pivot: Any = None,
    ) -> Any:
        """Return the probability that the system has failed, with full relative accuracy.

        The arguments are those of `reliability`.

        Raises
        ------
        ModelError
            If a component has no data, or a value is no probability.
        LimitError
            If time or memory runs out, or the system is too large for `method`.

        See Also
        --------
        reliability, gate_probabilities, bounds

        Examples
        --------
        >>> import bddrel as br
        >>> br.series("a", "b").unreliability(q=1e-20)
        2e-20
        """
        return self._probability(0, p, q, t, method, pivot)

    @limited
    def _probability(self, outcome: int, p: Any, q: Any, t: Any, method: str, pivot: Any) -> Any:
        given = data.probabilities(self._model, p, q, t, symbols=True)
        if method == "bdd" and pivot is None:
            if isinstance(given, data.SymbolicProbabilities):
                from .._structure.in_symbols.probability import probability

                return given.shaped(probability(self._structure, given, outcome))
            return given.shaped(self._structure.probability(*given, outcome))
        from .._verification.textbook import textbook_probability

        return given.shaped(textbook_probability(self._model, given, outcome, method, pivot))

    @limited
    def importance(self, p: Any = None, *, q: Any = None, t: Any = None) -> Importance:
        """Return the importance measures of every component.

        The arguments are those of `reliability`. Once `options` sets a tolerance, the table may
        come from proved bounds; see its ``intervals``.

        Raises
        ------
        ModelError
            If a component has no data, or a value is no probability.
        LimitError
            If time or memory runs out.

        See Also
        --------
        bddrel.results.Importance : The formula of each measure.
        joint_importance, structural_importance, barlow_proschan

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("a & (b | c)").importance(0.5).birnbaum
        {'a': 0.75, 'b': 0.25, 'c': 0.25}
        """
        given = data.probabilities(self._model, p, q, t, symbols=True)
        if isinstance(given, data.SymbolicProbabilities):
            from .._structure.in_symbols.importance import SymbolicImportance

            return cast(Importance, SymbolicImportance(self._model, self._structure, given))
        return Importance(self._model, self._structure, given)
