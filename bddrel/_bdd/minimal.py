"""The families of minimal cuts and paths, by Rauzy's minimal-solutions recursion (1993)."""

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
