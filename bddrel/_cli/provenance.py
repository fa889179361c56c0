"""Where a report's results came from: the inputs' checksums, and the options that matter."""

import hashlib
import os
import shlex
from argparse import Namespace
from collections.abc import Iterator

from .._base.figures import probability_text
from .._report.results import Source
from . import inputs


def sources(args: Namespace) -> Iterator[Source]:
    """Yield each formula and file with its SHA-256."""
    for formula in args.expr:
        yield Source(formula, hashlib.sha256(formula.encode("utf-8", "replace")).hexdigest())
    for path in inputs.input_files(args):
        digest = None
        if os.path.isfile(path):
            with open(path, "rb") as file:
                digest = hashlib.file_digest(file, "sha256").hexdigest()
        yield Source(os.path.basename(path), digest)


def settings(args: Namespace) -> str:
    """Return the options that change the model or its data, as they could be typed again."""
    words = [word for top in args.top for word in ("--top", top)]
    for key, value in inputs.file_options(args).items():
        rest = value if isinstance(value, list) else [] if value is True else [value]
        words += [f"--{key.replace('_', '-')}", *rest]
    for side in "pq":
        for name, value in getattr(args, side) or ():
            words += [
                f"--{side}",
                ("" if name is None else f"{name}=") + probability_text(value, digits=17),
            ]
    return shlex.join(words)
