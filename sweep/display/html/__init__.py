"""The report and the page to explore."""
