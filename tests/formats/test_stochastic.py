"""Expressions and common-cause groups, as Open-PSA files give them."""

import math
from pathlib import Path

import pytest

import bddrel as br
from bddrel._base.provenance import recording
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
from tests.lifetime.test_measures import close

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


FIT = define("r", number(100), unit="FIT")
YEARLY = define("r", number(0.01), unit="years-1")
HALF_A_YEAR = define("half", number(0.5), unit="years")
IN_HOURS, IN_YEARS = (tag("system-mission-time", unit=unit) for unit in ("hours", "years"))


@pytest.mark.parametrize(
    ("expression", "definitions", "exposure", "noted"),
    [
        (call("exponential", use("r"), TIME), [FIT], 8.76e-4, "from FIT"),
        (call("exponential", use("s"), 8760), [FIT, define("s", use("r"))], 8.76e-4, "from FIT"),
        (call("exponential", use("r", unit="fit"), TIME), [define("r", number(1))], 8.76e-6, "FIT"),
        (call("exponential", use("r"), IN_HOURS), [YEARLY], 0.01, "from per year"),
        (call("exponential", use("r"), IN_YEARS), [YEARLY], 0.01, "from per year"),
        (call("exponential", 0.01, IN_YEARS), [], 0.01, "taken in years"),
        (call("exponential", 0.01, call("mul", 2, IN_YEARS)), [], 0.02, "hours to years"),
        (call("exponential", 0.01, use("s")), [define("s", IN_YEARS)], 0.01, "hours to years"),
        (call("exponential", use("r"), use("half")), [FIT, HALF_A_YEAR], 4.38e-4, "converted"),
        (call("exponential", use("r"), use("half")), [YEARLY, HALF_A_YEAR], 0.005, ""),
        (call("exponential", 0.01, use("half")), [HALF_A_YEAR], 0.005, ""),
        (
            call("periodic-test", use("r"), use("half"), 0, TIME),
            [FIT, HALF_A_YEAR],
            4.38e-4,
            "from years to hours",
        ),
    ],
)
@pytest.mark.filterwarnings("error")
def test_units_are_converted(write, tmp_path, expression, definitions, exposure, noted):
    with recording() as entries:
        system = br.load(write("m.xml", one_event(expression, *definitions)))
    notes = " ".join(entry.text for entry in entries if entry.kind == "note")
    assert noted in notes if noted else not notes
    system.save(tmp_path / "saved.xml")
    for copy in (system, br.load(tmp_path / "saved.xml")):
        assert copy.unreliability(t=8760) == close(-math.expm1(-exposure))


@pytest.mark.parametrize(
    ("rate", "definition", "value", "message"),
    [
        (call("mul", use("r"), 1e-9), FIT, 1e-7, "line 3: parameter 'r' is in FIT.*arithmetic"),
        (call("div", use("r"), 8760), YEARLY, 0.01 / 8760, "is in years-1.*not converted"),
        (use("r"), YEARLY, 0.01, "line 3: parameter 'r' is in years-1.*time is taken.* in years"),
        (use("r"), define("r", number(0.2), unit="hours"), 0.2, "in hours, but is used as a rate"),
        (use("r"), define("r", number(0.2), unit="per cycle"), 0.2, "'per cycle' is unknown"),
    ],
)
def test_a_file_that_keeps_its_own_units_keeps_its_results(write, rate, definition, value, message):
    with pytest.warns(UserWarning, match=message) as warnings:
        system = br.load(write("m.xml", one_event(call("exponential", rate, TIME), definition)))
    assert len(warnings) == 1
    assert system.unreliability(t=10) == close(-math.expm1(-10 * value))


def test_a_histogram_that_may_be_one_of_weights(write):
    weights = call("histogram", 0, call("bin", 0.01, 0.75), call("bin", 0.03, 0.25))
    with pytest.warns(UserWarning, match=r"line 2: .*'x'.*0\.416667.*SCRAM.*0\.00875"):
        br.load(write("m.xml", one_event(weights)))


@pytest.mark.parametrize("suffix", ["json", "xml"])
def test_an_infinite_repair_rate_is_instant_repair(write, tmp_path, suffix):
    forever = '<float value="INF"/>'
    for expression, values, mean in (
        (call("GLM", 0.5, 0.01, forever, TIME), [0.5, 0, 0], 0),
        (
            call("periodic-test", 0.01, forever, 100, 100, TIME),
            [0, 1 - math.exp(-1), 1 - math.exp(-0.5)],
            math.exp(-1),
        ),
    ):
        br.load(write("m.xml", one_event(expression))).save(tmp_path / f"saved.{suffix}")
        system = br.load(tmp_path / f"saved.{suffix}")
        assert system.unreliability(t=[0, 200, 350]) == close(values)
        assert system.mean_unavailability(300) == close(mean)
        assert system.mean_failure_frequency(300) == close(0.01 * (1 - mean))


def test_a_parameter_may_test_an_event_tree_if_it_is_not_used(write):
    state = tag("test-functional-event", name="alarm", state="failed")
    definitions = define("r", call("ite", state, 0.1, 0.2)), define("s", use("r"))
    system = br.load(write("m.xml", one_event(call("add", 0.25, 0.25), *definitions)))
    assert system.unreliability() == 0.5
    with pytest.raises(br.ModelError, match=r"line 2: .*'s' depends on the path"):
        br.load(write("m.xml", one_event(use("s"), *definitions)))


def test_the_default_mission_time_is_not_taken_in_silence(write, recwarn):
    system = br.load(write("m.xml", one_event(call("exponential", 1e-4, TIME))))
    assert system.unreliability(t=10) == close(-math.expm1(-1e-3))
    assert not recwarn
    for ask in (system.unreliability, system.importance, lambda: system.uncertainty(samples=9)):
        with pytest.warns(UserWarning, match="8,760 hours") as warnings:
            ask()
        assert warnings[0].filename == __file__


@pytest.mark.parametrize(
    ("expression", "definitions", "message"),
    [
        (use("r"), [], "line 2: .*parameter 'r' is not defined"),
        (use("r"), [define("r", use("s")), define("s", use("r"))], "line 3: .*r -> s -> r"),
        (use("r"), [define("r", "")], "line 3: parameter 'r'.*no expression"),
        (use("r"), [define("r", number(2))], "line 2: basic event 'x'.*outside"),
        (use("r", unit="fit"), [define("r", number(1), unit="hours-1")], "not converted"),
        (call("exponential", 1, tag("system-mission-time", unit="fit")), [], "is in 'fit', not in"),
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
        assert scram_probabilities(file)["top"] == close(system.unreliability(t=8760), 1e-5)
    assert br.load(saved)._model.groups == system._model.groups


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        ([group("gamma", "xy", [(2, 0.1)])], "the model is 'gamma'"),
        ([group("phi-factor", "xy", [(1, 0.5), (2, 0.1)])], "line 3: .*'G'.*add up to 0.6"),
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
def test_the_one_example_of_scram_that_is_refused():
    with pytest.raises(br.ModelError, match=r"line 42: .*<source> rewrites cut sets"):
        br.load(EXAMPLES / "TwoTrain/nondeclarative_substitutions.xml")
