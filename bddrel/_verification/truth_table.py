"""The value of the structure function in every state."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias, overload

import numpy as np

from .._base.display import Table
from .._base.errors import LimitError
from .._base.extras import require
from .._base.figures import counted
from .._base.kernels import Array
from .._base.limits import budget, limited
from .._cut_sets.family import minimal_sets
from .._model.model import Model
from .._model.simulate import simulate
from .._probability.structure_function import StructureFunction

MAX_LISTED_COMPONENTS = 20

_Row: TypeAlias = tuple[tuple[int, ...], int]
_ROWS_AT_ONCE = 4096
_DISPLAYED_ROWS, _PRINTED_ROWS, _WIDEST = 64, 1024, 40
_MARKS = np.array(["cut", "path", "minimal cut", "minimal path"])


def states_of(n: int, rows: range) -> Array:
    """Return some rows of the table of all states, which counts up in binary."""
    size = n // 8 + 1
    packed = np.frombuffer(b"".join([row.to_bytes(size) for row in rows]), np.uint8)
    return np.unpackbits(packed.reshape(len(rows), size), axis=1)[:, 8 * size - n :].astype(bool)


class TruthTable(Sequence[_Row]):
    """Every state with its value of φ: a lazy sequence of ``(state, 0 or 1)``.

    The states count up in binary, from all failed to all working. It prints as a table, in which
    each state is marked as a path vector or a cut vector, and as minimal if it is.

    Attributes
    ----------
    components : tuple
        The names that a state follows.

    Examples
    --------
    >>> import bddrel as br
    >>> table = br.parallel("a", "b").truth_table()
    >>> table
    a  b  φ  vector
    0  0  0  minimal cut
    0  1  1  minimal path
    1  0  1  minimal path
    1  1  1  path
    >>> table[1]
    ((0, 1), 1)
    """

    __module__ = "bddrel.results"

    def __init__(self, model: Model, structure: StructureFunction) -> None:
        self._model, self._structure = model, structure
        self.components = model.components
        self._rows = range(1 << len(self.components))

    def __len__(self) -> int:
        if self._rows.stop > sys.maxsize:
            raise LimitError(f"{self._headline} is too long for len() or a list; take a slice")
        return len(self._rows)

    def __bool__(self) -> bool:
        return True

    @overload
    def __getitem__(self, place: int) -> _Row: ...
    @overload
    def __getitem__(self, place: slice) -> list[_Row]: ...
    @limited
    def __getitem__(self, place: int | slice) -> _Row | list[_Row]:
        if isinstance(rows := self._rows[place], int):
            return self._listed(range(rows, rows + 1))[0]
        if rows[1 << MAX_LISTED_COMPONENTS :]:
            raise LimitError(f"a slice has at most {1 << MAX_LISTED_COMPONENTS:,} rows")
        return self._listed(rows)

    def __iter__(self) -> Iterator[_Row]:
        with budget() as running:
            firsts = self._rows[::_ROWS_AT_ONCE]
        for first in firsts:
            running.check()  # the whole listing is one analysis
            yield from self._listed(self._rows[first : first + _ROWS_AT_ONCE])

    def __contains__(self, row: object) -> bool:
        match row:
            case (tuple(state), _) if len(state) == len(self.components):
                return row == self[sum((x == 1) << i for i, x in enumerate(reversed(state)))]
        return False

    @limited
    def to_pandas(self) -> Any:
        """Return the table, with a column for each component and then ``phi`` and ``vector``.

        Either name gains an underscore if a component has it.

        Raises
        ------
        LimitError
            For more than 20 components.

        See Also
        --------
        bddrel.System.truth_table

        Examples
        --------
        >>> import bddrel as br
        >>> br.component("a").truth_table().to_pandas()
           a  phi        vector
        0  0    0   minimal cut
        1  1    1  minimal path
        """
        if len(self.components) > MAX_LISTED_COMPONENTS:
            raise LimitError(
                f"{self._headline} is too long for a DataFrame, which takes "
                f"{MAX_LISTED_COMPONENTS} components; iterate over it, or take a slice"
            )
        pandas = require("pandas", "pandas")
        states, values, marks = self._marked(self._rows)
        names = list(self.components)
        for name in ("phi", "vector"):
            while name in names:
                name += "_"
            names.append(name)
        frame = pandas.DataFrame(dict(enumerate([*states.T.astype(int), values, marks])))
        return frame.set_axis(pandas.Index(names, tupleize_cols=False), axis=1)

    @property
    def _headline(self) -> str:
        return f"a truth table of {counted(self._rows.stop, 'row')}"

    def _listed(self, rows: range) -> list[_Row]:
        states = states_of(len(self.components), rows)
        values = simulate(self._model.formula, states).astype(int).tolist()
        return list(zip(map(tuple, states.astype(int).tolist()), values, strict=True))

    def _marked(self, rows: range) -> tuple[Array, Array, Array]:
        """Return states, their values of φ, and what kind of vector each is."""
        formula = self._model.formula
        states = states_of(formula.n, rows)
        values = simulate(formula, states)
        minimal = np.ones(len(states), bool)
        for place in range(formula.n):
            members = np.flatnonzero(minimal & (states[:, place] == values))
            fewer = states[members]
            fewer[:, place] ^= True
            minimal[members] = simulate(formula, fewer) != values[members]
        if not self._structure.monotone:  # where a set may be spared several members, but not one
            families = [minimal_sets(self._model, self._structure, k) for k in ("cuts", "paths")]
            for row in np.flatnonzero(minimal):
                names = {self.components[i] for i in np.flatnonzero(states[row] == values[row])}
                minimal[row] = names in families[int(values[row])]
        return states, values.astype(int), _MARKS[values + 2 * minimal]

    @limited
    def _table(self, most: int) -> Table:
        if len(self.components) > _WIDEST:
            return Table("", (), (), notes=[f"Too wide to show: {self._headline}."])
        states, values, marks = (column.tolist() for column in self._marked(self._rows[: most + 1]))
        rows = (
            [*map(int, state), value, mark]
            for state, value, mark in zip(states, values, marks, strict=True)
        )
        header = [*map(str, self.components), "φ", "vector"]
        return Table("", header, rows, self._rows.stop, keys=0, shown=most)

    def __str__(self) -> str:
        return self._table(_PRINTED_ROWS).text()

    def __repr__(self) -> str:
        return self._table(_DISPLAYED_ROWS).text()

    def _repr_html_(self) -> str:
        return self._table(_DISPLAYED_ROWS).html()
