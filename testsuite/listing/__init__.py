"""List all short scripts, and compare the plain path with GNU sed and each strategy with it."""
