"""Writing a formula gate by gate, before all its components are known."""

from collections.abc import Iterable

from .._base.errors import ModelError
from .._base.limits import checkpoint
from .._base.names import Name, natural_order
from .formula import FALSE, Formula, Gate, Op, image_of, mapped, variable
from .leaves import House, Input, Member
from .model import Model


class Builder:
    """Collects components and gates, and cuts out the model that one top reaches.

    Its literals are its own: negate with `^ 1`, and use `FALSE` and `TRUE` for constants.
    """

    def __init__(self) -> None:
        self.nodes: list[Gate | None] = [None]
        self._literals: dict[Input, int] = {}
        self._inputs: dict[int, Input] = {}

    def component(self, name: Input) -> int:
        """Return the literal that is true when a component, house event or member has no fault."""
        if name not in self._literals:
            self._literals[name] = 2 * len(self.nodes)
            self._inputs[len(self.nodes)] = name
            self.nodes.append(None)
        return self._literals[name]

    def add(self, gate: Gate) -> int:
        """Add a gate over literals of this builder, and return its literal."""
        if not len(self.nodes) & 63:
            checkpoint()
        self.nodes.append(gate)
        return 2 * len(self.nodes) - 2

    def gate(self, op: Op, args: Iterable[int], k: int = 0) -> int:
        """Add an unnamed gate, and return its literal."""
        return self.add(Gate(op, tuple(args), k))

    def images(self, formula: Formula, inputs: Iterable[int]) -> list[int]:
        """Add a whole formula, fed by `inputs`, and return the literal of each of its nodes."""
        image = [FALSE, *inputs]
        for gate in formula.gates:
            image.append(self.add(Gate(gate.op, mapped(gate.args, image), *gate[2:])))
        return image

    def include(self, formula: Formula, inputs: Iterable[int]) -> int:
        """Add a whole formula, fed by `inputs`, and return the literal of its top."""
        return image_of(formula.top, self.images(formula, inputs))

    def inputs_under(self, *tops: int) -> list[Input]:
        """Return the components and leaves that any of `tops` reaches."""
        return [self._inputs[node] for node in self._reached(tops) if node in self._inputs]

    def model(
        self, top: int, components: tuple[Name, ...] | None = None, excluded: int = FALSE
    ) -> Model:
        """Return the model of `top`: over `components`, or those it reaches in natural order."""
        reached = self._reached((top, excluded))
        inputs = {node: self._inputs[node] for node in reached if node in self._inputs}
        leaves = tuple(x for x in inputs.values() if isinstance(x, House | Member))
        if components is None:
            names = (x for x in inputs.values() if not isinstance(x, House | Member))
            components = natural_order(names)
        n = len(components) + len(leaves)
        literals = dict(zip((*components, *leaves), range(2, 2 * n + 2, 2), strict=True))
        image = {0: FALSE}
        gates: list[Gate] = []
        for node in reached:
            if (gate := self.nodes[node]) is not None:
                checkpoint()
                image[node] = variable(n + len(gates))
                gates.append(Gate(gate.op, mapped(gate.args, image), *gate[2:]))
            elif (name := inputs[node]) in literals:
                image[node] = literals[name]
            else:
                raise ModelError(f"{name!r} is used, but is not among the given components")
        logic = Formula(n, tuple(gates), image_of(top, image))
        return Model(components, logic, leaves=leaves, excluded=image_of(excluded, image))

    def _reached(self, tops: Iterable[int]) -> list[int]:
        reached = {top >> 1 for top in tops}
        pending = list(reached)
        while pending:
            gate = self.nodes[pending.pop()]
            for arg in gate.args if gate else ():
                if arg >> 1 not in reached:
                    reached.add(arg >> 1)
                    pending.append(arg >> 1)
        return sorted(reached - {0})
