"""The benchmark: whole processes, timed beside GNU sed, with their results compared."""
