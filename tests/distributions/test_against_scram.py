"""Agreement with SCRAM, on the examples that it installs and on models written here."""

import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

import bddrel as br

EXAMPLES = Path("/usr/share/scram/input")
pytestmark = pytest.mark.skipif(
    shutil.which("scram") is None or not EXAMPLES.is_dir(), reason="SCRAM is not installed"
)


def scram(*paths, time=8760):
    options = ["--bdd", "--probability", "true", "--ccf", "true", "--mission-time", str(time)]
    run = subprocess.run(["scram", *options, "-l", "1", *paths], capture_output=True, check=True)
    results = ElementTree.fromstring(run.stdout).iter("sum-of-products")
    return {result.get("name"): float(result.get("probability")) for result in results}


def six_digits(value):
    return pytest.approx(value, rel=5e-6, abs=0)


def floats(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


def write_model(folder, formula, data):
    (folder / "model.xml").write_text(
        f'<opsa-mef><define-fault-tree name="tree"><define-gate name="top">{formula}</define-gate>'
        f"{data}</define-fault-tree></opsa-mef>"
    )
    return folder / "model.xml"


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("BSCU/BSCU.xml", 0.112409),
        ("HIPPS/HIPPS.xml", 0.00162091),
        ("SmallTree/SmallTree.xml", 0.0267768),
        ("TwoTrain/common_cause.xml", 0.0622587),
    ],
)
def test_known_values(file, expected):
    assert br.load(EXAMPLES / file).unreliability(t=8760) == six_digits(expected)


@pytest.mark.parametrize(
    "files",
    [
        "BSCU/BSCU",
        "HIPPS/HIPPS",
        "SmallTree/SmallTree",
        "TwoTrain/common_cause",
        "TwoTrain/two_train",
        "ThreeMotor/three_motor",
        "Theatre/theatre",
        "Lift/lift",
        "ne574/ne574",
        "Chinese/chinese Chinese/chinese-basic-events",
        pytest.param("Baobab/baobab1 Baobab/baobab1-basic-events", marks=pytest.mark.slow),
        "Baobab/baobab2 Baobab/baobab2-basic-events",
    ],
)
def test_examples(files):
    paths = [EXAMPLES / f"{file}.xml" for file in files.split()]
    found = [system.unreliability(t=1000) for system in br.load_all(*paths).values()]
    assert sorted(found) == six_digits(sorted(scram(*paths, time=1000).values()))


@pytest.mark.parametrize(
    ("op", "arguments"),
    [
        ("GLM", (0.02, 1e-3, 0.01)),
        ("Weibull", (3000, 1.7, 50)),
        ("periodic-test", (1e-4, 300, 100)),
        ("periodic-test", (1e-4, 0.02, 300, 100)),
        ("periodic-test", (1e-4, 3e-4, 0.02, 300, 100, 0.01, 20, 1, 0.9, 0.05)),
        ("periodic-test", (1e-4, 3e-4, 0.02, 300, 100, 0.01, 20, 0, 0.9, 0.05)),
    ],
)
def test_built_ins(tmp_path, op, arguments):
    law = f"<{op}>{floats(*arguments)}<system-mission-time/></{op}>"
    event = f'<define-basic-event name="a">{law}</define-basic-event>'
    path = write_model(tmp_path, '<basic-event name="a"/>', event)
    times = [60, 100, 110, 400, 420, 1015, 8760]
    expected = [scram(path, time=time)["top"] for time in times]
    assert br.load(path).unreliability(t=times) == six_digits(expected)


@pytest.mark.parametrize(
    ("model", "factors"),
    [
        ("beta-factor", {4: 0.2}),
        ("MGL", {2: 0.1, 3: 0.2, 4: 0.3}),
        ("MGL", {2: 0.1, 3: 0.2}),
        ("alpha-factor", {1: 0.7, 2: 0.15, 3: 0.1, 4: 0.05}),
        ("alpha-factor", {1: 0.9, 2: 0.1}),
        ("phi-factor", {1: 0.7, 2: 0.15, 3: 0.1, 4: 0.05}),
    ],
)
def test_groups_with_a_member_outside_the_tree(tmp_path, model, factors):
    a, b, c, d = (f'<basic-event name="{name}"/>' for name in "abcd")
    levels = "".join(f'<factor level="{k}">{floats(x)}</factor>' for k, x in factors.items())
    group = (
        f'<define-CCF-group name="g" model="{model}"><members>{a}{b}{c}{d}</members>'
        f"<distribution><exponential>{floats(2e-5)}<system-mission-time/></exponential>"
        f"</distribution><factors>{levels}</factors></define-CCF-group>"
    )
    path = write_model(tmp_path, f'<atleast min="2">{a}{b}{c}</atleast>', group)
    assert br.load(path).unreliability(t=8760) == six_digits(scram(path)["top"])


def test_uncertainty_with_a_shared_parameter():
    path = EXAMPLES / "SmallTree/SmallTree.xml"
    command = ["scram", "--bdd", "--uncertainty", "true", "--num-trials", "100000", "--seed", "1"]
    report = subprocess.run([*command, path], capture_output=True, check=True).stdout
    measure = ElementTree.fromstring(report).find(".//measure")
    result = br.load(path).uncertainty(samples=100_000, seed=1)
    mean, std = (float(measure.find(tag).get("value")) for tag in ("mean", "standard-deviation"))
    assert result.mean == pytest.approx(mean, abs=4 * result.standard_error)
    assert result.std == pytest.approx(std, rel=0.03)


def scram_pfd(path, time, step):
    options = ["--probability", "true", "--sil", "true", "--time-step", str(step)]
    command = ["scram", *options, "--mission-time", str(time), path]
    report = ElementTree.fromstring(subprocess.run(command, capture_output=True, check=True).stdout)
    return float(report.find(".//safety-integrity-levels").get("PFD-avg"))


@pytest.mark.parametrize("step", [1, 0.125])
def test_the_mean_of_a_safety_function_within_the_time_step(step):
    # SCRAM joins the two sides of each test by a line, which adds half a step of the drop.
    path = EXAMPLES / "HIPPS/HIPPS.xml"
    mean = br.load(path).mean_unavailability(8760)
    assert 0 < scram_pfd(path, 8760, step) / mean - 1 < step / 720


@pytest.mark.parametrize("options", [{}, {"first": 50, "coverage": 0.7, "repair_rate": 0.05}])
def test_saved_proof_tests(tmp_path, options):
    system = br.parallel("a", "b").with_data(lifetimes=br.ProofTested(1e-4, 300, **options))
    system = system.with_common_cause(["a", "b"], beta=0.1)
    system.save(path := tmp_path / "tested.xml")
    for time in (40, 360, 2000):
        assert list(scram(path, time=time).values()) == six_digits([system.unreliability(t=time)])
