"""The manual's rules for operations on a model, by brute force and without bddrel.

A node is a tuple (kind, detail, *inputs), and is true when it works.
"""

import itertools
import math
from dataclasses import dataclass, field, replace

import numpy as np

BETA, ALPHA = 0.1, (0.7, 0.2, 0.1)


class Refused(Exception):
    """The rules call for a ModelError."""


def walk(node):
    yield node
    for inner in node[2:]:
        yield from walk(inner)


def rebuilt(node, change):
    return change((*node[:2], *(rebuilt(inner, change) for inner in node[2:])))


def natural(names):
    def key(name):
        return (2, [*map(key, name)]) if isinstance(name, tuple) else (isinstance(name, str), name)

    return tuple(sorted(names, key=key))


def alike(values):
    return values[0] if len(set(values)) == 1 else None


@dataclass(frozen=True)
class Group:
    """Two members have a beta factor, and three have alpha factors."""

    members: tuple
    total: float | None = None
    given: dict = field(default_factory=dict)
    fixed: dict = field(default_factory=dict)  # None if fixed both ways

    @property
    def events(self):
        sets = (s for size in (2, 3) for s in itertools.combinations(self.members, size))
        return {f"CCF[{', '.join(s)}]": s for s in sets}

    def causes(self, member):
        return [event for event, struck in self.events.items() if member in struck]

    def share(self, size):
        if len(self.members) == 2:
            return (1 - BETA, BETA)[size - 1]
        weighted = sum(k * alpha for k, alpha in enumerate(ALPHA, 1))
        return size * ALPHA[size - 1] / math.comb(2, size - 1) / weighted

    def member(self, name):
        """The node of a member that is new to this group."""
        fixed = {event: self.fixed[event] for event in self.causes(name) if event in self.fixed}
        if None in fixed.values():
            raise Refused
        events = (("const", fixed[e]) if e in fixed else ("event", e) for e in self.causes(name))
        return "member", name, ("event", name), *events


@dataclass(frozen=True)
class Plain:
    """A system."""

    top: tuple
    components: tuple
    laws: dict = field(default_factory=dict)  # q, or a member's total
    houses: dict = field(default_factory=dict)
    groups: tuple = ()

    def nodes(self, kind):
        return list(dict.fromkeys(node for node in walk(self.top) if node[0] == kind))

    def tidied(self, **changes):
        """Forget what is no longer used, and give a group the total that its members agree on."""
        new = replace(self, **changes)
        used = {*new.components, *(node[1] for node in new.nodes("member"))}
        laws = {name: q for name, q in new.laws.items() if name in new.components}
        groups = []
        for group in new.groups:
            if group.total is None and not group.given:
                totals = [laws.get(m) for m in group.members if m in new.components]
                group = replace(group, total=alike(totals))
            if used & {*group.members, *group.events}:
                groups.append(group)
        houses = {node[1]: new.houses[node[1]] for node in new.nodes("house")}
        return replace(new, laws=laws, groups=tuple(groups), houses=houses)

    def states(self):
        n = len(self.components)
        return np.array(list(itertools.product((0, 1), repeat=n)), int).reshape(2**n, n)

    def table(self, top=None):
        states = self.states()

        def value(node):
            kind, detail, *inputs = node
            x = list(map(value, inputs))
            if kind == "event":
                return states[:, self.components.index(detail)]
            if kind in ("const", "house"):
                return np.full(len(states), detail if kind == "const" else 1 - self.houses[detail])
            if kind == "bridge":
                paths = (0, 3), (1, 4), (0, 2, 4), (1, 2, 3)
                return np.max([math.prod(x[i] for i in path) for path in paths], axis=0)
            if kind in ("not", "odd"):
                return (sum(x) + (kind == "not")) % 2
            return (sum(x) >= (detail if kind == "vote" else len(x))).astype(int)

        return value(top or self.top)

    def failure(self, top=None):
        q = dict(self.laws)
        for group in self.groups:
            q |= {m: q[m] * group.share(1) for m in group.members if m in q}
            if group.total is not None:
                q |= {e: group.total * group.share(len(s)) for e, s in group.events.items()}
            q |= group.given
        if not q.keys() >= set(self.components):
            raise Refused
        q = np.array([q[name] for name in self.components])
        return float(np.where(self.states(), 1 - q, q).prod(axis=1) @ (1 - self.table(top)))

    def cuts(self):
        states, minimal = self.states()[self.table() == 0], set()
        for state in sorted(states.tolist(), key=sum, reverse=True):
            failed = frozenset(n for n, x in zip(self.components, state, strict=True) if not x)
            if not any(cut <= failed for cut in minimal):
                minimal.add(failed)
        return minimal

    def condition(self, states, known=True):
        def fix(node):
            return ("const", states[node[1]]) if node[0] == "event" and node[1] in states else node

        groups = [
            replace(g, fixed=g.fixed | {e: states[e] for e in g.events if e in states and known})
            for g in self.groups
        ]
        left = tuple(name for name in self.components if name not in states)
        return self.tidied(top=rebuilt(self.top, fix), components=left, groups=groups)

    def hold(self, name, state):
        def fix(node):
            held = "gate", name, ("vote", 2 - state, ("const", state), node[-1])
            return held if node[:2] == ("gate", name) else node

        return replace(self, top=rebuilt(self.top, fix))

    def drop_irrelevant(self):
        table = self.table().reshape((2,) * len(self.components))
        idle = [n for axis, n in enumerate(self.components) if not np.diff(table, axis=axis).any()]
        return self.condition(dict.fromkeys(idle, 1), known=False)

    def gate(self, node):
        under = {inner[1] for inner in walk(node) if inner[0] == "event"}
        return self.tidied(top=node, components=tuple(n for n in self.components if n in under))

    def dual(self):
        def mirrored(node):
            kind, detail, *inputs = node
            if kind == "member":  # common causes go on failing it
                return kind, detail, mirrored(inputs[0]), *inputs[1:]
            inputs = list(map(mirrored, inputs))
            if kind in ("odd", "bridge"):
                return "not", None, (kind, detail, *(("not", None, x) for x in inputs))
            if kind == "written":
                return kind, f"dual of {detail}", *inputs
            if kind in ("const", "house"):
                return "not", None, node
            return kind, len(inputs) - detail + 1 if kind == "vote" else detail, *inputs

        return replace(self, top=mirrored(self.top))

    def with_data(self, values, others=None):
        laws = (self.laws if others is None else dict.fromkeys(self.components, others)) | values
        groups = []
        for group in self.groups:
            members = [name for name in group.members if name in self.components]
            common = [name for name in group.events if name in self.components]
            laws = {name: q for name, q in laws.items() if name not in common}
            kept = {name: q for name, q in group.given.items() if name not in values}
            total = alike([laws.get(name) for name in members] or [others])
            if common and values.keys() >= {*members, *common}:
                group = replace(group, total=None, given={n: values[n] for n in members + common})
                laws = {name: q for name, q in laws.items() if name not in members}
            elif named := {name: values[name] for name in common if name in values}:
                if not group.given:
                    raise Refused
                group = replace(group, given=kept | named)
            elif others is not None or values.keys() & set(members):
                group = replace(group, given=kept)
                if total is not None:
                    group = replace(group, total=total, given={})
            groups.append(group)
        return self.tidied(laws=laws, groups=groups)

    def with_common_cause(self, members):
        group = Group(tuple(name for name in self.components if name in members))
        if any(set(members) & set(other.members) for other in self.groups):
            raise Refused
        causes = dict.fromkeys(e for member in group.members for e in group.causes(member))
        components = (*self.components, *causes)
        if self.components == natural(self.components):
            components = natural(components)
        top = self.struck_by([group])
        return self.tidied(top=top, components=components, groups=(*self.groups, group))

    def struck_by(self, groups):
        """The top, with the members of those groups that are new to this system."""
        known = [group.members for group in self.groups]
        new = {m: group for group in groups if group.members not in known for m in group.members}
        nodes = {("event", m): new[m].member(m) for m in self.components if m in new}
        return rebuilt(self.top, lambda node: nodes.get(node, node))

    def with_redundancy(self, level, connection):
        if self.groups:
            raise Refused

        def copied(make):
            return rebuilt(self.top, lambda node: make(node[1]) if node[0] == "event" else node)

        k = 1 if connection == "parallel" else 2
        if level == "system":
            top = "vote", k, *(copied(lambda n, i=i: ("event", (n, i))) for i in (1, 2))
        else:
            top = copied(lambda n: ("vote", k, ("event", (n, 1)), ("event", (n, 2))))
        laws = {(name, i): q for name, q in self.laws.items() for i in (1, 2)}
        components = tuple(itertools.product(self.components, (1, 2)))
        return replace(self, top=top, components=components, laws=laws)

    def substitute(self, name, part):
        if any(name in group.members for group in self.groups):
            raise Refused

        def top(host, inner):
            return rebuilt(host, lambda node: inner if node == hole else node)

        hole = "hole", None
        opened = rebuilt(self.top, lambda node: hole if node == ("event", name) else node)
        rest = tuple(n for n in self.components if n != name)
        whole = combined(top, [self.tidied(top=opened, components=rest), part])
        if self.components == natural(self.components):
            return replace(whole, components=natural(whole.components))
        order = [m for n in self.components for m in (part.components if n == name else [n])]
        return replace(whole, components=tuple(dict.fromkeys([*order, *natural(whole.components)])))


def agreed(mappings):
    merged = {}
    for key, value in (item for mapping in mappings for item in mapping.items()):
        if merged.setdefault(key, value) != value:
            raise Refused
    return merged


def joined(versions):
    total = agreed({0: g.total} for g in versions if g.total is not None).get(0)
    given = agreed(g.given for g in versions)
    if total is not None and given:
        raise Refused
    events = {event for g in versions for event in g.fixed}
    fixed = {e: alike([g.fixed[e] for g in versions if e in g.fixed]) for e in events}
    return Group(versions[0].members, total, given, fixed)


def combined(top, parts):
    """The system whose top is `top` of the parts' tops."""
    found = [group for part in parts for group in part.groups]
    agreed(dict.fromkeys(group.members, group.members) for group in found)
    groups = [joined([g for g in found if g.members == key]) for key in {g.members for g in found}]
    houses, tops = {}, []
    for part in parts:
        names = {}
        for wish, occurs in part.houses.items():
            others = (n for i in itertools.count(2) if (n := f"{wish}-{i}") not in part.houses)
            tried = itertools.chain([wish], others)
            name = next(n for n in tried if houses.setdefault(n, occurs) == occurs)
            names["house", wish] = "house", name
        tops.append(rebuilt(part.struck_by(groups), lambda node, to=names: to.get(node, node)))
    whole = top(*tops)
    components = {node[1] for node in walk(whole) if node[0] == "event"}
    laws = agreed(part.laws for part in parts)
    for group in groups:
        if laws.keys() & group.given.keys():
            raise Refused
        if group.total is not None:
            laws = dict.fromkeys(group.members, group.total) | laws
    order = alike([part.components for part in parts if part.components])
    if set(order or ()) != components:
        order = natural(components)
    return Plain(whole, order or (), laws, houses, tuple(groups)).tidied()
