"""Pausing the garbage collector while a large file becomes objects."""

import functools
import gc
from collections.abc import Callable
from typing import ParamSpec, TypeVar

_P = ParamSpec("_P")
_T = TypeVar("_T")


def without_collection(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """Run `function` without searches for cycles, which would double the time and find none."""

    @functools.wraps(function)
    def run(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        if not gc.isenabled():  # whoever paused it, on any thread, will resume it
            return function(*args, **kwargs)
        try:
            gc.disable()
            return function(*args, **kwargs)
        finally:
            gc.enable()

    return run
