"""One try at building a module: one variable order on one engine, under a budget that can grow."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from .._base.limits import active_budget
from .._bdd.diagram import Diagram
from .._bdd.workspace import Workspace
from .._model.formula import Formula
from .program import program_of

_BYTES_PER_ENGINE_NODE = 100
_MAX_ENGINE_NODES = 1 << 29


class Attempt(ABC):
    """The state of a try. `position` counts the rows of its program that are done."""

    engine: str

    def __init__(self, formula: Formula, order: list[int]) -> None:
        self.n, self.order = formula.n, order
        self.program = program_of(formula, order)
        self.position = 0
        self.diagram: Diagram | None = None

    @abstractmethod
    def advance(self, budget: int, abandon: Callable[[], bool]) -> None:
        """Work until done, until `budget` is spent in all, or until `abandon()` is true."""


class ArrayAttempt(Attempt):
    """A try on the array kernel, which pauses and resumes. Its budget counts steps."""

    engine = "arrays"
    _SLICE = 1 << 17

    def __init__(self, formula: Formula, order: list[int]) -> None:
        super().__init__(formula, order)
        self._space = Workspace(self.n)
        self._registers = self._space.start(self.program.rows)
        self._spent = 0

    def advance(self, budget: int, abandon: Callable[[], bool]) -> None:
        while self._spent < budget and self.diagram is None and not abandon():
            steps = min(self._SLICE, budget - self._spent)
            self._spent += steps
            if self._space.resume(steps):
                self.diagram = self._space.extract(self._registers[-1], self.n, self.program.tests)
            self.position = self._space.position


class WorkerAttempt(Attempt):
    """A try on `dd` or OxiDD in a worker, which starts again each time. Its budget counts nodes."""

    def __init__(self, formula: Formula, order: list[int], engine: str, sift: bool = False) -> None:
        super().__init__(formula, order)
        self.engine, self._sift = engine, sift

    def advance(self, budget: int, abandon: Callable[[], bool]) -> None:
        from .engines.worker import Job, RunningJob

        limits = active_budget()
        room = min(_MAX_ENGINE_NODES, int(limits.room()) // _BYTES_PER_ENGINE_NODE)
        nodes = max(self.n + 1, min(budget, room))
        running = RunningJob(Job(self.engine, self.program.rows, self.n, nodes, self._sift))
        try:
            outcome = running.result(abandon)
        finally:
            running.stop()
        if isinstance(outcome, int):
            self.position = outcome
            if nodes < budget:
                raise limits.out_of_memory("the diagram")
        elif outcome is not None:
            self.diagram = outcome.diagram(self.n, self.program)
