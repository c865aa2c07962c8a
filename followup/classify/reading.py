"""What has been made of a text."""

from dataclasses import dataclass, field
from typing import NamedTuple

from followup.classify.lexicon import Word
from followup.classify.subjects import Subject


class Sign(NamedTuple):
    """Words that show a mode. The flags are explained in signs.toml. `subject` is what they are said of."""

    name: str
    mode: str
    words: str
    tried: bool = False
    cause: bool = False
    plain: bool = False
    terse: bool = False
    assures: bool = False
    subject: Subject | None = None


@dataclass
class Reading:
    """`trouble` are words that no sign explains, and `unknown` those that are not understood at all.

    `hidden` is how the failure was found, with the word that shows it, and `hinted` a weaker such word. `in_passing`
    says that this was a circumstance, as in 'found at the test', and not the job itself. `announced` are the words of
    an announcement, and `monitored` says that it needed no demand. A `long` text tells of many things, and
    one that `explains` gives a cause for something. One that is `cut_off` stops in the middle of a sentence.
    """

    signs: list[Sign] = field(default_factory=list)
    trouble: list[Word] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    subject: Subject | None = None
    hidden: tuple[str, str] | None = None
    in_passing: bool = False
    hinted: tuple[str, str] | None = None
    announced: str | None = None
    monitored: bool = False
    long: bool = False
    explains: bool = False
    cut_off: bool = False

    @property
    def assured(self) -> bool:
        """Whether the text says that the function was sound as found."""
        return any(sign.assures for sign in self.signs)

    @property
    def hidden_by_test(self) -> bool:
        return self.hidden is not None and self.hidden[0] in ("proof test", "partial test")

    @property
    def method(self) -> str | None:
        found_by = self.hidden or (None if self.announced else self.hinted)
        return found_by[0] if found_by else "diagnostics" if self.announced else None
