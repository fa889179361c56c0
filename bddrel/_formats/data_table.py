"""Tables of component data: a row gives a probability, or the parameters of a lifetime."""

from collections.abc import Iterator, Sequence

from .._base.errors import ModelError
from .._base.limits import checkpoint, limited
from .._base.names import Name, brief_list, suggestion
from .._model.data import with_laws
from .._model.laws import Law, naming
from .._model.lifetimes import Exponential, Repairable, Weibull
from .._model.model import Model
from .tables import Row, read_table
from .text import FilePath, as_typed, shown, warn

_PARAMETERS = {
    "rate": ("failure rate", "lambda", "λ"),
    "mttf": (),
    "repair rate": ("mu", "μ"),
    "mttr": (),
    "shape": (),
    "scale": (),
    "shift": (),
}
_COLUMNS = {
    "component": ("name", "event", "basic event"),
    "p": ("reliability",),
    "q": ("unreliability", "failure probability", "unavailability"),
    **_PARAMETERS,
    "distribution": ("lifetime", "law"),
}
_REMARKS = {"label", "description", "comment", "comments", "note", "notes", "source"}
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
    table = read_table(path, _COLUMNS, ["component"])
    if not table.columns.keys() - {"component", "distribution"}:
        raise table.error(
            f"no column holds data; p is for working and q for failed: give {_CHOICES}"
        )
    if not table.rows:
        raise table.error("the table has no rows")
    if ignored := [heading for heading in table.unknown if heading.casefold() not in _REMARKS]:
        warn(f"{table.source}: column {brief_list(ignored)} is not data, and was left out")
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
    filled = [column for column in ("p", "q", *_PARAMETERS) if row.text(column)]
    law: Law | None
    if filled in (["p"], ["q"]):
        law = row.probability(filled[0], filled[0], owner)
    else:
        numbers = {column: float(row.number(column) or 0) for column in filled}
        try:
            law = _lifetime(numbers)
        except ModelError as error:
            raise row.error(f"{owner}: {error}") from None
    if law is None:
        raise row.error(f"{owner} has {' and '.join(filled) or 'no value'}, but needs {_CHOICES}")
    stated, found = row.text("distribution").casefold(), type(law).__name__.casefold()
    if not found.startswith(stated):
        raise row.error(f"{owner} is called {stated!r}, but its values are those of {found!r}")
    return law


def _lifetime(numbers: dict[str, float]) -> Law | None:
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
