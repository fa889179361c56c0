"""The structure function: operators, states, pivots, duals, minimal sets and verdicts."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NoReturn, Self

import numpy as np

from .._base.errors import ModelError
from .._base.limits import limited
from .._base.names import Name
from .._bdd import transform
from .._cut_sets.family import SetFamily, minimal_sets
from .._model.combine import Combination
from .._model.editing import dual, negated, with_states
from .._model.formula import Op
from .._model.labelled import places_of, states_of
from .._model.model import Model
from .._model.simulate import simulate
from .._probability.structure_function import StructureFunction
from .core import Core


class Logic(Core):
    """The methods of `System` that need no probabilities."""

    def _joined(self, op: Op, other: object) -> Self:
        if not isinstance(other, Core):
            return NotImplemented  # type: ignore[no-any-return]
        return type(self)(Combination(op, (self._source, other._source)))

    def __and__(self, other: Core) -> Self:
        return self._joined(Op.AND, other)

    def __or__(self, other: Core) -> Self:
        return self._joined(Op.OR, other)

    def __xor__(self, other: Core) -> Self:
        return self._joined(Op.XOR, other)

    def __invert__(self) -> Self:
        source = self._source
        if isinstance(source, Model):
            return type(self)(negated(source))
        return type(self)(Combination(Op.AND, (source,), negated=True))

    def __bool__(self) -> NoReturn:
        raise TypeError("a System has no truth value: use &, | and ~ instead of and, or and not")

    @limited
    def works(self, working: Iterable[Name]) -> bool:
        """Return whether the system works when exactly the components in `working` do.

        Raises
        ------
        ModelError
            For an unknown name, or a vector of states in place of the names.

        See Also
        --------
        evaluate : The same, for vectors of zeros and ones.

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("a & (b | c)").works({"a", "c"})
        True
        """
        state = np.zeros((1, len(self.components)), bool)
        state[0, list(places_of(self._model, working))] = True
        return bool(simulate(self._model.formula, state)[0])

    @limited
    def evaluate(self, x: Any) -> Any:
        """Return the structure function, 1 or 0, for one state or an array of states.

        Parameters
        ----------
        x : array_like, mapping, Series or DataFrame
            Zeros and ones whose last axis follows `components`. Whatever has labels is matched by
            them, and must name every component.

        Raises
        ------
        ModelError
            If a state is missing, or is neither 0 nor 1.

        See Also
        --------
        works, truth_table

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("a & (b | c)").evaluate([[1, 0, 1], [0, 1, 1]])
        array([1, 0])
        """
        states = states_of(self._model, x)
        rows = states.reshape(int(np.prod(states.shape[:-1])), states.shape[-1])
        values = simulate(self._model.formula, rows).astype(int).reshape(states.shape[:-1])
        return values.item() if values.ndim == 0 else values

    def minimal_cuts(self) -> SetFamily:
        """Return the minimal sets whose failure, with all else working, fails the system.

        Raises
        ------
        LimitError
            From the family, which is computed on first use, if time or memory runs out.

        See Also
        --------
        minimal_paths, cut_representation
        prime_implicants : For a system in which a failure can help.

        Examples
        --------
        >>> import bddrel as br
        >>> [sorted(cut) for cut in br.parse("a & (b | c)").minimal_cuts()]
        [['a'], ['b', 'c']]
        """
        return minimal_sets(self._model, self._structure, "cuts")

    def minimal_paths(self) -> SetFamily:
        """Return the minimal sets whose working, with all else failed, makes the system work.

        Raises
        ------
        LimitError
            From the family, which is computed on first use, if time or memory runs out.

        See Also
        --------
        minimal_cuts, path_representation, prime_implicants

        Examples
        --------
        >>> import bddrel as br
        >>> sorted(sorted(path) for path in br.parse("a & (b | c)").minimal_paths())
        [['a', 'b'], ['a', 'c']]
        """
        return minimal_sets(self._model, self._structure, "paths")

    @limited
    def dual(self) -> Self:
        """Return the dual system, 1 − φ(1 − x), with the same components and data.

        Common causes are no part of the structure: they fail their members in the dual too.

        See Also
        --------
        minimal_paths, minimal_cuts : These change places in the dual.

        Examples
        --------
        >>> import bddrel as br
        >>> br.series("a", "b").dual().equivalent(br.parallel("a", "b"))
        True
        """
        model = dual(self._model)
        known = None if model.groups else self._structure.if_compiled
        if known is not None:
            known = known._replace(diagram=transform.dual(known.diagram))
        return type(self)(model, StructureFunction(model.formula, known))

    def pivot(self, i: Name) -> tuple[Self, Self]:
        """Return the system with `i` working and the system with `i` failed, both without `i`.

        Raises
        ------
        ModelError
            If the system has no component `i`.

        See Also
        --------
        condition : Fix several components, or a gate.
        explain : Pivots carried through to the reliability.

        Examples
        --------
        >>> import bddrel as br
        >>> working, failed = br.k_out_of_n(2, "a", "b", "c").pivot("a")
        >>> working.reliability(0.5), failed.reliability(0.5)
        (0.75, 0.25)
        """
        place = self.components[self._model.index(i)]
        return self.condition({place: 1}), self.condition({place: 0})

    @limited
    def condition(self, states: Mapping[Name, int]) -> Self:
        """Return the system that remains when some components are known to work (1) or fail (0).

        A gate may be given too. It is held at that state wherever it is used, and the events under
        it stay components.

        Raises
        ------
        ModelError
            For an unknown or repeated name, or a state that is neither 0 nor 1.

        See Also
        --------
        pivot, with_house_events

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("a & (b | c)").condition({"b": 0}).components
        ('a', 'c')
        """
        return self._with_model(with_states(self._model, states))

    @limited
    def is_monotone(self) -> bool:
        """Return whether repairing a component never fails the system, however it was written.

        Raises
        ------
        LimitError
            If time or memory runs out.

        See Also
        --------
        coherence : The verdict with its evidence.

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("(a & b) | (a & ~b)").is_monotone()
        True
        """
        return self._structure.monotone

    @limited
    def irrelevant_components(self) -> frozenset[Name]:
        """Return the components whose state never matters.

        Raises
        ------
        LimitError
            If time or memory runs out.

        See Also
        --------
        coherence : The verdict with its evidence.

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("a | (a & b)").irrelevant_components()
        frozenset({'b'})
        """
        relevant = set(self._structure.diagram.relevant.tolist())
        return frozenset(name for i, name in enumerate(self.components) if i not in relevant)

    @limited
    def is_coherent(self) -> bool:
        """Return whether the system is monotone and has components, all of them relevant.

        Raises
        ------
        LimitError
            If time or memory runs out.

        See Also
        --------
        coherence : The verdict with its evidence.

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("a & (b | c)").is_coherent(), br.parse("a | (a & b)").is_coherent()
        (True, False)
        """
        return bool(self.components) and not self.irrelevant_components() and self.is_monotone()

    @limited
    def equivalent(self, other: Core) -> bool:
        """Return whether two systems work in exactly the same states.

        They may have different components: one that a system lacks is irrelevant to it.

        Raises
        ------
        ModelError
            If `other` is no system.

        See Also
        --------
        implies, counterexample

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("(a & b) | (a & ~b)").equivalent(br.component("a"))
        True
        """
        if not isinstance(other, Core):
            raise ModelError(f"expected a System, not {other!r}")
        both = Combination(Op.XOR, (self._model.without_data(), other._model.without_data()))
        return type(self)(both)._structure.diagram.root == 0

    @limited
    def to_dd(self, manager: Any = None) -> Any:
        """Return the structure function as a function of the `dd` package.

        Each component is the variable ``str(name)``, which is true when the component works.

        Parameters
        ----------
        manager : dd.cudd.BDD or dd.autoref.BDD, optional
            Variables that it lacks are declared. By default, a new manager.

        Raises
        ------
        LimitError
            If time or memory runs out.

        See Also
        --------
        bddrel.from_dd

        Examples
        --------
        >>> import bddrel as br
        >>> function = br.parse("a & (b | c)").to_dd()
        >>> sorted(function.support), int(function.count())
        (['a', 'b', 'c'], 3)
        """
        from .._formats.dd_exchange import dd_function

        return dd_function(self._structure.flat, self.components, manager)

    @limited
    def stats(self) -> dict[str, Any]:
        """Compile the system if need be, and describe its diagram.

        Returns
        -------
        dict
            ``engine``, the one that built the largest module, or the one on hand if no module
            needed any; ``modules``; ``nodes``, without the terminals; ``time``, the seconds
            that compiling took; and ``proved_error``, the relative error proved for the last
            probability, 0 if it was exact. If that probability did without the diagram, none is
            built now, and ``engine`` is "bounds", "elimination", "pivoting" or "sweep".

        Raises
        ------
        LimitError
            If time or memory runs out.

        See Also
        --------
        bddrel.options

        Examples
        --------
        >>> import bddrel as br
        >>> br.k_out_of_n(2, "a", "b", "c").stats()["nodes"]
        4
        """
        return self._structure.stats()
