"""What every topic of `System` stands on: the model, and its structure."""

from __future__ import annotations

from typing import Any, Self

from .._base.limits import Once
from .._base.names import Name
from .._compiler.compiler import Compiled
from .._formats.own import released
from .._model.combine import Part, combined
from .._model.model import Model
from .._probability.structure_function import StructureFunction


class Core:
    """A model, or a name or a combination that is written out on first need."""

    def __init__(self, source: Part, structure: StructureFunction | None = None) -> None:
        self._source = source
        if structure is not None:
            self._source = released.unpickled(source)
            self._made = Once(structure)

    def _once(self, key: str) -> Once[Any]:
        """Return a slot for a value, made on first need: most parts of a tree never need one."""
        slots = vars(self)
        found: Once[Any] = slots.get(key) or slots.setdefault(key, Once())
        return found

    @property
    def _model(self) -> Model:
        source = self._source
        if isinstance(source, Model):
            return source
        model: Model = self._once("_written").get(lambda: combined(source))
        self._source = model
        return model

    @property
    def _structure(self) -> StructureFunction:
        made: Once[StructureFunction] = self._once("_made")
        return made.get(lambda: StructureFunction(self._model.formula))

    def _with_model(self, model: Model) -> Self:
        """Return the system of `model`, sharing the diagram if the formula is the same."""
        return type(self)(model, self._structure if model.has_structure_of(self._model) else None)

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
        """The name of the top gate, if it has one.

        Examples
        --------
        >>> import bddrel as br
        >>> br.series("a", "b").name is None
        True
        """
        return self._model.name

    def __getstate__(self) -> dict[str, Any]:
        from .._formats.own.pickling import diagram_state, model_state

        state = model_state(self._model)
        if (known := self._structure.if_compiled) is not None:
            state["compiled"] = diagram_state(known.diagram), known.engine, known.seconds
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        from .._formats.own.pickling import diagram_from_state, model_from_state

        model, compiled = model_from_state(state), None
        if "compiled" in state:
            diagram, engine, seconds = state["compiled"]
            compiled = Compiled(diagram_from_state(diagram), engine, seconds)
        Core.__init__(self, model, StructureFunction(model.formula, compiled))
