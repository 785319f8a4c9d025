"""Files and shell commands act alike on every system."""

import errno
import os
import sys
import time

import pytest

from gsed_py.deadline import Deadline
from gsed_py.errors import LimitError
from gsed_py.system import files, shell

EVERY_BYTE = b"\r\n" + bytes(range(256))


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def opened():
    descriptors = []

    def open_file(path, flags=os.O_RDWR | os.O_CREAT):
        descriptors.append(files.open_file(path, flags))
        return descriptors[-1]

    yield open_file
    for fd in descriptors:
        os.close(fd)


def test_bytes_and_names_pass_unchanged(opened, tmp_path):
    files.write_all(opened("é日".encode()), EVERY_BYTE[:9], EVERY_BYTE[9:])
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [EVERY_BYTE]
    assert files.read_some(opened("é日".encode(), os.O_RDONLY), 1000) == EVERY_BYTE


def test_reading_at_an_offset_keeps_the_position(opened, tmp_path):
    (tmp_path / "f").write_bytes(b"abcdef")
    fd = opened(b"f")
    pieces = files.read_some(fd, 1), files.read_at(fd, 2, 3), files.read_some(fd, 1)
    assert pieces == (b"a", b"de", b"b")


def test_the_null_device_is_empty_and_no_terminal(opened):
    fd = opened(b"/dev/null", os.O_RDWR)
    files.write_all(fd, b"lost")
    assert (files.read_some(fd, 9), files.is_terminal(fd)) == (b"", False)


def test_a_directory_opens_but_cannot_be_read(opened):
    fd = opened(b".", os.O_RDONLY)
    with pytest.raises(IsADirectoryError):
        files.read_some(fd, 1)


def test_a_regular_file_is_no_link(opened):
    opened(b"f")
    assert files.read_link(b"f") is None
    with pytest.raises(FileNotFoundError):
        files.read_link(b"missing")


@pytest.mark.parametrize(
    "platform", [sys.platform, pytest.param("darwin", marks=pytest.mark.posix)]
)
def test_a_pipe_is_readable_once_it_has_input(monkeypatch, platform):
    monkeypatch.setattr(sys, "platform", platform)
    reading, writing = os.pipe()
    before = files.is_readable(reading, 0.001)
    os.write(writing, b"a")
    assert (before, files.is_readable(reading, None)) == (False, True)
    os.close(reading)
    os.close(writing)


@pytest.mark.posix
def test_no_write_is_larger_than_macos_takes(opened, monkeypatch, tmp_path):
    def limited(write, size):
        def call(fd, data):
            if size(data) > 10:
                raise OSError(errno.EINVAL, "too large")
            return write(fd, data)

        return call

    with monkeypatch.context() as patch:
        patch.setattr(files, "_LARGEST_WRITE", 10)
        patch.setattr(os, "write", limited(os.write, len))
        patch.setattr(os, "writev", limited(os.writev, lambda parts: sum(map(len, parts))))
        files.write_all(opened(b"f"), EVERY_BYTE[:25], EVERY_BYTE[25:])
    assert (tmp_path / "f").read_bytes() == EVERY_BYTE


def python(code):
    return os.fsencode(f'{"exec " * (os.name == "posix")}"{sys.executable}" -c "{code}"')


def test_a_command_gets_the_given_streams(opened, tmp_path):
    (tmp_path / "in").write_bytes(b"text")
    command = python("import os; os.write(1, os.read(0, 9)); os.write(2, b'oops')")
    output = b"".join(shell.output_of(command, stdin=opened(b"in"), stderr=opened(b"errors")))
    assert (output, (tmp_path / "errors").read_bytes()) == (b"text", b"oops")


@pytest.mark.posix
@pytest.mark.parametrize("command", [b"exec sleep 60", b"exec sleep 60 >&-"])
def test_a_command_ends_at_the_deadline(command):
    start = time.monotonic()
    with pytest.raises(LimitError), Deadline(0.05):
        list(shell.output_of(command))
    assert time.monotonic() - start < 50
