"""The files that a command writes, and what they say of their origin."""

import os
import shlex
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from .._base import provenance
from .._base.errors import ModelError
from .._base.extras import require
from .._base.figures import probability_text
from .._base.limits import active_budget
from .._formats.reading import format_by_extension
from .._report.results import Origin
from . import inputs


def report_files(args: Namespace) -> dict[str, str]:
    """Return the report's files by their kind, once sure that they can be written."""
    files = {kind: path for kind in ("html", "xlsx") if (path := getattr(args, kind)) is not None}
    for path in files.values():
        check_output(path, args)
    if len({*map(os.path.realpath, files.values())}) < len(files):
        raise ModelError(f"{args.html}: --html and --xlsx name the same file")
    # Before a list of files, an option that lacks its own would take the first, and destroy it.
    if "html" in files and os.path.isfile(args.html) and format_by_extension(args.html):
        raise ModelError(f"{args.html}: --html would replace a model; name a .html file")
    if "xlsx" in files:
        if not args.xlsx.lower().endswith(".xlsx"):
            raise ModelError(f"{args.xlsx}: --xlsx writes a workbook; name a .xlsx file")
        require("openpyxl", "excel")
    return files


def _input_files(args: Namespace) -> list[str]:
    """Return every file that the command reads."""
    return [*args.files, *filter(None, [args.data, getattr(args, "frequencies", None)])]


def check_output(path: str, args: Namespace) -> None:
    """Refuse, before any long work, a file that is an input or cannot be written."""
    if os.path.isdir(path) or not os.path.isdir(os.path.dirname(path) or ".") or not path:
        cause = "it is a folder" if os.path.isdir(path) else "there is no such folder"
        raise ModelError(f"{path}: cannot write: {cause}")
    inputs = filter(os.path.isfile, _input_files(args))
    if os.path.isfile(path) and any(os.path.samefile(path, file) for file in inputs):
        raise ModelError(f"{path}: this is also an input; write to another file")


@contextmanager
def past_the_limit() -> Iterator[None]:
    """Let a report be written although the time has run out, since it holds what was finished."""
    running = active_budget()
    deadline, running.deadline = running.deadline, float("inf")
    try:
        yield
    finally:
        running.deadline = deadline


def origin(args: Namespace) -> Origin:
    """Return what has been read and said so far, and the options that bear on the results."""
    return Origin(provenance.recorded(), shlex.join(_settings(args)))


def _settings(args: Namespace) -> Iterator[str]:
    """Yield the options that bear on the results, as they could be typed again."""
    for top in args.top:
        yield from ("--top", top)
    for key, value in inputs.file_options(args).items():
        yield inputs.option_for(key, value)
        yield from value if isinstance(value, list) else [value] * isinstance(value, str)
    if (end_state := getattr(args, "end_state", None)) is not None:
        yield from ("--end-state", end_state)
    yield from ["--each"] * getattr(args, "each", False)
    for name, value in getattr(args, "what_if", ()):
        yield "--what-if"
        yield f"{name}={value if isinstance(value, str) else probability_text(value, digits=17)}"
    for key in ("tolerance", "cut_off", "max_order"):
        if (value := getattr(args, key, None)) is not None:
            yield from (inputs.option_for(key, value), str(value))
    for side in "pq":
        for name, value in getattr(args, side) or ():
            yield f"--{side}"
            yield ("" if name is None else f"{name}=") + probability_text(value, digits=17)
