"""The register's three tables, from a SIL verification sheet or a tag list."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from followup.ingest.layout.contents import VOTE
from followup.ingest.layout.kinds import DECLARED, FLAT, OF_EQUIPMENT, OF_SIF, OF_TAG, ROLES
from followup.ingest.layout.site_mapping import lines_of
from followup.ingest.layout.values import listed_names
from followup.ingest.register.equipment import Device, class_by_letters, class_named, form_groups
from followup.ingest.register.rows import RegisterRow, RegisterTable, row_of
from followup.ingest.register.structures import voted
from followup.plant.errors import FollowupError
from followup.plant.register import SUBSYSTEMS, Plant, folded
from followup.plant.structure import Structure, notation, parse_structure, series, tags_in
from followup.plant.wording import counted, listed

_EXAMPLES = {"design_demand_rate": "0.1/y", "sil_target": "2", "test_interval": "12 months"}
_OF_A_LIMIT = ("pfd_target", "pfh_target", "tolerable_frequency", "other_layers_pfd")
_SENSORS = ("transmitter", "detector", "switch", "push_button")


class Lacking(FollowupError):
    """The sheet gives no value for these fields of its `kind` of table."""

    def __init__(self, message: str, fields: Sequence[str]) -> None:
        super().__init__(message)
        self.fields = fields


def derive(
    tables: Sequence[RegisterTable], current: Plant, classes: Sequence[str]
) -> tuple[list[RegisterTable], list[str]]:
    """The same tables, with the flat ones turned into groups, tags and SIFs; and what was derived."""
    flat = [table for table in tables if table.kind in FLAT]
    if not flat:
        if any(table.kind == "rates" for table in tables):
            raise FollowupError("Rates by equipment class fill in a SIL sheet or a tag list. Import them together.")
        return list(tables), []
    derivation = _Derivation(tables, current, classes)
    for table in flat:
        (derivation.add_sheet if table.kind == "sil_sheet" else derivation.add_list)(table)
    return derivation.tables(flat[0].kind), derivation.notices


class _Derivation:
    def __init__(self, tables: Sequence[RegisterTable], current: Plant, classes: Sequence[str]) -> None:
        self.current, self.classes = current, classes
        self.given = {
            kind: [row for table in tables if table.kind == kind for row in table.rows]
            for kind in ("groups", "tags", "sifs", "rates")
        }
        self.errors = [error for table in tables for error in table.errors]
        self.devices: dict[str, Device] = {}
        self.sifs: list[RegisterRow] = []
        self.notices: list[str] = []
        self.by_letters: list[str] = []
        self.limits_kept: dict[str, list[str]] = defaultdict(list)

    def add_sheet(self, table: RegisterTable) -> None:
        seen = set()
        for row in (row for row in table.rows if row.sound):
            values = row.values
            if folded(values["sif"]) in seen:
                self.errors.append(f"{row.origin}: {values['sif']} has a row already. Give it one, with all its tags.")
                continue
            seen.add(folded(values["sif"]))
            parts: dict[str, list[Structure]] = defaultdict(list)
            solenoids: list[str] = []
            for role, field in ROLES.items():
                data = {name: values.get(f"{role}_{name}", values.get(name)) for name in OF_EQUIPMENT}
                data = {name: value for name, value in data.items() if value is not None}
                data |= {"equipment_class": "solenoid_valve"} if role == "solenoid" else {}
                blank = {name for name in OF_EQUIPMENT if not row.blank.isdisjoint((name, f"{role}_{name}"))}
                subsystem, voting = "final_elements" if role == "solenoid" else field, values.get(f"{role}_voting", "")
                try:
                    written, tags = _written(values.get(field, ""))
                    for tag in tags:
                        self._note(Device(tag, row.origin, subsystem, data=dict(data), emptied=blank))
                    if role == "solenoid" and not voting and not written and "final_elements" in values:
                        solenoids = tags
                    elif tags or solenoids:
                        own = [*(solenoids if role == "final" and not written else []), *tags]
                        parts[subsystem] += (
                            [series([*solenoids, written])] if written else [self._voted(own, voting, {}, subsystem)]
                        )
                except FollowupError as error:
                    self.errors.append(f"{row.origin}, {field}: {error}")
            self._add_sif(row, {name: values[name] for name in OF_SIF if name in values}, parts)

    def add_list(self, table: RegisterTable) -> None:
        by_sif: dict[str, list[RegisterRow]] = defaultdict(list)
        above: dict[str, Any] = {}
        for row in (row for row in table.rows if row.sound):
            # A person leaves out what is the same as in the row above.
            if "sif" not in row.values and "sif" in above:
                row.values["sif"] = above["sif"]
            if (
                row.values.get("sif") == above.get("sif")
                and "subsystem" not in row.values
                and "voting" not in row.values
            ):
                row.values |= {name: above[name] for name in ("subsystem", "voting") if name in above}
            if "sif" in row.values and "tag" in row.values:
                by_sif[folded(row.values["sif"])].append(row)
            else:
                self.errors.append(f"{row.origin}: Fill in the SIF and the tag.")
            above = row.values
        for rows in by_sif.values():
            self._add_sif(rows[0], self._agreed(rows), self._parts(rows))

    def _agreed(self, rows: list[RegisterRow]) -> dict[str, Any]:
        """A SIF's own fields, from its rows. Those may each describe their tag."""
        values: dict[str, Any] = {}
        for name in OF_SIF:
            own = list(dict.fromkeys(row.values[name] for row in rows if name in row.values))
            if len(own) == 1 or (own and name in ("sif", "area")):
                values[name] = own[0]
            elif own and name not in ("description", "in_service"):
                self.errors.append(
                    f"{rows[0].origin}, {name}: The rows of {rows[0].values['sif']} differ. Make them agree."
                )
        return values

    def _parts(self, rows: list[RegisterRow]) -> dict[str, list[Structure]]:
        votes: dict[tuple[str, str], list[str]] = defaultdict(list)
        channels = {}
        for row in rows:
            values = row.values
            for tag in listed_names(values["tag"]):
                own = {name: values[name] for name in (*OF_TAG, "in_service") if name in values}
                data = {name: values[name] for name in OF_EQUIPMENT if name in values}
                device = self._note(
                    Device(tag, row.origin, values.get("subsystem", ""), values.get("group", ""), data, own, row.blank)
                )
                subsystem = values.get("subsystem") or _subsystem_of(device.data["equipment_class"])
                votes[subsystem, "".join(values.get("voting", "").lower().split())].append(tag)
                channels[tag] = values.get("channel", "")
        parts = defaultdict(list)
        for (subsystem, voting), tags in votes.items():
            try:
                parts[subsystem].append(self._voted(list(dict.fromkeys(tags)), voting, channels, subsystem))
            except FollowupError as error:
                self.errors.append(f"{rows[0].origin}, {rows[0].values['sif']}: {error}")
        return parts

    def _voted(self, tags: list[str], voting: str, channels: dict[str, str], subsystem: str) -> Structure:
        vote = VOTE.fullmatch(voting.strip())
        if subsystem == "logic" and len(tags) == 1 and vote and vote[2] != "1":
            said = "A logic solver with one tag is taken as one device, whatever its inner voting. See docs/input.md."
            self.notices += [said] * (said not in self.notices)
            return tags[0]
        return voted(tags, voting, {tag: self.devices[folded(tag)].data["equipment_class"] for tag in tags}, channels)

    def _note(self, device: Device) -> Device:
        """A tag may stand in several SIFs, and must then be the same thing in each."""
        written = device.data.get("equipment_class", "")
        kind = class_named(written, self.classes) or class_by_letters(device.tag)
        if kind and not class_named(written, self.classes) and folded(device.tag) not in self.devices:
            self.by_letters.append(device.tag)
        device.data["equipment_class"] = kind or ("logic_solver" if device.subsystem == "logic" else "other")
        known = self.devices.setdefault(folded(device.tag), device)
        differing = [name for name, value in device.data.items() if known.data.setdefault(name, value) != value]
        if "test_interval" in differing:
            said = f"{device.tag} has several test intervals, and the longest is taken."
            self.notices += [said] * (said not in self.notices)
            known.data["test_interval"] = max(known.data["test_interval"], device.data["test_interval"])
        if others := [name for name in differing if name not in ("test_interval", "source")]:
            self.errors.append(
                f"{device.origin}: {device.tag} has another {listed(others)} in {known.origin}. Make them agree."
                + " If a sheet is an old copy, name it under skip_sheets in a mapping file."
                * (device.origin.rpartition(",")[0] != known.origin.rpartition(",")[0])
            )
        return known

    def _add_sif(self, row: RegisterRow, values: dict[str, Any], parts: dict[str, list[Structure]]) -> None:
        structures = {name: notation(series(parts[name])) for name in SUBSYSTEMS if parts.get(name)}
        before = self.current.sifs.get(self.current.sif_named(values["sif"]) or "")
        kept = _kept(row_of(before).values, {*SUBSYSTEMS, *row.blank}) if before else {}
        for name in (name for name in _OF_A_LIMIT if name in kept and name not in values):
            self.limits_kept[name].append(values["sif"])
        self.sifs.append(RegisterRow(row.origin, kept | values | structures, row.extra))

    def tables(self, kind: str) -> list[RegisterTable]:
        named = {folded(row.values.get("tag", "")) for row in self.given["tags"]}
        devices = [device for key, device in self.devices.items() if key not in named]
        groups = {row.values.get("group"): row for row in self.given["groups"]}
        tags = list(self.given["tags"])
        for device in devices:
            self._fill_in(device, groups)
        self._ask_for_what_is_lacking(kind, devices)
        if self.errors:
            return [RegisterTable("sifs", errors=self.errors)]
        own = [device for device in devices if device.group not in groups]
        derived = form_groups(own, self.current)
        for device in devices:
            before = self.current.tags.get(self.current.tag_named(device.tag) or "")
            kept = _kept(row_of(before).values, device.emptied) if before else {}
            tags.append(
                RegisterRow(
                    device.origin, kept | device.own | {"tag": kept.get("tag", device.tag), "group": device.group}, {}
                )
            )
        in_sifs = {tag for sif in self.current.sifs.values() for tag in sif.tags}
        # A spare stands in no SIF, so no sheet would list it.
        listed_ = {folded(row.values.get("tag", "")) for row in tags}
        if not self.given["tags"]:
            tags += [
                row_of(tag)
                for name, tag in self.current.tags.items()
                if name not in in_sifs and folded(name) not in listed_
            ]
        needed = {row.values.get("group") for row in tags}
        groups = (
            {name: row_of(group) for name, group in self.current.groups.items() if name in needed} | derived | groups
        )
        self._tell(derived, own)
        return [
            RegisterTable("groups", list(groups.values())),
            RegisterTable("tags", tags),
            RegisterTable("sifs", [*self.sifs, *self.given["sifs"]]),
        ]

    def _fill_in(self, device: Device, groups: dict[Any, RegisterRow]) -> None:
        """What the sheet lacks comes from the user's rates by class, or else from the group that the tag has."""
        kind = device.data["equipment_class"]

        def of_class(rows: Iterable[RegisterRow]) -> list[dict[str, Any]]:
            return [
                row.values for row in rows if class_named(row.values.get("equipment_class", ""), self.classes) == kind
            ]

        before = self.current.tags.get(self.current.tag_named(device.tag) or "")
        rates, given = of_class(self.given["rates"]), of_class(groups.values())
        peers = of_class(map(row_of, self.current.groups.values()))
        if len(rates) > 1:
            said = f"The rates have several rows for {kind}. Keep one."
            self.errors += [said] * (said not in self.errors)
        if "lambda_du" not in device.data and not rates and not device.group and len(given) == 1:
            device.group = given[0].get("group", "")
            if device.data.get("test_interval", given[0].get("test_interval")) != given[0].get("test_interval"):
                device.own["test_interval"] = device.data["test_interval"]
        if device.group in groups:
            device.data = groups[device.group].values
            return
        earlier = row_of(self.current.groups[before.group]).values if before else peers[0] if len(peers) == 1 else {}
        if "lambda_du" in device.data and not before:
            earlier = {}
        if kind == "other" and before:
            kind = earlier["equipment_class"]
        earlier = _kept(earlier, device.emptied) if earlier.get("equipment_class") == kind else {}
        layers = [earlier, *rates[:1], device.data]
        device.data = {name: value for layer in layers for name, value in layer.items() if name != "group"} | {
            "equipment_class": kind
        }

    def _ask_for_what_is_lacking(self, kind: str, devices: list[Device]) -> None:
        lacking = {
            name: [row.values["sif"] for row in self.sifs if name not in row.values]
            for name in ("sil_target", "design_demand_rate")
        }
        lacking["test_interval"] = [device.tag for device in devices if "test_interval" not in device.data]
        lacking = {name: own for name, own in lacking.items() if own}
        unrated = list(
            dict.fromkeys(device.data["equipment_class"] for device in devices if "lambda_du" not in device.data)
        )
        said = []
        if lacking:
            what = [f"no {name} for {listed(own, 3)}" for name, own in lacking.items()]
            defaults = lines_of({kind: {"defaults": {name: _EXAMPLES[name] for name in lacking}}})
            columns = lines_of({kind: {"columns": dict.fromkeys(lacking, "its header")}})
            said.append(
                f"The sheet gives {listed(what)}. If it has a column for that, name it in a mapping file:{columns}"
                f"If not, add one, or give your own value for all:{defaults}"
            )
        if unrated:
            rows = "".join(f"\n    {name}," for name in unrated)
            said.append(
                f"The sheet gives no DU rate (lambda_du) for {listed(unrated, 20)}, and followup has no rates of its "
                "own. Add columns, or import it together with your own rates, such as 2e-6/h, in a table like "
                "this:\n    "
                f"equipment_class,lambda_du{rows}\n"
            )
        if said and not self.errors:
            raise Lacking("".join(said) + "Nothing was changed.", list(lacking))

    def _tell(self, derived: dict[str, RegisterRow], devices: list[Device]) -> None:
        sizes = [f"{name} ({counted(sum(device.group == name for device in devices), 'tag')})" for name in derived]
        if sizes:
            self.notices.append(
                f"Groups were derived from equipment type, rates and test interval: {listed(sizes, 12)}."
            )
        self.notices += [
            f"The sheet gives no {name}, so {listed(sifs, 3)} will keep that of the register. To take it out, give "
            "that column with empty cells."
            for name, sifs in self.limits_kept.items()
        ]
        tags = {device.tag for device in devices}
        if lettered := [tag for tag in self.by_letters if tag in tags]:
            self.notices.append(f"The equipment class was derived from the tag's letters for {listed(lettered)}.")
        if others := [device.tag for device in devices if device.data["equipment_class"] == "other"]:
            self.notices.append(
                f"Nothing tells the equipment class of {listed(others)}, so all their failures go to review. Add a "
                "type column."
            )


def _kept(values: dict[str, Any], emptied: Collection[str]) -> dict[str, Any]:
    """A sheet leaves a field as it was if it has no column for it. An empty cell takes out one that is not needed."""
    return {name: value for name, value in values.items() if name not in emptied or DECLARED[name].is_required()}


def _written(cell: str) -> tuple[Structure | None, list[str]]:
    """A cell's structure, if it has one written in full, and its tags."""
    if re.search(r"oo\s*\d+d?\s*\(|cgate\s*\(", cell, re.IGNORECASE):
        structure = parse_structure(cell)
        return structure, tags_in(structure)
    return None, listed_names(cell)


def _subsystem_of(kind: str) -> str:
    return "sensors" if kind.endswith(_SENSORS) else "logic" if kind == "logic_solver" else "final_elements"
