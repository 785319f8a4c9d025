"""Patterns as people write them, on which every engine is held to the plain path."""
