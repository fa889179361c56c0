"""A fixed allowance of work, and recursion that needs no call stack."""

from collections.abc import Callable, Generator, Iterable
from typing import Any, TypeVar

from ..._base.errors import Advice, LimitError
from ..._base.limits import checkpoint

_K = TypeVar("_K")
_V = TypeVar("_V")

# A step is about one pass through a short Python loop. Counting steps, and not seconds, makes
# a method accept the same systems on every machine.
MAX_STEPS = 2_500_000


def too_large(method: str, reason: str) -> LimitError:
    """Return the error with which `method` refuses a job."""
    return LimitError(
        f"too large for {method}: {reason}", Advice("use method='bdd'", "use bddrel analyze")
    )


class Effort:
    """The steps that one method has left."""

    def __init__(self, method: str, steps: int = MAX_STEPS) -> None:
        self.method = method
        self._allowed = self._left = steps

    def spend(self, steps: int) -> None:
        """Take `steps` from the allowance, and refuse the job if that is not enough."""
        checkpoint()
        self._left -= steps
        if self._left < 0:
            raise too_large(self.method, f"it needs more than {self._allowed:,} steps")


def solve(rule: Callable[[_K], Generator[_K, _V, _V]], problem: _K, known: dict[_K, _V]) -> _V:
    """Run a recursive `rule`, which yields each subproblem and is sent its answer.

    Answers are kept in `known`, so equal subproblems are solved once.
    """
    stack = [] if problem in known else [(problem, rule(problem))]
    answer: Any = None
    while stack:
        current, running = stack[-1]
        try:
            needed = running.send(answer)
        except StopIteration as finished:
            answer = known[current] = finished.value
            stack.pop()
            continue
        answer = known.get(needed)
        if needed not in known:
            stack.append((needed, rule(needed)))
    return known[problem]


def each(problems: Iterable[_K]) -> Generator[_K, _V, list[_V]]:
    """Inside a rule, ask for the answers to several subproblems."""
    answers = []
    for problem in problems:
        answers.append((yield problem))
    return answers
