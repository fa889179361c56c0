"""The whole way from a formula to its diagram."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from .._base.limits import limited
from .._base.options import current_options
from .._bdd.diagram import Diagram
from .._bdd.votes import vote_diagram
from .._model.formula import FALSE, TRUE, Formula, Op, variable
from .assemble import Assembler, Source
from .modules import modules
from .series_parallel import series_parallel_diagram
from .simplify import normalised, prepared

# What a node of the formula has become: a source, or a constant if its module turned out to be one.
_Meaning: TypeAlias = Source | int

# An engine that the user names builds all of a formula up to this size, as a check on the others.
_SMALL_FORMULA = 200


class Compiled(NamedTuple):
    """A diagram, the engine that built its largest module, and the seconds that it all took."""

    diagram: Diagram
    engine: str
    seconds: float


@limited
def compile_formula(formula: Formula, when_slow: Callable[[int], None] | None = None) -> Compiled:
    """Compile a formula, module by module.

    `when_slow` is told, now and then, the steps that a hard module has had. It may raise.
    """
    started, chosen = time.perf_counter(), current_options().engine
    if chosen == "dd":
        from .engines import cudd

        cudd.require()
    is_large = chosen == "auto" and len(formula.gates) + formula.n > _SMALL_FORMULA
    if is_large and (direct := series_parallel_diagram(formula)) is not None:
        return Compiled(direct, "oxidd", time.perf_counter() - started)
    formula, indices = prepared(formula)
    compiler = _ModuleCompiler(formula, chosen, when_slow)
    meanings: dict[int, _Meaning] = {0: FALSE, **dict(enumerate(map(Source, indices), 1))}
    for node, part, inputs in modules(formula):
        meanings[node] = compiler.add(part, [meanings[source] for source in inputs])
    top = _signed(meanings[formula.top >> 1], formula.top)
    if isinstance(top, int):
        diagram = Diagram.constant(formula.n, top)
    else:
        diagram = compiler.assembler.finish(top)
    return Compiled(diagram, compiler.engine, time.perf_counter() - started)


class _ModuleCompiler:
    def __init__(
        self, whole: Formula, chosen: str, when_slow: Callable[[int], None] | None
    ) -> None:
        self.assembler = Assembler(whole.n)
        self.engine = "oxidd" if chosen == "auto" else chosen
        self._largest, self._when_slow = 0, when_slow
        nodes = sum(g.block.size for g in whole.gates if isinstance(g.block, Diagram))
        self._shortcuts = chosen == "auto" or whole.size + nodes // 20 > _SMALL_FORMULA
        self._built: dict[object, Diagram] = {}  # real models repeat one subsystem many times

    def add(self, part: Formula, inputs: Sequence[_Meaning]) -> _Meaning:
        """Compile one module, whose variables stand for `inputs`."""
        if any(isinstance(known, int) for known in inputs):
            values = [k if isinstance(k, int) else variable(i) for i, k in enumerate(inputs)]
            part = normalised(part, values)
        if not part.gates:
            return _signed([FALSE, *inputs][part.top >> 1], part.top)
        gate = part.gates[-1]
        independent = len(part.gates) == 1 and len({a >> 1 for a in gate.args}) == len(gate.args)
        if independent and gate.op is not Op.XOR and self._shortcuts:
            signed = (_signed(inputs[(arg >> 1) - 1], arg) for arg in gate.args)
            sources = [source for source in signed if isinstance(source, Source)]
            if gate.op is Op.AND:
                test = self.assembler.add_series(sources[::-1])
            elif isinstance(gate.block, Diagram):
                test = self.assembler.add(gate.block, sources)
            else:
                test = self.assembler.add(vote_diagram(gate.k, len(sources)), sources)
            return _signed(Source(test), part.top)
        diagram = self._build(part)
        if diagram.root <= TRUE:
            return diagram.root
        # An input that is constant is no longer tested, so any source can hold its place.
        sources = [known if isinstance(known, Source) else Source(0) for known in inputs]
        return Source(self.assembler.add(diagram, sources))

    def _build(self, part: Formula) -> Diagram:
        key = part.n, part.gates, part.top
        if key not in self._built:
            from .search import build_module

            diagram, engine = build_module(part, self._when_slow)
            if diagram.size > self._largest:
                self._largest, self.engine = diagram.size, engine
            self._built[key] = diagram
        return self._built[key]


def _signed(meaning: _Meaning, literal: int) -> _Meaning:
    """Return `meaning`, negated if `literal` is."""
    if not literal & 1:
        return meaning
    return meaning ^ 1 if isinstance(meaning, int) else Source(meaning.test, not meaning.negated)
