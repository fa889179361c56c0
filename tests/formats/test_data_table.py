import math

import networkx as nx
import pytest

import bddrel as br
from bddrel._formats.data_table import apply_table, apply_table_to_all


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
        return tmp_path / "data.csv"

    return write


def test_every_kind_of_row(table):
    path = table(
        "Name;p;Q;Failure rate;MTTR;shape;scale;Notes\n"
        "a;90%;;;;;;spare\n1;;0,25\nc;;;0,5\nd;;;1;0,25\ne;;;;;2;4\n"
    )
    system = br.System(apply_table(br.series("a", 1, "c", "d", "e")._model, path))
    expected = 0.9 * 0.75 * math.exp(-1) * (0.8 + 0.2 * math.exp(-10)) * math.exp(-0.25)
    assert system.reliability(t=2) == pytest.approx(expected)


def test_edges_by_either_orientation(table):
    model = br.from_network(nx.path_graph("ABC"))._model
    path = table('component,p\nB-A,0.5\n"(B, C)",0.25\n')
    assert br.System(apply_table(model, path)).reliability() == 0.125


def test_several_tops_share_a_table(table):
    models = [br.series("a", "b")._model, br.parallel("b", "c").with_data(q=0.5)._model]
    found = apply_table_to_all(models, table("event,q\na,0.5\nb,0.25\n"))
    assert [br.System(model).unreliability() for model in found] == [0.625, 0.125]


def test_an_unknown_column_is_reported(table):
    with pytest.warns(UserWarning, match="'repare rate'"):
        apply_table(br.component("a")._model, table("name,rate,repare rate\na,1,2\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,q\npomp,0.1", "line 2: .*did you mean 'pump'"),
        ("name,q\npump,0.1\npump,0.1", "line 3: .*already given on line 2"),
        ("name,q\npump,1.1", "line 2: q of component 'pump' is 1.1"),
        ("name,rate\npump,-1", "line 2: component 'pump': the rate"),
        ("name,mttf\npump,0", "line 2: component 'pump': mttf is 0"),
        ("name,q,rate\npump,0.1,1", "'pump' has q and rate"),
        ("name,shape,scale\npump,2,", "'pump' has shape, but"),
        ("name,q\npump,", "'pump' has no value"),
        ("name,rate,distribution\npump,1,Weibull", "called 'weibull'"),
        ("name,probability\npump,0.1", "line 1: no column holds data"),
        ("name,q\n1,0.1", "could be any of '1', 1"),
        ("name,q\n", "no rows"),
    ],
)
def test_bad_tables(table, text, message):
    with pytest.raises(br.ModelError, match=f"data.csv, .*{message}|data.csv, {message}"):
        apply_table(br.series("pump", 1, "1")._model, table(text))


def test_a_name_with_a_decomposed_accent(table):
    model = apply_table(br.component("de\u0301bit")._model, table("name,p\nd\u00e9bit,0.5\n"))
    assert br.System(model).reliability() == 0.5


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("id,availability\na,0.9", 0.9),
        ("id,name,Probability of failure\n7,a,0.1", 0.9),
        ("name,p,q\na,0.9,0.1", 0.9),
        ("Component name,MTBF,unit\na,4,hours", math.exp(-0.5)),
        ("name,rate,mttr\na,1,-", math.exp(-2)),
        ("name,law,lambda,repair time\na,exponential,1,0.25", 0.8 + 0.2 * math.exp(-10)),
    ],
)
def test_natural_headings(table, text, expected):
    model = apply_table(br.component("a")._model, table(text))
    assert br.System(model).reliability(t=2) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,p,notes\na,0,9", "0 or 0,9"),
        ("name,rate,mttr\na,0,001", "0 or 0,001"),
        ("name,rate,unit\na,100,FIT", "'FIT' is not converted"),
        ("name,p,q\na,0.9,0.2", "do not add up to 1"),
        ("name,mtbf,mttr\na,100,2", "has mtbf and mttr"),
    ],
)
def test_what_could_be_misread_is_refused(table, text, message):
    with pytest.raises(br.ModelError, match=f"line 2: .*{message}"):
        apply_table(br.component("a")._model, table(text))
