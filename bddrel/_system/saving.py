"""The methods of `System` for writing a system to a file."""

import os

from .._base.limits import limited
from .._bdd.diagram import Diagram
from .._model.formula import Op, single_gate
from .._probability.structure_function import StructureFunction
from .core import Core


class Saving(Core):
    """The methods of `System` for writing a system to a file."""

    @limited
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the system and its data to a file. If that fails, an old file is left whole.

        Parameters
        ----------
        path : str or path-like
            Ending in ``.json`` for bddrel's own format, which loses nothing, or in ``.xml`` for
            an Open-PSA fault tree. What Open-PSA cannot hold raises an error or gives a warning.

        Examples
        --------
        >>> import bddrel as br, pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "pair.json")
        ...     br.parallel("a", "b").with_data(0.5).save(path)
        ...     br.load(path).reliability()
        0.75
        """
        from .._compiler.network import network_formula
        from .._formats.open_psa.lowering import Compiler
        from .._formats.writing import write_model

        write_model(self._model, path, Compiler(network_formula, _is_monotone))


def _is_monotone(block: Diagram) -> bool:
    return StructureFunction(single_gate(Op.BLOCK, block.n, block=block)).monotone
