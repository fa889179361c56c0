"""What a reader returns: the systems of a file, each made when it is asked for."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from .._base.provenance import Provenance, merged
from .._model.editing import GateCutter, with_houses
from .._model.model import Model
from .._model.phases import Phase


class Contents(NamedTuple):
    """The tops, all the names that may serve as one, the model of any of those, and its phases."""

    tops: Sequence[str]
    gates: Collection[str]
    model: Callable[[str], Model]
    phases: Sequence[Phase] = ()

    def finished(self, provenance: Provenance, houses: Mapping[str, bool]) -> Contents:
        """Return the contents, with models that are in a phase and know where they came from."""

        def model(name: str) -> Model:
            found = with_houses(self.model(name), houses)
            return replace(found, provenance=merged(provenance, found.provenance))

        return self._replace(model=model)

    @staticmethod
    def of_model(model: Model, stem: str) -> Contents:
        """Return the contents of a file of one system, which goes by `stem` if it has no name."""
        top = stem if model.name is None else model.name

        def part(name: str) -> Model:
            return model if name == top else GateCutter(model).model(name)

        if model.name is None and stem in model.gates:
            top = f"{stem} (the whole)"
        return Contents([top], {top: None} | dict.fromkeys(model.gates), part)
