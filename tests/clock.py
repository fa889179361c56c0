"""A clock that moves only when it is read, so that a limit ends at the same step on any machine."""

import contextlib
import itertools
from types import SimpleNamespace
from unittest import mock

from bddrel._base import limits


@contextlib.contextmanager
def ticking(seconds):
    """Make each look at the clock take `seconds`, for all limits and progress reports."""
    ticks = itertools.count()
    with mock.patch.object(
        limits, "time", SimpleNamespace(monotonic=lambda: seconds * next(ticks))
    ):
        yield
