"""The method of `System` that writes a report."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from .._base.limits import limited

if TYPE_CHECKING:
    from .._report.subject import Analysable


class Reporting:
    """The method of `System` that writes a report."""

    @limited
    def report(
        self: Analysable,
        path: str | os.PathLike[str],
        *,
        p: Any = None,
        q: Any = None,
        t: Any = None,
        gates: bool = False,
    ) -> None:
        """Write what ``bddrel analyze`` reports, as a document that stands alone.

        It has the probability, coherence, cut sets and importance; the components' data; the
        mission time; every warning; and the version, the date and the checksums of the files read.

        Parameters
        ----------
        path : str or path-like
            Ending in ``.html``, ``.xlsx``, ``.json`` or ``.txt``.
        p, q : number, mapping or array_like, optional
            One probability for each component, as for `reliability`.
        t : float or sequence of floats, optional
            The mission time, or several. Infinity gives the steady state.
        gates : bool, default False
            Whether to add the probability of each named gate.

        Raises
        ------
        LimitError
            If a limit stopped a section. The file is written first, with all that was finished.

        See Also
        --------
        save : Writes the model itself.

        Examples
        --------
        >>> import bddrel as br, json, pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "pumps.json")
        ...     br.parallel("a", "b").report(path, q=0.5)
        ...     json.loads(path.read_text())["systems"][0]["unreliability"]
        0.25
        """
        from .._report.library import report_on

        report_on(self, path, p, q, t, gates)
