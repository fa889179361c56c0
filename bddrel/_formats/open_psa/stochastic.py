"""The probabilities of an Open-PSA model: constants, expressions and common-cause groups."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from typing import TypeAlias
from xml.etree.ElementTree import Element

import numpy as np

from ..._base.errors import ModelError, problem_of
from ..._base.limits import checkpoint
from ..._base.names import Name
from ..._base.provenance import warn
from ..._distributions.computed import Computed
from ..._distributions.evaluation import DEFAULT_MISSION_TIME, Evaluator
from ..._distributions.expressions import ARITIES, Expression, constant, operation, parameter
from ..._distributions.laws import Law
from ..._model.common_cause import Group, factor_count
from ..fault_logic import in_order_of_use
from ..units import KNOWN, find_unit
from .constants import constant_law, number_in
from .definitions import Definition, Definitions
from .parameter_units import ParameterUnits, Quantity, source_of

MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}

_PAIRS = {"switch": "case", "histogram": "bin"}
_STATE_TESTS = ("test-initiating-event", "test-functional-event")
_INFINITY = ("inf", "infinity")

# Whether a <test-initiating-event> or a <test-functional-event> holds, on a path of an event tree.
StateTest: TypeAlias = Callable[[Element], bool]
_OnPath: TypeAlias = Mapping[Definition, Quantity]


class StateTestError(ModelError):
    """An expression tests the state of an event tree, and so has no value outside one."""


class Stochastic:
    """Reads expressions over the parameters of one model."""

    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self._units = ParameterUnits(definitions.of_kind["parameter"])
        self._at_start = Evaluator(np.zeros(()))
        self._at_end = Evaluator(np.array(DEFAULT_MISSION_TIME))
        self._histograms: set[Element] = set()
        bodies = {item: _required(item, item.body()) for item in definitions.of_kind["parameter"]}
        uses = {
            item: [definitions.resolve(item, use, "parameter") for use in body.iter("parameter")]
            for item, body in bodies.items()
        }
        self._parameters: dict[Definition, Quantity] = {}
        self._stateful: dict[Definition, Element] = {}  # those that need a path, in order of use
        for item in in_order_of_use(uses, Definition.error):
            try:
                self._parameters[item] = self._parameter(item, bodies[item], None, {})
            except StateTestError:
                self._stateful[item] = bodies[item]

    def law(self, owner: Definition, body: Element, test: StateTest | None = None) -> Law:
        """Return the law whose probability of failure is `body`."""
        if body.tag in ("float", "int"):
            return constant_law(owner, body)
        law = Computed(self.expression(owner, body, test))
        with _placed(owner, body):
            try:
                law.under(self._at_end)
            except ModelError:
                # It may still be meant for a shorter mission, as rate * time is.
                if not law.timed:
                    raise
                law.under(self._at_start)
        return law

    def check_probability(self, event: Definition, body: Element) -> None:
        """Warn if an event's probability is just a parameter that is a rate or a time."""
        if body.tag == "parameter":
            self._units.check_probability(self._reference(event, body, {}))

    def expression(
        self, owner: Definition, body: Element, test: StateTest | None = None
    ) -> Expression:
        """Return any expression. Without `test`, one that needs it raises `StateTestError`."""
        on_path: dict[Definition, Quantity] = {}
        for item, definition in self._stateful.items() if test else ():
            on_path[item] = self._parameter(item, definition, test, on_path)
        return self._units.as_written(self._quantity(owner, body, test, on_path))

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
            found[level] = (number_in if plain else self.expression)(group, factor[0])
        for level in levels[: max(1, len(found))]:
            if level not in found:
                raise group.error(f"the factor of level {level} is missing")
        return tuple(found[level] for level in sorted(found))

    def _parameter(
        self, item: Definition, body: Element, test: StateTest | None, on_path: _OnPath
    ) -> Quantity:
        value, unit = self._quantity(item, body, test, on_path), self._units.of.get(item)
        if unit is None and value.expression.op == "parameter":  # another name for a parameter
            return value._replace(expression=parameter(item.name, value.expression))
        expression = parameter(item.name, self._units.as_written(value, unit))
        unit = unit or value.unit
        return Quantity(expression, unit, source_of(item) if unit else "")

    def _quantity(
        self, owner: Definition, body: Element, test: StateTest | None, on_path: _OnPath
    ) -> Quantity:
        # Each element leaves a list, since a <case> or a <bin> leaves two expressions.
        values: list[list[Quantity]] = []
        for element in reversed(owner.inside(body)):
            checkpoint()
            args = [arg for _ in element for arg in values.pop()]
            _check_pairs(owner, element, element is body)
            if element.tag in _PAIRS.values():
                values.append(args)
            elif element.tag == "parameter" and not args:
                values.append([self._reference(owner, element, on_path)])
            elif element.tag in _STATE_TESTS and not args:
                if test is None:
                    raise _outside_a_tree(owner, element, f"<{element.tag}>")
                values.append([Quantity(constant(test(element)))])
            else:
                values.append([self._node(owner, element, args)])
        return values[0][0]

    def _reference(self, owner: Definition, element: Element, on_path: _OnPath) -> Quantity:
        owner.check_attributes(element, ("name", "unit"))
        used = self._definitions.resolve(owner, element, "parameter")
        if (found := self._parameters.get(used) or on_path.get(used)) is None:
            raise _outside_a_tree(owner, element, used.title)
        asked, defined = element.get("unit"), used.element.get("unit")
        if asked is None or asked == defined:
            return found
        unit = find_unit(asked)
        if defined is None and found.unit is None:
            return Quantity(found.expression, unit, source_of(used))
        if unit is None or unit != found.unit:
            actual = repr(defined) if defined or not found.unit else found.unit.name
            problem = f"<parameter> asks for {asked!r}, but {used.title} is in {actual}"
            raise owner.error(f"{problem}, and is not converted to another unit here", element)
        return found

    def _node(self, owner: Definition, element: Element, args: list[Quantity]) -> Quantity:
        tag = element.tag
        if tag in ("float", "int"):
            return Quantity(constant(_float_in(owner, element)))
        if tag in ("bool", "constant"):
            return Quantity(constant(owner.truth(element)))
        if tag not in ARITIES:
            raise owner.error(f"<{tag}> is not a supported expression", element)
        owner.check_attributes(element, ("unit",) if tag == "system-mission-time" else ())
        with _placed(owner, element):
            result = operation(tag, *self._units.arguments(tag, args, self._units.of.get(owner)))
        if tag == "histogram" and element not in self._histograms:
            self._histograms.add(element)
            _compare_readings(owner, element, result)
        if (word := element.get("unit")) is None:
            return Quantity(result)
        if (unit := find_unit(word)) is None or unit.kind != "time":
            raise owner.error(f"the mission time is in {word!r}, not in {KNOWN['time']}", element)
        return Quantity(result, unit, owner.document.place(element))


def _float_in(owner: Definition, element: Element) -> float:
    word = element.get("value", "").strip().lower()
    if element.tag == "float" and not len(element) and word.removeprefix("+") in _INFINITY:
        owner.check_attributes(element, ("value",))
        return math.inf
    if not math.isfinite(value := float(number_in(owner, element))):
        raise owner.error(f"{element.get('value')} is too large", element)
    return value


def _outside_a_tree(owner: Definition, element: Element, what: str) -> StateTestError:
    problem = f"{what} depends on the path through an event tree, and has no value here"
    return StateTestError(problem_of(owner.error(problem, element)))


def _compare_readings(owner: Definition, element: Element, histogram: Expression) -> None:
    """Warn if a histogram could also be one of weights, as SCRAM's are, with another mean."""
    evaluator = Evaluator()
    ours, *x = (float(evaluator.number_or_nan(e)) for e in (histogram, *histogram.args))
    bounds, weights = np.array([x[0], *x[1::2]]), np.array(x[2::2])
    if not (np.isfinite([ours, *x]).all() and weights.min() >= 0 < weights.sum()):
        return
    theirs = np.average((bounds[:-1] + bounds[1:]) / 2, weights=weights)
    impossible = owner.kind == "basic-event" and element is owner.body() and not 0 <= theirs <= 1
    if not impossible and not math.isclose(ours, theirs):
        warn(
            f"{owner.document.place(element)}: {owner.title}: the histogram's bins are read as "
            f"bounds and values, as the specification says, which gives the mean {ours:.6g}; "
            f"SCRAM reads them as bounds and weights, which gives {theirs:.6g}"
        )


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
