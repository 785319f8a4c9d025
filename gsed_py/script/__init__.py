"""Sed's language: script text to a `Program`. Nothing here reads or writes a file."""
