"""Verdicts with evidence: coherence, and comparisons of two systems."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

from .._base.errors import ModelError
from .._base.limits import limited
from .._base.names import Name
from .._model.combine import Combination
from .._model.editing import conditioned
from .._model.formula import Op
from .._model.model import Model
from .core import Core

if TYPE_CHECKING:
    from .._structure.coherence import Coherence


class Verdicts(Core):
    """The methods of `System` that answer with a witness."""

    @limited
    def coherence(self) -> Coherence:
        """Return the verdict on coherence with its evidence. It prints as a short explanation.

        Returns
        -------
        Coherence
            With ``coherent``, ``monotone``, ``trivial``, the ``irrelevant`` components, a
            ``violation`` of monotonicity, and a ``critical`` state for each relevant component.

        Raises
        ------
        LimitError
            If time or memory runs out.

        See Also
        --------
        is_coherent, is_monotone, irrelevant_components

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("a & ~b & (c | ~c)").coherence()
        The system is not coherent.
        It is not monotone: it works with only {'a'} working, and fails once 'b' is repaired.
        It has 1 irrelevant component: 'c'.
        """
        from .._structure.coherence import Coherence

        return Coherence(self._model, self._structure)

    @limited
    def drop_irrelevant(self) -> Self:
        """Return the same system without the components whose state never matters.

        Raises
        ------
        LimitError
            If time or memory runs out.

        See Also
        --------
        irrelevant_components, coherence

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("a | (a & b)").drop_irrelevant().components
        ('a',)
        """
        irrelevant = set(range(len(self.components))) - set(
            self._structure.diagram.relevant.tolist()
        )
        if not irrelevant:
            return self
        return self._with_model(conditioned(self._model, dict.fromkeys(irrelevant, 1), known=False))

    @limited
    def implies(self, other: Core) -> bool:
        """Return whether `other` works in every state in which this system does.

        They may have different components: one that a system lacks is irrelevant to it.

        Raises
        ------
        ModelError
            If `other` is no system.

        See Also
        --------
        equivalent, counterexample

        Examples
        --------
        >>> import bddrel as br
        >>> br.series("a", "b").implies(br.parallel("a", "c"))
        True
        """
        other_fails = Combination(Op.AND, (_without_data(other),), negated=True)
        both = Core(Combination(Op.AND, (_without_data(self), other_fails)))
        return both._structure.diagram.root == 0

    @limited
    def counterexample(self, other: Core) -> frozenset[Name] | None:
        """Return a set of working components on which two systems differ, or None.

        The set may be empty, so test the result with ``is None``. It draws on the components of
        both systems: give `works` only those that its system has.

        Raises
        ------
        ModelError
            If `other` is no system.

        See Also
        --------
        equivalent, implies

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("a | b").counterexample(br.component("a"))
        frozenset({'b'})
        """
        from .._structure.coherence import named
        from .._structure.witnesses import Witnesses

        differ = Core(Combination(Op.XOR, (_without_data(self), _without_data(other))))
        state = Witnesses(differ._structure.diagram).working_state()
        return None if state is None else named(differ._model, state)


def _without_data(system: object) -> Model:
    """Return a system's model without its data, on which two systems need not agree."""
    if not isinstance(system, Core):
        raise ModelError(f"expected a System, not {system!r}")
    return system._model.without_data()
