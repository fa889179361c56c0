"""Gathering the nodes and edges of a file, with the checks that every format needs."""

from collections.abc import Callable, Hashable, Mapping
from decimal import Decimal
from typing import Any, TypeAlias

from ..._base.errors import ModelError
from ..._base.limits import checkpoint
from ..._base.names import brief_list, suggestion
from ..._base.provenance import warn
from ..._distributions.laws import fixed
from ..._model.graphs import Edge, Graph
from ..text import parse_number

Place: TypeAlias = Callable[[], str]  # called only for a message, since a line can be slow to find


class Listing:
    """Takes the nodes by the identifiers that edges use for them, and then the edges."""

    def __init__(self) -> None:
        self.names: dict[Hashable, Hashable] = {}
        self.other_names: dict[str, list[Hashable]] = {}  # by which a terminal may be given
        self.multigraph = False
        self._nodes: dict[Hashable, Mapping[str, Any]] = {}
        self._edges: list[Edge] = []
        self._keys: dict[tuple[Hashable, Hashable], set[Hashable]] = {}
        self._parallel = False

    def add_node(
        self,
        identifier: Hashable,
        attributes: Mapping[str, Any],
        place: Place,
        name: Hashable = None,
    ) -> None:
        """Add a node, named by its identifier unless it has a `name`."""
        checkpoint()
        if identifier is None:
            raise ModelError(f"{place()}: a node has no id")
        if identifier in self.names:
            raise ModelError(f"{place()}: node {identifier!r} is declared twice")
        self.names[identifier] = name = identifier if name is None else name
        self._nodes[name] = _checked(attributes, f"node {name!r}", place)
        others = (identifier, attributes.get("label"), attributes.get("name"))
        for other in {" ".join(str(other).split()) for other in others if other is not None}:
            self.other_names.setdefault(other, []).append(name)

    def add_edge(self, edge: Edge, place: Place) -> bool:
        """Add an edge between identifiers, and return whether it is parallel to an earlier one."""
        checkpoint()
        for end, role in ((edge.tail, "source"), (edge.head, "target")):
            if end is None:
                raise ModelError(f"{place()}: an edge has no {role}")
            if end not in self.names:
                hint = suggestion(end, self.names)
                raise ModelError(f"{place()}: the edge's {role} {end!r} is not a node{hint}")
        ends = self.names[edge.tail], self.names[edge.head]
        ways = [ends] if edge.directed else [ends, ends[::-1]]
        taken = [self._keys.setdefault(way, set()) for way in ways]
        parallel = any(taken)
        self._parallel |= parallel
        if (key := edge.key) is None:
            # Numbered as NetworkX numbers them.
            key = max(map(len, taken))
            while any(key in keys for keys in taken):
                key += 1
        elif any(key in keys for keys in taken):
            raise ModelError(f"{place()}: edge {(*ends, key)!r} is declared twice")
        for keys in taken:
            keys.add(key)
        attributes = _checked(edge.attributes, f"edge {ends!r}", place)
        self._edges.append(Edge(*ends, key, attributes, edge.directed, place))
        return parallel

    def graph(self) -> Graph:
        """Return the graph. Its edges have keys if it is a multigraph or has parallel edges."""
        self._warn_if_named_alike()
        if self._parallel and not self.multigraph:
            self._warn_if_mirrored()
        if self.multigraph or self._parallel:
            return Graph(self._nodes, self._edges)
        return Graph(self._nodes, [edge._replace(key=None) for edge in self._edges])

    def _warn_if_named_alike(self) -> None:
        named: dict[str, list[Edge]] = {}
        for edge in self._edges:
            if "name" in edge.attributes:
                named.setdefault(repr(edge.attributes["name"]), []).append(edge)
        shared = [edges for edges in named.values() if len(edges) > 1 and not _is_one_link(edges)]
        if shared and (place := shared[0][1].place):
            names = brief_list(edges[0].attributes["name"] for edges in shared)
            warn(
                f"{place()}: several edges have the name {names}, so they are one component and "
                "fail together; if that is not meant, give each a name of its own"
            )

    def _warn_if_mirrored(self) -> None:
        listed = set()
        for tail, head, _, attributes, directed, place in self._edges:
            if directed or tail == head or "name" in attributes:
                continue
            if (head, tail) in listed and place:
                warn(
                    f"{place()}: this edge is also listed the other way round, and the two count "
                    "as parallel edges; if they are one edge, list it once"
                )
                return
            listed.add((tail, head))


def warn_of_yed(source: str) -> None:
    """Say that edges are one-way in a file whose author may never have chosen that."""
    warn(
        f"{source}: yEd saves every edge as directed, even one drawn with no arrow, so all are "
        "read as one-way; say which is meant with directed=False (--undirected) or "
        "directed=True (--directed)"
    )


def _is_one_link(edges: list[Edge]) -> bool:
    """Whether some edges are just the two directions of one link."""
    first, second, *others = edges
    return not others and first.directed and second.directed and first[:2] == second[1::-1]


def _checked(attributes: Mapping[str, Any], owner: str, place: Place) -> dict[str, Any]:
    """Return the attributes that are not blank, with `p` and `q` as checked numbers."""
    checked = {key: value for key, value in attributes.items() if value not in (None, "")}
    for side in checked.keys() & {"p", "q"}:
        given = checked[side]
        number = parse_number(str(given)) if isinstance(given, str | float) else given
        if not isinstance(number, int | Decimal) or isinstance(number, bool):
            raise ModelError(f"{place()}: {side} of {owner} is {given!r:.60}, not a number")
        checked[side] = Decimal(number)
        try:
            fixed(checked[side], side, owner)
        except ModelError as error:
            raise ModelError(f"{place()}: {error}") from None
    return checked
