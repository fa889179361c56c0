"""One chunk of a Latin hypercube, made without holding the rest."""

import numpy as np

from .._base.kernels import Array


class Hypercube:
    """The uniform random numbers of chunk number `chunk`, one variable at a time.

    Each variable cuts (0, 1) into as many strata as there are samples, and deals them round the
    chunks from a random start of its own. So the chunks together use every stratum once, and
    within one sample the variables are uniform and independent.
    """

    def __init__(self, seed: int, samples: int, chunks: int, chunk: int) -> None:
        self._samples = samples
        self._starts = np.random.default_rng([seed, 0, 0])  # the same in every chunk
        self._random = np.random.default_rng([seed, 1, chunk])
        dealt = np.arange(chunk, samples, chunks, dtype=float)
        self.rows = len(dealt)
        self._strata = np.tile(self._random.permutation(dealt), 2)
        self._order = np.tile(self._random.permutation(self.rows), 2)

    def draw(self) -> Array:
        """Return the next variable's number for each sample of the chunk."""
        # Two shuffles, each rotated at random, compose to a new one at a fraction of the cost.
        first, second = self._random.integers(self.rows, size=2)
        levels: Array = self._strata[first:].take(self._order[second : second + self.rows])
        levels += self._starts.integers(self._samples)
        levels -= (levels >= self._samples) * float(self._samples)
        levels += self._random.random(self.rows)
        levels /= self._samples
        return levels.clip(1e-300, 1 - 2.0**-53, out=levels)
