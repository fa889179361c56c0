"""The gates of an Open-PSA model, turned into success logic."""

from xml.etree.ElementTree import Element

from ..._base.limits import checkpoint
from ..._model.builder import Builder
from ..._model.formula import FALSE, TRUE, Op
from ..._model.leaves import House
from ..fault_logic import add_fault_gate, in_order_of_use
from .definitions import EVENT_KINDS, Definition, Definitions

_PLAIN = {"and": Op.AND, "or": Op.OR, "xor": Op.XOR}
_OF_NEGATIONS = {"not": Op.AND, "nor": Op.AND, "nand": Op.OR}
_ATTRIBUTES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys((*_PLAIN, *_OF_NEGATIONS, "iff", "imply"), ()),
    "atleast": ("min",),
    "cardinality": ("min", "max"),
    "constant": ("value",),
}
_ARITY = {"not": 1, "imply": 2}
_REFERENCES = (*EVENT_KINDS, "event")


class Gates:
    """Adds every gate to a builder. An event's literal is true when it has not occurred."""

    def __init__(
        self, definitions: Definitions, builder: Builder, events: dict[Definition, int]
    ) -> None:
        self._definitions, self._builder = definitions, builder
        self.literals = {
            h: builder.component(_house(h)) for h in definitions.of_kind["house-event"]
        }
        self.literals.update(events)
        gates = definitions.of_kind["gate"]
        self._uses: dict[Definition, list[Definition]] = {}
        elements = {gate: self._read(gate) for gate in gates}
        for gate in in_order_of_use(self._uses, Definition.error):
            self.literals[gate] = self._add(gate, elements[gate])
        used = set().union(*self._uses.values())
        self.tops = [gate for gate in gates if gate not in used]

    def _read(self, gate: Definition) -> list[Element]:
        """Check a gate's formula, note the events that it uses, and return its elements."""
        checkpoint()
        if (body := gate.body()) is None:
            raise gate.error("it has no formula")
        elements = gate.inside(body)
        uses = self._uses[gate] = []
        resolve = self._definitions.resolve
        for element in elements:
            tag = element.tag
            if tag in EVENT_KINDS and len(element.attrib) == 1 and not len(element):
                uses.append(resolve(gate, element, tag))
            elif tag in _REFERENCES:
                uses.append(resolve(gate, element, _kind_of_reference(gate, element)))
            elif tag not in _PLAIN or element.keys() or not len(element):
                _check_connective(gate, element)
        return elements

    def _add(self, gate: Definition, elements: list[Element]) -> int:
        used = [self.literals[event] for event in self._uses[gate]]
        values: list[int] = []
        for element in reversed(elements):
            if count := len(element):
                args = values[: -count - 1 : -1]
                del values[-count:]
                if element.tag == "not" and element is not elements[0]:
                    values.append(args[0] ^ 1)
                    continue
                op, args, k = self._lowered(gate, element, args)
                if element is elements[0]:
                    return add_fault_gate(self._builder, op, args, k, gate.name, gate.label)
                values.append(add_fault_gate(self._builder, op, args, k))
            elif element.tag == "constant":
                values.append(FALSE if gate.truth(element) else TRUE)
            else:
                values.append(used.pop())
        return add_fault_gate(self._builder, Op.OR, values, 0, gate.name, gate.label)

    def _lowered(
        self, gate: Definition, element: Element, args: list[int]
    ) -> tuple[Op, list[int], int]:
        """Return a connective as one of our gates, whose output is not negated."""
        tag = element.tag
        if tag in _PLAIN:
            return _PLAIN[tag], args, 0
        if tag in _OF_NEGATIONS:
            return _OF_NEGATIONS[tag], [arg ^ 1 for arg in args], 0
        if tag == "imply":
            return Op.OR, [args[0] ^ 1, args[1]], 0
        if tag == "iff":  # associative, so each link of the chain negates an exclusive or
            return Op.XOR, [args[0] ^ (len(args) % 2 == 0), *args[1:]], 0
        least = gate.whole_number(element, "min")
        if tag == "atleast":
            return Op.ATLEAST, args, least
        most = gate.whole_number(element, "max")
        if most < least:
            raise gate.error(f"<cardinality> has min {least} above max {most}", element)
        enough = add_fault_gate(self._builder, Op.ATLEAST, args, least)
        too_many = add_fault_gate(self._builder, Op.ATLEAST, args, most + 1)
        return Op.AND, [enough, too_many ^ 1], 0


def _house(house: Definition) -> House:
    body = house.body()
    if body is not None and body.tag not in ("constant", "bool"):
        raise house.error(f"expected <constant>, found <{body.tag}>", body)
    return House(house.name, body is not None and house.truth(body), house.label)


def _check_connective(gate: Definition, element: Element) -> None:
    tag, count = element.tag, len(element)
    if tag not in _ATTRIBUTES:
        raise gate.error(f"<{tag}> is not a supported connective", element)
    gate.check_attributes(element, _ATTRIBUTES[tag])
    if tag == "constant":
        gate.truth(element)
    elif count == 0 or count != _ARITY.get(tag, count):
        raise gate.error(
            f"<{tag}> has {count} arguments, not {_ARITY.get(tag, '1 or more')}", element
        )


def _kind_of_reference(gate: Definition, element: Element) -> str | None:
    if len(element):
        raise gate.error(f"the reference <{element.tag}> must be empty", element)
    gate.check_attributes(element, ("name", "type") if element.tag == "event" else ("name",))
    kind = element.get("type", "").strip() if element.tag == "event" else element.tag
    if kind and kind not in EVENT_KINDS:
        raise gate.error(f"the type {kind!r} is not gate, basic-event or house-event", element)
    return kind or None
