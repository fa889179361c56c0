"""What a set of Open-PSA files defines, and which definition a reference means."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from xml.etree.ElementTree import Element

from ..._base.errors import LimitError, ModelError
from ..._base.limits import checkpoint
from ..._base.names import suggestion
from ..._base.provenance import warn
from ..sizes import MAX_CONTAINER_NESTING, MAX_NESTING, too_deep
from ..xml_tree import Document

EVENT_KINDS = ("gate", "basic-event", "house-event")

_KINDS = {f"define-{kind}": kind for kind in (*EVENT_KINDS, "parameter", "CCF-group")}
_OWN_ATTRIBUTE = {"parameter": "unit", "CCF-group": "model"}
_NOTES = ("label", "attributes")
EVENT_TREE_KINDS = (
    *("event-tree", "initiating-event", "initiating-event-group"),
    *("rule", "consequence", "consequence-group"),
)
_META = {f"define-{kind}": kind for kind in (*EVENT_TREE_KINDS, "substitution", "alignment")}
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


@dataclass(eq=False, slots=True, repr=False)
class Definition:
    """A named element. `scope` is the path of its containers, such as `FT.A.`, or empty."""

    kind: str
    name: str  # with its scope, if private
    scope: str
    private: bool
    element: Element
    document: Document

    def __str__(self) -> str:
        return self.name

    @property
    def title(self) -> str:
        """What a message calls it."""
        return f"{self.kind.replace('-', ' ')} {self.name!r}"

    @property
    def label(self) -> str | None:
        """The text of its label, on one line."""
        text = self.element.findtext("label")
        return " ".join(text.split()) or None if text else None

    def note(self, name: str) -> str | None:
        """Return the value of one of its `<attribute>` elements."""
        notes = self.element.find("attributes")
        for note in () if notes is None else notes:
            if note.get("name") == name:
                return note.get("value")
        return None

    def body(self) -> Element | None:
        """Return its one formula or expression, if it has any."""
        found = None
        for child in self.element:
            if child.tag not in _NOTES:
                if found is not None:
                    raise self.error(
                        f"<{child.tag}> follows <{found.tag}>; expected only one", child
                    )
                found = child
        return found

    def children(self, element: Element | None = None) -> list[Element]:
        """Return what its own element, or one inside it, holds besides a label and attributes."""
        parent = self.element if element is None else element
        return [child for child in parent if child.tag not in _NOTES]

    def inside(self, body: Element) -> list[Element]:
        """Return the elements of a formula or expression, each before those that it holds."""
        if text := "".join(body.itertext()).strip():
            raise self.error(f"the text {text[:40]!r} is not an element", body)
        elements = list(body.iter())
        if len(elements) > MAX_NESTING:
            layer = [body]
            for _ in range(MAX_NESTING):
                layer = [child for element in layer for child in element]
            if layer:
                raise too_deep(self.document.place(body))
        return elements

    def attribute(self, element: Element, name: str) -> str:
        """Return an attribute that an element inside this definition must have."""
        if not (value := element.get(name, "").strip()):
            raise self.error(f"<{element.tag}> needs the attribute {name!r}", element)
        return value

    def whole_number(self, element: Element, name: str) -> int:
        """Return an attribute that must be a whole number, 0 or more."""
        digits = (value := self.attribute(element, name)).removeprefix("+")
        if not (digits.isascii() and digits.isdigit() and len(digits) < 19):
            raise self.error(f"{name} of <{element.tag}> is {value!r}, not a whole number", element)
        return int(digits)

    def truth(self, element: Element) -> bool:
        """Return the value of a Boolean constant."""
        value = self.attribute(element, "value")
        if value.lower() not in _TRUTH or len(element):
            raise self.error(f"<{element.tag}> must be just true or false, not {value!r}", element)
        return _TRUTH[value.lower()]

    def check_attributes(self, element: Element, known: Collection[str]) -> None:
        """Refuse an attribute that is not part of the format, since it may change the answer."""
        for name in element.attrib:
            if name not in known:
                raise self.error(f"the attribute {name!r} of <{element.tag}> is unknown", element)

    def error(self, problem: str, element: Element | None = None) -> ModelError:
        """Return an error at this definition, or at an element inside it."""
        at = self.element if element is None else element
        return self.document.error(at, f"{self.title}: {problem}")


class Definitions:
    """All definitions of one model. Events share one name space; other kinds have their own."""

    def __init__(self, documents: Iterable[Document]) -> None:
        self.of_kind: dict[str, list[Definition]] = {kind: [] for kind in _KINDS.values()}
        events: dict[str, Definition] = {}
        # A table holds each definition under its full path and, if public, under its name.
        self._tables = {kind: events if kind in EVENT_KINDS else {} for kind in self.of_kind}
        # What lies over the fault trees is checked only by those who read it.
        self.meta: dict[str, list[Definition]] = {kind: [] for kind in _META.values()}
        self.members: dict[Definition, list[Definition]] = {}
        self._extras: set[tuple[str, str]] = set()
        for document in documents:
            self._read(document)
        for group in self.of_kind["CCF-group"]:
            self._define_members(group)

    def _read(self, document: Document) -> None:
        if document.root.tag not in ("opsa-mef", "open-psa"):
            problem = f"the root element is <{document.root.tag}>, but Open-PSA's is <opsa-mef>"
            raise document.error(document.root, problem)
        self._read_container(document, document.root, "", False, 0)

    def _read_container(
        self, document: Document, container: Element, scope: str, private: bool, depth: int
    ) -> None:
        if depth > MAX_CONTAINER_NESTING:
            raise LimitError(
                f"{document.place(container)}: containers are nested more than "
                f"{MAX_CONTAINER_NESTING} deep; put them side by side"
            )
        for element in container:
            checkpoint()
            if (kind := _KINDS.get(element.tag)) is not None:
                self._define(
                    kind, document, element, scope, _is_private(document, element, private)
                )
            elif element.tag == "model-data":
                self._read_container(document, element, scope, private, depth + 1)
            elif element.tag in ("define-fault-tree", "define-component"):
                inner = f"{scope}{_name(document, element)}."
                hidden = _is_private(document, element, private)
                self._read_container(document, element, inner, hidden, depth + 1)
            elif (kind := _META.get(element.tag)) is not None:
                name = element.get("name", "").strip()
                self.meta[kind].append(Definition(kind, name, scope, False, element, document))
            elif element.tag not in _NOTES:
                named = f" {element.get('name')!r}" if "name" in element.attrib else ""
                raise document.error(element, f"<{element.tag}>{named} is not supported")

    def _define(
        self, kind: str, document: Document, element: Element, scope: str, private: bool
    ) -> Definition:
        name = _name(document, element)
        path = scope + name
        definition = Definition(kind, path if private else name, scope, private, element, document)
        table = self._tables[kind]
        for key in (definition.name, path):
            if (first := table.setdefault(key, definition)) is not definition:
                where = first.document.place(first.element)
                raise document.error(
                    element, f"{definition.title} is defined twice; also in {where}"
                )
        self.of_kind[kind].append(definition)
        if len(element.attrib) > 1 or (element.text and not element.text.isspace()):
            self._warn_of_extras(definition)
        return definition

    def _warn_of_extras(self, definition: Definition) -> None:
        """Name what the format does not have, as in `<define-house-event value="true">`."""
        element, known = definition.element, ("name", "role", _OWN_ATTRIBUTE.get(definition.kind))
        extras = [f"attribute {key!r}" for key in element.attrib if key not in known]
        for extra in extras + ["text"] * bool((element.text or "").strip()):
            if (element.tag, extra) not in self._extras:
                self._extras.add((element.tag, extra))
                place = definition.document.place(element)
                warn(f"{place}: {definition.title}: its {extra} is not Open-PSA, and is left out")

    def _define_members(self, group: Definition) -> None:
        """Define a group's members, unless they have been declared as basic events already."""
        self.members[group] = []
        for element in group.element.iterfind("members/*"):
            if element.tag not in ("basic-event", "event") or len(element):
                raise group.error(
                    f"a member must be a <basic-event/>, not <{element.tag}>", element
                )
            name = group.attribute(element, "name")
            events = self._tables["basic-event"]
            member = events.get(group.scope + name)
            if member is None and not (group.private and group.scope + name in self._paths_used):
                member = next(filter(None, (events.get(s + name) for s in _scopes(group))), None)
            if member is None or member.kind != "basic-event":
                member = self._define(
                    "basic-event", group.document, element, group.scope, group.private
                )
            self.members[group].append(member)

    @cached_property
    def _paths_used(self) -> set[str]:
        """Every full path that a gate may refer to."""
        gates = self.of_kind["gate"]
        names = ((g.scope, element.get("name", "")) for g in gates for element in g.element.iter())
        return {path for scope, name in names for path in (name, scope + name)}

    def resolve(self, user: Definition, reference: Element, kind: str | None) -> Definition:
        """Return what a reference inside `user` means: one of `kind`, or else any event."""
        table = self._tables[kind or "gate"]
        name = reference.get("name", "")
        found = table.get(user.scope + name) or table.get(name)
        if found is not None and (kind is None or found.kind == kind):
            return found
        name = user.attribute(reference, "name")
        candidates = [table.get(scope + name) for scope in _scopes(user)]
        for candidate in filter(None, candidates):
            if kind in (None, candidate.kind):
                return candidate
        wanted = (kind or "event").replace("-", " ")
        for candidate in filter(None, candidates):
            raise user.error(f"{candidate.title} is used as a {wanted}", reference)
        names = [definition.name for definition in table.values()]
        hint = suggestion(name, [n for n in names if n.endswith(f".{name}")] or names[:5000])
        raise user.error(f"{wanted} {name!r} is not defined{hint}", reference)


def _scopes(user: Definition) -> list[str]:
    """Return where a reference is looked up, in order."""
    outer = [user.scope[: end + 1] for end, sign in enumerate(user.scope) if sign == "."]
    return [user.scope, "", *reversed(outer)]


def _name(document: Document, element: Element) -> str:
    if not (name := element.get("name", "").strip()):
        raise document.error(element, f"<{element.tag}> needs the attribute 'name'")
    return name


def _is_private(document: Document, element: Element, inherited: bool) -> bool:
    if (role := element.get("role")) is None:
        return inherited
    if role.strip() not in ("private", "public"):
        raise document.error(element, f"the role is {role!r}, not 'public' or 'private'")
    return role.strip() == "private"
