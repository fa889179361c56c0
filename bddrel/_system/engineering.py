"""The methods of `System` for lifetimes, common causes, signatures and uncertainty."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Self

from .._base.limits import limited
from .._base.names import Name
from .._importance.measures import ByComponent
from .._model import data
from .core import Core

if TYPE_CHECKING:
    from .._lifetime.measures import LifeMeasures
    from .._lifetime.unavailability import Unavailability
    from .._probability.uncertainty import Uncertainty


class Engineering(Core):
    """The methods of `System` for lifetimes, common causes, signatures and uncertainty."""

    def _over_time(self, what: str) -> LifeMeasures:
        from .._lifetime.measures import LifeMeasures

        return LifeMeasures(self._model, self._structure, what)

    def _unavailability(self) -> Unavailability:
        from .._lifetime.unavailability import Unavailability

        return Unavailability(self._model, self._structure)

    @limited
    def mttf(self) -> float:
        """Return the mean time to failure: the integral of the reliability over all time.

        It is infinite if the system may work for ever. A system that is not monotone, or whose
        components are repaired, is refused, since the integral would not be its mean life.

        Raises
        ------
        LimitError
            If a tail is so long that floats cannot follow it.

        See Also
        --------
        hazard, failure_frequency

        Examples
        --------
        >>> import bddrel as br
        >>> round(br.parallel("a", "b").with_data(lifetimes=br.Exponential(0.001)).mttf(), 6)
        1500.0
        """
        return self._over_time("mttf").mttf()

    @limited
    def hazard(self, t: Any) -> Any:
        """Return the failure rate at time `t` given survival until then, −R′(t) / R(t).

        It is refused where `mttf` is, and NaN at a time that the system cannot survive. Where a
        density is infinite, as at the start of a Weibull lifetime of shape below 1, it is the limit
        from the right.

        Parameters
        ----------
        t : float or array_like

        Raises
        ------
        ModelError
            If the system is not monotone, or a component has no data or is repaired.

        See Also
        --------
        mttf
        failure_frequency : For a system whose components are repaired.

        Examples
        --------
        >>> import bddrel as br
        >>> round(br.series("a", "b").with_data(lifetimes=br.Exponential(0.001)).hazard(50), 9)
        0.002
        """
        return self._over_time("hazard").hazard(t)

    @limited
    def failure_frequency(self, t: Any) -> Any:
        """Return the expected number of system failures per unit of time, at time `t`.

        This is the sum over components of Birnbaum importance times failure intensity. Without
        repair it is the density of the system's lifetime. The system must be monotone.

        Parameters
        ----------
        t : float or array_like
            Infinity gives the steady state.

        Raises
        ------
        ModelError
            If the system is not monotone, a component has no data, or a time is negative.

        See Also
        --------
        mean_failure_frequency, hazard

        Examples
        --------
        >>> import bddrel as br
        >>> pump = br.component("pump").with_data(lifetimes=br.Repairable(1, 3))
        >>> pump.failure_frequency(float("inf"))
        0.75
        """
        return self._over_time("failure_frequency").failure_frequency(t)

    @limited
    def mean_unavailability(self, t: Any) -> Any:
        """Return the mean of `unreliability` from time 0 to `t`: PFDavg, for a safety function.

        It takes any system and any mix of laws, and is integrated piece by piece between tests.

        Parameters
        ----------
        t : float or array_like
            Infinity gives the mean in the long run.

        Raises
        ------
        LimitError
            If there are more than a million tests up to `t`.

        See Also
        --------
        ProofTested, mean_failure_frequency

        Examples
        --------
        >>> import bddrel as br
        >>> pair = br.parallel("a", "b").with_data(lifetimes=br.ProofTested(1e-5, 4380))
        >>> round(pair.mean_unavailability(8760), 9)
        0.000618896
        """
        return self._unavailability().mean(t)

    @limited
    def mean_failure_frequency(self, t: Any) -> Any:
        """Return the mean of `failure_frequency` from time 0 to `t`: PFH, for a safety function.

        It is the expected number of system failures after time 0, divided by `t`. The system must
        be monotone.

        Parameters
        ----------
        t : float or array_like
            Infinity gives the mean in the long run.

        Raises
        ------
        ModelError
            If the system is not monotone, a component has no data, or a time is negative.

        See Also
        --------
        ProofTested, mean_unavailability

        Examples
        --------
        >>> import bddrel as br
        >>> pair = br.parallel("a", "b").with_data(lifetimes=br.ProofTested(1e-5, 4380))
        >>> round(pair.mean_failure_frequency(8760), 12)
        4.19297e-07
        """
        return self._over_time("mean_failure_frequency").mean_failure_frequency(t)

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

    @limited
    def structural_importance(self) -> Mapping[Name, Fraction]:
        """Return, for each component, Birnbaum's measure at p = 1/2, exactly.

        In a monotone system it is the fraction of the others' states in which it is critical.

        Raises
        ------
        LimitError
            If time or memory runs out.

        See Also
        --------
        importance, barlow_proschan

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("a & (b | c)").structural_importance()
        {'a': Fraction(3, 4), 'b': Fraction(1, 4), 'c': Fraction(1, 4)}
        """
        from .._structure.signatures import structural_importance

        return ByComponent(self._model, structural_importance(self._structure.diagram))

    @limited
    def joint_importance(
        self, i: Name, j: Name, p: Any = None, *, q: Any = None, t: Any = None
    ) -> Any:
        """Return ∂²h/∂pᵢ∂pⱼ: positive if each component matters more when the other works.

        `p`, `q` and `t` are those of `reliability`.

        Raises
        ------
        ModelError
            For an unknown component, missing data, or a value that is no probability.

        See Also
        --------
        importance

        Examples
        --------
        >>> import bddrel as br
        >>> system = br.parse("a & (b | c)")
        >>> system.joint_importance("a", "b", 0.5), system.joint_importance("b", "c", 0.5)
        (0.5, -0.5)
        """
        from .._importance.joint import joint_importance

        first, second = self._model.index(i), self._model.index(j)
        given = data.probabilities(self._model, p, q, t, symbols=True)
        if isinstance(given, data.SymbolicProbabilities):
            from .._structure.in_symbols.probability import joint_importance as in_symbols

            return given.shaped(in_symbols(self._structure, given, first, second))
        return given.shaped(joint_importance(self._structure.diagram, given, first, second))

    @limited
    def barlow_proschan(self, t: Any = None) -> Mapping[Name, Any]:
        """Return, for each component, the chance that its failure is the one that fails the system.

        Without lifetimes, the components are taken to age alike, and the values are exact
        fractions. With lifetimes, they come from integration. The system must be monotone.

        Parameters
        ----------
        t : float or array_like, optional
            Count only the system failures up to this time. It needs lifetimes.

        Raises
        ------
        ModelError
            If the system is not monotone, or `t` is given and a component has no data.
        LimitError
            Past 5,000 components, without lifetimes.

        See Also
        --------
        structural_importance, signature, importance

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("a & (b | c)").barlow_proschan()["a"]
        Fraction(2, 3)
        >>> rates = {"a": br.Exponential(3), "b": br.Exponential(1)}
        >>> round(br.series("a", "b").with_data(lifetimes=rates).barlow_proschan()["a"], 9)
        0.75
        """
        from .._structure.signatures import barlow_proschan

        if t is None and not any(law.timed for law in data.event_laws(self._model).values()):
            return ByComponent(self._model, barlow_proschan(self._structure))
        return ByComponent(self._model, self._over_time("barlow_proschan").barlow_proschan(t))

    @limited
    def signature(self) -> tuple[Fraction, ...]:
        """Return s₁..sₙ: the chance that it is the kth component failure that fails the system.

        The components fail in a random order. The system must be monotone.

        Raises
        ------
        ModelError
            If the system is not monotone.
        LimitError
            Past 5,000 components.

        See Also
        --------
        survival_signature, barlow_proschan

        References
        ----------
        L. Aslett, the manual of the R package ReliabilityTheory, ``computeSystemSignature``, which
        has the same definition.

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("a & (b | c)").signature()
        (Fraction(1, 3), Fraction(2, 3), Fraction(0, 1))
        """
        from .._structure.signatures import signature

        return signature(self._structure)

    @limited
    def survival_signature(self, types: Mapping[Name, Any]) -> dict[tuple[int, ...], Fraction]:
        """Return the chance that the system works, given how many components of each type do.

        Parameters
        ----------
        types : mapping
            The type of every component. The counts in a key follow the sorted types.

        Raises
        ------
        ModelError
            If a component has no type.
        LimitError
            Past two million entries.

        See Also
        --------
        signature

        References
        ----------
        L. Aslett, the manual of the R package ReliabilityTheory,
        ``computeSystemSurvivalSignature``, which has the same definition.

        Examples
        --------
        >>> import bddrel as br
        >>> types = {"a": "pump", "b": "valve", "c": "valve"}
        >>> br.parse("(a & b) | c").survival_signature(types)[0, 1]
        Fraction(1, 2)
        """
        from .._structure.signatures import survival_signature

        return survival_signature(self._model, self._structure, types)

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
