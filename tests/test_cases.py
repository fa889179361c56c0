"""Small inputs of the kinds on which reliability tools are known to go wrong."""

import gc
import math
import pickle
from fractions import Fraction

import networkx as nx
import pytest
from pytest import approx

import bddrel as br

Q = {"a": 0.1, "b": 0.2, "c": 0.3, "d": 0.4}


def xml(formula):
    if isinstance(formula, str):
        return f'<event name="{formula}"/>'
    tag, *args = formula
    start = f'atleast min="{tag}"' if isinstance(tag, int) else tag
    return f"<{start}>{''.join(map(xml, args))}</{start.split()[0]}>"


@pytest.fixture
def write(tmp_path):
    def write(extra="", q=Q, **gates):
        text = "".join(f'<define-gate name="{n}">{xml(f)}</define-gate>' for n, f in gates.items())
        for name, value in q.items():
            text += (
                f'<define-basic-event name="{name}"><float value="{value}"/></define-basic-event>'
            )
        path = tmp_path / "tree.xml"
        path.write_text(
            f'<opsa-mef><define-fault-tree name="t">{text}{extra}</define-fault-tree></opsa-mef>'
        )
        return path

    return write


@pytest.fixture
def tree(write):
    return lambda top, **more: br.load(write(top=top, **more))


def words(family):
    return sorted("".join(sorted(members)) for members in family)


def test_repeated_event(tree):
    system = tree(("and", ("or", "a", "b"), ("or", "a", "c")))
    assert system.unreliability() == approx(0.154)
    assert words(system.minimal_cuts()) == ["a", "bc"]


def test_repeated_argument(tree):
    assert tree(("or", "a", "a")).unreliability() == approx(0.1)
    assert tree((2, "a", "a", "b")).unreliability() == approx(0.1)
    assert tree(("xor", "a", "a", "b")).unreliability() == approx(0.2)


def test_voting_gate(tree):
    assert [tree((k, *"abc")).unreliability() for k in (2, 0, 4)] == approx([0.098, 1, 0])
    none = 0.9 * 0.8 * 0.7 * 0.6
    one = sum(none * q / (1 - q) for q in Q.values())
    assert tree((2, *"abcd")).unreliability() == approx(1 - none - one)


@pytest.mark.parametrize(("state", "expected"), [("true", 0.28), ("false", 0.2)])
def test_house_event(tree, state, expected):
    house = f'<define-house-event name="h"><constant value="{state}"/></define-house-event>'
    system = tree(("or", ("and", "h", "a"), "b"), extra=house)
    assert system.unreliability() == approx(expected)
    assert "h" not in "".join(words(system.minimal_cuts()))
    assert "h" not in system.importance().birnbaum


def test_constant_top(tree):
    always, never = (tree((gate, "a", ("not", "a"))) for gate in ("or", "and"))
    assert (always.unreliability(), words(always.minimal_cuts())) == (1, [""])
    assert (never.unreliability(), words(never.minimal_cuts())) == (0, [])


def test_cuts_against_primes(tree):
    system = tree(("or", ("and", "a", "b"), ("and", ("not", "a"), "c")))
    assert system.unreliability() == approx(0.29)
    assert words(system.minimal_cuts()) == ["ab", "c"]
    assert len(system.prime_implicants()) == 3
    assert not system.is_monotone()


def test_cancellation(tree):
    assert tree(("and", "a", "b")).unreliability(q=1e-9) == approx(1e-18, rel=1e-14, abs=0)
    assert tree(("or", "a", "b")).unreliability(q=1e-20) == approx(2e-20, rel=1e-14, abs=0)
    slow = br.component("a").with_data(lifetimes={"a": br.Exponential(1e-18)})
    assert slow.unreliability(t=1) == approx(1e-18, rel=1e-14, abs=0)


def test_exact_arithmetic(tree):
    q = {"a": Fraction(1, 10), "b": Fraction(1, 5)}
    assert tree(("or", "a", "b")).unreliability(q=q) == Fraction(7, 25)


def test_zero_denominator(tree):
    table = tree(("and", "a", ("or", "b", "c"))).importance()
    assert (table.raw["a"], table.rrw["a"]) == (approx(10), math.inf)


def test_one_event(tree):
    assert tree("a").importance().birnbaum == {"a": 1}


def test_rival_definitions(tree):
    table = tree(("or", ("and", "a", "b"), "c")).importance()
    found = table.fussell_vesely["a"], table.diagnostic["a"], table.criticality["a"]
    assert found == approx((0.063694, 0.140127, 0.044586), abs=1e-6)


def test_common_cause(tree):
    pair = tree(("and", "a", "b")).with_data(q=0.1)
    assert pair.with_common_cause(["a", "b"], beta=0.1).unreliability() == approx(0.018019)
    assert pair.with_common_cause(["a", "b"], alpha=(0.9, 0.1)).unreliability() == approx(
        0.02475432
    )


def test_needless_listing(tree):
    q = {f"{side}{i}": 0.5 for side in "ab" for i in range(50)}
    system = tree(("and", *(("or", f"a{i}", f"b{i}") for i in range(50))), q=q)
    assert system.unreliability() == approx(0.75**50, rel=1e-12, abs=0)
    assert system.minimal_cuts().count() == 2**50
    assert len(next(iter(system.minimal_cuts()))) == 50
    assert [value for _, value in system.minimal_cuts().most_probable(3)] == [0.5**50] * 3


def test_large_vote(tree):
    q = {f"e{i}": 0.5 for i in range(100)}
    cuts = tree((50, *q), q=q).minimal_cuts()
    assert cuts.count_by_order() == {50: 100891344545564193334812497256}
    assert cuts.count() == 100891344545564193334812497256


def test_depth(write):
    q = {f"e{i}": 1e-4 for i in range(5000)}
    gates = {f"g{i}": ("or", f"e{i}", f"g{i + 1}") for i in range(4999)} | {"g4999": "e4999"}
    looped = br.component("e0")
    for name in list(q)[1:]:
        looped = looped & br.component(name)
    for system in (br.load(write(q=q, **gates)), looped):
        assert len(repr(system)) < 1000
        copy = pickle.loads(pickle.dumps(system))
        assert copy.unreliability(q=1e-4) == approx(0.39348450437522, rel=1e-11)
    del system, looped
    gc.collect()


def test_several_tops(write):
    path = write(one=("or", "a", "b"), two=("and", "a", "b"))
    with pytest.raises(br.ModelError, match=r"one.*two"):
        br.load(path)
    found = {name: system.unreliability() for name, system in br.load_all(path).items()}
    assert found == approx({"one": 0.28, "two": 0.02})


def test_event_trees_in_the_file(write):
    path = write(top=("or", "a", "b"))
    events = '<define-event-tree name="e"><initial-state/></define-event-tree></opsa-mef>'
    path.write_text(path.read_text().replace("</opsa-mef>", events))
    with pytest.warns(match="event tree") as caught:
        assert br.load(path).unreliability() == approx(0.28)
    assert len(caught) == 1


@pytest.mark.parametrize("kind", ["pand", "wsp", "seq"])
def test_dynamic_gate(tmp_path, kind):
    path = tmp_path / "dynamic.dft"
    path.write_text(f"toplevel t;\nt and a b;\nunused {kind} a b;\na prob=0.1;\nb prob=0.2;\n")
    with pytest.raises(br.ModelError, match=f"3.*{kind}"):
        br.load(path)


def test_cycle(tree):
    with pytest.raises(br.ModelError, match=r"g1.*g2.*g1"):
        tree(("or", "a", "g1"), g1=("or", "b", "g2"), g2=("or", "c", "g1"))


def test_one_way_link():
    edges = ["sa", "sb", "ab", "at", "bt"]
    found = [
        br.from_network(kind(map(tuple, edges)), ["s", "t"]) for kind in (nx.DiGraph, nx.Graph)
    ]
    assert [system.reliability(0.9) for system in found] == approx([0.97119, 0.97848])


def test_all_terminals():
    found = [br.from_network(nx.cycle_graph(3), terminals) for terminals in (None, [0, 1])]
    assert [system.reliability(0.9) for system in found] == approx([0.972, 0.981])


def test_mistyped_name():
    with pytest.raises(br.ModelError, match="did you mean 'pump'"):
        br.series("pump", "valve").reliability({"pmup": 0.9, "valve": 0.9})
