"""From an event tree to an Open-PSA file, in which each path collects one gate at its end."""

from __future__ import annotations

from dataclasses import replace
from html import escape

from ..._base.names import Name, natural_order
from ..._distributions.computed import Computed
from ..._distributions.expressions import Expression, parameter
from ..._model.event_tree import Fork, Tree
from ..._model.formula import FALSE, Gate, Op, variable
from .data_writer import DataWriter
from .event_trees import BYPASS
from .lowering import Compiler
from .markup import Identifiers, annotation_lines, element_lines
from .notes import END_STATES_NOTE, FREQUENCY_NOTE, NAME_NOTE, ORDER_NOTE
from .writer import open_psa_text


def event_tree_text(tree: Tree, compiler: Compiler) -> tuple[str, list[str]]:
    """Return the file's text, and what it does not keep."""
    model, stem = tree.model, "path"
    while any(str(name).startswith(stem) for name in (*model.places, *model.gates, *model.houses)):
        stem += "_"
    names = [f"{stem}-{number}" for number in range(1, len(tree.roots) + 1)]
    logic = model.logic
    excluded = () if model.excluded == FALSE else (model.excluded,)
    gates = [
        Gate(Op.OR, (x, *excluded), name=name) for x, name in zip(tree.roots, names, strict=True)
    ]
    if tree.has_initiator:
        gates[-1] = gates[-1]._replace(args=tree.roots[-1:])
    first = logic.n + len(logic.gates)
    gates.append(Gate(Op.AND, tuple(map(variable, range(first, first + len(names))))))
    logic = replace(logic, gates=(*logic.gates, *gates), top=variable(first + len(names)))
    whole = replace(model, logic=logic, excluded=FALSE, name=f"{stem}s")
    text, losses = open_psa_text(whole, compiler, _TreeWriter(tree, names).lines)
    return text, [*losses, *["substitutions become gates"] * len(excluded)]


class _TreeWriter:
    def __init__(self, tree: Tree, gates: list[str]) -> None:
        self._tree, self._gates = tree, gates
        self._identifiers = Identifiers()

    def lines(self, data: DataWriter) -> list[str]:
        tree = self._tree
        barriers = [self._defined("functional-event", name, {}) for name in tree.barriers]
        ends: dict[str, dict[str, Name]] = {
            x: {END_STATES_NOTE: y} for x, y in tree.end_states.items()
        }
        sequences = {x: self._defined("sequence", x, ends.get(x, {})) for x in tree.sequences}
        walk = self._walk(data, [x for x, _ in barriers], {k: x[0] for k, x in sequences.items()})
        inside = [line for _, lines in (*barriers, *sequences.values()) for line in lines]
        inside += element_lines("initial-state", "", walk)
        name = Identifiers().fresh(tree.name)
        return [
            *element_lines(
                "define-initiating-event",
                f'name="{name}" event-tree="{name}"',
                self._start(data, name),
            ),
            *element_lines("define-event-tree", f'name="{name}"', inside),
        ]

    def _start(self, data: DataWriter, identifier: str) -> list[str]:
        tree, reference = self._tree, []
        notes: dict[str, Name] = {} if identifier == tree.name else {NAME_NOTE: tree.name}
        if tree.model.components != natural_order(tree.model.components):
            notes[ORDER_NOTE] = tree.model.components
        if tree.has_initiator:
            reference = [f'<gate name="{self._gates[-1]}"/>']
        elif isinstance(frequency := tree.frequency, Expression):
            named = frequency if frequency.op == "parameter" else parameter("frequency", frequency)
            reference = [data.law(Computed(named))]
        elif frequency is not None:
            data.rounded |= float(frequency) != frequency
            return annotation_lines(
                tree.labels.get(tree.name), notes | {FREQUENCY_NOTE: float(frequency)}
            )
        return [*annotation_lines(tree.labels.get(tree.name), notes), *reference]

    def _defined(self, kind: str, name: str, notes: dict[str, Name]) -> tuple[str, list[str]]:
        identifier = self._identifiers.fresh(name)
        notes = notes if identifier == name else {NAME_NOTE: name, **notes}
        inside = annotation_lines(self._tree.labels.get(name), notes)
        return identifier, element_lines(f"define-{kind}", f'name="{identifier}"', inside)

    def _walk(self, data: DataWriter, barriers: list[str], sequences: dict[str, str]) -> list[str]:
        """Write the forks flat, since indenting a deep tree would cost its depth squared."""
        tree, lines = self._tree, list[str]()
        forks = list(tree.forks())
        opened: list[int] = []  # the columns whose forks are open
        for row, (path, number, states, start) in enumerate(forks):
            while opened and opened[-1] > start:
                lines.append("</path></fork>")
                opened.pop()
            for column in range(max(start, 0), len(barriers)):
                if (
                    column != start
                    and column not in states
                    and not _forks_later(forks, row, column)
                ):
                    continue
                opening = f'<fork functional-event="{barriers[column]}">'
                word = escape(states.get(column, BYPASS))
                lines.append(f'{"</path>" if column == start else opening}<path state="{word}">')
                opened += [column] * (column != start)
            if tree.roots[number] != FALSE or tree.model.excluded != FALSE:
                gate = f'<gate name="{self._gates[number]}"/>'
                lines.append(f"  <collect-formula>{gate}</collect-formula>")
            if path.factor is not None:
                factor = data.law(Computed(path.factor))
                lines.append(f"  <collect-expression>{factor}</collect-expression>")
            lines.append(f'  <sequence name="{sequences[path.sequence]}"/>')
        return [*lines, *["</path></fork>"] * len(opened)]


def _forks_later(forks: list[Fork], row: int, column: int) -> bool:
    """Return whether a later path parts from that of `row` in `column`."""
    starts = (forks[later].start for later in range(row + 1, len(forks)))
    return next((start for start in starts if start <= column), None) == column
