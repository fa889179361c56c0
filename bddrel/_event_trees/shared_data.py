"""The data of several trees, in which one name is one event."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from .._base.errors import ModelError
from .._base.names import Name, brief_list
from .._base.provenance import warn
from .._distributions.laws import Law
from .._model import data
from .._model.common_cause import Group
from .._model.model import Model


def laid_over(models: Sequence[Model], laws: Law | Mapping[Name, Law]) -> list[Model]:
    """Return each model with one law for all components, or with those of `laws` that it has."""
    if isinstance(laws, Law):
        return [data.laid_over(model, laws) for model in models]
    if not laws:
        return list(models)
    # Whether a group gets a new total depends on its members in all the trees.
    parts: dict[Group, dict[Name, Law | None]] = {}
    for model in models:
        for group in model.groups:
            own = (name for name in (*group.members, *group.events) if name in model.places)
            parts.setdefault(group, {}).update((name, model.laws.get(name)) for name in own)
    found = []
    for model in models:
        elsewhere = {
            name: law
            for group in model.groups
            for name, law in parts[group].items()
            if name not in model.places
        }
        names = (*model.components, *elsewhere)
        known = {name: law for name, law in elsewhere.items() if law}
        wide = replace(model, components=names, laws={**model.laws, **known})
        wide = data.with_laws(wide, {name: laws[name] for name in names if name in laws})
        kept = {name: law for name, law in wide.laws.items() if name not in elsewhere}
        found.append(replace(model, laws=kept, groups=wide.groups))
    return found


def check_agreement(models: Sequence[Model]) -> None:
    """Warn where trees say different things of one name, and refuse two names for one edge."""
    names = {name for model in models for name in model.components}
    for model in models:
        for alias, name in model.aliases.items():
            if alias in names:
                raise ModelError(
                    f"one tree has the two-way edge {name!r}, and another has {alias!r}",
                    "give the edge a name",
                )
    first: dict[tuple[str, Name], object] = {}
    differing: dict[str, dict[Name, None]] = {}
    for model in models:
        for what, name, value in _facts(model):
            if (known := first.setdefault((what, name), value)) is not value and known != value:
                differing.setdefault(what, {})[name] = None
    for what, found in differing.items():
        warn(f"the trees give different {what} for {brief_list(found)}; each keeps its own")


def _facts(model: Model) -> Iterator[tuple[str, Name, object]]:
    groups: dict[Name, Group] = {}
    laws = dict(model.laws)
    for group in model.groups:
        groups |= dict.fromkeys(group.members, group)
        laws |= dict.fromkeys(group.events, group.total) if group.total else dict(group.given)
    for name in model.components:
        yield "common causes", name, groups.get(name)
        if name in laws:
            yield "data", name, laws[name]
