"""Multiplication, written out: the path or cut representation, one factor at a time."""

from collections import Counter

from ..._base.figures import counted
from ..._base.limits import checkpoint
from .sets import MOST_TERMS_SHOWN, Sets, complement, conclude, in_order, joined
from .sheet import Chances, Monomial, Sheet, Term

_Polynomial = list[tuple[Monomial, int]]
_LONGEST_MULTIPLIED = 32  # terms of a partial product


class Multiplication:
    """The partial products of Π (1 − set), which is 1 − φ for the paths and φ for the cuts."""

    def __init__(self, sets: Sets, chances: Chances | None) -> None:
        self._sets, self._chances = sets, chances
        self._partial: list[_Polynomial] = [[((), 1)]]
        for used, factor in enumerate(sets.products, 1):
            product = Counter(dict(self._partial[-1]))
            for monomial, coefficient in self._partial[-1]:
                checkpoint()
                if (both := joined(monomial, factor)) is not None:
                    product[both] -= coefficient
            self._partial.append(in_order(product))
            sets.refuse_if_long(len(self._partial[-1]), used)
        whole = self._partial[-1]
        self._phi = in_order(complement(dict(whole))) if sets.kind == "paths" else whole
        self.value = chances and chances.total(self._phi)

    def write(self, sheet: Sheet) -> None:
        """Write the derivation."""
        say, sets = sheet.say, self._sets
        by_paths, count = sets.kind == "paths", len(sets.products)
        sets.introduce(sheet)
        sheet.tell("Write {} for the state of a component, with 1 for working.", "x")
        if not (by_paths and sets.monotone):
            sheet.tell("Write {} and {}.", say.signs("y = 1 − x"), say.signs("q = 1 − p"))
        factors = [f"(1{say.minus}{sheet.product(product, 'xy')})" for product in sets.products]
        if by_paths:
            sheet.tell("It fails when none of them holds:" if count else "So it never works:")
        else:
            sheet.tell("It works when none of them occurs:" if count else "So it never fails:")
        sheet.equation(say.signs("1 − φ" if by_paths else "φ"), say.product(factors or ["1"]))
        if count:
            rules = ["x² = x"] * (by_paths or not sets.monotone)
            rules += ["y² = y"] * (not by_paths or not sets.monotone)
            rules += ["xy = 0"] * (not sets.monotone)
            sheet.tell(
                "Multiply in one factor at a time. A state is 0 or 1, so {}.",
                say.listing(list(map(say.signs, rules))),
            )
        for step, factor in enumerate(factors, 1):
            self._write_step(sheet, step, factor)
        last = say.indexed("F", count) if count else "1"
        short = len(self._phi) <= MOST_TERMS_SHOWN
        sheet.tell("The structure function is")
        sheet.equation(
            say.signs("φ"),
            f"1{say.minus}{last}" if by_paths else last,
            sheet.terms(self._phi, "xy") if short else None,
        )
        if by_paths and sets.monotone:
            sheet.tell("Each coefficient is the signed domination of its set.")
        replaced = ["x", "p"] if by_paths else ["y", "q"]
        sheet.tell(
            "The components are independent, so on average each {} is its {}"
            + ("." if sets.monotone else ", and each {} its {}."),
            *(replaced if sets.monotone else "xpyq"),
        )
        conclude(sheet, self._phi, self._chances)

    def _write_step(self, sheet: Sheet, step: int, factor: str) -> None:
        say, new = sheet.say, self._sets.products[step - 1]
        before, after = self._partial[step - 1 : step + 1]
        name, previous = say.indexed("F", step), say.indexed("F", step - 1)
        if step == 1:
            sheet.equation(name, sheet.terms(after, "xy"))
            return
        if len(before) > _LONGEST_MULTIPLIED:
            sheet.equation(name, say.product([previous, factor]))
            sheet.tell(f"(Shortened: its {counted(len(after), 'term')} are not shown.)", depth=2)
            return
        raw: list[Term] = [(1, previous)]
        reduced = raw.copy()
        for monomial, coefficient in before:
            both = tuple(sorted({*monomial, *new}))
            raw.append((-coefficient, sheet.product(both, "xy", set(monomial) & set(new))))
            if joined(monomial, new) is not None:
                reduced.append((-coefficient, sheet.product(both, "xy")))
        middle = [raw, reduced] if raw != reduced else []
        sheet.equation(name, say.product([previous, factor]), *middle, sheet.terms(after, "xy"))
