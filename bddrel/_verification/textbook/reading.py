"""From a formula to terms."""

import itertools
from collections import defaultdict
from typing import Any

from ..._base.limits import checkpoint
from ..._model.formula import FALSE, TRUE, Formula, Op, image_of, mapped, variable
from ..._model.network import Network
from .effort import Effort, too_large
from .graphs import Shape, network
from .terms import Kind, Terms

_MAX_LINKS_IF_WIDE, _MAX_WIDTH = 60, 7


def read(formula: Formula, effort: Effort) -> tuple[Terms, int]:
    """Return a table of terms, and the literal in it that is true when the system works."""
    terms = Terms(formula.n)
    image = [FALSE, *map(variable, range(formula.n))]
    for gate in formula.gates:
        checkpoint()
        args = [*mapped(gate.args, image)]
        if isinstance(gate.block, Network):
            image.append(_network(terms, gate.block, args, effort))
        elif gate.block is not None:
            image.append(_decisions(terms, gate.block, args, effort))
        elif gate.op is Op.XOR:
            odd = FALSE
            for arg in args:
                odd = terms.choice(arg, odd ^ 1, odd)
            image.append(odd)
        else:
            k = {Op.AND: len(args), Op.OR: 1}.get(gate.op, gate.k)
            image.append(terms.vote(k, args))
    return terms, image_of(formula.top, image)


def _decisions(terms: Terms, table: Any, args: list[int], effort: Effort) -> int:
    """Read a function that the model itself holds as a table of decisions."""
    effort.spend(20 * len(table.level))
    image = [FALSE, TRUE]
    for level, low, high in zip(table.level[2:], table.low[2:], table.high[2:], strict=True):
        image.append(terms.choice(args[table.tests[level]], image[high], image[low]))
    result: int = image[table.root]
    return result


def _network(terms: Terms, block: Network, args: list[int], effort: Effort) -> int:
    alive = [TRUE if place is None else args[place] for place in block.node_inputs]
    exits: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for ends, place in zip(block.edges, block.edge_inputs, strict=True):
        checkpoint()
        usable = terms.all_of([TRUE if place is None else args[place], *(alive[v] for v in ends)])
        for tail, head in [ends] if block.directed else [ends, ends[::-1]]:
            exits[tail].append((head, usable))
    # Vertices are numbered outwards from the source, which is a fair order to pivot in.
    source = block.terminals[0]
    order, number = [source], {source: 0}
    for tail in order:
        for head, _ in exits[tail]:
            if head not in number:
                number[head] = len(order)
                order.append(head)
    if not all(terminal in number for terminal in block.terminals):
        return FALSE
    arcs = tuple((number[tail], number[head]) for tail in order for head, _ in exits[tail])
    shape = Shape(arcs, 0, frozenset(number[terminal] for terminal in block.terminals))
    connected = network(terms, shape, [usable for tail in order for _, usable in exits[tail]])
    for literal in terms.reached([connected]):
        if terms[literal].kind is Kind.GRAPH:
            _refuse_if_hopeless(terms[literal].detail, effort)
    return terms.all_of([connected, *(alive[terminal] for terminal in block.terminals)])


def _refuse_if_hopeless(shape: Shape, effort: Effort) -> None:
    """Refuse a network that is both large and wide, since its cases multiply with its width."""
    links = {(min(arc), max(arc)) for arc in shape.arcs}
    if len(links) <= _MAX_LINKS_IF_WIDE:
        return
    met: set[int] = set()  # the vertices with a link to one that has been passed
    for vertex, onward in itertools.groupby(sorted(links), lambda link: link[0]):
        met = {other for other in met.union(head for _, head in onward) if other > vertex}
        if len(met) > _MAX_WIDTH:
            raise too_large(
                effort.method,
                f"after reduction the network has {len(links):,} links, and is over {_MAX_WIDTH} "
                "nodes wide",
            )
