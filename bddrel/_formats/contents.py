"""What a reader returns: the systems of a file, each made when it is asked for."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from .._model.model import Model


class Contents(NamedTuple):
    """The names of the tops, all the names that may serve as one, and the model of any of those."""

    tops: Sequence[str]
    gates: Collection[str]
    model: Callable[[str], Model]


def only(model: Model) -> Contents:
    """Return the contents of a file that holds one system, named `top` if it has no name."""
    names = ["top" if model.name is None else model.name]
    return Contents(names, names, lambda _: model)
