import pytest

import bddrel as br


def test_negation_keeps_the_order_that_vectors_follow():
    system = br.from_paths([{"a"}], components=["b", "a"])
    assert (~system).components == ("b", "a")
    assert (~system).reliability([0.5, 0.75]) == 0.25


def test_a_tuple_is_a_name_unless_it_holds_a_system():
    assert br.series([("a", "b")]).components == (("a", "b"),)
    with pytest.warns(UserWarning, match="pass a list"):
        assert br.series(("a", "b")).components == (("a", "b"),)
    assert br.series((br.component("a"), "b")).components == ("a", "b")


def test_ragged_states_are_refused():
    with pytest.raises(br.ModelError, match="needs 2 values"):
        br.series("a", "b").evaluate([[1, 0], [1]])


def test_a_vote_over_one_tuple_warns_that_it_is_a_name():
    with pytest.warns(UserWarning, match="pass a list"):
        assert br.k_out_of_n(2, ("a", "b", "c")).reliability(0.5) == 0


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        (lambda: br.gate("g", "vote", "a", "b", k=2), "write 'atleast', with k="),
        (lambda: br.gate("g", "2/3", "a", "b", "c"), "write 'atleast', with k="),
        (lambda: br.gate("g", "2oo3", "a", "b", "c"), "write 'atleast', with k="),
        (lambda: br.gate("g", "atleast", 2, "a", "b"), "by keyword .* k=2"),
        (lambda: br.gate("or", br.event("a"), br.event("b")), "name comes first"),
        (lambda: br.parallel("a", "b").with_common_cause([br.event("a"), "b"], 0.1), "name, 'a'"),
        (lambda: br.series(1, 2, 3).reliability([0.5, 0.5]), "give one for each"),
        (lambda: br.from_network([("a", "b")]), r"networkx.Graph\(edges\)"),
        (lambda: br.event("a", lifetime=br.Repairable(1, 2)).reliability(), "steady state"),
        (lambda: br.load_event_trees("plant.xlsx"), "from a table; give Open-PSA"),
    ],
)
def test_a_likely_slip_is_told_what_to_write(slip, advice):
    with pytest.raises(br.ModelError, match=advice):
        slip()
