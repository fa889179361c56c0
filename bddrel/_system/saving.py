"""The methods of `System` for writing a system to a file."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from .._base.limits import limited
from .._bdd.diagram import Diagram
from .._model.formula import Op, single_gate
from .._probability.structure_function import StructureFunction
from .core import Core

if TYPE_CHECKING:
    from .._formats.data_listing import ComponentData

if TYPE_CHECKING:
    from .._formats.open_psa.lowering import Compiler


class Saving(Core):
    """The methods of `System` for writing a system to a file."""

    @limited
    def data(self, t: float | None = None) -> ComponentData:
        """Return a table of each component's label, law, parameters and q.

        It has the columns of a data table, so it can be saved, edited in a spreadsheet, and given
        back to `with_data`.

        Parameters
        ----------
        t : float, optional
            The time at which q is given. Without it, a lifetime has no q.

        Raises
        ------
        ModelError
            If `t` is no time.

        See Also
        --------
        with_data

        Examples
        --------
        >>> import bddrel as br
        >>> pair = br.series("a", "b").with_data(q=0.1, lifetimes={"b": br.Exponential(0.002)})
        >>> pair.data(t=100)
        component  label  law           rate    t         q
        a                 fixed                         0.1
        b                 exponential  0.002  100  0.181269
        """
        from .._formats.data_listing import component_data

        return component_data(self._model, t)

    @limited
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the system and its data to a file. If that fails, an old file is left whole.

        Parameters
        ----------
        path : str or path-like
            Ending in ``.json`` for bddrel's own format, which loses nothing, in ``.xml`` for an
            Open-PSA fault tree, or in ``.xlsx`` or ``.csv`` for a fault tree as a table. What a
            format cannot hold raises an error or gives a warning.

        Raises
        ------
        ModelError
            For an unknown ending, a system that the format cannot hold, or a file that cannot be
            written.

        See Also
        --------
        bddrel.load
        report : Writes results, and not the model.

        Examples
        --------
        >>> import bddrel as br, pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "pair.json")
        ...     br.parallel("a", "b").with_data(0.5).save(path)
        ...     br.load(path).reliability()
        0.75
        """
        from .._formats.writing import write_model

        write_model(self._model, path, compiler_for_blocks())


def compiler_for_blocks() -> Compiler:
    """Return what a writer needs to turn networks and diagrams into gates."""
    from .._compiler.network import network_formula
    from .._formats.open_psa.lowering import Compiler

    return Compiler(network_formula, _is_monotone)


def _is_monotone(block: Diagram) -> bool:
    return StructureFunction(single_gate(Op.BLOCK, block.n, block=block)).monotone
