"""The curves and charts, against closed forms."""

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import bddrel as br

VOTE = br.k_out_of_n(2, "a", "b", "c")


@pytest.fixture
def ax():
    return Figure().subplots()


def vote(p):
    return 3 * p**2 - 2 * p**3


def test_reliability_of_several_systems(ax):
    assert br.plot.reliability([VOTE, br.series(1, 2)], ax=ax) is ax
    (p, first), (_, second) = (line.get_data() for line in ax.lines)
    assert (first, second) == (pytest.approx(vote(p)), pytest.approx(p**2))
    assert [text.get_text() for text in ax.get_legend().texts] == ["system 1", "system 2"]


def test_new_axes_and_as_many_points_as_components():
    mpl.use("Agg")
    p = np.array([0.1, 0.5, 0.8])
    assert br.plot.reliability(VOTE, p).lines[0].get_ydata() == pytest.approx(vote(p))


def test_redundancy(ax):
    (p, by_component), (_, whole), _ = (
        line.get_data() for line in br.plot.redundancy(VOTE, ax=ax).lines
    )
    assert by_component == pytest.approx(vote(1 - (1 - p) ** 2))
    assert whole == pytest.approx(1 - (1 - vote(p)) ** 2)


def test_bounds(ax):
    br.plot.bounds(VOTE, method="min-max", ax=ax)
    (p, exact), (_, lower), (_, upper) = (line.get_data() for line in ax.lines)
    assert np.array([lower, exact, upper]) == pytest.approx(np.array([p**2, vote(p), p * (2 - p)]))


def test_over_time(ax):
    br.plot.over_time(VOTE.with_data(lifetimes=br.Exponential(0.5)), 4, ax=ax)
    t, values = ax.lines[0].get_data()
    assert (t[-1], values) == (4, pytest.approx(vote(np.exp(-t / 2))))
    br.plot.over_time(VOTE.with_data(lifetimes=br.Repairable(1, 9)), 4, unreliability=True, ax=ax)
    assert (ax.get_ylabel(), ax.get_yscale()) == ("Unavailability", "log")


def test_importance_is_sorted_cut_and_plain(ax):
    system = br.series(r"$\oops$", br.parallel("_b", "c"))
    br.plot.importance(system.importance([0.5, 0.5, 0.9]), top=2, ax=ax)
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([0.95, 0.25])
    assert "largest 2 of 3" in ax.get_xlabel()
    ax.figure.draw_without_rendering()  # which fails if the name is read as mathematics


def test_infinite_importance_is_labelled(ax):
    br.plot.importance(br.parallel("a", "b"), 0.5, measure="rrw", ax=ax)
    assert [text.get_text() for text in ax.texts] == ["inf", "inf"]


@pytest.mark.parametrize(
    ("q", "scale"), [(stats.loguniform(1e-6, 1e-2), "log"), (stats.uniform(0.1, 0.1), "linear")]
)
def test_uncertainty(ax, q, scale):
    br.plot.uncertainty(br.component("a").uncertainty({"a": q}, samples=500, seed=1), ax=ax)
    assert sum(bar.get_height() for bar in ax.patches) == 500
    assert ax.get_xscale() == scale
    assert ax.lines[2].get_xdata()[0] == pytest.approx(q.ppf(0.95), rel=0.05)


def test_bad_input(ax):
    with pytest.raises(br.ModelError, match="expected a System"):
        br.plot.reliability("a & b", ax=ax)
    with pytest.raises(br.ModelError, match="did you mean 'birnbaum'"):
        br.plot.importance(VOTE, 0.5, measure="birnbam", ax=ax)
    with pytest.raises(br.ModelError, match="not a batch"):
        br.plot.importance(VOTE, [[0.5], [0.6]], ax=ax)
