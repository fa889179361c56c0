"""What is derived from one formula alone, each computed once and shared by its systems."""

from __future__ import annotations

from .._base.limits import Once
from .._compile.compiler import Compiled, compile_formula
from .._diagram.diagram import Diagram
from .._diagram.transform import flatten
from .._model.formula import Formula
from .minimal import cut_family, path_family
from .monotone import is_monotone


class Structure:
    """A formula with its diagram, its monotonicity and its minimal sets, all made on first need."""

    def __init__(self, formula: Formula, compiled: Compiled | None = None) -> None:
        self.formula = formula
        self._compiled = Once(compiled)
        self._flat, self._cuts, self._paths = Once[Diagram](), Once[Diagram](), Once[Diagram]()
        self._monotone = Once[bool]()

    @property
    def compiled(self) -> Compiled:
        """The diagram, and how it was built."""
        return self._compiled.get(lambda: compile_formula(self.formula))

    @property
    def if_compiled(self) -> Compiled | None:
        """The same, but only if the work has been done."""
        return self._compiled.value

    def adopt(self, compiled: Compiled) -> None:
        """Take a diagram of this formula that was compiled elsewhere."""
        self._compiled.get(lambda: compiled)

    @property
    def diagram(self) -> Diagram:
        """The diagram, with modules kept apart."""
        return self.compiled.diagram

    @property
    def flat(self) -> Diagram:
        """The diagram with every module written out, which is larger but simpler."""
        return self._flat.get(lambda: flatten(self.diagram))

    @property
    def monotone(self) -> bool:
        """Whether repairing a component never fails the system."""
        return self._monotone.get(lambda: is_monotone(self.formula, self.diagram))

    def cuts(self, largest: int | None = None) -> Diagram:
        """Return the minimal cuts; if `largest` is given, at least those up to that order."""
        return self._cuts.get(lambda: cut_family(self.diagram, self.monotone))

    def paths(self, largest: int | None = None) -> Diagram:
        """Return the minimal paths; if `largest` is given, at least those up to that order."""
        return self._paths.get(lambda: path_family(self.diagram, self.monotone))

    def __reduce__(self) -> tuple[type, tuple[Formula, Compiled | None]]:
        return Structure, (self.formula, self.if_compiled)
