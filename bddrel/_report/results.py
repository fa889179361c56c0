"""What a report was asked to hold, and what it holds: plain data, with nothing left to compute."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from .._base.names import Name
from .._base.provenance import Provenance
from .._model.phases import Phase
from .subject import Analysable

HOURS_A_YEAR = 8760
GROUP_MODELS = {
    "beta": "beta-factor model",
    "mgl": "multiple-Greek-letter model",
    "alpha": "alpha-factor model with non-staggered testing",
    "phi": "phi-factor model",
}


class Request(NamedTuple):
    """What to find out about each system."""

    sections: Sequence[str]
    with_data: bool  # whether to use the components' probabilities, which must then be complete
    times: Sequence[float] = ()
    listed: int = 10  # how many sets of each family
    max_order: int | None = None
    cut_off: float | None = None
    samples: int = 10_000
    seed: int = 0
    mean: bool = False  # whether the mean is wanted even of a system without proof tests
    variants: Mapping[str, Variant] | None = None  # by top, for the section "what-if"
    phases: Mapping[str, Sequence[tuple[Phase, Analysable]]] | None = None  # by top
    persistent: bool = False  # whether to wait for a diagram however long it takes


class Change(NamedTuple):
    """A new state for a component, a gate or a house event, or a component's new q."""

    name: Name
    kind: str
    value: str | Decimal


class Variant(NamedTuple):
    """A system as it would be after some changes."""

    system: Analysable
    changes: Sequence[Change]


class Probability(NamedTuple):
    """A probability and its complement, each with full relative accuracy.

    A number is a float, or a `Decimal` if it is too small for one.
    """

    value: Any
    complement: Any


class Interval(NamedTuple):
    """Proved bounds on the reliability. Their complements bound the unreliability."""

    lower: Probability
    upper: Probability


class Verdict(NamedTuple):
    """Coherence. The witness is a state that works, and a repair that makes it fail."""

    monotone: bool
    coherent: bool
    irrelevant: Sequence[Name]
    witness: tuple[Sequence[Name], Sequence[Name]] | None


class Listed(NamedTuple):
    """One cut or path set, with the chance that all its members have failed, or all work."""

    members: Sequence[Name]
    chance: Probability | None


class Sets(NamedTuple):
    """A family of minimal sets: its counts, and its most probable or else its smallest sets."""

    by_order: Mapping[int, int] | None  # None if they were not counted
    listed: Sequence[Listed]
    ranked: bool  # whether those listed are the most probable
    max_order: int | None
    cut_off: float | None = None

    @property
    def total(self) -> int | None:
        """The number of sets, if they were counted."""
        return None if self.by_order is None else sum(self.by_order.values())


class Spread(NamedTuple):
    """The distribution of the unreliability, from samples of the uncertain data."""

    samples: int
    seed: int
    mean: float
    standard_error: float
    quantiles: Mapping[float, float]
    clipped: int  # draws of a probability that fell outside [0, 1]


class Connection(NamedTuple):
    """What a network must do to work."""

    terminals: Sequence[Name]
    all_nodes: bool
    directed: bool
    noun: str = "link"  # what its components are


class Downtime(NamedTuple):
    """The unavailability in the steady state."""

    share: float
    proved_error: float = 0.0

    @property
    def hours(self) -> float:
        """The hours of a year for which the system is down."""
        return self.share * HOURS_A_YEAR


class Mean(NamedTuple):
    """The unavailability averaged from time 0, with more for a system that has proof tests."""

    value: float
    tested: bool
    peak: tuple[float, float] | None = None  # its time, and its height
    frequency: float | None = None  # of failures
    proved_error: float = 0.0


class Input(NamedTuple):
    """What was given for one component."""

    name: Name
    label: str
    law: str
    parameters: str


class Curve(NamedTuple):
    """The unreliability against time, or else the reliability against a common p."""

    over_time: bool
    x: Sequence[float]
    y: Sequence[float]


class Diagram(NamedTuple):
    """A picture of the system as SVG, or the reason why there is none."""

    svg: str | None
    caption: str


@dataclass
class Result:
    """Everything found out about one system. A section is None until it is finished."""

    name: str
    label: str | None
    components: Sequence[Name]
    labels: Mapping[Name, str]
    sections: Sequence[str]
    failure: Sequence[Probability] | None = None  # of each component; None without data
    time: float | None = None  # None if it does not matter
    time_is_default: bool = False
    repairable: bool = False
    substituted: bool = False
    tested: bool = False  # whether components have proof tests
    common_causes: Sequence[str] = ()
    connection: Connection | None = None
    file: str | None = None  # where several files are each a model

    inputs: Sequence[tuple[Input, Probability | None]] = ()  # each with its q
    reliability: Probability | None = None
    proved_error: float = 0.0  # relative; 0 if the probability is exact
    downtime: Downtime | None = None
    mean: Mean | None = None
    shares: Mapping[Name, float] = field(default_factory=dict)  # of the mean
    bounds: Interval | None = None
    phases: Sequence[tuple[Phase, Result]] = ()
    gates: Mapping[str, float] | None = None
    gates_error: float = 0.0
    changes: Sequence[Change] = ()
    after: Result | None = None  # those changes
    verdict: Verdict | None = None
    monotone: bool | None = None  # which can be known without the verdict
    importance: dict[str, Sequence[float]] = field(default_factory=dict)  # by measure
    intervals: dict[str, Sequence[tuple[float, float]]] = field(default_factory=dict)  # if inexact
    importance_error: float = 0.0  # how far any criticality can be from its exact value
    cuts: Sets | None = None
    low_order_cuts: Sets | None = None
    paths: Sets | None = None
    spread: Spread | None = None
    curve: Curve | None = None
    diagram: Diagram | None = None
    unfinished: dict[str, str] = field(default_factory=dict)  # the reason, by section
    abridged: dict[str, str] = field(default_factory=dict)  # those given without the diagram


class Origin(NamedTuple):
    """How a report came about."""

    provenance: Provenance = ()
    settings: str = ""  # the command's options that bear on the results
    date: str = ""  # only for a file, so that the same command prints the same text
    in_python: bool = False
