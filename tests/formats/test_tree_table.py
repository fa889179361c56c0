import itertools
import random
from fractions import Fraction

import pytest
from scipy import stats

import bddrel as br
from tests.formats.test_saving import STRUCTURES
from tests.support import ROOT

EVENTS = "a,basic,,0.1\nb,basic,,0.2\nc,basic,,0.3\n"


def tree(gates):
    return f"name,type,inputs,q\n{gates}\n{EVENTS}"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (tree('T,AND,"g, h"\ng,or,a b\nh,OR gate,a;c'), 0.154),
        *((tree(f"T,{vote},a b c"), 0.098) for vote in ("2/3", "2oo3", "2 of 3", "at least 2")),
        (tree("T,3/3,a b c"), 0.006),
        (tree("T,or,g c\ng,INHIBIT,a b"), 1 - 0.98 * 0.7),
        (tree("T,and,x c\nx,xor,a b"), 0.26 * 0.3),
        (tree("T,and,n b c\nn,not,a"), 0.9 * 0.06),
        (tree("T,nor,a b c"), 0.504),
        (tree("T,or,g c\ng,and,a b h\nh,house,,1"), 1 - 0.98 * 0.7),
        (tree("T,or,g c\ng,and,a b h\nh,house,,false"), 0.3),
        ("name,type,k,q,inputs\nT,atleast,2,,a,b,c\na,,,0.1\nb,,,0.2\nc,,,0.3", 0.098),
        (
            "Fault tree\n\nID;Name;Type;Parent;q\nT;Top;and;-\ng;;or;T\nh;;or;T\n"
            "a;Main pump;basic;g;0,1\nb;;basic;g;0,2\na;;basic;h\nc;;basic;h;0,3",
            0.154,
        ),
        ('name,type,inputs,p\nT,or,"main pump, 7"\nmain pump,basic,,90%\n7,basic,,0.5', 0.55),
        ("name,type,parent,Probability\nT,or\na,basic,T,0.1\nb,basic,T,0.2", 0.28),
        ("name,type,parent,q,ccf group,beta\nT,and\na,,T,0.1,G,10%\nb,,T,0.1,G,10%", 0.018019),
    ],
)
def test_trees(write, text, expected):
    system = br.load(write("t.csv", text))
    assert (system.name, system.unreliability()) == ("T", pytest.approx(expected, rel=1e-12, abs=0))


def test_p_is_for_working_even_in_a_fault_tree(write):
    with pytest.warns(UserWarning, match="head the column q if it is that of failure"):
        system = br.load(write("t.csv", tree("T,and,a b c").replace(",q", ",P")))
    assert system.unreliability() == pytest.approx(0.504, rel=1e-12, abs=0)


def test_any_gate_can_be_the_top(write):
    path = write("t.csv", tree("T,and,g c\ng,and,a b\nU,or,a b"))
    assert list(br.load_all(path)) == ["T", "U"]
    assert br.load(path, top="g").unreliability() == pytest.approx(0.02, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("gates", "message"),
    [
        ("T,1oo3,a b c", "IEC 61508, write 3/3"),
        ("T,or,a b", "no gate uses 'c'"),
        ("T,or,a b c,0.5", "q of gate 'T' was left out"),
        ("T,or,a b c h\nh,house", "taken not to occur"),
    ],
)
def test_warnings(write, gates, message):
    with pytest.warns(UserWarning, match=message):
        br.load(write("t.csv", tree(gates)))


@pytest.mark.parametrize(
    ("gates", "message"),
    [
        ("T,or,a bb", "'bb' has no row; did you mean 'b'"),
        ("T,pand,a b", "the type 'pand'"),
        ("T,2/3,a b", "2/3, but has 2 inputs"),
        ("T,3/2,a b", "constant"),
        ("T,0.67,a b c", "the type '0.67'"),
        ("T,not,a b", "has 2 inputs"),
        ("T,or", "no inputs"),
        ("T,basic,a b", "has inputs"),
        ("T,or,g\ng,or,T", "T -> g -> T"),
        ("a,or,b c", "defined twice"),
        ("h,house,,0.5\nT,or,h a", "only a q of 0 or 1"),
    ],
)
def test_errors_name_the_line(write, gates, message):
    with pytest.raises(br.ModelError, match=rf"t\.csv, line [23]: .*{message}"):
        br.load(write("t.csv", tree(gates)))


@pytest.mark.filterwarnings("ignore:.*(becomes text|becomes gates|counts twice)")
@pytest.mark.parametrize("kind", sorted(STRUCTURES.keys() - {"awkward names"}))
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_any_structure_comes_back(tmp_path, kind, ending):
    system, rng = STRUCTURES[kind](), random.Random(0)
    q = [rng.random() for _ in system.components]
    system.with_data(q=q).save(path := tmp_path / f"t.{ending}")
    loaded = br.load(path)
    states = list(itertools.islice(itertools.product((0, 1), repeat=len(q)), 256))
    assert loaded.evaluate(states).tolist() == system.evaluate(states).tolist()
    assert loaded.reliability() == pytest.approx(system.reliability(q=q), rel=1e-12, abs=0)


@pytest.mark.filterwarnings("ignore:.*differ only in case")
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_awkward_names_and_long_lists_come_back(tmp_path, ending):
    names = [
        "",
        " a",
        "a b",
        "a",
        "b",
        7,
        "7",
        "007",
        "=A1",
        "'=b",
        "-",
        'x, "y"',
        "#",
        "top",
        "G1",
    ]
    names += [f"{'long' * 500}{i}" for i in range(80)]
    system = br.series(names[:5]) | br.series(names[5:])
    system.save(tmp_path / f"t.{ending}")
    loaded = br.load(tmp_path / f"t.{ending}")
    assert loaded.components == system.components
    assert loaded.equivalent(system)


@pytest.mark.filterwarnings("error")
def test_gates_labels_house_events_and_groups_come_back(tmp_path):
    system = br.load(ROOT / "docs" / "examples" / "cooling.xml")
    system.save(tmp_path / "t.xlsx")
    loaded = br.load(tmp_path / "t.xlsx")
    assert (loaded.name, loaded.components) == (system.name, system.components)
    assert (loaded.labels, loaded.house_events) == (system.labels, system.house_events)
    expected = dict(system.gate_probabilities(t=100))
    assert dict(loaded.gate_probabilities(t=100)) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.filterwarnings("error")
def test_common_causes(tmp_path):
    pair = br.parallel("a", "b").with_data(q=0.1)
    grouped = pair.with_common_cause(["a", "b"], beta=0.1)
    grouped.save(path := tmp_path / "t.csv")
    assert br.load(path).components == grouped.components
    assert br.load(path).unreliability(q=0.5) == pytest.approx(
        0.05 + 0.95 * 0.45**2, rel=1e-12, abs=0
    )
    with pytest.warns(UserWarning, match="become plain events"):
        grouped.condition({"CCF[a, b]": 1}).save(path)
    assert br.load(path).unreliability() == pytest.approx(0.0081, rel=1e-12, abs=0)


def test_what_a_table_cannot_hold(tmp_path):
    with pytest.warns(UserWarning, match="fractions are rounded"):
        br.component("a").with_data(Fraction(1, 3)).save(tmp_path / "t.csv")
    for system in (br.component("a").with_data(lifetimes=stats.gamma(2)), br.component("a\nb")):
        with pytest.raises(br.ModelError, match=r"save it as \.json"):
            system.save(tmp_path / "t.csv")
