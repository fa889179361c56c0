"""The report that a caller in Python asks for."""

import os
from typing import Any

from .._base import provenance
from .._base.errors import LimitError, ModelError
from .._model import data
from . import documents, planning
from .outline import unfinished_lines
from .results import Origin
from .schedule import gather
from .subject import Analysable


def report_on(
    system: Analysable, path: str | os.PathLike[str], p: Any, q: Any, t: Any, gates: bool
) -> None:
    """Analyse a system, and write the report to `path`."""
    kind = documents.kind_of(path)
    added, listed = documents.KINDS[kind]
    times = [] if t is None else [*dict.fromkeys(data.as_times(t).ravel().tolist())]
    if t is not None and not times:
        raise ModelError("t is empty; give a time, or several")
    with provenance.recording() as entries:
        system = system.with_data(p, q)
        if times and not data.timing(system._model).timed:
            provenance.warn("t has no effect, since no probability depends on time")
        sections = [*planning.DEFAULT_SECTIONS, *added, *(["gates"] if gates else [])]
        request = planning.plan([system], sections, times)
        results = gather({system.name or "top": system}, request._replace(listed=listed))
    recorded = provenance.merged(system._model.provenance, entries)
    origin = Origin(recorded, date=documents.now(), in_python=True)
    documents.write_report(path, kind, results, origin, listed)
    if lines := [line for result in results for line in unfinished_lines(result)]:
        raise LimitError(f"{os.fspath(path)} was written, but lacks {lines[0]}")
