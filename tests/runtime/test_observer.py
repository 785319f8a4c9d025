"""An observer sees each command, with both spaces."""

import gsed_py
from gsed_py.editor.compiled import Compiled
from gsed_py.editor.run import Run
from gsed_py.runtime.observer import Observer
from gsed_py.streams import StandardStreams
from gsed_py.streams.sinks import MemorySink
from gsed_py.streams.sources import ChunkSource


class Recorder(Observer):
    def __init__(self):
        self.seen = []

    def before(self, index, pattern_space, hold_space, replaced):
        self.seen.append((index, pattern_space, hold_space, replaced))


def test_each_of_several_observers_sees_every_command():
    usual = gsed_py.compile("h;s/a/b/;2d")._compiled
    observers, sink = [Recorder(), Recorder()], MemorySink()
    script = Compiled(usual.program, usual.config.but(observed=True), usual.locale)
    with Run(script, StandardStreams(sink), observers=observers) as run:
        run.process([ChunkSource([b"a\n"], b"\n")], run.stdout)
    wanted = [(0, "a", "", False), (1, "a", "a", False), (2, "b", "a", True)]
    assert ([observer.seen for observer in observers], sink.take()) == ([wanted, wanted], b"b\n")
