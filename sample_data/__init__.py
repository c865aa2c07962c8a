"""A synthetic offshore plant, and the seeded generator that makes it."""
