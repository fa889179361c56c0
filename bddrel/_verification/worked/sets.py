"""The minimal paths or cuts from which multiplication and inclusion–exclusion start."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ..._base.errors import Advice, LimitError
from ..._base.figures import count_text, counted
from ..._cut_sets.family import SetFamily, minimal_sets
from ..._cut_sets.primes import ImplicantFamily, prime_family
from ..._model.model import Model
from ..._probability.structure_function import StructureFunction
from .sheet import Chances, Monomial, Sheet, Term

MAX_SETS = 60  # so that the collections of any one size can be counted in 64 bits
MAX_TERMS = 10_000
MOST_TERMS_SHOWN = 64

_FEW_PATHS = 6  # a course starts from the paths, even where the cuts are fewer
_USE_FACTORING = Advice("use method='factoring'", "use --method factoring")


class Sets(NamedTuple):
    """Products of states, any one of which makes the system work ("paths") or fail ("cuts")."""

    kind: str
    products: list[Monomial]
    monotone: bool

    @property
    def noun(self) -> str:
        """What one of them is called."""
        return f"minimal {self.kind[:-1]}" if self.monotone else "prime implicant"

    def introduce(self, sheet: Sheet) -> None:
        """Say what the sets are."""
        if self.monotone:
            sheet.tell(f"The system has {counted(len(self.products), self.noun)}.")
        else:
            outcome = "work" if self.kind == "paths" else "fail"
            count = counted(len(self.products), self.noun)
            sheet.tell(f"The system is not monotone. It has {count} to make it {outcome}.")

    def refuse_if_long(self, terms: int, used: int) -> None:
        """Raise an error if the first `used` sets have given too many different products."""
        if terms > MAX_TERMS:
            raise LimitError(
                f"the first {used} of {counted(len(self.products), self.noun)} already give "
                f"{terms:,} terms, and explain takes at most {MAX_TERMS:,}",
                _USE_FACTORING,
            )


def sets_of(model: Model, structure: StructureFunction, kind: str | None) -> Sets:
    """Return the "paths" or the "cuts"; by default the paths, unless many and the cuts fewer."""
    families: dict[str, SetFamily] = {}
    for each in [kind] if kind else ["paths", "cuts"]:
        families[each] = _family(model, structure, each)
        if families[each].count() <= _FEW_PATHS:
            break
    kind = min(families, key=lambda each: families[each].count())
    if families[kind].count() > MAX_SETS:
        adjective = "minimal" if structure.monotone else "prime implicants as"
        sizes = (f"{count_text(f.count())} {adjective} {each}" for each, f in families.items())
        raise LimitError(
            f"the system has {' and '.join(sizes)}, and explain combines at most {MAX_SETS}",
            _USE_FACTORING,
        )

    def literal(member: Any) -> int:
        name, state = (member, kind == "paths") if structure.monotone else member
        return 2 * model.index(name) + (not state)

    products = (tuple(sorted(map(literal, members))) for members in families[kind])
    return Sets(kind, sorted(products, key=by_degree), structure.monotone)


def _family(model: Model, structure: StructureFunction, kind: str) -> SetFamily:
    if structure.monotone:
        return minimal_sets(model, structure, kind)
    if kind == "cuts":
        structure = StructureFunction(replace(model.formula, top=model.formula.top ^ 1))
    return ImplicantFamily(model, "primes", partial(prime_family, structure))


def by_degree(monomial: Monomial) -> tuple[int, Monomial]:
    """Sort key: the shortest first, then in the order of the components."""
    return len(monomial), monomial


def in_order(polynomial: Mapping[Monomial, int]) -> list[tuple[Monomial, int]]:
    """Return the terms that have not cancelled, the shortest first."""
    return [(m, polynomial[m]) for m in sorted(polynomial, key=by_degree) if polynomial[m]]


def joined(first: Monomial, second: Monomial) -> Monomial | None:
    """Return a product with x² = x, or None if it needs a component both working and failed."""
    literals = {*first, *second}
    return None if any(literal ^ 1 in literals for literal in second) else tuple(sorted(literals))


def conclude(sheet: Sheet, h: list[tuple[Monomial, int]], chances: Chances | None) -> None:
    """Write the last equation: h as a sum of products of p and q."""
    terms: list[Term] = sheet.terms(h[:MOST_TERMS_SHOWN], "pq")
    if rest := h[MOST_TERMS_SHOWN:]:
        sheet.tell(f"Shortened: {{}} is the sum of the {counted(len(rest), 'longest term')}.", "r")
        if chances:
            sheet.equation("r", sheet.number(chances.total(rest)))
        terms.append((1, "r"))
    sheet.tell("So the reliability is")
    sheet.equation("h", terms, sheet.probability(chances and chances.total(h)))


def complement(polynomial: Mapping[Monomial, int]) -> dict[Monomial, int]:
    """Return 1 minus a sum of products."""
    return {m: -value for m, value in polynomial.items()} | {(): 1 - polynomial.get((), 0)}
