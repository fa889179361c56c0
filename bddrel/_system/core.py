"""What every topic of `System` stands on: the model, and its structure."""

from __future__ import annotations

from typing import Any, Self

from .._base.limits import Once
from .._base.names import Name
from .._model.combine import Combination, combined
from .._model.model import Model
from .._probability.structure_function import StructureFunction


class Core:
    """A model, or a combination of models that is written out on first need."""

    def __init__(
        self, source: Model | Combination, structure: StructureFunction | None = None
    ) -> None:
        self._source = source
        self._written = Once(source if isinstance(source, Model) else None)
        self._made = Once(structure)

    @property
    def _model(self) -> Model:
        source = self._source
        if isinstance(source, Model):
            return source
        self._source = model = self._written.get(lambda: combined(source))
        return model

    @property
    def _structure(self) -> StructureFunction:
        return self._made.get(lambda: StructureFunction(self._model.formula))

    def _with_model(self, model: Model) -> Self:
        """Return the system of `model`, sharing the diagram if the formula is the same."""
        return type(self)(model, self._structure if model.formula is self._model.formula else None)

    @property
    def components(self) -> tuple[Name, ...]:
        """The names of all components, relevant or not, in the order that vectors follow.

        Examples
        --------
        >>> import bddrel as br
        >>> br.series("x10", "x2").components
        ('x2', 'x10')
        """
        return self._model.components

    @property
    def name(self) -> str | None:
        """The name of the top gate, for a system from a file that gives one.

        Examples
        --------
        >>> import bddrel as br
        >>> br.series("a", "b").name is None
        True
        """
        return self._model.name

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._model, self._structure)
