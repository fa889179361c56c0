"""Writing laws and common-cause groups as Open-PSA."""

from collections.abc import Iterator
from decimal import Context, Decimal
from fractions import Fraction

from ..._base.limits import checkpoint
from ..._distributions.computed import Computed
from ..._distributions.expressions import MISSION_TIME, Expression, constant, operation, ordered
from ..._distributions.laws import Fixed, Law
from ..._distributions.lifetimes import Repairable
from ..._model.common_cause import Group, factor_count
from ..law_expressions import as_expression
from .markup import Identifiers, element_lines
from .stochastic import MODELS

_EXACT = Context(prec=400)
_SAME_OF_ONE = ("add", "sub", "mul", "div", "min", "max", "mean")


class DataWriter:
    """Writes expressions, and collects the parameters that they use."""

    def __init__(self) -> None:
        self.parameter_lines: list[str] = []
        self.rounded = False  # whether a fraction has become a float
        self.has_histogram = False
        self._identifiers = Identifiers()
        self._parameters: dict[object, str] = {}

    def law(self, law: Law) -> str:
        """Return the expression for a law's probability of failure."""
        if isinstance(law, Repairable) and law.failure_rate == 0:  # which SCRAM's GLM refuses
            decay = operation("mul", constant(-law.repair_rate), MISSION_TIME)
            law = Computed(operation("mul", constant(law.initial_q), operation("exp", decay)))
        expression = as_expression(law)
        if not isinstance(law, Fixed):
            return self._expression(expression)
        self.rounded |= isinstance(law.q, Fraction) and Fraction(repr(float(law.q))) != law.q
        return f'<float value="{_digits_of_q(float(law.p), float(law.q))}"/>'

    def group_lines(self, group: Group, name: str, total: Law) -> list[str]:
        """Return the definition of a common-cause group."""
        size = len(group.members)
        factors = [f if isinstance(f, Expression) else constant(f) for f in group.factors]
        levels = enumerate(factors, size - factor_count(group.kind, size) + 1)
        inside = [
            *element_lines("members", "", (f'<basic-event name="{m}"/>' for m in group.members)),
            *element_lines("distribution", "", [self.law(total)]),
            *element_lines(
                "factors",
                "",
                (f'<factor level="{k}">{self._expression(f)}</factor>' for k, f in levels),
            ),
        ]
        model = next(word for word, kind in MODELS.items() if kind == group.kind)
        return element_lines("define-CCF-group", f'name="{name}" model="{model}"', inside)

    def _expression(self, root: Expression) -> str:
        for node in ordered([root], self._parameters):
            self.has_histogram |= node.op == "histogram"
            if node.op == "parameter":
                name = self._parameters[node.key] = self._identifiers.fresh(node.value)
                body = "".join(self._pieces(node.args[0]))
                self.parameter_lines += element_lines("define-parameter", f'name="{name}"', [body])
        return "".join(self._pieces(root))

    def _pieces(self, root: Expression) -> Iterator[str]:
        pending: list[Expression | str] = [root]
        while pending:
            checkpoint()
            node = pending.pop()
            if isinstance(node, str):
                yield node
            elif node.op == "float":
                yield f'<float value="{repr(node.value).replace("inf", "INF")}"/>'
            elif node.op == "parameter":
                yield f'<parameter name="{self._parameters[node.key]}"/>'
            elif not node.args:
                yield f"<{node.op}/>"
            elif len(node.args) == 1 and node.op in _SAME_OF_ONE:
                pending += node.args
            else:
                pending += reversed([f"<{node.op}>", *_children(node), f"</{node.op}>"])


def _digits_of_q(p: float, q: float) -> str:
    """Return q with enough digits for a reader that subtracts exactly to get p back too."""
    if float(_EXACT.subtract(1, Decimal(repr(q)))) == p:
        return repr(q)
    for digits in range(1, 41):
        smaller = Context(prec=digits).create_decimal(min(p, q))
        larger = _EXACT.subtract(1, smaller)
        if (float(smaller), float(larger)) == (min(p, q), max(p, q)):
            break
    return str(larger if p < q else smaller)


def _children(node: Expression) -> list[Expression | str]:
    def paired(tag: str, args: tuple[Expression, ...]) -> list[Expression | str]:
        parts: list[Expression | str] = []
        for pair in zip(args[::2], args[1::2], strict=True):
            parts += [f"<{tag}>", *pair, f"</{tag}>"]
        return parts

    if node.op == "switch":
        return [*paired("case", node.args[:-1]), node.args[-1]]
    if node.op == "histogram":
        return [node.args[0], *paired("bin", node.args[1:])]
    return list(node.args)
