"""Writing gates in the narrowest form of Open-PSA, which SCRAM accepts too.

That is one connective a gate, over two or more different events or their negations; `xor` over
just two; votes that are neither `and` nor `or`; and house events for constants.
"""

from collections.abc import Mapping, Sequence

from ..._base.limits import checkpoint
from ..._base.names import Name
from ..._model.formula import FALSE, TRUE, Formula, Gate, Op
from .markup import Identifiers, annotation_lines, element_lines, is_portable
from .notes import NAME_NOTE


class GateWriter:
    """Writes a formula in fault logic. `events` holds the reference to each of its inputs."""

    def __init__(
        self, formula: Formula, events: Mapping[int, str], identifiers: Identifiers
    ) -> None:
        self._formula, self._identifiers = formula, identifiers
        self._references = dict(events)
        self._names: set[str] = set()
        self._definitions: list[list[str]] = []
        self._houses: dict[int, str] = {}

    def gate_lines(self, name: str, notes: dict[str, Name]) -> list[str]:
        """Return the definitions of all gates, from the top, which gets `name` and `notes`."""
        top = self._formula.top
        last = None if top & 1 or top >> 1 in self._references else self._formula.gate_of(top)
        if last is not None and last.name not in (None, name):
            last = None
        identifier = self._identifiers.fresh(name)
        self._names.add(name)
        gates = self._formula.gates if last is None else self._formula.gates[:-1]
        for node, gate in enumerate(gates, self._formula.n + 1):
            checkpoint()
            if node not in self._references:
                self._references[node] = self._named(gate)
        body = [self._reference(top)] if last is None else self._body(last)
        notes = notes if identifier == name else {NAME_NOTE: name, **notes}
        self._define(identifier, [*annotation_lines(last and last.label, notes), *body])
        return [line for lines in reversed(self._definitions) for line in lines]

    def house_lines(self) -> list[str]:
        """Return the definitions of the house events that the gates use."""
        return [
            line
            for value, name in self._houses.items()
            for line in element_lines(
                "define-house-event",
                f'name="{name}"',
                [f'<constant value="{"true" if value else "false"}"/>'],
            )
        ]

    def _named(self, gate: Gate) -> str:
        body = self._body(gate)
        identifier = self._identifiers.fresh("gate" if gate.name is None else gate.name)
        notes: dict[str, Name] = {}
        # Only a name that no identifier can equal is noted, and only once, so that none is shared.
        if gate.name is not None and not is_portable(gate.name) and gate.name not in self._names:
            notes[NAME_NOTE] = gate.name
            self._names.add(gate.name)
        return self._define(identifier, [*annotation_lines(gate.label, notes), *body])

    def _define(self, identifier: str, inside: list[str]) -> str:
        self._definitions.append(element_lines("define-gate", f'name="{identifier}"', inside))
        return f'<gate name="{identifier}"/>'

    def _helper(self, inside: list[str]) -> str:
        return self._define(self._identifiers.fresh("gate"), inside)

    def _reference(self, literal: int) -> str:
        if literal <= TRUE:
            if literal not in self._houses:
                self._houses[literal] = self._identifiers.fresh("always" if literal else "never")
            return f'<house-event name="{self._houses[literal]}"/>'
        reference = self._references[literal >> 1]
        return f"<not>{reference}</not>" if literal & 1 else reference

    def _body(self, gate: Gate) -> list[str]:
        args, count = gate.args, len(gate.args)
        k = {Op.AND: count, Op.OR: 1, Op.XOR: 1}.get(gate.op, gate.k)
        if not 0 < k <= count:  # a constant, which keeps its arguments in the tree
            op, value = (Op.AND, FALSE) if k > count else (Op.OR, TRUE)
            return self._body(Gate(op, (value, *args)))
        if gate.op is Op.XOR:
            first, *others = self._distinct(args)
            for other in others[:-1]:
                first = self._helper(element_lines("xor", "", [first, other]))
            return element_lines("xor", "", [first, others[-1]]) if others else [first]
        if 1 < k < count:
            return element_lines("atleast", f'min="{k}"', map(self._reference, args))
        references = self._distinct(list(dict.fromkeys(args)))
        tag = "or" if k == 1 else "and"
        return element_lines(tag, "", references) if references[1:] else references

    def _distinct(self, args: Sequence[int]) -> list[str]:
        """Return references in which no event repeats, by passing each repeat through a gate."""
        references: dict[str, None] = {}
        for arg in args:
            reference = self._reference(arg)
            references[self._helper([reference]) if reference in references else reference] = None
        return list(references)
