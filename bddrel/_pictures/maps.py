"""Placing a network's nodes by its own coordinates, and captions along the links between them."""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from .._base.limits import checkpoint
from .canvas import Point

_GAP = 24
_WIDEST = 1100  # about the most that can be read across a page
_ROOM = 7  # the area of a map, for each unit that its nodes take
_NUDGES = 200
# Where along a link its caption may stand, the middle first.
_STOPS = sorted(np.linspace(0.15, 0.85, 29).tolist(), key=lambda share: abs(share - 0.5))

Box = tuple[Point, Point]  # a centre and a size


def mapped(
    points: Sequence[Point], sizes: Sequence[Point], captions: Mapping[tuple[int, int], Point]
) -> tuple[list[Point], bool] | None:
    """Scale coordinates to keep nodes apart, and say whether crowded ones had to be moved too.

    `captions` holds the size of what must fit between two nodes. None means that the coordinates
    tell nothing.
    """
    places, size = np.array(points, float), np.array(sizes, float)
    spread = np.ptp(places, axis=0).max()
    if not 0 < spread < math.inf:
        return None
    places = (places - places[0]) / spread
    needed = (size[:, None] + size) / 2 + _GAP
    for (u, v), caption in captions.items():
        needed[u, v] = needed[v, u] = (size[u] + size[v]) / 2 + caption + _GAP / 2
    closest = _clearance(places, needed).min()
    widest = max(_WIDEST, math.sqrt(_ROOM * (size + _GAP).prod(axis=1).sum()))
    if closest * widest >= 1:
        return [(x, y) for x, y in (places / closest).tolist()], False
    # Nodes at one spot need some direction in which to part.
    turns = np.arange(len(places)) * 2.4
    places = places * widest + np.column_stack([np.cos(turns), np.sin(turns)]) / 10
    for _ in range(_NUDGES):
        checkpoint()
        lacking = np.maximum(1 - _clearance(places, needed), 0)
        if lacking.max() < 0.02:
            break
        away = places[:, None] - places
        away /= np.maximum(np.hypot(*away.T).T, 1e-9)[..., None]
        places += (away * lacking[..., None] * needed).sum(axis=1) / 5
    return [(x, y) for x, y in places.tolist()], True


def _clearance(places: np.ndarray, needed: np.ndarray) -> np.ndarray:
    """Return how far apart each two boxes are, as a share of what they need."""
    shares: np.ndarray = (abs(places[:, None] - places) / needed).max(axis=2)
    np.fill_diagonal(shares, math.inf)
    return shares


def free_spot(route: Sequence[Point], size: Point, taken: Sequence[Box]) -> Point | None:
    """Return a point of a chain of Bézier curves where a box would cover none of those `taken`."""
    steps = np.linspace(0, 1, 13)[:, None]
    weights = [math.comb(3, k) * steps**k * (1 - steps) ** (3 - k) for k in range(4)]
    line = np.concatenate(
        [np.hstack(weights) @ route[first : first + 4] for first in range(0, len(route) - 1, 3)]
    )
    walked = [0.0, *itertools.accumulate(map(math.dist, line, line[1:]))]
    centres, sizes = np.array(taken).swapaxes(0, 1)
    for share in _STOPS:
        x, y = (float(np.interp(share * walked[-1], walked, axis)) for axis in line.T)
        if (abs(centres - (x, y)) >= (sizes + size) / 2 + 1).any(axis=1).all():
            return x, y
    return None
