"""Rows under a name that has been settled once, and that may now stand for more than was meant."""

from collections.abc import Collection, Iterator

import pandas as pd

from followup.classify.classifier import duty_in
from followup.ingest.formats.sheet import listed_rows
from followup.ingest.layout.tables import Contradiction
from followup.ingest.logs.rows import Site
from followup.plant.logs import Log
from followup.plant.matching import mentions, prose_of
from followup.plant.register import folded


def beyond_their_names(log: Log, new: pd.DataFrame, site: Site, settled: Collection[str]) -> Iterator[Contradiction]:
    """`settled` are the folded names that have been dismissed or matched."""
    if log.name == "notifications" and settled:
        own = new[new["tag"].isin([name for name in new["tag"].unique() if folded(name) in settled])]
        yield from _of_another_tag(own.assign(text=prose_of(log, own)), site)
    if log.name == "bypasses":
        yield from _of_all_channels(new, site)


def _of_another_tag(notifications: pd.DataFrame, site: Site) -> Iterator[Contradiction]:
    """A vessel is dismissed for its paint, and a year later a valve's failure is written on it."""
    plant, found = site.plant, {}
    for each in notifications.itertuples():
        for name, after in mentions(plant, each.text).items():
            is_another = name in plant.tags and name != plant.tag_named(each.tag)
            if is_another and site.classifier.failed_attempt(duty_in(plant, name), after):
                found[each.row] = name
    if found:
        what = f"A failure is written under a name that does not stand for its tag: row {listed_rows(found)}"
        yield Contradiction(what, [], "Put it on the tag.", tuple(dict.fromkeys(found.values())))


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
