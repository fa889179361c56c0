"""The parts of a report on the mean over time: PFDavg, its peak, its SIL band and its causes."""

import math
from collections.abc import Iterator

from .._base.figures import number_text, probability_text
from .accuracy import accuracy_notes, digits_to_show
from .charts import bar_chart, line_chart
from .parts import Grid, Part, from_columns, out_of, percent
from .results import Mean, Result
from .spelling import label_text, name_text

# IEC 61508, low-demand mode: a level's band runs from a tenth of its ceiling up to that.
_CEILINGS = {4: 1e-4, 3: 1e-3, 2: 1e-2, 1: 1e-1}
_MOST_BARS = 12


def sil_band(mean: float) -> int:
    """Return the highest level whose ceiling a PFDavg is under, or 0 if there is none."""
    # Rounding errors must not carry a mean that lies on a boundary into the better band.
    return next((level for level, top in _CEILINGS.items() if mean < top * (1 - 1e-12)), 0)


def mean_title(mean: Mean) -> str:
    """Return what the mean is called."""
    return "PFDavg" if mean.tested else "Mean unavailability"


def mean_parts(result: Result, mean: Mean, listed: int) -> Iterator[Part]:
    """Yield the mean and, for a system with proof tests, its sawtooth and who causes it."""
    rows = [
        (mean_title(mean), probability_text(mean.value, None, digits_to_show(mean.proved_error)))
    ]
    notes = accuracy_notes("it rests on probabilities", mean.proved_error)
    if mean.tested:
        rows.append(("SIL band", _band_text(mean.value)))
        notes.append(
            "PFDavg is the mean unavailability. The band is that of IEC 61508 for low demand in "
            "which it falls, and certifies nothing."
        )
    if mean.peak:
        time, highest = mean.peak
        rows.append(("Peak", f"{probability_text(highest)}, first at time {number_text(time)}"))
    if mean.frequency is not None:
        rows.append(("PFH", f"{number_text(mean.frequency)} failures per unit of time"))
    title = "Mean over time"
    if result.time == math.inf:
        title = "Mean in the long run"
    elif result.time is not None:
        title = f"Mean from time 0 to {number_text(result.time, 12)}"
    yield Part("probability", title, [Grid(None, "<<", rows), *notes])
    if mean.tested and (curve := result.curve):
        marks = {f"SIL {level} below {top:g}": top for level, top in _CEILINGS.items()}
        caption = "Failures stay hidden until a test finds them. The dashed line is the mean."
        chart = line_chart(caption, curve.x, curve.y, "Time", "Unavailability", mean.value, marks)
        yield Part("picture", "Unavailability between tests", [chart])
    if result.shares and listed and mean.value:
        yield _shares(result, listed)


def _band_text(mean: float) -> str:
    if not (level := sil_band(mean)):
        return f"none, since PFDavg is {_CEILINGS[1]:g} or more"
    top = _CEILINGS[level]
    if mean < top / 10 * (1 - 1e-12):
        return f"below that of SIL {level}, which begins at {top / 10:g}"
    return f"SIL {level} ({top / 10:g} to {top:g})"


def _shares(result: Result, listed: int) -> Part:
    shares = result.shares
    names = sorted(shares, key=lambda name: -float(f"{shares[name]:.10g}"))[:listed]
    table = from_columns(
        [
            ("Component", "<", [*map(name_text, names)]),
            ("Part of the mean", ">", [percent(shares[name]) for name in names]),
            ("Label", "<", [label_text(result.labels.get(name, "")) for name in names]),
        ]
    )
    note = (
        "This part would go if the component never failed. "
        "Where components back each other up, the parts add up to more than 100%."
    )
    bars = names[:_MOST_BARS]
    chart = bar_chart("Parts of the mean", [*map(name_text, bars)], [shares[name] for name in bars])
    title = f"Each component's share of the mean{out_of(len(names), len(shares))}"
    return Part("shares", title, [table, note, chart])
