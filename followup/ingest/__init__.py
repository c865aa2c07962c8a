"""From files to checked records and rejected rows."""
