"""The vocabulary that every other part shares: register, records, units and settings."""
