"""Reading static fault trees in the Galileo format."""

import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from .._base.errors import ModelError
from .._base.limits import checkpoint
from .._base.names import Name, brief_list, suggestion
from .._base.provenance import note, warn
from .._distributions.laws import Law
from .._model.builder import Builder
from .._model.formula import Op
from .._model.model import Model
from .contents import Contents
from .fault_logic import add_fault_gate, in_order_of_use
from .galileo_laws import ATTRIBUTES, NEUTRAL, galileo_law
from .text import could_be_thousands, parse_number

_Token = re.Match[str]
_TOKEN = re.compile(
    r"""(?P<comment>//.*|\#.*|/\*(?s:.*?)\*/)|(?P<unclosed>/\*)
    |(?:["“„]|(?P<single>'))(?P<quoted>(?(single)[^'\n]|[^"“”\n])*+)(?(single)'|["“”])
    |(?P<word>(?:[^\s;="“”„/]|/(?![/*]))++)|\S""",
    re.VERBOSE,
)
_VOTE = re.compile(r"vot([0-9]{1,18})|([0-9]{1,18})of([0-9]{1,18})")
_DYNAMIC = re.compile(r"(pand|por|[wc]sp|spare|seq|mutex|pdep|rdep)(?![a-z]).*")
_STATIC = {"and": Op.AND, "or": Op.OR, "hsp": Op.AND}


class _Reader:
    def __init__(self, text: str, source: str) -> None:
        self._text, self._source = text, source
        self._top: _Token | None = None
        self._defined: dict[str, _Token] = {}
        self._gates: dict[str, tuple[Op, int, list[_Token]]] = {}
        self._laws: dict[Name, Law] = {}
        self._fdeps: dict[str, list[_Token]] = {}  # the trigger, and then its dependents
        self._spares: list[str] = []  # the hsp gates
        self._dormant: set[str] = set()

    def contents(self) -> Contents:
        for statement in self._statements():
            self._read(statement)
        if self._top is None:
            raise ModelError(f"{self._source}: no toplevel statement names the top event")
        top = self._known(self._top)
        uses = {name: self._inputs(name) for name in self._gates}
        self._check_spares(uses)
        triggers = self._triggers()
        builder = Builder()
        own = {name: builder.component(name) for name in self._defined if name not in uses}
        literals = dict(own)  # with the triggers that make each fail too
        needs = {
            name: uses.get(name, []) + [t for t in triggers.get(name, ()) if t in uses]
            for name in (*uses, *triggers)
        }
        for name in in_order_of_use(needs, self._cycle_error):
            causes = [own[t] if t in own else literals[t] for t in triggers.get(name, ())]
            op, k, _ = self._gates.get(name, (Op.OR, 0, []))
            args = [literals[other] for other in uses[name]] if name in uses else [own[name]]
            if causes:
                op, k, args = Op.OR, 0, [add_fault_gate(builder, op, args, k), *causes]
            literals[name] = add_fault_gate(builder, op, args, k, name if name in uses else None)
        used = {top}.union(*uses.values(), *triggers.values())
        if unused := [name for name in uses if name not in used]:
            warn(f"{self._source}: the toplevel event does not use gate {brief_list(unused)}")
        elif unused := [name for name in own if name not in used and name not in self._fdeps]:
            warn(f"{self._source}: no gate uses event {brief_list(unused)}")

        def model(name: str) -> Model:
            bare = builder.model(literals[name])
            laws = {event: self._laws[event] for event in bare.components if event in self._laws}
            return replace(bare, laws=laws, name=name)

        return Contents([top], {top, *uses}, model)

    def _inputs(self, gate: str) -> list[str]:
        """Return a gate's inputs. An fdep is often hung under an OR, where it adds nothing."""
        op, _, args = self._gates[gate]
        inputs = [arg for arg in args if op is not Op.OR or _text(arg) not in self._fdeps]
        return list(map(self._known, inputs or args))

    def _check_spares(self, uses: dict[str, list[str]]) -> None:
        """A gate of hot spares is an AND, unless another can claim one of them."""
        owners: dict[str, str] = {}
        for gate in self._spares:
            token = self._defined[gate]
            for name in uses[gate]:
                if (other := owners.setdefault(name, gate)) != gate:
                    problem = (
                        f"hsp gates {other!r} and {gate!r} share {name!r}, so they are dynamic"
                    )
                    raise self._error(token, f"{problem}; only static trees are supported")
            if dormant := self._dormant & _below(uses[gate][1:], uses):
                warn(
                    f"{self._place(token)}: spares of hsp gate {gate!r} fail at their full rates; "
                    f"dorm of {brief_list(sorted(dormant))}, which Storm would apply, was left out"
                )
        if self._spares:
            note(f"{self._source}: hsp gate {brief_list(self._spares)} is read as an AND")

    def _triggers(self) -> dict[str, list[str]]:
        """Return what makes each dependent of an fdep fail, also by way of other events."""
        direct: dict[str, list[str]] = {}
        for name, (trigger, *dependents) in self._fdeps.items():
            if repaired := [event for event, law in self._laws.items() if law.repaired]:
                problem = f"with the repair of {repaired[0]!r}, fdep {name!r} is dynamic"
                raise self._error(trigger, f"{problem}; only static trees are supported")
            for dependent in dependents:
                direct.setdefault(self._known(dependent), []).append(self._known(trigger))
        if direct:
            note(f"{self._source}: each dependent of an fdep is read as an OR with its trigger")
        events = {name: causes for name, causes in direct.items() if name not in self._gates}
        return {name: sorted(_below(causes, events) - {name}) for name, causes in direct.items()}

    def _cycle_error(self, name: str, problem: str) -> ModelError:
        hint = "; the trigger of an fdep may not be a gate over its dependents" * bool(self._fdeps)
        return self._error(self._defined[name], problem + hint)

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
        if word in _STATIC:
            self._gates[name] = (_STATIC[word], 0, args)
            self._spares += [name] * (word == "hsp")
        elif word == "fdep":
            self._fdeps[name] = args
        elif vote:
            self._gates[name] = (Op.ATLEAST, int(vote[1] or vote[2]), args)
        else:
            known = "and, or, KofN, votK, hsp or fdep"
            raise self._error(kind, f"gate {name!r} has the type {_text(kind)!r}, not {known}")
        for arg in args:
            self._name(arg)
        n = len(args)
        if n <= (word == "fdep") or (vote and int(vote[3] or n) != n):
            raise self._error(kind, f"gate {name!r} is {word}, but has {n} inputs")
        if vote and not 0 < self._gates[name][1] <= n:
            raise self._error(kind, f"gate {name!r} is {word} of {n} inputs, so it is a constant")
        if vote and len(set(map(_text, args))) < n:
            warn(f"{self._place(kind)}: gate {name!r} lists an input twice, so it counts twice")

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
            if key not in ATTRIBUTES and (value is None or value != NEUTRAL.get(key)):
                problem = f"the attribute {key}={word} is not supported"
            elif value is None or (key != "prob" and "," in word and could_be_thousands(word)):
                problem = f"{key} is {word!r}, which is not a plain number"
            elif key in values:
                problem = f"{key} is given twice"
            else:
                values[key] = value
                continue
            raise self._error(token, f"event {name!r}: {problem}")
        try:
            law = galileo_law(f"event {name!r}", values)
        except ModelError as error:
            raise self._error(self._defined[name], str(error)) from None
        if law is not None:
            self._laws[name] = law
        if values.get("dorm", 1) != 1:
            self._dormant.add(name)

    def _name(self, token: _Token) -> str:
        if token[0] == "=":
            raise self._error(token, "expected a name, found '='; is a ';' missing before it?")
        return _text(token)

    def _known(self, token: _Token) -> str:
        if (name := self._name(token)) not in self._defined:
            raise self._error(token, f"{name!r} is not defined{suggestion(name, self._defined)}")
        if name in self._fdeps:
            raise self._error(token, f"fdep {name!r} is no event, so it cannot be used here")
        return name

    def _line(self, token: _Token) -> int:
        return self._text.count("\n", 0, token.start()) + 1

    def _place(self, token: _Token) -> str:
        return f"{self._source}, line {self._line(token)}"

    def _error(self, token: _Token, problem: str) -> ModelError:
        return ModelError(f"{self._place(token)}: {problem}")


def _below(starts: list[str], uses: dict[str, list[str]]) -> set[str]:
    """Return `starts`, and all that they use."""
    reached, pending = set(starts), list(starts)
    while pending:
        checkpoint()
        new = {*uses.get(pending.pop(), ())} - reached
        pending += new
        reached |= new
    return reached


def _text(token: _Token) -> str:
    return token[0] if token["quoted"] is None else token["quoted"]


def read_galileo(text: str, source: str) -> Contents:
    """Read a Galileo file, whose one top is its `toplevel` event."""
    return _Reader(text, source).contents()
