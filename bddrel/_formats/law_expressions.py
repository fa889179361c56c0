"""Any law as an Open-PSA expression, for writing files."""

import numpy as np

from .._base.errors import ModelError
from .._distributions.computed import Computed
from .._distributions.expressions import MISSION_TIME, Expression, constant, operation, parameter
from .._distributions.laws import Fixed, Law
from .._distributions.lifetimes import Exponential, Repairable, Weibull
from .._distributions.proof_tests import ProofTested
from .._model.common_cause import CauseLaw
from .._model.symbols import Symbolic


def as_expression(law: Law) -> Expression:
    """Return an expression for the q of a law, or raise `ModelError` if there is none."""
    if isinstance(law, Symbolic):
        raise ModelError("a SymPy expression cannot be saved", "give a number")
    if isinstance(law, Computed):
        return law.expression
    if isinstance(law, CauseLaw):
        return _share_expression(law)
    if isinstance(law, Fixed):
        if np.ndim(law.q):
            raise ModelError("an array of probabilities has no Open-PSA expression")
        return constant(law.q)
    if isinstance(law, ProofTested):
        return _tested_expression(law)
    if isinstance(law, Exponential):
        op, args = "exponential", [law.rate]
    elif isinstance(law, Weibull):
        op, args = "Weibull", [law.scale, law.shape, law.shift]
    elif isinstance(law, Repairable):
        op, args = "GLM", [law.initial_q, law.failure_rate, law.repair_rate]
    else:
        raise ModelError("a SciPy distribution has no Open-PSA expression")
    return operation(op, *map(constant, args), MISSION_TIME)


def _tested_expression(law: ProofTested) -> Expression:
    # The longest periodic-test has a coverage too, but there each test has a new chance to find.
    found = operation("periodic-test", *map(constant, law.test_arguments), MISSION_TIME)
    if not law.missed_rate:
        return found
    missed = operation("exponential", constant(law.missed_rate), MISSION_TIME)
    return (1 - (1 - _Term(found)) * (1 - _Term(missed))).expression


def _share_expression(share: CauseLaw) -> Expression:
    group = share.group

    def shared(role: str, expression: Expression) -> Expression:
        """Make what all events of the group use a parameter, so that it is still drawn once."""
        name = f"{group.event_name(group.members)} {role}"
        return parameter(name, expression) if expression.uncertain else expression

    factors = [
        _Term(shared(f"factor {place}", f if isinstance(f, Expression) else constant(f)))
        for place, f in enumerate(group.factors, 1)
    ]
    fraction: _Term = group.fraction(share.size, factors)
    return operation("mul", fraction.expression, shared("total", as_expression(share.total)))


class _Term:
    """An expression with Python's operators, so that one formula gives numbers and expressions."""

    def __init__(self, value: "_Term | Expression | int") -> None:
        if isinstance(value, int):
            value = constant(value)
        self.expression: Expression = value.expression if isinstance(value, _Term) else value

    def _joined(self, op: str, other: "_Term | int") -> "_Term":
        return _Term(operation(op, self.expression, _Term(other).expression))

    def __add__(self, other: "_Term | int") -> "_Term":
        return self._joined("add", other)

    def __mul__(self, other: "_Term | int") -> "_Term":
        return self._joined("mul", other)

    def __truediv__(self, other: "_Term | int") -> "_Term":
        return self._joined("div", other)

    def __rsub__(self, other: int) -> "_Term":
        return _Term(other)._joined("sub", self)

    __radd__, __rmul__ = __add__, __mul__
