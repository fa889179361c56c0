"""Pictures, and how a system displays itself."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._base.limits import limited
from .._model import data
from .core import Core

if TYPE_CHECKING:
    from .._pictures.picture import Picture


class Pictures(Core):
    """The methods of `System` for pictures and notebook display."""

    @limited
    def draw(
        self,
        kind: str | None = None,
        p: Any = None,
        *,
        q: Any = None,
        t: Any = None,
        probabilities: bool = False,
        limit: int | None = None,
        depth: int | None = None,
    ) -> Picture:
        """Return a picture, which shows itself in a notebook and can be saved.

        A model too large to read is folded, and the picture says so.

        Parameters
        ----------
        kind : {"blocks", "paths", "cuts", "bdd", "derivation", "tree", "network"}, optional
            The block diagram; the minimal paths or cuts as a block diagram; the decision diagram,
            alone or beside the steps of `explain`; the fault tree; or the graph that the system
            was made from. The last four need Graphviz. By default a network is drawn as one, a
            fault tree or a non-monotone system as a tree, and the rest as blocks.
        p, q, t : optional
            As for `reliability`. With these, the decision diagram shows the reliability at each
            node, the tree each gate's probability, and the others each component's.
        probabilities : bool, default False
            Show those figures from the system's own data.
        limit : int, optional
            About how many blocks, nodes or events to show, up to 2,000.
        depth : int, optional
            How many levels to open.

        Returns
        -------
        Picture
            With the text ``.svg``, and ``.save(path)`` for SVG, PNG and PDF.

        Raises
        ------
        ModelError
            If the kind does not suit the system, as "blocks" for one that is not monotone.
        BddrelError
            If Graphviz is needed, and not installed.

        See Also
        --------
        bddrel.plot : Curves and charts.

        Examples
        --------
        >>> import bddrel as br
        >>> br.k_out_of_n(2, "a", "b", "c").draw("paths").notes
        ('3 minimal paths. Blocks of one name are one component.',)
        """
        from .._pictures.kinds import draw

        symbols = kind == "derivation"
        asked = probabilities or any(value is not None for value in (p, q, t))
        given = data.probabilities(self._model, p, q, t, symbols=symbols) if asked else None
        return draw(self._model, self._structure, kind, given, limit, depth)

    def __repr__(self) -> str:
        from .._pictures.summary import summary_text

        return summary_text(self._source)

    def _repr_html_(self) -> str:
        from .._pictures.summary import summary_html

        return summary_html(self._source)
