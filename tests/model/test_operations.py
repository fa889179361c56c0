"""Operations that are easily right alone and wrong together, each against a closed form."""

import math
from fractions import Fraction

import networkx as nx
import pytest
from pytest import approx

import bddrel as br

PAIR = br.parallel("a", "b")
LINKED = PAIR.with_common_cause(["a", "b"], beta=0.1).with_data(q=0.1)
OWN, COMMON = 0.09, 0.01


def close(value):
    return approx(value, rel=1e-12, abs=0)


def either(*chances):
    return 1 - math.prod(1 - q for q in chances)


def test_a_fixed_common_event_stays_fixed_in_a_combination():
    assert (LINKED.condition({"CCF[a, b]": 1}) & PAIR).unreliability() == close(OWN**2)


def test_a_group_outlives_values_for_its_events():
    for system in (LINKED, LINKED.with_data(q=[COMMON, OWN, OWN])):
        assert (system | br.component("a")).unreliability() == close(either(COMMON, OWN**2))


def test_one_member_may_change():
    assert LINKED.unreliability(q={"a": 0.2}) == close(either(COMMON, 0.18 * OWN))


def test_a_group_and_the_dual_commute():
    other_way = PAIR.dual().with_common_cause(["a", "b"], beta=0.1).with_data(q=0.1)
    for system in (LINKED.dual(), other_way):
        assert system.unreliability() == close(either(COMMON, OWN, OWN))


def test_every_view_agrees_once_a_member_is_conditioned_away():
    total = -math.expm1(-2)
    own, common = 0.9 * total, 0.1 * total
    system = LINKED.with_data(lifetimes=br.Exponential(1)).condition({"a": 0})
    assert system.unreliability(t=2) == close(either(own, common))
    # The two q are shares of one total, so if both events occur, either is as likely first.
    shares = {"b": own * (1 - common / 2), "CCF[a, b]": common * (1 - own / 2)}
    shares = {name: share / either(own, common) for name, share in shares.items()}
    assert dict(system.barlow_proschan(2)) == approx(shares, rel=1e-8, abs=0)
    assert system.data(t=2).to_pandas()["q"].tolist() == close([common, total])


def test_the_order_of_components_is_kept():
    system = br.from_paths([{"a", "b"}, {"c"}], components=["c", "b", "a"])
    for same in (system.substitute({}), system & system, system | system, system.condition({})):
        assert same.components == ("c", "b", "a")
        assert same.reliability([0.1, 0.5, 0.9]) == close(either(0.1, 0.5 * 0.9))


def test_opposite_arcs_do_not_merge_with_an_edge():
    arcs = nx.DiGraph([("A", "B"), ("B", "A")])
    both = br.from_network(arcs, ["A", "B"]) & br.from_network(arcs, ["B", "A"])
    assert both.reliability(Fraction(9, 10)) == Fraction(81, 100)
    edge = br.from_network(nx.Graph([("A", "B")]), ["A", "B"])
    for joined in (both & edge, edge & both):
        with pytest.raises(br.ModelError, match=r"one-way arcs.*two-way edge \('A', 'B'\)"):
            joined.reliability(0.9)


def open_psa(folder, text):
    path = folder / "tree.xml"
    path.write_text(f'<opsa-mef><define-fault-tree name="F">{text}</define-fault-tree></opsa-mef>')
    return path


def gate(name, kind, *inputs):
    arguments = "".join(f'<event name="{x}"/>' for x in inputs)
    return f'<define-gate name="{name}"><{kind}>{arguments}</{kind}></define-gate>'


def events(names):
    return "".join(f'<define-basic-event name="{name}"/>' for name in names)


@pytest.mark.parametrize("members", [("a", "b"), ("F.a", "F.b")])
def test_a_private_group_is_not_dropped(tmp_path, members):
    listed = "".join(f'<basic-event name="{name}"/>' for name in members)
    group = (
        '<define-component name="C" role="private"><define-CCF-group name="G" model="beta-factor">'
        f'<members>{listed}</members><distribution><float value="0.01"/></distribution>'
        '<factor><float value="0.1"/></factor></define-CCF-group></define-component>'
    )
    path = open_psa(tmp_path, gate("top", "and", "a", "b") + events("ab") + group)
    assert br.load(path).unreliability() == close(either(0.001, 0.009**2))


@pytest.fixture
def two_tops(tmp_path):
    gates = gate("one", "or", "G", "c") + gate("two", "or", "G", "d") + gate("G", "and", "a", "b")
    one, two = br.load_all(open_psa(tmp_path, gates + events("abcd"))).values()
    return (one | two).with_data(q=0.1)


def test_a_gate_that_two_tops_share_stays_one(two_tops):
    assert sorted(two_tops.gates) == ["G", "one", "two"]
    assert two_tops.condition({"G": 1}).unreliability() == close(0.1 * 0.1)


def test_any_gate_of_a_saved_file_is_a_top(two_tops, tmp_path):
    two_tops.save(path := tmp_path / "saved.json")
    loaded = br.load(path, top="one")
    assert (loaded.name, loaded.components) == ("one", ("a", "b", "c"))
    assert loaded.unreliability() == close(either(0.1 * 0.1, 0.1))


def test_a_gate_that_is_held_keeps_its_events():
    shared = br.gate("top", "or", br.gate("G", "and", "a", "b"), br.gate("K", "and", "a", "c"))
    assert shared.condition({"G": 1}).components == ("a", "b", "c")
    assert shared.condition({"G": 1}).unreliability(q=0.5) == 0.25


@pytest.mark.parametrize(
    ("arguments", "k", "message"),
    [
        (("nad", "a", "b"), None, "did you mean 'and'"),
        (("or",), None, "0 inputs"),
        (("not", "a", "b"), None, "2 inputs, not 1"),
        (("atleast", "a", "b"), 3, "from 1 to 2, not 3"),
        (("atleast", "a", "b"), None, "how many inputs must fail"),
        (("or", "a", "b"), 1, "only for 'atleast'"),
        (("or", "G", "b"), None, "named 'G'"),
        (("or", br.gate("K", "or", "a"), br.gate("K", "or", "b")), None, "named 'K'"),
        (("or", br.event("a", 0.1), br.event("a", 0.2)), None, "different data .* 'a'"),
    ],
)
def test_a_gate_is_checked(arguments, k, message):
    with pytest.raises(br.ModelError, match=message):
        br.gate("G", *arguments, k=k)


def test_a_clash_deep_in_a_large_tree_is_found_on_first_use():
    tree = br.event("e0")
    for i in range(1, 400):
        tree = br.gate(f"g{i % 398}", "or", tree, f"e{i}")
    with pytest.raises(br.ModelError, match="named 'g1'"):
        tree.unreliability(q=0.1)


def test_members_may_differ_once_no_common_event_is_left():
    pair = br.parallel("a", "b").with_common_cause(["a", "b"], beta=0.1)
    apart = pair.condition({"CCF[a, b]": 1}).with_data(q={"a": 0.3, "b": 0.1})
    assert apart.unreliability() == close(0.9 * 0.3 * 0.9 * 0.1)
