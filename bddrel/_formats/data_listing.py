"""A system's data as a table, in the columns that a data table has."""

import os
from typing import Any

import numpy as np

from .._base.display import Table, Tabular
from .._base.errors import ModelError
from .._base.figures import probability_text
from .._base.limits import checkpoint, limited
from .._base.names import Name
from .._distributions.computed import Computed
from .._distributions.laws import Fixed, Law
from .._distributions.lifetimes import Distribution
from .._model.data import as_times, evaluated, event_laws, timing
from .._model.model import Model
from .law_columns import DATA, law_cells
from .sheet_writer import Header, write_rows
from .text import FilePath, shown


class ComponentData(Tabular):
    """Each component's label, law, parameters and q. `System.data` returns it.

    Saved and edited, it serves as the table of `System.with_data`.

    Examples
    --------
    >>> import bddrel as br
    >>> br.series("a", "b").with_data(q=[0.1, 0.2]).data().to_pandas()["q"].tolist()
    [0.1, 0.2]
    """

    __module__ = "bddrel.results"

    def __init__(self, table: Table) -> None:
        self._listed = table

    def _table(self) -> Table:
        return self._listed

    @limited
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table to a file whose name ends in ``.csv`` or ``.xlsx``.

        Examples
        --------
        >>> import bddrel as br, pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "data.csv")
        ...     br.component("a").with_data(q=0.1).data().save(path)
        ...     path.read_text().split()
        ['component,label,law,q', 'a,,fixed,0.1']
        """
        _check_name(path)
        write_rows(path, "Data", [Header(self._listed.header), *self._listed.rows])


def _check_name(path: FilePath) -> None:
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"expected the path of a file, not {type(path).__name__}")
    if not os.fspath(path).lower().endswith((".csv", ".xlsx")):
        raise ModelError(f"{shown(path)}: the name must end in .csv or .xlsx")


def component_data(model: Model, t: Any = None) -> ComponentData:
    """List a model's data. A member of a common-cause group has its total."""
    if t is not None and as_times(t).ndim:
        raise ModelError("t must be one time")
    laws = {**event_laws(model), **model.laws}
    known = {n: law for n, law in laws.items() if _has_one_value(law, t)}
    found = evaluated(known, None if t is None else as_times(t)).q.tolist() if known else []
    q = dict(zip(known, found, strict=True))
    time = timing(model, t).time
    records: dict[Name, dict[str, Any]] = {}
    for name in model.components:
        checkpoint()
        record = records[name] = {}
        record["label"] = model.labels.get(name)
        if (law := laws.get(name)) is not None:
            record["law"], cells = _described(law, name not in model.laws)
            record |= cells
        if name in q:
            record |= {"q": q[name], "t": float(time) if laws[name].timed else None}
    used = {key for record in records.values() for key, x in record.items() if x is not None}
    columns = [key for key in (*DATA[2:], "t", "p") if key in used]
    header = ["component", "label", "law", *columns, "q"]
    rows = [[name, *map(record.get, header[1:])] for name, record in records.items()]
    notes = []
    if any(law.timed and name not in q for name, law in laws.items()):
        notes.append("A lifetime has no q until a time t is given.")
    if model.groups:
        notes.append("The data of a member of a common-cause group is its total.")
    return ComponentData(Table("", header, rows, notes=notes))


def _has_one_value(law: Law, t: Any) -> bool:
    if isinstance(law, Fixed):
        return np.ndim(law.q) == 0
    try:
        return np.ndim(law.at(None if t is None else as_times(t))[1]) == 0
    except ModelError:
        if t is None and law.timed:
            return False
        raise


def _described(law: Law, derived: bool) -> tuple[str, dict[str, Any]]:
    """Return what a listing calls a law, and its parameters."""
    if derived:
        return "common cause", {}
    if isinstance(law, Distribution):
        return "distribution", {}
    other = "array" if isinstance(law, Fixed) else "expression"
    return (None if law.uncertain else law_cells(law)) or (other, {})


def law_text(law: Law) -> tuple[str, str]:
    """Return the kind of a law, and its parameters as text, for a report."""
    if isinstance(law, Distribution):
        source = law.source
        given = [*map(str, getattr(source, "args", ()))]
        given += [f"{key}={value}" for key, value in getattr(source, "kwds", {}).items()]
        return (source.dist.name if hasattr(source, "dist") else str(source)), ", ".join(given)
    if (listed := law_cells(law)) is None:
        return _described(law, not isinstance(law, Computed | Fixed))[0], ""
    kind, cells = listed
    text = ", ".join(f"{key}={probability_text(float(x), digits=6)}" for key, x in cells.items())
    return kind, f"{text} (means)" if law.uncertain else text
