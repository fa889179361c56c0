"""Reducing a network to gates, and to the cores that no reduction applies to."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from ..._base.limits import checkpoint
from ..._model.formula import FALSE, TRUE, Gate, Op
from .blocks import independent_parts, needed_blocks, useful_links
from .part import Link, Part
from .perfect import contracted, without_twins


class Reduction:
    """A network that works when all of the `required` literals and all of the `cores` do.

    Literals are those of a formula over `n` inputs with these `gates`. The required
    literals and the cores are independent, and so are the arguments of each gate.
    """

    def __init__(self, whole: Part, n: int) -> None:
        self.n = n
        self.gates: list[Gate] = []
        self.required: list[int] = []
        self.cores: list[Part] = []
        whole = without_twins(contracted(self._require(whole, whole.terminals)), self._gate)
        links = useful_links(whole)
        if links is None:
            self.required.append(FALSE)
            return
        blocks = list(needed_blocks(links, whole.terminals))
        whole = self._require(whole, (end for _, ends in blocks for end in ends))
        parts = [whole.with_links(own, ends) for own, ends in blocks]
        for part in independent_parts(parts):
            part = _SeriesParallel(part, self._gate).reduced()
            if len(part.links) == 1:
                self.required.append(part.links[0].literal)
            else:
                self.cores.append(part)

    def _require(self, part: Part, nodes: Iterable[int]) -> Part:
        """Require that these nodes work, and return the part in which they cannot fail."""
        failing = dict(part.failing)
        self.required += [failing.pop(node) for node in nodes if node in failing]
        return part._replace(failing=failing)

    def _gate(self, op: Op, literals: Iterable[int]) -> int:
        args: dict[int, None] = dict.fromkeys(literals)
        if TRUE in args:
            if op is Op.OR or len(args) == 1:
                return TRUE
            del args[TRUE]
        if len(args) == 1:
            return next(iter(args))
        self.gates.append(Gate(op, tuple(args)))
        return 2 * (self.n + len(self.gates))


class _SeriesParallel:
    """Merges links in series and in parallel, unless a literal would then have two parents."""

    def __init__(self, part: Part, gate: Callable[[Op, Iterable[int]], int]) -> None:
        self._part, self._gate = part, gate
        self._terminals = set(part.terminals)
        self._undirected = not part.directed
        self._uses = part.uses()
        self._between: defaultdict[int, dict[int, list[Link]]] = defaultdict(dict)

    def reduced(self) -> Part:
        for link in self._part.links:
            self._insert(link._replace(two_way=True) if self._undirected else link)
        pending = sorted(self._between, reverse=True)
        while pending:
            checkpoint()
            pending += self._bypass(pending.pop())
        links = sorted(
            link
            for node, bundles in self._between.items()
            for other, bundle in bundles.items()
            if node < other
            for link in bundle
        )
        return self._part.with_links(links, self._part.terminals)

    def _insert(self, link: Link) -> None:
        """Add a link, merged with those beside it."""
        checkpoint()
        bundle = self._between[link.tail].setdefault(link.head, [])
        self._between[link.head][link.tail] = bundle
        while True:
            for other in bundle:
                if merged := self._in_parallel(link, other):
                    bundle.remove(other)
                    link = merged
                    break
            else:
                bundle.append(link)
                return

    def _in_parallel(self, link: Link, other: Link) -> Link | None:
        if link.literal == other.literal:
            self._uses[link.literal] -= 1
            return link._replace(two_way=link.two_way or other.two_way or link.tail != other.tail)
        alike = link.two_way == other.two_way and (link.two_way or link.tail == other.tail)
        if alike and self._private(link, other):
            return link._replace(literal=self._gate(Op.OR, (other.literal, link.literal)))
        return None

    def _bypass(self, node: int) -> tuple[int, ...]:
        """Replace a node that has two links by one link. Return the nodes that this affects."""
        bundles = self._between[node]
        if node in self._terminals or len(bundles) != 2:
            return ()
        (left, (first, *more)), (right, (second, *others)) = bundles.items()
        own = self._part.failing.get(node, TRUE)
        repeated = first.literal == second.literal and own == TRUE
        if more or others or not (repeated or self._private(first, second)):
            return ()
        forward = (left, node) in first.arcs() and (node, right) in second.arcs()
        backward = (right, node) in second.arcs() and (node, left) in first.arcs()
        if not (forward or backward):
            return ()
        del self._between[left][node], self._between[right][node]
        bundles.clear()
        self._uses[first.literal] -= repeated
        literal = self._gate(Op.AND, (first.literal, own, second.literal))
        tail, head = (left, right) if forward else (right, left)
        self._insert(Link(tail, head, forward and backward, literal))
        return left, right

    def _private(self, *links: Link) -> bool:
        return all(self._uses[link.literal] <= 1 for link in links)
