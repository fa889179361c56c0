"""The sharing of time, on a simulated clock with sections that cost what the test says."""

import math
from types import SimpleNamespace

import pytest

import bddrel as br
from bddrel._base import limits
from bddrel._report import schedule
from bddrel._report.results import Request
from bddrel._report.sections import Inquiry

SECTIONS = ["probability", "importance", "cuts"]
TOO_LARGE = None  # in place of a cost: runs out of memory


@pytest.fixture
def simulate(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(limits, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(schedule, "monotonic", lambda: clock.now)

    def spend(seconds):
        if seconds is TOO_LARGE:
            raise br.LimitError("out of memory")
        clock.now += min(seconds, limits.seconds_left() + 1e-9)
        limits.checkpoint()

    def run(costs, time_limit, sections=SECTIONS):
        """Return each top's unfinished sections, the seconds that bounds got, and the total."""
        bounded = {}

        class Simulated(Inquiry):
            def find(self, section):
                spend(costs[self.result.name].get(section, 0.01))
                self._system.stats()

            def find_low_order_cuts(self):
                spend(0.01)

            def find_bounds(self):
                bounded[self.result.name] = limits.seconds_left()
                spend(math.inf)

        monkeypatch.setattr(schedule, "Inquiry", Simulated)
        systems = {name: br.parse("a & b").with_data(0.5) for name in costs}
        with br.options(time_limit=time_limit):
            results = schedule.gather(systems, Request(sections, with_data=True))
        return {r.name: [*r.unfinished] for r in results if r.unfinished}, bounded, clock.now

    return run


def test_the_last_quarter_goes_to_bounds(simulate):
    unfinished, bounded, total = simulate({"hard": {"probability": math.inf}}, 100)
    assert unfinished == {"hard": SECTIONS}
    assert (bounded["hard"], total) == pytest.approx((20, 95), abs=0.1)  # 5 s are for cuts


def test_a_hard_top_starves_no_other(simulate):
    costs = {"hard": {"probability": math.inf}, "a": {"cuts": 10}, "b": {"probability": 20}}
    unfinished, bounded, total = simulate(costs, 100)
    assert [*unfinished] == [*bounded] == ["hard"] and total < 100.1


def test_a_slow_top_gets_what_the_others_left(simulate):
    costs = {"slow": {"probability": 60}} | {name: {} for name in "abcdefghi"}
    assert simulate(costs, 100)[:2] == ({}, {})


def test_no_time_is_kept_for_bounds_once_the_probability_is_known(simulate):
    assert simulate({"top": {"probability": 5, "cuts": 85}}, 100)[:2] == ({}, {})


def test_hard_tops_share_the_time_for_bounds(simulate):
    _, bounded, _ = simulate({name: {"probability": math.inf} for name in "abcde"}, 100)
    assert bounded == pytest.approx(dict.fromkeys("abcde", 4), abs=0.1)


def test_without_a_time_limit_bounds_get_ten_seconds(simulate):
    unfinished, bounded, _ = simulate({"large": {"probability": TOO_LARGE}, "a": {}}, None)
    assert unfinished == {"large": SECTIONS} and bounded == {"large": pytest.approx(10)}


def test_a_section_that_does_not_fit_stops_no_other(simulate):
    assert simulate({"top": {"importance": TOO_LARGE}}, None)[:2] == ({"top": ["importance"]}, {})


def test_without_a_time_limit_the_search_for_likely_sets_still_ends(simulate):
    costs = {"top": {"likely cuts": math.inf}}
    unfinished, _, total = simulate(costs, None, ["likely cuts", "cuts"])
    assert unfinished == {} and total == pytest.approx(60, abs=0.1)
