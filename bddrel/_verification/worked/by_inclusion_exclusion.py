"""Inclusion–exclusion, written out: each round with its bound, and then what cancels."""

import itertools
import math
from typing import Any

import numpy as np

from ..._base.figures import counted
from ..._base.kernels import Array
from ..._base.limits import checkpoint
from .sets import MOST_TERMS_SHOWN, Sets, by_degree, complement, conclude, in_order, joined
from .sheet import Chances, Monomial, Sheet, Term

_MOST_SETS_IN_FULL = 6
_LONGEST_ROUND = 16  # different products
_LONGEST_ALTERNATION = 6


class InclusionExclusion:
    """The sums S₁, S₂, ... over every one, two, ... of the sets."""

    def __init__(self, sets: Sets, chances: Chances | None) -> None:
        self._sets, self._chances = sets, chances
        self._by_paths, count = sets.kind == "paths", len(sets.products)
        # For each product, how many collections of each size have it as their union.
        self._formations: dict[Monomial, Array] = {(): np.eye(1, count + 1, dtype=np.int64)[0]}
        for used, new in enumerate(sets.products, 1):
            for monomial, sizes in list(self._formations.items()):
                checkpoint()
                if (both := joined(monomial, new)) is not None:
                    self._formations[both] = self._formations.get(both, 0) + np.roll(sizes, 1)
            sets.refuse_if_long(len(self._formations), used)
        self._formations[()][0] = 0
        self._rounds = [
            in_order({monomial: int(sizes[k]) for monomial, sizes in self._formations.items()})
            for k in range(1, count + 1)
        ]
        union = {m: int(n[1::2].sum() - n[::2].sum()) for m, n in self._formations.items()}
        self._h = in_order(union if self._by_paths else complement(union))
        self.value = chances and chances.total(self._h)
        self._sums: list[Any] = [None] * count
        if chances:
            chance = {monomial: chances.product(monomial) for monomial in self._formations}
            self._sums = [sum(n * chance[m] for m, n in terms) for terms in self._rounds]

    def write(self, sheet: Sheet) -> None:
        """Write the derivation."""
        say, sets = sheet.say, self._sets
        count = len(sets.products)
        sets.introduce(sheet)
        if not (self._by_paths and sets.monotone):
            sheet.tell("Write {}.", say.signs("q = 1 − p"))
        if count:
            self._write_events(sheet)
            if count > _MOST_SETS_IN_FULL:
                sheet.tell(
                    f"Shortened: equal products are merged, and a round of over {_LONGEST_ROUND} "
                    "is not listed."
                )
            for k in range(1, count + 1):
                size = counted(math.comb(count, k), "term")
                sheet.tell(f"Round {k} takes the events {k} at a time, in {size}:")
                self._write_round(sheet, k)
                self._write_bound(sheet, k)
            self._write_cancelling(sheet)
        else:
            sheet.tell(f"So it never {'works' if self._by_paths else 'fails'}.")
        conclude(sheet, self._h, self._chances)

    def _write_events(self, sheet: Sheet) -> None:
        say = sheet.say
        verb = "works" if self._by_paths else "fails"
        sheet.tell(f"It {verb} when at least one of these events occurs:")
        for number, product in enumerate(self._sets.products, 1):
            clauses = [
                say.sentence(f"{{}} {verbs[len(names) > 1]}", say.listing(names))
                for failed, verbs in enumerate((("works", "work"), ("has failed", "have failed")))
                if (names := sheet.names(x for x in product if x & 1 == failed))
            ]
            meaning = say.words("; ").join(clauses) or say.words("always")
            sheet.tell("{}: {}", say.indexed("E", number), meaning, depth=1)

    def _write_round(self, sheet: Sheet, k: int) -> None:
        say, products = sheet.say, self._sets.products
        if len(products) <= _MOST_SETS_IN_FULL:
            for chosen in itertools.combinations(range(len(products)), k):
                events = say.signs(" ∩ ").join(say.indexed("E", j + 1) for j in chosen)
                both = joined((), tuple(x for j in chosen for x in products[j]))
                if both is None:
                    sheet.equation(f"P({events})", "0")
                else:
                    value = sheet.probability(self._chances and self._chances.product(both))
                    sheet.equation(f"P({events})", sheet.product(both, "pq"), value)
        terms, value = self._rounds[k - 1], sheet.number(self._sums[k - 1])
        listed = len(products) <= _MOST_SETS_IN_FULL or len(terms) <= _LONGEST_ROUND
        if listed or value:
            sheet.equation(say.indexed("S", k), sheet.terms(terms, "pq") if listed else None, value)
        else:
            sheet.tell("Their sum is {}.", say.indexed("S", k), depth=1)

    def _write_bound(self, sheet: Sheet, k: int) -> None:
        say, first = sheet.say, 1 if self._by_paths else -1
        signs = [first * (-1) ** j for j in range(k)]
        terms: list[Term] = [(sign, say.indexed("S", j)) for j, sign in enumerate(signs, 1)]
        if k > _LONGEST_ALTERNATION:
            terms[2:-1] = [(signs[2], say.signs("…"))]
        value = None
        if self._chances:
            value = int(first < 0) + sum(s * x for s, x in zip(signs, self._sums, strict=False))
        relation = "=" if k == len(self._rounds) else "≤" if signs[-1] > 0 else "≥"
        start = [] if self._by_paths else [(1, "1")]
        sheet.equation("h", start + terms, sheet.probability(value), sign=relation)

    def _write_cancelling(self, sheet: Sheet) -> None:
        say = sheet.say
        unions = sorted((m for m, sizes in self._formations.items() if sizes.any()), key=by_degree)
        symbol = say.signs("δ" if self._by_paths else "δᴰ") if self._sets.monotone else "c"
        sheet.tell("Collect equal products. Each counts its odd rounds, less its even rounds.")
        if self._sets.monotone:
            of_dual = "" if self._by_paths else " in the dual"
            sheet.tell(f"That is the signed domination {{}} of its set{of_dual}:", symbol)
        else:
            sheet.tell("That is its coefficient {}:", symbol)
        if len(unions) > MOST_TERMS_SHOWN:
            total = len(unions)
            unions = [m for m in unions if self._formations[m].sum() > 1][:MOST_TERMS_SHOWN]
            sheet.tell(
                f"(Shortened to the first {len(unions)} that occur more than once, of {total:,}.)",
                depth=1,
            )
        for monomial in unions:
            sizes = self._formations[monomial]
            odd, even = int(sizes[1::2].sum()), int(sizes[::2].sum())
            of = sheet.members(monomial) if self._sets.monotone else sheet.product(monomial, "pq")
            count = say.signs(f"{odd} − {even} = {odd - even}".replace("-", "−"))
            ending = ", so it cancels" if odd == even else ""
            sheet.tell("{}" + ending, f"{symbol}({of}) = {count}", depth=1)
