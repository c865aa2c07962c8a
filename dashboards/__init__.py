"""The place for dashboard pages, installed as followup.dashboards. There are none yet."""
