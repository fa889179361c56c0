"""The whole way from a formula to its diagram."""

import time
from typing import NamedTuple

from .._base.limits import limited
from .._base.options import current_options
from .._diagram.diagram import Diagram
from .._model.formula import FALSE, TRUE, Formula, Op, variable
from .assemble import Assembler, Source
from .modules import modules
from .search import build_module
from .simplify import normalised, prepared
from .votes import vote_diagram


class Compiled(NamedTuple):
    """A diagram, the engine that built its largest module, and the seconds that it all took."""

    diagram: Diagram
    engine: str
    seconds: float


@limited
def compile_formula(formula: Formula) -> Compiled:
    """Compile a formula, module by module."""
    started = time.perf_counter()
    formula, indices = prepared(formula)
    assembler = Assembler(formula.n)
    # What each node stands for: a source, or a constant if its module turned out to be one.
    meaning: dict[int, Source | int] = dict(enumerate(map(Source, indices), 1))
    meaning[0] = FALSE
    chosen = current_options().engine
    largest, engine = 0, "oxidd" if chosen == "auto" else chosen

    def meaning_of(literal: int, nodes: list[int] | None = None) -> Source | int:
        node = literal >> 1
        found = meaning[nodes[node - 1] if nodes and node else node]
        if isinstance(found, int):
            return found ^ (literal & 1)
        return Source(found.test, found.negated != bool(literal & 1))

    for node, part, inputs in modules(formula):
        known = [meaning[source] for source in inputs]
        if any(isinstance(found, int) for found in known):
            values = [f if isinstance(f, int) else variable(i) for i, f in enumerate(known)]
            part = normalised(part, values)
        if not part.gates:
            meaning[node] = meaning_of(part.top, inputs)
            continue
        gate = part.gates[-1]
        if len(part.gates) == 1 and gate.op is not Op.XOR and _distinct(gate.args):
            sources = [s for a in gate.args if isinstance(s := meaning_of(a, inputs), Source)]
            if gate.op is Op.AND:
                test = assembler.add_series(sources[::-1])
            elif isinstance(gate.block, Diagram):
                test = assembler.add(gate.block, sources)
            else:
                test = assembler.add(vote_diagram(gate.k, len(sources)), sources)
            meaning[node] = Source(test, bool(part.top & 1))
            continue
        diagram, builder = build_module(part)
        largest, engine = max((largest, engine), (diagram.size, builder))
        if diagram.root <= TRUE:
            meaning[node] = diagram.root
        else:
            sources = [found if isinstance(found, Source) else Source(0) for found in known]
            meaning[node] = Source(assembler.add(diagram, sources))
    top = meaning_of(formula.top)
    diagram = Diagram.constant(formula.n, top) if isinstance(top, int) else assembler.finish(top)
    return Compiled(diagram, engine, time.perf_counter() - started)


def _distinct(args: tuple[int, ...]) -> bool:
    return len({arg >> 1 for arg in args}) == len(args)
