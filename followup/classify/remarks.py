"""Whether the remark on a passed test says that the tag had failed as found, or is mere routine."""

import re
from collections.abc import Sequence

from followup.classify.lexicon import UNKNOWN
from followup.classify.patterns import quoted
from followup.classify.subjects import Clause

# How a valve is built, and not how it did.
_FAIL_ACTION = re.compile(r"\bfails?[ -]?(?:safe|closed?|open|position|action|last)\b|\bpass ?/ ?fail\b", re.IGNORECASE)
_NO_RETRY = re.compile(r"initial|repeat|finally|at first|zunächst|schließlich|anf[aä]ng", re.IGNORECASE)
_AT_ONCE = re.compile(r"\b(?:first|1st|første|erste[nm]?)\b", re.IGNORECASE)
_RENEWED = re.compile(r"replac|renew|swap|chang|bytt|skift|tausch|wechsel|ersetzt|erneuer", re.IGNORECASE)
_THEN_GOOD = re.compile(
    r"\b(?:then|thereafter|afterwards|re-?test\w*|deretter|etterpå|danach|anschließend)\W+(?:\w+\W+){0,2}"
    r"(?:ok|pass\w*|good|godkjent|i\.o|in ordnung)\b",
    re.IGNORECASE,
)
_ONLY_AFTER = re.compile(r"\b(?:only after|først etter|erst nach)\b[^.;]*", re.IGNORECASE)
_ANOTHER_TRY = re.compile(
    r"\b(?:[2-9] ?(?:nd|rd|th)|second|third|[2-9]|two|three|several|few) (?:go|goes|try|tries|times?|strokes|cycles)\b",
    re.IGNORECASE,
)
_DAMAGE = frozenset({"broken", "stuck", "frozen", "blocked", "inoperable", "poisoned"})
_OUT_OF_THE_ORDINARY = _DAMAGE | {"fail", "bad", "errored", "slow", "erratic", "passing", "outofcal", "hadto", "byhand"}


def without_fail_action(text: str) -> str:
    return _FAIL_ACTION.sub("", text)


def words_of_failure(text: str, clauses: Sequence[Clause]) -> str:
    if telling := next(filter(_tells_of_failure, clauses), None):
        return quoted(telling.words)
    if any("planned" in clause.concepts for clause in clauses):
        return ""
    mended = any("fix" in clause.concepts and clause.subject != "accessory" for clause in clauses)
    found = _ONLY_AFTER.search(text) or (_THEN_GOOD.search(text) if mended else None)
    return found[0] if found else ""


def _tells_of_failure(clause: Clause) -> bool:
    concepts = [word.concept for word in clause.words]
    if clause.subject == "accessory":
        return False
    for at, (written, concept) in enumerate(clause.words):
        before = _before(concepts, at)
        if _denies(before):
            continue
        if concept == "fail" or written == "DU":
            return True
        if concept == "retry" and not _NO_RETRY.match(written) and not _AT_ONCE.search(quoted(clause.words)):
            return True
        if concept == "fix" and "after" in before and not _RENEWED.search(written):
            return True
    forced = "byhand" in concepts or "device" in clause.concepts
    return "hadto" in concepts and forced and "isolated" not in concepts and "job" not in clause.roles


def is_ordinary(clauses: Sequence[Clause]) -> bool:
    """Whether it has no word of trouble, of force, of a repair or of another try."""
    return all(_is_ordinary(clause) for clause in clauses if clause.subject != "accessory")


def is_understood(clauses: Sequence[Clause]) -> bool:
    """A name need not be known, and nor need the rest of a clause that says 'OK'."""
    return all(_is_understood(clause) for clause in clauses if clause.subject != "accessory")


def of_damage(clauses: Sequence[Clause]) -> list[Clause]:
    """Those that say that something is broken, stuck or blocked, which may be the device."""
    return [each for each in clauses if each.subject in ("device", None) and not _DAMAGE.isdisjoint(_affirmed(each))]


def _affirmed(clause: Clause) -> set[str]:
    """The concepts that no denial stands before."""
    concepts = [word.concept for word in clause.words]
    return {each for at, each in enumerate(concepts) if not _denies(_before(concepts, at))}


def _before(concepts: Sequence[str], at: int) -> Sequence[str]:
    """Those near enough to bear on a word."""
    return concepts[max(at - 3, 0) : at]


def _denies(concepts: Sequence[str]) -> bool:
    return "no" in concepts or "not" in concepts


def _is_ordinary(clause: Clause) -> bool:
    said = _affirmed(clause)
    if not _OUT_OF_THE_ORDINARY.isdisjoint(said) or _ANOTHER_TRY.search(quoted(clause.words)):
        return False
    return "fix" not in said or "periodic" in clause.roles or "planned" in said


def _is_understood(clause: Clause) -> bool:
    written = [word.written for word in clause.words]
    if "ok" in _affirmed(clause) or (len(written) > 1 and all(map(str.istitle, written))):
        return True
    return not any(
        role == UNKNOWN and word.isalpha() and len(word) > 2 and (word.islower() or not place)
        for place, (word, role) in enumerate(zip(written, clause.roles, strict=True))
    )
