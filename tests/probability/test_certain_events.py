"""Events of probability 0 or 1 are folded out of a top's first probability, and of nothing else."""

import math

import pytest

import bddrel as br

N = 120
Q = [0.0 if i % 7 == 0 else 1.0 if i % 11 == 0 else 0.01 + i / 1000 for i in range(N)]


def no_two_neighbours_fail(q):
    last_works, last_fails = 1.0, 0.0
    for x in q:
        last_works, last_fails = (last_works + last_fails) * (1 - x), last_works * x
    return last_works + last_fails


@pytest.fixture
def chain(tmp_path):
    def event(i):
        return f'<basic-event name="e{i}"/>'

    pairs = "".join(f"<and>{event(i)}{event(i + 1)}</and>" for i in range(N - 1))
    gates = f'<define-gate name="chain"><or>{pairs}</or></define-gate>'
    gates += f'<define-gate name="other"><or>{event(1)}{event(2)}</or></define-gate>'
    data = "".join(
        f'<define-basic-event name="e{i}"><float value="{x}"/></define-basic-event>'
        for i, x in enumerate(Q)
    )
    path = tmp_path / "tops.xml"
    path.write_text(
        f'<opsa-mef><define-fault-tree name="t">{gates}{data}</define-fault-tree></opsa-mef>'
    )
    return br.load_all(path)["chain"]


def test_later_questions_see_the_whole_tree(chain):
    expected = no_two_neighbours_fail(Q)
    assert chain.reliability() == pytest.approx(expected, rel=1e-12, abs=0)
    assert chain.unreliability() == pytest.approx(1 - expected, rel=1e-12, abs=0)
    folded = chain.stats()["nodes"]
    assert chain.reliability(0.9) == pytest.approx(
        no_two_neighbours_fail([0.1] * N), rel=1e-12, abs=0
    )
    assert chain.stats()["nodes"] > folded > 0
    assert len(chain.minimal_cuts()) == N - 1
    if_failed = no_two_neighbours_fail([*Q[:14], 1, *Q[15:]])
    assert math.isclose(chain.importance().birnbaum["e14"], expected - if_failed, rel_tol=1e-9)
