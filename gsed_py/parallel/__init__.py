"""Work that a second process does ahead of its turn, where facts prove it independent.

The worker only computes. The main process goes through the input in order, as on the plain path,
and all output, errors and renames come from it.
"""
