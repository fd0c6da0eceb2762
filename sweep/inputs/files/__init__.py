"""Bytes to tables of text: formats, encodings, numbers, units and size limits."""
