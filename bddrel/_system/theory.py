"""Parts of a system: series and parallel pairs, modules, substitution and redundancy."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

from .._base.errors import ModelError
from .._base.limits import limited
from .._base.names import Name, as_name
from .._cut_sets.family import minimal_sets, whole_number
from .._model.combine import substituted
from .._model.formula import ONE_INPUT, Formula, Op
from .._model.model import Model
from .core import Core
from .formulas import Formulas
from .verdicts import Verdicts

if TYPE_CHECKING:
    from .._structure.reduction import Kind, Reduction


class Theory(Verdicts, Formulas):
    """The methods of `System` that take it apart, or build on it part by part."""

    def _tree(self, thorough: bool = False) -> Formula:
        from .._structure.decomposition import decomposition

        return decomposition(self._structure.diagram, thorough)

    @limited
    def _joins(self, i: Name, j: Name, kind: Kind) -> bool:
        from .._structure.reduction import joined

        first, second = self._model.index(i), self._model.index(j)
        if first == second:
            raise ModelError(f"in_{kind} needs two different components, but both are {i!r}")
        return joined(self._tree(), first, second, kind)

    def in_series(self, i: Name, j: Name) -> bool:
        """Return whether the system depends on `i` and `j` only through whether both work.

        Raises
        ------
        ModelError
            If a name is unknown, or the two are the same.

        See Also
        --------
        reduce : Merge all such pairs.

        Examples
        --------
        >>> import bddrel as br
        >>> br.from_paths([{1, 2, 3}, {1, 2, 4}]).in_series(1, 2)
        True
        """
        return self._joins(i, j, "series")

    def in_parallel(self, i: Name, j: Name) -> bool:
        """Return whether the system depends on `i` and `j` only through whether either works.

        Raises
        ------
        ModelError
            If a name is unknown, or the two are the same.

        See Also
        --------
        reduce : Merge all such pairs.

        Examples
        --------
        >>> import bddrel as br
        >>> br.from_paths([{1, 2, 3}, {1, 2, 4}]).in_parallel(3, 4)
        True
        """
        return self._joins(i, j, "parallel")

    @limited
    def is_series_parallel(self) -> bool:
        """Return whether series and parallel reductions leave one component, however it is written.

        Only a coherent system can be series-parallel: see `drop_irrelevant`.

        Raises
        ------
        LimitError
            If time or memory runs out.

        See Also
        --------
        reduce, modules

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("(a & b) | (a & c)").is_series_parallel()
        True
        >>> br.k_out_of_n(2, "a", "b", "c").is_series_parallel()
        False
        """
        from .._structure.decomposition import is_series_parallel

        return is_series_parallel(self._tree())

    @limited
    def reduce(self) -> Reduction[Self]:
        """Merge pairs in series or in parallel until none is left.

        A merged component is named S1, P2 and so on, and has a probability if both its parts have
        fixed ones. Irrelevant components stay as they are.

        Returns
        -------
        Reduction
            The ``steps``, and the ``system`` that remains.

        Raises
        ------
        LimitError
            If time or memory runs out.

        See Also
        --------
        explain : Reductions and pivots, with their values.
        modules

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("(a & b) | (a & c)").reduce()
        2 reductions, leaving 1 component: {'S2'}
          'b' and 'c' in parallel become 'P1'
          'a' and 'P1' in series become 'S2'
        """
        from .._structure.reduction import Reduction, reductions

        steps, model = reductions(self._model, self._tree())
        return Reduction(steps, self._with_model(model), model.components)

    @limited
    def modules(self) -> list[frozenset[Name]]:
        """Return the sets of components that act on the system as one component, smallest first.

        Any two are nested or disjoint. Single components and the whole system are left out, and
        so are the modules that are only some of the parts of one series, parallel or XOR group.

        Raises
        ------
        LimitError
            If the modules have over ten million members in all.

        See Also
        --------
        reduce, substitute

        Examples
        --------
        >>> import bddrel as br
        >>> [sorted(module) for module in br.from_paths([{1, 2}, {1, 3}, {4}]).modules()]
        [[2, 3], [1, 2, 3]]
        """
        from .._structure.reduction import module_sets

        return module_sets(self._model, self._tree(thorough=True))

    @limited
    def substitute(self, parts: Mapping[Name, Any]) -> Self:
        """Return the system in which some components are replaced, all at once.

        Parameters
        ----------
        parts : mapping
            From a component to a `System`, or to a name, which renames it and keeps its data.
            Equal names in different places are one component.

        Raises
        ------
        ModelError
            If a component is unknown, or belongs to a common-cause group.

        See Also
        --------
        condition : Replace a component by a state.

        Examples
        --------
        >>> import bddrel as br
        >>> br.series("pump", "valve").substitute({"pump": br.parallel("p1", "p2")}).components
        ('p1', 'p2', 'valve')
        """
        if not hasattr(parts, "items"):
            raise ModelError(f"substitute needs a mapping from component to part, not {parts!r}")
        model = self._model
        models = {
            place: part._model if isinstance(part, Core) else _renamed(model, place, as_name(part))
            for place, part in model.by_index(parts).items()
        }
        return self._with_model(substituted(model, models))

    @limited
    def path_representation(self) -> Self:
        """Return a monotone system rewritten as the parallel of its minimal paths' series.

        Raises
        ------
        ModelError
            If the system is not monotone.
        LimitError
            Past 100,000 minimal paths.

        See Also
        --------
        minimal_paths, cut_representation

        Examples
        --------
        >>> import bddrel as br
        >>> system = br.parse("a & (b | c)")
        >>> system.path_representation().equivalent(system)
        True
        """
        from .._structure.derived import representation

        self._structure.require_monotone("a path representation")
        paths = minimal_sets(self._model, self._structure, "paths")
        return self._with_model(representation(self._model, paths, Op.OR))

    @limited
    def cut_representation(self) -> Self:
        """Return a monotone system rewritten as the series of its minimal cuts' parallels.

        Raises
        ------
        ModelError
            If the system is not monotone.
        LimitError
            Past 100,000 minimal cuts.

        See Also
        --------
        minimal_cuts, path_representation

        Examples
        --------
        >>> import bddrel as br
        >>> system = br.parse("(a & b) | c")
        >>> system.cut_representation().equivalent(system)
        True
        """
        from .._structure.derived import representation

        self._structure.require_monotone("a cut representation")
        cuts = minimal_sets(self._model, self._structure, "cuts")
        return self._with_model(representation(self._model, cuts, Op.AND))

    @limited
    def with_redundancy(self, level: str, copies: int = 2, connection: str = "parallel") -> Self:
        """Return the system with independent copies, in parallel or in series.

        The copies of component ``a`` are ``(a, 1)``, ``(a, 2)`` and so on, and each has its data.

        Parameters
        ----------
        level : {"component", "system"}
            Whether each component is backed by its own copies, or the system by whole copies.
        copies : int, default 2
        connection : {"parallel", "series"}
            How the copies are joined. In parallel, the component level is never the worse of the
            two levels for a monotone system; in series, it is never the better.

        Raises
        ------
        ModelError
            If the system has a common-cause group: add that afterwards.

        See Also
        --------
        bddrel.plot.redundancy

        Examples
        --------
        >>> import bddrel as br
        >>> line = br.series("a", "b")
        >>> [line.with_redundancy(level).reliability(0.5) for level in ("component", "system")]
        [0.5625, 0.4375]
        """
        from .._structure.derived import redundant

        copies = whole_number(copies, "copies", 1)
        return self._with_model(redundant(self._model, level, copies, connection))


def _renamed(model: Model, place: int, name: Name) -> Model:
    """Return one component of a model, with its data and label, under another name."""
    old = model.components[place]
    laws = {name: model.laws[old]} if old in model.laws else {}
    labels = {name: model.labels[old]} if old in model.labels else {}
    return Model((name,), ONE_INPUT, laws, labels)
