"""Formulas for the reliability function, and bounds on it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from .._base.kernels import Array
from .._base.limits import budget, limited
from .._base.names import Name
from .._base.options import options
from .._cut_sets.family import SetFamily, minimal_sets
from .._model.data import SymbolicProbabilities, probabilities
from .._model.editing import conditioned
from .._model.labelled import places_of
from .._probability.structure_function import StructureFunction
from .core import Core

if TYPE_CHECKING:
    from .._bounds.methods import Bounds
    from .._structure.domination import Formations, Multilinear
    from .._structure.polynomial import Polynomial


class Formulas(Core):
    """The methods of `System` that give h in another form, or enclose it."""

    def _subset(self, subset: Iterable[Name] | None) -> set[int]:
        if subset is None:
            return set(range(len(self.components)))
        return places_of(self._model, subset)

    def prime_implicants(self) -> SetFamily:
        """Return the minimal sets of conditions that make the system work, whatever the rest do.

        Each condition is a pair: ``(name, 1)`` for working and ``(name, 0)`` for failed. For those
        that make it fail, ask ``~system``.

        Raises
        ------
        LimitError
            From the family, which is computed on first use, if time or memory runs out.

        See Also
        --------
        minimal_paths, minimal_cuts

        Examples
        --------
        >>> import bddrel as br
        >>> sorted(sorted(prime) for prime in br.parse("(a & b) | (~a & c)").prime_implicants())
        [[('a', 0), ('c', 1)], [('a', 1), ('b', 1)], [('b', 1), ('c', 1)]]
        """
        from .._cut_sets.primes import ImplicantFamily, prime_family

        return ImplicantFamily(self._model, "primes", partial(prime_family, self._structure))

    @limited
    def polynomial(self) -> Polynomial:
        """Return h(p) for a probability p that all components share.

        Returns
        -------
        Polynomial
            Callable, with exact integer ``coefficients``, constant term first.

        Raises
        ------
        LimitError
            Past 5,000 components.

        See Also
        --------
        symbolic, multilinear, signature

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("a & (b | c)").polynomial()
        2p^2 - p^3
        """
        from .._bdd.states import working_state_counts
        from .._structure.polynomial import Polynomial

        return Polynomial(working_state_counts(self._structure.diagram))

    @limited
    def signed_domination(self, subset: Iterable[Name] | None = None) -> int:
        """Return the coefficient in h of the product of p over `subset`, by default everything.

        Raises
        ------
        ModelError
            If `subset` has a name that is no component.

        See Also
        --------
        multilinear, formations

        Examples
        --------
        >>> import bddrel as br
        >>> system = br.k_out_of_n(2, "a", "b", "c")
        >>> system.signed_domination(), system.signed_domination({"a", "b"})
        (-2, 1)
        """
        from .._structure.domination import signed_domination

        members = self._subset(subset)
        return signed_domination(self._structure.diagram, members)

    def multilinear(self) -> Multilinear:
        """Return the terms of h: a lazy mapping from frozenset to non-zero signed domination.

        Raises
        ------
        LimitError
            From the mapping, which is computed on first use, if time or memory runs out.

        See Also
        --------
        signed_domination, symbolic, polynomial

        Examples
        --------
        >>> import bddrel as br
        >>> sorted((sorted(s), d) for s, d in br.parallel("a", "b").multilinear().items())
        [(['a'], 1), (['a', 'b'], -1), (['b'], 1)]
        """
        from .._structure.domination import Multilinear

        return Multilinear(self._model, self._structure)

    @limited
    def formations(self, subset: Iterable[Name] | None = None) -> Formations:
        """Return the collections of minimal paths whose union is `subset`, by default everything.

        The system must be monotone, with at most 20 minimal paths within the subset.

        Returns
        -------
        Formations
            The lists ``odd`` and ``even``. Their lengths differ by the signed domination.

        Raises
        ------
        ModelError
            If the system is not monotone, or `subset` names no component of it.
        LimitError
            Past 20 minimal paths.

        See Also
        --------
        signed_domination, minimal_paths

        Examples
        --------
        >>> import bddrel as br
        >>> odd, even = br.k_out_of_n(2, "a", "b", "c").formations()
        >>> len(odd), len(even)
        (1, 3)
        """
        from .._structure.domination import formations

        outside = self._subset(None) - self._subset(subset)
        self._structure.require_monotone("listing formations")
        model = conditioned(self._model, dict.fromkeys(outside, 0))
        structure = StructureFunction(model.formula) if outside else self._structure
        return formations(minimal_sets(model, structure, "paths"), frozenset(model.components))

    @limited
    def symbolic(self, expand: bool = False) -> Any:
        """Return h as a SymPy expression in the symbols ``p_<name>``.

        Series and parallel parts stay factored, and the rest is written by pivots. With `expand`,
        it is a sum of products. This needs the extra ``symbolic``.

        Raises
        ------
        LimitError
            Past 100,000 symbols or 60 nested brackets; with `expand`, past 20,000 terms.
        ImportError
            If SymPy is not installed.

        See Also
        --------
        polynomial, explain
        reliability : Takes symbols of your own.

        Examples
        --------
        >>> import bddrel as br
        >>> system = br.from_paths([{1, 2}, {1, 3}])
        >>> system.symbolic()
        p_1*(-(1 - p_2)*(1 - p_3) + 1)
        >>> system.symbolic(expand=True)
        -p_1*p_2*p_3 + p_1*p_2 + p_1*p_3
        """
        from .._structure import symbolic
        from .._structure.decomposition import decomposition

        if expand:
            return symbolic.expanded(self._model, self._structure)
        return symbolic.factored(self.components, decomposition(self._structure.diagram))

    @limited
    def working_distribution(self, p: Any = None, *, q: Any = None, t: Any = None) -> Array:
        """Return the probability that exactly j components work, for j from 0 to n.

        The arguments are those of `reliability`. For a batch, j runs along the last axis.

        Raises
        ------
        ModelError
            If a component has no data, or a value is no probability.

        See Also
        --------
        bddrel.k_out_of_n

        Examples
        --------
        >>> import bddrel as br
        >>> br.series("a", "b").working_distribution(0.5)
        array([0.25, 0.5 , 0.25])
        """
        from .._structure.polynomial import working_distribution

        return working_distribution(probabilities(self._model, p, q, t, symbols=True))

    def bounds(
        self,
        p: Any = None,
        *,
        q: Any = None,
        t: Any = None,
        method: str = "best",
        depth: int | None = None,
    ) -> Bounds:
        """Return an interval that holds the reliability.

        Parameters
        ----------
        p, q, t : optional
            As for `reliability`.
        method : str, default "best"
            "sum", "inclusion-exclusion", "esary-proschan", "min-max", "series-parallel", or
            "best" for the tightest of them; all these need a monotone system. "anytime" takes any
            system, even one too large to compile, and stops at the tolerance or a limit.
        depth : int, optional
            The rounds of inclusion-exclusion; 2 by default.

        Returns
        -------
        Bounds
            With ``lower`` and ``upper``, and ``unreliability`` as a pair at full accuracy.

        Raises
        ------
        ModelError
            If data are missing, or the method needs a monotone system and this is none.
        LimitError
            If inclusion-exclusion needs over a million products. Except for "anytime", also if time
            or memory runs out.

        See Also
        --------
        reliability, options
        explain : Shows the bound after each round of inclusion-exclusion.

        Examples
        --------
        >>> import bddrel as br
        >>> from fractions import Fraction
        >>> found = br.parse("a & (b | c)").bounds(Fraction(9, 10), method="sum")
        >>> found.lower, found.upper
        (Fraction(89, 100), Fraction(1, 1))
        """
        from .._bounds.methods import bounds

        if method == "anytime":  # which always answers, so the clock starts once the input is read
            with options(time_limit=None):
                structure, given = self._structure, probabilities(self._model, p, q, t)
            return bounds(structure, given, method, depth)
        with budget():
            given = probabilities(self._model, p, q, t, symbols=True)
            if isinstance(given, SymbolicProbabilities):
                from .._structure.in_symbols.bounds import bounds as in_symbols

                return cast(
                    "Bounds", in_symbols(self._model, self._structure, given, method, depth)
                )
            return bounds(self._structure, given, method, depth)
