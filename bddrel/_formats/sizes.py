"""The stated limits on what a file may hold."""

from .._base.errors import LimitError

MAX_FILE_BYTES = 256 << 20
MAX_WORKBOOK_BYTES = 128 << 20  # unpacked
MAX_WORKBOOK_CELLS = 5_000_000
MAX_INCLUDES = 10_000
MAX_NESTING = 250_000
MAX_CONTAINER_NESTING = 100
MAX_NODES_AS_GATES = 500_000


def too_deep(place: str) -> LimitError:
    """Return the error for a formula that nests past the limit."""
    return LimitError(
        f"{place}: nested more than {MAX_NESTING:,} deep; split the formula into named gates"
    )
