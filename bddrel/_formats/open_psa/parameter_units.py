"""The `unit` of Open-PSA parameters: converted where its meaning is sure, and else warned of.

Other tools ignore units, so a file may convert them by its own arithmetic, or keep to years
throughout. Such a file keeps its results. What is converted is an argument of a built-in law.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..._base.provenance import note, warn
from ..._distributions.expressions import MISSION_TIME, Expression, constant, operation
from ..units import Unit, find_unit, mentioned_unit
from .definitions import Definition

_PURE_NUMBERS = ("bool", "int", "float", "demands", "")
# Whether each argument of a built-in is a rate, a time, or neither.
_DIMENSIONS = {
    ("exponential", 2): "rt",
    ("Weibull", 4): "t-tt",
    ("GLM", 4): "-rrt",
    ("periodic-test", 4): "rttt",
    ("periodic-test", 5): "rrttt",
    ("periodic-test", 11): "rrrtt-t---t",
}


class Quantity(NamedTuple):
    """An expression, the unit that it is in, and where the file says so."""

    expression: Expression
    unit: Unit | None = None
    source: str = ""


def source_of(parameter: Definition) -> str:
    """Return how a message names a parameter, with its file and line."""
    return f"{parameter.document.place(parameter.element)}: {parameter.title}"


class ParameterUnits:
    """Applies the units of one model, and says what it did."""

    def __init__(self, parameters: Iterable[Definition]) -> None:
        self._said: set[object] = set()
        self.of: dict[Definition, Unit] = {}
        for parameter in parameters:
            word = parameter.element.get("unit", "").strip()
            if unit := find_unit(word):
                self.of[parameter] = unit
            elif word.lower() not in _PURE_NUMBERS:
                problem = f"its unit {word!r} is unknown, so its value is taken as it stands"
                self._warn_once(word, f"{source_of(parameter)}: {problem}")
            elif mentioned_unit(noted := parameter.note("unit") or parameter.note("units") or ""):
                problem = f"the unit {noted!r} is not applied; move it to the XML attribute 'unit'"
                self._warn_once(noted, f"{source_of(parameter)}: {problem}")
        self._all_in_years = {_hours_in(unit) for unit in self.of.values()} == {8760}

    def arguments(self, op: str, args: Sequence[Quantity], meant: Unit | None) -> list[Expression]:
        """Return the arguments of an operation. `meant` is the unit of the parameter it is in."""
        dimensions = _DIMENSIONS.get((op, len(args)))
        if op == "mul" and len(args) == 2 and all(arg.unit for arg in args):
            for time, rate in (args, args[::-1]):
                self._check_product(time, rate)
        if dimensions is None or (clock := self._clock(args)) is None:
            return [self.as_written(arg, meant) for arg in args]
        # The mission time is given in hours, whichever unit the file asks for it in.
        target = Fraction(1) if args[-1].expression == MISSION_TIME else clock
        return [
            self._converted(*pair, clock, target) for pair in zip(args, dimensions, strict=True)
        ]

    def as_written(self, quantity: Quantity, meant: Unit | None = None) -> Expression:
        """Return a quantity in its own unit, with a warning unless that is hours or is `meant`."""
        expression, unit, source = quantity
        if unit is None or unit.factor == 1:
            return expression
        if expression == MISSION_TIME:
            self._note_once(f"{source}: the mission time is converted from hours to {unit.name}")
            return _scaled(expression, 1 / unit.factor)
        if unit != meant:
            self._warn_once(
                unit,
                f"{source} is in {_name(unit)}, and like any other in that unit is not converted "
                "where it enters arithmetic, or a law whose time has no unit",
            )
        return expression

    def check_probability(self, quantity: Quantity) -> None:
        """Warn if a probability is in hours or per hour. `as_written` warns of other units."""
        if (unit := quantity.unit) and unit.factor == 1:
            problem = f"is in {_name(unit)}, but is used as a probability"
            self._warn_once(("probability", unit), f"{quantity.source} {problem}")

    def _check_product(self, time: Quantity, rate: Quantity) -> None:
        """A mission time in years is converted, and so no other warning meets an hourly rate."""
        in_other = time.expression == MISSION_TIME and time.unit and time.unit.factor != 1
        if in_other and rate.unit == find_unit("hours-1"):
            problem = "is in hours-1, but multiplies a mission time that is not in hours"
            self._warn_once(rate.source, f"{rate.source} {problem}")

    def _clock(self, args: Sequence[Quantity]) -> Fraction | None:
        """Return the hours in the unit that a built-in's plain numbers are in, if that is known."""
        time, stated = args[-1], [arg for arg in args if arg.unit]
        if time.unit:
            named = time.expression != MISSION_TIME == time.expression.definition
            if named and time.unit.factor != 1:
                problem = f"takes the mission time to be in {time.unit.name}, not in hours"
                self._warn_once(time.source, f"{time.source} {problem}")
            return _hours_in(time.unit)
        if time.expression.definition != MISSION_TIME:
            in_fit = any(arg.unit and arg.unit.name == "FIT" for arg in stated)
            return Fraction(1) if in_fit and time.expression.definition.op == "float" else None
        if self._all_in_years and stated and stated[0].unit:
            self._warn_once(
                stated[0].unit,
                f"{stated[0].source} is in {_name(stated[0].unit)}, and no parameter is in hours, "
                "so nothing is converted and the mission time is taken to be in years too; to "
                'give it in hours, write <system-mission-time unit="hours"/>',
            )
            return None
        return Fraction(1)

    def _converted(
        self, quantity: Quantity, dimension: str, clock: Fraction, target: Fraction
    ) -> Expression:
        expression, unit, source = quantity
        if unit is None:
            power = {"t": 1, "r": -1, "-": 0}[dimension]
            return _scaled(expression, (clock / target) ** power)
        if unit.kind[0] != dimension:
            wanted = {"t": "a time", "r": "a rate", "-": "a pure number"}[dimension]
            problem = f"is in {_name(unit)}, but is used as {wanted}, and is not converted"
            self._warn_once(source, f"{source} {problem}")
            return expression
        if expression == MISSION_TIME:
            if unit.factor != 1:
                self._note_once(f"{source}: the plain numbers of its law are taken in {unit.name}")
            return expression
        factor = unit.factor / target if unit.kind == "time" else unit.factor * target
        if _is_scaled_by(expression.definition, factor):
            problem = f"is said to be in {_name(unit)}, but seems to convert that itself"
            self._warn_once(source, f"{source} {problem}, so it is not converted again")
            return expression
        if factor != 1 and target != 1:
            self._note_once(f"{source}: converted to the unit of its law's time (× {factor})")
        elif factor != 1 and source not in self._said:
            self._said.add(source)
            unit.state(source)
        return _scaled(expression, factor)

    def _warn_once(self, key: object, message: str) -> None:
        if ("warning", key) not in self._said:
            self._said.add(("warning", key))
            warn(message)

    def _note_once(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            note(message)


def _hours_in(unit: Unit) -> Fraction:
    """Return the span of time that a unit counts in, or counts failures per."""
    return unit.factor if unit.kind == "time" else 1 / unit.factor


def _name(unit: Unit) -> str:
    return {"per year": "years-1", "per hour": "hours-1"}.get(unit.name, unit.name)


def _is_scaled_by(expression: Expression, factor: Fraction) -> bool:
    """Whether an expression ends by multiplying with a conversion's factor."""
    if factor == 1 or expression.op not in ("mul", "div"):
        return False
    wanted = float(factor if expression.op == "mul" else 1 / factor)
    numbers = (arg.definition for arg in expression.args[expression.op == "div" :])
    return any(x.op == "float" and math.isclose(x.value, wanted) for x in numbers)


def _scaled(expression: Expression, factor: Fraction) -> Expression:
    if factor == 1:
        return expression
    op, by = ("mul", factor) if factor > 1 else ("div", 1 / factor)
    return operation(op, expression, constant(float(by)))
