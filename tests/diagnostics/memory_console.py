"""A front end for tests that carry out a whole command line in process."""

from gsed_py.invocation.console import Console
from gsed_py.streams import StandardStreams
from gsed_py.streams.sinks import MemorySink
from gsed_py.text import UnicodeLocale


class MemoryConsole(Console):
    def __init__(self, locale=None):
        super().__init__("sed", StandardStreams(MemorySink()), {}, locale or UnicodeLocale())
