"""Settings that hold for the length of a `with` block."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, NamedTuple

from .errors import ModelError

if TYPE_CHECKING:
    from concurrent.futures import Executor

ENGINES = ("auto", "dd", "oxidd")
DEFAULT_TOLERANCE = 1e-10
_INHERIT: Any = ...


class Options(NamedTuple):
    """The settings in force."""

    engine: str = "auto"
    time_limit: float | None = None
    memory_limit: float | None = None
    progress: Callable[[str], object] | bool | None = None
    executor: Executor | None = None
    tolerance: float | None = None

    @property
    def allowed_error(self) -> float:
        """The relative error that a probability may have."""
        return DEFAULT_TOLERANCE if self.tolerance is None else float(self.tolerance)


_DEFAULTS = Options()
_current: ContextVar[Options] = ContextVar("bddrel_options", default=_DEFAULTS)


def current_options() -> Options:
    """Return the settings of the innermost `options` block."""
    return _current.get()


@contextmanager
def options(
    engine: str = _INHERIT,
    time_limit: float | None = _INHERIT,
    memory_limit: float | None = _INHERIT,
    progress: Callable[[str], object] | bool | None = _INHERIT,
    executor: Executor | None = _INHERIT,
    tolerance: float | None = _INHERIT,
) -> Iterator[None]:
    """Set the engine, limits, tolerance, progress reports and executor inside a ``with`` block.

    The settings belong to the current thread. One that is left out keeps the value of the
    enclosing block, or else its default.

    Parameters
    ----------
    engine : {"auto", "dd", "oxidd"}, default "auto"
        The library that builds diagrams.
    time_limit : float, optional
        Seconds that each analysis may take before it raises `LimitError`.
    memory_limit : int, optional
        Bytes that each analysis may add, its worker processes included. The default is three
        quarters of what the machine or container has free.
    progress : callable or bool, optional
        Called with a line of text now and then during long work. ``True`` prints the lines to
        standard error.
    executor : concurrent.futures.Executor, optional
        Runs pivot subproblems, the tops of a model and uncertainty samples.
    tolerance : float, default 1e-10
        The relative error allowed in the smaller of reliability and unreliability. Where proved
        bounds get this close before any exact method ends, the answer is their midpoint. 0 allows
        exact methods only, and fractions always get them. Once a tolerance is set, importance may
        come from bounds too, with each criticality this close absolutely.

    Raises
    ------
    ModelError
        For an unknown engine, a limit that is not positive, or a negative tolerance.

    See Also
    --------
    LimitError, System.stats

    Examples
    --------
    >>> import bddrel as br
    >>> with br.options(engine="oxidd", time_limit=10):
    ...     br.parallel("a", "b").reliability(0.5)
    0.75
    """
    values = engine, time_limit, memory_limit, progress, executor, tolerance
    given = zip(Options._fields, values, strict=True)
    changes: dict[str, Any] = {key: value for key, value in given if value is not _INHERIT}
    chosen = _current.get()._replace(**changes)
    _validate(chosen)
    token = _current.set(chosen)
    try:
        yield
    finally:
        _current.reset(token)


def _validate(chosen: Options) -> None:
    if chosen.engine not in ENGINES:
        raise ModelError(f"engine must be 'auto', 'dd' or 'oxidd', not {chosen.engine!r}")
    for key in ("time_limit", "memory_limit"):
        limit = getattr(chosen, key)
        if limit is not None and not (isinstance(limit, numbers.Real) and float(limit) > 0):
            raise ModelError(f"{key} must be a positive number or None, not {limit!r}")
    if (tolerance := chosen.tolerance) is not None and (
        isinstance(tolerance, bool)
        or not (isinstance(tolerance, numbers.Real) and 0 <= float(tolerance) < math.inf)
    ):
        raise ModelError(f"tolerance must be a number, 0 or more, such as 1e-6, not {tolerance!r}")
    if not (isinstance(chosen.progress, bool | None) or callable(chosen.progress)):
        raise ModelError(f"progress must be a function, True or None, not {chosen.progress!r}")
    if chosen.executor is not None and not hasattr(chosen.executor, "submit"):
        raise ModelError(f"executor must be a concurrent.futures executor, not {chosen.executor!r}")
