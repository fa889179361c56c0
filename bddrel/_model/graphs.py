"""From a graph with attributes, out of NetworkX or a file, to the model of a network."""

import math
from collections.abc import Callable, Container, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import ModelError
from .._base.limits import checkpoint
from .._base.names import Name, as_name, brief_list, suggestion
from .._base.provenance import warn
from .._distributions.laws import Fixed, Law, fixed
from .formula import Op, single_gate
from .model import Model
from .network import Network

_FAILING = ("edges", "nodes", "both")
_ROUNDING_OF_ONE = 1e-15


class Edge(NamedTuple):
    """One edge. `key` tells parallel edges apart, and `place` says where a file has it."""

    tail: Hashable
    head: Hashable
    key: Hashable | None
    attributes: Mapping[str, Any]
    directed: bool
    place: Callable[[], str] | None = None


class Graph(NamedTuple):
    """Nodes with their attributes, and edges, in the order that components follow."""

    nodes: Mapping[Hashable, Mapping[str, Any]]
    edges: Sequence[Edge]


def from_networkx(graph: Any) -> Graph:
    """Return the nodes and edges of a NetworkX graph."""
    if not hasattr(graph, "is_multigraph"):
        raise ModelError(
            f"expected a NetworkX graph, not {type(graph).__name__}",
            "make one with networkx.Graph(edges), or read a file with load",
        )
    directed = graph.is_directed()
    if graph.is_multigraph():
        edges = [
            Edge(u, v, key, data, directed) for u, v, key, data in graph.edges(keys=True, data=True)
        ]
    else:
        edges = [Edge(u, v, None, data, directed) for u, v, data in graph.edges(data=True)]
    return Graph(dict(graph.nodes(data=True)), edges)


def network_model(graph: Graph, terminals: Any, failing: str, terminals_fail: bool) -> Model:
    """Return the model that works when the terminals are connected."""
    if not isinstance(failing, str) or failing not in _FAILING:
        raise ModelError(f"failing must be 'edges', 'nodes' or 'both', not {failing!r}")
    if not graph.nodes:
        raise ModelError("the graph has no nodes")
    index = {node: place for place, node in enumerate(graph.nodes)}
    names = _node_names(graph.nodes)
    directed = any(edge.directed for edge in graph.edges)
    chosen = _terminal_indices(terminals, index, directed)
    components = _Components()
    ends: list[tuple[int, int]] = []
    edge_inputs: list[int | None] = []
    for edge in graph.edges:
        checkpoint()
        tail, head = index[edge.tail], index[edge.head]
        place = None if failing == "nodes" else components.add_edge(edge, names[tail], names[head])
        # Among one-way edges, a two-way edge is a pair of them that fail together.
        arcs = [(tail, head), (head, tail)] if directed and not edge.directed else [(tail, head)]
        ends += arcs
        edge_inputs += [place] * len(arcs)
    node_inputs = tuple(
        components.add_node(names[place], attributes)
        if (terminals_fail if place in chosen else failing != "edges")
        else None
        for place, attributes in enumerate(graph.nodes.values())
    )
    positions = _positions(graph.nodes.values())
    network = Network(
        names, tuple(ends), directed, tuple(chosen), tuple(edge_inputs), node_inputs, positions
    )
    idle = [node for node, own in zip(graph.nodes, node_inputs, strict=True) if own is None]
    _warn_of_unused_data(graph, failing, idle, {node for node in idle if index[node] in chosen})
    return components.model(network)


def _warn_of_unused_data(
    graph: Graph, failing: str, idle: Sequence[Hashable], terminals: Container[Hashable]
) -> None:
    """Name the edges and nodes that have data, but were not asked to fail."""
    nodes = [node for node in idle if _can_fail(graph.nodes[node])]
    edges = [e[:2] for e in graph.edges if failing == "nodes" and _can_fail(e.attributes)]
    both = 'failing="both" (--failing both)'
    for kind, unused, option in (
        ("edge", edges, both),
        ("node", [node for node in nodes if node not in terminals], both),
        (
            "terminal",
            [n for n in nodes if n in terminals],
            "terminals_fail=True (--terminals-fail)",
        ),
    ):
        if unused:
            warn(f"{kind} {brief_list(unused)} has data, but never fails; {option} makes it count")


def _can_fail(attributes: Mapping[str, Any]) -> bool:
    if _law_of(attributes) is not None:
        return True
    perfect = (("p", 1), ("q", 0))
    return any(
        attributes.get(side) is not None and np.any(attributes[side] != x) for side, x in perfect
    )


def _law_of(attributes: Mapping[str, Any]) -> Law | None:
    """Return the attribute `lifetime`, unless it is only a remark, such as a number of years."""
    given = attributes.get("lifetime")
    if given is None or isinstance(given, Law):
        return given
    from .._distributions.lifetimes import Distribution, is_distribution

    return Distribution(given) if is_distribution(given) else None


class _Components:
    """Numbers the failing edges and nodes, and gathers their data."""

    def __init__(self) -> None:
        self._places: dict[Name, int] = {}
        self._given: dict[str, dict[Name, Fixed]] = {"p": {}, "q": {}}
        self._aliases: dict[Name, Name] = {}
        self._laws: dict[Name, Law] = {}
        self._labels: dict[Name, str] = {}

    def add_edge(self, edge: Edge, tail: Name, head: Name) -> int:
        try:
            if (given := edge.attributes.get("name")) is not None and str(given).strip():
                return self._add(as_name(given), edge.attributes)
            key = () if edge.key is None else (_as_node_name(edge.key),)
            if not edge.directed and tail != head:
                self._aliases[head, tail, *key] = (tail, head, *key)
            return self._add((tail, head, *key), edge.attributes)
        except ModelError as error:
            place = f"{edge.place()}: " if edge.place else ""
            raise ModelError(f"{place}edge {(tail, head)!r}: {error}") from None

    def add_node(self, name: Name, attributes: Mapping[str, Any]) -> int:
        if name in self._places or name in self._aliases:
            raise ModelError(f"{name!r} names both a node and an edge; give the edge another name")
        return self._add(name, attributes)

    def model(self, network: Network) -> Model:
        if clash := next((alias for alias in self._aliases if alias in self._places), None):
            raise ModelError(
                f"an edge is named {clash!r}, which also means the edge {self._aliases[clash]!r}"
            )
        by_p, by_q = self._given.values()
        laws: dict[Name, Law] = {**by_p, **by_q}
        laws |= {name: Fixed(by_p[name].p, by_q[name].q) for name in by_p if name in by_q}
        for name, law in self._laws.items():
            if laws.setdefault(name, law) != law:
                raise ModelError(f"component {name!r} has both a probability and another law")
        formula = single_gate(Op.BLOCK, len(self._places), block=network)
        return Model(tuple(self._places), formula, laws, self._labels, self._aliases)

    def _add(self, name: Name, attributes: Mapping[str, Any]) -> int:
        for side, given in self._given.items():
            if attributes.get(side) is None:
                continue
            law = fixed(attributes[side], side, f"component {name!r}")
            for other_side, others in self._given.items():
                if name in others:
                    new, old = getattr(law, side), getattr(others[name], side)
                    if not _agree(new, old, 0 if other_side == side else _ROUNDING_OF_ONE):
                        raise ModelError(
                            f"component {name!r} has {side} = {new}, "
                            f"but also {other_side} = {getattr(others[name], other_side)}"
                        )
            given[name] = law
        if (own := _law_of(attributes)) is not None and self._laws.setdefault(name, own) != own:
            raise ModelError(f"component {name!r} has {own}, but also {self._laws[name]}")
        if isinstance(label := attributes.get("label"), str) and label.strip() not in ("", name):
            self._labels.setdefault(name, " ".join(label.split()))
        return self._places.setdefault(name, len(self._places))


def _agree(first: Any, second: Any, slack: float) -> bool:
    first, second = np.asarray(first, float), np.asarray(second, float)
    return bool(first.shape == second.shape and np.all(abs(first - second) <= slack))


def _as_node_name(node: object) -> Name:
    """Return a node as a name: itself, or its text if it is of another type, such as a float."""
    try:
        return as_name(node)
    except ModelError:
        return str(node)


def _node_names(nodes: Iterable[Hashable]) -> tuple[Name, ...]:
    names: dict[Name, None] = {}
    for name in map(_as_node_name, nodes):
        if name in names:
            raise ModelError(f"two nodes are both written {name!r}; relabel one of them")
        names[name] = None
    return tuple(names)


def _terminal_indices(
    terminals: Any, index: dict[Hashable, int], directed: bool
) -> dict[int, None]:
    if terminals is None:
        return dict.fromkeys(index.values())
    if isinstance(terminals, str | bytes) or not isinstance(terminals, Iterable):
        raise ModelError(f"terminals must be a list of nodes, or None for all, not {terminals!r}")
    if directed and isinstance(terminals, set | frozenset) and len(terminals) > 1:
        raise ModelError("in a directed graph the first terminal is the source: give a list")
    chosen: dict[int, None] = {}
    for terminal in terminals:
        try:
            chosen[index[terminal]] = None
        except (KeyError, TypeError):
            hint = suggestion(terminal, index)
            raise ModelError(f"terminal {terminal!r} is not a node of the graph{hint}") from None
    if not chosen:
        raise ModelError("terminals is empty; give at least one node, or None for all")
    return chosen


def _positions(nodes: Iterable[Mapping[str, Any]]) -> tuple[tuple[float, float], ...] | None:
    """Return each node's `pos`, or its `x` and `y`, if every node has them."""
    positions = []
    for attributes in nodes:
        try:
            x, y = attributes.get("pos", (attributes.get("x"), attributes.get("y")))
            if not (math.isfinite(x) and math.isfinite(y)):
                return None
        except (TypeError, ValueError, OverflowError):
            return None
        positions.append((float(x), float(y)))
    return tuple(positions)
