"""Listing the sets of a family: smallest first, or the most probable with their chances."""

from collections.abc import Iterable, Iterator, Sequence

from .._base.names import Name
from .._cut_sets.family import SetFamily
from .._model.data import probabilities
from .probabilities import all_of
from .results import Listed, Probability
from .subject import Analysable


def minimal_sets(
    system: Analysable, kind: str, max_order: int | None, cut_off: float | None, time: float | None
) -> SetFamily:
    """Return the family of "cuts" or "paths", within any order and cut-off that are given."""
    family = system.minimal_cuts() if kind == "cuts" else system.minimal_paths()
    family = family if max_order is None else family.up_to_order(max_order)
    return family if cut_off is None else family.above(cut_off, t=time)


def smallest(system: Analysable, family: SetFamily) -> Iterator[Listed]:
    """Yield every set, smallest first."""
    return (Listed(in_order(system, members), None) for members in family)


def most_probable(
    system: Analysable, family: SetFamily, kind: str, count: int, time: float | None
) -> list[Listed]:
    """Return the `count` most probable sets. Those that tie are in the components' order."""
    chances = _chances(system, kind, time)
    places, names = system._model.places, system.components
    found = [sorted(places[name] for name in s) for s, _ in family.most_probable(count, t=time)]
    rated = [(all_of([chances[i] for i in members]), members) for members in found]
    rated.sort(key=lambda pair: (-pair[0].value, pair[0].complement, len(pair[1]), pair[1]))
    return [Listed([names[i] for i in members], chance) for chance, members in rated]


def with_chances(
    system: Analysable, sets: Iterable[Listed], kind: str, time: float | None
) -> Iterator[Listed]:
    """Yield each set with its chance."""
    chances = dict(zip(system.components, _chances(system, kind, time), strict=True))
    return (Listed(members, all_of([chances[name] for name in members])) for members, _ in sets)


def _chances(system: Analysable, kind: str, time: float | None) -> list[Probability]:
    p, q = (side.astype(float).tolist() for side in probabilities(system._model, t=time))
    return [*map(Probability, q, p)] if kind == "cuts" else [*map(Probability, p, q)]


def in_order(system: Analysable, names: Iterable[Name]) -> Sequence[Name]:
    """Return some of a system's components in its own order."""
    return sorted(names, key=system._model.places.__getitem__)
