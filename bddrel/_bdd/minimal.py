"""The families of minimal cuts and paths, by Rauzy's minimal-solutions recursion (1993)."""

from collections.abc import Iterable

import numpy as np

from .._base.limits import report
from . import operations
from .diagram import Diagram
from .transform import dual
from .workspace import Workspace


def cut_family(diagram: Diagram, monotone: bool) -> Diagram:
    """Return the zero-suppressed diagram of the minimal sets whose failure fails the system."""
    if diagram.root <= 1:
        return Diagram.constant(diagram.n, 1 - diagram.root)
    report(f"finding minimal sets in {diagram.size:,} nodes")
    # The terminal "fails" becomes the family that holds the empty set.
    kept, other = (children ^ (children <= 1) for children in (diagram.high, diagram.low))
    # In a monotone function, a cut that contains one from the working branch is equal to it.
    remove = operations.MINUS if monotone else operations.WITHOUT
    space = Workspace(len(diagram.tests), diagram.size)
    image = space.fold(remove, operations.SET_NODE, diagram.level, kept, other)
    return space.extract(image[diagram.root], diagram.n, diagram.renumbered_tests(image))


def path_family(diagram: Diagram, monotone: bool) -> Diagram:
    """Return the zero-suppressed diagram of the minimal sets whose working makes it work."""
    return cut_family(dual(diagram), monotone)


def family_of(n: int, sets: Iterable[Iterable[int]]) -> Diagram:
    """Return the zero-suppressed diagram of some listed sets, none of which contains another."""
    # The family of what can follow each prefix is made from the longest prefixes back.
    following = {tuple(sorted(members, reverse=True)): 1 for members in sets}
    prefixes = {members[:end] for members in following for end in range(1, len(members) + 1)}
    nodes = [(-1, 0, 0), (-1, 1, 1)]
    for prefix in sorted(prefixes, key=lambda prefix: (-len(prefix), prefix)):
        nodes.append((prefix[-1], following.get(prefix[:-1], 0), following[prefix]))
        following[prefix[:-1]] = len(nodes) - 1
    space = Workspace(n, len(nodes))
    level, low, high = np.array(nodes).T
    root = space.add(level, low, high, operations.SET_NODE)[following.get((), 0)]
    return space.extract(root, n, np.arange(n))
