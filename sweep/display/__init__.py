"""Results as people read them: sentences, tables, plots and pages. It only formats and draws."""
