"""Making systems from text and files."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from .._base.collector import without_collection
from .._base.errors import ModelError
from .._base.limits import limited
from .._base.names import Name, brief_list, suggestion
from .._base.provenance import merged, recording
from .._model.phases import Phase, houses_in
from .._probability.structure_function import StructureFunction
from .system import System

if TYPE_CHECKING:
    from .._formats.contents import Contents

_MOST_TOPS_LISTED = 200
_EVERY_PHASE = object()


@limited
@without_collection
def parse(text: str) -> System:
    """Return the system that works when a formula is true.

    Parameters
    ----------
    text : str
        Names joined by operators. From the tightest to the loosest, these are ``~`` or ``not``;
        ``&``, ``*`` or ``and`` (series); ``^`` or ``xor``; and ``|``, ``∐`` or ``or`` (parallel).
        ``atleast(k, a, b, ...)`` is a vote. Bare digits are integer names, and any text in
        quotes is a name.

    Raises
    ------
    ModelError
        If the text is no formula. The message gives the place.

    See Also
    --------
    series, parallel, k_out_of_n
    gate : For a fault tree, whose gates speak of failures.

    Examples
    --------
    >>> import bddrel as br
    >>> system = br.parse('"main valve" & atleast(2, 1, 2, 3)')
    >>> system.components
    (1, 2, 3, 'main valve')
    >>> system.reliability(0.5)
    0.25
    """
    from .._formats.formula_text import parse_formula
    from .._formats.look_alikes import checked_for_look_alikes

    if not isinstance(text, str):
        raise ModelError(f"a formula must be a string, not {type(text).__name__}")
    with recording() as entries:
        model = checked_for_look_alikes(parse_formula(text), "the formula")
    return System(replace(model, provenance=merged(entries)))


@limited
@without_collection
def load(
    *paths: str | os.PathLike[str],
    top: str | None = None,
    format: str | None = None,
    terminals: Iterable[Name] | None = None,
    failing: str | None = None,
    terminals_fail: bool | None = None,
    directed: bool | None = None,
    phase: str | None = None,
) -> System:
    """Return the system that one or more files describe, with their data.

    Parameters
    ----------
    *paths : str or path-like
        Several Open-PSA files make one model.
    top : str, optional
        The gate to take as the top event. Needed if there are several that no other gate uses.
    format : str, optional
        "open-psa", "galileo", "json", "formula", "paths", "cuts", "network" or "tree-table".
        By default the file's extension decides, or else its content.
    terminals, failing, terminals_fail : optional
        For a network file, as in `from_network`.
    directed : bool, optional
        For a network file, whether its links are one-way.
    phase : str, optional
        A phase of an Open-PSA alignment, as "Alignment.Phase", whose house events are to hold.

    Raises
    ------
    ModelError
        If a file cannot be read or is no valid model. The message names the file and the place.
        Also if there are several tops and none is chosen.
    LimitError
        If a file is past a size limit.

    See Also
    --------
    load_all, System.save

    Examples
    --------
    >>> import bddrel as br, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "pumps.dft")
    ...     _ = path.write_text("toplevel dry; dry and a b; a prob=0.5; b prob=0.25;")
    ...     br.load(path).unreliability()
    0.125
    """
    files = file_names(paths)
    contents = _read(files, format, phase, terminals, failing, terminals_fail, directed)
    tops = _tops(files, contents)
    if top is None and len(tops) > 1:
        raise ModelError(
            f"{_listed(files)}: there are {len(tops):,} tops; choose one with top=, or use "
            f"load_all: {brief_list(tops, _MOST_TOPS_LISTED)}"
        )
    return _system(files, contents, tops, next(iter(tops)) if top is None else str(top))


def _system(
    files: list[str], contents: list[Contents], tops: dict[str, Contents], name: str
) -> System:
    holders = [tops[name]] if name in tops else [part for part in contents if name in part.gates]
    if len(holders) > 1:
        raise ModelError(f"{_listed(files)}: several of these files have a gate {name!r}")
    if not holders:
        gates = [gate for part in contents for gate in part.gates]
        hint = suggestion(name, [gate for gate in gates if gate.endswith(f".{name}")] or gates)
        hint = hint or f"; the tops are {brief_list(tops)}"
        raise ModelError(f"{_listed(files)}: there is no gate {name!r}{hint}")
    return System(holders[0].model(name))


@limited
@without_collection
def load_all(
    *paths: str | os.PathLike[str],
    format: str | None = None,
    terminals: Iterable[Name] | None = None,
    failing: str | None = None,
    terminals_fail: bool | None = None,
    directed: bool | None = None,
    phase: str | None = None,
) -> dict[str, System]:
    """Return the system of each top, by name. A top is a gate that no other gate uses.

    The arguments are those of `load`. A system without a name goes by that of its file.

    Raises
    ------
    ModelError
        If a file cannot be read or is no valid model. The message names the file and the place.
    LimitError
        If a file is past a size limit.

    See Also
    --------
    load

    Examples
    --------
    >>> import bddrel as br, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "pumps.dft")
    ...     _ = path.write_text("toplevel dry; dry and a b; a prob=0.5; b prob=0.25;")
    ...     list(br.load_all(path))
    ['dry']
    """
    files = file_names(paths)
    contents = _read(files, format, phase, terminals, failing, terminals_fail, directed)
    return _systems(_tops(files, contents))


def load_with_phases(
    files: list[str], top: str | None, chosen: str | None, *network: Any
) -> tuple[dict[str, System], list[Phase]]:
    """Return the tops, or one gate, as defined, and the phases for the caller to go through."""
    contents = _read(files, chosen, _EVERY_PHASE, *network)
    tops = _tops(files, contents)
    systems = _systems(tops) if top is None else {top: _system(files, contents, tops, top)}
    return systems, [phase for part in contents for phase in part.phases]


def _systems(tops: dict[str, Contents]) -> dict[str, System]:
    systems = {name: System(part.model(name)) for name, part in tops.items()}
    StructureFunction.link(system._structure for system in systems.values())
    for system in systems.values():
        system._structure.expect_one_probability(len(systems) > 1)
    return systems


def file_names(paths: tuple[Any, ...]) -> list[str]:
    """Check a user's paths, or one list of them."""
    if len(paths) == 1 and isinstance(paths[0], list | tuple):
        paths = tuple(paths[0])
    if not paths:
        raise ModelError("give at least one file")
    for path in paths:
        if not isinstance(path, str | bytes | os.PathLike):
            raise ModelError(f"expected the path of a file, not {type(path).__name__}")
    return list(map(os.fsdecode, paths))


def _read(files: list[str], chosen: str | None, phase: object, *network: Any) -> list[Contents]:
    from .._formats.reading import read_files

    keywords = zip(("terminals", "failing", "terminals_fail", "directed"), network, strict=True)
    with recording() as entries:
        found = read_files(files, chosen, {key: x for key, x in keywords if x is not None})
        phases = [each for part in found for each in part.phases]
        houses = {} if phase is _EVERY_PHASE else houses_in(phases, phase, _listed(files))
    return [part.finished(merged(entries), houses) for part in found]


def _tops(files: list[str], contents: list[Contents]) -> dict[str, Contents]:
    tops: dict[str, Contents] = {}
    for part in contents:
        for name in part.tops:
            if tops.setdefault(name, part) is not part:
                problem = f"two of these files have a top {name!r}; load them one at a time"
                raise ModelError(f"{_listed(files)}: {problem}")
    return tops


def _listed(files: list[str]) -> str:
    from .._formats.text import shown

    return ", ".join(map(shown, files))
