"""Expressions and common-cause groups, as Open-PSA files give them."""

import math
from pathlib import Path

import pytest

import bddrel as br
from tests.formats.open_psa_text import (
    event,
    gate,
    model,
    needs_scram,
    number,
    ref,
    scram_probabilities,
    tag,
)

EXAMPLES = Path("/usr/share/scram/input")
needs_examples = pytest.mark.skipif(not EXAMPLES.is_dir(), reason="SCRAM's examples are absent")
TIME = tag("system-mission-time")


def call(op, *args):
    return tag(op, *(arg if isinstance(arg, str) else number(arg) for arg in args))


def use(name, **attributes):
    return tag("parameter", name=name, **attributes)


def define(name, expression, **attributes):
    return tag("define-parameter", expression, name=name, **attributes)


def one_event(expression, *definitions):
    return model(event("x", expression), *definitions, gate("top", ref("x")), events={})


def group(kind, members, factors, total=0.1, name="G"):
    return tag(
        "define-CCF-group",
        tag("members", *(tag("basic-event", name=member) for member in members)),
        call("distribution", total),
        tag("factors", *(tag("factor", number(f), level=level) for level, f in factors)),
        name=name,
        model=kind,
    )


EXPRESSIONS = [
    call("exponential", 1e-3, TIME),
    call("Weibull", 900, 1.5, 20, TIME),
    call("GLM", 0.01, 1e-3, 2e-3, TIME),
    call("periodic-test", 1e-3, 120, 30, TIME),
    call("periodic-test", 1e-3, 0.05, 120, 30, TIME),
    call("sub", 1, call("exp", call("mul", call("neg", 1e-3), TIME))),
    call("div", call("sub", 9, 3, 2), 5, call("pow", 2, 3)),
    call("mean", call("min", 0.1, 0.3), call("max", 0.2, 0.5), call("sqrt", 0.04)),
    call("ite", call("gt", TIME, 1000), 0.1, 0.2),
    call(
        "switch",
        call("case", tag("bool", value="false"), 0.1),
        call("case", call("lt", 1, 2), 0.2),
        0.3,
    ),
    call("uniform-deviate", 0.1, 0.3),
    call("lognormal-deviate", 1e-3, 3, 0.95),
    call("beta-deviate", 2, 18),
    call("gamma-deviate", 2, 0.01),
]
HISTOGRAM = call("histogram", 10, call("bin", 11, 0.1), call("bin", 14, 0.3))


@needs_scram
def test_expressions_agree_with_scram_before_and_after_saving(write, tmp_path):
    events = [event(f"e{i}", expression) for i, expression in enumerate(EXPRESSIONS)]
    gates = [gate(f"g{i}", ref(f"e{i}")) for i in range(len(events))]
    path = write("m.xml", model(*events, *gates, events={}))
    systems = br.load_all(path)
    found = {name: system.unreliability(t=500) for name, system in systems.items()}
    assert found == pytest.approx(scram_probabilities(path, hours=500), rel=1e-5)
    whole = br.k_out_of_n(12, systems.values())
    whole.save(saved := tmp_path / "saved.xml")
    expected = whole.unreliability(t=500)
    assert scram_probabilities(saved, hours=500) == {"top": pytest.approx(expected, rel=1e-5)}
    assert br.load(saved).unreliability(t=500) == pytest.approx(expected, rel=1e-13)


def test_parameters_and_the_default_mission_time(write):
    rate = (
        define("rate", call("mul", 2, use("FT.base"))),
        define("base", number(1e-5), role="private"),
    )
    system = br.load(write("m.xml", one_event(call("exponential", use("rate"), TIME), *rate)))
    assert system.reliability() == pytest.approx(math.exp(-2e-5 * 8760))
    assert system.unreliability(t=5e-14) == pytest.approx(1e-18, abs=0)


def test_a_histogram_has_the_mean_of_the_specification(write, tmp_path):
    with pytest.warns(UserWarning, match="SCRAM reads with another mean"):
        br.load(write("m.xml", one_event(HISTOGRAM))).save(tmp_path / "saved.xml")
    assert br.load(tmp_path / "saved.xml").unreliability() == pytest.approx((0.1 + 3 * 0.3) / 4)


def test_a_law_that_holds_only_for_short_missions(write):
    assert br.load(write("m.xml", one_event(call("mul", 0.01, TIME)))).unreliability(t=50) == 0.5


def test_units_are_not_converted_in_silence(write):
    text = one_event(call("exponential", use("r"), TIME), define("r", number(1e-4), unit="years-1"))
    with pytest.warns(UserWarning, match="line 3: parameter 'r' is in years-1"):
        br.load(write("m.xml", text))


@pytest.mark.parametrize(
    ("expression", "definitions", "message"),
    [
        (use("r"), [], "line 2: .*parameter 'r' is not defined"),
        (use("r"), [define("r", use("s")), define("s", use("r"))], "line 3: .*r -> s -> r"),
        (use("r"), [define("r", "")], "line 3: parameter 'r'.*no expression"),
        (use("r"), [define("r", number(2))], "line 2: basic event 'x'.*outside"),
        (use("r", unit="fit"), [define("r", number(1), unit="hours-1")], "not converted"),
        (call("exponential", 1, tag("system-mission-time", unit="years")), [], "not converted"),
        (call("exponential", -1, TIME), [], "line 2: basic event 'x'.*-1"),
        (call("exponential", 1), [], "1 arguments"),
        (call("div", 0, 0), [], "divisor"),
        (call("mul", "<float value='1e999'/>", 0), [], "too large"),
        (call("switch", 1, 0.1, 0.2), [], "expected <case>"),
        (call("add", call("case", 0.1, 0.2)), [], "expected an expression"),
        (call("bin", 0.1, 0.2), [], "<bin> must be a pair"),
        (tag("int", value=0.5), [], "whole number"),
        (tag("extern-function", name="f"), [], "<extern-function>"),
        (tag("test-initiating-event", name="f"), [], "<test-initiating-event>"),
    ],
)
def test_bad_expressions(write, expression, definitions, message):
    with pytest.raises(br.ModelError, match=message):
        br.load(write("m.xml", one_event(expression, *definitions)))


@pytest.mark.parametrize(
    ("kind", "factors", "expected"),
    [
        ("beta-factor", [(2, 0.1)], 0.018019),
        ("MGL", [(2, 0.1)], 0.018019),
        ("phi-factor", [(2, 0.1), (1, 0.9)], 0.018019),
        ("alpha-factor", [(1, 0.9), (2, 0.1)], 0.02475432),
    ],
)
def test_a_pair_with_a_common_cause(write, kind, factors, expected):
    top = gate("top", tag("and", ref("x"), ref("y")))
    system = br.load(write("m.xml", model(top, group(kind, "xy", factors), event("x", ""))))
    assert system.unreliability() == pytest.approx(expected, abs=1e-8)
    assert set(system.minimal_cuts()) == {frozenset("xy"), frozenset(["G[x, y]"])}


@needs_scram
@pytest.mark.parametrize(
    ("kind", "factors"),
    [
        ("beta-factor", [(4, 0.2)]),
        ("MGL", [(2, 0.2), (3, 0.3), (4, 0.4)]),
        ("MGL", [(2, 0.2), (3, 0.3)]),
        ("alpha-factor", [(1, 0.8), (2, 0.1), (3, 0.06), (4, 0.04)]),
        ("phi-factor", [(1, 0.8), (2, 0.1), (3, 0.06), (4, 0.04)]),
    ],
)
@pytest.mark.filterwarnings("error")
def test_groups_agree_with_scram_and_are_saved_as_groups(write, tmp_path, kind, factors):
    top = gate("top", tag("atleast", *map(ref, "wxya"), min=2))
    total = call("exponential", 1e-5, TIME)
    path = write("m.xml", model(top, group(kind, "wxyz", factors, total)))
    system = br.load(path)
    system.save(saved := tmp_path / "saved.xml")
    for file in (path, saved):
        assert scram_probabilities(file)["top"] == pytest.approx(system.unreliability(), rel=1e-5)
    assert br.load(saved)._model.groups == system._model.groups


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        ([group("gamma", "xy", [(2, 0.1)])], "the model is 'gamma'"),
        ([group("alpha-factor", "xy", [(1, 0.5), (2, 0.1)])], "line 3: .*'G'.*add up to 0.6"),
        ([group("MGL", "xyz", [(3, 0.1)])], "level 2 is missing"),
        ([group("MGL", "xy", [(2, 0.1), (2, 0.1)])], "level 2 is given twice"),
        ([group("MGL", "xy", [(2, 0.1), (3, 0.1)])], "level 3 is not in 2..2"),
        ([group("MGL", "xy", [(2, 1.1)])], "'G'.*outside"),
        ([group("MGL", "xx", [(2, 0.1)])], "named once"),
        ([group("MGL", "xa", [(2, 0.1)])], "'a': it has a probability of its own"),
        ([group("MGL", m, [(2, 0.1)], name=m) for m in ("xy", "xz")], "line 4: .*'x' is already"),
    ],
)
def test_bad_groups(write, definitions, message):
    with pytest.raises(br.ModelError, match=message):
        br.load(write("m.xml", model(gate("top", ref("x")), *definitions)))


@needs_scram
@needs_examples
@pytest.mark.filterwarnings("ignore:.*event tree")
@pytest.mark.parametrize(
    "names",
    [
        "BSCU/BSCU",
        "HIPPS/HIPPS",
        "SmallTree/SmallTree",
        "TwoTrain/common_cause",
        "TwoTrain/two_train",
        "ThreeMotor/three_motor",
        "Lift/lift",
        "Theatre/theatre",
        "ne574/ne574",
        "Chinese/chinese Chinese/chinese-basic-events",
        "Chinese/chinese Chinese/high-prob",
        pytest.param("Baobab/baobab1 Baobab/baobab1-basic-events", marks=pytest.mark.slow),
        "Baobab/baobab2 Baobab/baobab2-basic-events",
        "EventTrees/gas_leak/gas_leak_reactive",
    ],
)
def test_scram_examples(names, tmp_path):
    paths = [EXAMPLES / f"{name}.xml" for name in names.split()]
    expected = scram_probabilities(*paths)
    for name, system in br.load_all(*paths).items():
        system.save(saved := tmp_path / "saved.xml")
        found = system.unreliability(), *scram_probabilities(saved).values()
        assert found == pytest.approx((expected[name],) * 2, rel=1e-5)


@needs_examples
@pytest.mark.parametrize(
    ("name", "construct"), [("substitutions", "substitution"), ("two_train_alignment", "alignment")]
)
def test_scram_examples_that_are_refused(name, construct):
    with pytest.raises(br.ModelError, match=rf"line \d+: <define-{construct}>"):
        br.load(EXAMPLES / "TwoTrain" / f"{name}.xml")
