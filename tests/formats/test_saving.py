import json
import math
import subprocess
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import bddrel as br
from tests.formats.open_psa_text import needs_scram, scram_probabilities
from tests.support import ROOT, cases, subsets, unequal

SAMPLE = Path(__file__).with_name("samples") / "version_1" / "whole.json"
AWKWARD = ["and", "a", "A", "a b", "a-b", "a--b", "a.b", "7", 7, -7, "", "é", "泵", '<"&\n\ud800>']
AWKWARD += [(1, 2), ("1", (2,)), (), "top", "gate", "never"]

names = st.recursive(
    st.text() | st.integers() | st.sampled_from(AWKWARD), lambda x: st.tuples(x, x), max_leaves=3
)
pytestmark = pytest.mark.filterwarnings("error", "ignore:.*network becomes gates")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("saved")


def reloaded(system, path):
    system.save(path)
    return br.load(path)


def floats(components):
    return {name: float(p) for name, p in unequal(components).items()}


def assert_scram_agrees(system, path, hours=100):
    assert subprocess.run(["scram", "--validate", path], capture_output=True).returncode == 0
    (found,) = scram_probabilities(path, hours=hours).values()
    assert found == pytest.approx(system.unreliability(t=hours), rel=1e-5)


@settings(max_examples=50)
@given(cases(5), st.lists(names, min_size=5, max_size=5, unique=True))
def test_any_system_with_any_names_comes_back(folder, case, new):
    renamed = dict(zip(case.names, new, strict=False))
    system = case.system.substitute({old: br.component(name) for old, name in renamed.items()})
    system = system.with_data(floats(system.components))
    for ending in ("json", "xml"):
        loaded = reloaded(system, folder / f"any.{ending}")
        assert loaded.components == system.components
        for working in subsets(case.names):
            assert loaded.works({renamed[i] for i in working}) == (working in case.working)
        assert loaded._model.laws == system._model.laws


@needs_scram
@settings(max_examples=20)
@given(cases(6))
def test_scram_agrees_on_random_systems(folder, case):
    system = case.system.with_data(floats(case.names))
    system.save(folder / "random.xml")
    assert_scram_agrees(system, folder / "random.xml")


def bridge(**keywords):
    graph = nx.MultiDiGraph() if keywords.pop("directed", False) else nx.MultiGraph()
    graph.add_edges_from(["sa", "sb", "ab", "at", "bt", "bt"])
    return br.from_network(graph, ["s", "t"], **keywords)


STRUCTURES = {
    "awkward names": lambda: br.k_out_of_n(15, AWKWARD),
    "one component": lambda: br.component("top"),
    "negation": lambda: ~br.component("a"),
    "always": lambda: br.series(),
    "never": lambda: br.k_out_of_n(3, "a", "b", "c").condition({"c": 0}),
    "repeats": lambda: br.parse("atleast(2, a, a, b, ~b, c) ^ a ^ a ^ c"),
    "weighted vote": lambda: br.parse("atleast(2, a, b, b) | atleast(3, c, c, d, d, e)"),
    "order and irrelevance": lambda: br.from_paths([{"b"}, {"c", 1}], ["c", "z", "b", 1]),
    "threshold": lambda: br.threshold({"a": 3, "b": 2, "c": 2, "d": 1}, 5).dual(),
    "function": lambda: br.from_function(lambda x: sum(x) == 2, list("abcd")),
    "network": lambda: bridge(),
    "directed network": lambda: bridge(directed=True, failing="both") | br.component("radio"),
}


@pytest.mark.parametrize("kind", STRUCTURES)
@pytest.mark.parametrize("ending", ["json", "XML", pytest.param("xml", marks=needs_scram)])
def test_structures(folder, kind, ending):
    system = STRUCTURES[kind]()
    system = system.with_data(floats(system.components))
    loaded = reloaded(system, path := folder / f"structure.{ending}")
    assert loaded.components == system.components
    assert loaded.equivalent(system)
    assert loaded.reliability() == pytest.approx(system.reliability(), rel=1e-14)
    if ending == "xml":
        assert_scram_agrees(system, path)


def test_json_keeps_a_network(folder):
    system = bridge()
    loaded = reloaded(system, folder / "network.json")
    assert loaded._model.aliases == system._model.aliases != {}
    assert vars(loaded._model.formula.gates[0].block) == vars(system._model.formula.gates[0].block)


@pytest.mark.parametrize("ending", ["json", "xml"])
def test_names_and_labels_of_gates_are_kept(folder, ending):
    system = br.load(ROOT / "docs" / "examples" / "cooling.xml")
    before, after = system._model, reloaded(system, folder / f"cooling.{ending}")._model
    assert (after.name, after.labels, after.laws) == (before.name, before.labels, before.laws)
    assert {g[-2:] for g in after.formula.gates} == {g[-2:] for g in before.formula.gates}


@pytest.mark.parametrize(
    "data",
    [
        {"p": Fraction(1, 3)},
        {"p": {"a": 1, "b": Fraction(1)}},
        {"p": 1e-300},
        {"q": 1e-300},
        {"q": np.linspace(0, 1, 12).reshape(2, 3, 2)},
        {"q": {"a": [Fraction(1, 7), 1], "b": Fraction(1, 2)}},
        {"lifetimes": {"a": br.Weibull(2, 100, 5), "b": br.Repairable(0.1, 0.2, 0.3)}},
        {"lifetimes": {"a": stats.gamma(2, scale=30), "b": stats.truncnorm(0, np.inf, 1, 20)}},
        {"lifetimes": {"a": stats.Normal(mu=50, sigma=9), "b": stats.expon}},
    ],
)
def test_json_keeps_data_exactly(folder, data):
    system = br.parallel("a", "b").with_data(**data)
    loaded = reloaded(system, folder / "data.json")
    assert loaded._model.laws == system._model.laws
    assert repr(loaded.reliability(t=10)) == repr(system.reliability(t=10))


@pytest.mark.parametrize("side", ["p", "q"])
def test_open_psa_keeps_a_tiny_probability(folder, side):
    loaded = reloaded(br.component("a").with_data(**{side: 1e-30}), folder / "tiny.xml")
    assert min(loaded.reliability(), loaded.unreliability()) == 1e-30


@needs_scram
def test_scram_agrees_on_lifetimes(folder):
    laws = [br.Exponential(1e-3), br.Weibull(2, 300, 5), br.Repairable(0.01, 0.02, 0.3)]
    laws += [br.Exponential(0), br.Repairable(0, 0.01, 0.5)]
    system = br.k_out_of_n(4, range(5)).with_data(lifetimes=dict(enumerate(laws)))
    system.save(folder / "lifetimes.xml")
    assert_scram_agrees(system, folder / "lifetimes.xml")


@needs_scram
@pytest.mark.parametrize(
    "change",
    [
        lambda s: s.with_common_cause([1, "b"], beta=0.1),
        lambda s: s.with_common_cause(["b", "c"], alpha=[0.9, 0.1]).condition({"b": 1}),
        lambda s: s.with_common_cause(["b", "c"], beta=0.1).with_data(q={"b": 0.2}),
    ],
)
def test_common_causes_that_open_psa_cannot_hold_as_a_group(folder, change):
    system = change(br.k_out_of_n(2, 1, "b", "c", "d").with_data(q=0.1))
    assert reloaded(system, folder / "cause.json").unreliability() == system.unreliability()
    with pytest.warns(UserWarning, match="plain events"):
        system.save(folder / "cause.xml")
    assert_scram_agrees(system, folder / "cause.xml")


def test_what_open_psa_loses_is_warned_of(folder):
    with pytest.warns(UserWarning, match="fractions are rounded, and the network becomes gates"):
        bridge().with_data(Fraction(1, 3)).save(folder / "lossy.xml")


@pytest.mark.parametrize(
    ("data", "name", "message"),
    [
        ({"p": {"a": [0.1, 0.2]}}, "old.xml", "component 'a': an array"),
        ({"lifetimes": stats.gamma(2)}, "old.xml", "component 'a': a SciPy"),
        ({"lifetimes": stats.rv_histogram(([1], [0, 1]))}, "old.json", "component 'a': only"),
        ({}, "old.yaml", "must end in .json"),
    ],
)
def test_what_cannot_be_saved_leaves_the_old_file(write, data, name, message):
    path = write(name, "old")
    with pytest.raises(br.ModelError, match=message):
        br.component("a").with_data(**data).save(path)
    assert path.read_text() == "old"


def test_version_1_still_loads():
    system = br.load(SAMPLE)
    assert system.components[:3] == ("pump", 7, ("s", "t"))
    p = math.exp(-0.01)  # of either fan, of which a tenth of the failures are common
    alone, common = 1 - 0.9 * (1 - p), 1 - 0.1 * (1 - p)
    fans = common * (1 - (1 - alone) ** 2)
    links = 1 - (1 - 0.5) * (1 - math.exp(-0.25))
    expected = fans * links * (1 - (1 - 2 / 3) * (1 - math.exp(-0.5)))
    assert system.reliability(t=10) == pytest.approx(expected)
    assert system.reliability({("t", "s"): 1}, t=10) == pytest.approx(expected / links)


@pytest.mark.parametrize("ending", ["json", "xml"])
def test_a_shared_parameter_stays_shared(write, folder, ending):
    document = json.loads(SAMPLE.read_text())
    rate = {"type": "expression", "expression": 3}
    document.update(
        components=[{"name": "a", "law": rate}, {"name": "b", "law": rate}],
        gates=[{"op": "xor", "args": [1, 2]}],
        top=3,
        common_causes=[],
    )
    system = reloaded(br.load(write("m.json", json.dumps(document))), folder / f"shared.{ending}")
    first, second = (law.expression for law in system._model.laws.values())
    assert (first.op, first.key) == ("parameter", second.key)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 3', "version 3 .* newer"),
        ('"format": "bddrel"', '"format": "other"', "neither a saved system"),
        ('"label"', '"lable"', r"components\[0\]: .*did you mean 'label'"),
        ('"top": 13', '"top": 14', "top: expected an integer from -13 to 13, found 14"),
        ('"top": 13', '"top": 13, "top": 1', "'top' is given twice"),
        ('"top": 13', '"top" 13', r"line \d+, column \d+: malformed JSON"),
        ('"name": 7', '"name": "pump"', "'pump' is given twice"),
        ('"name": 7', '"name": 7.5', "7.5 cannot name"),
        ('"q": "1/3"', '"q": "1/2"', "do not add up"),
        ('"p": 0.5', '"p": NaN', "expected a number"),
        ("[1.0, 0.0]", '["inf", 0.0]', r"positions\[1\]\[0\]: expected a finite"),
        ('"name": "expon"', '"name": "describe"', "no continuous distribution"),
        ("[[1, 0, 1], [0, 2, 1]]", "[[0, 0, 1], [1, 2, 1]]", r"nodes\[1\]: .*order"),
    ],
)
def test_errors_in_json_name_the_field(write, old, new, message):
    with pytest.raises(br.ModelError, match=rf"m\.json.*{message}"):
        br.load(write("m.json", SAMPLE.read_text().replace(old, new, 1)))
