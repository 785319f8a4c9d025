"""Every call that differs between operating systems.

A function does what POSIX needs, and on Windows hands over to its namesake in `windows/`.
"""
