"""Attributes in which a saved file keeps what Open-PSA has no place for. Other tools skip them."""

from __future__ import annotations

from ..._base.names import Name
from .definitions import Definition

NAME_NOTE = "bddrel-name"  # a name that is no identifier, as JSON
ORDER_NOTE = "bddrel-order"  # the components of a top, where their order is not the natural one
FREQUENCY_NOTE = "bddrel-frequency"  # of an initiating event, since SCRAM refuses a reference
END_STATES_NOTE = "bddrel-end-states"  # of a sequence, since SCRAM refuses consequences


def noted(definition: Definition, note: str) -> Name | None:
    """Return the name, or tuple of names, that one of these attributes holds."""
    if (text := definition.note(note)) is None:
        return None
    from ..own.values import name_from_json, parse_json

    try:
        return name_from_json(parse_json(text, note))
    except ValueError:
        raise definition.error(f"the attribute {note!r} does not hold a name") from None


def own_names(definitions: list[Definition]) -> dict[Definition, Name]:
    """Return the name that each definition goes by: the one noted, or else its identifier."""
    owners: dict[Name, Definition] = {}
    for definition in definitions:
        name = noted(definition, NAME_NOTE)
        if name is None or (definition.kind != "basic-event" and not isinstance(name, str)):
            name = definition.name
        if (first := owners.setdefault(name, definition)) is not definition:
            problem = f"{first.title} also goes by {name!r}; change the attribute {NAME_NOTE!r}"
            raise definition.error(problem)
    return {definition: name for name, definition in owners.items()}
