"""`bddrel sequences`, and the phases in `analyze`."""

import csv
import io
import re
import tarfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from pytest import approx

import bddrel as br
from bddrel._cli import sequences as command
from tests.cli.support import fault_tree, run, run_apart, tangle, write
from tests.report.test_documents import sheets
from tests.support import DATA

# Power (0.1) fails both barriers; the sensor (0.2) fails one, and the pump (0.3) the other.
CHANCES = {"safe": 0.504, "dry": 0.216, "quiet": 0.126, "loss": 0.154}


def close(value):
    return approx(value, rel=1e-9, abs=0)


def fire(path, name="fire", frequency=None, pump=None):
    power = br.event("power", 0.1)
    barriers = {
        "alarm": power & br.event("sensor", 0.2),
        "water": power & (br.event("pump", 0.3) if pump is None else pump),
    }
    states = [(1, 1), (1, 0), (0, 1), (0, 0)]
    ways = {x: dict(zip(barriers, s, strict=True)) for x, s in zip(CHANCES, states, strict=True)}
    br.event_tree(name, barriers, ways, frequency, {"dry": "harm", "loss": "harm"}).save(path)
    return path


def figures(tree, key="probability"):
    return {sequence["name"]: sequence[key] for sequence in tree["sequences"]}


@pytest.mark.parametrize("ending", ["xml", "json"])
def test_sequences_have_probabilities_frequencies_and_totals(tmp_path, ending):
    path = fire(tmp_path / f"fire.{ending}", frequency=0.01)
    found = run("sequences", path, "--json").json
    (tree,) = found["event_trees"]
    assert (tree["file"], tree["initiating_event"]) == (str(path), "fire")
    assert figures(tree) == close(CHANCES) and tree["proved_error"] == 0
    assert figures(tree, "frequency") == close({name: x / 100 for name, x in CHANCES.items()})
    assert found["frequency"] == close(0.01) and found["end_states"] == close({"harm": 0.0037})
    text = run("sequences", path).out
    assert re.findall(r"fire +(\w+) ", text) == ["safe", "dry", "loss", "quiet"]
    assert re.search(r"loss +harm +0.154 +0.00154 +15.4%", text) and "are exact" in text


def test_an_end_state_narrows_the_ranking_and_the_total(tmp_path):
    path = fire(tmp_path / "fire.xml", frequency=2)
    found = run("sequences", path, "--end-state", "harm", "--json").json
    assert [*figures(found["event_trees"][0])] == ["dry", "loss"]
    assert found["frequency"] == close(0.74)
    ran = run("sequences", path, "--end-state", "harms")
    assert (ran.status, ran.out) == (2, "") and "did you mean 'harm'" in ran.err


def test_a_table_gives_frequencies_in_its_own_unit(tmp_path):
    files = fire(tmp_path / "a.json", "fire", 5), fire(tmp_path / "b.json", "=leak")
    table = write(tmp_path / "f.csv", "Initiating event;Frequency (1/yr)\nfire;0,01\n=leak;2\n")
    ran = run("sequences", *files, "--frequencies", table, "--csv")
    rows = [*csv.DictReader(io.StringIO(ran.out))]
    assert len(rows) == 8 and rows[0]["initiating_event"] == "'=leak"
    assert [float(rows[i]["frequency"]) for i in (0, -1)] == close([1.008, 0.00126])
    assert "Frequency per year" in run("sequences", *files, "--frequencies", table).out


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("initiating_event,frequency\nfier,1\n", "line 2: there is no initiating event 'fier'"),
        ("initiating_event,frequency\nfire,-1\n", "0 or more"),
        ("initiating_event,frequency\nfire,often\n", "not a number"),
        ("initiating_event,frequency\nfire,\n", "not a number"),
        ("initiating_event,frequency\nfire,1\nfire,2\n", "already given"),
        ("initiating_event,frequency\n", "no rows"),
        ("event,frequency,unit\nfire,1,1/yr\nleak,1,1/h\n", "in one unit"),
        ("event,frequency (1/yr)\nfire,1\n", "may be in another unit"),
        ("fire,1\n", "no header"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, table, message):
    files = fire(tmp_path / "a.json"), fire(tmp_path / "b.json", "leak", 1)
    ran = run("sequences", *files, "--frequencies", write(tmp_path / "f.csv", table))
    assert (ran.status, ran.out) == (2, "") and message in ran.err


def test_a_table_of_frequencies_as_a_study_prints_it(tmp_path):
    text = "Initiating event,Mean frequency (per reactor-year)\nfire,2×10⁻³\nTotal,2×10⁻³\n"
    (table := tmp_path / "f.csv").write_text(text, encoding="utf-8")
    ran = run("sequences", fire(tmp_path / "fire.xml"), "--frequencies", table, "--json")
    assert ran.json["frequency"] == close(0.002) and "'Total' was left out" in ran.err


def test_there_is_no_total_while_a_frequency_is_missing(tmp_path):
    files = fire(tmp_path / "a.json"), fire(tmp_path / "b.json", "leak")
    table = write(tmp_path / "f.csv", "name,frequency\nleak,1\n")
    ran = run("sequences", *files, "--frequencies", table, "--json")
    assert ran.json["frequency"] is None and "no frequency for 'fire'" in ran.err


def test_data_and_time_come_from_the_options(tmp_path):
    path = fire(tmp_path / "fire.json", pump=br.event("pump", lifetime=br.Weibull(1, 1)))
    assert run("sequences", path).status == 2
    found = run("sequences", path, "--time", 0, "--q", "sensor=0", "--json").json
    assert figures(found["event_trees"][0]) == close(
        {"safe": 0.9, "dry": 0, "quiet": 0, "loss": 0.1}
    )


@pytest.fixture
def several(tmp_path):
    good = [fire(tmp_path / f"{i}.xml", "fire", 1, br.event("pump", i / 10)) for i in range(1, 7)]
    return [good[0], write(tmp_path / "bad.xml", "<opsa-mef>\n<oops"), *good[1:], tmp_path / "no"]


def check_several(ran):
    assert ran.status == 2 and re.search(r"error: \S*bad.xml, line 2", ran.err)
    losses = [figures(tree)["loss"] for tree in ran.json["event_trees"]]
    assert losses == close([0.1 + 0.018 * i for i in range(1, 7)])
    assert len(ran.json["errors"]) == 2 and ran.json["frequency"] is None
    assert len(ran.json["sources"]) == 7


@pytest.mark.parametrize("shared", [False, True])
def test_a_bad_file_is_named_and_the_rest_are_done(several, monkeypatch, shared):
    if shared:
        monkeypatch.setattr(command, "_BYTES_TO_SHARE", 1)
    check_several(run("sequences", "--each", *several, "--json"))


def test_an_executor_gets_the_trees(several):
    class Counting(ThreadPoolExecutor):
        jobs = 0

        def submit(self, *args):
            self.jobs += 1
            return super().submit(*args)

    with Counting(2) as executor, br.options(executor=executor):
        check_several(run("sequences", "--each", *several, "--json"))
    assert executor.jobs == 6


@pytest.mark.slow
def test_a_dask_cluster_gets_the_trees(several):
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", **settings) as cluster,
        distributed.Client(cluster) as client,
        br.options(executor=client.get_executor()),
    ):
        check_several(run("sequences", "--each", *several, "--json"))
        alone = run("sequences", several[3], "--json").json
        assert figures(alone["event_trees"][0]) == close(CHANCES)
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
        assert sum(done.values()) >= 7


def test_a_limit_leaves_the_trees_that_were_finished(tmp_path):
    cuts, names = tangle()
    hard = br.from_cuts(cuts).with_data(q=dict.fromkeys(names, 0.05))
    br.event_tree("knot", {"b": hard}, {"loss": {"b": 0}}).save(tmp_path / "knot.json")
    files = fire(tmp_path / "a.json"), tmp_path / "knot.json"
    ran = run("sequences", "--each", *files, "--time-limit", 2, "--json")
    assert ran.status == 3 and "limit reached" in ran.err and "knot.json" in ran.err
    assert [figures(tree) for tree in ran.json["event_trees"]] == [close(CHANCES)]


def test_the_files_stand_alone(several, tmp_path):
    files = ("--html", tmp_path / "r.html", "--xlsx", tmp_path / "r.xlsx")
    assert run("sequences", "--each", *several, *files).status == 2
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert page.count('<figure class="diagram">') == 6 and "bad.xml, line 2" in page
    book = sheets(tmp_path / "r.xlsx")
    assert len(book["Sequences"]) == 24 and book["Sequences"][0]["Frequency"] == close(0.648)
    pumps = {row["Parameters"]: row["q"] for row in book["Inputs"] if row["Component"] == "pump"}
    assert pumps == close({f"in '{i}.xml'": i / 10 for i in range(1, 7)})


def test_each_command_points_to_the_other(tmp_path):
    ran = run("analyze", fire(tmp_path / "fire.xml"))
    assert "bddrel sequences" in ran.err
    ran = run("sequences", fault_tree(tmp_path / "t.xml", {"top": ["a"]}, {"a": 0.1}))
    assert ran.status == 2 and "bddrel analyze" in ran.err


@pytest.fixture
def phased(tmp_path):
    spare = br.gate("spare", "or", br.event("b", 0.2), br.house_event("overhaul"))
    br.gate("dry", "and", br.event("a", 0.1), spare).save(path := tmp_path / "m.xml")
    phases = """<define-alignment name="Year"><define-phase name="Run" time-fraction="0.75"/>
        <define-phase name="Stop" time-fraction="0.25"><set-house-event name="overhaul">
        <constant value="true"/></set-house-event></define-phase></define-alignment></opsa-mef>"""
    return write(path, path.read_text(encoding="utf-8").replace("</opsa-mef>", phases))


def test_analyze_gives_each_phase_and_their_mean(phased, tmp_path):
    ran = run("analyze", phased, "--json", "--xlsx", tmp_path / "r.xlsx")
    year = ran.system["alignments"]["Year"]
    assert year["unreliability"] == close(0.04) and ran.system["unreliability"] == close(0.02)
    assert year["phases"]["Stop"] == close({"fraction": 0.25, "unreliability": 0.1})
    rows = sheets(tmp_path / "r.xlsx")["Phases"]
    assert [row["Unreliability"] for row in rows] == close([0.02, 0.1, 0.04])
    assert re.search(r"Stop +25% +0.1\n +Mean, weighted by time +0.04", run("analyze", phased).out)
    assert "--phase" in run("analyze", phased, "--only", "cuts").err


def test_one_phase_may_be_chosen(phased):
    system = run("analyze", phased, "--phase", "Year.Stop", "--json").system
    assert system["unreliability"] == close(0.1) and "alignments" not in system
    assert run("cuts", phased, "--phase", "Year.Stop").out == "a\n"


@pytest.mark.slow
def test_every_sequence_of_the_plant(tmp_path):
    if not (DATA / "plant.tar.xz").exists():
        pytest.skip("the public models are absent")
    with tarfile.open(DATA / "plant.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    ran = run_apart("sequences", "--each", *sorted(tmp_path.rglob("*.xml")), "--json", "--quiet")
    stem = re.compile(r"([\w-]+)\.xml")
    found = {stem.search(tree["file"])[1]: figures(tree) for tree in ran.json["event_trees"]}
    with open(DATA / "plant.csv", encoding="utf-8") as file:
        rows = [*csv.DictReader(file)]
    assert rows and ran.status == 2 and len(found) == 92
    for row in rows:
        assert found[row["file"]][row["sequence"]] == close(float(row["probability"]))
    refused = re.findall(r"error: .*?([\w-]+)\.xml, line \d+: .* is not defined", ran.err)
    assert refused == ["EQK-BIN4_et_Grp-5", "EQK-BIN4_et_Grp-6", "EQK-BIN5_et_Grp-2"]


def test_proof_tests_and_missing_sequences_are_pointed_out(tmp_path):
    whole = fire(tmp_path / "whole.json")
    assert not re.search("proof tests|less than", run("sequences", whole).out)
    assert "less than" not in run("sequences", whole, "--end-state", "harm").out
    pump = br.event("pump", lifetime=br.ProofTested(1e-5, 8760))
    br.event_tree("leak", {"water": pump}, {"loss": {"water": 0}}).save(tmp_path / "part.json")
    said = " ".join(run("sequences", tmp_path / "part.json", "--time", "1y").out.split())
    assert "one instant, and not the mean" in said and "leak add up to less than 1" in said


def test_a_name_alone_in_its_cell_needs_no_quotes(tmp_path):
    printed = run("sequences", fire(tmp_path / "f.json", "oil fire", 0.01)).out
    assert re.search(r"^  oil fire +safe ", printed, re.M)
