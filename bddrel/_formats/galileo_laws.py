"""The law that the attributes of a Galileo event give."""

import math
from decimal import Decimal
from functools import lru_cache

from .._base.errors import ModelError, naming
from .._distributions.laws import Law, fixed
from .._distributions.lifetimes import Distribution, Exponential, Repairable, Weibull

# Values at which an attribute changes nothing.
NEUTRAL = {"cov": 1, "res": 0, "repl": 1, "repair": 0, "phases": 1}
ATTRIBUTES = (
    *("prob", "lambda", "dorm", "res", "repair", "phases"),
    *("shape", "rate", "scale", "mean", "stddev"),
)
_MOST_PHASES = 10**6
_LARGEST_LOG = 700


def galileo_law(owner: str, attributes: dict[str, Decimal]) -> Law | None:
    """Return an event's law, or None if it has no data. Dormancy acts only under a spare gate."""
    for key, value in attributes.items():
        if (
            not math.isfinite(value)
            or (value < 0 and key != "mean")
            or (key == "res" and value > 1)
        ):
            raise ModelError(f"{key} of {owner} is {value}, which is outside its range")
    given = {k: x for k, x in attributes.items() if k != "dorm" and x != NEUTRAL.get(k)}
    if "prob" in given and given.pop("lambda", None) not in (None, 0):
        raise ModelError(f"{owner} has both prob and lambda, which tools read differently")
    if given.keys() == {"prob"}:
        return fixed(given["prob"], "q", owner)
    with naming(owner):
        return _lifetime(given) if given else None


def _lifetime(given: dict[str, Decimal]) -> Law:
    keys, x = given.keys(), {key: float(value) for key, value in given.items()}
    if "lambda" in keys and keys <= {"lambda", "res", "repair"}:
        # A share `res` of the faults is transient, and leaves the component working.
        rate = float(given["lambda"] * (1 - given.get("res", 0)))
        return Repairable(rate, x["repair"]) if "repair" in keys else Exponential(rate)
    if keys == {"lambda", "phases"}:
        if not (x["phases"].is_integer() and 1 <= x["phases"] <= _MOST_PHASES):
            raise ModelError(f"phases must be a whole number from 1 to {_MOST_PHASES:,}")
        if x["lambda"] == 0:
            return Exponential(0)
        return _from_scipy("gamma", x["phases"], 1 / x["lambda"])
    if keys in ({"shape", "rate"}, {"shape", "scale"}):  # Storm calls the scale `rate`
        return Weibull(x["shape"], x.get("rate", x.get("scale", 0)))
    if keys == {"mean", "stddev"}:
        if abs(x["mean"]) > _LARGEST_LOG:
            raise ModelError("mean and stddev are those of the logarithm of the lifetime")
        return _from_scipy("lognorm", x["stddev"], math.exp(x["mean"]))
    raise ModelError(
        f"no law has just {' and '.join(keys)}; give prob; lambda, perhaps with res, repair or "
        "phases; shape and rate; or mean and stddev"
    )


@lru_cache(maxsize=256)
def _from_scipy(family: str, shape: float, scale: float) -> Law:
    from scipy import stats

    return Distribution(getattr(stats, family)(shape, scale=scale))
