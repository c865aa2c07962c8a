"""What the commands do: the only code that joins storage to analysis."""
