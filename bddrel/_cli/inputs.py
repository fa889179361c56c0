"""From the command's files, formulas and data options to systems."""

import math
from argparse import Namespace
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from typing import Any

from .._base import provenance
from .._base.errors import ModelError
from .._base.names import Name, brief_list, suggestion
from .._formats.units import IN_HOURS
from .._model import data
from .._model.phases import Phase
from .._report.planning import mission_time, require_data
from .._report.spelling import name_keys, name_text
from .._system.loading import load, load_all, load_with_phases, parse
from .._system.system import System
from . import console
from .values import Hours

_FILE_OPTIONS = ("format", "terminals", "failing", "terminals_fail", "directed", "phase")
_MOST_TOPS_LISTED = 40
_MOST_YEARS = 100  # a longer time is hardly meant in the unit of the data


def all_systems(args: Namespace, phases: list[Phase] | None = None) -> dict[str, System]:
    """Return the tops that were asked for, or else all of them, with the options' data.

    Unless one phase was chosen, the model's phases are added to `phases`, if that is given.
    """
    if len(args.expr) + bool(args.files) != 1:
        wrong = "give either files or one --expr" if args.expr else "give a FILE, or --expr FORMULA"
        raise ModelError(f"{wrong}; see bddrel {args.command} --help")
    if args.expr:
        refuse_file_options(args)
        provenance.read(args.expr[0], args.expr[0].encode("utf-8", "replace"), "formula")
        systems = {"top": parse(args.expr[0])}
    elif phases is not None and args.phase is None:
        systems = {}
        for top in args.top or [None]:
            settings = (getattr(args, key) for key in _FILE_OPTIONS if key != "phase")
            found, phases[:] = load_with_phases(args.files, top, *settings)
            systems |= {(top and system.name) or name: system for name, system in found.items()}
    else:
        systems = read_tops(args.files, args.top, file_options(args))
    systems = with_data(systems, args)
    if args.time is not None and not any(data.timing(s._model).timed for s in systems.values()):
        provenance.warn("--time has no effect, since no probability depends on time")
    return systems


def one_system(args: Namespace) -> tuple[str, System]:
    """Return the name and system of the only top, or of the one that was asked for."""
    return only_top(args.files, all_systems(args))


def only_top(files: Sequence[str], systems: dict[str, System]) -> tuple[str, System]:
    """Return the one entry of `systems`, or ask the user to choose."""
    if len(systems) > 1:
        raise ModelError(
            f"{', '.join(files)}: there are {len(systems):,} tops; choose one with --top: "
            f"{brief_list(systems, _MOST_TOPS_LISTED)}"
        )
    return next(iter(systems.items()))


def read_tops(
    files: Sequence[str], tops: Sequence[str], options: dict[str, Any]
) -> dict[str, System]:
    """Return the systems of `tops`, or of every top if there are none."""
    if not tops:
        return load_all(*files, **options)
    loaded = ((top, load(*files, top=top, **options)) for top in tops)
    return {system.name or top: system for top, system in loaded}


def file_options(args: Namespace) -> dict[str, Any]:
    """Return the options that say how to read a file, as keywords for `load`."""
    return {key: value for key in _FILE_OPTIONS if (value := getattr(args, key)) is not None}


def refuse_file_options(args: Namespace) -> None:
    """Raise an error for an option that a formula would ignore."""
    if given := [*file_options(args).items(), *(("top", top) for top in args.top)]:
        raise ModelError(f"{option_for(*given[0])} is for files, and not for --expr")


def option_for(keyword: str, value: object) -> str:
    """Return the option that gives a keyword of `load` its value."""
    return "--undirected" if value is False else f"--{keyword.replace('_', '-')}"


def gives_data(args: Namespace) -> bool:
    """Return whether any option gives probabilities or a time."""
    return any(value is not None for value in (args.p, args.q, args.data, args.time))


def time_for_figures(name: str, system: System, args: Namespace) -> float | None:
    """Check a system's data and return its mission time, for a command that writes no report.

    What a report would say of the input goes to standard error.
    """
    require_data(name, system)
    tell_notes()
    time = mission_time(system._model, args.time)
    if args.time is None:
        warn_of_default_time(time)
    return time


def warn_of_default_time(time: float | None) -> None:
    """Say which mission time was taken, where the output has no place for it."""
    if time is not None:
        default = f"{time:,.0f} hours" if time < math.inf else "the steady state"
        provenance.warn(f"the mission time is {default}, by default; --time sets another")


def tell_notes() -> None:
    """Say how the input was read, such as in which units."""
    for entry in provenance.recorded():
        if entry.kind == "note":
            console.complain(f"note: {entry.text}")


def with_data(systems: dict[str, System], args: Namespace) -> dict[str, System]:
    """Return the systems with the data of `--p`, `--q` or `--data`."""
    systems = _laid_over(systems, args)
    if provenance.Entry("note", IN_HOURS) in provenance.recorded():
        for time in args.times:
            if 0 < time <= _MOST_YEARS and not isinstance(time, Hours):
                provenance.warn(
                    f"--time {time:g} is in hours, although the data were not; "
                    f"give its unit, as in {time:g}h or {time:g}y"
                )
    return systems


def _laid_over(systems: dict[str, System], args: Namespace) -> dict[str, System]:
    if args.data is not None:
        from .._formats.data_table import apply_table_to_all

        models = apply_table_to_all([system._model for system in systems.values()], args.data)
        return {name: systems[name]._with_model(m) for name, m in zip(systems, models, strict=True)}
    side, given = ("p", args.p) if args.q is None else ("q", args.q)
    if given is None:
        return systems
    by_name: dict[Name | None, Decimal] = {}
    for word, value in given:
        name = None if word is None else component_named(word, systems.values(), f"--{side}")
        if name in by_name:
            raise ModelError(f"--{side} is given twice{'' if word is None else f' for {word!r}'}")
        by_name[name] = value
    common = by_name.pop(None, None)
    return {
        top: system.with_data(**{side: common}).with_data(
            **{side: {name: x for name, x in by_name.items() if name in system._model.places}}
        )
        for top, system in systems.items()
    }


def component_named(word: str, systems: Iterable[System], option: str) -> Name:
    """Return the component that `word` names, as it is or as reports print it."""
    names = {name for system in systems for name in system._model.places}
    return named(word, names, option, "component")


def named(word: str, names: Collection[Name], option: str, what: str) -> Name:
    """Return the one of `names` that `word` stands for."""
    for spelled in ({name: name_text(name) for name in names}, name_keys(names)):
        for name, text in spelled.items():
            if word in (text, isinstance(name, tuple) and text.replace(", ", ",")):
                return name
    edges = [x for x in names if isinstance(x, tuple) and "-".join(map(str, x)) == word]
    if len(edges) == 1:  # as a data table writes it
        return edges[0]
    raise ModelError(f"{option}: the model has no {what} {word!r}{suggestion(word, names)}")
