"""A command line to `Arguments`, and those to a `Mode`, the settings and a program."""
