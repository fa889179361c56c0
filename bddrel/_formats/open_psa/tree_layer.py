"""The definitions of the event-tree layer, what refers to what, and how much that multiplies to."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from xml.etree.ElementTree import Element

from ..._base.errors import LimitError
from ..._base.names import suggestion
from ..._model.event_tree import MAX_PATHS
from ..fault_logic import in_order_of_use
from .definitions import EVENT_TREE_KINDS, Definition, Definitions

MAX_STEPS = 5_000_000  # elements met on a walk along all paths of one tree

_LOCAL_KINDS = ("functional-event", "sequence", "branch")
_FOLLOWED = ("event-tree", "rule", "sequence", "branch")


class TreeLayer:
    """Looks up event trees and their parts. What a tree defines is known by name only inside it."""

    def __init__(self, definitions: Definitions) -> None:
        self._tables: dict[tuple[Definition | None, str], dict[str, Definition]] = {}
        self.tree_of: dict[Definition, Definition] = {}
        self.starts: dict[Definition, Element] = {}
        for kind in EVENT_TREE_KINDS:
            for definition in definitions.meta[kind]:
                self._define(None, definition)
        for tree in definitions.meta["event-tree"]:
            self._read_tree(tree)
        trees = definitions.meta["event-tree"]
        self.functional_events = {x.name for t in trees for x in self.all("functional-event", t)}
        walked = [
            x
            for (_, kind), found in self._tables.items()
            if kind in _FOLLOWED
            for x in found.values()
        ]
        self.uses = {definition: self._references(definition) for definition in walked}
        self._paths: dict[Definition, int] = {}
        self._steps: dict[Definition, int] = {}
        for definition in in_order_of_use(self.uses, Definition.error):
            self._count(definition)

    def all(self, kind: str, tree: Definition | None = None) -> Iterable[Definition]:
        """Return the definitions of one kind: in a tree, or in the whole model."""
        return self._tables.get((tree, kind), {}).values()

    def find(self, user: Definition, element: Element, kind: str, key: str = "name") -> Definition:
        """Return what an element's attribute names."""
        name, tree = user.attribute(element, key), self.tree_of.get(user)
        table = self._tables.get((tree if kind in _LOCAL_KINDS else None, kind), {})
        if name in table:
            return table[name]
        if kind == "sequence":  # which may be shared, if only one tree defines it
            shared = [x[name] for key, x in self._tables.items() if key[1] == kind and name in x]
            if len(shared) == 1:
                return shared[0]
        title = kind.replace("-", " ")
        raise user.error(f"{title} {name!r} is not defined{suggestion(name, table)}", element)

    def members(self, group: Definition) -> list[Definition]:
        """Return the initiating events or consequences in a group and its subgroups."""
        kind = group.kind.removesuffix("-group")
        uses: dict[Definition, list[Definition]] = {}
        pending = [group]
        while pending:
            if (item := pending.pop()).kind != kind and item not in uses:
                for child in item.children():
                    if child.tag not in (kind, group.kind):
                        raise item.error(f"expected <{kind}>, found <{child.tag}>", child)
                uses[item] = [self.find(item, child, child.tag) for child in item.children()]
                pending += uses[item]
        groups = in_order_of_use(uses, Definition.error)
        return list({x: None for item in groups for x in uses[item] if x.kind == kind})

    def check_size(self, tree: Definition) -> None:
        """Refuse a tree that multiplies out past the limits."""
        sizes = (self._paths, MAX_PATHS, "paths"), (self._steps, MAX_STEPS, "steps along its paths")
        for counts, limit, what in sizes:
            if counts[tree] > limit:
                raise LimitError(
                    f"{tree.document.place(tree.element)}: {tree.title} has more than {limit:,} "
                    f"{what}, with its branches, rules and links written out",
                    "split it between several initiating events",
                )

    def _define(self, tree: Definition | None, definition: Definition) -> None:
        definition.attribute(definition.element, "name")
        table = self._tables.setdefault((tree, definition.kind), {})
        if (first := table.setdefault(definition.name, definition)) is not definition:
            where = first.document.place(first.element)
            raise definition.error(f"it is defined twice; also in {where}")

    def _read_tree(self, tree: Definition) -> None:
        self.tree_of[tree] = tree
        for child in tree.children():
            kind = child.tag.removeprefix("define-")
            if child.tag == "initial-state" and tree not in self.starts:
                self.starts[tree] = child
            elif kind != child.tag and kind in (*_LOCAL_KINDS, *EVENT_TREE_KINDS[1:]):
                part = replace(tree, kind=kind, name=child.get("name", "").strip(), element=child)
                self._define(tree if kind in _LOCAL_KINDS else None, part)
                self.tree_of[part] = tree
            else:
                raise tree.error(f"<{child.tag}> is not expected here", child)
        if tree not in self.starts:
            raise tree.error("it has no <initial-state>")

    def _references(self, user: Definition) -> list[Definition]:
        elements = self.starts.get(user, user.element).iter()
        return [self.find(user, x, x.tag) for x in elements if x.tag in _FOLLOWED]

    def _count(self, user: Definition) -> None:
        """Bound a definition's paths and steps from above, from those of what it uses."""
        used = self.uses[user]
        own = sum(1 for _ in self.starts.get(user, user.element).iter())
        self._steps[user] = min(own + sum(self._steps[x] for x in used), MAX_STEPS + 1)
        if user.kind in ("rule", "sequence"):  # which may link to one tree
            paths = max((self._paths[x] for x in used), default=1)
        else:
            paths = sum(self._paths[x] for x in used if x.kind != "rule")
        self._paths[user] = min(paths, MAX_PATHS + 1)
