"""An XML file as a tree of elements, with no entity expanded or fetched."""

import re
from collections.abc import Callable
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from .._base.errors import ModelError
from .._base.limits import checkpoint

_PIECE = 1 << 20
_LATE_DECLARATION = re.compile(r"(\s+)(<\?xml\s[^>]*>)")
_NOT_MARKUP = r"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)|<\?.*?(?:\?>|\Z)"
_OWN_ENTITY = r"&(?!#|(?:lt|gt|amp|quot|apos);)([\w.:-]+);"


class Document:
    """A parsed file. Lines are found only for a message, so that reading runs no Python code."""

    def __init__(self, text: str, source: str) -> None:
        if late := _LATE_DECLARATION.match(text):
            text = late[2] + late[1] + text[late.end() :]
        self.source, self._text = source, text
        self._as_parsed: list[Element] = []  # kept only if includes change the tree
        self._included: list[Document] = []
        builder = TreeBuilder()
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = builder.start
        parser.EndElementHandler = builder.end
        parser.CharacterDataHandler = builder.data
        parser.EntityDeclHandler = lambda name, *_: self._refuse(name, parser.CurrentLineNumber)
        parser.EndDoctypeDeclHandler = self._check_entity_uses
        try:
            self._feed(parser, lambda: False)
        finally:
            parser.EntityDeclHandler = None  # breaks a reference cycle
        self.root: Element = builder.close()

    def _feed(self, parser: expat.XMLParserType, done: Callable[[], bool]) -> None:
        try:
            for start in range(0, len(self._text) + 1, _PIECE):
                checkpoint()
                if not done():
                    parser.Parse(
                        self._text[start : start + _PIECE], start + _PIECE > len(self._text)
                    )
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            if cause == expat.errors.XML_ERROR_NO_ELEMENTS:
                cause = "the file ends too early" if self._text.strip() else "the file is empty"
            place = f"{self.source}, line {error.lineno}, column {error.offset + 1}"
            raise ModelError(f"{place}: malformed XML: {cause}") from None
        except UnicodeError:
            raise ModelError(f"{self.source}: malformed XML: an invalid character") from None

    def _check_entity_uses(self) -> None:
        # After an outside DTD, expat would drop an unknown entity without a word.
        for use in re.finditer(f"(?s){_NOT_MARKUP}|{_OWN_ENTITY}", self._text):
            if use[1]:
                self._refuse(use[1], self._text.count("\n", 0, use.start()) + 1)

    def _refuse(self, entity: str, line: int) -> None:
        raise ModelError(
            f"{self.source}, line {line}: the XML entity {entity!r} is refused; "
            "entities are never expanded or fetched"
        )

    def mentions(self, word: str) -> bool:
        """Return whether a word appears anywhere, which is quicker than asking each element."""
        return word in self._text or any(other.mentions(word) for other in self._included)

    def remember_places(self) -> None:
        """Keep the order of the elements, before any is added or removed."""
        self._as_parsed = list(self.root.iter())

    def adopt(self, other: "Document") -> None:
        """Answer for the elements of an included file too."""
        self._included += [other, *other._included]
        other._included = []

    def place(self, element: Element) -> str:
        """Return the file and line of an element."""
        return next(
            document._place_of(index)
            for document in (self, *self._included)
            for index, other in enumerate(document._as_parsed or document.root.iter())
            if other is element
        )

    def _place_of(self, index: int) -> str:
        lines: list[int] = []
        parser = expat.ParserCreate()
        parser.StartElementHandler = lambda *_: lines.append(parser.CurrentLineNumber)
        self._feed(parser, lambda: len(lines) > index)
        return f"{self.source}, line {lines[index]}"

    def error(self, element: Element, problem: str) -> ModelError:
        """Return an error that names an element's file and line."""
        return ModelError(f"{self.place(element)}: {problem}")
