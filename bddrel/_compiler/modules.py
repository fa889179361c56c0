"""Splitting a formula into modules: parts that share no variable with the rest."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from .._base.limits import checkpoint
from .._model.formula import Formula, Op, gate_from, image_of, mapped
from .normal_form import Writer, use_counts


class Module(NamedTuple):
    """A gate of the whole formula, as a formula over its own inputs."""

    node: int
    formula: Formula
    inputs: list[int]  # nodes of the whole formula: variables, or the gates of inner modules


def module_flags(formula: Formula) -> list[bool]:
    """Return whether each node is a module, by the linear-time test of Dutuit and Rauzy (1996).

    A gate is a module if a depth-first walk meets all below it only while it is inside it.
    """
    first = formula.n + 1
    size = first + len(formula.gates)
    entered, left, last_met = [0] * size, [0] * size, [0] * size
    pending, clock = [formula.top >> 1], 0
    while pending:
        node = pending.pop()
        clock += 1
        if node < 0:
            left[-node] = last_met[-node] = clock
            continue
        last_met[node] = clock
        if not entered[node]:
            entered[node] = clock
            if node >= first:
                pending.append(-node)
                pending += [arg >> 1 for arg in formula.gates[node - first].args]
    checkpoint()
    flags = [True] * size
    earliest, latest = entered[:], last_met
    for node, gate in enumerate(formula.gates, first):
        below_first, below_last = clock, 0
        for arg in gate.args:
            if earliest[arg >> 1] < below_first:
                below_first = earliest[arg >> 1]
            if latest[arg >> 1] > below_last:
                below_last = latest[arg >> 1]
        flags[node] = entered[node] < below_first and below_last < left[node]
        if below_first < earliest[node]:
            earliest[node] = below_first
        if below_last > latest[node]:
            latest[node] = below_last
    return flags


def with_independent_groups(formula: Formula) -> Formula:
    """Give each independent group of an AND's arguments a gate, so that it becomes a module."""
    counts = use_counts(formula)
    flags, first = module_flags(formula), formula.n + 1
    writer = Writer(formula.n)
    image = writer.identity()
    for node, gate in enumerate(formula.gates, first):
        if len(gate.args) < 3 or gate.op is not Op.AND:
            image.append(writer.copy(gate, mapped(gate.args, image)))
            continue
        own = [a for a in gate.args if flags[a >> 1] and counts[a >> 1] == 1]
        rest = [a for a in gate.args if not flags[a >> 1] or counts[a >> 1] > 1]
        groups = _connected_groups(formula, rest, flags) if flags[node] else [[a] for a in rest]
        if own and not flags[node]:
            groups.insert(min(gate.args.index(own[0]), len(groups)), own)
        else:
            groups += [[a] for a in own]
        image.append(writer.all_of([writer.all_of(mapped(group, image)) for group in groups]))
    return writer.finish(image_of(formula.top, image))


def _connected_groups(formula: Formula, args: list[int], flags: list[bool]) -> list[list[int]]:
    leader = list(range(len(args)))

    def find(place: int) -> int:
        while leader[place] != place:
            leader[place] = leader[leader[place]]
            place = leader[place]
        return place

    owner: dict[int, int] = {}
    for place, arg in enumerate(args):
        pending = [arg >> 1]
        while pending:
            node = pending.pop()
            if node in owner:
                leader[find(owner[node])] = find(place)
                continue
            owner[node] = place
            if not flags[node]:
                pending += [a >> 1 for a in formula.gates[node - formula.n - 1].args]
    groups: dict[int, list[int]] = {}
    for place, arg in enumerate(args):
        groups.setdefault(find(place), []).append(arg)
    return list(groups.values())


def modules(formula: Formula) -> Iterator[Module]:
    """Yield every module, inner ones first."""
    flags, first = module_flags(formula), formula.n + 1
    for root in range(first, len(flags)):
        if not flags[root]:
            continue
        checkpoint()
        inputs: dict[int, None] = {}
        inner, pending = {root}, [root]
        while pending:
            for arg in formula.gates[pending.pop() - first].args:
                if flags[arg >> 1]:
                    inputs[arg >> 1] = None
                elif arg >> 1 not in inner:
                    inner.add(arg >> 1)
                    pending.append(arg >> 1)
        nodes = sorted(inner)
        image = dict(zip([*inputs, *nodes], itertools.count(2, 2)))
        gates = tuple(
            gate_from((gate.op, mapped(gate.args, image), gate.k, gate.block, None, None))
            for gate in (formula.gates[node - first] for node in nodes)
        )
        yield Module(root, Formula(len(inputs), gates, image[root]), list(inputs))
