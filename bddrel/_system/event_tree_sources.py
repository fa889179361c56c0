"""Making event trees, from barriers in Python or from files."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._base.collector import without_collection
from .._base.errors import ModelError, naming
from .._base.limits import limited
from .._base.provenance import merged, recording
from .._event_trees.building import tree_of
from .building import sources
from .event_trees import EventTree
from .loading import file_names
from .system import System


@limited
def event_tree(
    name: str,
    barriers: Mapping[str, System],
    sequences: Mapping[str, Any],
    frequency: Any = None,
    end_states: Mapping[str, Any] | None = None,
) -> EventTree:
    """Return the event tree of an initiating event.

    Parameters
    ----------
    name : str
        The initiating event.
    barriers : mapping
        From each barrier's name to its `System`. They may share components.
    sequences : mapping
        From each sequence's name to a mapping from barriers to 1 (works) or 0 (fails), or to a list
        of such mappings. A barrier that is left out may be in either state.
    frequency : number, optional
        How often the initiating event occurs, per unit of time.
    end_states : mapping, optional
        From a sequence to the name of its end state, or to a list of names.

    Raises
    ------
    ModelError
        If two sequences can both occur.

    See Also
    --------
    load_event_trees, risk

    Examples
    --------
    >>> import bddrel as br
    >>> power = br.event("power", 0.5)
    >>> barriers = {"alarm": power & br.event("bell", 0.5), "pump": power}
    >>> ways = {"safe": {"alarm": 1}, "wet": {"alarm": 0, "pump": 1}, "loss": {"pump": 0}}
    >>> br.event_tree("fire", barriers, ways).probabilities()
    {'safe': 0.25, 'wet': 0.25, 'loss': 0.5}
    """
    if not isinstance(name, str):
        raise ModelError(f"the name of an initiating event must be a string, not {name!r}")
    with naming(f"event tree {name!r}"):
        if not isinstance(barriers, Mapping):
            raise ModelError(f"barriers must map names to systems, not be {barriers!r}")
        for barrier, system in barriers.items():
            if not isinstance(barrier, str) or not isinstance(system, System | str):
                raise ModelError(f"a barrier is a name and a System, not {barrier!r}: {system!r}")
        parts = dict(zip(barriers, sources((list(barriers.values()),)), strict=True))
        return EventTree(tree_of(name, parts, sequences, frequency, end_states))


@limited
@without_collection
def load_event_trees(
    *paths: str | os.PathLike[str], phase: str | None = None
) -> dict[str, EventTree]:
    """Return the event tree of each initiating event in some files, which make one model.

    Parameters
    ----------
    *paths : str or path-like
        Open-PSA files, or JSON files that `EventTree.save` wrote.
    phase : str, optional
        A phase of an alignment, as "Alignment.Phase", whose house events are to hold.

    Raises
    ------
    ModelError
        If a file is wrong, holds no event tree, or asks for what cannot be done exactly.
    LimitError
        If a tree has more than 100,000 paths.

    See Also
    --------
    event_tree, risk

    Examples
    --------
    >>> import bddrel as br, pathlib, tempfile
    >>> tree = br.event_tree("fire", {"alarm": br.event("bell", 0.25)}, {"loss": {"alarm": 0}})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     tree.save(path := pathlib.Path(folder, "fire.xml"))
    ...     br.load_event_trees(path)["fire"].probabilities()
    {'loss': 0.25}
    """
    from .._formats.event_trees import read_event_trees

    with recording() as entries:
        trees = read_event_trees(file_names(paths), phase)
    provenance = merged(entries)
    return {
        tree.name: EventTree(replace(tree, model=replace(tree.model, provenance=provenance)))
        for tree in trees
    }
