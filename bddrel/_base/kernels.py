"""Hot loops written once: plain Python on small input, compiled by Numba on large.

A kernel allocates nothing: its caller passes every array in. That lets Numba drop reference
counting, and lets the same source run on arrays of fractions or big integers.
"""

import functools
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from .limits import checkpoint, report

Array: TypeAlias = NDArray[Any]
_F = TypeVar("_F", bound=Callable[..., Any])

# About what plain Python does in a tenth of the time that importing Numba takes.
PYTHON_STEPS = 20_000
_TINY_STEPS = 500  # less than the Python around the call, however often it is made
_IMPORT_SECONDS = 0.5
_LOAD_SECONDS = 0.02

_unregistered: list[Callable[..., Any]] = []
_compiling = threading.Lock()


def inlined(function: _F) -> _F:
    """Mark a plain function as one that kernels may call."""
    _unregistered.append(function)
    return function


class Kernel:
    """A loop with a plain and a compiled form. Use it as a decorator."""

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self.plain = function
        self._dispatcher: Any = None
        self._loader: threading.Thread | None = None
        self._ready = False
        self._plain_seconds = 0.0

    def __call__(self, steps: float, *args: Any) -> Any:
        """Run on `args`, in the form that suits a job of about `steps` steps."""
        if (steps <= _TINY_STEPS and not self._ready) or _holds_objects(args):
            return self.plain(*args)
        # Many small jobs add up to a large one, which is then worth the cost of loading.
        loading = _LOAD_SECONDS if "numba" in sys.modules else _IMPORT_SECONDS
        if self._ready or steps > PYTHON_STEPS or self._plain_seconds > loading:
            return self.compiled(*args)
        started = time.perf_counter()
        result = self.plain(*args)
        self._plain_seconds += time.perf_counter() - started
        return result

    def compiled(self, *args: Any) -> Any:
        """Run the compiled form, without the GIL."""
        if not self._ready:
            # The first compilation takes seconds, and limits must hold meanwhile.
            thread = self._loader
            if thread is None or not thread.is_alive():
                thread = threading.Thread(target=self._compile, args=(args,), name="bddrel-compile")
                thread.start()
                self._loader = thread
            while thread.is_alive():
                thread.join(0.05)
                checkpoint()
                report("compiling inner loops, which are kept for later runs")
        return self._dispatcher(*args)

    def _compile(self, args: tuple[Any, ...]) -> None:
        with _compiling:
            import numba
            from numba.extending import register_jitable

            flags = {"_nrt": False, "error_model": "numpy"}
            while _unregistered:
                register_jitable(forceinline=True, **flags)(_unregistered.pop())
            if self._dispatcher is None:
                try:
                    self._dispatcher = numba.njit(nogil=True, cache=True, **flags)(self.plain)
                except RuntimeError:  # no folder can hold the cache
                    self._dispatcher = numba.njit(nogil=True, **flags)(self.plain)
            self._dispatcher.compile(tuple(map(numba.typeof, args)))
            self._ready = True


def _holds_objects(args: tuple[Any, ...]) -> bool:
    return any(type(arg) is np.ndarray and arg.dtype.hasobject for arg in args)


@inlined
def mix(a: int, b: int, c: int) -> int:
    """Hash three 32-bit numbers, without overflowing 64 bits."""
    value = int(a) * 1_000_000_007 + int(b) * 715_225_741 + int(c) * 433_494_437
    return value ^ (value >> 23)


@inlined
def uniform(state: Array) -> float:
    """Draw from (0, 1) with the Lehmer generator, whose state is a positive `state[0]`."""
    state[0] = state[0] * 48271 % 2147483647
    return float(state[0] / 2147483647)
