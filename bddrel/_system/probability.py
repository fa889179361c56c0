"""Probabilities: component data, common causes, reliability, importance and uncertainty."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self, cast

from .._base.limits import limited
from .._base.names import Name
from .._base.provenance import merged, recording, warn
from .._importance.measures import Importance
from .._model import data
from .core import Core

if TYPE_CHECKING:
    from .._probability.uncertainty import Uncertainty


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
        changed = data.with_data(model, p, q, lifetimes)
        if table is not None and model.laws:
            kept = any(changed.laws.get(name) is law for name, law in model.laws.items())
            if not kept and changed is not model:
                warn("p, q or lifetimes replace all of the table; give defaults in an earlier call")
        return self._with_model(changed)

    @limited
    def with_common_cause(
        self,
        members: Iterable[Name],
        beta: Any = None,
        *,
        alpha: Iterable[Any] | None = None,
        mgl: Iterable[Any] | None = None,
        phi: Iterable[Any] | None = None,
        name: str | None = None,
    ) -> Self:
        """Return a copy in which `members` may also fail together.

        Each set of members that can fail together becomes a new component, such as ``CCF[a, b]``.
        A member's probability or lifetime, whenever it is given, is its total, and each event takes
        a fixed fraction of it. If members come to differ, the common events keep the total that
        the group had. In states, cut sets and importance, a member's name then stands for its
        failure alone.

        Parameters
        ----------
        members : collection of names
            Two or more components, none of them in another group.
        beta : number, optional
            The fraction of a member's failures that fail all members.
        alpha : sequence of numbers, optional
            Of the group's failure events, the fractions that fail 1, 2, ..., n members, for
            non-staggered testing. They add up to 1.
        mgl : sequence of numbers, optional
            The n − 1 Greek letters: for k = 2, ..., n, the chance that a failure shared by at
            least k − 1 members is shared by at least k.
        phi : sequence of numbers, optional
            The fraction of the total taken by each event of 1, 2, ..., n members. They add up to 1.
        name : str, optional
            Replaces ``CCF`` in the names of the events.

        Raises
        ------
        ModelError
            If a member is unknown or already in a group, or unless one set of valid factors is
            given.

        See Also
        --------
        with_data

        References
        ----------
        The Open-PSA Model Exchange Format, chapter "Meta-Logical Layer",
        https://github.com/open-psa/mef

        Examples
        --------
        >>> import bddrel as br
        >>> pair = br.parallel("a", "b").with_common_cause(["a", "b"], beta=0.1)
        >>> round(pair.unreliability(q=0.1), 9)
        0.018019
        >>> [sorted(cut) for cut in pair.minimal_cuts()]
        [['CCF[a, b]'], ['a', 'b']]
        """
        from .._model.grouping import with_common_cause

        factors = {"beta": beta, "alpha": alpha, "mgl": mgl, "phi": phi}
        return self._with_model(with_common_cause(self._model, members, factors, name))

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

    @limited
    def uncertainty(
        self,
        q: Any = None,
        *,
        samples: int = 10_000,
        seed: Any = None,
        t: Any = None,
        clip: bool = False,
    ) -> Uncertainty:
        """Return Latin hypercube samples of the unreliability, when the data are uncertain.

        The random deviates of a model file are sampled, each named parameter once for each sample.

        Parameters
        ----------
        q : mapping or SciPy distribution, optional
            The distribution (or the number) of each component's probability of failure, laid over
            the system's own data; or one for all. Components are drawn independently.
        samples : int, default 10,000
        seed : int or numpy.random.Generator, optional
            One seed gives the same samples, with or without an executor.
        t : float, optional
            The time, for components with lifetimes.
        clip : bool, default False
            Move a drawn probability outside [0, 1] to the nearer end, and count it, instead of
            raising `ModelError`.

        Returns
        -------
        Uncertainty
            With ``mean``, ``standard_error``, ``std``, ``quantile(x)``, ``samples``, ``seed`` and
            ``clipped``.

        Raises
        ------
        ModelError
            If a component has no data, or without `clip`, if a draw is no probability.

        See Also
        --------
        bddrel.plot.uncertainty

        Examples
        --------
        >>> import bddrel as br
        >>> from scipy import stats
        >>> round(br.parallel("a", "b").uncertainty(stats.beta(1, 9), seed=1).mean, 3)
        0.01
        """
        from .._probability.uncertainty import uncertainty

        return uncertainty(self._model, self._structure, q, samples, seed, t, clip)
