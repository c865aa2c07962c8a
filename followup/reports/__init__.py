"""Reports, and the charts and tables that the dashboard shares."""
