"""What a notification's free text shows: what it is about, signs of failure modes, and what is left unexplained."""

import re
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache

from followup.classify.detection import read_detection
from followup.classify.lexicon import NAME, NUMBER, UNKNOWN, Lexicon, Word
from followup.classify.matching import Match, matches_in
from followup.classify.measurements import YARDSTICKS, comparisons
from followup.classify.patterns import compiled, quoted, span
from followup.classify.reading import Reading, Sign
from followup.classify.subjects import Clause, Subject, parsed, spellings
from followup.classify.vocabulary import vocabulary
from followup.plant.spelling import words

# Trouble, by its concepts. A fault says that something broke, and a side effect may well follow from a safe failure.
FAULTS = frozenset({"fail", "bad", "broken", "lost", "errored"})
SIDE_EFFECTS = frozenset(
    {"no", "but", "although", "low", "high", "stop", "stay", "partly", "drift", "dirty", "spike", "outside", "hadto"}
    | {
        "done",
        "still",
        "found",
        "round",
        "fix",
        "checked",
        "impulse",
        "alarm",
        "trip",
        "close",
        "open",
        "start",
        "press",
    }
)
_GRAVE = frozenset(
    {"not", "doubt", "retry", "finding", "stuck", "frozen", "blocked", "isolated", "slow", "leak", "passing"}
    | {"erratic", "byhand", "poisoned", "inoperable", "outofcal", "blowing", "misaimed"}
)
_TROUBLE = FAULTS | SIDE_EFFECTS | _GRAVE
# In a clause about an accessory, these are said of that.
_OF_AN_ACCESSORY = FAULTS | {
    "not",
    "no",
    "low",
    "high",
    "dirty",
    "partly",
    "outside",
    "done",
    "fix",
    "checked",
    "found",
    "round",
    "erratic",
}
# Where the text says that the function is sound, these are taken to be about something else.
_IF_SOUND = (
    (FAULTS - {"fail"})
    | (SIDE_EFFECTS - {"but", "although", "partly", "hadto", "stay", "outside"})
    | {"doubt", "finding", "leak"}
)
_TRIED = frozenset({"test", "testgas", "partialtest", "leaktest", "checked", "press"})
_FELL_SHORT = FAULTS | {"no", "not", "only", "partly", "stay", "hadto"}
_SAFETY_ACTIONS = {"closes": {"close"}, "opens": {"open"}, "breaker": {"open"}, "pump": {"start", "capacity"}}
# SAP cuts a short text off at 40 letters.
_DANGLING = re.compile(
    r"\s(?:will|does|did|is|was|has|can|cannot|would|and|but|to|vil|men|og|aber|und)$", re.IGNORECASE
)
_LONG = 90


@cache
def _safety_actions(traits: frozenset[str]) -> frozenset[str]:
    return frozenset({"trip", "press"}).union(*(_SAFETY_ACTIONS.get(trait, ()) for trait in traits))


@cache
def _sound(traits: frozenset[str]) -> re.Pattern[str]:
    """That a shutdown valve opens well says nothing of its safety function."""
    sensed = ("reads", "signal", "alarm") if "sensor" in traits else ()
    acts = "|".join(["test|leaktest|partialtest|work|inspection", *sorted(_safety_actions(traits)), *sensed])
    return compiled([rf"({acts})( (?!not|no|bad|broken)\S+){{0,3}}? ok", "still( _)? (work|trip|ok)", "^all ok"])


@lru_cache(maxsize=2)
def _lexicon(synonyms: frozenset[tuple[str, tuple[str, ...]]]) -> Lexicon:
    data, own = vocabulary(), dict(synonyms)
    concepts = {
        name: [*("_".join(word.split()) for word in own.get(name, ())), *text.split()]
        for name, text in data["concepts"].items()
    }
    concepts[NAME] = [each for each in spellings() if "_" in each]
    return Lexicon(concepts, data["misspelt"].split(), data["abbreviations"].split())


class TextReader:
    """`phrases` and `synonyms` are a site's own: phrases by failure mode, and words by concept."""

    def __init__(self, phrases: Mapping[str, list[str]], synonyms: Mapping[str, list[str]]) -> None:
        self._lexicon = _lexicon(frozenset((name, tuple(own)) for name, own in synonyms.items()))
        self._phrases = [(mode, f" {' '.join(words(phrase))} ") for mode, own in phrases.items() for phrase in own]
        self._parsed = lru_cache(maxsize=50_000)(parsed)

    def clauses(self, text: str, traits: frozenset[str]) -> list[Clause]:
        return [self._parsed(each, traits) for each in self._lexicon.clauses(text)]

    def read(self, text: str, traits: frozenset[str], planned: bool | None = None) -> Reading:
        """`planned` is what the type of order says."""
        clauses = self.clauses(text, traits)
        everywhere = {concept for clause in clauses for concept in clause.concepts}
        reading = Reading(long=sum(len(clause.words) for clause in clauses) > _LONG, explains="because" in everywhere)
        reading.cut_off = bool(_DANGLING.search(text.rstrip()[-20:]))
        for clause in clauses:
            read_detection(reading, clause)
            self._read_clause(reading, clause, traits, everywhere)
        subjects = [clause.subject for clause in clauses if clause.subject]
        reading.subject = "device" if "device" in subjects else next(iter(subjects), None)
        _read_actions(reading, clauses, traits, everywhere)
        if NUMBER in everywhere and not everywhere.isdisjoint(YARDSTICKS):
            _read_measurements(reading, clauses, traits)
        _read_work(reading, clauses, planned)
        if reading.assured:
            excused = _IF_SOUND - (FAULTS | {"no", "leak", "doubt"} if "vital" in everywhere else set())
            reading.trouble = [word for word in reading.trouble if word.concept not in excused]
        return reading

    def _read_clause(self, reading: Reading, clause: Clause, traits: frozenset[str], everywhere: set[str]) -> None:
        plain = f" {' '.join(words(quoted(clause.words)))} " if self._phrases else ""
        if own := [Sign("site phrase", mode, phrase.strip()) for mode, phrase in self._phrases if phrase in plain]:
            reading.signs += own
        matches, left = matches_in(clause.concepts, traits)
        accessory = clause.subject == "accessory"
        # A clause that names nothing goes on about what was named last.
        subject = reading.subject = clause.subject or reading.subject or _nameless(clause, matches)
        for sign, first, last, denied in matches:
            said = quoted(clause.words[first:last])
            if everywhere.isdisjoint(sign.get("needs", clause.concepts)) or (reading.long and "maybe" in clause.roles):
                reading.trouble.append(Word(said, "doubt"))
            elif not (accessory and sign.get("loose") and "part" in clause.concepts[max(first - 3, 0) : last + 2]):
                flags = {flag: flag in sign for flag in ("tried", "cause", "plain", "terse", "assures")}
                reading.signs.append(
                    Sign(
                        sign["name"], "NONE" if denied else _mode(sign["mode"], traits), said, subject=subject, **flags
                    )
                )
            elif sign["name"] == "stuck" and "valve" not in traits:
                # A cover that is stuck can keep a hand from a button, or gas from a detector.
                reading.trouble.append(Word(said, "blocked"))
        sound = (
            None
            if accessory
            or (clause.subject == "other" and not _TRIED & set(clause.concepts) and "reads" not in clause.concepts)
            else _sound(traits).search(" ".join(left))
        )
        mended = "fix" in everywhere or any(word.concept == "found" for word in reading.trouble)
        if accessory and _tells_of_the_accessory(clause):
            name = next(word.written for word in clause.words if word.concept in ("part", "testpart", "document"))
            reading.signs.append(Sign("accessory", "SER", name, subject="accessory"))
        # After a repair, that it works says nothing of how it was found.
        elif sound and ("before" in clause.concepts or not ("after" in clause.concepts or mended)):
            reading.signs.append(
                Sign("works as it should", "NONE", quoted(clause.words[slice(*span(sound))]), assures=True)
            )
        if own:
            return
        reading.unknown += clause.unknown
        at_a_test = not (matches or accessory or sound or _TRIED.isdisjoint(clause.concepts))
        for at, (word, concept) in enumerate(zip(clause.words, left, strict=True)):
            if concept in _FELL_SHORT and at_a_test:
                # Nothing else that the text says makes up for trouble at a test.
                reading.trouble.append(Word(word.written, "not"))
            elif concept in _TROUBLE and not _explained(clause, at, subject, bool(sound), bool(matches), traits):
                # A cap or a cover that is still on blinds a detector.
                blinds = concept in ("still", "stay") and accessory and "detector" in traits
                reading.trouble.append(Word(word.written, "blocked" if blinds else concept))


def _nameless(clause: Clause, matches: Sequence[Match]) -> Subject | None:
    """'Will not close' is said of the device, and 'tailgate will not close' or 'seized wiper' of something else."""
    end = matches[0].last + (matches[0].last - matches[0].first == 1) if matches else len(clause.words)
    named = [
        at for at in range(min(end, len(clause.words))) if not matches or not matches[0].first <= at < matches[0].last
    ]
    foreign = (at for at in named if clause.roles[at] in (UNKNOWN, "alarm", "indication") and not clause.governed[at])
    return "other" if any(not re.search(r"\d|⋯|ly$", clause.words[at].written) for at in foreign) else None


def _tells_of_the_accessory(clause: Clause) -> bool:
    """'Cover on detector' says where it is, and 'display shows 0 bar' what the device gives."""
    if "reads" in clause.concepts and NUMBER in clause.concepts:
        return False
    only_a_place = {"part", "place", "at", "device", "_"}.issuperset(clause.concepts) and "job" not in clause.roles
    purposes = vocabulary()["purpose"]
    return not (only_a_place and "device" in clause.concepts) or any(word.written in purposes for word in clause.words)


def _mode(mode: str, traits: frozenset[str]) -> str:
    """A relief valve has one function, so one that does not work does not open."""
    return "FTO" if mode == "FTF" and "relief" in traits else mode


def _explained(clause: Clause, at: int, subject: str | None, sound: bool, signed: bool, traits: frozenset[str]) -> bool:
    """Whether a word that could mean trouble means none here."""
    concept, following = clause.concepts[at], clause.roles[at + 1 : at + 4]
    if clause.roles[at] in ("job", "device", "periodic") and concept not in FAULTS:
        return True
    if subject == "accessory" and concept in (_OF_AN_ACCESSORY if clause.subject else ("fix", "checked")):
        return True
    # 'High level switch' and 'trip relay' are names.
    if concept in ("low", "high", "alarm", "trip", "press", "start", "stop", "impulse") and {
        "device",
        "part",
        "thing",
    } & set(following[:2]):
        return concept != "impulse"
    if concept in ("but", "although", "still"):
        return sound or "confirmed" in clause.concepts
    if concept in ("alarm", "trip", "close", "open", "start", "press", "found", "round", "fix", "checked"):
        return sound or signed or "fully" in clause.concepts
    return concept == "erratic" and "mechanical" in traits


def _read_work(reading: Reading, clauses: Sequence[Clause], planned: bool | None) -> None:
    """Work that is named only by its verb is planned, unless it mends the device. That needs to be called periodic."""
    roles = [
        (role, word, governed)
        for clause in clauses
        for role, word, governed in zip(clause.roles, clause.words, clause.governed, strict=True)
    ]
    periodic = planned or any(role == "periodic" and not governed for role, _, governed in roles)
    orders = [word.written for role, word, governed in roles if role in ("job", "periodic") and not governed]
    if planned is False:
        reading.signs = [sign for sign in reading.signs if sign.name != "planned work"]
    elif orders or planned:
        reading.signs.append(Sign("planned work", "NONE", orders[0] if orders else "a planned order"))
    # Whatever else explains the record explains its repair too.
    modes = {sign.mode for sign in reading.signs}
    explained = {"fix", "checked"} if periodic or modes & {"ELU", "ELP", "STD", "NOI", "AIR"} else set()
    explained |= {"leak"} if "ELU" in modes and not reading.hidden_by_test else set()
    reading.trouble = [word for word in reading.trouble if word.concept not in explained]


def _read_actions(reading: Reading, clauses: Sequence[Clause], traits: frozenset[str], everywhere: set[str]) -> None:
    """A spurious action may take several clauses to tell: that it acted, and that nothing asked it to."""
    calm = next((sign for sign in reading.signs if sign.name == "nothing was there"), None)
    sensing = not traits.isdisjoint(("sensor", "contact")) and not reading.announced and not reading.hidden_by_test
    acts = {"trip", "stop"} | ({"alarm", "shutdown"} if sensing else set())
    if not reading.hidden_by_test and "mechanical" in traits:
        acts |= _safety_actions(traits) - {"press", "capacity"}
    if calm and acts & everywhere:
        reading.signs.append(Sign("spurious action", "SPO", calm.words))
    elif calm and not reading.assured:
        # At a test, 'no gas' may be what the detector said.
        reading.trouble.append(Word(calm.words, "no"))
    elif (
        sensing and "ok" in everywhere and {"after", "fix", "not"}.isdisjoint(everywhere) and _says(clauses, "tripped")
    ):
        reading.signs.append(Sign("trip with a normal process", "SPO", quoted(clauses[0].words)))
    if any(sign.mode == "SPO" for sign in reading.signs) and not reading.hidden_by_test:
        reading.signs = [sign for sign in reading.signs if not sign.cause]
    elif _acted_on_a_fault(reading, clauses, traits, everywhere):
        reading.signs.append(Sign("a fault made it act", "SPO", quoted(clauses[0].words)))


def _acted_on_a_fault(
    reading: Reading, clauses: Sequence[Clause], traits: frozenset[str], everywhere: set[str]
) -> bool:
    """'Coil burnt out, valve went closed': a fault, then the safety action, with nobody asking for it."""
    asked = {"not", "no", "fail", "only", "after", "seconds", "minutes", "cause", "set", "limit", "but", "press"}
    if reading.method or asked & everywhere or FAULTS.isdisjoint(word.concept for word in reading.trouble):
        return False
    acts = {"closes": ("close",), "opens": ("open",), "solenoid": ("close", "stop"), "logic": ("close", "stop")}
    return _says(clauses, "tripped") or (
        _says(clauses, "moved") and any(act in everywhere for trait in traits for act in acts.get(trait, ()))
    )


def _says(clauses: Sequence[Clause], past_tense: str) -> bool:
    return any(word.written.lower() in vocabulary()[past_tense] for clause in clauses for word in clause.words)


def _read_measurements(reading: Reading, clauses: Sequence[Clause], traits: frozenset[str]) -> None:
    for compared in comparisons([clause.words for clause in clauses], traits):
        # Among the many figures of a long text, which belong together is anyone's guess.
        if not compared.mode or reading.long:
            reading.trouble.append(Word(compared.words, "not"))
            continue
        # A measurement is made by trying the function, whatever else was monitored.
        reading.monitored &= compared.mode == "NONE"
        reading.signs.append(
            Sign(
                "measured against required", compared.mode, compared.words, tried=True, assures=compared.mode == "NONE"
            )
        )
