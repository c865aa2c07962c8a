"""Which field each header stands for, and so what kind of table a file holds."""

import re
from dataclasses import dataclass

from followup.ingest.layout.kinds import FIELDS, FLAT, ONE_OF, QUANTITIES, REQUIRED, ROLES, stood_for
from followup.ingest.layout.names import has_cue, hinted, ranked_names
from followup.ingest.layout.site_mapping import SiteMapping
from followup.plant.errors import FollowupError
from followup.plant.logs import LOGS
from followup.plant.spelling import squashed, words
from followup.plant.units import unit_factor
from followup.plant.wording import listed

MAPPED, _ANNOTATED = -1, 10_000
_BY_NAME_ONLY = [name for name, log in LOGS.items() if log.optional]
TOLD_BY_COLUMNS = [kind for kind in FIELDS if kind not in _BY_NAME_ONLY]


class UnknownTable(FollowupError):
    """The names of the columns do not tell the table. `kind` is what the file's name or its columns suggest."""

    def __init__(self, message: str, kind: str | None = None) -> None:
        super().__init__(message)
        self.kind = kind


@dataclass(frozen=True)
class Column:
    """`rank` is 0 for the field's own name, and MAPPED for the site's. `factor` is that of a unit in the header."""

    index: int
    header: str
    field: str
    rank: int
    factor: float | None = None


class Headers:
    def __init__(self, mapping: SiteMapping) -> None:
        self._mapping = mapping
        self._known: dict[str, dict[str, tuple[str, int]]] = {}
        for kind in FIELDS:
            own, known = mapping.table(kind), ranked_names(kind)
            absent = {field for field, header in own.columns.items() if not header}
            unused = set(map(squashed, own.unused))
            if own.columns or unused:
                known = {name: found for name, found in known.items() if found[0] not in absent and name not in unused}
                known |= {squashed(header): (field, MAPPED) for field in own.columns for header in own.headers(field)}
            self._known[kind] = known
        self._events = bool(mapping.event_log.meanings)

    def recognise(self, cells: list[str]) -> int:
        names = {squashed(cell) for cell in cells if len(cell) < 100}
        return sum(any(name in known for known in self._known.values()) for name in names)

    def columns(self, kind: str, header: list[str]) -> list[Column]:
        found = (self._column(kind, index, text) for index, text in enumerate(header) if len(text) < 100)
        unused = set(map(squashed, self._mapping.table(kind).unused))
        wanted = (each for each in found if each and (each.rank == MAPPED or squashed(each.header) not in unused))
        return sorted(wanted, key=lambda column: (column.rank, column.index))

    def _column(self, kind: str, index: int, header: str) -> Column | None:
        known, quantities = self._known[kind], QUANTITIES.get(kind, {})
        whole = known.get(squashed(header))
        for edge in reversed(list(re.finditer(r"[\s_(\[/%]", header))):
            field, rank = known.get(squashed(header[: edge.start()])) or whole or ("", 0)
            unit = re.sub(r"[_()\[\]*]", " ", header[edge.start() :]).strip()
            if field in quantities and unit and (factor := unit_factor(unit, quantities[field].dimension)):
                return Column(index, header, *(whole or (field, rank)), factor)
        if whole:
            return Column(index, header, *whole)
        # 'Sensor 1' and 'Sensor 2' list one subsystem's tags.
        if (
            kind == "sil_sheet"
            and (part := known.get(squashed(header).rstrip("0123456789")))
            and part[0] in ROLES.values()
        ):
            return Column(index, header, *part)
        # A note in brackets, such as 'Date (dd.mm.yyyy)', changes nothing. On a quantity it may be a unit that is not
        # understood, which the cells must then give, or mark another quantity, so a plainer header goes first.
        field, rank = known.get(squashed(re.sub(r"\s*[(\[][^()\[\]]*[)\]]\s*$", "", header)), ("", 0))
        # But 'Actuator (FIT)' lists no tags.
        if field in ROLES.values() and any(unit_factor(unit, "rate") for unit in re.findall(r"[(\[](.+)[)\]]", header)):
            return None
        return Column(index, header, field, rank + _ANNOTATED * (field in quantities)) if field else None

    def missing(self, kind: str, header: list[str], with_defaults: bool = False) -> list[str]:
        own = self._mapping.table(kind)
        fields = {column.field for column in self.columns(kind, header)} | set(own.defaults if with_defaults else ())
        # With no id, a notification is known by its tag and date.
        fields |= {"id"} if own.columns.get("id") == "" else set()
        fields |= stood_for(fields)
        lacking = [field for field in REQUIRED[kind] if field not in fields]
        if kind in ONE_OF and fields.isdisjoint(ONE_OF[kind]):
            lacking.append(" or ".join(ONE_OF[kind]))
        return lacking

    def kind(self, header: list[str], titles: list[str]) -> str:
        """`titles` are the sheet's and the file's."""
        for title in titles:
            for kind in _BY_NAME_ONLY:
                # 'Tests after replacement' are tests.
                if hinted(title) == [kind] and not self._fits_better(kind, header):
                    return self.complete(kind, header)
        columns = {kind: self.columns(kind, header) for kind in FIELDS}
        size = {kind: len({column.field for column in own}) for kind, own in columns.items()}
        fitting = [kind for kind in TOLD_BY_COLUMNS if not self.missing(kind, header)]
        # A tag list fits much else by its few required columns, and a log has its date to show for itself.
        fitting = [kind for kind in fitting if kind not in FLAT or not {"tests", "notifications"} & set(fitting)]
        mapped = {
            kind: sum(column.rank == MAPPED for column in columns[kind])
            for kind in FIELDS
            if not self.missing(kind, header, with_defaults=True)
        }
        if most := max(mapped.values(), default=0):
            named = {kind for title in titles for kind in hinted(title)}.intersection(fitting)
            own = [
                kind
                for kind, count in mapped.items()
                if count == most and size[kind] >= max(map(size.__getitem__, named), default=0)
            ]
            fitting = own or fitting
        for title in titles:
            kinds = [kind for kind in hinted(title) if kind in TOLD_BY_COLUMNS]
            # A SIL sheet is often called 'SIFs', and a tag list 'tags'.
            if {"sifs", "tags", "groups"} & set(kinds):
                kinds = list(dict.fromkeys([*kinds, *FLAT, "rates"]))
            if said := [kind for kind in kinds if kind in words(title) and kind in (*LOGS, "events")]:
                if any(kind in fitting for kind in said):
                    fitting = [kind for kind in said if kind in fitting]
                    break
                # Tests with no result column would pass for notifications, so a name that says so is believed.
                if (squashed(title).strip("0123456789") == said[0] or said == ["tests"]) and not (most and fitting):
                    return self.complete(said[0], header)
            elif close := [
                kind for kind in kinds if kind in fitting and size[kind] >= max(map(size.__getitem__, fitting)) - 1
            ]:
                fitting = close
                break
        if not fitting:
            nearest = max(
                TOLD_BY_COLUMNS, key=lambda kind: (size[kind] - len(self.missing(kind, header)), -len(REQUIRED[kind]))
            )
            if not self.missing(nearest, header, with_defaults=True):
                return nearest
            raise UnknownTable("Its columns are not those of any known table.")
        return self._best(fitting, size, header, titles)

    def _best(self, fitting: list[str], size: dict[str, int], header: list[str], titles: list[str]) -> str:
        if "events" in fitting and self._events and len(fitting) > 1 and size["notifications"] < 5:
            return "events"
        if "tests" in fitting and "notifications" in fitting and size["notifications"] <= size["tests"] + 1:
            fitting.remove("notifications")
        best = [kind for kind in fitting if size[kind] == max(size[other] for other in fitting)]
        # Where a sheet has no more than one of the register's own tables, it is that table.
        best = [kind for kind in best if kind not in (*FLAT, "rates")] or best
        if len(best) > 1:
            raise UnknownTable(f"Its columns fit both {listed(best)}.")
        # A work order has a tag, a start and an end too.
        if best == ["bypasses"] and not any(has_cue(text, "bypasses") for text in (*titles, *header)):
            of_work = self.columns("notifications", header)
            if any(column.field in ("id", "order_type") and column.rank > 0 for column in of_work) or any(
                has_cue(text, other) for text in (*titles, *header) for other in ("tests", "notifications", "demands")
            ):
                raise UnknownTable("Its columns could be those of bypasses, or of other work with a start and an end.")
        return best[0]

    def complete(self, kind: str, header: list[str]) -> str:
        if lacking := self.missing(kind, header, with_defaults=True):
            raise UnknownTable(f"As a table of {kind} it has no column for {listed(lacking)}.", kind)
        return kind

    def _fits_better(self, kind: str, header: list[str]) -> bool:
        """Whether another table has all its required columns there, and uses one that this kind would pass over."""
        own = {column.index for column in self.columns(kind, header)}
        return any(
            column.index not in own and column.field in (*REQUIRED[other], *ONE_OF.get(other, ()), "failure_mode")
            for other in FIELDS
            if not self.missing(other, header)
            for column in self.columns(other, header)
        )
