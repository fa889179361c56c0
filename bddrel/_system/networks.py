"""Making systems from graphs."""

from collections.abc import Hashable, Iterable
from typing import Any

from .._base.limits import limited
from .._model.graphs import from_networkx, network_model
from .system import System


@limited
def from_network(
    graph: Any,
    terminals: Iterable[Hashable] | None = None,
    failing: str = "edges",
    *,
    terminals_fail: bool = False,
) -> System:
    """Return the system that works when the terminals of a network are connected.

    An edge's component is its ``name`` attribute, else ``(u, v)``, or ``(u, v, key)`` in a
    multigraph; an undirected edge answers to both orientations. Edges with one name fail
    together. A node's component is the node itself. Attributes become the system's data: ``p``,
    ``q``, ``lifetime``, or any column of a data table, such as ``mttr``. Components follow the
    graph's order, edges before nodes.

    Parameters
    ----------
    graph : networkx.Graph, DiGraph, MultiGraph or MultiDiGraph
        It is copied, so later changes to it do not reach the system.
    terminals : iterable of nodes, optional
        All nodes by default. In a directed graph, the first must reach all the others.
    failing : {"edges", "nodes", "both"}, default "edges"
        What can fail, terminals aside.
    terminals_fail : bool, default False
        Whether the terminals are components too, each of which must work.

    Raises
    ------
    ModelError
        If a terminal is no node, or an attribute is no valid probability or lifetime.

    See Also
    --------
    load : Reads a network from a file.
    System.draw

    Examples
    --------
    >>> import bddrel as br
    >>> import networkx as nx
    >>> triangle = nx.cycle_graph("abc")
    >>> br.from_network(triangle, ["a", "b"]).components
    (('a', 'b'), ('a', 'c'), ('b', 'c'))
    >>> br.from_network(triangle, ["a", "b"]).works({("b", "a")})
    True
    """
    from .._formats.networks.attributes import with_attribute_laws

    with_laws = with_attribute_laws(from_networkx(graph), "the graph")
    return System(network_model(with_laws, terminals, failing, terminals_fail))
