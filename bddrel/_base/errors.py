"""The exceptions that bddrel raises."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, NamedTuple, TypeVar

_E = TypeVar("_E", bound="BddrelError")


class Advice(NamedTuple):
    """What to try, for a user of the library and for a user of the command."""

    python: str
    command: str


class BddrelError(Exception):
    """The root of every error that bddrel raises on purpose.

    See Also
    --------
    ModelError, LimitError

    Examples
    --------
    >>> import bddrel as br
    >>> issubclass(br.ModelError, br.BddrelError), issubclass(br.LimitError, br.BddrelError)
    (True, True)
    """

    __module__ = "bddrel"
    _home: ClassVar[str]

    def __init__(self, problem: object = "", advice: Advice | str = "") -> None:
        self._problem = str(problem)
        self._advice = Advice(advice, advice) if isinstance(advice, str) else advice
        super().__init__(_joined(self._problem, self._advice.python))

    def __init_subclass__(cls) -> None:
        """Let a private kind of error print as the public one that users catch."""
        if cls.__module__.startswith("bddrel._"):
            cls._home = cls.__module__
            cls.__module__, cls.__qualname__ = "bddrel", cls.__mro__[1].__qualname__

    def __reduce__(self) -> str | tuple[Any, ...]:
        if "_home" not in vars(kind := type(self)):
            return super().__reduce__()
        return _private_error, (kind._home, kind.__name__, self.args), vars(self)


def _private_error(module: str, name: str, args: tuple[object, ...]) -> object:
    return getattr(importlib.import_module(module), name)(*args)


class ModelError(BddrelError, ValueError):
    """Bad input. The message names the place and the cause.

    See Also
    --------
    LimitError

    Examples
    --------
    >>> import bddrel as br
    >>> br.component("pump").reliability({"pump": 1.5})
    Traceback (most recent call last):
    bddrel.ModelError: p of component 'pump' is 1.5, outside [0, 1]
    """

    __module__ = "bddrel"


class LimitError(BddrelError):
    """Time, memory or a stated size ran out. The message says what to try.

    See Also
    --------
    options : Sets the limits.
    System.bounds : With ``method="anytime"``, answers within any limit.

    Examples
    --------
    >>> import bddrel as br
    >>> try:
    ...     with br.options(memory_limit=1000):
    ...         br.k_out_of_n(5000, range(10_000)).reliability(0.5)
    ... except br.LimitError:
    ...     print("too large for that limit")
    too large for that limit
    """

    __module__ = "bddrel"


class OutOfMemoryError(LimitError):
    """The limit that ran out was the one on memory."""


def problem_of(error: BddrelError) -> str:
    """Return an error's message without its advice."""
    return error._problem


def command_message(error: BddrelError) -> str:
    """Return an error's message with the advice that a user of the command can follow."""
    return _joined(error._problem, error._advice.command)


def prefixed(error: _E, start: str) -> _E:
    """Return the same kind of error, with the same advice, and `start` before its message."""
    return type(error)(start + error._problem, error._advice)


@contextmanager
def naming(owner: str) -> Iterator[None]:
    """Put `owner`, such as "component 'pump'", before any `ModelError` from the block."""
    try:
        yield
    except ModelError as error:
        raise prefixed(error, f"{owner}: ") from None


def _joined(problem: str, advice: str) -> str:
    return f"{problem}; {advice}" if advice else problem
