import pytest

from bddrel._base.provenance import recording
from bddrel._formats.units import find_unit, split_quantity


@pytest.mark.parametrize(
    ("kind", "expected", "spellings"),
    [
        ("rate", 1e-9, "FIT|FITs|per 10^9 h|1e-9/h|per billion hours|/10⁹ hrs"),
        ("rate", 1e-6, "FPMH|per million hours|failures/10^6 h|1/1e6h|×10⁻⁶/h|per 1,000,000 h"),
        ("rate", 1e-5, "%/1000 h|percent per thousand hours"),
        ("rate", 1, "1/h|/hr|per hour|h-1|h^-1|h⁻¹|hours-1|failures per hour"),
        ("rate", 1 / 8760, "1/yr|per year|years-1|f/y|1/a|per annum|per reactor-year|/ry"),
        ("rate", 1 / 24, "per day|1/d"),
        ("time", 1, "h|Hours|hrs."),
        ("time", 1 / 60, "min|minutes"),
        ("time", 168, "weeks"),
        ("time", 730, "months|mo"),
        ("time", 8760, "y|Years|a"),
    ],
)
def test_spellings(kind, expected, spellings):
    for text in spellings.split("|"):
        unit = find_unit(text)
        assert (unit.kind, unit.convert(1)) == (kind, expected), text


@pytest.mark.parametrize("text", ["", "m", "ms", "per demand", "/km", "per 106 h", "1/Mh", "2/h"])
def test_what_is_in_doubt_is_no_unit(text):
    assert find_unit(text) is None


def test_quantities():
    assert split_quantity("2e-3 /yr") == ("2e-3", find_unit("per year"))
    assert split_quantity("3 apples") == ("3 apples", None)


def test_a_conversion_is_stated():
    with recording() as entries:
        for text in ("FIT", "h", "years"):
            find_unit(text).state("here")
    assert [entry.text for entry in entries] == [
        "here: converted from FIT to per hour (÷ 1,000,000,000)",
        "here: converted from years to hours (× 8760)",
        "since the data were converted, a mission time with no unit is in hours",
    ]
