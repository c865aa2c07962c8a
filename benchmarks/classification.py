"""How free text is classified, on a file of labelled notifications.

python -m benchmarks.classification [CSV] [--misses]
"""

import csv
import sys
from collections import Counter
from pathlib import Path

from followup.classify.classifier import Classifier, Notification
from followup.classify.rulebook import load_rulebook


def outcome(row, found):
    if found.needs_review:
        return "sent to review"
    if found.failure_class == row["class"]:
        return "settled rightly"
    return "DU cleared" if row["class"] == "DU" and found.failure_class != "DU" else "settled otherwise"


def main():
    paths = [argument for argument in sys.argv[1:] if argument != "--misses"]
    classifier, counts = Classifier(load_rulebook()), Counter()
    with Path(paths[0] if paths else Path(__file__).with_name("notifications.csv")).open(
        encoding="utf-8", newline=""
    ) as file:
        for row in csv.DictReader(file):
            texts = {"description": row["description"], "long_text": row["long_text"]}
            tag = row["equipment_class"], row["trip_direction"] or None, row["tight_shutoff"] != "no"
            found = classifier.classify(Notification(*tag, **texts))
            counts[result := outcome(row, found)] += 1
            if "--misses" in sys.argv and result != "settled rightly":
                print(
                    f"{row['class']} as {found.failure_class} ({row['equipment_class']} {row['trip_direction']}): "
                    f"{' / '.join(texts.values())} => {found.reason}"
                )
    for name in ("settled rightly", "sent to review", "settled otherwise", "DU cleared"):
        print(f"{name}: {counts[name]} of {counts.total()} ({counts[name] / counts.total():.1%})")


if __name__ == "__main__":
    main()
