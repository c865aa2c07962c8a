"""The review queue in batches of like records, which a person can see at a glance and decide at once."""

from typing import get_args

import pandas as pd

from followup.assessment.evidence.readings import digest
from followup.classify.classifier import Suspicion
from followup.plant.states import Consequence

# Different texts in a batch. Records with the same text are never parted.
_TEXTS = 25
_LIKENESS = {
    Suspicion.DANGEROUS: "A dangerous failure, but not how it was found",
    Suspicion.WORDS_OF_DANGER: "Words of a dangerous failure",
    Suspicion.TROUBLE_WITH_THE_DEVICE: "Trouble with the device, of no clear kind",
    Suspicion.UNCLEAR: "Says too little",
    Suspicion.ABOUT_SOMETHING_ELSE: "Seems to be about something else than the device",
}


def in_batches(queue: pd.DataFrame) -> pd.DataFrame:
    """What could change a verdict comes first, and within that the likely dangerous.

    A batch is named by a digest of its records, so that the name cannot come to mean others after the next run.
    """
    if queue.empty:
        return queue.assign(batch="", likeness="").reset_index(drop=True)
    confirming = queue["purpose"] == "confirmation"
    queue = queue.assign(
        suspicion=queue["suspicion"].mask(confirming, int(Suspicion.DANGEROUS)),
        stake=queue["consequence"].map(get_args(Consequence).index),
    )
    alike = ["purpose", "suspicion", "gist"]
    queue["part"] = (queue.groupby(alike)["wording"].rank(method="dense") - 1) // _TEXTS
    batches = queue.groupby([*alike, "part"])
    queue = queue.assign(
        batch=(queue["id"] + queue["fingerprint"])
        .groupby(batches.ngroup())
        .transform(lambda own: f"b{digest(*own)[:6]}"),
        own_stake=queue["stake"],
        stake=batches["stake"].transform("min"),
        size=batches["id"].transform("size"),
        likeness=queue["suspicion"].map(_LIKENESS).mask(confirming, "Read as DU from the text alone"),
    )
    order = ["stake", "suspicion", "size", "batch", "wording", "own_stake", "date"]
    return queue.sort_values(order, ascending=[True, False, False, True, True, True, False], ignore_index=True)
