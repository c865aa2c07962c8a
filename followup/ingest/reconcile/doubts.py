"""Rows that are taken for what is on record, or for something new, where the other reading would be worse.

The rules of identity must choose. Where their choice takes trouble out of the figures, it is put to the user.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

import pandas as pd

from followup.classify.classifier import Suspicion, duty_in
from followup.ingest.formats.sheet import listed_rows
from followup.ingest.layout.tables import Contradiction
from followup.ingest.logs.rows import Site
from followup.ingest.reconcile.changes import Changes
from followup.plant.logs import Log
from followup.plant.matching import written_subjects

# What a slip of the clock or of the time zone explains. A notification's date is often revised by weeks.
_MOVED = {"demands": pd.Timedelta(days=1), "bypasses": pd.Timedelta(days=1), "notifications": pd.Timedelta(days=90)}
_TWO_EVENTS = "If they are different events, withdraw this import, and give each its own id."
_FEWEST_PARTIALS = 2


def doubts_about(
    log: Log, changes: Changes, stored: pd.DataFrame, site: Site, repaired: Sequence[tuple[str, datetime]]
) -> Iterator[Contradiction]:
    """`repaired` are the repairs that were entered by hand."""
    if log.name == "tests":
        yield from _partial_after_all(changes.records, stored)
    if changes.revised and not log.optional:
        revisions = _Revisions(log, *changes.revisions, site)
        yield from revisions.displaced()
        if log.name == "notifications":
            yield from revisions.not_mended(repaired)


def _partial_after_all(new: pd.DataFrame, stored: pd.DataFrame) -> Iterator[Contradiction]:
    """With no id, a test's kind is a part of what it is known by. So the first form stays, as a proof test."""
    partial = new[(new["kind"] == "partial") & (new["id"] == "")]
    if len(partial) and len(unstated := stored[(stored["kind"] == "") & (stored["id"] == "")]):
        twice = partial.merge(unstated[["tag", "date"]].drop_duplicates(), on=["tag", "date"])
        if len(twice := twice[twice.groupby("tag")["row"].transform("size") >= _FEWEST_PARTIALS]):
            yield Contradiction(
                f"Partial tests on the very days of tests that came with no kind, and count as proof tests: row "
                f"{listed_rows(twice['row'])}",
                [],
                "If they are the same tests, withdraw the earlier import.",
                tuple(twice["tag"].unique()),
            )


@dataclass(frozen=True)
class _Revisions:
    log: Log
    before: pd.DataFrame
    after: pd.DataFrame
    site: Site

    def _subjects(self, records: pd.DataFrame) -> pd.Series:
        """As the register has them, and empty for a name that it lacks."""
        plant, prefixes, written = self.site.plant, self.site.settings.tag_prefixes, written_subjects(self.log, records)
        return written.map(
            {name: plant.tag_named(name, prefixes) or plant.sif_named(name) or "" for name in written.unique()}
        )

    def _troubling(self, chosen: pd.Series) -> pd.DataFrame:
        """Those of the chosen that told against a tag or a SIF, with its `name`."""
        own = self.before[chosen].assign(name=self._subjects(self.before[chosen]))
        own = own[own["name"] != ""]
        if self.log.name == "tests":
            return own[own["result"] == "fail"]
        if self.log.name == "demands":
            return own[own["kind"].isin(["", "real"]) | (own["outcome"] == "failed")]
        return own.loc[[row for row in own.index if self.log.name == "bypasses" or self._is_dangerous(own.loc[row])]]

    def _is_dangerous(self, record: pd.Series) -> bool:
        if record["name"] not in self.site.plant.tags:
            return False
        found = self.site.classifier.classify(duty_in(self.site.plant, record["name"]).with_fields(record.to_dict()))
        return found.failure_class == "DU" and (not found.needs_review or found.suspicion == Suspicion.DANGEROUS)

    def _said(self, chosen: pd.Series, what: str, advice: str) -> Iterator[Contradiction]:
        if chosen.any() and len(own := self._troubling(chosen)):
            rows = listed_rows(self.after.loc[own.index, "row"])
            example = f"such as {own['id'].iloc[0]} of {own['name'].iloc[0]} from {own[self.log.when].iloc[0]:%Y-%m-%d}"
            yield Contradiction(f"{what}, {example}: row {rows}", [], advice, tuple(own["name"].unique()))

    def displaced(self) -> Iterator[Contradiction]:
        """Ids come again: one permit or order covers several tags, and numbers start anew each year."""
        before, after, when = self.before, self.after, self.log.when
        if self.log.name in _MOVED:
            moved = (after[when] - before[when]).abs() > _MOVED[self.log.name]
            yield from self._said(moved, f"By its id, a row replaces a {self.log.noun} of another time", _TWO_EVENTS)
        if self.log.name != "notifications":
            other = self._subjects(before) != self._subjects(after)
            advice = "If both are right, import one file that has them both."
            yield from self._said(other, f"By its id, a row replaces a {self.log.noun} under another name", advice)

    def not_mended(self, repaired: Sequence[tuple[str, datetime]]) -> Iterator[Contradiction]:
        before, after = self.before, self.after
        was_open, is_open = (each["status"].map(self.site.rules.is_open).astype(bool) for each in (before, after))
        advice = "If it is still failed, record a failed test."
        reopened = is_open & ~was_open & (before["status"] != "") & after["restored"].notna()
        yield from self._said(reopened, "A dangerous failure counts as repaired, and is open again", advice)
        last = self._subjects(before).map(dict(sorted(repaired))).astype(before["date"].dtype)
        added = (after["description"] != before["description"]) | (after["long_text"] != before["long_text"])
        going_on = is_open & added & after["restored"].isna() & (last >= before["date"].dt.normalize())
        yield from self._said(
            going_on, "A failure whose repair was entered by hand is still open, and says more", advice
        )
