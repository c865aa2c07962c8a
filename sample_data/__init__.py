"""A synthetic offshore plant, and the seeded generator that makes it."""

from datetime import date

OBSERVED_FROM = date(2018, 1, 1)
AS_OF = date(2026, 1, 1)
