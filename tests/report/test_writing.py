import json
import math
import re
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

import bddrel as br
from bddrel._report.documents import terminal_text
from bddrel._report.json_text import dumps, json_report
from bddrel._report.results import Interval, Origin, Probability, Request, Result, Sets
from bddrel._report.schedule import gather
from bddrel._report.spelling import name_keys

SECTIONS = ["probability", "coherence", "importance", "cuts", "paths"]
names = st.recursive(
    st.text('1a "(),\x1b\u202e泵', max_size=4) | st.integers(-1, 2),
    lambda inner: st.tuples(inner, inner),
    max_leaves=3,
)


def text_report(results, listed, width):
    return terminal_text(results, Origin(), listed, width)


def results_of(system):
    return gather({"top": system.with_data(0.5)}, Request(SECTIONS, with_data=True))


def test_json_is_strict_and_takes_any_integer():
    text = dumps({"a": [math.nan, math.inf, -math.inf, 0.1, True, None], 2: 10**5000, "e": {}})
    assert json.loads(text, parse_int=Decimal) == {
        "a": [None, "inf", "-inf", 0.1, True, None],
        "2": 10**5000,
        "e": {},
    }


def test_huge_counts_and_many_orders_stay_short():
    cuts = Sets(dict.fromkeys(range(1, 101), 10**5000), [], False, None)
    text = text_report([Result("top", None, ["a"], {}, ["cuts"], cuts=cuts)], 10, 80)
    assert "Minimal cut sets: about 1e+5002" in text
    assert re.search(r"12 to 100 +about 8.9e\+5001$", text)


def test_bounds_are_marked_and_rounded_outwards():
    least, most = 1.2345678e-20, 1.2345612e-5
    result = Result("top", None, ["a"], {}, ["probability"])
    result.bounds = Interval(Probability(1 - most, most), Probability(1.0, least))
    text = text_report([result], 10, 100)
    assert "Bounds only" in text and "Exact" not in text
    assert "between 1.23456e-20 and 1.23457e-05" in text
    assert f"between 0.9999876543 and 0.{'9' * 19}876544" in text
    (system,) = json.loads(json_report([result], Origin(), 10))["systems"]
    assert system["reliability"] is system["unreliability"] is None
    assert system["bounds"] == {"reliability": [1 - most, 1], "unreliability": [least, most]}


def test_names_that_print_alike_get_keys_of_their_own():
    assert name_keys([1, "1", "a b", (1, "u")]) == {
        1: "1",
        "1": '"1"',
        "a b": "a b",
        (1, "u"): "(1, u)",
    }


@settings(max_examples=30)
@given(st.lists(names, min_size=1, max_size=5, unique=True))
def test_any_names_give_printable_text_and_whole_json(components):
    results = results_of(br.parallel(components))
    assert text_report(results, 10, 80).replace("\n", "").isprintable()
    (system,) = json.loads(json_report(results, Origin(), 10))["systems"]
    assert len(system["importance"]) == len(components)
    assert system["minimal_cuts"]["most_probable"][0]["components"] == [*system["importance"]]


def test_control_characters_in_a_label_are_escaped():
    text = text_report([Result("t\x07", "one\r\n two\x1b[2J", [], {}, [])], 10, 80)
    assert text.splitlines()[0] == r"t\x07: one two\x1b[2J"


def test_wide_letters_keep_columns_straight():
    lines = text_report(results_of(br.series("泵泵", "abcd")), 10, 80).splitlines()
    assert lines[-1].replace("泵泵", "abcd") == lines[-2]
