"""Descriptors that another process has made non-blocking."""

import os
import threading

import pytest

from gsed_py.streams.sinks import FileSink
from gsed_py.streams.sources import FileSource


@pytest.mark.posix
def test_nothing_is_lost_on_a_non_blocking_pipe():
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    os.set_blocking(writing, False)
    data = b"a line\n" * 200_000

    def write():
        FileSink(writing, "pipe", buffered=False).write(data)
        os.close(writing)

    writer = threading.Timer(0.01, write)
    writer.start()
    source = FileSource(reading, b"pipe", b"\n", 1000)
    assert b"".join(iter(source.read, b"")) == data
    writer.join()
    source.close()
