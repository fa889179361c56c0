"""Truth tables, against brute force."""

import itertools
import pickle

import pytest
from hypothesis import given, settings

import bddrel as br
from tests.support import cases


@settings(max_examples=40)
@given(cases(most=5) | cases(most=5, monotone=True))
def test_rows_and_marks(case):
    table, names = case.system.truth_table(), case.system.components
    paths, cuts, rows, marks = case.paths(), case.cuts(), [], []
    for state in itertools.product((0, 1), repeat=len(names)):
        up = frozenset(itertools.compress(names, state))
        rows.append((state, int(up in case.working)))
        least = up in paths or frozenset(names) - up in cuts
        marks.append("minimal " * least + ("path" if up in case.working else "cut"))
    assert list(table) == rows == table[:]
    assert (len(table), table[-1], table[::-2]) == (len(rows), rows[-1], rows[::-2])
    assert rows[0] in table and (rows[0][0], 1 - rows[0][1]) not in table
    expected = [[*state, value, mark] for (state, value), mark in zip(rows, marks, strict=True)]
    assert table.to_pandas().to_numpy().tolist() == expected
    printed = [line.split(maxsplit=len(names) + 1) for line in str(table).splitlines()[1:]]
    assert printed == [list(map(str, row)) for row in expected]


def test_a_path_is_not_minimal_if_a_far_smaller_one_lies_within():
    marks = br.parse("~(a ^ b)").truth_table().to_pandas()["vector"]
    assert marks.tolist() == ["minimal path", "minimal cut", "minimal cut", "path"]


def test_a_huge_table_is_lazy():
    system = br.parallel(range(100))
    table = pickle.loads(pickle.dumps(system.truth_table()))
    assert next(iter(table)) == ((0,) * 100, 0)
    assert table[2**99] == ((1,) + (0,) * 99, 1)
    assert "1.26765e+30 rows" in repr(table)
    assert "... and 1,073,741,760 more" in repr(br.series(range(30)).truth_table())
    for too_much in (len, lambda t: t[:], lambda t: t.to_pandas()):
        with pytest.raises(br.LimitError):
            too_much(table)


def test_names_stay_text_and_apart():
    table = br.series("phi", "<b>", ("u", 1)).truth_table()
    assert list(table.to_pandas()) == ["<b>", "phi", ("u", 1), "phi_", "vector"]
    assert "&lt;b&gt;" in table._repr_html_()
    assert list(br.series().truth_table()) == [((), 1)]
