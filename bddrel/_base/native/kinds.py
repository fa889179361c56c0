"""The kinds of value that a kernel handles, and the kinds of the arguments that it is given."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

# Every number is widened to one of these. Where two meet, the later one wins.
NUMBERS = BOOL, INT, UINT, FLOAT = "bool", "int", "uint", "float"
NOTHING = "nothing"


class UnsupportedError(Exception):
    """A kernel, an argument or a platform that only Numba can deal with."""


class ArrayKind(NamedTuple):
    """An array whose items have NumPy's `letter` for their kind, and take `size` bytes."""

    letter: str
    size: int
    ndim: int
    writable: bool


class TupleKind(NamedTuple):
    """A tuple of fixed length."""

    items: tuple[Any, ...]


Kind: TypeAlias = str | ArrayKind | TupleKind


class Parameter(NamedTuple):
    """An argument's kind, and whether it is an array laid out in C order."""

    kind: Kind
    contiguous: bool = False


def parameter_for(argument: object) -> Parameter:
    """Describe one argument of a kernel."""
    if not isinstance(argument, np.ndarray):
        return Parameter(number_kind(argument))
    dtype, flags = argument.dtype, argument.flags
    if not (dtype.kind in "biu" or dtype.char in "fd") or not dtype.isnative or not flags.aligned:
        raise UnsupportedError(f"an array of {dtype}")
    kind = ArrayKind(dtype.kind, dtype.itemsize, argument.ndim, flags.writeable)
    return Parameter(kind, flags.c_contiguous)


def number_kind(number: object) -> str:
    """Return the kind of a number from Python or NumPy."""
    if isinstance(number, bool | np.bool_):
        return BOOL
    if isinstance(number, float | np.float32):
        return FLOAT
    if isinstance(number, int | np.integer) and -(2**63) <= int(number) < 2**64:
        return UINT if isinstance(number, np.uint64) or int(number) >= 2**63 else INT
    raise UnsupportedError(f"the value {number!r}")


def item_kind(array: ArrayKind) -> str:
    """Return the kind that an item has once it is read."""
    if array.letter == "u" and array.size == 8:
        return UINT
    return {"b": BOOL, "f": FLOAT}.get(array.letter, INT)


def result_kind(*operands: Kind) -> str:
    """Return the kind of a sum or a product."""
    if not all(kind in NUMBERS for kind in operands):
        raise UnsupportedError(f"arithmetic on {operands}")
    return next(kind for kind in reversed(NUMBERS) if kind in operands)


def common_kind(first: Kind, second: Kind) -> Kind:
    """Return the kind that can stand for both. None can for a signed and an unsigned integer."""
    if first == second:
        return first
    if first in NUMBERS and second in NUMBERS and {first, second} != {INT, UINT}:
        return result_kind(first, second)
    match first, second:
        case ArrayKind() as array, ArrayKind() if first[:3] == second[:3]:
            return array._replace(writable=False)
        case TupleKind(these), TupleKind(those) if len(these) == len(those):
            return TupleKind(tuple(map(common_kind, these, those)))
    raise UnsupportedError(f"a value that is either {first} or {second}")
