"""Rows that tell against another tag than the one that they are written on."""

from collections.abc import Callable, Collection, Iterator
from functools import cache

import pandas as pd

from followup.classify.classifier import duty_in
from followup.ingest.formats.sheet import listed_rows
from followup.ingest.layout.names import has_cue
from followup.ingest.layout.tables import Contradiction
from followup.ingest.logs.figures import is_last
from followup.ingest.logs.remarks import LETTERS_READ
from followup.ingest.logs.rows import Site
from followup.plant.logs import Log
from followup.plant.matching import mentions, prose_of, written_subjects
from followup.plant.register import folded

# Given the row's own tag, the other one, what follows that in its sentence, and the whole text.
_Telling = Callable[[str, str, str, str], object]


def beyond_their_names(log: Log, new: pd.DataFrame, site: Site, dismissed: Collection[str]) -> Iterator[Contradiction]:
    """A run looks into the records of unknown names, but not of the `dismissed` ones, which are folded."""
    plant = site.plant
    serving = cache(lambda tag: {name for name, sif in plant.sifs.items() if tag in sif.tags})

    def naming(records: pd.DataFrame, tells: _Telling) -> dict[int, str]:
        found = {}
        records = records.assign(name=written_subjects(log, records), text=prose_of(log, records))
        # A tag has a digit, and most texts have none beside a letter or a dash.
        records = records[records["text"].str.contains(r"[A-Za-z][-_]?\d")]
        for row, name, text in zip(*(records[each].tolist() for each in ("row", "name", "text")), strict=True):
            own = plant.tag_named(name, site.settings.tag_prefixes) or plant.sif_named(name) or ""
            for other, after in mentions(plant, text).items() if own or folded(name) in dismissed else ():
                if other != own and other in plant.tags and tells(own, other, after, text):
                    found[row] = other
        return found

    def failed_or_robbed(own: str, other: str, after: str, text: str) -> object:
        if has_cue(text[:LETTERS_READ], "taken_from"):
            return True
        # A solenoid's notification may well say that its valve did not close.
        return site.classifier.failed_attempt(duty_in(plant, other), after) and serving(other) - serving(own)

    def instead(own: str, other: str, _: str, text: str) -> bool:
        alike = own in plant.tags and plant.tags[own].group == plant.tags[other].group
        return alike and own not in mentions(plant, text) and serving(own).isdisjoint(serving(other))

    if log.name == "notifications":
        what = "A failure is written under a name that does not stand for its tag"
        yield from _said(naming(new, failed_or_robbed), what, "Put it on the tag.")
    elif log.name == "bypasses":
        yield from _said(
            naming(new[new["end"].isna()], lambda *_: True),
            "An open bypass names another tag",
            "If that is bypassed too, give it a row.",
        )
        yield from _of_all_channels(new, site)
    elif log.name == "tests" and len(passes := new[(new["result"] == "pass") & (new["comment"] != "")]):
        found = naming(passes[is_last(passes)], instead)
        own = passes.loc[passes["row"].isin(list(found))].set_index("row")["tag"].to_dict()
        yield from _said(own, "The remark on a pass names a like tag, and not its own", "Give the tag that was tested.")


def _said(names: dict[int, str], what: str, advice: str) -> Iterator[Contradiction]:
    if names:
        yield Contradiction(f"{what}: row {listed_rows(names)}", [], advice, tuple(dict.fromkeys(names.values())))


def _of_all_channels(bypasses: pd.DataFrame, site: Site) -> Iterator[Contradiction]:
    """PLC-1 is an alias of PLC-1A, but a bypass of it takes PLC-1B out too."""
    plant = site.plant
    for written, rows in bypasses[bypasses["end"].isna()].groupby("tag")["row"]:
        tag, stem = plant.tag_named(written), folded(written)
        if (
            tag
            and folded(tag)[:-1] == stem
            and (others := [name for name in plant.tags if folded(name)[:-1] == stem and name != tag])
        ):
            what = f"A bypass of '{written}' counts for {tag} alone: row {listed_rows(rows)}"
            yield Contradiction(what, [], "If it takes out every channel, give each a row.", (tag, *others))
