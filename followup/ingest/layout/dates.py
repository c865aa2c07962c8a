"""Dates and times as people and systems write them.

The order of day and month is settled once for a whole file, never row by row.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cached_property
from zoneinfo import ZoneInfo

from followup.ingest.formats.sheet import DateCell, row_number
from followup.ingest.layout.site_mapping import DateOrder
from followup.plant.errors import FollowupError
from followup.plant.spelling import unaccented
from followup.plant.wording import shortened

_MONTHS = {
    name: number
    for number, spellings in enumerate(
        (
            "jan january januar janner",
            "feb february februar",
            "mar march mars marz maerz mrz",
            "apr april",
            "may mai",
            "jun june juni",
            "jul july juli",
            "aug august",
            "sep sept september",
            "oct october okt oktober",
            "nov november",
            "dec december des desember dez dezember",
        ),
        start=1,
    )
    for name in spellings.split()
}
_ZONE_HOURS = {
    name: hours
    for hours, names in {
        **{0: "z utc gmt wet", 1: "cet mez bst west", 2: "cest mesz eet", 3: "eest msk", 8: "awst sgt", 9: "jst kst"},
        **{10: "aest", 11: "aedt", -3: "brt", -4: "edt", -5: "est cdt", -6: "cst mdt", -7: "mst pdt", -8: "pst"},
    }.items()
    for name in names.split()
}
_EXCEL_EPOCH = datetime(1899, 12, 30)

_NO_DATE = re.compile(r"[0\s./:-]*|9999.?12.?31.*|(?:31.12|12.31).9999.*|2958465|/Date\(2534\d{11}.*")
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?", re.ASCII)
_NUMERIC = re.compile(r"(\d{1,4}) ?([./-]) ?(\d{1,2}) ?\2 ?(\d{4}|\d{1,2})(?!\d)\.?", re.ASCII)
_DAY_THEN_NAME = re.compile(
    r"(?:[a-z]+\.?,? )?(\d{1,2})(?:st|nd|rd|th)?[. /-]*([a-z]{3,9})[., /-]*(\d{4}|\d\d)(?![\d:])", re.ASCII
)
_NAME_THEN_DAY = re.compile(r"(?:[a-z]+,? )??([a-z]{3,9})[. /-]*(\d{1,2})(?:st|nd|rd|th)?[, /-]+(\d{4})", re.ASCII)
_YEAR_THEN_NAME = re.compile(r"(\d{4})[ /-]([a-z]{3,9})[ /-](\d{1,2})", re.ASCII)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[ t]?(\d\d)(\d\d)(\d\d)?)?(?!\d)", re.ASCII)
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?", re.ASCII)
_CLOCK = re.compile(
    r"(?:[ ,t_]*|-(?=\d\d\.))(?:kl\.? ?|at )?(?:(\d{1,2})(?:[:.](\d\d)(?:[:.](\d\d)(?:[.,:]\d+)?)?|(?= ?[ap]\.?m))"
    r" ?(?:([ap])\.?m\.?|uhr)?)?"
    rf" ?({'|'.join(_ZONE_HOURS)})? ?(?:([+-])(\d\d?):?(\d\d)?)?(?: ?\[[\w/+-]+\])?",
    re.ASCII,
)
_TIME_OF_DAY = re.compile(
    r"(?:kl\.? ?)?\d{1,2}[:.]\d\d(?:[:.]\d\d(?:[.,]\d+)?)?(?: ?[a-z.]{1,4})?|[0-2]\d[0-5]\d[0-5]\d",
    re.ASCII | re.IGNORECASE,
)
# SAP's PT09H15M00S, and a cell in Excel's [h]:mm.
_SAP_CLOCK, _HOURS = re.compile(r"PT(\d\d?)H(\d\d)M(\d\d)S"), re.compile(r"(\d\d?(?:\.\d+)?) h")
_UNIX = re.compile(r"(\d{9,10})(?:\.\d+)?|(1\d{9})\d{3}", re.ASCII)
_JAVA = re.compile(r"[a-z]{3} ([a-z]{3}) (\d\d?) (\d\d:\d\d:\d\d)(?: ([a-z]{1,4}(?:[+-][\d:]+)?))? (\d{4})", re.ASCII)
# After a date with the day or month first, '08:00-12:00' is from and to, and no offset from UTC.
_UNTIL = re.compile(r"(?<= \d\d[:.]\d\d) ?[-–] ?\d\d[:.]\d\d$")
_ODATA = re.compile(r"/date\((-?\d{1,14})(?:\+0000|([+-]\d{4}))?\)/")


def _tidy(text: str) -> str:
    return " ".join(unaccented(text).split())


def time_of_day(text: str) -> str | None:
    """The cell as a clock time, if it is one."""
    if found := _SAP_CLOCK.fullmatch(text):
        return ":".join(found.groups())
    if (found := _HOURS.fullmatch(text)) and float(found[1]) <= 24:
        minutes, seconds = divmod(round(float(found[1]) * 3600), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return text if _TIME_OF_DAY.fullmatch(text) else None


def is_date(text: str) -> bool:
    """In either order of day and month, and of our own time. Five digits could be anything."""
    for order in () if len(text) > 45 or _SERIAL.fullmatch(text) else ("dmy", "mdy"):
        with suppress(FollowupError):
            moment = DateReader(order).read(text)
            return moment is not None and 1970 < moment.year < 2100 and (moment.year > 2001 or not text.isdigit())
    return False


def half_swapped(cells: Iterable[tuple[int, str]]) -> tuple[int, str] | None:
    """The first date cell that a spreadsheet seems to have read with day and month swapped.

    Set to the other order, it converts 03/11 wrongly, and leaves 14/03 as text. So its date cells all have a day up
    to 12, and its texts none.
    """
    typed, texts = [], []
    for row, text in cells:
        if type(text) is DateCell:
            typed.append((row, text))
        elif (found := _NUMERIC.match(text)) and found[2] != "." and len(found[1]) < 3:
            texts.append(max(int(found[1]), int(found[3])) > 12)
    if not texts or not all(texts) or any(int(text[8:10]) > 12 for _, text in typed):
        return None
    return next(((row, text) for row, text in typed if text[5:7] != text[8:10]), None)


def swapped_back(text: str) -> str:
    return f"{text[:5]}{text[8:10]}-{text[5:7]}{text[10:]}" if type(text) is DateCell else text


class UnsettledOrder(FollowupError):
    """No date in the file shows whether the day or the month comes first."""


def settle_order(cells: Iterable[tuple[int, str]]) -> DateOrder:
    """The order that a file's (row, text) dates prove. Dates with points are day first unless shown otherwise."""
    proof: dict[DateOrder, tuple[int, str]] = {}
    doubtful = year_first = None
    could_start_with_year = True
    for key, text in cells:
        row = row_number(key)
        if text[4:5] == "-" and text[:4].isdigit():
            continue
        found = _NUMERIC.match(text)
        if not found or len(found[1]) > 2 or not int(found[1]) or not int(found[3]):
            continue
        first, second = int(found[1]), int(found[3])
        if (first > 12) != (second > 12) and max(first, second) <= 31:
            proof.setdefault("dmy" if first > 12 else "mdy", (row, text))
        elif first != second and found[2] != "." and first <= 12:
            doubtful = doubtful or (row, text)
        could_start_with_year &= len(found[4]) == 2 and second <= 12 and int(found[4]) <= 31 and found[2] != "."
        if first > 12 and found[2] == "-":
            year_first = year_first or (row, text)
    option = "Give --date-order dmy or --date-order mdy; for every import, set date_order in a mapping file."
    if len(proof) > 1:
        (day_row, day_text), (month_row, month_text) = proof["dmy"], proof["mdy"]
        raise FollowupError(
            f"Row {day_row} has the day first ('{day_text}') but row {month_row} the month ('{month_text}'). "
            f"Mend the dates. Or else: {option}"
        )
    if year_first and could_start_with_year:
        raise UnsettledOrder(
            f"In row {year_first[0]}, '{year_first[1]}' could start with the day or the year. "
            "Give --date-order dmy or --date-order ymd."
        )
    if doubtful and not proof:
        raise UnsettledOrder(
            f"In row {doubtful[0]}, '{doubtful[1]}' could have the day or the month first, "
            f"and no other date settles it. {option}"
        )
    return next(iter(proof), "dmy")


@dataclass
class DateReader:
    """Reads a cell as the plant's wall-clock time. With no `zone`, a time that has one is taken to UTC."""

    order: DateOrder = "dmy"
    zone: str | None = None
    site_format: str | None = None
    met_zones: bool = False

    def read(self, text: str) -> datetime | None:
        """None for a cell that stands for no date, such as SAP's 00.00.0000."""
        if _NO_DATE.fullmatch(text):
            return None
        try:
            moment = datetime.fromisoformat(text) if _ISO.fullmatch(text) else self._parse(text)
            if moment.tzinfo:
                self.met_zones = True
                moment = moment.astimezone(ZoneInfo(self.zone) if self.zone else UTC).replace(tzinfo=None)
        except (ValueError, KeyError, OverflowError):
            order = {"dmy": " with the day first", "mdy": " with the month first", "ymd": ""}[self.order]
            hint = order if (found := _NUMERIC.match(text)) and len(found[1]) < 3 else ""
            raise FollowupError(
                f"'{shortened(text)}' is not a date{hint}. Write it like 2024-03-31 or 2024-03-31 14:05."
            ) from None
        return moment

    @cached_property
    def _own_zone_names(self) -> set[str]:
        zone = ZoneInfo(self.zone or "UTC")
        return {name.lower() for month in (1, 7) if (name := zone.tzname(datetime(2020, month, 1)) or "").isalpha()}

    def fits_site_format(self, text: str) -> bool:
        return self._by_site_format(text) is not None

    def _by_site_format(self, text: str) -> datetime | None:
        try:
            return datetime.strptime(text, self.site_format).replace(microsecond=0) if self.site_format else None
        except (ValueError, re.error):
            return None

    def _parse(self, text: str) -> datetime:
        if moment := self._by_site_format(text):
            return moment
        text = _tidy(text)
        if _SERIAL.fullmatch(text):
            return _EXCEL_EPOCH + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
        if found := _ODATA.fullmatch(text):
            return datetime(1970, 1, 1, tzinfo=UTC if found[2] else None) + timedelta(seconds=int(found[1]) // 1000)
        if found := _UNIX.fullmatch(text):
            return datetime.fromtimestamp(int(found[1] or found[2]), UTC)
        if found := _JAVA.fullmatch(text):
            text = f"{found[2]} {found[1]} {found[5]} {found[3]} {found[4] or ''}".strip()
        # CST is not the same in America and in China, but the plant's own zone tells which is meant.
        if self.zone and (name := text.rpartition(" ")[2]) in self._own_zone_names:
            text = text.removesuffix(name).strip()
        if not text[:4].isdigit():
            text = _UNTIL.sub("", text)
        if found := _COMPACT.match(text):
            clock = ":".join(filter(None, found.groups()[3:]))
            return _at(datetime(int(found[1]), int(found[2]), int(found[3])), clock + text[found.end() :])
        if found := _NUMERIC.match(text):
            order = "ymd" if len(found[1]) == 4 else self.order
            parts = dict(zip(order, (found[1], found[3], found[4]), strict=True))
            year, month, day = parts["y"], int(parts["m"]), parts["d"]
        elif found := _YEAR_THEN_NAME.match(text):
            year, month, day = found[1], _MONTHS[found[2]], found[3]
        elif (found := _NAME_THEN_DAY.match(text)) and found[1] in _MONTHS:
            year, month, day = found[3], _MONTHS[found[1]], found[2]
        elif found := _DAY_THEN_NAME.match(text):
            year, month, day = found[3], _MONTHS[found[2]], found[1]
        else:
            raise ValueError(text)
        century = {2: 2000 if int(year) < 60 else 1900, 4: 0}[len(year)]
        return _at(datetime(century + int(year), month, int(day)), text[found.end() :])


def _at(day: datetime, clock: str) -> datetime:
    found = _CLOCK.fullmatch(clock)
    if not found:
        raise ValueError(clock)
    hour, minute, second = (int(part or 0) for part in found.groups()[:3])
    if found[4]:
        if not 0 <= hour <= 12:
            raise ValueError(clock)
        hour = hour % 12 + 12 * (found[4] == "p")
    zone: tzinfo | None = None
    if found[5] or found[6]:
        offset = timedelta(hours=int(found[7] or 0), minutes=int(found[8] or 0))
        if offset > timedelta(hours=14):
            raise ValueError(clock)
        zone = timezone(timedelta(hours=_ZONE_HOURS[found[5] or "z"]) + (-offset if found[6] == "-" else offset))
    # SAP writes the end of a day as 24:00:00.
    if (hour, minute, second) == (24, 0, 0):
        hour, minute, second = 23, 59, 59
    return day.replace(hour=hour, minute=minute, second=second, tzinfo=zone)
