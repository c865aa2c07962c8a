"""What people add to a sheet besides its values: notes on cells, text boxes, colours and struck rows."""

import colorsys
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from followup.ingest.formats.sheet import RED, Marks

_STYLED = re.compile(rb' r="[A-Z]+(\d+)"[^>]*? s="(\d+)"[^>]*(?<!/)>')
_STRUCK = "struck"
# Where each colour ends on the wheel, in degrees.
_HUES = ((15, RED), (45, "orange"), (70, "yellow"), (170, "green"), (260, "blue"), (335, "purple"), (361, RED))
_PALETTE = {"10": "FF0000", "11": "00FF00", "13": "FFFF00"}
# The theme's first four are black, white and their greys.
_FIRST_ACCENT = 4


def marked_styles(archive: zipfile.ZipFile) -> dict[int, set[str]]:
    """By its number, each style that strikes out or colours a cell."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    fonts = {str(number): _of_font(font) for number, font in enumerate(styles.iterfind("{*}fonts/{*}font"))}
    fills = {
        str(number): _colour(fill.find("{*}patternFill[@patternType='solid']/{*}fgColor"))
        for number, fill in enumerate(styles.iterfind("{*}fills/{*}fill"))
    }
    found = (
        {*fonts.get(style.get("fontId", ""), ()), fills.get(style.get("fillId", ""), "")} - {""}
        for style in styles.iterfind("{*}cellXfs/{*}xf")
    )
    return {number: own for number, own in enumerate(found) if own}


def _of_font(font: Element) -> set[str]:
    strike = font.find("{*}strike")
    struck = strike is not None and strike.get("val") not in ("0", "false")
    return {_STRUCK * struck, RED * (_colour(font.find("{*}color")) == RED)}


def _colour(colour: Element | None) -> str:
    """Nothing for black, white and grey."""
    if colour is None:
        return ""
    rgb = colour.get("rgb", _PALETTE.get(colour.get("indexed", ""), ""))[-6:]
    if not re.fullmatch("[0-9a-fA-F]{6}", rgb):
        theme = colour.get("theme", "")
        return "a colour of the theme" * (theme.isdecimal() and int(theme) >= _FIRST_ACCENT)
    hue, saturation, _ = colorsys.rgb_to_hsv(*bytes.fromhex(rgb))
    return next(name for end, name in _HUES if 360 * hue < end) if saturation > 0.1 else ""


def marks_of(archive: zipfile.ZipFile, member: str, xml: bytes, styles: dict[int, set[str]]) -> Marks:
    by_row: dict[int, set[str]] = defaultdict(set)
    for row, style in _STYLED.findall(xml) if styles else ():
        if own := styles.get(int(style)):
            by_row[int(row)] |= own
    # Excel keeps a threaded comment as such a note too.
    notes: dict[int, str] = {}
    for note in _linked(archive, member, "/comments", "comment"):
        row = int(re.sub(r"^\D+|:.*", "", note.attrib["ref"]))
        notes[row] = f"{notes.get(row, '')}\n{_text(note)}".strip()
    boxes = (" ".join(map(_text, box.iterfind("{*}p"))) for box in _linked(archive, member, "/drawing", "txBody"))
    return Marks(
        frozenset(row for row, own in by_row.items() if _STRUCK in own),
        notes,
        {row: sorted(own - {_STRUCK}) for row, own in by_row.items() if own - {_STRUCK}},
        list(filter(str.strip, boxes)),
    )


def _linked(archive: zipfile.ZipFile, member: str, kind: str, tag: str) -> Iterator[Element]:
    folder, name = posixpath.split(member)
    if (links := f"{folder}/_rels/{name}.rels") in archive.namelist():
        for link in ElementTree.fromstring(archive.read(links)):
            part = posixpath.normpath(posixpath.join("/", folder, link.get("Target", ""))).lstrip("/")
            if link.get("Type", "").endswith(kind) and part in archive.namelist():
                yield from ElementTree.fromstring(archive.read(part)).iterfind(f".//{{*}}{tag}")


def _text(element: Element) -> str:
    return "".join(each.text or "" for each in element.iterfind(".//{*}t"))
