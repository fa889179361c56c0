"""A bound on effort, for a caller who would rather have what is proved than wait without end.

Effort is counted in steps and not in seconds, so the same model always gets the same answer.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .errors import Advice, LimitError

LOOSEST_ERROR = 1e-3  # at which the middle of two bounds still stands in for a probability

_impatient: ContextVar[bool] = ContextVar("bddrel_impatient", default=False)


class GaveUpError(LimitError):
    """The usual effort did not build a diagram."""


@contextmanager
def usual_effort(only: bool = True) -> Iterator[None]:
    """Give up on slow diagrams within a block, and let probabilities settle for fewer digits."""
    token = _impatient.set(only)
    try:
        yield
    finally:
        _impatient.reset(token)


def is_impatient() -> bool:
    """Return whether only the usual effort is to be spent."""
    return _impatient.get()


def gave_up() -> GaveUpError:
    """Return the error for a diagram that has had the usual effort."""
    advice = Advice("to wait for it, set a time_limit", "to wait for it, add --time-limit 10m")
    return GaveUpError("the whole diagram was not built with the usual effort", advice)
