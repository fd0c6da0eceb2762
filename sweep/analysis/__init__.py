"""Intervals, checks and economics, from stored results or by computing them again exactly."""
