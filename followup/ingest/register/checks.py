"""Joining the register's three tables into one plant, or refusing them with every error listed."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import Any

from followup.classify.rulebook import Rulebook
from followup.ingest.layout.kinds import REQUIRED
from followup.ingest.register.rows import RegisterRow, RegisterTable, row_of
from followup.plant.element import DEFAULT_BETA, Element
from followup.plant.errors import FollowupError, did_you_mean
from followup.plant.register import SUBSYSTEMS, TABLES, Group, Plant, Sif, Tag, folded
from followup.plant.spelling import squashed
from followup.plant.structure import notation, parse_structure, rename
from followup.plant.wording import counted, listed, scientific
from followup.reliability.events import groups_needing_beta
from followup.reliability.figures import check_solvable
from followup.reliability.function import SafetyFunction

# Looking for a near name among thousands is slow, and after this many errors it no longer helps.
_ERRORS_WITH_HINTS = 30
_LEAST_FIELD_RATE = 1e-9
# A repair that takes this share of the test interval adds 5% to a single channel's PFD.
_SLOW_REPAIR = 0.025


class RegisterError(FollowupError):
    def __init__(self, errors: Sequence[str]) -> None:
        lines = "".join(f"\n  {error}" for error in errors)
        super().__init__(f"The register has {counted(len(errors), 'error')}, so nothing was changed:{lines}")


def build_register(current: Plant, tables: Iterable[RegisterTable], rules: Rulebook) -> tuple[Plant, list[str]]:
    """The register with `tables` in place of its own, and notices about what was assumed."""
    rows: dict[str, list[RegisterRow]] = {}
    builder = _Builder(rules)
    for table in tables:
        rows.setdefault(table.kind, []).extend(table.rows)
        builder.errors += table.errors
    for kind in TABLES:
        if kind not in rows:
            rows[kind] = list(map(row_of, getattr(current, kind).values()))
        elif not rows[kind] and getattr(current, kind) and not builder.errors:
            builder.errors.append(
                f"The {kind} table is empty, and would wipe out the {len(getattr(current, kind))} on record."
            )
    return builder.build(rows)


class _Builder:
    def __init__(self, rules: Rulebook) -> None:
        self.classes = {squashed(name): name for name in rules.equipment}
        self.errors: list[str] = []
        self.names: dict[str, dict[str, str]] = {}
        self.elements: dict[str, Element] = {}
        self.group_elements: dict[str, Element] = {}
        self.defaulted: set[str] = set()

    def build(self, rows: Mapping[str, list[RegisterRow]]) -> tuple[Plant, list[str]]:
        for kind in TABLES:
            self._collect_names(kind, rows[kind])
        groups = self._entries("groups", rows["groups"], self._link_group, self._check_group)
        tags = self._entries("tags", rows["tags"], self._link_tag, self._check_tag)
        sifs = self._entries("sifs", rows["sifs"], self._link_sif, self._check_sif)
        try:
            TopologicalSorter({name: [sif.demanded_by] for name, sif in sifs.items() if sif.demanded_by}).prepare()
        except CycleError as error:
            circle = error.args[1]
            self.errors.append(
                f"{sifs[circle[0]].origin}, demanded_by: These SIFs demand each other in a circle: "
                f"{' → '.join(circle)}."
            )
        if self.errors:
            raise RegisterError(self.errors)
        plant = Plant(groups=groups, tags=tags, sifs=sifs)
        return plant, self._notices(plant)

    def _collect_names(self, kind: str, rows: list[RegisterRow]) -> None:
        key = REQUIRED[kind][0]
        first: dict[str, RegisterRow] = {}
        for aliases in (False, True):
            for row in (row for row in rows if key in row.values):
                for name in row.values.get("aliases", ()) if aliases else [row.values[key]]:
                    if (other := first.setdefault(folded(name), row)) is not row:
                        self.errors.append(
                            f"{row.origin}, {'aliases' if aliases else key}: '{name}' is already in {other.origin}. "
                            "Keep one."
                        )
        self.names[kind] = {name: row.values[key] for name, row in first.items()}

    def _entries(
        self, kind: str, rows: list[RegisterRow], link: Callable[[RegisterRow], None], check: Callable[[Any], None]
    ) -> dict[str, Any]:
        entries = {}
        for row in rows:
            errors = len(self.errors)
            link(row)
            if row.sound and len(self.errors) == errors:
                entry = entries[row.values[REQUIRED[kind][0]]] = row.entry(kind)
                try:
                    check(entry)
                except FollowupError as error:
                    self.errors.append(f"{row.origin}: {error}")
        return entries

    def _resolve(self, row: RegisterRow, field: str, kind: str, name: str) -> str:
        known = self.names[kind]
        if folded(name) not in known:
            hint = did_you_mean(name, known.values()) if len(self.errors) < _ERRORS_WITH_HINTS else ""
            remedy = hint or (
                " Add it there, or mend the name." if known else f" Import the {kind} table first, or with this one."
            )
            self.errors.append(f"{row.origin}, {field}: '{name}' is not in the {kind} table.{remedy}")
        return known.get(folded(name), name)

    def _link_group(self, row: RegisterRow) -> None:
        written = row.values.get("equipment_class")
        if written and (
            known := self.classes.get(squashed(written)) or self.classes.get(squashed(written).removesuffix("s"))
        ):
            row.values["equipment_class"] = known
        elif written:
            hint = did_you_mean(written, self.classes.values()) or f" Choose from {', '.join(self.classes.values())}."
            self.errors.append(
                f"{row.origin}, equipment_class: '{written}' is not known.{hint} A rules file can add a class."
            )

    def _link_tag(self, row: RegisterRow) -> None:
        if "group" in row.values:
            row.values["group"] = self._resolve(row, "group", "groups", row.values["group"])

    def _link_sif(self, row: RegisterRow) -> None:
        for name in SUBSYSTEMS:
            if name in row.values:
                structure = rename(parse_structure(row.values[name]), partial(self._resolve, row, name, "tags"))
                row.values[name] = notation(structure)
        if "demanded_by" in row.values:
            row.values["demanded_by"] = self._resolve(row, "demanded_by", "sifs", row.values["demanded_by"])

    def _check_group(self, group: Group) -> None:
        self.group_elements[group.group] = group.element()
        if group.lambda_du_conservative and group.lambda_du_conservative <= group.lambda_du:
            raise FollowupError("lambda_du_conservative must be above lambda_du: the difference is the prior's spread.")

    def _check_tag(self, tag: Tag) -> None:
        if element := self.group_elements.get(tag.group):
            own = tag.test_interval or tag.test_offset
            self.elements[tag.tag] = (
                replace(element, test_interval=tag.test_interval or element.test_interval, test_offset=tag.test_offset)
                if own
                else element
            )
        if tag.in_service and tag.out_of_service and tag.out_of_service < tag.in_service:
            raise FollowupError("out_of_service is before in_service. Mend one of the dates.")

    def _check_sif(self, sif: Sif) -> None:
        if not sif.subsystems:
            raise FollowupError("Fill in at least one of sensors, logic and final_elements.")
        if all(tag in self.elements for tag in sif.tags):
            check_solvable(SafetyFunction(sif.structure, self.elements, method=sif.method, ccf_model=sif.ccf_model))
            if sif.ccf_model != "shock":
                self.defaulted |= groups_needing_beta(sif.structure, self.elements)

    def _notices(self, plant: Plant) -> list[str]:
        notices = []
        if assumed := [name for name, group in plant.groups.items() if group.beta is None and name in self.defaulted]:
            notices.append(
                f"No beta is given for {listed(assumed)}, so {DEFAULT_BETA:.2f} is used in their redundant votes."
            )
        for part, noun in (("sensors", "sensor"), ("final_elements", "final element")):
            if bare := [name for name, sif in plant.sifs.items() if not getattr(sif, part)]:
                notices.append(f"No {noun} is given for {listed(bare)}, so the figures leave that part out.")
        groups = plant.groups.items()
        if slow := [name for name, own in groups if not own.mrt and (own.mttr or 0) > _SLOW_REPAIR * own.test_interval]:
            notices.append(
                f"A long mttr but no mrt is given for {listed(slow)}. The mttr is for detected failures, so the "
                "figures take a DU failure to be repaired at once. Give the mrt too."
            )
        for name, group in groups:
            if group.partial_test_interval and not group.partial_test_coverage:
                notices.append(f"{name} has no partial_test_coverage, so its partial tests earn no credit.")
            if group.error_factor and group.lambda_du_conservative:
                notices.append(f"{name} has an error_factor, so its lambda_du_conservative is not used.")
            if group.lambda_du < _LEAST_FIELD_RATE and group.equipment_class not in ("logic_solver", "relay", "other"):
                notices.append(
                    f"{name} has a lambda_du of {scientific(group.lambda_du)}/h, which is very low. Check its unit."
                )
        return notices
