"""A formula with its easy modules replaced by single variables of known probability."""

from typing import NamedTuple

import numpy as np

from .._base.kernels import Array
from .._bdd.diagram import Diagram
from .._bdd.probability import probability
from .._bdd.transform import flatten
from .._compiler.assemble import Assembler, Source
from .._compiler.compiler import compile_formula
from .._compiler.modules import modules
from .._compiler.simplify import prepared
from .._model.formula import FALSE, TRUE, Formula, Gate, image_of, mapped, variable

_EASY_ARGUMENTS = 60


class ReducedTree(NamedTuple):
    """A formula in normal form that uses all its variables, and their probabilities (..., n)."""

    formula: Formula
    p: Array
    q: Array


class EasyModules:
    """The modules of a formula that compile at once, and the `rest`, whose variables they are."""

    def __init__(self, formula: Formula) -> None:
        self.rounding = rounding_error(formula)
        formula, self._indices = prepared(formula)
        self._n = formula.n
        self._modules: list[tuple[int, Diagram, list[int]]] = []
        known, built = set(range(1, formula.n + 1)), dict[object, Diagram]()
        for node, part, inputs in modules(formula):
            if known.issuperset(inputs) and (part.size <= _EASY_ARGUMENTS or part.size == part.n):
                if (key := (part.n, part.gates, part.top)) not in built:
                    built[key] = flatten(compile_formula(part).diagram)
                if built[key].root > TRUE:
                    self._modules.append((node, built[key], inputs))
                    known.add(node)
        self.rest, self._variables = _above(formula, known)

    def reduced(self, p: Array, q: Array) -> ReducedTree:
        """Return the rest with its variables' probabilities, given the components'."""
        known = {node: (p[..., i], q[..., i]) for node, i in enumerate(self._indices, 1)}

        def columns(nodes: list[int]) -> tuple[Array, Array]:
            both = np.empty((2, *p.shape[:-1], len(nodes)), p.dtype)
            for place, node in enumerate(nodes):
                both[0, ..., place], both[1, ..., place] = known[node]
            return both[0], both[1]

        for node, diagram, inputs in self._modules:
            given = columns(inputs)
            known[node] = probability(diagram, *given, 1), probability(diagram, *given, 0)
        return ReducedTree(self.rest, *columns(self._variables))

    def over_components(self, diagram: Diagram) -> Diagram:
        """Turn a flat diagram over the variables of the rest into one over the components."""
        if diagram.root <= TRUE:
            return Diagram.constant(self._n, diagram.root)
        assembler = Assembler(self._n)
        sources = dict(enumerate(map(Source, self._indices), 1))
        for node, module, inputs in self._modules:
            sources[node] = Source(assembler.add(module, [sources[i] for i in inputs]))
        top = assembler.add(diagram, [sources[node] for node in self._variables])
        return assembler.finish(Source(top))


def reduced_tree(formula: Formula, p: Array, q: Array) -> ReducedTree:
    """Return the part of `formula` that is left when its easy modules have been solved."""
    return EasyModules(formula).reduced(p, q)


def rounding_error(formula: Formula) -> float:
    """Bound the relative error of a sweep: a sum of products, rounded a few times a level."""
    return 1e-15 * (1 + formula.n + len(formula.gates))


def _above(formula: Formula, known: set[int]) -> tuple[Formula, list[int]]:
    """Return what is not within the `known` nodes, and those that are its variables."""
    reached, first = {formula.top >> 1}, formula.n + 1
    for node in range(formula.top >> 1, formula.n, -1):
        if node in reached and node not in known:
            reached.update(arg >> 1 for arg in formula.gates[node - first].args)
    variables, inner = sorted(reached & known), sorted(reached - known - {0})
    image = {0: FALSE} | {node: variable(place) for place, node in enumerate(variables + inner)}
    gates = tuple(
        Gate(gate.op, mapped(gate.args, image), gate.k, gate.block)
        for gate in (formula.gates[node - first] for node in inner)
    )
    return Formula(len(variables), gates, image_of(formula.top, image)), variables
