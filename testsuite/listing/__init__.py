"""List all short scripts, and compare the plain path with GNU sed, and each strategy with it.

Random scripts seldom put three particular commands in a row. A listing always does.
"""
