"""The script that Streamlit runs for every request."""

from followup.dashboards.frame import main

main()
