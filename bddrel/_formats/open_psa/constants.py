"""Plain numbers in Open-PSA, which need none of the machinery for expressions."""

from decimal import Decimal
from functools import lru_cache
from xml.etree.ElementTree import Element

from ..._base.errors import ModelError
from ..._distributions.laws import Fixed, fixed
from ..text import could_be_thousands, parse_number
from .definitions import Definition

# Real models give the same few values to many events.
_number = lru_cache(1024)(parse_number)


@lru_cache(1024)
def _law_of(q: Decimal) -> Fixed:
    return fixed(abs(q) if q == 0 else q, "q", "the event")


def number_in(owner: Definition, element: Element) -> Decimal:
    """Return the exact value of a `<float>` or an `<int>`."""
    word = owner.attribute(element, "value")
    owner.check_attributes(element, ("value",))
    value = _number(word)
    if value is None or len(element) or ("," in word and could_be_thousands(word)):
        raise owner.error(f"<{element.tag}> must be just a number, not {word!r}", element)
    if element.tag == "int" and value != value.to_integral_value():
        raise owner.error(f"<int> must be a whole number, not {word!r}", element)
    return value


def constant_law(owner: Definition, element: Element) -> Fixed:
    """Return the law whose probability of failure is a `<float>` or an `<int>`."""
    value = number_in(owner, element)
    try:
        return _law_of(value)
    except ModelError:
        raise owner.error(f"the probability is {value}, outside [0, 1]", element) from None
