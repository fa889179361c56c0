"""Walking an event tree along every path, and collecting what its instructions say."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ..._base.errors import LimitError
from ..._base.limits import checkpoint
from ..._base.provenance import warn
from ..._distributions.expressions import Expression, operation, parameter
from ..._model.formula import FALSE, Op
from .definitions import Definition
from .flavours import Flavours
from .meta import house_setting
from .reader import FaultTrees
from .tree_layer import MAX_STEPS, TreeLayer

_ENDS = ("fork", "sequence", "branch")
_ROUNDING_BY_HAND = 1e-4


class Collected(NamedTuple):
    """What a path has gathered. `literal` is false when all its formulas hold."""

    literal: int
    factor: Expression | None
    houses: Mapping[Definition, bool]
    states: Mapping[Definition, str]  # of the functional events of the tree that it is in
    trail: tuple[tuple[Definition, str], ...]  # the same in all trees, in order


class Walker:
    """Walks the trees of one model."""

    def __init__(self, trees: FaultTrees, layer: TreeLayer) -> None:
        self._trees, self._layer = trees, layer
        self._flavours = Flavours(trees.builder, trees.gates.literals)
        self._formulas: dict[Element, int] = {}
        self._factors: dict[Element, Expression] = {}
        self._started: set[str] = set()
        self._forks: set[Element] = set()

    @cached_property
    def _known_states(self) -> set[tuple[str, str]]:
        """Each functional event with each state that a fork gives it, or a warning has named."""
        return {
            (fork.get("functional-event", "").rpartition(".")[2], path.get("state", ""))
            for tree in self._layer.all("event-tree")
            for fork in tree.element.iter("fork")
            for path in fork
        }

    def paths(self, tree: Definition, started: set[str]) -> Iterator[tuple[Definition, Collected]]:
        """Yield each path's sequence and what it has collected. `started` names the initiator."""
        layer, self._started, steps = self._layer, started, 0
        layer.check_size(tree)
        pending = [(tree, layer.starts[tree], Collected(FALSE, None, {}, {}, ()))]
        while pending:
            checkpoint()
            owner, branch, state = pending.pop()
            if (steps := steps + len(state.trail)) > MAX_STEPS:
                place = tree.document.place(tree.element)
                raise LimitError(f"{place}: {tree.title} passes more than {MAX_STEPS:,} forks")
            *instructions, end = owner.children(branch) or [branch]
            if end.tag not in _ENDS:
                raise owner.error(f"<{branch.tag}> must end in a fork, a sequence or a branch", end)
            state, _ = self._run(owner, instructions, state, may_link=False)
            if end.tag == "fork":
                pending += reversed(self._fork(owner, end, state))
                continue
            target = layer.find(owner, end, end.tag)
            if end.tag == "branch":
                pending.append((target, target.element, state))
                continue
            state, link = self._run(target, target.children(), state, may_link=True)
            if link is None:
                yield target, state
            else:
                pending.append((link, layer.starts[link], state._replace(states={})))

    def _fork(
        self, owner: Definition, fork: Element, state: Collected
    ) -> list[tuple[Definition, Element, Collected]]:
        owner.check_attributes(fork, ("functional-event",))
        event = self._layer.find(owner, fork, "functional-event", "functional-event")
        if event in state.states:
            raise owner.error(f"{event.title} is asked twice on one path", fork)
        if not len(fork):
            raise owner.error("a <fork> needs a <path>", fork)
        ways = {}
        for path in fork:
            if path.tag != "path":
                raise owner.error(f"expected <path>, found <{path.tag}>", path)
            owner.check_attributes(path, ("state",))
            if (word := owner.attribute(path, "state")) in ways:
                raise owner.error(f"the fork has two paths for the state {word!r}", path)
            states, trail = {**state.states, event: word}, (*state.trail, (event, word))
            ways[word] = owner, path, state._replace(states=states, trail=trail)
        if fork not in self._forks:
            self._forks.add(fork)
            self._check_shares(owner, fork, state)
        return list(ways.values())

    def _check_shares(self, owner: Definition, fork: Element, state: Collected) -> None:
        """Warn if the paths of a fork that only factors tell apart come to more than 1."""
        from ..._distributions.evaluation import Evaluator

        total = 0.0
        for path in fork:
            steps = owner.children(path)[:-1]
            if not steps or any(x.tag != "collect-expression" or len(x) != 1 for x in steps):
                return
            if any(x.tag.startswith("test-") for step in steps for x in step.iter()):
                return
            factors = [self._expression(owner, step[0], state) for step in steps]
            if any(factor.timed for factor in factors):
                return
            total += math.prod(float(Evaluator().number_or_nan(factor)) for factor in factors)
        if total > 1 + _ROUNDING_BY_HAND:
            warn(str(owner.error(f"the factors of this fork add up to {total:.6g}, not 1", fork)))

    def _run(
        self, owner: Definition, instructions: list[Element], state: Collected, may_link: bool
    ) -> tuple[Collected, Definition | None]:
        """Carry out instructions, and return the new state and the tree that they link to."""
        link, pending = None, [(owner, element) for element in reversed(instructions)]
        while pending:
            checkpoint()
            owner, element = pending.pop()
            if element.tag == "collect-formula":
                state = state._replace(literal=self._with_formula(owner, element, state))
            elif element.tag == "collect-expression":
                state = state._replace(factor=self._with_factor(owner, element, state))
            elif element.tag == "block":
                pending += [(owner, inner) for inner in reversed(element)]
            elif element.tag == "rule":
                rule = self._layer.find(owner, element, "rule")
                pending += [(rule, inner) for inner in reversed(rule.children())]
            elif element.tag == "if":
                pending += [(owner, inner) for inner in self._chosen(owner, element, state)]
            elif element.tag == "event-tree":
                if link is not None or not may_link:
                    raise owner.error(
                        "only a sequence may link to a tree, and to just one", element
                    )
                link = self._layer.find(owner, element, "event-tree")
            else:
                house, occurs = house_setting(self._trees.definitions, owner, element)
                excluded = self._trees.excluded
                if self._flavours.literal(excluded, {house: occurs}) != excluded:
                    raise owner.error(f"a substitution depends on {house.title}", element)
                state = state._replace(houses={**state.houses, house: occurs})
        return state, link

    def _with_formula(self, owner: Definition, element: Element, state: Collected) -> int:
        if element not in self._formulas:
            self._formulas[element] = self._trees.gates.formula(owner, element)
        literal = self._flavours.literal(self._formulas[element], state.houses)
        if state.literal == FALSE:
            return literal
        return self._trees.builder.gate(Op.OR, (state.literal, literal))

    def _with_factor(self, owner: Definition, element: Element, state: Collected) -> Expression:
        if len(element) != 1:
            raise owner.error("<collect-expression> must hold one expression", element)
        factor = self._expression(owner, element[0], state)
        if factor.uncertain and factor.op != "parameter":
            # As a parameter, it has one draw for all the paths through this place.
            first = self._factors.setdefault(
                element, parameter(f"{owner}-{len(self._factors)}", factor)
            )
            factor = parameter(first.value, factor)
        return factor if state.factor is None else operation("mul", state.factor, factor)

    def _chosen(self, owner: Definition, element: Element, state: Collected) -> list[Element]:
        from ..._distributions.evaluation import Evaluator

        if len(element) not in (2, 3):
            raise owner.error("<if> needs a condition, and one or two instructions", element)
        condition = self._expression(owner, element[0], state)
        if condition.timed or condition.uncertain:
            raise owner.error("a condition may not depend on the time or on chance", element)
        return element[1:2] if Evaluator().number(condition) else element[2:]

    def _expression(self, owner: Definition, body: Element, state: Collected) -> Expression:
        def test(element: Element) -> bool:
            name = owner.attribute(element, "name")
            if element.tag == "test-initiating-event":
                kinds = ("initiating-event", "initiating-event-group")
                if not any(x.name == name for kind in kinds for x in self._layer.all(kind)):
                    self._layer.find(owner, element, kinds[0])
                return name in self._started
            if name not in self._layer.functional_events:
                self._layer.find(owner, element, "functional-event")
            wanted = name, owner.attribute(element, "state")
            if wanted not in self._known_states:
                self._known_states.add(wanted)
                place = owner.document.place(element)
                warn(f"{place}: {name!r} has no path for the state {wanted[1]!r}, so this is false")
            return any((event.name, word) == wanted for event, word in state.states.items())

        return self._trees.data.stochastic.expression(owner, body, test)
