"""The natural order of names."""

import re

from hypothesis import given
from hypothesis import strategies as st

from bddrel._base.names import natural_order


@given(st.lists(st.text("ab-\0\1٣0019", max_size=5)))
def test_numbers_in_a_name_count_as_numbers(names):
    def key(name):
        return [int(x) if i % 2 else x for i, x in enumerate(re.split("([0-9]+)", name))], name

    assert list(natural_order(names)) == sorted(names, key=key)


def test_integers_come_first_and_tuples_last():
    assert natural_order([("a", 1), "x10", 10, "x2", 9]) == (9, 10, "x2", "x10", ("a", 1))
