"""What is derived from one formula alone, each computed once and shared by its systems."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from .._base.errors import Advice, ModelError
from .._base.kernels import Array
from .._base.limits import Once
from .._bdd.diagram import Diagram
from .._bdd.minimal import cut_family, path_family
from .._bdd.transform import flatten
from .._compiler.compiler import Compiled
from .._model.formula import Formula
from .compilation import Compilation
from .monotone import falling_node, has_no_negation
from .routes import Answer, Routes

if TYPE_CHECKING:
    from .reduced_tree import EasyModules

_SEE_COHERENCE = Advice("coherence() shows why", "bddrel check shows why")


class StructureFunction:
    """A formula with its diagram, its monotonicity and its minimal sets, all made on first need."""

    def __init__(self, formula: Formula, compiled: Compiled | None = None) -> None:
        self.formula = formula
        self.compilation = Compilation(formula, compiled)
        self._routes = Routes(formula, self.compilation)
        self._flat, self._cuts, self._paths = Once[Diagram](), Once[Diagram](), Once[Diagram]()
        self._monotone = Once[bool]()

    @staticmethod
    def link(tops: Iterable[StructureFunction]) -> None:
        """Mark the tops of one model, so that an executor gets them all when one is needed."""
        Compilation.link(top.compilation for top in tops)

    def expect_one_probability(self, expected: bool = True) -> None:
        """Say whether a probability may be all that is asked, and so need not keep a diagram."""
        self._routes.may_fold = expected

    @property
    def compiled(self) -> Compiled:
        """The diagram, and how it was built."""
        return self.compilation.result()

    @property
    def if_compiled(self) -> Compiled | None:
        """The same, but only if the work has been done."""
        return self.compilation.done

    @property
    def is_hard(self) -> bool:
        """Whether a try at the diagram has met a limit, or has given way to another method."""
        return self.compilation.is_hard

    def would_fail_within(self, seconds: float) -> bool:
        """Return whether earlier tries show that compiling now, for so long, is no use."""
        return self.compilation.would_fail_within(seconds)

    @property
    def diagram(self) -> Diagram:
        """The diagram, with modules kept apart."""
        return self.compiled.diagram

    @property
    def flat(self) -> Diagram:
        """The diagram with every module written out, which is larger but simpler."""
        return self._flat.get(lambda: flatten(self.diagram))

    @property
    def easy_modules(self) -> EasyModules:
        """The formula split into what is quick to compile and the rest."""
        return self._routes.easy_modules

    @property
    def monotone(self) -> bool:
        """Whether repairing a component never fails the system."""
        return self._monotone.get(
            lambda: has_no_negation(self.formula) or falling_node(self.diagram) is None
        )

    def require_monotone(self, what: str, advice: Advice | str = _SEE_COHERENCE) -> None:
        """Raise an error that names the analysis, unless the function is monotone."""
        if not self.monotone:
            raise ModelError(
                f"{what} takes only a monotone system, and this is not monotone", advice
            )

    def probability(self, p: Array, q: Array, outcome: int, seems_wide: bool = False) -> Array:
        """Return the probability of an outcome to within the tolerance, by the quickest route."""
        return self._routes.probability(p, q, outcome, seems_wide)

    def answer(self, p: Array, q: Array) -> Answer:
        """Return the same for both outcomes, with the route and what it proves."""
        return self._routes.answer(p, q)

    @property
    def proved_error(self) -> float:
        """The relative error proved for the last probability or batch; 0 if exact."""
        return self._routes.last.proved_error

    def stats(self) -> dict[str, Any]:
        """Describe the diagram or, if the last probability did without one, the route to that."""
        last = self._routes.last
        if self.if_compiled is None and last.route != "diagram":
            engine, modules, nodes, seconds = last.route, 0, 0, last.seconds
        else:
            diagram, engine, seconds = self.if_compiled or last.compiled or self.compiled
            modules, nodes = len(diagram.module_roots), diagram.size - 2
        described = {"engine": engine, "modules": modules, "nodes": nodes, "time": seconds}
        return described | {"proved_error": last.proved_error}

    def cuts(self) -> Diagram:
        """Return the family of minimal cuts."""
        return self._cuts.get(lambda: cut_family(self.diagram, self.monotone))

    def paths(self) -> Diagram:
        """Return the family of minimal paths."""
        return self._paths.get(lambda: path_family(self.diagram, self.monotone))

    def __reduce__(self) -> tuple[type, tuple[Formula, Compiled | None]]:
        return StructureFunction, (self.formula, self.if_compiled)
