"""Boolean rewriting that shrinks a formula before any diagram is built."""

from collections import defaultdict
from collections.abc import Sequence

from .._diagram.diagram import Diagram
from .._model.formula import Formula, Op
from .writer import Writer, mapped, use_counts


def normalised(formula: Formula, inputs: Sequence[int] | None = None) -> Formula:
    """Return `formula` in normal form, its variables replaced by `inputs` if given."""
    writer = Writer(formula.n)
    image = writer.identity() if inputs is None else [0, *inputs]
    for gate in formula.gates:
        args = mapped(gate.args, image)
        if gate.block is None or isinstance(gate.block, Diagram):
            image.append(writer.copy(gate, args))
            continue
        from .network import network_formula

        inner, inner_image = network_formula(gate.block), [0, *args]
        for part in inner.gates:
            inner_image.append(writer.copy(part, mapped(part.args, inner_image)))
        image += mapped([inner.top], inner_image)
    return writer.finish(*mapped([formula.top], image))


def simplified(formula: Formula) -> Formula:
    """Return an equivalent formula in normal form, as small as the rewriting rules make it."""
    return _group_companions(_merge_nested(normalised(formula)))


def _merge_nested(formula: Formula) -> Formula:
    """Merge each AND that only another AND uses into it."""
    first, gates, counts = formula.n + 1, formula.gates, use_counts(formula)
    merged = {
        arg
        for gate in gates
        if gate.op is Op.AND
        for arg in gate.args
        if not arg & 1
        and arg >> 1 >= first
        and counts[arg >> 1] == 1
        and gates[(arg >> 1) - first].op is Op.AND
    }
    if not merged:
        return formula
    writer = Writer(formula.n)
    image = writer.identity()
    for node, gate in enumerate(gates, first):
        if 2 * node in merged:
            image.append(0)
            continue
        args: list[int] = []
        pending = list(reversed(gate.args))
        while pending:
            arg = pending.pop()
            if arg in merged:
                pending += reversed(gates[(arg >> 1) - first].args)
            else:
                args.append(image[arg >> 1] ^ (arg & 1))
        image.append(writer.copy(gate, args))
    return writer.finish(*mapped([formula.top], image))


def _group_companions(formula: Formula) -> Formula:
    """Give arguments that always appear together, in ANDs alone, a gate of their own."""
    users: defaultdict[int, list[int]] = defaultdict(list)
    for place, gate in enumerate(formula.gates):
        for arg in gate.args:
            users[arg].append(place if gate.op is Op.AND else -arg)
    companions: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
    for arg, places in users.items():
        if arg ^ 1 not in users:
            companions[tuple(places)].append(arg)
    group_of = {
        arg: group
        for places, group in companions.items()
        if len(group) > 1 and len(places) > 1
        for arg in group
    }
    if not group_of:
        return formula
    writer = Writer(formula.n)
    image = writer.identity()
    for gate in formula.gates:
        args = [
            writer.all_of(mapped(group_of[a], image)) if a in group_of else image[a >> 1] ^ (a & 1)
            for a in gate.args
            if a not in group_of or a == group_of[a][0]
        ]
        image.append(writer.copy(gate, args))
    return writer.finish(*mapped([formula.top], image))
