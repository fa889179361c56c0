"""Every fault tree among SCRAM's own examples loads, and has the probability that SCRAM gives."""

import re
from pathlib import Path

import pytest

import bddrel as br
from tests.formats.open_psa_text import needs_scram, scram_probabilities

EXAMPLES = Path("/usr/share/scram/input")
NOT_A_FAULT_TREE = re.compile("<scram|<define-(?:event-tree|substitution|alignment)")
SLOW = ("CEA9601", "baobab1")  # for SCRAM


def example_models():
    """Yield each file with gates alone if it has data, and else with each file that has that."""
    texts = {path: path.read_text() for path in sorted(EXAMPLES.rglob("*.xml"))}
    texts = {path: text for path, text in texts.items() if not NOT_A_FAULT_TREE.search(text)}
    for path, text in texts.items():
        if "<define-gate" not in text:
            continue
        marks = [pytest.mark.slow] * (path.stem in SLOW)
        if re.search("<define-(?:basic-event|CCF-group)", text):
            yield pytest.param([path], id=path.stem, marks=marks)
            continue
        events = set(re.findall('<(?:basic-)?event name="(.*?)"', text))
        events -= set(re.findall('<define-gate name="(.*?)"', text))
        for other, data in texts.items():
            defined = set(re.findall('<define-basic-event name="(.*?)"', data))
            if other.parent == path.parent and "<define-gate" not in data and events <= defined:
                yield pytest.param([path, other], id=f"{path.stem}+{other.stem}", marks=marks)


@needs_scram
@pytest.mark.parametrize("paths", list(example_models()))
def test_an_example_agrees_with_scram(paths):
    found = {name: top.unreliability(t=8760) for name, top in br.load_all(*paths).items()}
    assert found == pytest.approx(scram_probabilities(*paths), rel=1e-5, abs=0)
