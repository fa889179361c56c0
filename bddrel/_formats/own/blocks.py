"""Decision diagrams and networks, to and from JSON."""

from typing import Any

import numpy as np

from ..._bdd.diagram import Diagram
from ..._bdd.workspace import reduced
from ..._model.network import Network
from .values import Value


def diagram_to_json(diagram: Diagram) -> dict[str, Any]:
    """Return the fields of a flat diagram."""
    nodes = np.column_stack([diagram.tests[diagram.level[2:]], diagram.low[2:], diagram.high[2:]])
    order = diagram.tests[::-1].tolist()
    return {"order": order, "nodes": nodes.tolist(), "root": int(diagram.root)}


def diagram_from_json(value: Value, inputs: int) -> Diagram:
    """Return a diagram over `inputs` arguments, after checking that it is ordered."""
    value.only("order", "nodes", "root")
    tests = [item.integer(0, inputs) for item in value["order"].items()][::-1]
    level_of = {test: level for level, test in enumerate(tests)}
    if len(level_of) < len(tests):
        raise value["order"].error("an input appears twice")
    nodes = [(-1, 0, 0), (-1, 1, 1)]
    for node in value["nodes"].items():
        test, *children = node.items(3)
        low, high = (child.integer(0, len(nodes)) for child in children)
        level = level_of.get(test.integer(0, inputs), -1)
        if level <= max(nodes[low][0], nodes[high][0]):
            raise node.error("its input must come before those of its children in the order")
        nodes.append((level, low, high))
    root = value["root"].integer(0, len(nodes))
    levels, lows, highs = np.array(nodes, np.int32).T.copy()
    return reduced(inputs, levels, lows, highs, np.array(tests, np.int32), root)


def network_to_json(network: Network) -> dict[str, Any]:
    """Return the fields of a network."""
    return {
        "directed": network.directed,
        "nodes": network.nodes,
        "edges": network.edges,
        "terminals": network.terminals,
        "edge_inputs": network.edge_inputs,
        "node_inputs": network.node_inputs,
        "positions": network.positions,
    }


def network_from_json(value: Value, inputs: int) -> Network:
    """Return a network over `inputs` arguments."""
    value.only("directed", "nodes", "edges", "terminals", "edge_inputs", "node_inputs", "positions")
    nodes = tuple(node.name() for node in value["nodes"].items())
    ends = (
        [end.integer(0, len(nodes)) for end in edge.items(2)] for edge in value["edges"].items()
    )
    edges = tuple((tail, head) for tail, head in ends)
    terminals = tuple(node.integer(0, len(nodes)) for node in value["terminals"].items())
    edge_inputs, node_inputs = (
        tuple(None if item.raw is None else item.integer(0, inputs) for item in value[key].items())
        for key in ("edge_inputs", "node_inputs")
    )
    points = (point.items(2) for point in value.listed("positions"))
    positions = tuple((x.finite(), y.finite()) for x, y in points) or None
    directed = value["directed"].truth()
    with value.blamed():
        network = Network(nodes, edges, directed, terminals, edge_inputs, node_inputs, positions)
    if network.n != inputs:
        raise value.error(f"it uses {network.n} inputs, but its gate has {inputs}")
    return network
