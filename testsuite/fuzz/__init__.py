"""Differential fuzzing: random runs of sed, compared with GNU sed 4.9 under every strategy."""
