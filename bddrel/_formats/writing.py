"""Writing a model to a file, in the format that the file's name asks for."""

import os

from .._base.errors import LimitError, ModelError, naming
from .._base.files import write_atomically
from .._base.provenance import warn
from .._model.model import Model
from .open_psa.lowering import Compiler
from .open_psa.writer import open_psa_text
from .own.document import own_text
from .reading import format_by_extension
from .sizes import MAX_FILE_BYTES
from .text import FilePath, shown


def write_model(model: Model, path: FilePath, compiler: Compiler) -> None:
    """Save a model, and warn of anything that the format does not keep."""
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"expected the path of a file, not {type(path).__name__}")
    with naming(shown(path)):
        kind = format_by_extension(path)
        if kind not in ("json", "open-psa"):
            raise ModelError("the name must end in .json, or in .xml for Open-PSA")
        text, losses = (own_text(model), []) if kind == "json" else open_psa_text(model, compiler)
    if len(text) > MAX_FILE_BYTES:
        raise LimitError(
            f"{shown(path)}: the file would pass the limit of {MAX_FILE_BYTES >> 20} MiB, and "
            "could not be loaded; save the parts separately, or pickle the system"
        )
    if losses:
        warn(f"{shown(path)}: in Open-PSA, {', and '.join(losses)}; .json keeps everything")
    write_atomically(path, text)
