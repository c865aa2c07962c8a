"""The database: its tables, and the queries on them. Rows are only ever added."""
