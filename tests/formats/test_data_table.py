import math

import networkx as nx
import pandas as pd
import pytest
from scipy import stats

import bddrel as br
from bddrel._base.provenance import recording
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
        ("name,mttf\npump,2×106", "not a number"),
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
        ("name,rate,unit\na,100,per km", "rate cannot be in 'per km'"),
        ("name,rate,unit\na,0.1,per demand", "rate cannot be in 'per demand'"),
        ("name,q,unit\na,0.1,per year", "q cannot be in 'per year'"),
        ("name,rate\na,5 years", "rate cannot be in 'years'"),
        ("name,rate (FIT),unit\na,5,per year", "in FIT and in per year"),
        ("name,rate,coverage\na,1,0.9", "has rate and coverage"),
        ("name,p,q\na,0.9,0.2", "do not add up to 1"),
        ("name,mtbf,rate\na,100,2", "mtbf is not 1 / rate"),
    ],
)
def test_what_could_be_misread_is_refused(table, text, message):
    with pytest.raises(br.ModelError, match=f"line 2: .*{message}"):
        apply_table(br.component("a")._model, table(text))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "name,rate (FIT)\na,200",
        "name,FIT\na,200",
        "name,rate（FIT）\na,２００",
        "name,rate_fit\na,200",
        "name,rate\na,200 FIT",
        "name,rate\n,[FIT]\na,200",
        "name,rate,unit\na,200,FIT",
        "name,rate unit,rate\na,fpmh,0.2",
        "name;Failure rate [per 10^6 h]\na;0,2",
        "name,failure rate per year\na,0.001752",
        "name,MTBF in days\na,208333.3333333333",
        "name,MTTF (years)\na,570.7762557077626",
    ],
)
def test_units_are_converted_and_stated(table, text):
    with recording() as entries:
        system = br.component("a").with_data(table=table(text))
    assert system.unreliability(t=1000) == pytest.approx(-math.expm1(-2e-4), rel=1e-12, abs=0)
    assert [entry.kind for entry in entries if "converted from" in entry.text] == ["note"]


@pytest.mark.parametrize("number", ["2.5×10⁻³", "2.5 x 10^-3", "2.5*10-3", "0.00025·10¹"])
def test_a_power_of_ten_as_it_is_printed(table, number):
    assert br.component("a").with_data(table=table(f"name,q\na,{number}")).unreliability() == 0.0025


@pytest.mark.parametrize("number", ['"5,000,000"', "5 000 000", "5.000.000", '"5,000,000.0"'])
def test_thousands_that_can_be_nothing_else(table, number):
    system = br.component("a").with_data(table=table(f"name,mttf\na,{number}"))
    assert system.mttf() == pytest.approx(5e6, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("text", "warning", "expected"),
    [
        ("name,MTBF,MTTR\na,1000,10", "MTBF is read as the mean time to failure", 10 / 1010),
        ("name,MTTF (days),MTTR\na,1,8", "'MTTR' with no unit are in hours", 8 / 32),
        ("name,mttf,mttr,unit\na,3,1,days", "taken for all of", 1 / 4),
        ("Rates in FIT\nname,rate,mu\na,1,3", "'FIT' above the header", 1 / 4),
        ("name,,q\na,0.5,0.25", "with no heading", 1 / 4),
        ("name,q\n-,-\na,0.25\nTotal,0.25", "'Total' was left out", 1 / 4),
        ('name,mttf,mttr\na,"1,500",500.0', "1,500 is read as 1500", 1 / 4),
        ("name,P\na,0.25", "p is the probability of working", 3 / 4),
        ("name,q\nPumps\na,0.25", "'Pumps' is no component", 1 / 4),
    ],
)
def test_a_reading_that_is_in_doubt_gets_a_warning(table, text, warning, expected):
    with pytest.warns(UserWarning, match=warning):
        system = br.component("a").with_data(table=table(text))
    assert system.unreliability(t=math.inf) == pytest.approx(expected, rel=1e-12, abs=0)


def test_each_value_has_its_own_column_of_units(table):
    path = table("name,mttf,unit,mttr,unit\na,1,days,480,min")
    assert br.component("a").with_data(table=path).unreliability(t=math.inf) == pytest.approx(
        0.25, rel=1e-12, abs=0
    )


@pytest.mark.parametrize(
    ("cells", "t", "expected"),
    [("6,,", 8760, 0.0215837307054), ("6,90%,0", 87600, 0.0611608803904)],
)
def test_proof_tests(table, cells, t, expected):
    path = table(f"component,λDU (FIT),test interval (months),coverage,mttr (h)\na,10000,{cells}")
    found = br.component("a").with_data(table=path).mean_unavailability(t)
    assert found == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"q": [0.25, 0.5]}, index=["b", "a"]),
        pd.DataFrame({"Tag": ["b", "a"], "Name": ["B", "A"], "q (%)": [25, 50]}),
        pd.DataFrame({"name": ["a", "b"], "p": [0.5, None], "q": [None, 0.25]}).set_index("name"),
    ],
)
def test_data_frames_and_what_pandas_saves_of_them(table, frame):
    for given in (frame, table(frame.to_csv())):
        assert br.parse("a & ~b").with_data(table=given).reliability() == 0.125


def test_an_error_in_a_data_frame_names_the_row():
    with pytest.raises(br.ModelError, match="the DataFrame, row 'a': q of component 'a' is 2"):
        br.component("a").with_data(table=pd.DataFrame({"q": [2]}, index=["a"]))


def test_edges_by_their_ends(table):
    system = br.from_network(nx.path_graph("ABC")).with_data(
        table=table("from,to,p\nB,A,0.5\nB,C,0.25")
    )
    assert system.reliability() == 0.125


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["data.csv", "data.xlsx"])
def test_a_listing_gives_the_same_laws_back(tmp_path, name):
    laws = {
        "=a": br.Exponential(1 / 3000),
        2: br.Weibull(2, 300, 10),
        ("x", 1): br.Repairable(0.01, 0.1, 0.5),
        "é": br.ProofTested(1e-3, 70, first=20, coverage=0.9, repair_rate=0.5),
        "scipy": stats.gamma(2, scale=50),
    }
    bare = br.series(*laws, "fixed", "weak").with_data(lifetimes={"scipy": laws["scipy"]})
    system = bare.with_data(p={"fixed": 0.75, "weak": 1e-20}, lifetimes=laws)
    assert system.data(100).to_pandas()["q"]["=a"] == pytest.approx(
        -math.expm1(-1 / 30), rel=1e-12, abs=0
    )
    for t in (None, 100, math.inf):
        system.data(t).save(tmp_path / name)
        assert bare.with_data(table=tmp_path / name)._model.laws == system._model.laws
    with pytest.raises(br.ModelError, match="cannot hold the distribution of component 'scipy'"):
        br.series(*bare.components).with_data(table=tmp_path / name)


def test_an_edited_listing():
    system = br.parallel("a", "b").with_data(lifetimes=br.Exponential(1))
    frame = system.data(1).to_pandas()
    frame.loc["a", "rate"] = 2
    with pytest.warns(UserWarning, match="q of component 'a' is not what its parameters give"):
        assert system.with_data(table=frame).mttf() == pytest.approx(
            1 + 1 / 2 - 1 / 3, rel=1e-12, abs=0
        )


def test_a_listing_keeps_common_causes():
    system = br.parallel("a", "b").with_common_cause(["a", "b"], beta=0.1).with_data(q=0.1)
    assert system.data().to_pandas()["q"].tolist() == pytest.approx(
        [0.01, 0.1, 0.1], rel=1e-12, abs=0
    )
    assert system.with_data(table=system.data()).unreliability() == pytest.approx(
        0.018019, rel=1e-12, abs=0
    )


@pytest.mark.parametrize("availability", ["0.99", "99.01%", "0.9900990099009901"])
def test_an_availability_that_repeats_the_rates(table, availability):
    header = "component,MTTF,MTTR,availability\n"
    system = br.component("a").with_data(table=table(f"{header}a,1000,10,{availability}"))
    assert system.unreliability(t=math.inf) == pytest.approx(10 / 1010, rel=1e-12)
    with pytest.raises(br.ModelError, match=r"line 2.*not the steady state"):
        br.component("a").with_data(table=table(f"{header}a,1000,20,{availability}"))


def test_a_rate_in_percent_should_say_per_what(table):
    for text in ("component,rate\na,2%", "component,rate (%)\na,2"):
        with pytest.warns(UserWarning, match="if it is yearly"):
            br.component("a").with_data(table=table(text))
    yearly = br.component("a").with_data(table=table("component,rate (%/year)\na,2"))
    assert yearly.reliability(t=8760) == pytest.approx(math.exp(-0.02), rel=1e-12)


def test_instant_repair_is_saved(table, tmp_path):
    br.component("a").with_data(table=table("component,rate,mttr\na,1,0")).save(tmp_path / "a.json")
    assert br.load(tmp_path / "a.json").unreliability(t=5) == 0
