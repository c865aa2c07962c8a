"""Which tag or SIF of the register a record means. A near miss is suggested, and never merged."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable
from difflib import get_close_matches
from functools import cached_property, reduce

import pandas as pd

from followup.plant.logs import Log
from followup.plant.register import Plant, folded
from followup.plant.spelling import squashed, words
from followup.plant.structure import tags_in

# Stands for a name, where a record or a note may be about any of them.
EVERY_SIF = "any SIF"

_EDGE = re.compile(r"[-./_ ]")
_WORDS = re.compile(r"(?<=\w)[-–(\s_./:]+[^\W\d]{2}")
_NAME_IN_TEXT = re.compile(r"(?<![\w-])(?=[\w-]{0,40}\d)[^\W_][\w-]{2,40}")
_OVERRIDE = re.compile(r"([\d_-]*)(?:MOS|POS|BYP|OVR|INH)[-_ ]?(\d+[A-Z]?)")
_SOLENOID = re.compile(r"([\d_-]*)(?:SOV|XSV|[XUE]Z?Y)[-_ ]?(\d+[A-Z]?)")
_SEVERAL = re.compile(r"(.*\D)(\d+(?:/\d+)+)")
_ALARM = re.compile(r"(?<![A-Z])[PLTFA]D?[ASZ]{1,2}(?:HH?|LL?)(?![A-Z])")
_A_NAME = re.compile(r"(?=.*\d)(?=.*[^\W\d])\S+(?: \S*\d\S*)?")
_LOOP_DIGITS, _MOST_WORDS = 3, 0.75


def resolve(plant: Plant, log: Log, records: pd.DataFrame, prefixes: tuple[str, ...]) -> tuple[pd.DataFrame, pd.Series]:
    """The subjects in the register's spelling ("" if unknown), and the names, by row, that match nothing."""
    lookups: dict[str, Callable[[str], str | None]] = {
        "tag": lambda name: plant.tag_named(name, prefixes),
        "sif": plant.sif_named,
        "area": plant.area_named,
    }
    written = records.reindex(columns=list(log.subjects), fill_value="")
    resolved = pd.DataFrame(index=records.index)
    for subject in log.subjects:
        which, names = pd.factorize(written[subject])
        resolved[subject] = pd.array([lookups[subject](name) or "" for name in names.tolist()], dtype="str").take(which)
    first, last = log.subjects[0], log.subjects[-1]
    # A bypass that names both is the tag's; its SIF is there for information.
    own = written[first] != ""
    names = written_subjects(log, written)
    unknown = (resolved[first].where(own, resolved[last]) == "") & ((names != "") | (not log.plant_wide))
    return resolved, names[unknown].astype("str")


def by_sif(plant: Plant, demands: pd.DataFrame, prefixes: tuple[str, ...]) -> pd.DataFrame:
    """A trip that names a sensor is a demand on every SIF that the sensor serves."""
    sensors = {name: plant.tag_named(name, prefixes) for name in demands["sif"].unique() if not plant.sif_named(name)}
    if not any(sensors.values()):
        return demands
    served: dict[str | None, list[str]] = defaultdict(list)
    for function in plant.sifs.values():
        for tag in tags_in(function.subsystems["sensors"]) if function.sensors else ():
            served[tag].append(function.sif)
    sifs = [served.get(sensors.get(name), [name]) for name in demands["sif"].tolist()]
    return demands.assign(sif=sifs).explode("sif", ignore_index=True).astype({"sif": "str"})


def split_tags(cell: str, known: Callable[[str], str | None]) -> list[str]:
    """The names in a list of tags. A space separates them only where the name with it is not known."""
    names = []
    for part in [cell] if known(cell) else re.split(r"[,;+&|\n]|\s(?:and|og|und)\s", cell):
        pieces = re.split(r"[\s/]+", part.strip())
        names += pieces if not known(part) and any(map(known, pieces)) else [part.strip().strip("\"'")]
    return [name for name in names if name]


def mentions(plant: Plant, text: str) -> dict[str, str]:
    """The register's tags and SIFs that a text names, each with what follows it in its sentence."""
    found = (
        (plant.tag_named(word[0]) or plant.sif_named(word[0]), word) for word in _NAME_IN_TEXT.finditer(text[:2000])
    )
    return {name: re.split(r"[.;\n]", text[word.end() :])[0] for name, word in found if name}


def said_of(tag: str, text: str) -> list[str]:
    """What follows a tag in each sentence that has it. Unlike `mentions`, it finds a tag of any form."""
    return re.findall(rf"(?<![\w-]){re.escape(tag)}(?![\w-])([^.;]*)", text, re.IGNORECASE)


def prose_of(log: Log, records: pd.DataFrame) -> pd.Series:
    texts = [records[name] for name, column in log.columns.items() if column.holds == "prose"]
    return reduce(lambda first, second: first + "\n" + second, texts)


def written_subjects(log: Log, records: pd.DataFrame) -> pd.Series:
    """The name that each record is about, as it is written."""
    first, last = records[log.subjects[0]], records[log.subjects[-1]]
    return first.where(first != "", last)


def unknown_names(
    plant: Plant, log: Log, records: pd.DataFrame, prefixes: tuple[str, ...], dismissed: Collection[str]
) -> Counter[str]:
    named = by_sif(plant, records, prefixes) if log.subjects == ("sif",) else records
    names = Counter(resolve(plant, log, named, prefixes)[1].tolist())
    for cell in filter(None, records["failed_tags"].tolist() if "failed_tags" in records else ()):
        names.update(
            name
            for name in split_tags(cell, lambda name: plant.tag_named(name, prefixes))
            if not plant.tag_named(name, prefixes)
        )
    return Counter({name: count for name, count in names.items() if folded(name) not in dismissed})


class NearMisses:
    def __init__(self, plant: Plant) -> None:
        self._plant, self._tags = plant, plant.tags
        self._searches = 0

    @cached_property
    def _names(self) -> dict[str, str]:
        return {_skeleton(name): name for name in (*self._plant.sifs, *self._tags)}

    def meant(self, name: str) -> str | None:
        """The known name that this one differs from only in its signs, its zeros, a prefix or words that follow it.

        Or the SIF that it describes, or the tag that it stands beside in its loop.
        """
        starts = [0, *(edge.end() for edge in _EDGE.finditer(name))]
        parts = [*(name[start:] for start in starts), *(name[: gap.start()] for gap in _WORDS.finditer(name))]
        if several := _SEVERAL.fullmatch(name):
            parts += [several[1] + number for number in several[2].split("/")]
        found = next(filter(None, (self._names.get(_skeleton(part)) for part in parts)), None)
        return found or self._described.get(squashed(name)) or self._in_its_loop(name.upper())

    def _in_its_loop(self, name: str) -> str | None:
        """PAHH-101 is the alarm of PT-101 and MOS-101 its override, and XY-101 is the solenoid of XV-101."""
        if _ALARM.search(name):
            return self._loops["sensors"].get(_loop(name))
        for pattern, subsystem, letters in ((_OVERRIDE, "sensors", "PLTFA"), (_SOLENOID, "final_elements", "XUESB")):
            if found := pattern.fullmatch(name):
                loops = (_loop(f"{found[1]}{letter}-{found[2]}") for letter in letters)
                return next(filter(None, map(self._loops[subsystem].get, loops)), None)
        return None

    def alluded_to(self, text: str) -> list[str]:
        """The tags whose numbers a name or a text has, and the SIFs whose descriptions it nearly has."""
        numbers = set(_numbers(text[:500]))
        tags = [tag for number in sorted(numbers) for tag, own in self._by_number.get(number, ()) if own <= numbers]
        said = {word[:3] for word in words(text[:500])}
        return tags + [name for name, own in self._by_words if len(own & said) >= max(_MOST_WORDS * len(own), 3)]

    def also_called(self, name: str) -> list[str]:
        """The tags and SIFs that have this name in a column which the register does not use, such as 'Interlock'."""
        return self._by_extra.get(_skeleton(name), [])

    @cached_property
    def _by_extra(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for name, entry in (*self._plant.sifs.items(), *self._tags.items()):
            for cell in filter(_numbers, entry.extra.values()):
                found[_skeleton(cell)].append(name)
        return {cell: names for cell, names in found.items() if len(cell) > 2}

    @cached_property
    def _by_number(self) -> dict[str, list[tuple[str, set[str]]]]:
        """By the number of their loop, each tag with all the numbers in its name."""
        tags = defaultdict(list)
        for tag in self._tags:
            if (own := _numbers(tag)) and len(own[-1]) >= _LOOP_DIGITS:
                tags[own[-1]].append((tag, set(own)))
        return tags

    @cached_property
    def _by_words(self) -> list[tuple[str, set[str]]]:
        """People shorten words, so only their first letters count."""
        return [(name, {word[:3] for word in words(sif.description)}) for name, sif in self._plant.sifs.items()]

    def suggestions(self, names: Iterable[str]) -> dict[str, str]:
        return {name: meant for name in names if (meant := self.meant(name)) and meant != name}

    @cached_property
    def _loops(self) -> dict[str, dict[str, str]]:
        """By subsystem, the first tag of each loop."""
        loops: dict[str, dict[str, str]] = defaultdict(dict)
        for sif in self._plant.sifs.values():
            for subsystem, part in sif.subsystems.items():
                for tag in tags_in(part):
                    loops[subsystem].setdefault(_loop(tag), tag)
        return loops

    @cached_property
    def _described(self) -> dict[str, str]:
        return {squashed(sif.description): name for name, sif in self._plant.sifs.items() if squashed(sif.description)}

    def hint(self, name: str) -> str:
        """What to do about a name, or nothing where no known name is like it."""
        if meant := self.meant(name):
            if meant == name:
                return "It is in the register, but as something else. A demand needs a SIF or one of its sensors."
            if meant not in self._tags:
                return f"Is it {meant}? Match it, or mend the log."
            for edge in _EDGE.finditer(name):
                if folded(name[edge.end() :]) == folded(meant):
                    return f"Is it {meant}? Add '{name[: edge.end()]}' to tag_prefixes in the settings."
            return f"Is it {meant}? Match it, or add it to that tag's aliases."
        # Comparing with every name is slow, and a long list of unknown names is no list of typing errors.
        self._searches += len(self._names)
        near = get_close_matches(_skeleton(name), self._names, n=1, cutoff=0.85) if self._searches < 200_000 else []
        return f"The nearest is {self._names[near[0]]}." if near else ""


def _loop(name: str) -> str:
    """A tag with only the first of its ISA letters, and with no letter for its channel."""
    return _skeleton(re.sub(r"([A-Z])[A-Z]*([-_ ]?\d+)[-_]?[A-Z]?$", r"\1\2", name.upper()))


def is_a_name(text: str) -> bool:
    """Whether it looks like a tag, as a bare number or a few words do not."""
    return bool(_A_NAME.fullmatch(text))


def _numbers(text: str) -> list[str]:
    return re.findall(r"\d+", text)


def _skeleton(name: str) -> str:
    return squashed(re.sub(r"(?<!\d)0+(?=\d)", "", name))
