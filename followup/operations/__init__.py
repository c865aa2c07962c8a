"""What the commands and the dashboard do: the only code that joins storage to analysis."""
