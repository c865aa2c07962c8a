"""What people add to a sheet besides its values: notes, text boxes, footers, colours, strokes and formulas."""

import colorsys
import posixpath
import re
import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from html import unescape
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from followup.ingest.formats.sheet import RED, Marks

_STYLED = re.compile(rb' r="[A-Z]+(\d+)"[^>]*? s="(\d+)"[^>]*(?<!/)>')
_NUMBER = re.compile(rb' r="([A-Z]+)(\d+)"(?: s="(\d+)")?(?: t="n")?>')
_SHARED = re.compile(rb' r="[A-Z]+(\d+)"[^>]* t="s"[^>]*><v>(\d+)</v>')
_FORMULA = re.compile(rb' r="([A-Z]+)\d+"[^>]*><f[^>]*>([^<]+)</f>')
_RULE = re.compile(rb'<conditionalFormatting[^>]* sqref="([^"]*)"[^>]*><cfRule([^>]*)>(?:<formula>([^<]*))?')
_PRINTED = re.compile(rb"<(?:odd|even|first)(?:Header|Footer)[^>]*>([^<]+)")
# What sets the place, the font or a page's number in a printed header.
_PRINT_CODE = re.compile(r'&(?:"[^"]*"|K\w{6}|\d+|[A-Z])')
# A number format that adds words.
_TELLING_FORMAT = re.compile(r'"[^"]*[^\W\d][^"]*"')
_STRUCK = "struck"
# Where each colour ends on the wheel, in degrees.
_HUES = ((15, RED), (45, "orange"), (70, "yellow"), (170, "green"), (260, "blue"), (335, "purple"), (361, RED))
_PALETTE = {"10": "FF0000", "11": "00FF00", "13": "FFFF00"}
# The theme's first four are black, white and their greys.
_FIRST_ACCENT = 4


class MarkReader:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive, styles = archive, _part(archive, "xl/styles.xml")
        self.styles, self.struck_texts = _marking_styles(styles), _struck_texts(archive)
        formats = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
        self.formats = {
            number: code
            for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
            if _TELLING_FORMAT.search(code := formats.get(style.get("numFmtId"), ""))
        }

    def marks(self, member: str, xml: bytes) -> Marks:
        by_row: dict[int, set[str]] = defaultdict(set)
        shown: dict[str, int] = {}
        for row, style in _STYLED.findall(xml) if self.styles or self.formats else ():
            if own := self.styles.get(int(style)):
                by_row[int(row)] |= own
            if code := self.formats.get(int(style)):
                shown.setdefault(code, int(row))
        notes: dict[int, str] = defaultdict(str)
        # Excel keeps a threaded comment as such a note too.
        for note in self._linked(member, "/comments", "comment"):
            notes[int(re.sub(r"^\D+|:.*", "", note.attrib["ref"]))] += f"\n{_text(note)}"
        for row, number in _SHARED.findall(xml) if self.struck_texts else ():
            if text := self.struck_texts.get(int(number)):
                by_row[int(row)].add(_STRUCK)
                notes[int(row)] += f"\nCrossed out: {text}"
        boxes = (" ".join(map(_text, box.iterfind("{*}p"))) for box in self._linked(member, "/drawing", "txBody"))
        # These stand after the cells.
        foot = xml[xml.rfind(b"sheetData") :]
        printed = (_PRINT_CODE.sub(" ", _decoded(text)) for text in _PRINTED.findall(foot))
        return Marks(
            frozenset(row for row, own in by_row.items() if _STRUCK in own),
            {row: text.strip() for row, text in notes.items()},
            {row: sorted(own - {_STRUCK}) for row, own in by_row.items() if own - {_STRUCK}},
            self._odd_formats(xml) if shown else {},
            [text.strip() for text in (*boxes, *printed) if text.strip()],
            [*(f"Row {row} shows a number as {code}" for code, row in shown.items()), *_formulas(xml, foot)],
        )

    def _odd_formats(self, xml: bytes) -> dict[int, str]:
        """Those that show a number with words, such as a unit, that most numbers of its column do not have."""
        columns: dict[bytes, dict[int, str]] = defaultdict(dict)
        for column, row, style in _NUMBER.findall(xml):
            columns[column][int(row)] = "".join(_TELLING_FORMAT.findall(self.formats.get(int(style or 0), "")))
        odd: dict[int, str] = {}
        for own in columns.values():
            counts = Counter(own.values())
            odd |= {row: words for row, words in own.items() if words and 2 * counts[words] <= len(own)}
        return odd

    def _linked(self, member: str, kind: str, tag: str) -> Iterator[Element]:
        folder, name = posixpath.split(member)
        for link in _part(self.archive, f"{folder}/_rels/{name}.rels"):
            if link.get("Type", "").endswith(kind):
                target = posixpath.normpath(posixpath.join("/", folder, link.get("Target", ""))).lstrip("/")
                yield from _part(self.archive, target).iterfind(f".//{{*}}{tag}")


def _part(archive: zipfile.ZipFile, name: str) -> Element:
    return ElementTree.fromstring(archive.read(name)) if name in archive.namelist() else Element("missing")


def _marking_styles(styles: Element) -> dict[int, set[str]]:
    """By its number, each style that strikes out or colours a cell."""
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


def _struck_texts(archive: zipfile.ZipFile) -> dict[int, str]:
    """By the number of a cell's text, the part of it that is struck out."""
    name = "xl/sharedStrings.xml"
    if name not in archive.namelist() or b"strike" not in archive.read(name):
        return {}
    parts = (
        " ".join(_text(run) for run in text.iterfind("{*}r") if any(_STRUCK in _of_font(font) for font in run))
        for text in _part(archive, name)
    )
    return {number: text.strip() for number, text in enumerate(parts) if text.strip()}


def _formulas(xml: bytes, foot: bytes) -> Iterator[str]:
    for column, formula in dict(reversed(_FORMULA.findall(xml))).items() if b"<f" in xml else ():
        yield f"Column {column.decode()} has formulas, such as ={_decoded(formula)}"
    for cells, rule, formula in _RULE.findall(foot):
        kind = b" ".join(re.findall(rb' (?:type|operator)="(\w+)"', rule))
        yield f"A rule colours {cells.decode()}: {kind.decode()} {_decoded(formula)}"


def _decoded(text: bytes) -> str:
    return unescape(text.decode(errors="replace"))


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


def _text(element: Element) -> str:
    return "".join(each.text or "" for each in element.iterfind(".//{*}t"))
