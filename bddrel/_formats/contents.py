"""What a reader returns: the systems of a file, each made when it is asked for."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from .._model.model import Model


class Contents(NamedTuple):
    """The names of the tops, all the names that may serve as one, and the model of any of those."""

    tops: Sequence[str]
    gates: Collection[str]
    model: Callable[[str], Model]
