"""Tables of component data: a row gives a probability, or the parameters of a lifetime."""

from collections.abc import Iterator, Sequence

from .._base.errors import ModelError, naming
from .._base.limits import checkpoint, limited
from .._base.names import Name, brief_list, suggestion
from .._distributions.laws import Law
from .._distributions.lifetimes import Exponential, Repairable, Weibull
from .._model.data import with_laws
from .._model.model import Model
from .tables import PROBABILITY_HEADINGS, Row, read_table
from .text import FilePath, as_typed, shown

_PARAMETERS = {
    "rate": ("failure rate", "lambda", "λ"),
    "mttf": ("mean time to failure", "mean life"),
    "mtbf": (),
    "repair rate": ("mu", "μ"),
    "mttr": ("mean time to repair", "repair time", "mean repair time"),
    "shape": ("weibull shape",),
    "scale": ("weibull scale", "eta", "η", "characteristic life"),
    "shift": ("weibull shift",),
}
_COLUMNS = {
    "component": (),
    **PROBABILITY_HEADINGS,
    **_PARAMETERS,
    "distribution": ("lifetime", "law"),
}
_FOR_COMPONENT = (
    *("component name", "basic event", "event", "event name", "name", "component id", "event id"),
    *("edge", "link", "item", "part", "tag", "id", "node"),
)
_ROUNDING_OF_ONE = 1e-15
_ALSO_CALLED = {"fixed": "constant", "repairable": "exponential"}
_MEAN_TIMES = {"mttf": "rate", "mttr": "repair rate"}
_CHOICES = "p; q; rate or mttf; one of those with repair rate or mttr; or shape and scale"


def apply_table(model: Model, path: FilePath) -> Model:
    """Return `model` with the table's data laid over its own."""
    return apply_table_to_all([model], path)[0]


@limited
def apply_table_to_all(models: Sequence[Model], path: FilePath) -> list[Model]:
    """Lay one table over several models. Each row must name a component of at least one."""
    laws = _read_laws(path, _spellings(models))
    with naming(shown(path)):
        return [
            with_laws(model, {name: law for name, law in laws.items() if name in model.places})
            for model in models
        ]


def _read_laws(path: FilePath, spellings: dict[str, set[Name]]) -> dict[Name, Law]:
    table = read_table(path, _COLUMNS, ["component"], dict.fromkeys(_FOR_COMPONENT, "component"))
    if not table.columns.keys() - {"component", "distribution"}:
        raise table.error(
            f"no column holds data; p is for working and q for failed: give {_CHOICES}"
        )
    if not table.rows:
        raise table.error("the table has no rows")
    table.warn_of_other_columns()
    laws: dict[Name, Law] = {}
    lines: dict[Name, int] = {}
    for row in table.rows:
        checkpoint()
        name = _component(row, spellings)
        if lines.setdefault(name, row.line) != row.line:
            raise row.error(f"component {name!r} was already given on line {lines[name]}")
        laws[name] = _law(row, f"component {name!r}")
    return laws


def _spellings(models: Sequence[Model]) -> dict[str, set[Name]]:
    """Return the components that each text could mean."""
    spellings: dict[str, set[Name]] = {}
    for model in models:
        for name, place in model.places.items():
            for text in _texts(name):
                spellings.setdefault(as_typed(text), set()).add(model.components[place])
    return spellings


def _texts(name: Name) -> Iterator[str]:
    yield str(name)
    if isinstance(name, tuple):
        parts = list(map(str, name))
        yield from (f"({', '.join(parts)})", f"({','.join(parts)})", "-".join(parts))


def _component(row: Row, spellings: dict[str, set[Name]]) -> Name:
    if not (text := row.text("component")):
        raise row.error("this row names no component")
    if text not in spellings:
        raise row.error(f"the system has no component {text!r}{suggestion(text, spellings)}")
    if len(names := spellings[text]) > 1:
        raise row.error(f"{text!r} could be any of {brief_list(sorted(names, key=repr))}")
    return next(iter(names))


def _law(row: Row, owner: str) -> Law:
    filled = [column for column in ("p", "q", *_PARAMETERS) if row.has_value(column)]
    law: Law | None
    if filled in (["p"], ["q"]):
        law = row.probability(filled[0], filled[0], owner)
    elif filled == ["p", "q"]:
        law = _both_sides(row, owner)
    else:
        numbers = {column: float(row.number(column) or 0) for column in filled}
        try:
            law = _lifetime(numbers)
        except ModelError as error:
            raise row.error(f"{owner}: {error}") from None
    if law is None:
        raise row.error(f"{owner} has {' and '.join(filled) or 'no value'}, but needs {_CHOICES}")
    stated, found = row.text("distribution").casefold(), type(law).__name__.casefold()
    if not found.startswith(stated) and not _ALSO_CALLED.get(found, "").startswith(stated):
        raise row.error(f"{owner} is called {stated!r}, but its values are those of {found!r}")
    return law


def _both_sides(row: Row, owner: str) -> Law:
    by_p, by_q = (row.probability(side, side, owner) for side in "pq")
    assert by_p is not None
    assert by_q is not None
    if abs(by_p.p + by_q.q - 1) > _ROUNDING_OF_ONE:
        raise row.error(f"p and q of {owner} do not add up to 1; give just one of them")
    return by_p if by_p.p < by_q.q else by_q  # the smaller has more digits


def _lifetime(numbers: dict[str, float]) -> Law | None:
    if numbers.keys() == {"mtbf"}:  # with repair, some count the repair time in it
        numbers = {"mttf": numbers["mtbf"]}
    for mean, rate in _MEAN_TIMES.items():
        if mean in numbers and rate not in numbers:
            if numbers[mean] <= 0:
                raise ModelError(f"{mean} is {numbers[mean]:g}, but must be above 0")
            numbers[rate] = 1 / numbers.pop(mean)
    if numbers.keys() == {"rate"}:
        return Exponential(numbers["rate"])
    if numbers.keys() == {"rate", "repair rate"}:
        return Repairable(numbers["rate"], numbers["repair rate"])
    if numbers.keys() - {"shift"} == {"shape", "scale"}:
        return Weibull(**numbers)
    return None
