"""The verdict on coherence, with its evidence."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from .._base.display import lines_html, set_text
from .._base.figures import counted
from .._base.limits import limited
from .._base.names import Name, brief_list
from .._bdd.diagram import Diagram
from .._model.model import Model
from .._probability.structure_function import StructureFunction
from .witnesses import Witnesses


class Violation(NamedTuple):
    """Two sets of working components. The second has one more member, and yet it fails."""

    works: frozenset[Name]
    fails: frozenset[Name]


Violation.__module__ = "bddrel.results"


class CriticalStates(Mapping[Name, frozenset[Name]]):
    """For each relevant component, a set of working others with which it decides the outcome."""

    __module__ = "bddrel.results"

    def __init__(self, model: Model, diagram: Diagram) -> None:
        self._model, self._witnesses = model, Witnesses(diagram)
        self._relevant = dict.fromkeys(sorted(diagram.relevant.tolist()))

    @limited
    def __getitem__(self, name: Name) -> frozenset[Name]:
        if name not in self:
            raise KeyError(name)
        return named(self._model, self._witnesses.critical_state(self._model.places[name]))

    def __contains__(self, name: object) -> bool:
        return self._model.places.get(name) in self._relevant  # type: ignore[call-overload]

    def __iter__(self) -> Iterator[Name]:
        return map(self._model.components.__getitem__, self._relevant)

    def __len__(self) -> int:
        return len(self._relevant)

    def __repr__(self) -> str:
        return f"<critical states of {counted(len(self), 'component')}>"


class Coherence:
    """Whether a system is coherent, and why. It is true exactly if the system is.

    Attributes
    ----------
    coherent, monotone, trivial : bool
    irrelevant : frozenset
        The components whose state never matters.
    violation : pair of frozensets, or None
        Sets of working components, ``works`` and ``fails``, where ``fails`` has one member more.
    critical : mapping
        For each relevant component, a set of other components. When exactly those work, its state
        decides the system's. Each is found when it is asked for.

    Examples
    --------
    >>> import bddrel as br
    >>> verdict = br.parse("a & ~b").coherence()
    >>> verdict.monotone, verdict.critical["b"]
    (False, frozenset({'a'}))
    """

    __module__ = "bddrel.results"

    def __init__(self, model: Model, structure: StructureFunction) -> None:
        diagram = structure.diagram
        self.critical = CriticalStates(model, diagram)
        self.irrelevant = frozenset(model.components).difference(self.critical)
        self.monotone = structure.monotone
        self.trivial = diagram.root <= 1
        self.coherent = self.monotone and not self.trivial and not self.irrelevant
        self.violation: Violation | None = None
        if not self.monotone and (found := Witnesses(diagram).falling_state()):
            working, repaired = found
            self.violation = Violation(named(model, working), named(model, {*working, repaired}))
        self._components, self._root = model.components, diagram.root

    def __bool__(self) -> bool:
        return self.coherent

    def _lines(self) -> list[str]:
        lines = ["The system is coherent." if self.coherent else "The system is not coherent."]
        if self.trivial:
            lines.append(f"It is trivial: it {'always' if self._root else 'never'} works.")
        if self.violation is None:
            lines.append("It is monotone: no repair makes it fail.")
        else:
            works, fails = self.violation
            (repaired,) = fails - works
            state = f"only {set_text(works)}" if works else "nothing"
            lines.append(
                f"It is not monotone: it works with {state} working, "
                f"and fails once {repaired!r} is repaired."
            )
        if self.irrelevant:
            names = brief_list((name for name in self._components if name in self.irrelevant), 12)
            lines.append(
                f"It has {counted(len(self.irrelevant), 'irrelevant component')}: {names}."
            )
        elif self._components:
            lines.append("Every component is relevant.")
        return lines

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _repr_html_(self) -> str:
        return lines_html(self._lines())


def named(model: Model, indices: Iterable[int]) -> frozenset[Name]:
    """Return the names of components given by index."""
    return frozenset(map(model.components.__getitem__, indices))
