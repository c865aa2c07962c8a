"""The operations dashboard. Its pages read stored runs, and call the same operations as the commands."""
