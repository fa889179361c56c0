"""Reading static fault trees in the Galileo format."""

import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from .._base.errors import ModelError
from .._base.limits import checkpoint
from .._base.names import Name, brief_list, suggestion
from .._distributions.laws import Law, fixed
from .._distributions.lifetimes import Exponential
from .._model.builder import Builder
from .._model.formula import Op
from .._model.model import Model
from .contents import Contents
from .fault_logic import add_fault_gate, in_order_of_use
from .text import could_be_thousands, parse_number, warn

_Token = re.Match[str]
_TOKEN = re.compile(
    r"""(?P<comment>//.*|\#.*|/\*(?s:.*?)\*/)|(?P<unclosed>/\*)
    |(?:["“„]|(?P<single>'))(?P<quoted>(?(single)[^'\n]|[^"“”\n])*+)(?(single)'|["“”])
    |(?P<word>(?:[^\s;="“”„/]|/(?![/*]))++)|\S""",
    re.VERBOSE,
)
_VOTE = re.compile(r"vot([0-9]{1,18})|([0-9]{1,18})of([0-9]{1,18})")
_DYNAMIC = re.compile(r"(pand|por|[wch]sp|spare|seq|mutex|fdep|pdep|rdep)(?![a-z]).*")
# Values at which an attribute changes nothing. Dormancy acts only under a spare gate.
_NEUTRAL = {"cov": 1, "res": 0, "repl": 1, "repair": 0, "phases": 1}


class _Reader:
    def __init__(self, text: str, source: str) -> None:
        self._text, self._source = text, source
        self._top: _Token | None = None
        self._defined: dict[str, _Token] = {}
        self._gates: dict[str, tuple[Op, int, list[_Token]]] = {}
        self._laws: dict[Name, Law] = {}

    def contents(self) -> Contents:
        for statement in self._statements():
            self._read(statement)
        if self._top is None:
            raise ModelError(f"{self._source}: no toplevel statement names the top event")
        top = self._known(self._top)
        uses = {name: list(map(self._known, args)) for name, (_, _, args) in self._gates.items()}
        builder = Builder()
        literals = {name: builder.component(name) for name in self._defined if name not in uses}
        for name in in_order_of_use(
            uses, lambda name, text: self._error(self._defined[name], text)
        ):
            op, k, _ = self._gates[name]
            literals[name] = add_fault_gate(builder, op, [literals[a] for a in uses[name]], k, name)
        used = {top}.union(*uses.values())
        if unused := [name for name in uses if name not in used]:
            warn(f"{self._source}: the toplevel event does not use gate {brief_list(unused)}")

        def model(name: str) -> Model:
            bare = builder.model(literals[name])
            laws = {event: self._laws[event] for event in bare.components if event in self._laws}
            return replace(bare, laws=laws, name=name)

        return Contents([top], {top, *uses}, model)

    def _statements(self) -> Iterator[list[_Token]]:
        statement: list[_Token] = []
        for token in _TOKEN.finditer(self._text):
            checkpoint()
            if token[0] == ";":
                yield from [statement] if statement else []
                statement = []
            elif token.lastgroup in ("quoted", "word") or token[0] == "=":
                statement.append(token)
            elif token.lastgroup != "comment":
                raise self._error(token, f"this {token[0]} is never closed")
        if statement:
            raise self._error(statement[-1], "the last statement has no ';'; is the file cut off?")

    def _read(self, statement: list[_Token]) -> None:
        first, *rest = statement
        if (first["word"] or "").lower() == "toplevel":
            if self._top is not None or len(rest) != 1:
                raise self._error(first, "there must be one toplevel, with one name and then ';'")
            self._top = rest[0]
            return
        name = self._name(first)
        if (earlier := self._defined.setdefault(name, first)) is not first:
            raise self._error(
                first, f"{name!r} is defined twice; also on line {self._line(earlier)}"
            )
        if rest and _DYNAMIC.fullmatch(kind := _text(rest[0]).lower()):
            problem = f"gate {name!r} is a dynamic {kind} gate; only static trees are supported"
            raise self._error(rest[0], problem)
        if not rest or (rest[1:] and rest[1][0] == "="):
            self._read_event(name, rest)
        else:
            self._read_gate(name, rest[0], rest[1:])

    def _read_gate(self, name: str, kind: _Token, args: list[_Token]) -> None:
        word = _text(kind).lower()
        vote = _VOTE.fullmatch(word)
        if word in ("and", "or"):
            self._gates[name] = (Op.AND if word == "and" else Op.OR, 0, args)
        elif vote:
            self._gates[name] = (Op.ATLEAST, int(vote[1] or vote[2]), args)
        else:
            known = "and, or, KofN or votK"
            raise self._error(kind, f"gate {name!r} has the type {_text(kind)!r}, not {known}")
        for arg in args:
            self._name(arg)
        if not args or (vote and int(vote[3] or len(args)) != len(args)):
            raise self._error(kind, f"gate {name!r} is {word}, but has {len(args)} inputs")

    def _read_event(self, name: str, tokens: list[_Token]) -> None:
        values: dict[str, Decimal] = {}
        for place in range(0, len(tokens), 3):
            token, *rest = tokens[place : place + 3]
            key = _text(token).lower()
            if len(rest) < 2 or rest[0][0] != "=":
                problem = f"expected attribute=value, found {token[0]!r}; is a ';' missing?"
                raise self._error(token, f"event {name!r}: {problem}")
            word = _text(rest[1])
            value = parse_number(word)
            if key not in ("prob", "lambda", "dorm") and (
                value is None or value != _NEUTRAL.get(key)
            ):
                problem = f"the attribute {key}={word} is not supported"
            elif value is None or (key == "lambda" and "," in word and could_be_thousands(word)):
                problem = f"{key} is {word!r}, which is not a plain number"
            elif key in values:
                problem = f"{key} is given twice"
            else:
                values[key] = value
                continue
            raise self._error(token, f"event {name!r}: {problem}")
        try:
            self._keep_law(name, values)
        except ModelError as error:
            raise self._error(self._defined[name], str(error)) from None

    def _keep_law(self, name: str, values: dict[str, Decimal]) -> None:
        rate = float(values.get("lambda", 0))
        if not 0 <= rate < float("inf"):
            raise ModelError(f"lambda of event {name!r} is {values['lambda']}, not a failure rate")
        if values.get("dorm", 0) < 0:
            raise ModelError(f"dorm of event {name!r} is negative")
        if "prob" in values and rate:
            raise ModelError(
                f"event {name!r} has both prob and lambda, which tools read differently"
            )
        if "prob" in values:
            self._laws[name] = fixed(values["prob"], "q", f"event {name!r}")
        elif "lambda" in values:
            self._laws[name] = Exponential(rate)

    def _name(self, token: _Token) -> str:
        if token[0] == "=":
            raise self._error(token, "expected a name, found '='; is a ';' missing before it?")
        return _text(token)

    def _known(self, token: _Token) -> str:
        if (name := self._name(token)) not in self._defined:
            raise self._error(token, f"{name!r} is not defined{suggestion(name, self._defined)}")
        return name

    def _line(self, token: _Token) -> int:
        return self._text.count("\n", 0, token.start()) + 1

    def _error(self, token: _Token, problem: str) -> ModelError:
        return ModelError(f"{self._source}, line {self._line(token)}: {problem}")


def _text(token: _Token) -> str:
    return token[0] if token["quoted"] is None else token["quoted"]


def read_galileo(text: str, source: str) -> Contents:
    """Read a Galileo file, whose one top is its `toplevel` event."""
    return _Reader(text, source).contents()
