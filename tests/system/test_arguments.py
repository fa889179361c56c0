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
