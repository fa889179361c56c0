"""Learning whether bounds stood in for an exact probability, anywhere within a block."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_lists: ContextVar[tuple[list[float], ...]] = ContextVar("bddrel_proved_errors", default=())


@contextmanager
def proved_errors(alone: bool = False) -> Iterator[list[float]]:
    """Collect the relative error of each probability that a block takes from bounds.

    If `alone`, those who collect around the block do not get them.
    """
    errors: list[float] = []
    token = _lists.set((errors,) if alone else (*_lists.get(), errors))
    try:
        yield errors
    finally:
        _lists.reset(token)


def record_error(error: float) -> None:
    """Give an error to all who are collecting, unless it is 0."""
    for errors in _lists.get() if error else ():
        errors.append(float(error))


def compounded(errors: Iterable[float]) -> float:
    """Return a bound on the relative error of a result that is built from all those figures."""
    return math.expm1(math.fsum(map(math.log1p, errors)))
