"""Writing a model to a file, in the format that the file's name asks for."""

import os

from .._base.errors import LimitError, ModelError, naming
from .._base.files import write_atomically
from .._base.provenance import warn
from .._model.data import times_in_step
from .._model.model import Model
from .open_psa.lowering import Compiler
from .open_psa.writer import open_psa_text
from .own.document import own_text
from .reading import format_by_extension
from .sizes import MAX_FILE_BYTES, MAX_WORKBOOK_CELLS
from .text import FilePath, shown


def write_model(model: Model, path: FilePath, compiler: Compiler) -> None:
    """Save a model, and warn of anything that the format does not keep."""
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"expected the path of a file, not {type(path).__name__}")
    times_in_step(None, model)  # no file keeps the index that shows them to be out of step
    if os.fspath(path).lower().endswith((".csv", ".xlsx")):
        return _write_table(model, path, compiler)
    with naming(shown(path)):
        kind = format_by_extension(path)
        if kind not in ("json", "open-psa"):
            raise ModelError(
                "the name must end in .json, in .xml for Open-PSA, or in .xlsx or .csv for a table"
            )
        text, losses = (own_text(model), []) if kind == "json" else open_psa_text(model, compiler)
    return write_text(path, text, losses)


def write_text(path: FilePath, text: str, losses: list[str]) -> None:
    """Write JSON or Open-PSA, unless it could not be loaded again."""
    if len(text) > MAX_FILE_BYTES:
        raise LimitError(
            f"{shown(path)}: the file would pass the limit of {MAX_FILE_BYTES >> 20} MiB, and "
            "could not be loaded; save the parts separately, or pickle the system"
        )
    _warn_of_losses(path, "Open-PSA", losses)
    write_atomically(path, text)


def _write_table(model: Model, path: FilePath, compiler: Compiler) -> None:
    from .sheet_writer import write_rows
    from .tree_table_writer import tree_rows

    with naming(shown(path)):
        rows, losses = tree_rows(model, compiler)
    if shown(path).lower().endswith(".xlsx") and len(rows) * len(rows[0]) > MAX_WORKBOOK_CELLS // 4:
        raise LimitError(f"{shown(path)}: too large for a workbook", "save it as .csv or .json")
    _warn_of_losses(path, "a table", losses)
    write_rows(path, "Fault tree", rows)


def _warn_of_losses(path: FilePath, form: str, losses: list[str]) -> None:
    if losses:
        warn(f"{shown(path)}: in {form}, {', and '.join(losses)}; .json keeps everything")
