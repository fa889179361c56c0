"""What a reader returns: the systems of a file, each made when it is asked for."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from .._base.provenance import Provenance
from .._model.editing import GateCutter
from .._model.model import Model


class Contents(NamedTuple):
    """The names of the tops, all the names that may serve as one, and the model of any of those."""

    tops: Sequence[str]
    gates: Collection[str]
    model: Callable[[str], Model]

    def with_provenance(self, provenance: Provenance) -> Contents:
        """Return the contents, with models that know where they came from."""
        return self._replace(model=lambda name: replace(self.model(name), provenance=provenance))

    @staticmethod
    def of_model(model: Model, stem: str) -> Contents:
        """Return the contents of a file of one system, which goes by `stem` if it has no name."""
        top = stem if model.name is None else model.name

        def part(name: str) -> Model:
            return model if name == top else GateCutter(model).model(name)

        if model.name is None and stem in model.gates:
            top = f"{stem} (the whole)"
        return Contents([top], {top: None} | dict.fromkeys(model.gates), part)
