"""The event-tree layer of Open-PSA, with substitutions and alignments."""

import csv
import itertools
import math
import shutil
import subprocess
import tarfile
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest

import bddrel as br
from tests.support import ROOT

EXAMPLES = Path("/usr/share/scram/input")
DATA = ROOT.parent / "shared/data"
TREES = """
<define-fault-tree name="FT">
  <define-gate name="G"><or><basic-event name="a"/><house-event name="H"/></or></define-gate>
  <define-gate name="K"><and><basic-event name="a"/><basic-event name="b"/></and></define-gate>
</define-fault-tree>
<model-data><define-house-event name="H"><constant value="false"/></define-house-event>
  <define-basic-event name="a"><float value="0.1"/></define-basic-event>
  <define-basic-event name="b"><float value="0.2"/></define-basic-event>
  <define-basic-event name="c"><float value="0.3"/></define-basic-event>
</model-data>
"""
START = '<define-initiating-event name="I" event-tree="T"/>'
SET = '<set-house-event name="H"><constant value="true"/></set-house-event>'


def close(expected, rel=1e-12):
    return pytest.approx(expected, rel=rel, abs=0)


def collect(name):
    reference = f'<event name="{name.lstrip("~")}"/>'
    formula = f"<not>{reference}</not>" if "~" in name else reference
    return f"<collect-formula>{formula}</collect-formula>"


def times(value):
    inside = value if isinstance(value, str) else f'<float value="{value}"/>'
    return f"<collect-expression>{inside}</collect-expression>"


def end(name):
    return f'<sequence name="{name}"/>'


def fork(event, **paths):
    inside = "".join(f'<path state="{state}">{body}</path>' for state, body in paths.items())
    return f'<fork functional-event="{event}">{inside}</fork>'


def tree(body, name="T", more="", **sequences):
    parts = [f'<define-functional-event name="{x}"/>' for x in "EF"]
    sequences = {"S": "", "R": ""} | sequences
    parts += [f'<define-sequence name="{x}">{y}</define-sequence>' for x, y in sequences.items()]
    inside = f"{''.join(parts)}{more}\n<initial-state>{body}</initial-state>"
    return f'<define-event-tree name="{name}">{inside}</define-event-tree>'


@pytest.fixture
def write(tmp_path):
    def written(*parts, trees=TREES):
        (path := tmp_path / "m.xml").write_text(f"<opsa-mef>{''.join(parts)}{trees}</opsa-mef>")
        return path

    return written


@pytest.fixture
def load(write):
    return lambda *parts: br.load_event_trees(write(*parts))


def agrees(found, expected, folder):
    """Check a tree, its sequences as systems, and its saved copies."""
    assert dict(found.probabilities()) == close(expected)
    assert {name: x.unreliability() for name, x in found.sequences.items()} == close(expected)
    for name in ("copy.json", "copy.xml"):
        found.save(folder / name)
        copy = br.load_event_trees(folder / name)[found.name]
        assert dict(copy.probabilities()) == close(expected)
        assert copy.frequency == found.frequency


def test_only_what_is_collected_counts(load, tmp_path):
    body = fork("E", success=collect("a") + end("S"), failure=end("R"))
    agrees(load(START, tree(body))["I"], {"S": 0.1, "R": 1}, tmp_path)


def test_paths_of_formulas_are_ored_and_paths_with_factors_are_added(load, tmp_path):
    body = fork("E", x=collect("a") + end("S"), y=collect("b") + end("S"))
    agrees(load(START, tree(body))["I"], {"S": 0.28}, tmp_path)
    body = fork(
        "E", x=collect("a") + times(0.25) + end("S"), y=times(0.5) + collect("K") + end("S")
    )
    found = load(START, tree(body))["I"]
    agrees(found, {"S": 0.035}, tmp_path)
    body = fork(
        "E", x=collect("a") + times(0.9) + end("S"), y=times(0.8) + collect("~a") + end("S")
    )
    agrees(load(START, tree(body))["I"], {"S": 0.81}, tmp_path)


def test_a_cut_of_two_paths_has_both_their_factors(load):
    ways = {"x": ("a", 0.3), "y": ("b", 0.25), "z": ("a", 0.4)}
    body = fork("E", **{k: collect(x) + times(f) + end("S") for k, (x, f) in ways.items()})
    found = br.risk([load(START, tree(body))["I"].with_frequency(1)]).most_probable(5)
    assert [(set(x.cut), x.frequency) for x in found] == [
        ({"a"}, close(0.07)),
        ({"b"}, close(0.05)),
    ]


def test_a_house_event_holds_for_what_is_collected_after_it(load, tmp_path):
    body = fork("E", x=collect("~G") + SET + collect("G") + end("S"), y=collect("G") + end("R"))
    found = load(START, tree(body))["I"]
    agrees(found, {"S": 0.9, "R": 0.1}, tmp_path)
    assert found.with_house_events({"H": True}).probabilities() == {"S": 0, "R": 1}
    assert found.condition({"G": 1}).probabilities() == {"S": 0, "R": 0}


def test_slips_of_spelling_get_a_warning(load):
    choice = f'<if><test-functional-event name="E" state="X"/>{collect("a")}</if>'
    with pytest.warns(UserWarning, match="line 2: 'E' has no path for the state 'X'"):
        found = load(START, tree(fork("E", x=choice + collect("b") + end("S"))))["I"]
    assert dict(found.probabilities()) == close({"S": 0.2})
    with pytest.warns(UserWarning, match="'S' and 's' differ only in case"):
        load(START, tree(fork("E", x=end("S"), y=end("s")), s=""))
    other = '<model-data><define-basic-event name="A"><float value="0.5"/></define-basic-event>'
    with pytest.warns(UserWarning, match="'A' and 'a' differ only in case"):
        found = load(START, tree(collect("a") + collect("A") + end("S")), other + "</model-data>")
    assert dict(found["I"].probabilities()) == close({"S": 0.05})


def test_branches_rules_conditions_and_links(load, tmp_path):
    test = '<test-functional-event name="E" state="x"/>'
    choice = f"<if>{test}<block>{collect('a')}</block>{collect('~a')}</if>"
    rule = f'<define-rule name="r">{choice}</define-rule>'
    last = fork("F", x=collect("b") + end("S"), y=collect("~b") + end("L"))
    branch = f'<define-branch name="B"><rule name="r"/>{last}</define-branch>'
    body = fork("E", x='<branch name="B"/>', y=times(0.5) + '<branch name="B"/>')
    first = tree(body, more=branch, L='<event-tree name="U"/>')
    second = tree(fork("E", x=collect("c") + end("S"), y=collect("~c") + end("R")), "U")
    found = load(START, rule, first, second)["I"]
    agrees(found, {"T.S": 0.11, "U.S": 0.44 * 0.3, "R": 0.44 * 0.7}, tmp_path)
    assert found.barriers == ("T.E", "F", "U.E")


def test_groups_frequencies_and_consequences(load):
    found = load(
        """<define-initiating-event name="I"><parameter name="rate"/></define-initiating-event>
        <define-initiating-event name="J"><basic-event name="often"/></define-initiating-event>
        <define-initiating-event name="M"><gate name="K"/></define-initiating-event>
        <define-initiating-event-group name="inner"><initiating-event name="J"/>
          <initiating-event name="M"/></define-initiating-event-group>
        <define-initiating-event-group name="all" event-tree="T"><initiating-event name="I"/>
          <initiating-event-group name="inner"/></define-initiating-event-group>
        <define-consequence name="melt"><initiating-event name="I"/><sequence name="S"/>
          </define-consequence>
        <define-consequence name="leak"><initiating-event name="J"/><sequence name="S"/>
          </define-consequence>
        <define-consequence-group name="harm"><consequence name="melt"/><consequence name="leak"/>
          </define-consequence-group>
        <define-parameter name="rate"><uniform-deviate><float value="1"/><float value="3"/>
          </uniform-deviate></define-parameter>
        <define-basic-event name="often"><float value="5"/></define-basic-event>""",
        tree(f'<if><test-initiating-event name="J"/>{collect("c")}</if>{collect("a")}{end("S")}'),
    )
    assert {name: x.frequency for name, x in found.items()} == close({"I": 2, "J": 5, "M": 0.02})
    # M is the failure of a and b, after which a is sure to have failed.
    given = {name: x.probabilities()["S"] for name, x in found.items()}
    assert given == close({"I": 0.1, "J": 0.03, "M": 1})
    assert br.risk(found).frequency() == close(0.2 + 0.15 + 0.02)
    assert br.risk(found, "harm").frequency() == close(0.35)
    sampled = br.risk(found, "melt").uncertainty(seed=1)
    assert (sampled.mean, sampled.std) == close((0.2, 0.2 / math.sqrt(12)), 1e-3)


def test_an_unused_event_may_test_a_state(write):
    odd = '<define-basic-event name="odd"><test-initiating-event name="I"/></define-basic-event>'
    assert br.load(write(odd), top="K").unreliability() == close(0.02)
    with pytest.raises(br.ModelError, match="line 1: basic event 'odd'"):
        br.load_event_trees(write(odd, START, tree(collect("odd") + end("S"))))


def doubling(kind, levels):
    if kind == "rule":
        uses = (f'<rule name="x{n + 1}"/>' * 2 for n in range(levels))
        rules = "".join(f'<define-rule name="x{n}">{x}</define-rule>' for n, x in enumerate(uses))
        last = f'<define-rule name="x{levels}">{SET}</define-rule>'
        return rules + last + tree('<rule name="x0"/>' + end("S"))
    both = fork("E", x=end("L"), y=end("L"))
    names = ["T", *(f"T{n}" for n in range(levels))]
    linked = itertools.pairwise(names)
    trees = (tree(both, name, L=f'<event-tree name="{to}"/>') for name, to in linked)
    return "".join(trees) + tree(end("S"), names[-1])


@pytest.mark.parametrize(("kind", "message"), [("link", "100,000 paths"), ("rule", "steps")])
def test_a_tree_that_multiplies_is_refused_at_once(load, kind, message):
    with pytest.raises(br.LimitError, match=f"line 1: event tree 'T' has more than .*{message}"):
        load(START, doubling(kind, 60))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (tree(end("L"), L='<event-tree name="T"/>'), "cycle: T -> L -> T"),
        (tree(end("X")), "line 2: .*sequence 'X' is not defined"),
        (tree(fork("X", x=end("S"))), "functional event 'X' is not defined"),
        (tree(fork("E", x=fork("E", x=end("S")))), "asked twice"),
        (tree(fork("E", x=collect("a"))), "must end in a fork"),
        (tree('<set-gate name="G"/>' + end("S")), "line 2: .*<set-gate> 'G' is not supported"),
        (tree(SET.replace('"H"', '"H" direction="both"') + end("S")), "direction 'both'"),
        (tree(times('<extern-function name="f"/>') + end("S")), "line 2: .*<extern-function>"),
        (tree('<event-tree name="U"/>' + end("S")) + tree(end("S"), "U"), "only a sequence"),
    ],
)
def test_bad_trees_name_the_line(load, text, message):
    with pytest.raises(br.ModelError, match=f"m.xml.*{message}"):
        load(START, text)


def test_each_loader_points_to_the_other(write):
    with pytest.warns(UserWarning, match="bddrel sequences"):
        br.load(write(START, tree(end("S"))), top="G")
    with pytest.raises(br.ModelError, match=r"no event tree is defined; .*use load"):
        br.load_event_trees(write())


def substitution(target, source=""):
    hypothesis = '<and><basic-event name="a"/><basic-event name="b"/></and>'
    return f"""<define-substitution name="X"><hypothesis>{hypothesis}</hypothesis>{source}
        <target>{target}</target></define-substitution>"""


def test_substitutions(write, tmp_path):
    events = "".join(f'<basic-event name="{name}"/>' for name in "abc")
    vote = f'<define-gate name="V"><atleast min="2">{events}</atleast></define-gate>'
    system = br.load(write(vote, substitution('<constant value="false"/>')), top="V")
    assert system.unreliability() == system.gate_probabilities()["V"] == close(0.078)
    assert (system & br.component("x")).unreliability(q={"x": 0}) == close(0.078)
    system.save(tmp_path / "v.json")
    assert br.load(tmp_path / "v.json").condition({"c": 0}).unreliability() == close(0.26)
    recovered = write(substitution('<basic-event name="c"/>'), START, tree(collect("K") + end("S")))
    assert br.load_event_trees(recovered)["I"].probabilities()["S"] == close(0.006)
    with pytest.raises(br.ModelError, match=r"line 1: substitution 'X': .*<source>"):
        br.load(write(substitution("", '<source><basic-event name="a"/></source>')), top="K")


def test_phases(write):
    phases = f"""<define-alignment name="A"><define-phase name="Run" time-fraction="0.9"/>
        <define-phase name="Stop" time-fraction="0.1">{SET}</define-phase></define-alignment>"""
    assert br.load(write(phases), top="G", phase="A.Run").unreliability() == close(0.1)
    assert br.load(write(phases), top="G", phase="A.Stop").unreliability() == 1
    with pytest.warns(UserWarning, match="no phase was chosen.*'A.Run', 'A.Stop'"):
        br.load(write(phases), top="G")
    with pytest.raises(br.ModelError, match=r"did you mean 'A.Stop'"):
        br.load(write(phases), top="G", phase="A.Stp")
    with pytest.raises(br.ModelError, match=r"add up to 0.6"):
        br.load(write(phases.replace("0.9", "0.5")), top="G")


def scram_results(paths):
    options = ["--probability", "true", "--ccf", "true", "--prime-implicants"]
    done = subprocess.run(["scram", *options, *paths], capture_output=True, check=True)
    return ET.fromstring(done.stdout).find("results")


@pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")
@pytest.mark.filterwarnings("ignore:.*(no phase was chosen|no time was given)")
@pytest.mark.parametrize(
    "names",
    [
        "EventTrees/attack",
        "EventTrees/attack EventTrees/attack_alignment",
        "EventTrees/bcd",
        "EventTrees/gas_leak/gas_leak EventTrees/gas_leak/gas_leak_reactive",
        "ThreeMotor/event_tree ThreeMotor/three_motor",
        "TwoTrain/event_tree TwoTrain/two_train",
        "TwoTrain/event_tree TwoTrain/common_cause",
        "TwoTrain/substitutions",
        "TwoTrain/two_train_alignment",
    ],
)
def test_the_examples_of_scram(names, tmp_path):
    paths = [EXAMPLES / f"{name}.xml" for name in names.split()]
    results = scram_results(paths)
    starts = results.findall("initiating-event")
    for start in starts:
        found = br.load_event_trees(paths)[start.get("name")]
        expected = {x.get("name"): float(x.get("value")) for x in start}
        assert dict(found.probabilities()) == close(expected, 1e-5)
        found.save(tmp_path / "saved.xml")
        again = scram_results([tmp_path / "saved.xml"]).find("initiating-event")
        assert {x.get("name"): float(x.get("value")) for x in again} == close(expected, 1e-5)
    tops = [] if starts else results.findall("sum-of-products")
    for top in tops:
        phase = top.get("phase") and f"{top.get('alignment')}.{top.get('phase')}"
        system = br.load(paths, top=top.get("name"), phase=phase)
        assert system.unreliability() == close(float(top.get("probability")), 1e-5)
    assert starts or tops


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    if not (DATA / "plant.tar.xz").exists():
        pytest.skip("the reactor model is not in ../shared/data")
    folder = tmp_path_factory.mktemp("plant")
    with tarfile.open(DATA / "plant.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return {path.stem: path for path in folder.rglob("*.xml")}


def test_the_plant(plant):
    expected = {}
    with open(DATA / "plant.csv", newline="") as file:
        for row in csv.DictReader(file):
            expected.setdefault(row["file"], {})[row["sequence"]] = float(row["probability"])
    for name, sequences in expected.items():
        [found] = br.load_event_trees(plant[name]).values()
        assert dict(found.probabilities()) == close(sequences, 1e-9), name
    for name in ("EQK-BIN4_et_Grp-5", "EQK-BIN4_et_Grp-6", "EQK-BIN5_et_Grp-2"):
        with pytest.raises(br.ModelError, match=f"{name}.xml, line .*gate 'G3' is not defined"):
            br.load_event_trees(plant[name])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*left out the event tree")
@pytest.mark.parametrize("certain", [True, False])
def test_the_whole_plant_agrees_with_its_tops_combined_by_hand(plant, certain):
    checked = 0
    for name, path in plant.items():
        if name in ("EQK-BIN4_et_Grp-5", "EQK-BIN4_et_Grp-6", "EQK-BIN5_et_Grp-2"):
            continue
        root = ET.parse(path).getroot()
        q = {
            x.get("name"): float(x.find("float").get("value"))
            for x in root.iter("define-basic-event")
        }
        q = q if certain else {event: x if 0 < x < 1 else 1e-3 for event, x in q.items()}
        [found], tops = br.load_event_trees(path).values(), br.load_all(path)
        ways, pending = {}, [(root.find(".//initial-state"), [])]
        while pending:
            branch, collected = pending.pop()
            for formula in branch.iterfind("collect-formula/*"):
                top = tops[next(formula.iter("gate")).get("name")]
                collected = [*collected, ~top if formula.tag == "not" else top]
            pending += [(way, collected) for way in branch.iterfind("fork/path")]
            for sequence in branch.iterfind("sequence"):
                ways.setdefault(sequence.get("name"), []).append(br.parallel(collected))
        probabilities = found.probabilities(q={event: q[event] for event in found.components})
        for sequence, paths in ways.items():
            system = br.series(paths)
            system.stats()  # so that the whole diagram gives the expected value
            expected = system.unreliability(q=[q[event] for event in system.components])
            assert probabilities[sequence] == close(expected, 1e-9), (name, sequence)
            checked += 1
    assert checked == 1931
