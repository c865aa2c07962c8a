"""Thin commands. Each imports what it needs when it runs, so that `followup --help` is quick."""

from followup.cli.app import main

__all__ = ["main"]
