"""The one way to read a text file, however it was saved, and the numbers in it."""

import codecs
import os
import re
import unicodedata
from decimal import Decimal
from typing import TypeAlias

from .._base import provenance
from .._base.errors import LimitError, ModelError
from .._base.provenance import warn as warn
from .foreign import refuse_foreign
from .sizes import MAX_FILE_BYTES

FilePath: TypeAlias = "str | os.PathLike[str]"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)["']""")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,6})?")
_TIMES_TEN = re.compile(r"([0-9.]+) ?[x×*·] ?10(\^[+-]?[0-9]+|-[0-9]+|⁻?[⁰¹²³⁴-⁹]+)")
_RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789", "^")
_LOOK_ALIKES = str.maketrans("\u00a0\u2007\u2009\u202f", "    ", "\u200b\u200e\u200f\ufeff")
_WIDE = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
_PIECE = 1 << 20


def shown(path: FilePath) -> str:
    """Return a path as messages show it."""
    text = os.fspath(path)
    return text if text.isprintable() and text else repr(text)


def read_text(path: FilePath) -> str:
    """Return a file's text, with no byte-order mark and with `\\n` for every line end."""
    return decoded(read_bytes(path), shown(path))


def decoded(data: bytes, source: str) -> str:
    """Return the same for a file's content."""
    refuse_foreign(data, source)
    text = _in_its_encoding(data, source)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ModelError(f"{source}, line {line}: a NUL character, so this is not a text file")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def as_typed(text: str) -> str:
    """Return text with one spelling for what looks the same: accents, and kinds of space.

    In a file that never defines its names, a second spelling would be a second component.
    """
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_LOOK_ALIKES))


def narrowed(text: str) -> str:
    """Return a keyword or number with the wide letters of East Asian keyboards as plain ones."""
    return text if text.isascii() else text.translate(_WIDE)


def read_bytes(path: FilePath) -> bytes:
    """Return a file's content, and record its checksum."""
    data = bytearray()
    try:
        with open(path, "rb") as stream:
            size = os.fstat(stream.fileno()).st_size  # zero for a pipe
            while size <= MAX_FILE_BYTES and (piece := stream.read(_PIECE)):
                data += piece
                size = max(size, len(data))
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ModelError(f"{shown(path)}: cannot read: {cause}") from None
    if size > MAX_FILE_BYTES:
        raise LimitError(
            f"{shown(path)}: larger than the limit of {MAX_FILE_BYTES >> 20} MiB for one file; "
            "split the model into several files"
        )
    provenance.read(shown(path), content := bytes(data))
    return content


def _in_its_encoding(data: bytes, source: str) -> str:
    encoding = _marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding in (None, "utf-8", "utf8") and (text := _as_western(data)) is not None:
            warn(f"{source}, line {line}: not UTF-8, so read as Windows-1252; check accented names")
            return text
        problem = f"not valid {(encoding or 'utf-8').upper()}; save the file as UTF-8"
        raise ModelError(f"{source}, line {line}: {problem}") from None
    except (LookupError, UnicodeError):
        raise ModelError(f"{source}, line 1: unknown encoding {encoding!r}") from None


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if 8 * abs(even - odd) > len(data[:400]):  # the high bytes of ASCII characters in UTF-16
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = _DECLARED.match(data)
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    if declared and not declared[1].lower().startswith((b"utf-16", b"utf-32")):
        return declared[1].decode().lower()
    return None


def _as_western(data: bytes) -> str | None:
    """Decode as Windows-1252, unless the bytes look like another script or like damaged UTF-8."""
    if re.search(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]|\A\xef\xbb\xbf", data):
        return None
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return None


def parse_number(word: str) -> Decimal | None:
    """Return the exact value of `0.9`, `0,9`, `9e-1`, `9×10⁻¹` or `90 %`, or None if it is none."""
    word = narrowed(word).strip().replace("−", "-").replace(",", ".")
    if "10" in word and (power := _TIMES_TEN.fullmatch(word)):
        word = f"{power[1]}e{power[2].translate(_RAISED)}"
    digits = word.removesuffix("%").rstrip()
    if not _NUMBER.fullmatch(digits):
        return None
    return Decimal(digits) if digits == word else hundredth(Decimal(digits))


def hundredth(number: Decimal) -> Decimal:
    """Return a percentage as a share of one, with all its digits."""
    sign, digits, exponent = number.as_tuple()
    return Decimal((sign, digits, int(exponent) - 2))


def could_be_thousands(word: str) -> bool:
    """Whether the one comma or point in a number, such as `1,500`, may separate thousands."""
    return re.fullmatch(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}", word) is not None
