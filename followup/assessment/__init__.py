"""From a register and its history to evidence, rates, verdicts and alerts. Pure: no files, no database."""
