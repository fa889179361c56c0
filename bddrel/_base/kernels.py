"""Hot loops written once: plain Python on small input, and machine code on large.

A kernel allocates nothing: its caller passes every array in. So its machine code needs no runtime,
and the same source runs on arrays of fractions or big integers. It may use numbers, tuples, arrays
and slices of them, `if`, `while`, `for`, and helpers marked `inlined`; `native/expressions.py`
lists the functions. Its integers must fit 64 bits, and only `np.uint64` may wrap around.
"""

import functools
import os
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

# About what plain Python does in the time that importing LLVM takes.
PYTHON_STEPS = 20_000
_TINY_STEPS = 500  # less than the Python around the call, however often it is made
_IMPORT_SECONDS = 0.05
_LOAD_SECONDS = 0.002

_unregistered: list[Callable[..., Any]] = []
_loading: dict[int, threading.Lock] = {}  # by process, since a fork may copy a lock that is held


def inlined(function: _F) -> _F:
    """Mark a plain function as one that kernels may call."""
    _unregistered.append(function)
    return function


class Kernel:
    """A loop with a plain and a compiled form. Use it as a decorator."""

    def __init__(self, function: Any) -> None:
        functools.update_wrapper(self, function)
        self.plain = function
        self._forms: dict[tuple[object, ...], Callable[..., Any]] = {}
        self._plain_seconds = 0.0

    def __call__(self, steps: float, *args: Any) -> Any:
        """Run on `args`, in the form that suits a job of about `steps` steps."""
        if self._forms and (form := self._forms.get(tuple(map(_form_of, args)))):
            return form(*args)
        if (steps <= _TINY_STEPS and not self._forms) or _holds_objects(args):
            return self.plain(*args)
        # Many small jobs add up to a large one, which is then worth the cost of loading.
        loading = _LOAD_SECONDS if "llvmlite.binding" in sys.modules else _IMPORT_SECONDS
        if self._forms or steps > PYTHON_STEPS or self._plain_seconds > loading:
            return self.compiled(*args)
        started = time.perf_counter()
        result = self.plain(*args)
        self._plain_seconds += time.perf_counter() - started
        return result

    def compiled(self, *args: Any) -> Any:
        """Run the compiled form, without the GIL."""
        key = tuple(map(_form_of, args))
        if key not in self._forms:
            with _loading.setdefault(os.getpid(), threading.Lock()):
                self._forms[key] = _machine_code(self.plain, args)
            checkpoint()
        return self._forms[key](*args)


def _form_of(arg: Any) -> object:
    """Return all that decides which machine code can take an argument."""
    if isinstance(arg, np.ndarray):
        return arg.dtype, arg.ndim, arg.flags.num
    return arg if type(arg) is int and arg.bit_length() > 63 else type(arg)


def _machine_code(function: Any, args: tuple[Any, ...]) -> Callable[..., Any]:
    if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
        return np.errstate(over="ignore")(lambda *given: function(*given))  # hashes wrap around
    try:
        from .native.loading import load

        return load(function, args)
    except MemoryError:
        raise
    except Exception as reason:  # whatever a platform lacks, Numba may still work there
        return _by_numba(function, reason)


def _by_numba(function: Any, reason: Exception) -> Callable[..., Any]:
    """Compile for this process only: Numba's cache overlooks changes to helpers in other files."""
    import numba
    from numba.extending import register_jitable

    report(f"compiling an inner loop with Numba, because of: {reason}")
    flags = {"_nrt": False, "error_model": "numpy"}
    while _unregistered:
        register_jitable(forceinline=True, **flags)(_unregistered.pop())
    compiled: Callable[..., Any] = numba.njit(nogil=True, **flags)(function)
    return compiled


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
