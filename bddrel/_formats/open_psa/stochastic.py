"""The probabilities of an Open-PSA model: constants, expressions and common-cause groups."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from xml.etree.ElementTree import Element

import numpy as np

from ..._base.errors import ModelError
from ..._base.limits import checkpoint
from ..._base.names import Name
from ..._distributions.computed import Computed
from ..._distributions.evaluation import Evaluator
from ..._distributions.expressions import ARITIES, Expression, constant, operation, parameter
from ..._distributions.laws import Law
from ..._model.common_cause import Group, factor_count
from ..fault_logic import in_order_of_use
from ..text import warn
from .constants import constant_law, number_in
from .definitions import Definition, Definitions

MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}

_PAIRS = {"switch": "case", "histogram": "bin"}
_OTHER_TIME_UNITS = ("years", "years-1", "fit")


class Stochastic:
    """Reads expressions over the parameters of one model."""

    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self._parameters: dict[Definition, Expression] = {}
        self._at_start, self._at_end = Evaluator(np.zeros(())), Evaluator()
        bodies = {item: _required(item, item.body()) for item in definitions.of_kind["parameter"]}
        uses = {
            item: [definitions.resolve(item, use, "parameter") for use in body.iter("parameter")]
            for item, body in bodies.items()
        }
        for item in in_order_of_use(uses, Definition.error):
            self._parameters[item] = parameter(item.name, self._expression(item, bodies[item]))
        for item in bodies:
            if (unit := item.element.get("unit")) in _OTHER_TIME_UNITS:
                place = item.document.place(item.element)
                warn(f"{place}: {item.title} is in {unit}, but units are not converted")
                break

    def law(self, owner: Definition, body: Element) -> Law:
        """Return the law whose probability of failure is `body`."""
        if body.tag in ("float", "int"):
            return constant_law(owner, body)
        law = Computed(self._expression(owner, body))
        with _placed(owner, body):
            try:
                law.under(self._at_end)
            except ModelError:
                # It may still be meant for a shorter mission, as rate * time is.
                if not law.timed:
                    raise
                law.under(self._at_start)
        return law

    def group(self, group: Definition, names: Mapping[Definition, Name]) -> Group:
        """Return a common-cause group, whose members go by `names`."""
        model = group.attribute(group.element, "model")
        if model not in MODELS:
            raise group.error(f"the model is {model!r}, not one of {', '.join(MODELS)}")
        for child in group.element:
            if child.tag not in (
                "label",
                "attributes",
                "members",
                "distribution",
                "factors",
                "factor",
            ):
                raise group.error(f"<{child.tag}> is not supported here", child)
        members = self._definitions.members[group]
        for member in members:
            if member.body() is not None:
                raise member.error(f"it has a probability of its own, but is in {group.title}")
        totals = group.element.findall("distribution/*")
        if len(totals) != 1:
            raise group.error("it needs one <distribution>, with one expression")
        factors = self._factors(group, MODELS[model], len(members))
        total = self.law(group, totals[0])
        try:
            return Group(
                tuple(map(names.__getitem__, members)), MODELS[model], factors, group.name, total
            )
        except ModelError as error:
            raise group.document.error(group.element, str(error)) from None

    def _factors(self, group: Definition, kind: str, size: int) -> tuple[Decimal | Expression, ...]:
        levels = range(size - factor_count(kind, size) + 1, size + 1)
        found: dict[int, Decimal | Expression] = {}
        level = levels.start - 1
        for factor in [*group.element.iterfind("factor"), *group.element.iterfind("factors/*")]:
            if factor.tag != "factor" or len(factor) != 1:
                raise group.error("expected a <factor> with one expression", factor)
            group.check_attributes(factor, ("level",))
            level = group.whole_number(factor, "level") if "level" in factor.attrib else level + 1
            if level in found or level not in levels:
                problem = (
                    "is given twice" if level in found else f"is not in {levels.start}..{size}"
                )
                raise group.error(f"the factor of level {level} {problem}", factor)
            plain = factor[0].tag in ("float", "int")
            found[level] = (number_in if plain else self._expression)(group, factor[0])
        for level in levels[: max(1, len(found))]:
            if level not in found:
                raise group.error(f"the factor of level {level} is missing")
        return tuple(found[level] for level in sorted(found))

    def _expression(self, owner: Definition, body: Element) -> Expression:
        # Each element leaves a list, since a <case> or a <bin> leaves two expressions.
        values: list[list[Expression]] = []
        for element in reversed(owner.inside(body)):
            checkpoint()
            args = [arg for _ in element for arg in values.pop()]
            _check_pairs(owner, element, element is body)
            pair = element.tag in _PAIRS.values()
            values.append(args if pair else [self._node(owner, element, args)])
        return values[0][0]

    def _node(self, owner: Definition, element: Element, args: list[Expression]) -> Expression:
        tag = element.tag
        if tag in ("float", "int"):
            if not math.isfinite(value := float(number_in(owner, element))):
                raise owner.error(f"{element.get('value')} is too large", element)
            return constant(value)
        if tag in ("bool", "constant"):
            return constant(owner.truth(element))
        if tag == "parameter" and not args:
            owner.check_attributes(element, ("name", "unit"))
            used = self._definitions.resolve(owner, element, "parameter")
            _check_unit(owner, element, used.element.get("unit"))
            return self._parameters[used]
        if tag not in ARITIES:
            raise owner.error(f"<{tag}> is not a supported expression", element)
        owner.check_attributes(element, ("unit",) if tag == "system-mission-time" else ())
        _check_unit(owner, element, "hours")
        with _placed(owner, element):
            return operation(tag, *args)


@contextmanager
def _placed(owner: Definition, element: Element) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise owner.error(str(error), element) from None


def _required(owner: Definition, body: Element | None) -> Element:
    if body is None:
        raise owner.error("it has no expression")
    return body


def _check_unit(owner: Definition, reference: Element, defined: str | None) -> None:
    if defined is not None and (unit := reference.get("unit", defined)) != defined:
        problem = f"<{reference.tag}> asks for {unit!r}, but is in {defined!r}"
        raise owner.error(f"{problem}; units are not converted", reference)


def _check_pairs(owner: Definition, element: Element, outermost: bool) -> None:
    """Check that <case> comes just before the last part of a switch, and <bin> after the first."""
    if element.tag in _PAIRS.values() and (outermost or len(element) != 2):
        raise owner.error(f"<{element.tag}> must be a pair in a switch or a histogram", element)
    single = len(element) - 1 if element.tag == "switch" else 0
    for place, child in enumerate(element):
        expected = None if place == single else _PAIRS.get(element.tag)
        if (child.tag if child.tag in _PAIRS.values() else None) != expected:
            wanted = f"<{expected}>" if expected else "an expression"
            raise owner.error(f"expected {wanted}, found <{child.tag}>", child)
