import dd
import dd.autoref
import pytest
from hypothesis import given, settings

import bddrel as br
from tests.support import cases, subsets, unequal


@pytest.mark.parametrize("make", [dd.autoref.BDD, lambda: None], ids=["autoref", "default"])
@settings(max_examples=40)
@given(cases(5))
def test_there_and_back(make, case):
    function = case.system.to_dd(make())
    for state in subsets(case.names):
        value = function.bdd.let({name: name in state for name in case.names}, function)
        assert (value == function.bdd.true) == (state in case.working)
    function.bdd.reorder({name: level for level, name in enumerate(case.names)})
    back, p = br.from_dd(function), unequal(case.names)
    assert set(back.components) == set(case.names) - case.irrelevant()
    assert back.reliability({name: p[name] for name in back.components}) == case.reliability(p)


def test_names_that_dd_would_misread():
    system = br.series("a-b", br.parallel("TRUE", "two words"))
    assert br.from_dd(system.to_dd()).equivalent(system)
    with pytest.raises(br.ModelError, match="one variable"):
        br.series(1, "1").to_dd()
    with pytest.raises(br.ModelError, match="expected a function"):
        br.from_dd("a & b")
