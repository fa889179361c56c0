"""Reading a structure function from text such as `a & (b | c)`."""

import re
import unicodedata

from .._base.errors import ModelError
from .._base.limits import checkpoint
from .._base.provenance import warn
from .._model.builder import Builder
from .._model.formula import Op
from .._model.model import Model
from .sizes import MAX_NESTING, too_deep
from .words import OPENING_QUOTES, QUOTED, bare_name, unquoted

_BINDING = (Op.AND, Op.XOR, Op.OR)  # tightest first, as in Python
_SPELLINGS = ("& && * and ∧ · ⋅ ×", "^ xor ⊕", "| || or ∨ ∐ ⨿ ⊔")
_LEVELS = {sign: level for level, signs in enumerate(_SPELLINGS) for sign in signs.split()}
_NEGATIONS = ("~", "!", "¬", "not")
_FUNCTIONS = {"atleast": Op.ATLEAST, "k_out_of_n": Op.ATLEAST, "series": Op.AND, "parallel": Op.OR}
_LETTERS = r"(?:\w|[^\x00-\x7f\s∧·⋅×⊕∨∐⨿⊔¬“„‘])++"
_TOKEN = re.compile(rf"#.*|{QUOTED}|&&|\|\||(?P<word>{_LETTERS}(?:[.-]{_LETTERS})*+)|\S")
_PRODUCT = re.compile(r"([xXp])_?[0-9₀-₉]+(?:\1_?[0-9₀-₉]+)+")  # x1x2, copied from a textbook
_HINTS = {
    "(": "; write & for series",
    "+": "; write | for parallel",
    "-": "; write ~ for not, and put a name with spaces in quotes",
}


class _Group:
    """An open bracket, with the operands that still wait for an operator of each strength."""

    __slots__ = ("arguments", "function", "k", "negated", "start", "waiting")

    def __init__(self, start: int, negated: bool, function: Op | None = None, k: int = 0) -> None:
        self.start, self.negated, self.function, self.k = start, negated, function, k
        self.waiting: tuple[list[int], ...] = ([], [], [])
        self.arguments: list[int] = []


class _Parser:
    def __init__(self, text: str, source: str | None) -> None:
        self._text, self._source = text, source
        self._tokens = (token for token in _TOKEN.finditer(text) if token[0][0] != "#")
        self._next = next(self._tokens, None)
        self._builder = Builder()
        self._groups = [_Group(0, False)]

    def model(self) -> Model:
        if self._next is None:
            raise ModelError(f"{self._source + ': ' if self._source else ''}the formula is empty")
        self._operand()
        while self._next is not None:
            self._operator(self._take("an operator"))
        if len(self._groups) > 1:
            raise self._error(self._groups[-1].start, "this '(' is never closed")
        return self._builder.model(self._finished(self._groups[0]))

    def _take(self, expected: str) -> re.Match[str]:
        checkpoint()
        token, self._next = self._next, next(self._tokens, None)
        if token is None:
            end = len(self._text.rstrip())
            raise self._error(end, f"the formula ends where {expected} should follow")
        return token

    def _operand(self) -> None:
        """Read negations and opening brackets, up to and including a name."""
        negated = False
        while True:
            token = self._take("a name")
            if token[0].lower() in _NEGATIONS:
                negated = not negated
                continue
            if token[0] == "(":
                self._groups.append(_Group(token.start(), negated))
            elif token["word"] and self._next is not None and self._next[0] == "(":
                self._groups.append(self._call(token, negated))
            else:
                self._groups[-1].waiting[0].append(self._component(token) ^ negated)
                return
            negated = False
            if len(self._groups) > MAX_NESTING:
                raise too_deep(self._place(token.start()))

    def _call(self, token: re.Match[str], negated: bool) -> _Group:
        function = _FUNCTIONS.get(token[0].lower())
        if function is None:
            problem = "is not atleast, series or parallel; is an operator missing before '('?"
            raise self._error(token.start(), f"{token[0]!r} {problem}")
        start, k = self._take("'('").start(), 0
        if function is Op.ATLEAST:
            count = self._take("a whole number")
            if not re.fullmatch("[0-9]{1,18}", count[0]):
                raise self._unexpected(count, f"a whole number first in {token[0]}(k, ...)")
            if (comma := self._take("','"))[0] != ",":
                raise self._unexpected(comma, "','")
            k = int(count[0])
        return _Group(start, negated, function, k)

    def _component(self, token: re.Match[str]) -> int:
        word = token[0]
        if word[0] in OPENING_QUOTES:
            if len(word) == 1:
                raise self._error(token.start(), "this quote is never closed")
            return self._builder.component(unquoted(word))
        if not token["word"] or word.lower() in ("and", "or"):
            raise self._unexpected(token, "a name")
        if not word.isidentifier():
            self._check_unusual(word, token.start())
        if _PRODUCT.fullmatch(word):
            advice = "write & between the factors of a product, or else put the name in quotes"
            warn(f"{self._place(token.start())}: {word[:40]!r} is read as one component; {advice}")
        return self._builder.component(bare_name(word))

    def _check_unusual(self, word: str, start: int) -> None:
        """Refuse a word that may be arithmetic, such as `1-a`, or hold an unknown operator."""
        for offset, sign in enumerate(word):
            joins = sign == "_" or (sign in ".-" and not word[0].isdigit())
            if not joins and unicodedata.category(sign)[0] not in "LMN":
                problem = f"unexpected {sign!r}; if {word!r} is one name, put it in quotes"
                raise self._error(start + offset, problem)

    def _operator(self, token: re.Match[str]) -> None:
        group = self._groups[-1]
        if (level := _LEVELS.get(token[0].lower())) is not None:
            for tighter in range(level):
                group.waiting[tighter + 1].append(self._joined(group, tighter))
            self._operand()
        elif token[0] == "," and group.function is not None:
            group.arguments.append(self._finished(group))
            self._operand()
        elif token[0] != ")":
            raise self._unexpected(token, "an operator such as & or |")
        elif len(self._groups) == 1:
            raise self._error(token.start(), "this ')' closes nothing")
        else:
            literal = self._finished(self._groups.pop())
            count = len(group.arguments) + 1
            if group.function is Op.ATLEAST and not 0 < group.k <= count:
                warn(f"{self._place(group.start)}: at least {group.k} of {count} is a constant")
            if group.function is not None:
                literal = self._builder.gate(group.function, [*group.arguments, literal], group.k)
            self._groups[-1].waiting[0].append(literal ^ group.negated)

    def _joined(self, group: _Group, level: int) -> int:
        operands = group.waiting[level]
        literal = self._builder.gate(_BINDING[level], operands) if operands[1:] else operands[0]
        operands.clear()
        return literal

    def _finished(self, group: _Group) -> int:
        for level in (0, 1):
            group.waiting[level + 1].append(self._joined(group, level))
        return self._joined(group, 2)

    def _unexpected(self, token: re.Match[str], expected: str) -> ModelError:
        hint = _HINTS.get(token[0], "")
        return self._error(token.start(), f"expected {expected}, found {token[0][:40]!r}{hint}")

    def _error(self, position: int, problem: str) -> ModelError:
        return ModelError(f"{self._place(position)}: {problem}")

    def _place(self, position: int) -> str:
        line = self._text.count("\n", 0, position) + 1
        column = position - self._text.rfind("\n", 0, position)
        if self._source is None and "\n" not in self._text:
            return f"formula, column {column}"
        return f"{self._source or 'formula'}, line {line}, column {column}"


def parse_formula(text: str, source: str | None = None) -> Model:
    """Return the model of a formula in success logic. `source` names its file in messages."""
    return _Parser(text, source).model()
