"""The fast paths: many lines at a time, and two processes. They never change a result.

The compiled function defines the meaning. Whatever these modules cannot prove or cannot do, they
hand back to it by raising `DeclinedError`. `Run` opens the one gate, to `skipper.Skipper`.
"""


class DeclinedError(Exception):
    """This script, or this block of lines, must take the line path."""
