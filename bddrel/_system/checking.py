"""Cross-checks and worked derivations."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from .._base.errors import ModelError
from .._base.limits import limited
from .._model import data
from .core import Core

if TYPE_CHECKING:
    from .._verification.crosscheck import Crosscheck
    from .._verification.derivation import Derivation
    from .._verification.formulas import FormulaCheck
    from .._verification.truth_table import TruthTable


class Checking(Core):
    """The methods of `System` for cross-checks and worked derivations."""

    @limited
    def reliability_dependent(self, joint: Mapping[tuple[int, ...], Any]) -> Any:
        """Return the reliability when the components are not independent.

        Parameters
        ----------
        joint : mapping
            From state vectors, tuples of 0 and 1 that follow `components`, to probabilities that
            add up to 1. A state that is left out never occurs. Fractions give a fraction.

        Raises
        ------
        ModelError
            If a state has the wrong length, or the probabilities do not add up to 1.

        See Also
        --------
        with_common_cause : Dependence through shared causes, for systems of any size.

        Examples
        --------
        >>> import bddrel as br
        >>> br.parallel("a", "b").reliability_dependent({(1, 1): 0.9, (0, 0): 0.1})
        0.9
        """
        from .._verification.dependent import dependent_probability

        return dependent_probability(self._model, joint)

    @limited
    def crosscheck(
        self,
        p: Any = None,
        *,
        q: Any = None,
        t: Any = None,
        samples: int | None = None,
        seed: int | None = 0,
    ) -> Crosscheck:
        """Compute the reliability by every feasible method, and compare the answers.

        The methods are the system's diagram, a fresh one from each engine, the four textbook
        methods, and simulation. Floats must agree to nine digits in both the reliability and the
        unreliability, and fractions exactly.

        Parameters
        ----------
        p, q, t : optional
            As for `reliability`, but one value for each component.
        samples : int, optional
            How many states to simulate. By default 100,000, or fewer for a large system.
        seed : int or None, default 0

        Returns
        -------
        Crosscheck
            It prints as a table, and has ``agree``, ``outliers`` and ``skipped``.

        Raises
        ------
        LimitError
            If no exact method can finish.

        See Also
        --------
        check_formula : Test a formula of your own.
        explain : The working of one method.

        Examples
        --------
        >>> import bddrel as br
        >>> br.from_paths([{1, 4}, {2, 5}, {1, 3, 5}, {2, 3, 4}]).crosscheck(0.9).agree
        True
        """
        from .._verification.crosscheck import crosscheck

        given = data.probabilities(self._model, p, q, t)
        return crosscheck(self._model, self._structure, given, samples, seed)

    @limited
    def check_formula(self, f: Any) -> FormulaCheck:
        """Test whether `f` is this system's reliability function h.

        It is tried at seeded random points: in floats, to within 1e-9, and then in exact
        fractions, if `f` can work in those and the system is not large.

        Parameters
        ----------
        f : callable or SymPy expression
            A function of the array p, which follows `components`, or of one argument for each
            component; or an expression in the symbols ``p_<name>`` and ``q_<name>``. One in plain
            ``p`` and ``q`` is tested only for a common p.

        Returns
        -------
        FormulaCheck
            With ``agree`` and, if that is false, a ``witness``: a vector p at which `f` is wrong.

        Raises
        ------
        ModelError
            If `f` does not give one number, or has a symbol that names no component.

        See Also
        --------
        symbolic : The right formula.
        counterexample : A state in which two systems differ.

        Examples
        --------
        >>> import bddrel as br
        >>> br.series("a", "b").check_formula(lambda p: p[0] * p[1]).agree
        True
        >>> br.series("a", "b").check_formula(lambda p: p[0] * p[0] * p[1]).witness
        (0.5, 0.5)
        """
        from .._verification.formulas import check_formula

        return check_formula(self.components, self._structure.diagram, f)

    def truth_table(self) -> TruthTable:
        """Return the value of φ in every state. Rows are computed only when they are asked for.

        Returns
        -------
        TruthTable
            A sequence of ``(state, 0 or 1)``. It prints as a table that marks the path and cut
            vectors, and has ``to_pandas()``.

        See Also
        --------
        evaluate : φ for the states that you choose.
        minimal_paths, minimal_cuts

        Examples
        --------
        >>> import bddrel as br
        >>> [state for state, works in br.parse("(1 | 2) & 3").truth_table() if works]
        [(0, 1, 1), (1, 0, 1), (1, 1, 1)]
        """
        from .._verification.truth_table import TruthTable

        return TruthTable(self._model, self._structure)

    @limited
    def explain(
        self,
        p: Any = None,
        method: str = "factoring",
        *,
        q: Any = None,
        t: Any = None,
        pivot: Any = None,
        sets: str | None = None,
    ) -> Derivation:
        """Derive the reliability step by step, by one of the textbook's four methods.

        A long derivation is shortened, and says how.

        Parameters
        ----------
        p, q, t : optional
            As for `reliability`. With these, or if the system has data for every component, each
            step shows its value.
        method : {"factoring", "enumeration", "multiplication", "inclusion-exclusion"}
            Series and parallel reductions and pivots; the states with their probabilities; the
            path or cut representation multiplied out; or each round with its bound.
        pivot : name or list of names, optional
            For factoring, the components to pivot on first. By default, those that leave the
            least to do.
        sets : {"paths", "cuts"}, optional
            What the last two methods start from. By default the minimal paths, unless there are
            more than six and the cuts are fewer.

        Returns
        -------
        Derivation
            It prints as text, has ``latex()`` and the ``value`` of h, and shows itself in a
            notebook.

        Raises
        ------
        LimitError
            Past 1,000 components; or 1,000 steps of factoring, 16 components to enumerate, 60
            sets, or 10,000 terms.

        See Also
        --------
        reliability : The value alone, by the same methods, for larger systems.
        draw : With ``"derivation"``, the steps beside the decision diagram.

        Examples
        --------
        >>> import bddrel as br
        >>> bridge = br.from_paths([{1, 4}, {2, 5}, {1, 3, 5}, {2, 3, 4}])
        >>> print(str(bridge.explain()).splitlines()[-1])
            h = p₃ (p₁ ∐ p₂)(p₄ ∐ p₅) + (1 − p₃)(p₁p₄ ∐ p₂p₅)
        >>> bridge.explain(0.9, "inclusion-exclusion").value
        0.97848
        """
        from .._verification.derivation import derive
        from .._verification.textbook import METHODS

        if isinstance(p, str) and p in METHODS:
            raise ModelError(f"the first argument of explain is p; write method={p!r}")
        model = self._model
        asked = any(value is not None for value in (p, q, t))
        given = None
        if asked or not data.missing_data(model):
            given = data.probabilities(model, p, q, t, symbols=True)
        return derive(model, self._structure, given, method, pivot, sets)
