"""Substitutions and alignments, which apply to every fault tree and sequence of a model."""

import math
from xml.etree.ElementTree import Element

from ..._model.builder import Builder
from ..._model.formula import FALSE, TRUE, Op
from ..._model.phases import Phase
from ..text import parse_number
from .definitions import Definition, Definitions
from .gates import Gates

_FRACTION_TOLERANCE = 1e-4


def excluded_states(definitions: Definitions, gates: Gates, builder: Builder) -> int:
    """Return the literal that is true where some hypothesis holds but its target does not."""
    violations = []
    for rule in definitions.meta["substitution"]:
        parts = rule.children()
        for source in rule.element.iterfind("source"):
            raise rule.error(
                "a substitution with a <source> rewrites cut sets, and has no exact probability; "
                "put it into the gates instead",
                source,
            )
        if [part.tag for part in parts] != ["hypothesis", "target"] or not len(parts[1]):
            raise rule.error("it needs a <hypothesis> and then a <target>")
        targets = []
        for target in parts[1]:
            if target.tag == "constant":
                targets.append(FALSE if rule.truth(target) else TRUE)
            elif target.tag in ("basic-event", "event"):
                targets.append(gates.literals[definitions.resolve(rule, target, "basic-event")])
            else:
                raise rule.error(
                    f"a target is a basic event or a constant, not <{target.tag}>", target
                )
        holds, lacks = gates.formula(rule, parts[0]) ^ 1, builder.gate(Op.OR, targets)
        violations.append(builder.gate(Op.AND, (holds, lacks)))
    return builder.gate(Op.OR, violations) if violations else FALSE


def read_phases(definitions: Definitions) -> list[Phase]:
    """Return the phases of all alignments."""
    phases: dict[str, Phase] = {}
    for alignment in definitions.meta["alignment"]:
        alignment.attribute(alignment.element, "name")
        total = 0.0
        for element in alignment.children():
            phase = _phase(definitions, alignment, element)
            if phases.setdefault(phase.title, phase) is not phase:
                raise alignment.error(f"the phase {phase.name!r} is defined twice", element)
            total += phase.fraction
        if not math.isclose(total, 1, abs_tol=_FRACTION_TOLERANCE):
            raise alignment.error(f"the time fractions add up to {total:.6g}, not 1")
    return list(phases.values())


def _phase(definitions: Definitions, alignment: Definition, element: Element) -> Phase:
    if element.tag != "define-phase":
        raise alignment.error(f"expected <define-phase>, found <{element.tag}>", element)
    alignment.check_attributes(element, ("name", "time-fraction"))
    fraction = parse_number(word := alignment.attribute(element, "time-fraction"))
    if fraction is None or not fraction.is_finite() or not 0 <= fraction <= 1:
        raise alignment.error(f"the time fraction {word!r} is not from 0 to 1", element)
    settings = (house_setting(definitions, alignment, x) for x in alignment.children(element))
    houses = {house.name: occurs for house, occurs in settings}
    return Phase(alignment.name, alignment.attribute(element, "name"), float(fraction), houses)


def house_setting(
    definitions: Definitions, owner: Definition, element: Element
) -> tuple[Definition, bool]:
    """Return the house event that a `<set-house-event>` sets, and its value."""
    if element.tag != "set-house-event":
        named = f" {element.get('name')!r}" if "name" in element.attrib else ""
        raise owner.error(f"the instruction <{element.tag}>{named} is not supported", element)
    owner.check_attributes(element, ("name", "direction"))
    if (direction := element.get("direction", "forward").strip()) != "forward":
        raise owner.error(f"the direction {direction!r} is not supported, only 'forward'", element)
    if [child.tag for child in element] not in (["constant"], ["bool"]):
        raise owner.error("<set-house-event> needs one <constant>", element)
    return definitions.resolve(owner, element, "house-event"), owner.truth(element[0])
