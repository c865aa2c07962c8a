"""What only an xlsx file's own XML tells: merged cells, failed formulas and stray cells."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

from followup.ingest.formats.limits import MAX_SHEET_CELLS
from followup.ingest.formats.sheet import Marks
from followup.ingest.formats.xlsx_marks import MarkReader
from followup.plant.errors import FollowupError

_ROW = re.compile(rb'<(?:\w+:)?row r="(\d+)"')
_FILLED_ROW = re.compile(rb'<(?:\w+:)?row r="(\d+)"[^>]*(?<!/)>')
_PLACE = re.compile(rb'(<(?:\w+:)?(?:row|c) r="[A-Z]*)(\d+)')
_WIDE_CELL = re.compile(rb' r="([A-Z]{2,3})\d+"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(rb' r="([A-Z]+)(\d+)"[^>]* t="e"')
# A formula whose result is empty text has the type "str".
_UNCALCULATED = re.compile(
    rb' r="([A-Z]+)(\d+)"(?![^>]* t="str")[^>]*><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_THE_PRESENT = re.compile(rb' r="([A-Z]+)(\d+)"[^>]*><f[^>]*>\+?(?:NOW|TODAY)\(\)</f>')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
# With more empty rows than this, they are taken out before the sheet is loaded.
_EMPTY_ROWS = 20_000


@dataclass
class Details:
    """Rows count from one and columns from zero. `merged` has (column, first row, last row)."""

    errors: list[tuple[int, int]] = field(default_factory=list)
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    marks: Marks = field(default_factory=Marks)
    # The cells that show only when the file was saved.
    undated: list[tuple[int, int]] = field(default_factory=list)
    # Where the empty rows have been taken out: the numbers of those that are left.
    numbers: list[int] | None = None


def inspect(data: bytes, archive: zipfile.ZipFile) -> tuple[bytes, dict[str, Details]]:
    """The workbook to load, and each sheet's details. What would not fit in memory is refused."""
    if "xl/workbook.xml" not in archive.namelist():
        return data, {}
    reader, details, packed = MarkReader(archive), {}, {}
    for title, member in _worksheets(archive):
        xml = archive.read(member)
        width = max(map(_column, set(_WIDE_CELL.findall(xml))), default=26)
        filled = list(map(int, _FILLED_ROW.findall(xml)))
        if width * max(filled, default=0) > MAX_SHEET_CELLS:
            raise FollowupError(
                f"The sheet '{title}' spans more than {MAX_SHEET_CELLS:,} cells. "
                "Delete what lies far outside the table."
            )
        faulty = (_ERROR_CELL.findall(xml) if b't="e"' in xml else []) + (
            _UNCALCULATED.findall(xml) if b"<f" in xml else []
        )
        details[title] = own = Details(
            [(int(row), _column(letters) - 1) for letters, row in faulty],
            [(_column(letters) - 1, int(first), int(last)) for letters, first, last in _MERGED.findall(xml)],
            reader.marks(member, xml),
            [(int(row), _column(letters) - 1) for letters, row in (_THE_PRESENT.findall(xml) if b"<f" in xml else ())],
        )
        if max(filled, default=0) - len(filled) > _EMPTY_ROWS:
            own.numbers = list(map(int, _ROW.findall(xml)))
            packed[member] = _packed(xml, own.numbers)
    return (_replaced(archive, packed) if packed else data), details


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _worksheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"].removeprefix("/xl/") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next(value for name, value in sheet.attrib.items() if name.endswith("}id"))
        yield sheet.attrib["name"], f"xl/{targets[link]}"


def _packed(xml: bytes, numbers: list[int]) -> bytes:
    """The reader fills every cell up to the last, which for one stray cell at the foot takes a gigabyte."""
    new = {b"%d" % number: b"%d" % place for place, number in enumerate(numbers, start=1)}
    xml = re.sub(rb"<(?:\w+:)?dimension [^>]*/>", b"", xml, count=1)
    return _PLACE.sub(lambda found: found[1] + new.get(found[2], found[2]), xml)


def _replaced(archive: zipfile.ZipFile, members: dict[str, bytes]) -> bytes:
    with zipfile.ZipFile(target := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, members.get(name) or archive.read(name))
    return target.getvalue()
