"""Factoring, written out: the reductions and pivots of a plan, in words and formulas."""

from collections import Counter
from collections.abc import Generator, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from ..._base.errors import Advice, LimitError
from ..._base.limits import checkpoint
from ..._base.names import Name
from ..._model.data import Probabilities
from ..._model.formula import TRUE, Formula
from ..textbook.effort import MAX_STEPS, Effort, each, solve
from ..textbook.factoring import factored
from ..textbook.plans import chances
from ..textbook.terms import Kind, Terms
from .notation import Notation
from .sheet import Sheet, figure

MAX_PARTS = 1000  # reductions and pivots

_MOST_PIVOTED_VOTES = 5  # a larger vote is shorter by its generating function
_LONGEST_FORMULA = 300  # counted in components


class Form(Enum):
    """How a part of a plan is made."""

    CONSTANT = auto()
    COMPONENT = auto()
    SERIES = auto()
    PARALLEL = auto()
    PIVOT = auto()
    VOTE = auto()


class Part(NamedTuple):
    """A literal of a plan, with its negation pushed down to the components."""

    form: Form
    parts: tuple[int, ...] = ()
    k: int = 0


class Factoring:
    """A plan of reductions and pivots, with the probability of each part if there are any."""

    def __init__(self, terms: Terms, top: int, given: Probabilities | None) -> None:
        if (parts := _parts_of(terms, top, MAX_PARTS)) is None:
            raise _too_long()
        self._top, self._parts = top, parts
        self.chance = self.value = None
        if given is not None:
            self.chance = chances(terms, terms.reached(parts), given.p.tolist(), given.q.tolist())
            self.value = self.chance[top]

    def write(self, sheet: Sheet) -> dict[int, str]:
        """Write the derivation, and return what it calls the reliability of each part."""
        narrator = _Narrator(sheet.say, sheet.components, self._parts, self.chance)
        sheet.lines += narrator.lines(self._top)
        return {literal: narrator.symbol_of(literal) for literal in self._parts}


def planned(formula: Formula, pivots: Sequence[int]) -> tuple[Terms, int]:
    """Return the plan that is shortest to read, of those that pivot first on `pivots`."""
    try:
        return factored(formula, pivots, Effort("explain", MAX_STEPS // 2), tidy=True)
    except LimitError:
        checkpoint()  # the user's own limit keeps its message
        raise _too_long() from None


def _too_long() -> LimitError:
    return LimitError(
        f"explain found no derivation in {MAX_PARTS:,} reductions and pivots",
        Advice("explain a part, or ask for reliability()", "explain a part, or use bddrel analyze"),
    )


def _parts_of(terms: Terms, top: int, most: int) -> dict[int, Part] | None:
    """Return every part of a plan, inner ones first, or None if more than `most` are composite."""
    found: dict[int, Part] = {}
    first_component: dict[int, int] = {}
    composite: set[int] = set()

    def rule(literal: int) -> Generator[int, int, int]:
        part = _part(terms, literal)
        if part.parts:
            composite.add(literal)
        firsts = [literal]
        for inner in part.parts if len(composite) <= most else ():
            firsts.append((yield inner))
        if part.form is not Form.PIVOT and len(composite) <= most:
            part = part._replace(parts=tuple(sorted(part.parts, key=first_component.__getitem__)))
        found[literal] = part
        return min(firsts)

    solve(rule, top, first_component)
    return found if len(composite) <= most else None


def _part(terms: Terms, literal: int) -> Part:
    kind, args, k = terms[literal]
    negated = literal & 1
    if kind is Kind.LEAF:
        return Part(Form.CONSTANT if literal <= TRUE else Form.COMPONENT)
    if kind is Kind.ALL:
        return Part(Form.PARALLEL if negated else Form.SERIES, tuple(a ^ negated for a in args))
    if kind is Kind.VOTE and len(args) > _MOST_PIVOTED_VOTES:
        return Part(
            Form.VOTE, tuple(a ^ negated for a in args), len(args) - k + 1 if negated else k
        )
    test, high, low = terms.branches(literal)
    return Part(
        Form.PIVOT, (test ^ 1, low, high) if _is_failure(terms, test) else (test, high, low)
    )


def _is_failure(terms: Terms, literal: int) -> bool:
    """Whether a literal is true when all its components have failed."""
    while (term := terms[literal]).args:
        literal = term.args[term.kind is Kind.CHOICE] ^ (literal & 1)
    return bool(literal & 1)


class _Written(NamedTuple):
    text: str
    form: Form = Form.COMPONENT
    size: int = 1


class _Narrator:
    """Writes the lines of a derivation, each with its depth among the pivots."""

    def __init__(
        self,
        notation: Notation,
        components: Sequence[Name],
        parts: dict[int, Part],
        chance: dict[int, Any] | None,
    ) -> None:
        self._say, self._components, self._parts, self._chance = notation, components, parts, chance
        self._letter = "R"
        while any(str(name).rstrip("0123456789") == self._letter for name in components):
            self._letter += "R"
        self._lines: list[tuple[int, str]] = []
        self._depth = 0
        self._numbers: dict[int, int] = {}

    def lines(self, top: int) -> list[tuple[int, str]]:
        """Return the derivation of `top`, ending in its formula."""
        say = self._say
        if any(part.form is Form.PARALLEL for part in self._parts.values()):
            both_fail = say.product([f"(1{say.minus}u)", f"(1{say.minus}v)"])
            meaning = f"u{say.coproduct}v = 1{say.minus}{both_fail}"
            self._add("Write {} for two parts in parallel.", meaning)
        solve(self._tell, top, {})
        used = {literal >> 1 for literal in self._parts}
        if idle := [say.name(n) for i, n in enumerate(self._components, 1) if i not in used]:
            self._add("The reliability does not depend on {}.", say.listing(idle))
        whole = self._written_out(top) or self._symbol(top)
        self._add("So the reliability is")
        self._lines.append((1, f"h = {whole.text}{self._value(top)}"))
        return self._lines

    def symbol_of(self, literal: int) -> str:
        """Return what `lines` called the reliability of a part."""
        return self._symbol(literal).text

    def _add(self, template: str, *formulas: str) -> None:
        self._lines.append((self._depth, self._say.sentence(template, *formulas)))

    def _tell(self, literal: int) -> Generator[int, int, int]:
        form, parts, k = self._parts[literal]
        if form is Form.PIVOT:
            yield from self._tell_pivot(literal)
        elif parts:
            yield from each(parts)
            joined = f"{k}-out-of-{len(parts)}" if form is Form.VOTE else f"in {form.name.lower()}"
            names = self._say.listing([self._name(part) for part in parts])
            self._add(f"Reduce {{}}, which are {joined}: {{}}", names, self._definition(literal))
        return literal

    def _tell_pivot(self, literal: int) -> Generator[int, int, None]:
        test, high, low = self._parts[literal].parts
        yield from each((*self._reducible(literal), test))
        name = self._name(test)
        self._add("Pivot on {}.", name)
        for state, branch in (("works", high), ("has failed", low)):
            if branch <= TRUE:
                self._add(f"If {{}} {state}, the rest {'works' if branch else 'fails'}.", name)
            elif branch in self._numbers or not self._parts[branch].parts:
                is_component = branch not in self._numbers and not branch & 1
                left = "component {}" if is_component else "{}"
                self._add(f"If {{}} {state}, what remains is {left}.", name, self._name(branch))
            else:
                self._add(f"If {{}} {state}:", name)
                self._depth += 1
                yield branch
                self._depth -= 1
        self._add("Weigh the two cases of {}: {}", name, self._definition(literal))

    def _reducible(self, top: int) -> list[int]:
        """Return the series and parallel groups under a pivot that are groups before it, too."""
        under, uses = [top], Counter[int]()
        seen = {top}
        for literal in under:
            inner = self._parts[literal].parts
            uses.update(part >> 1 for part in inner)
            under += set(inner) - seen
            seen.update(inner)
        private: dict[int, bool] = {}
        for literal in (literal for literal in self._parts if literal in seen):
            form, inner, _ = self._parts[literal]
            alone = all(private[part] and uses[part >> 1] == 1 for part in inner)
            private[literal] = alone and form is not Form.PIVOT
        return [literal for literal, is_private in private.items() if is_private]

    def _name(self, literal: int) -> str:
        if literal in self._numbers:
            return self._say.indexed(self._letter, self._numbers[literal])
        name = self._say.name(self._components[(literal >> 1) - 1])
        return self._say.sentence("not {}", name) if literal & 1 else name

    def _symbol(self, literal: int) -> _Written:
        if literal <= TRUE:
            return _Written(str(literal), Form.CONSTANT)
        if literal in self._numbers:
            return _Written(self._name(literal))
        chance = self._say.symbol("p", self._components[(literal >> 1) - 1])
        return _Written(f"(1{self._say.minus}{chance})" if literal & 1 else chance)

    def _definition(self, literal: int) -> str:
        part = self._parts[literal]
        formula = self._formula(part, [self._symbol(inner) for inner in part.parts])
        self._numbers[literal] = len(self._numbers) + 1
        return f"{self._name(literal)} = {formula.text}{self._value(literal)}"

    def _written_out(self, top: int) -> _Written | None:
        """Return the formula in the components' own reliabilities, if it is short enough."""
        written: dict[int, _Written] = {}
        for literal, part in self._parts.items():
            if not part.parts or part.form is Form.VOTE:
                written[literal] = self._symbol(literal)
                continue
            written[literal] = self._formula(part, [written[inner] for inner in part.parts])
            if written[literal].size > _LONGEST_FORMULA:
                return None
        return written[top]

    def _formula(self, part: Part, inner: list[_Written]) -> _Written:
        say = self._say

        def factor(item: _Written) -> str:
            return f"({item.text})" if item.form in (Form.PARALLEL, Form.PIVOT) else item.text

        if part.form is Form.SERIES:
            text = say.product([factor(item) for item in inner])
        elif part.form is Form.PARALLEL:
            text = say.coproduct.join(factor(x) if x.form is Form.PIVOT else x.text for x in inner)
        elif part.form is Form.VOTE:
            listed = ", ".join(item.text for item in inner)
            text = say.coefficients.format(k=part.k, n=len(inner), parts=listed)
        else:
            test, high, low = map(factor, inner)
            text = f"{say.product([test, high])} + {say.product([f'(1{say.minus}{test})', low])}"
        return _Written(text, part.form, sum(item.size for item in inner))

    def _value(self, literal: int) -> str:
        if self._chance is None or literal <= TRUE:
            return ""
        return f" = {figure(self._say, self._chance[literal], self._chance[literal ^ 1])}"
