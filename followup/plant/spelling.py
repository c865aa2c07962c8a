"""Comparing words whatever their case, accents and punctuation."""

import re
import unicodedata

_LETTERS = str.maketrans({"æ": "ae", "ø": "o", "λ": "lambda", "β": "beta", "τ": "tau"})
_ACCENTS = re.compile("[\u0300-\u036f]")
_SIGNS = re.compile(r"[\W_]+")


def unaccented(text: str) -> str:
    """Lower case, with å, ø and ü as a, o and u."""
    if text.isascii():
        return text.lower()
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", text).casefold()).translate(_LETTERS)


def squashed(text: str) -> str:
    """Letters and digits only, so that 'Notif. date' and 'notif_date' are the same."""
    return _SIGNS.sub("", unaccented(text))


def words(text: str) -> list[str]:
    return _SIGNS.sub(" ", unaccented(text)).split()
