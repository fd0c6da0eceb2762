"""`make bench`. docs/performance.md has the figures and says what they mean."""
