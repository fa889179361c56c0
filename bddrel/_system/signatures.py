"""The methods of `System` for signatures, and for the rarer measures of importance."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from .._base.limits import limited
from .._base.names import Name
from .._importance.measures import ByComponent
from .._model import data
from .lifetimes import OverTime

if TYPE_CHECKING:
    pass


class Signatures(OverTime):
    """The methods of `System` that weigh components by their place in the structure."""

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
