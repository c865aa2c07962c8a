"""Test intervals: what is allowed, the cheapest plan for the whole plant, and what to do where none is enough."""
