"""A large plant's document shows what needs attention, and leaves the long tails to the workbook."""

ROWS = 150
CHARTED = 16
WORKBOOK = "the Excel report"
