"""Unattended work: the inbox, one night, its notices, and the schedule."""
