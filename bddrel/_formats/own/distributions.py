"""SciPy's own distributions, to and from JSON, by name and parameters."""

from typing import Any

from ..._base.errors import ModelError
from ..._distributions.lifetimes import Distribution
from .values import Value, number_to_json

_NEW_STYLE = {"Normal": ("mu", "sigma"), "Uniform": ("a", "b"), "Logistic": ()}


def distribution_to_json(law: Distribution) -> dict[str, Any]:
    """Return the fields of a distribution, or raise `ModelError` if they would not restore it."""
    from scipy import stats

    source = law.source
    family = getattr(source, "dist", source)
    name = getattr(family, "name", "")
    shapes = (getattr(family, "shapes", None) or "").replace(",", " ").split()
    given = dict(zip([*shapes, "loc", "scale"], getattr(source, "args", ()), strict=False))
    given.update(getattr(source, "kwds", {}))
    for kind, keys in _NEW_STYLE.items():
        if isinstance(source, getattr(stats, kind, ())):  # older releases lack some
            name, given = kind, {key: getattr(source, key) for key in keys}
    parameters = {key: float(number) for key, number in given.items()}
    if _made(name, parameters) != law:
        raise ModelError("only a distribution that scipy.stats has by name can be saved")
    return {"name": name, "parameters": {key: number_to_json(x) for key, x in parameters.items()}}


def distribution_from_json(value: Value) -> Distribution:
    """Return the distribution that some fields describe."""
    value.only("type", "name", "parameters")
    name = value["name"].text()
    law = _made(name, {key: number.real() for key, number in value["parameters"].fields()})
    if law is None:
        raise value.error(f"SciPy has no continuous distribution {name!r} with these parameters")
    return law


def _made(name: str, parameters: dict[str, float]) -> Distribution | None:
    from scipy import stats

    family = vars(stats).get(name)
    if family is None or not (name in _NEW_STYLE or isinstance(family, stats.rv_continuous)):
        return None
    try:
        return Distribution(family(**parameters))
    except (TypeError, ValueError, ArithmeticError, RuntimeError):
        return None
