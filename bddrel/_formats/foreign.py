"""Naming the format of a file that is not read, and saying how to get one that is."""

import re

from .._base.errors import ModelError

_ZIP = b"PK\x03\x04"
_AS_TABLE = "save it as .xlsx or CSV"
_AS_GRAPH = "convert it to GraphML, GML or an edge list"
_AS_TREE = "export it as Open-PSA XML, Galileo or a table"

_BINARY = (
    (rb"PK\x03\x04.*xl/workbook\.bin", "a binary Excel workbook (.xlsb)", _AS_TABLE),
    (
        rb"PK\x03\x04.{0,80}opendocument\.spreadsheet",
        "an OpenDocument spreadsheet (.ods)",
        _AS_TABLE,
    ),
    (rb"PK\x03\x04.*word/document\.xml", "a Word document", "copy its table into a workbook"),
    (
        rb"PK\x03\x04.*xl/workbook\.xml",
        "an Excel workbook",
        "it can hold a table, and no other format",
    ),
    (rb"PK\x03\x04", "a ZIP archive or a damaged workbook", "unpack it, or save it again"),
    (rb"\xd0\xcf\x11\xe0", "an old Excel workbook (.xls), or one with a password", _AS_TABLE),
    (rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf", "a compressed archive", "unpack it first"),
    (rb"%PDF-", "a PDF document", _AS_TREE),
    (rb"\x89PNG|\xff\xd8\xff", "a picture", _AS_TREE),
    (rb"SQLite format 3|\x00\x01\x00\x00Standard (?:Jet|ACE)", "a database", _AS_TREE),
    (rb"\x80[\x02-\x05]", "a Python pickle", "open it with pickle.load, if you trust it"),
)
_XML = r"\s*(?:<[?!][^>]*+>\s*)*+<"
_TEXT = (
    (r"\s*\?SNDlib|(?:\s*#[^\n]*+\n)*+\s*NODES\s*\(\s*\n", "a network of SNDlib", _AS_GRAPH),
    (_XML + r"network\b.*(?:sndlib|<networkStructure)", "a network in SNDlib's XML", _AS_GRAPH),
    (_XML + r"gexf\b", "a GEXF graph", _AS_GRAPH),
    (_XML + r"Workbook\b", "an Excel 2003 XML workbook", _AS_TABLE),
    (_XML + r"(?:mxfile|mxGraphModel)\b", "a draw.io drawing", _AS_TREE),
    (_XML + r"scram\b", "a SCRAM project", "give the input files that it lists"),
    (r"(?i)\s*(?:\*network[^\n]*+\s*)?\*vertices\s+\d", "a Pajek network", _AS_GRAPH),
    (r'\s*(?:strict\s+)?(?:di)?graph\s*(?:\w+|"[^"\n]*")?\s*\{.*-[->]', "Graphviz DOT", _AS_GRAPH),
    (r"\s*function\s+mpc\s*=", "a MATPOWER case", _AS_GRAPH),
)
_START = 4000


def is_workbook(data: bytes) -> bool:
    """Return whether a file's content is an .xlsx workbook, whatever its name."""
    return data.startswith(_ZIP) and b"xl/workbook.xml" in data


def refuse_foreign(content: bytes | str, source: str) -> None:
    """Raise an error that names the format of some bytes or text, if it is one that is not read."""
    if isinstance(content, bytes):
        found = [row[1:] for row in _BINARY if re.match(row[0], content, re.DOTALL)]
    else:
        found = [row[1:] for row in _TEXT if re.match(row[0], content[:_START], re.DOTALL)]
    for name, advice in found:
        raise ModelError(f"{source}: this is {name}, which cannot be read here", advice)


def refuse_foreign_json(document: object, source: str) -> None:
    """The same for a parsed JSON document."""
    if isinstance(document, dict) and "format" not in document:
        if "toplevel" in document:
            problem = f"{source}: this is a fault tree in Storm's JSON, which cannot be read here"
            raise ModelError(problem, "have Storm export it as Galileo (.dft)")
        if "elements" in document or document.get("type") == "FeatureCollection":
            name = "a Cytoscape graph" if "elements" in document else "GeoJSON"
            raise ModelError(f"{source}: this is {name}, which cannot be read here", _AS_GRAPH)
