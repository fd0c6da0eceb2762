"""Results as people read them: text tables, CSV, plots and the report. No arithmetic of its own."""
