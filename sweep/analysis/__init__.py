"""Intervals, checks, economics and reports. Reads stores only."""
