"""Optional dependencies, which name their extra when they are missing."""

import importlib
from typing import Any

from .errors import BddrelError


class MissingExtraError(BddrelError, ImportError):
    """An optional dependency is not installed."""


def require(module: str, extra: str) -> Any:
    """Import `module`, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f"this needs {package}: install the extra bddrel[{extra}], or pip install {package}"
        ) from error
