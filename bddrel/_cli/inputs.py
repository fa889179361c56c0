"""From the command's files, formulas and data options to systems."""

import os
import warnings
from argparse import Namespace
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from .._base.errors import ModelError
from .._base.names import Name, brief_list, suggestion
from .._model import data
from .._report.spelling import name_keys, name_text
from .._system.loading import load, load_all, parse
from .._system.system import System

_FILE_OPTIONS = ("format", "terminals", "failing", "terminals_fail", "directed")
_MOST_TOPS_LISTED = 40


def all_systems(args: Namespace) -> dict[str, System]:
    """Return the tops that were asked for, or else all of them, with the options' data."""
    if len(args.expr) + bool(args.files) != 1:
        wrong = "give either files or one --expr" if args.expr else "give a FILE, or --expr FORMULA"
        raise ModelError(f"{wrong}; see bddrel {args.command} --help")
    if args.expr:
        refuse_file_options(args)
        systems = {"top": parse(args.expr[0])}
    else:
        systems = read_tops(args.files, args.top, file_options(args))
    systems = _with_data(systems, args)
    if args.time is not None and not any(data.timing(s._model).timed for s in systems.values()):
        warnings.warn("--time has no effect, since no probability depends on time", stacklevel=1)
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
    if given := [*file_options(args), *(["top"] if args.top else [])]:
        raise ModelError(f"--{given[0].replace('_', '-')} is for files, and not for --expr")


def gives_data(args: Namespace) -> bool:
    """Return whether any option gives probabilities or a time."""
    return any(value is not None for value in (args.p, args.q, args.data, args.time))


def has_probabilities(system: System, time: float | None) -> bool:
    """Return whether every component has data, and the time that its data needs."""
    try:
        data.probabilities(system._model, t=time)
    except ModelError:
        return False
    return True


def input_files(args: Namespace) -> list[str]:
    """Return every file that the command reads."""
    return [*args.files, *([args.data] if args.data else [])]


def check_output(path: str, args: Namespace) -> None:
    """Refuse, before any long work, a file that is an input or cannot be written."""
    if os.path.isdir(path) or not os.path.isdir(os.path.dirname(path) or ".") or not path:
        cause = "it is a folder" if os.path.isdir(path) else "there is no such folder"
        raise ModelError(f"{path}: cannot write: {cause}")
    inputs = filter(os.path.isfile, input_files(args))
    if os.path.isfile(path) and any(os.path.samefile(path, file) for file in inputs):
        raise ModelError(f"{path}: this is also an input; write to another file")


def _with_data(systems: dict[str, System], args: Namespace) -> dict[str, System]:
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
    for spelled in ({name: name_text(name) for name in names}, name_keys(names)):
        for name, text in spelled.items():
            if word in (text, isinstance(name, tuple) and text.replace(", ", ",")):
                return name
    raise ModelError(f"{option}: the model has no component {word!r}{suggestion(word, names)}")
