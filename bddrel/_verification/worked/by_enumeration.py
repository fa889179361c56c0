"""Enumeration, written out: the states with their probabilities."""

from typing import Any

import numpy as np

from ..._base.errors import Advice, LimitError
from ..._base.figures import count_text, counted
from ..._base.kernels import Array
from ..._base.limits import checkpoint
from ..._model.formula import Formula
from ..._model.simulate import simulate
from ..truth_table import states_of
from .sheet import Chances, Monomial, Sheet

MAX_COMPONENTS = 16

_MOST_LISTED = 64


class Enumeration:
    """The states of a system: all of them if they are few, and otherwise those of one outcome."""

    def __init__(self, formula: Formula, chances: Chances | None) -> None:
        if (n := formula.n) > MAX_COMPONENTS:
            raise LimitError(
                f"enumeration would go through {count_text(1 << n)} states of {n:,} components, "
                f"and explain takes at most {MAX_COMPONENTS} components by this method",
                Advice("use method='factoring'", "use --method factoring"),
            )
        self._states = states_of(n, range(1 << n))
        self._works = simulate(formula, self._states)
        self._chances = chances
        self._complete = len(self._states) <= _MOST_LISTED
        self._outcome = self._complete or bool(2 * self._works.sum() <= len(self._works))
        counted_in = self._works == self._outcome
        self._added = np.flatnonzero(counted_in)[:_MOST_LISTED]
        counted_in[self._added] = False
        self._unlisted = int(counted_in.sum())
        self.value = self._rest = None
        if chances is not None:
            self._rest = _probability_of(counted_in, chances)
            total = self._rest + chances.total((self._monomial(row), 1) for row in self._added)
            self.value = total if self._outcome else 1 - total

    def write(self, sheet: Sheet) -> None:
        """Write the derivation."""
        say, phi = sheet.say, sheet.say.signs("φ")
        vector = ", ".join(say.symbol("x", name) for name in sheet.components)
        sheet.tell("A state is {}, with 1 for working.", f"x = ({vector})")
        sheet.tell("Write {}. The components are independent.", say.signs("q = 1 − p"))
        states = counted(len(self._states), "state")
        if self._complete:
            sheet.tell(f"The system has {states}:")
        else:
            verb = "works" if self._outcome else "fails"
            count = len(self._added) + self._unlisted
            sheet.tell(f"Shortened: of {states}, only the {count:,} in which it {verb} are used.")
        for row in range(len(self._states)) if self._complete else self._added:
            state = ", ".join(map(str, self._states[row].astype(int)))
            monomial = self._monomial(row)
            chance = sheet.probability(self._chances and self._chances.product(monomial))
            sides = filter(None, ["P(x)", sheet.product(monomial, "pq"), chance])
            verdict = f"{phi}(x) = {int(self._works[row])}"
            sheet.tell("{}: {}, {}", f"x = ({state})", verdict, " = ".join(sides), depth=1)
        sign = 1 if self._outcome else -1
        terms = sheet.terms(((self._monomial(row), sign) for row in self._added), "pq")
        if self._unlisted:
            others = counted(self._unlisted, "such state")
            sheet.tell(f"Shortened: {{}} is the probability of the other {others}.", "r")
            if self._rest is not None:
                sheet.equation("r", sheet.probability(self._rest))
            terms.append((sign, "r"))
        if self._outcome:
            sheet.tell("Add up the states with {}. So the reliability is", f"{phi}(x) = 1")
        else:
            sheet.tell("Take away the states with {}. So the reliability is", f"{phi}(x) = 0")
            terms.insert(0, (1, "1"))
        sheet.equation("h", terms, sheet.probability(self.value))

    def _monomial(self, row: int) -> Monomial:
        return tuple(2 * place + (not works) for place, works in enumerate(self._states[row]))


def _probability_of(chosen: Array, chances: Chances) -> Any:
    """Add up the chosen states, summing out one component at a time."""
    sums = chosen.astype(int).astype(object)
    for p, q in zip(chances.of_literal[::2], chances.of_literal[1::2], strict=True):
        checkpoint()
        failed, working = np.split(sums, 2)
        sums = np.array([q * a + p * b for a, b in zip(failed, working, strict=True)], object)
    return sums[0]
