"""Reports, charts, and how each field is written."""
