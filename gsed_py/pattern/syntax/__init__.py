"""The text of a pattern to a tree. Nothing here knows an engine."""
