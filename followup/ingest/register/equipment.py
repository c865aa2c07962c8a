"""Groups for tags that come with no group: from their type, their rates and their test interval."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from followup.ingest.layout.kinds import OF_EQUIPMENT
from followup.ingest.layout.names import has_words, names
from followup.ingest.register.rows import RegisterRow
from followup.plant.register import Plant, folded
from followup.plant.spelling import squashed
from followup.plant.wording import duration, scientific

# These describe a group, and do not tell two apart.
_WORDS_ONLY = ("source",)
_AND = re.compile(r"[+&]|\b(?:with|w/|c/w|and|incl\w*|med|og|mit|und)(?!\w)", re.IGNORECASE)


@dataclass
class Device:
    """A tag of a SIL sheet or a tag list. `data` are its group's fields, `own` the tag's, and `emptied` left blank."""

    tag: str
    origin: str
    subsystem: str = ""
    group: str = ""
    data: dict[str, Any] = field(default_factory=dict)
    own: dict[str, Any] = field(default_factory=dict)
    emptied: Collection[str] = ()


def class_named(text: str, classes: Sequence[str]) -> str | None:
    """The class that a type column means."""
    exact = {squashed(name): name for name in classes}
    found = exact.get(squashed(text)) or exact.get(squashed(text).removesuffix("s"))
    parts = [own for part in _AND.split(text) if (own := _class_by_words(part))]
    # 'Ball valve + actuator + SOV' fails as a valve does.
    return found or min(parts, key="solenoid_valve".__eq__, default=None) or class_by_letters(text)


def _class_by_words(text: str) -> str | None:
    return next((name for name, words in names()["classes"].items() if has_words(text, tuple(words))), None)


def class_by_letters(tag: str) -> str | None:
    """By the ISA letters nearest to the number, as in 20-PT-1001 or ESD-PLC-1."""
    for letters in reversed(re.findall(r"[A-Z]{2,}", tag.upper())):
        if found := next(
            (name for name, pattern in names()["letters"].items() if re.fullmatch(pattern, letters)), None
        ):
            return str(found)
    return None


def _signature(data: Mapping[str, Any]) -> tuple[tuple[str, Any], ...]:
    return tuple((name, data[name]) for name in OF_EQUIPMENT if name in data and name not in _WORDS_ONLY)


def form_groups(devices: Sequence[Device], current: Plant) -> dict[str, RegisterRow]:
    """Give each device that has none a group. A group keeps its name from one version of the sheet to the next."""
    alike: dict[object, list[Device]] = defaultdict(list)
    for device in devices:
        alike[device.group, _signature(device.data)].append(device)
    rows: dict[str, RegisterRow] = {}
    before = {folded(name): tag.group for name, tag in current.tags.items()}
    of_class = Counter(members[0].data["equipment_class"] for members in alike.values())
    for members in sorted(alike.values(), key=lambda members: (not members[0].group, -len(members))):
        first = members[0]
        earlier = Counter(before[folded(each.tag)] for each in members if folded(each.tag) in before)
        kind, label = first.data["equipment_class"], _label(first.data, of_class[first.data["equipment_class"]] > 1)
        kept = [name for name, _ in earlier.most_common() if current.groups[name].equipment_class == kind]
        wanted = [first.group] if first.group else kept
        numbered = (f"{first.group or label} ({number})" for number in range(2, len(alike) + 3))
        name = next(name for name in (*wanted, *[label] * (not first.group), *numbered) if name not in rows)
        rows[name] = RegisterRow(first.origin, {"group": name, **first.data}, {})
        for device in members:
            device.group = name
    return rows


def _label(data: Mapping[str, Any], in_full: bool) -> str:
    words = data["equipment_class"].replace("_", " ").capitalize()
    plural = "Other equipment" if words == "Other" else words + ("es" if words.endswith("ch") else "s")
    return f"{plural}, {scientific(data['lambda_du'], 2)}/h, {duration(data['test_interval'])}" if in_full else plural
