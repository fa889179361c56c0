import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest

import bddrel as br
from bddrel._base import provenance
from bddrel._base.display import ByName, Table


def test_a_table_prints_in_columns_without_noise():
    table = Table("Loads", ("name", "q"), [("泵", 0.1 + 0.2), (("a", 1), Fraction(1, 3))])
    assert table.text().splitlines() == [
        "Loads",
        "name        q",
        "泵        0.3",
        "('a', 1)  1/3",
    ]
    assert table.frame().q.to_dict() == {"泵": 0.1 + 0.2, ("a", 1): Fraction(1, 3)}


def test_a_display_reads_only_the_first_rows_and_keeps_text_as_text():
    endless = Table("<i>", ("n", "<u>"), ((n, "<b>") for n in itertools.count()), shown=2)
    shown = endless.html()
    assert shown.count("&lt;b&gt;") == 2 and "more rows" in shown
    assert not [tag for tag in ("<i>", "<u>", "<b>") if tag in shown]
    assert Table("", ("n",), [(1,), (2,), (3,)], shown=2).text() == "n\n1\n2\n... and 1 more"


def test_several_columns_may_name_a_row():
    frame = Table("", ("tree", "name", "f"), [("fire", "loss", 0.5)], keys=2).frame()
    assert frame.f["fire", "loss"] == 0.5


def test_values_by_name_act_as_a_dict():
    found = ByName({"power": 0.25}, "gate", "probability")
    assert pickle.loads(pickle.dumps(found)) == {"power": 0.25} and found.get("x") is None
    with pytest.raises(br.ModelError, match="no gate 'powr'; did you mean 'power'"):
        found["powr"]
    batch = ByName({"power": np.array([0.25, 0.5])}, "gate", "probability")
    assert batch.to_pandas().loc["power"].tolist() == [0.25, 0.5]


def test_an_outer_record_holds_what_an_inner_one_does():
    with provenance.recording() as outer:
        provenance.note("first")
        with provenance.recording() as inner, pytest.warns(UserWarning, match="odd") as caught:
            provenance.warn("odd")
    assert [entry.text for entry in outer] == ["first", "odd"] and inner == outer[1:]
    assert caught[0].filename == __file__
