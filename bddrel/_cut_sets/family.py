"""Families of sets that are counted, filtered and ranked without being listed."""

from __future__ import annotations

import itertools
import math
import numbers
from collections.abc import Callable, Generator, Set
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from .._base.errors import LimitError, ModelError
from .._base.extras import require
from .._base.figures import count_text, counted
from .._base.kernels import Array
from .._base.limits import Once, budget, checkpoint, limited
from .._base.names import Name, brief_list
from .._bdd import counting, listing
from .._bdd.diagram import Diagram
from .._model.data import Probabilities, missing_data, probabilities, timing
from .._model.model import Model
from .._probability.structure_function import StructureFunction
from .counted_set import CountedSet
from .low_order import sets_up_to, truncation_pays

MAX_RANKED = 1_000_000
MAX_TABLE_ROWS = 1_000_000

_ROUNDING, _UNDERFLOW = 1e-13, 1e-290
_SETS_SHOWN = 10
_QUICK_COMPONENTS, _QUICK_GATES, _QUICK_NODES = 10, 100, 2_000


class SetFamily(CountedSet):
    """Minimal cuts, minimal paths or prime implicants: a lazy set of frozensets, smallest first.

    See Also
    --------
    System.minimal_cuts, System.minimal_paths, System.prime_implicants

    Examples
    --------
    >>> import bddrel as br
    >>> cuts = br.parse("a & (b | c)").minimal_cuts()
    >>> [sorted(cut) for cut in cuts]
    [['a'], ['b', 'c']]
    >>> {"b", "c"} in cuts
    True
    """

    __module__ = "bddrel"

    def __init__(
        self,
        model: Model,
        kind: str,
        make: Callable[[int], Diagram],
        largest: int | None = None,
        structure: StructureFunction | None = None,
    ) -> None:
        # `make(k)` returns a family that is right at least for the sets of up to k members.
        self._model, self._kind, self._make = model, kind, make
        self._structure = structure  # if these are all of its minimal sets, up to the order
        self._largest = len(model.components) if largest is None else largest
        self._made = Once[Diagram]()

    @property
    def _diagram(self) -> Diagram:
        return self._made.get(partial(self._make, self._largest))

    @property
    def _title(self) -> str:
        return f"minimal {self._kind.removesuffix('s')}"

    @property
    def _members(self) -> tuple[Name, ...]:
        return self._model.components

    @property
    def _places(self) -> dict[Name, int]:
        return self._model.places

    def _index(self, member: Name) -> int:
        return self._model.index(member)

    def _weights(self, given: Probabilities) -> Array:
        return given.q if self._kind == "cuts" else given.p

    @limited
    def count(self) -> int:
        """Return the exact number of sets, however large.

        Raises
        ------
        LimitError
            If time or memory runs out.

        See Also
        --------
        count_by_order

        Examples
        --------
        >>> import bddrel as br
        >>> br.k_out_of_n(50, range(100)).minimal_paths().count()
        100891344545564193334812497256
        """
        if self._largest >= len(self._model.components):
            return counting.count(self._diagram)
        return sum(self.count_by_order().values())

    @limited
    def count_by_order(self) -> dict[int, int]:
        """Return the number of sets of each size that occurs.

        Raises
        ------
        LimitError
            If time or memory runs out.

        See Also
        --------
        count, up_to_order

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("a & (b | c)").minimal_cuts().count_by_order()
        {1: 1, 2: 1}
        """
        return counting.count_by_order(self._diagram, self._largest)

    def up_to_order(self, k: int) -> SetFamily:
        """Return the family of the sets with at most `k` members.

        Raises
        ------
        ModelError
            If `k` is negative or no whole number.

        See Also
        --------
        count_by_order, above, containing

        Examples
        --------
        >>> import bddrel as br
        >>> list(br.parse("a & (b | c)").minimal_cuts().up_to_order(1))
        [frozenset({'a'})]
        """
        largest = min(self._largest, whole_number(k, "the order"))
        family = type(self)(self._model, self._kind, self._make, largest, self._structure)
        family._made.value = self._made.value
        return family

    def containing(self, i: Name) -> SetFamily:
        """Return the family of the sets that have component `i` as a member.

        Raises
        ------
        ModelError
            If the system has no component `i`.

        See Also
        --------
        up_to_order, above

        Examples
        --------
        >>> import bddrel as br
        >>> br.k_out_of_n(2, "a", "b", "c").minimal_cuts().containing("a").count()
        2
        """
        make = partial(_containing, self, self._index(i))
        return type(self)(self._model, self._kind, make, self._largest)

    @limited
    def most_probable(
        self, k: int, p: Any = None, *, q: Any = None, t: Any = None
    ) -> list[tuple[frozenset[Name], Any]]:
        """Return the `k` most probable sets with their probabilities, best first.

        A cut's probability is that all its members have failed; a path's, that all work. The
        answer is exact, but does not wait for a diagram that is slow to build.

        Parameters
        ----------
        k : int
            How many sets, at most a million.
        p, q, t : optional
            As for `System.reliability`, but one value for each component.

        Raises
        ------
        ModelError
            If the data are missing or a batch.
        LimitError
            Past a million sets.

        See Also
        --------
        above

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("a & b").minimal_cuts().most_probable(1, q={"a": 0.1, "b": 0.2})
        [(frozenset({'b'}), 0.2)]
        """
        k = whole_number(k, "the number of sets")
        if k > MAX_RANKED and (k := min(k, self.count())) > MAX_RANKED:
            raise LimitError(f"most_probable ranks at most {MAX_RANKED:,} sets; ask for fewer")
        weights, chance = self._chances("most_probable", p, q, t)
        family = self._diagram_with(weights, count=k)
        found = itertools.islice(listing.sets_by_weight(family, weights, self._largest), k)
        return sorted(((self._named(s), chance(s)) for s in found), key=lambda pair: -pair[1])

    def above(self, cut_off: Any, p: Any = None, *, q: Any = None, t: Any = None) -> SetFamily:
        """Return the family of all the sets whose probability is at least `cut_off`.

        No set is lost, but the family does not wait for a diagram that is slow to build.

        Parameters
        ----------
        cut_off : number
            From 0 to 1. A product of floats that misses it only by rounding counts as equal.
        p, q, t : optional
            As for `most_probable`.

        Raises
        ------
        ModelError
            If `cut_off` is no probability, or the data are missing or a batch.

        See Also
        --------
        most_probable, up_to_order

        Examples
        --------
        >>> import bddrel as br
        >>> list(br.parse("a & (b | c)").minimal_cuts().above(0.05, q=0.1))
        [frozenset({'a'})]
        """
        real = isinstance(cut_off, numbers.Real) and not isinstance(cut_off, bool)
        if not (real and 0 <= cut_off <= 1):
            raise ModelError(f"the cut-off must be a probability, from 0 to 1, not {cut_off!r}")
        weights = self._chances("above", p, q, t)[0]
        exact = weights.dtype.hasobject and isinstance(cut_off, numbers.Rational)
        least = Fraction(cut_off) if exact else float(cut_off) * (1 - _ROUNDING)
        if not exact and 0 < cut_off < _UNDERFLOW:
            least = Fraction(*cut_off.as_integer_ratio()) * (1 - Fraction(_ROUNDING))
            weights, exact = np.array([*map(Fraction, weights.tolist())], object), True
        make = partial(_above, self, weights if exact else weights.astype(float), least)
        return type(self)(self._model, self._kind, make, self._largest)

    def _diagram_with(self, weights: Array, count: int | None = None, least: Any = 0) -> Diagram:
        """Return a family that is right for the `count` heaviest sets, or those from `least` up."""
        structure = self._structure
        if structure is None or self._made.value is not None or (count is None and not least):
            return self._diagram
        if structure.if_compiled or truncation_pays(structure, self._largest):
            return self._diagram
        from .likely import Wanted, likely_sets

        wanted = Wanted(weights, self._largest, count, least)
        return likely_sets(structure, self._kind, wanted) or self._diagram

    @limited
    def to_pandas(self, p: Any = None, *, q: Any = None, t: Any = None) -> Any:
        """Return a table with a row for each set, smallest first; at most a million.

        The columns are ``members``, a tuple in the order of the components; ``order``; and
        ``probability``, if the system has fixed ones, or with arguments as for `most_probable`.

        Raises
        ------
        LimitError
            Past a million sets.
        ImportError
            If pandas is not installed.

        See Also
        --------
        most_probable

        Examples
        --------
        >>> import bddrel as br
        >>> br.parse("a & (b | c)").minimal_cuts().to_pandas(q=0.5)
          members  order  probability
        0    (a,)      1         0.50
        1  (b, c)      2         0.25
        """
        pandas = require("pandas", "pandas")
        if (total := self.count()) > MAX_TABLE_ROWS:
            raise LimitError(
                f"a table lists at most {MAX_TABLE_ROWS:,} sets, not {count_text(total)}; "
                "use up_to_order, containing or most_probable"
            )
        rows = []
        for members in listing.sets_by_order(self._diagram, self._largest):
            checkpoint()
            rows.append(sorted(members))
        rows.sort(key=lambda members: (len(members), members))
        columns: dict[str, list[Any]] = {
            "members": [tuple(map(self._members.__getitem__, row)) for row in rows],
            "order": list(map(len, rows)),
        }
        given = p is not None or q is not None or t is not None
        if given or not (missing_data(self._model) or timing(self._model).timed):
            columns["probability"] = list(map(self._chances("to_pandas", p, q, t)[1], rows))
        return pandas.DataFrame(columns)

    def _chances(
        self, caller: str, p: Any, q: Any, t: Any
    ) -> tuple[Array, Callable[[list[int]], Any]]:
        """Return each member's probability, and a function that gives a set's."""
        given = probabilities(self._model, p, q, t)
        if given.p.ndim > 1:
            raise ModelError(f"{caller} needs one probability for each component, not a batch")
        weights = self._weights(given)
        values, one = weights.tolist(), Fraction(1) if given.exact else 1.0
        return weights, lambda members: math.prod(sorted(values[i] for i in members), start=one)

    def _named(self, members: list[int]) -> frozenset[Name]:
        return frozenset(map(self._members.__getitem__, members))

    def _listed(self) -> Generator[frozenset[Name], None, None]:
        with budget() as running:
            sets = listing.sets_by_order(self._diagram, self._largest)
            first = list(itertools.islice(sets, 1))
        for members in itertools.chain(first, sets):
            running.check()  # the whole listing is one analysis
            yield self._named(members)

    def __contains__(self, members: object) -> bool:
        places = self._places
        if not isinstance(members, Set) or not all(name in places for name in members):
            return False
        indices = {places[name] for name in members}
        return len(indices) <= self._largest and listing.holds(self._diagram, indices)

    def _is_plainly_within(self, other: object) -> bool:
        """Return whether both families are cut from one diagram, and this one no later."""
        if not isinstance(other, SetFamily):
            return False
        if self._members != other._members or self._largest > other._largest:
            return False
        return all(
            np.array_equal(getattr(self._diagram, part), getattr(other._diagram, part))
            for part in ("root", "level", "low", "high", "tests")
        )

    def _preview(self) -> tuple[str, list[str]]:
        """Return a headline and the first few sets, if those cost next to nothing."""
        formula, made = self._model.formula, self._made.value
        if made is None:
            quick = formula.n <= _QUICK_COMPONENTS and len(formula.gates) <= _QUICK_GATES
        else:
            quick = made.size <= _QUICK_NODES
        if not quick:
            return f"{self._title}s over {counted(formula.n, 'component')}", []
        first = sorted(
            (sorted(map(self._places.__getitem__, s)) for s in itertools.islice(self, _SETS_SHOWN)),
            key=lambda members: (len(members), members),
        )
        shown = [f"{{{brief_list((self._members[i] for i in s), 12)}}}" for s in first]
        total = self.count()
        return counted(total, self._title), shown + ["..."] * (total > len(shown))

    def __repr__(self) -> str:
        headline, shown = self._preview()
        return f"<{headline}{': ' if shown else ''}{', '.join(shown)}>"

    def _repr_html_(self) -> str:
        import html

        headline, shown = self._preview()
        return f"<div><b>{headline}</b>{''.join(f'<br>{html.escape(s)}' for s in shown)}</div>"


def minimal_sets(model: Model, structure: StructureFunction, kind: str) -> SetFamily:
    """Return the minimal "cuts" or "paths"."""
    return SetFamily(model, kind, partial(sets_up_to, structure, kind), structure=structure)


def _containing(family: SetFamily, component: int, largest: int) -> Diagram:
    return listing.containing(family.up_to_order(largest)._diagram, component)


def _above(family: SetFamily, weights: Array, least: Any, largest: int) -> Diagram:
    from .._bdd.cut_off import sets_above

    return sets_above(
        family.up_to_order(largest)._diagram_with(weights, least=least), weights, least
    )


def whole_number(value: Any, what: str, least: int = 0) -> int:
    """Return `value` as an int, or raise an error unless it is a whole number from `least` up."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise ModelError(f"{what} must be a whole number, {least} or more, not {value!r}")
    return int(value)
