"""The race for a probability, between the diagram, summing out, and bounds that close in."""

from __future__ import annotations

import contextlib
import gc
import time
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base.errors import LimitError, OutOfMemoryError
from .._base.kernels import Array
from .._base.limits import Once
from .._base.options import current_options
from .._base.patience import LOOSEST_ERROR, GaveUpError, is_impatient
from .._base.proofs import record_error
from .._bdd.probability import probability
from .._compiler.simplify import normalised
from .._model.formula import TRUE, Formula
from .._model.network import Network
from .certain import certain_states
from .compilation import Compilation

if TYPE_CHECKING:
    from .._compiler.compiler import Compiled
    from .anytime.closing import ClosingBounds
    from .elimination import Elimination
    from .network_sweep import WideNetworks
    from .reduced_tree import EasyModules

_ELIMINATION_JOINS_AT = 60_000_000  # steps of the diagram; planning alone takes seconds
_LAST_ELIMINATION = 600_000_000  # steps, within the usual effort
_SWEEPS_PER_DIAGRAM = 4
_WORTH_FOLDING = 100  # components


class Answer(NamedTuple):
    """How a probability was found. `outcomes` are P(fails) and P(works)."""

    route: str
    proved_error: float = 0.0
    outcomes: Any = None
    limits: Array | None = None  # the lower bounds on both outcomes, and the upper
    seconds: float = 0.0
    compiled: Compiled | None = None  # a diagram that holds for these data only
    settled: bool = False  # for less than the tolerance, after the usual effort


_BY_DIAGRAM, _BY_ELIMINATION = Answer("diagram"), Answer("elimination")


class Routes:
    """Finds a formula's probabilities, and remembers the last that did without the diagram."""

    def __init__(self, formula: Formula, compilation: Compilation) -> None:
        self._formula, self._compilation = formula, compilation
        self._easy_modules: Once[EasyModules] = Once()
        self._elimination: Once[Elimination] = Once()
        self._networks: Once[WideNetworks] = Once()
        self._sweeps = 0
        self._kept: tuple[Array, Array, Answer] | None = None
        self.last = _BY_DIAGRAM
        self.may_fold = False  # whether the first probability is likely to be all that is asked

    @property
    def easy_modules(self) -> EasyModules:
        """The formula split into what is quick to compile and the rest."""
        from .reduced_tree import EasyModules

        return self._easy_modules.get(lambda: EasyModules(self._formula))

    @property
    def elimination(self) -> Elimination:
        """The plans for summing out."""
        from .elimination import Elimination

        return self._elimination.get(lambda: Elimination(self.easy_modules))

    def probability(self, p: Array, q: Array, outcome: int, seems_wide: bool = False) -> Array:
        """Return the probability of an outcome. That of the other is kept for the next call."""
        if (answer := self._by_folding(p, q) or self._without_diagram(p, q, seems_wide)) is None:
            found = probability(self._compilation.result().diagram, p, q, outcome)
        else:
            found = np.array(np.minimum(answer.outcomes[outcome], 1), p.dtype)
        self.last = answer or _BY_DIAGRAM
        record_error(self.last.proved_error)
        return found

    def answer(self, p: Array, q: Array) -> Answer:
        """Return the probabilities of both outcomes, and how they were found."""
        if answer := self._without_diagram(p, q):
            record_error(answer.proved_error)
            return answer
        diagram = self._compilation.result().diagram
        return Answer("diagram", outcomes=[probability(diagram, p, q, side) for side in (0, 1)])

    def _by_folding(self, p: Array, q: Array) -> Answer | None:
        """Solve what is left without the certain events. That serves these data only."""
        may_fold, self.may_fold = self.may_fold, False
        if not may_fold or self._compilation.done or current_options().executor is not None:
            return None
        if self._formula.n < _WORTH_FOLDING or min(states := certain_states(p, q)) > TRUE:
            return None
        started, rest = time.perf_counter(), normalised(self._formula, states)
        compilation = Compilation(rest)
        answer = Routes(rest, compilation).answer(p, q)
        answer = answer._replace(seconds=time.perf_counter() - started, compiled=compilation.done)
        self._kept = p.copy(), q.copy(), answer
        return answer

    def _without_diagram(self, p: Array, q: Array, seems_wide: bool = False) -> Answer | None:
        if self._compilation.done:
            return None
        if any(gate.block for gate in self._formula.gates):  # the rivals cannot see into a block
            return self._remembered(p, q) or self._by_sweeping(p, q)
        return self._remembered(p, q) or self._race(p, q, seems_wide)

    def _by_sweeping(self, p: Array, q: Array) -> Answer | None:
        """Sweep wide networks without a diagram, until that has cost as much as building one."""
        if p.dtype.hasobject or not p.size or current_options().engine != "auto":
            return None
        if not any(isinstance(gate.block, Network) for gate in self._formula.gates):
            return None
        from .network_sweep import WideNetworks

        started = time.perf_counter()
        if not (networks := self._networks.get(lambda: WideNetworks(self._formula))).gates:
            return None
        self._sweeps += p.size // self._formula.n
        if self._sweeps > _SWEEPS_PER_DIAGRAM and not self._compilation.is_hard:
            with contextlib.suppress(LimitError):
                self._compilation.result()
                return None
        outcomes, error, limits = networks.solve(p, q)
        answer = Answer("bounds" if error else "sweep", error, outcomes, limits)
        answer = answer._replace(seconds=time.perf_counter() - started, settled=is_impatient())
        self._kept = p.copy(), q.copy(), answer
        return answer

    def _remembered(self, p: Array, q: Array) -> Answer | None:
        if (kept := self._kept) is None or kept[0].dtype != p.dtype:
            return None
        same = np.array_equal(kept[0], p) and np.array_equal(kept[1], q)
        close = 2 * kept[2].proved_error <= current_options().allowed_error
        return kept[2] if same and (close or (kept[2].settled and is_impatient())) else None

    def _race(self, p: Array, q: Array, seems_wide: bool) -> Answer | None:
        started, rivals = time.perf_counter(), _Rivals(self, p, q)
        try:
            if (answer := self._compilation.race(rivals, seems_wide)) is None:
                return None
            if answer is _BY_ELIMINATION:  # only now does it have the cores and the memory
                answer = answer._replace(outcomes=self.elimination.outcomes(p, q))
        except GaveUpError:
            if (answer := rivals.last_word()) is None:
                raise
        except OutOfMemoryError:
            answer = None
        if answer is None:
            gc.collect()  # the abandoned tables must not count against what follows
            answer = self.by_elimination(np.inf, p, q) or self._by_pivoting(p, q)
        answer = answer._replace(seconds=time.perf_counter() - started)
        self._kept = p.copy(), q.copy(), answer
        return answer

    def by_elimination(self, steps: float, p: Array, q: Array) -> Answer | None:
        """Sum out events and gates, if that takes about as long as `steps`, or less."""
        if not self.elimination.beats(steps, p):
            return None
        return Answer("elimination", outcomes=self.elimination.outcomes(p, q))

    def _by_pivoting(self, p: Array, q: Array) -> Answer:
        from .pivoting import pivoted_probabilities

        return Answer("pivoting", outcomes=pivoted_probabilities(self._formula, p, q))


class _Rivals:
    """The routes that need no diagram, for one batch of probabilities."""

    def __init__(self, routes: Routes, p: Array, q: Array) -> None:
        self._routes, self._p, self._q = routes, p, q
        self._tolerance = 0.0 if p.dtype.hasobject else current_options().allowed_error
        self._bounds: ClosingBounds | None = None
        self.exhausted = not self._tolerance

    def take_turn(self, steps: int) -> Answer | None:
        """Work for a share of the time that the diagram's next `steps` would take."""
        if answer := self._by_bounds(steps):
            return answer
        if steps < _ELIMINATION_JOINS_AT:
            return None
        try:
            return _BY_ELIMINATION if self._routes.elimination.beats(steps, self._p) else None
        except OutOfMemoryError:  # which says nothing about the diagram
            return None

    def last_word(self) -> Answer | None:
        """Return a sum that is soon done or else the middle of the bounds, if they are near."""
        with contextlib.suppress(OutOfMemoryError):
            if answer := self._routes.by_elimination(_LAST_ELIMINATION, self._p, self._q):
                return answer
        if (found := self._bounds) is None or not found.settle(2 * LOOSEST_ERROR):
            return None
        return Answer("bounds", found.proved_error, found.outcomes, found.limits, settled=True)

    def _by_bounds(self, steps: int) -> Answer | None:
        if self.exhausted:
            return None
        from .anytime.closing import ClosingBounds

        try:
            if self._bounds is None:
                tree = self._routes.easy_modules.reduced(self._p, self._q)
                self._bounds = ClosingBounds(
                    tree, self._tolerance, self._routes.easy_modules.rounding
                )
            if self._bounds.take_turn(steps):
                found = self._bounds
                return Answer("bounds", found.proved_error, found.outcomes, found.limits)
            if not self._bounds.exhausted:
                return None
        except OutOfMemoryError:
            pass
        self._bounds, self.exhausted = None, True
        return None
