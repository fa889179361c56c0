"""The gates of an Open-PSA model, turned into success logic."""

from xml.etree.ElementTree import Element

from ..._base.limits import checkpoint
from ..._base.provenance import warn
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
        elements: dict[Definition, list[Element]] = {}
        for gate in gates:
            if not len(elements) & 63:
                checkpoint()
            if (body := gate.body()) is None:
                raise gate.error("it has no formula")
            elements[gate], self._uses[gate] = self._read(gate, body)
        for gate in in_order_of_use(self._uses, Definition.error):
            self.literals[gate] = self._add(gate, elements[gate], self._uses[gate], named=True)
        self._used: set[Definition] = set().union(*self._uses.values())

    @property
    def tops(self) -> list[Definition]:
        """The gates that nothing read so far uses."""
        return [gate for gate in self._uses if gate not in self._used]

    def formula(self, owner: Definition, holder: Element) -> int:
        """Add the one formula in an element of another definition, and return its literal."""
        if len(holder) != 1:
            raise owner.error(f"<{holder.tag}> must hold one formula, not {len(holder)}", holder)
        elements, uses = self._read(owner, holder[0])
        self._used.update(uses)
        return self._add(owner, elements, uses, named=False)

    def _read(self, gate: Definition, body: Element) -> tuple[list[Element], list[Definition]]:
        """Check a formula, and return its elements and the events that it uses."""
        elements, uses = gate.inside(body), []
        resolve = self._definitions.resolve
        for element in elements:
            tag = element.tag
            if tag in EVENT_KINDS and len(element.attrib) == 1 and not len(element):
                uses.append(resolve(gate, element, tag))
            elif tag in _REFERENCES:
                uses.append(resolve(gate, element, _kind_of_reference(gate, element)))
            elif tag not in _PLAIN or element.keys() or not len(element):
                _check_connective(gate, element)
        return elements, uses

    def _add(
        self, gate: Definition, elements: list[Element], uses: list[Definition], named: bool
    ) -> int:
        used = [self.literals[event] for event in uses]
        name, label = (gate.name, gate.label) if named else (None, None)
        if len(used) == len(elements[0]) == len(elements) - 1 and elements[0].tag in _PLAIN:
            return add_fault_gate(self._builder, _PLAIN[elements[0].tag], used, 0, name, label)
        values: list[int] = []
        for element in reversed(elements):
            if count := len(element):
                args = values[: -count - 1 : -1]
                del values[-count:]
                if element.tag == "not" and not (named and element is elements[0]):
                    values.append(args[0] ^ 1)
                    continue
                op, args, k = self._lowered(gate, element, args)
                if element is elements[0]:
                    return add_fault_gate(self._builder, op, args, k, name, label)
                values.append(add_fault_gate(self._builder, op, args, k))
            elif element.tag == "constant":
                values.append(FALSE if gate.truth(element) else TRUE)
            else:
                values.append(used.pop())
        return add_fault_gate(self._builder, Op.OR, values, 0, name, label) if named else values[0]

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
            if not 0 < least <= len(args):
                problem = f"<atleast> asks for {least} of {len(args)} inputs, so it is a constant"
                warn(str(gate.error(problem, element)))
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
