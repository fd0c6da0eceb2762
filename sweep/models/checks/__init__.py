"""Criteria of `sweep check` that several models meet, and ways of stating one."""
