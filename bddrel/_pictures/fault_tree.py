"""The picture of a fault tree: the formula as it was written, turned into fault logic."""

from collections import Counter, defaultdict
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._base.figures import counted
from .._compiler.normal_form import use_counts
from .._model.expansion import expanded
from .._model.formula import FALSE, Gate, Op, dual_gate
from .._model.network import Network
from .._probability.roots import Roots
from .canvas import FOLDED, GREY, WHITE, Canvas, Line, Point, Style, extent, wrapped
from .folding import Branch, blocks_as_sets, components_under, unfolded
from .layout import Layout
from .picture import Picture
from .subject import Subject, figure_line, full_text, label_lines
from .symbols import HEIGHT, WIDTH, Symbol, draw_symbol

_COLUMNS = 18
_GAP = 10  # between neighbours
_STEM = 8  # from an event's box to its symbol
_SYMBOLS = {Op.AND: Symbol.AND, Op.OR: Symbol.OR, Op.ATLEAST: Symbol.OR, Op.XOR: Symbol.XOR}


class _Event(NamedTuple):
    """A box with `lines` in it, if there are any, over a symbol."""

    lines: list[Line]
    symbol: Symbol
    mark: str = ""
    hint: str = ""
    style: Style = Style(WHITE)

    @property
    def size(self) -> Point:
        width, height = extent(self.lines)
        return max(WIDTH + 6, width + 12, Line(self.mark, 11).width + 12), height + 10


class _FaultLogic:
    """Reads a literal as the event that it is false."""

    def __init__(self, subject: Subject) -> None:
        self._subject, model = subject, subject.model
        self._houses = houses = [*model.houses.values()]  # inputs, after the components
        whole, _ = expanded(
            model.logic, model.places, model.leaves, model.groups, model.excluded, kept=houses
        )
        self.formula = blocks_as_sets(whole, "cuts")
        self._numbers: dict[int, int] = {}

    @cached_property
    def _roots(self) -> Roots:
        assert self._subject.given is not None
        p, q = self._subject.given
        occurs = np.array([int(house.occurs) for house in self._houses], p.dtype)
        gates = (g if g.op is Op.BLOCK else g._replace(block=None) for g in self.formula.gates)
        formula = replace(self.formula, gates=tuple(gates))
        return Roots(formula, np.append(p, 1 - occurs), np.append(q, occurs))

    def _figure(self, literal: int) -> list[Line]:
        """Return the probability of an event, if probabilities are shown."""
        given, structure = self._subject.given, self._subject.structure
        if given is None:
            return []
        if literal == self.formula.top:
            sides = [structure.probability(*given, state) for state in (0, 1)]
        else:
            sides = [self._roots.failure(literal ^ state) for state in (0, 1)]
        return [figure_line("q", *(np.asarray(side).item() for side in sides))]

    def is_negation(self, literal: int) -> bool:
        """Whether the event is drawn as NOT of the opposite event."""
        return literal > 1 and bool(literal & 1)

    def is_gate(self, literal: int) -> bool:
        """Whether the event is the output of one of the formula's gates."""
        return self.formula.gate_of(literal) is not None and not self.is_negation(literal)

    def inputs(self, literal: int) -> list[int]:
        """Return the events under an event. Unnamed gates of one kind count as one gate."""
        if self.is_negation(literal):
            return [literal ^ 1]
        if (gate := self.formula.gate_of(literal)) is None:
            return []
        found, merged, pending = [], set(), list(reversed(gate.args))
        while pending:
            arg = pending.pop()
            inner = self.formula.gate_of(arg)
            plain = inner is not None and not (arg & 1 or inner.name or inner.label)
            if not (inner and plain and inner.op is gate.op and gate.op in (Op.AND, Op.OR)):
                found.append(arg)
            elif arg not in merged:
                merged.add(arg)
                pending += reversed(inner.args)
        if gate.op is Op.XOR and found and len(found) % 2 == 0:
            # The XOR of the faults is the opposite event, unless one input is turned round.
            found[max(range(len(found)), key=lambda place: found[place] & 1)] ^= 1
        return found

    def event(self, branch: Branch, recurs: bool) -> _Event:
        """Describe a branch. One that `recurs` elsewhere needs a name, or a mark."""
        subject, literal = self._subject, branch.literal
        gate = self.formula.gate_of(literal)
        if literal <= 1:
            return _Event([], Symbol.HOUSE, "true" if literal == FALSE else "false")
        if self.is_negation(literal) and not branch.folded:
            return _Event([], Symbol.NOT)
        prefix = [Line("not")] if self.is_negation(literal) else []
        if gate is None:
            index = (literal >> 1) - 1
            if (place := index - len(subject.model.components)) >= 0:
                house = self._houses[place]
                lines = [*wrapped(house.name, _COLUMNS, 4), *label_lines(house.label, _COLUMNS)]
                state, hint = str(house.occurs).lower(), full_text(house.name, house.label)
                return _Event([*prefix, *lines], Symbol.HOUSE, state, hint)
            lines = [*prefix, *subject.name(index, _COLUMNS), *subject.label(index, _COLUMNS)]
            symbol = Symbol.REPEATED if recurs else Symbol.BASIC
            return _Event([*lines, *self._figure(literal)], symbol, "", subject.hint(index))
        name = gate.name
        if name is None and recurs:
            name = f"gate {self._numbers.setdefault(literal, len(self._numbers) + 1)}"
        lines = [*prefix, *(wrapped(name, _COLUMNS, 4) if name else [])]
        lines += label_lines(gate.label, _COLUMNS)
        if branch.depth:
            lines += self._figure(literal)
        hint = full_text(name or "gate", gate.label)
        if branch.folded:
            under = components_under(self.formula, literal)
            size = counted(sum(index < len(subject.model.components) for index in under), "event")
            return _Event([*lines, Line(size, 11, GREY)], Symbol.TRANSFER, "", hint, FOLDED)
        if not gate.args and gate.block is None:
            works = gate.op is Op.AND or (gate.op is Op.ATLEAST and gate.k <= 0)
            return _Event(lines, Symbol.HOUSE, str(works == bool(literal & 1)).lower(), hint)
        if branch.repeated:
            return _Event(lines, Symbol.TRANSFER, "", hint)
        return _Event(lines, *_gate_symbol(gate), hint)

    def as_top(self, event: _Event) -> _Event:
        """Return the top event with a name, and with the probability that the system has failed."""
        if not event.lines:
            name = self._subject.model.name or "System fails"
            event = event._replace(lines=wrapped(name, _COLUMNS, 4), hint=name)
        elif self.formula.gate_of(self.formula.top) is None:
            return event
        return event._replace(lines=[*event.lines, *self._figure(self.formula.top)])


def _gate_symbol(gate: Gate) -> tuple[Symbol, str]:
    if gate.op is Op.BLOCK:
        return Symbol.OTHER, "network" if isinstance(gate.block, Network) else "function"
    fault, _ = dual_gate(gate, gate.args)
    return _SYMBOLS[
        fault.op
    ], f"{max(0, fault.k)}/{len(gate.args)}" if fault.op is Op.ATLEAST else ""


def draw_fault_tree(subject: Subject) -> Picture:
    """Draw the tree from its top. A shared gate is opened once, and basic events repeat."""
    logic = _FaultLogic(subject)
    formula = logic.formula
    branches = unfolded(formula.top, logic.inputs, subject.limit, subject.depth, logic.is_gate)
    repeated = {branch.literal for branch in branches if branch.repeated}
    uses, shown = use_counts(formula), Counter(branch.literal for branch in branches)
    recurring = repeated | {
        literal
        for literal, count in shown.items()
        if formula.gate_of(literal) is None and max(count, uses[literal >> 1]) > 1
    }
    events = {branch: logic.event(branch, branch.literal in recurring) for branch in branches}
    events[branches[0]] = logic.as_top(events[branches[0]])
    for branch in branches:
        if branch.left_out:
            branch.children.append(rest := Branch(FALSE, branch.depth + 1))
            events[rest] = _Event([Line(f"{branch.left_out:,} more")], Symbol.NONE, style=FOLDED)

    notes = []
    if any(gate.block and gate.op is not Op.BLOCK for gate in formula.gates):
        notes.append("What was not written with gates is drawn by its minimal cuts.")
    if repeated:
        notes.append("A triangle under a solid box refers to the gate of that name.")
    if any(event.symbol is Symbol.REPEATED for event in events.values()):
        notes.append("A double circle is an event that occurs more than once in the tree.")
    if subject.given is not None and subject.model.excluded != FALSE:
        notes.append("Only the top's probability allows for the substitutions.")
    if any(branch.abridged for branch in branches):
        notes.append(
            "Folded by depth: dashed boxes stand for what is not shown, out of "
            f"{counted(len(subject.model.components), 'basic event')} in all. "
            "Raise limit or depth for more."
        )
    return Picture(_drawn(events), subject.title("Fault tree"), notes)


def _drawn(events: dict[Branch, _Event]) -> Canvas:
    rows: defaultdict[int, float] = defaultdict(float)  # the height of the boxes at each depth
    for branch, event in events.items():
        rows[branch.depth] = max(rows[branch.depth], event.size[1] if event.lines else 0)
    layout = Layout(f"ordering=out; splines=line; nodesep={_GAP / 72:.3f}; ranksep=0.42")
    number = {
        branch: layout.node((event.size[0], rows[branch.depth] + _STEM + HEIGHT))
        for branch, event in events.items()
    }
    for branch in events:
        for place, child in enumerate(branch.children):
            # A strong pull on the middle children keeps a gate over its own inputs.
            central = abs(2 * place + 1 - len(branch.children)) <= 1
            layout.edge(number[branch], number[child], f"weight={50 if central else 1}")
    centres, _ = layout.solve()
    tops = {
        branch: (x, y - (rows[branch.depth] + _STEM + HEIGHT) / 2)
        for branch, (x, y) in zip(events, centres, strict=True)
    }
    _centre_gates(events, tops)
    canvas = Canvas()
    for branch, event in events.items():
        (x, y), height = tops[branch], rows[branch.depth]
        if event.symbol is not Symbol.NONE:
            canvas.wire((x, y), (x, y + height + _STEM))
        if branch.children:
            ends = [tops[child] for child in branch.children]
            bus = ends[0][1] - 14
            canvas.wire((x, y + height + _STEM), (x, bus))
            canvas.wire((min(x, ends[0][0]), bus), (max(x, ends[-1][0]), bus))
            for end in ends:
                canvas.wire((end[0], bus), end)
        draw_symbol(canvas, event.symbol, (x, y + height + _STEM), event.mark)
        if event.lines:
            canvas.box((x, y + height / 2), (event.size[0], height), event.style, 2, event.hint)
            canvas.text((x, y + height / 2), event.lines)
    return canvas


def _centre_gates(events: dict[Branch, _Event], tops: dict[Branch, Point]) -> None:
    """Slide each gate towards the middle of its inputs, as far as its neighbours allow."""
    for depth in range(max(branch.depth for branch in events), -1, -1):
        row = sorted((branch for branch in events if branch.depth == depth), key=tops.__getitem__)
        for place, branch in [*enumerate(row), *reversed(list(enumerate(row)))]:
            if not branch.children:
                continue
            x = (tops[branch.children[0]][0] + tops[branch.children[-1]][0]) / 2
            for side, bound in ((-1, max), (1, min)):
                if 0 <= place + side < len(row):
                    other = row[place + side]
                    apart = (events[branch].size[0] + events[other].size[0]) / 2 + _GAP
                    x = bound(x, tops[other][0] - side * apart)
            tops[branch] = x, tops[branch][1]
