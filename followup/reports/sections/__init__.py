"""The follow-up report, section by section, from one stored run."""
