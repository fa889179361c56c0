"""Random sequences of operations give what the manual's rules say."""

import math
import operator
import pickle
import tempfile
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import pandas as pd
import pytest
import sympy
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test
from pytest import approx

import bddrel as br
from tests.model.rules import ALPHA, BETA, Plain, Refused, combined, natural, walk

NAMES = "abcde"
TIME = 150
TESTED = br.ProofTested(1e-3, 100)
TESTED_Q = -math.expm1(-1e-3 * 50)
RANDOM = st.randoms(use_true_random=True)


class Pair(NamedTuple):
    system: br.System
    plain: Plain
    unwritten: Callable[[], br.System]  # the same, with no combination in it written out yet


def base(name):
    return name.partition("-")[0]


def close(value):
    return approx(value, rel=1e-10, abs=0)


def fault_gate(name, kind, k, *inputs):
    n = len(inputs)
    if kind == "xor":
        node = "not", None, ("odd", None, *(("not", None, x) for x in inputs))
    elif kind == "not":
        node = "not", None, *inputs
    else:
        node = "vote", n + 1 - {"and": n, "or": 1, "atleast": k}[kind], *inputs
    return "gate", name, ("written", kind, node)


def check_figures(system, plain):
    try:
        expected = plain.failure()
    except Refused:
        with pytest.raises(br.ModelError):
            system.unreliability(t=TIME)
        return
    found = [(base(name), q) for name, q in system.gate_probabilities(t=TIME).items()]
    assert system.unreliability(t=TIME) == close(expected)
    gates = [(node[1], plain.failure(node)) for node in plain.nodes("gate")]
    assert all(any(one == (name, close(q)) for one in found) for name, q in gates)
    assert all(any(one == (name, close(q)) for name, q in gates) for one in found)


def check(system, plain):
    assert system.components == plain.components
    assert system.house_events == plain.houses
    states = plain.states()
    assert system.evaluate(states).tolist() == plain.table().tolist()
    found = set()
    for name, gate in system.gates.items():
        columns = [plain.components.index(component) for component in gate.components]
        found.add((base(name), *gate.evaluate(states[:, columns])))
    assert found == {(node[1], *plain.table(node)) for node in plain.nodes("gate")}
    check_figures(system, plain)


class Operations(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.pool = []
        self.folder = tempfile.TemporaryDirectory()

    def teardown(self):
        self.folder.cleanup()

    def pick(self, rng):
        return rng.choice(self.pool[-3:] if rng.random() < 0.7 else self.pool)

    def attempt(self, operation, expected, parts=()):
        """Apply an operation to systems, and keep the result if the rules allow one."""

        def unwritten():
            return operation(*(part.unwritten() for part in parts))

        try:
            plain = expected()
        except Refused:
            for make in (lambda: operation(*(part.system for part in parts)), unwritten):
                with pytest.raises(br.ModelError):
                    _ = make().components
            return
        if len(plain.components) > 10 or len(list(walk(plain.top))) > 120:
            return
        system = operation(*(part.system for part in parts))
        check(system, plain)
        if len(parts) > 1:
            lazy = unwritten()
            check(lazy, plain)
            assert lazy.gates.keys() == system.gates.keys()
            for name in system.gates:
                assert lazy.gates[name].components == system.gates[name].components
        self.pool.append(Pair(system, plain, unwritten if parts else operation))

    def change(self, pair, operation, expected):
        self.attempt(partial(operation, pair.system), partial(expected, pair.plain))

    @initialize(rng=RANDOM)
    def start(self, rng):
        for _ in range(3):
            self.event(rng)
        self.house(rng)
        self.bridge(rng)
        self.paths(rng)
        for _ in range(3):
            self.gate(rng)
        self.group(rng)

    @rule(rng=RANDOM)
    def event(self, rng):
        name, q = rng.choice(NAMES), rng.choice([None, None, 0.1, 0.1, 0.3])
        plain = Plain(("event", name), (name,), {name: q} if q else {})
        bare = q is None and rng.random() < 0.5
        self.attempt(
            partial(br.component, name) if bare else partial(br.event, name, q), lambda: plain
        )

    @rule(rng=RANDOM)
    def house(self, rng):
        name, occurs = rng.choice("HHJ"), rng.random() < 0.5
        plain = Plain(("house", name), (), houses={name: occurs})
        self.attempt(partial(br.house_event, name, occurs), lambda: plain)

    @rule(rng=RANDOM)
    def bridge(self, rng):
        names, graph = rng.sample(NAMES, 5), nx.Graph()
        for name, ends in zip(names, ["su", "sv", "uv", "ut", "vt"], strict=True):
            graph.add_edge(*ends, name=name)
        order = tuple(name for *_, name in graph.edges(data="name"))
        plain = Plain(("bridge", None, *(("event", name) for name in names)), order)
        self.attempt(partial(br.from_network, graph, ["s", "t"]), lambda: plain)

    @rule(rng=RANDOM)
    def paths(self, rng):
        order = tuple(rng.sample(NAMES[:4], 3))
        a, b, c = (("event", name) for name in order)
        plain = Plain(("vote", 1, ("vote", 2, a, b), c), order)
        self.attempt(partial(br.from_paths, [order[:2], order[2:]], order), lambda: plain)

    @rule(rng=RANDOM, kind=st.sampled_from(["&", "|", "^", "~", "vote", "series", "parallel"]))
    def combine(self, rng, kind):
        count, node, operation = {
            "&": (2, ("vote", 2), operator.and_),
            "|": (2, ("vote", 1), operator.or_),
            "^": (2, ("odd", None), operator.xor),
            "~": (1, ("not", None), operator.invert),
            "vote": (3, ("vote", 2), partial(br.k_out_of_n, 2)),
            "series": (3, ("vote", 3), br.series),
            "parallel": (3, ("vote", 1), br.parallel),
        }[kind]
        parts = [self.pick(rng) for _ in range(count)]
        plains = [part.plain for part in parts]
        self.attempt(operation, lambda: combined(lambda *tops: (*node, *tops), plains), parts)

    @rule(rng=RANDOM)
    def gate(self, rng):
        name, kind = rng.choice("GKLMNP"), rng.choice(["and", "or"] * 2 + ["atleast", "not", "xor"])
        parts = [self.pick(rng) for _ in range(1 if kind == "not" else rng.randint(1, 3))]
        k = rng.randint(1, len(parts)) if kind == "atleast" else None
        operation = partial(br.gate, name, kind, k=k)

        def expected():
            plain = combined(partial(fault_gate, name, kind, k), [part.plain for part in parts])
            houses = {item for part in parts for item in part.plain.houses.items()}
            uses = Counter(gate for part in parts for gate in part.system.gates)
            if name in uses or len(houses) > len(dict(houses)):
                raise Refused
            versions = Counter(node[1] for node in plain.nodes("gate"))
            if any(count > 1 and (versions[base(g)] > 1 or "-" in g) for g, count in uses.items()):
                # Written in two ways, it may still be one gate. If so, it must keep its name.
                try:
                    names = set(operation(*(part.system for part in parts)).gates)
                except br.ModelError:
                    raise Refused from None
                assert names == {name, *uses}
            return plain

        self.attempt(operation, expected, parts)

    @rule(rng=RANDOM)
    def condition(self, rng):
        pair = self.pick(rng)
        names = [*pair.plain.components, *(e for e in pair.plain.components if "CCF" in e)]
        states = {name: rng.randint(0, 1) for name in rng.sample(names, min(len(names), 1))}
        self.change(pair, lambda s: s.condition(states), lambda s: s.condition(states))

    @rule(rng=RANDOM, state=st.integers(0, 1))
    def pivot(self, rng, state):
        if names := (pair := self.pick(rng)).plain.components:
            name = rng.choice(names)
            self.change(
                pair, lambda s: s.pivot(name)[1 - state], lambda s: s.condition({name: state})
            )

    def single_gate(self, pair, rng):
        counts = Counter(map(base, pair.system.gates))
        return rng.choice([name for name in pair.system.gates if counts[name] == 1] or [None])

    @rule(rng=RANDOM, state=st.integers(0, 1))
    def hold(self, rng, state):
        if name := self.single_gate(pair := self.pick(rng), rng):
            self.change(pair, lambda s: s.condition({name: state}), lambda s: s.hold(name, state))

    @rule(rng=RANDOM)
    def take_gate(self, rng):
        if name := self.single_gate(pair := self.pick(rng), rng):
            node = next(node for node in pair.plain.nodes("gate") if node[1] == name)
            self.change(pair, lambda s: s.gates[name], lambda s: s.gate(node))

    @rule(rng=RANDOM)
    def substitute(self, rng):
        pair, part = self.pick(rng), self.pick(rng)
        names = [name for name in pair.plain.components if "CCF" not in name]
        if names and not any("-" in name for name in pair.plain.houses | part.plain.houses):
            name = rng.choice(names)
            self.change(
                pair,
                lambda s: s.substitute({name: part.system}),
                lambda s: s.substitute(name, part.plain),
            )

    @rule(rng=RANDOM, method=st.sampled_from(["dual", "drop_irrelevant"]))
    def transform(self, rng, method):
        self.change(self.pick(rng), operator.methodcaller(method), operator.methodcaller(method))

    @rule(rng=RANDOM, level=st.sampled_from(["component", "system"]))
    def redundancy(self, rng, level):
        connection = rng.choice(["parallel", "series"])
        operation = operator.methodcaller("with_redundancy", level, connection=connection)
        self.change(self.pick(rng), operation, operation)

    @rule(rng=RANDOM, way=st.sampled_from(["all", "all", "some", "vector", "tested", "table"]))
    def data(self, rng, way):
        pair = self.pick(rng)
        names = pair.plain.components
        some = rng.sample(names, rng.randint(0, min(2, len(names))))
        values, others = {name: rng.choice([0.1, 0.3]) for name in some}, None
        arguments = {"q": values}
        if way == "all":
            values, others, arguments = {}, 0.1, {"q": 0.1}
        elif way == "vector" and len(names) > 1:
            values = {name: rng.choice([0.1, 0.2]) for name in names}
            arguments = {"q": list(values.values())}
        elif way == "tested":
            values, others, arguments = {}, TESTED_Q, {"lifetimes": TESTED}
        elif way == "table" and (values := {n: q for n, q in values.items() if n in set(NAMES)}):
            arguments = {"table": pd.DataFrame({"component": values.keys(), "q": values.values()})}
        elif way == "table":
            return
        self.change(pair, lambda s: s.with_data(**arguments), lambda s: s.with_data(values, others))

    @rule(rng=RANDOM)
    def group(self, rng):
        pair = self.pick(rng)
        names = natural(set(pair.plain.components) & set(NAMES))
        if len(names) > 1:
            members = rng.sample(names[:3], rng.randint(2, len(names[:3])))
            factors = {"beta": BETA} if len(members) == 2 else {"alpha": ALPHA}
            self.change(
                pair,
                lambda s: s.with_common_cause(members, **factors),
                lambda s: s.with_common_cause(members),
            )

    @rule(rng=RANDOM)
    def switch(self, rng):
        pair = self.pick(rng)
        values = {name: rng.random() < 0.5 for name in pair.plain.houses}
        self.change(pair, lambda s: s.with_house_events(values), partial(replace, houses=values))

    def with_figures(self, rng):
        """Return a system and its plain model, with data if it lacked any."""
        system, plain, _ = self.pick(rng)
        try:
            plain.failure()
        except Refused:
            return system.with_data(q=0.1), plain.with_data({}, 0.1)
        return system, plain

    @rule(rng=RANDOM)
    def sequence(self, rng):
        parts, states = [self.pick(rng), self.pick(rng)], [rng.randint(0, 1) for _ in range(2)]

        def operation(*systems):
            barriers, path = (dict(zip("xy", x, strict=True)) for x in (systems, states))
            return br.event_tree("start", barriers, {"end": path}).sequences["end"]

        def avoided(*tops):
            others = (("not", None, t) if x else t for t, x in zip(tops, states, strict=True))
            return "gate", "end", ("vote", 1, *others)

        if not any("end" in part.system.gates for part in parts):
            self.attempt(operation, lambda: combined(avoided, [p.plain for p in parts]), parts)

    @rule(rng=RANDOM, tolerance=st.sampled_from([0, 1e-3]))
    def within_a_tolerance(self, rng, tolerance):
        system, plain = self.with_figures(rng)
        with br.options(tolerance=tolerance):
            found = system.unreliability(t=TIME)
            lower, upper = system.bounds(t=TIME, method="anytime").unreliability
        assert found == approx(expected := plain.failure(), rel=tolerance + 1e-10, abs=0)
        assert lower * (1 - 1e-10) <= expected <= upper * (1 + 1e-10)
        assert upper - lower <= 2 * (tolerance + 1e-10) * upper

    @rule(rng=RANDOM)
    def in_symbols(self, rng):
        (system, plain, _), q = self.pick(rng), sympy.Symbol("q")
        found = sympy.sympify(system.with_data(q=q).unreliability()).subs(q, sympy.Rational(1, 4))
        assert float(found) == close(plain.with_data({}, 0.25).failure())

    @rule(rng=RANDOM)
    def compared(self, rng):
        (one, before), (other, after) = self.with_figures(rng), self.with_figures(rng)
        change = br.compare(one, other, t=TIME)
        assert (change.before, change.after) == close((before.failure(), after.failure()))
        assert set(change.cuts_gained) == after.cuts() - before.cuts()
        assert set(change.cuts_lost) == before.cuts() - after.cuts()

    @rule(rng=RANDOM)
    def pickled(self, rng):
        self.change(self.pick(rng), lambda s: pickle.loads(pickle.dumps(s)), lambda s: s)

    @rule(rng=RANDOM)
    def saved_as_json(self, rng):
        pair, path = self.pick(rng), Path(self.folder.name, "saved.json")
        pair.system.save(path)
        loaded = br.load(path)
        self.attempt(lambda: loaded, lambda: pair.plain)

    @rule(rng=RANDOM, name=st.sampled_from(["saved.xml", "saved.csv"]))
    def exported(self, rng, name):
        """These formats rename and reorder, but keep every figure."""
        (system, plain), path = self.with_figures(rng), Path(self.folder.name, name)
        expected, totals = plain.failure(), [group.total for group in plain.groups]
        with warnings.catch_warnings(action="ignore"):
            try:
                system.save(path)
            except br.ModelError as error:  # a table cannot hold a share of a lifetime by itself
                assert name.endswith(".csv") and "no columns for the law" in str(error)
                assert plain.groups and TESTED_Q in [*plain.laws.values(), *totals]
                return
            loaded = br.load(path)
        assert loaded.unreliability(t=TIME) == close(expected)
        gates, found = (s.gate_probabilities(t=TIME) for s in (system, loaded))
        assert {name: found[name] for name in gates} == close(dict(gates))
        assert loaded.house_events.items() >= plain.houses.items()  # constants may add some
        switched = {name: not occurs for name, occurs in plain.houses.items()}
        expected = replace(plain, houses=switched).failure()
        assert loaded.with_house_events(switched).unreliability(t=TIME) == close(expected)


@pytest.mark.parametrize("examples", [25, pytest.param(1000, marks=pytest.mark.slow)])
def test_any_sequence(examples):
    # Shrinking takes minutes, and gains little from steps that are drawn by seed.
    chosen = settings(max_examples=examples, stateful_step_count=40, phases=[Phase.generate])
    run_state_machine_as_test(Operations, settings=chosen)
