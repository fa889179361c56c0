"""Writing a formula gate by gate, before all its components are known."""

from collections.abc import Iterable

from .._base.errors import ModelError
from .._base.limits import checkpoint
from .._base.names import Name, natural_order
from .formula import FALSE, Formula, Gate, Op, image_of, mapped, variable
from .model import Model


class Builder:
    """Collects components and gates, and cuts out the model that one top reaches.

    Its literals are its own: negate with `^ 1`, and use `FALSE` and `TRUE` for constants.
    """

    def __init__(self) -> None:
        self._nodes: list[Gate | None] = [None]
        self._literals: dict[Name, int] = {}
        self._names: dict[int, Name] = {}

    def component(self, name: Name) -> int:
        """Return the literal that is true when the component works."""
        if name not in self._literals:
            self._literals[name] = 2 * len(self._nodes)
            self._names[len(self._nodes)] = name
            self._nodes.append(None)
        return self._literals[name]

    def add(self, gate: Gate) -> int:
        """Add a gate over literals of this builder, and return its literal."""
        checkpoint()
        self._nodes.append(gate)
        return 2 * len(self._nodes) - 2

    def gate(self, op: Op, args: Iterable[int], k: int = 0) -> int:
        """Add an unnamed gate, and return its literal."""
        return self.add(Gate(op, tuple(args), k))

    def include(self, formula: Formula, inputs: Iterable[int]) -> int:
        """Add a whole formula, fed by `inputs`, and return the literal of its top."""
        image = [FALSE, *inputs]
        for gate in formula.gates:
            args = mapped(gate.args, image)
            image.append(self.add(Gate(gate.op, args, *gate[2:])))
        return image_of(formula.top, image)

    def model(self, top: int, components: tuple[Name, ...] | None = None) -> Model:
        """Return the model of `top`: over `components`, or those it reaches in natural order."""
        reached, pending = {top >> 1}, [top >> 1]
        while pending:
            gate = self._nodes[pending.pop()]
            for arg in gate.args if gate else ():
                if arg >> 1 not in reached:
                    reached.add(arg >> 1)
                    pending.append(arg >> 1)
        if components is None:
            components = natural_order(self._names[node] for node in reached & self._names.keys())
        literals = {name: variable(place) for place, name in enumerate(components)}
        image = {0: FALSE}
        gates: list[Gate] = []
        for node in sorted(reached - {0}):
            checkpoint()
            if (gate := self._nodes[node]) is not None:
                image[node] = variable(len(components) + len(gates))
                args = mapped(gate.args, image)
                gates.append(Gate(gate.op, args, *gate[2:]))
            elif (name := self._names[node]) in literals:
                image[node] = literals[name]
            else:
                raise ModelError(f"{name!r} is used, but is not among the given components")
        formula = Formula(len(components), tuple(gates), image_of(top, image))
        return Model(components, formula)
