"""The minimal cuts that one system has and another lacks, found without listing either family.

Two diagrams can be subtracted only if they share an order and modules. So both systems go into one
formula, each behind a marker event of its own. Its minimal cuts are those of the first with one
marker added, and those of the second with the other.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from .._base.kernels import Array
from .._base.limits import reserve
from .._base.names import Name
from .._bdd.diagram import Diagram
from .._bdd.operations import MINUS, SET_NODE
from .._bdd.workspace import Workspace
from .._model.builder import Builder
from .._model.formula import TRUE, Formula, Op
from .._model.model import Model
from .._probability.structure_function import StructureFunction
from .family import SetFamily
from .low_order import sets_up_to


def cuts_only_of(one: Model, other: Model) -> SetFamily:
    """Return the minimal cuts of `one` that are not minimal cuts of `other`."""
    if one.components == other.components and one.has_structure_of(other):
        return SetFamily(one, "cuts", partial(_no_sets, len(one.components)))
    return SetFamily(one, "cuts", partial(_difference, StructureFunction(_marked(one, other))))


def counterparts(one: Model, other: Model) -> dict[Name, Name]:
    """Return the name in `one` of each component of `other` that both have."""
    found = {name: name for name in set(one.components).intersection(other.components)}
    # An edge may be (u, v) in one and (v, u) in the other.
    pairs = [*one.aliases.items(), *((name, alias) for alias, name in other.aliases.items())]
    theirs, ours = set(other.components) - found.keys(), set(one.components) - found.keys()
    return found | {their: our for their, our in pairs if their in theirs and our in ours}


def _no_sets(n: int, largest: int) -> Diagram:
    return Diagram.constant(n, 0)


def _marked(one: Model, other: Model) -> Formula:
    """Return the formula over the components of `one`, and then the two markers."""
    builder, n = Builder(), len(one.components)
    *own, first, second = map(builder.component, range(n + 2))
    # A cut with a component that `one` lacks cannot be one of its cuts, so such ones may work.
    names = counterparts(one, other)
    shared = [own[one.places[names[name]]] if name in names else TRUE for name in other.components]
    sides = (
        builder.gate(Op.OR, (first, builder.include(one.formula, own))),
        builder.gate(Op.OR, (second, builder.include(other.formula, shared))),
    )
    return builder.model(builder.gate(Op.AND, sides), tuple(range(n + 2))).formula


def _difference(marked: StructureFunction, largest: int) -> Diagram:
    n = marked.formula.n - 2
    family = sets_up_to(marked, "cuts", largest + 1)
    if n not in family.tests:
        return Diagram.constant(n, 0)
    for marker in (n, n + 1):
        while module := _inner_module_of(family, marker):
            family = _opened(family, module)
    space = Workspace(len(family.tests), 2 * family.size)
    first, second = (
        space.add(family.level, *_marked_by(family, marker, rival), SET_NODE)
        for marker, rival in ((n, n + 1), (n + 1, n))
    )
    taken = second[family.root] if n + 1 in family.tests else 0
    [root] = space.apply(MINUS, first[family.root], taken)
    return space.extract(root, n, family.renumbered_tests(first))


def _inner_module_of(family: Diagram, component: int) -> int:
    """Return the root of the module that tests a component, or 0 if no inner one does."""
    roots = family.module_roots[:-1]
    for level in np.flatnonzero(family.tests == component):
        return int(next(iter(roots[family.level[roots] >= level]), 0))
    return 0


def _marked_by(family: Diagram, marker: int, rival: int) -> tuple[Array, Array]:
    """Return the children that leave the sets with only `marker` of the two, and take it out."""
    low, high = family.low.copy(), family.high.copy()
    for test, first, end in family.layers():
        if test == marker:
            low[first:end] = high[first:end]
            for children in (low[end:], high[end:]):
                children[children < first] = 0
        if test in (marker, rival):
            high[first:end] = 0
    return low, high


def _opened(family: Diagram, module: int) -> Diagram:
    """Return the same sets, with one module written out in each node that tests it."""
    roots = [1, *family.module_roots.tolist()]
    first = roots[roots.index(module) - 1] + 1
    place = int(np.flatnonzero(family.tests == -module)[0])
    parents = np.arange(family.starts[place], family.starts[place + 1])
    # The module has no empty set, so its chain of low branches ends in 0. A second copy of that
    # chain ends in the parent's low branch instead.
    chain = [module]
    while family.low[chain[-1]] > 1:
        chain.append(int(family.low[chain[-1]]))
    nodes = np.append(np.arange(first, module + 1), chain[::-1])
    reserve(80 * len(parents) * len(nodes), "the difference of two families")
    copies = family.size + np.arange(len(parents) * len(nodes)).reshape(len(parents), -1)
    image = np.column_stack([np.zeros_like(parents), family.high[parents], copies])
    low, high = (
        image[:, np.where(side[nodes] > 1, side[nodes] - first + 2, side[nodes])]
        for side in (family.low, family.high)
    )
    low[:, -len(chain) :] = np.column_stack([family.low[parents], copies[:, -len(chain) : -1]])
    # Each parent becomes a plain link to its copy, on a level just above the module's.
    low = np.append(family.low, low)
    high = np.append(family.high, high)
    low[parents], high[parents] = copies[:, -1], 0
    moved = np.arange(family.level[first], family.level[module] + 1)
    level = np.append(
        np.where(family.level >= place, family.level + len(moved), family.level),
        np.tile(family.level[nodes] - moved[0] + place, len(parents)),
    )
    order = np.argsort(level, kind="stable")
    rank = np.argsort(order)
    family = replace(family, tests=np.insert(family.tests, place, family.tests[moved]))
    space = Workspace(len(family.tests), len(order))
    found = space.add(level[order], rank[low[order]], rank[high[order]], SET_NODE)[rank]
    return space.extract(found[family.root], family.n, family.renumbered_tests(found))
