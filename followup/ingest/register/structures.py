"""A subsystem's structure, from its tags and a vote such as 2oo3."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from followup.ingest.layout.contents import VOTE
from followup.plant.errors import FollowupError
from followup.plant.structure import Structure, Vote, series
from followup.plant.wording import counted, listed, shortened


def voted(tags: Sequence[str], voting: str, classes: Mapping[str, str], channels: Mapping[str, str]) -> Structure:
    """`classes` and `channels` are by tag. Without channels, each solenoid goes with the valve in its place."""
    if not voting:
        if len(tags) > 1 and len([tag for tag in tags if classes[tag] != "solenoid_valve"]) > 1:
            raise FollowupError(
                f"No voting is given for {listed(list(tags))}. Give one, such as 1oo{len(tags)}, or 1oo1 if each must "
                "work."
            )
        return series(tags)
    if not (found := VOTE.fullmatch(voting.strip())) or not 0 < int(found[1]) <= int(found[2]):
        raise FollowupError(f"'{shortened(voting)}' is no vote. Write it like 1oo2 or 2oo3.")
    k, n = int(found[1]), int(found[2])
    if n == 1:
        return series(tags)
    parts: Sequence[Structure] = tags
    shared = []
    solenoids = [tag for tag in tags if classes[tag] == "solenoid_valve"]
    rest = [tag for tag in tags if tag not in solenoids]
    if all(channels.get(tag) for tag in tags):
        by_channel = defaultdict(list)
        for tag in tags:
            by_channel[channels[tag]].append(tag)
        parts = list(map(series, by_channel.values()))
    elif len(solenoids) == len(rest) == n:
        parts = list(map(series, zip(solenoids, rest, strict=True)))
    elif len(solenoids) == 1 and len(rest) == n:
        parts, shared = rest, solenoids
    elif solenoids and rest:
        parts = []
    if len(parts) != n:
        raise FollowupError(
            f"{k}oo{n} does not fit the {counted(len(tags), 'tag')} {listed(list(tags))}. Mend one of them, or write "
            "the "
            "structure in full, such as 1oo2(SOV-1 + XV-1, SOV-2 + XV-2)."
        )
    return series([*shared, Vote(k, tuple(parts), diagnostic=bool(found[3]))])
