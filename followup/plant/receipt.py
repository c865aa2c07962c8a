"""What an import did with one sheet. Its rows add up, and each of its columns is used or named."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from followup.plant.wording import counted, shortened


class Unread(NamedTuple):
    """A text that no figure reads. `column` is its header, or what else it stands in, and `names` what it is about."""

    column: str
    text: str
    rows: str
    names: list[str]


@dataclass(frozen=True)
class Receipt:
    """`table` is None for a sheet that was passed over. `columns` pairs each header with its use, or with "".

    `left_out` counts rows by rule. `unknown_words` are (field, word, rows). `doubts` are the remarks that bear on the
    figures, and `partial` says why the file vouches for no quiet time. `layout` is the key of its header.

    Some doubts tell of trouble that no figure can take in. `questioned` has the place of such a doubt, the name that
    its rows are about, and the keys of their records. A note, or a table of the register, has no keys.

    `unread` is filled in only where the settings ask for it, and waits for someone to confirm the import.
    """

    file: str
    table: str | None
    rows: int = 0
    added: int = 0
    unchanged: int = 0
    revised: int = 0
    rejected: int = 0
    left_out: dict[str, int] = field(default_factory=dict)
    columns: list[tuple[str, str]] = field(default_factory=list)
    unknown_words: list[tuple[str, str, int]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    partial: str = ""
    layout: str = ""
    questioned: list[tuple[int, str, list[int]]] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.rows != self.added + self.unchanged + self.revised + self.rejected + sum(self.left_out.values()):
            raise AssertionError(f"The rows of {self.file} do not add up: {self}")

    @property
    def subject(self) -> str:
        """What an alert about it is about."""
        return self.table or "other sheets"

    @property
    def unused(self) -> list[str]:
        return [header for header, use in self.columns if not use]

    def narrowed(self, questioned: list[tuple[int, str, list[int]]], alone: bool) -> "Receipt":
        """With only these of the `questioned`, and the other concerns too unless they are to stand `alone`."""
        kept = {place for place, _, _ in questioned}
        kept |= set() if alone else set(range(len(self.doubts))) - {place for place, _, _ in self.questioned}
        places = {place: new for new, place in enumerate(sorted(kept))}
        doubts, own = (
            [self.doubts[place] for place in places],
            [(places[at], name, keys) for at, name, keys in questioned],
        )
        narrowed = replace(self, doubts=doubts, questioned=own)
        return replace(narrowed, partial="", unknown_words=[]) if alone else narrowed

    @property
    def concerns(self) -> list[str]:
        """What someone should look at, if nobody was there to see the import. What holds a SIF back leads."""
        holding = {place for place, _, _ in self.questioned}
        words = [
            f"{name} '{shortened(word)}' ({rows:,})" for name, word, rows in self.unknown_words if name == "status"
        ]
        return [
            *[f"{self.partial} It vouches for no quiet time."] * bool(self.partial),
            *(self.doubts[place] for place in sorted(range(len(self.doubts)), key=lambda at: at not in holding)),
            *[f"Not understood, and so taken as not done: {', '.join(words[:10])}."] * bool(words),
            *[f"No figure reads {counted(len(self.unread), 'text')} in it."] * bool(self.unread),
        ]

    @property
    def is_only_unread(self) -> bool:
        return bool(self.unread) and len(self.concerns) == 1
