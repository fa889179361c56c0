"""Both halves of the redundancy theorem."""

from fractions import Fraction

import pytest
from hypothesis import given, settings

import bddrel as br
from tests.clock import ticking
from tests.support import cases, unequal

JOINED = {"parallel": lambda a, b: 1 - (1 - a) * (1 - b), "series": lambda a, b: a * b}


@pytest.mark.parametrize("connection", JOINED)
@settings(max_examples=20)
@given(case=cases(most=4, monotone=True))
def test_the_two_levels(connection, case):
    join, p = JOINED[connection], unequal(case.names)
    spare = {name: Fraction(1, 2) - value / 3 for name, value in p.items()}
    both = {(name, i): side[name] for i, side in enumerate((p, spare), 1) for name in p}
    by_component, by_system = (
        case.system.with_redundancy(level, connection=connection).reliability(both)
        for level in ("component", "system")
    )
    assert by_component == case.reliability({name: join(p[name], spare[name]) for name in p})
    assert by_system == join(case.reliability(p), case.reliability(spare))
    assert by_component >= by_system if connection == "parallel" else by_component <= by_system


def test_copies_keep_the_order_the_data_and_the_gates():
    tree = br.gate("top", "and", br.event("a", 0.5), br.event("b", 0.25))
    thrice = tree.with_redundancy("system", 3, "series")
    assert thrice.components == tuple((name, i) for name in "ab" for i in (1, 2, 3))
    assert set(thrice.gates) == {"top", "top-2", "top-3"}
    assert thrice.reliability() == (7 / 8) ** 3
    with pytest.raises(br.ModelError, match="'parallel' or 'series'"):
        tree.with_redundancy("system", connection="serial")


@pytest.mark.parametrize("level", ["component", "system"])
def test_limits_are_kept(level):
    system = br.series("a", "b")
    with ticking(1), br.options(time_limit=20), pytest.raises(br.LimitError, match="time limit"):
        system.with_redundancy(level, 300_000)
    with pytest.raises(br.LimitError, match="memory"):
        system.with_redundancy(level, 10**12)


def test_the_plot_of_the_series_half():
    ax = br.plot.redundancy(br.parallel("a", "b"), [0.5], connection="series")
    curves = {line.get_label(): line.get_ydata()[0] for line in ax.lines}
    assert curves == {
        "Every component doubled in series": 1 - 0.75**2,
        "Whole system doubled in series": 0.75**2,
        "No redundancy": 0.75,
    }
