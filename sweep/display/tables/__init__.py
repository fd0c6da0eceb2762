"""Each table that people read, built once as numbers, units and notes."""
