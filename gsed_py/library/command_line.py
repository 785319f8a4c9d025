"""`gsed_py.run`: a whole command line, in this process, on streams of its own."""

import functools
import io
import os
import sys
import tempfile
from collections.abc import Generator, Sequence
from subprocess import CompletedProcess
from typing import Any, Literal, TextIO, TypedDict, Unpack, overload

from gsed_py.arguments import Arguments
from gsed_py.editor.compiled import Compiled
from gsed_py.errors import LimitError, SedError
from gsed_py.invocation import invoke
from gsed_py.invocation.console import Console
from gsed_py.library import CACHED_SCRIPTS
from gsed_py.library.script import LOCALE, Guard, PathName, TextCodec, limits_from, memory_sink
from gsed_py.runtime.observer import Limits
from gsed_py.streams import StandardStreams
from gsed_py.streams.sinks import Sink
from gsed_py.streams.sources import ByteSource, ChunkSource
from gsed_py.system.shell import output_of
from gsed_py.text import decode_name

_compiled = functools.lru_cache(CACHED_SCRIPTS)(Compiled)


class _Keywords(TypedDict, total=False):
    capture_output: bool
    check: bool
    sandbox: bool
    timeout: float | None
    max_size: int | None


@overload
def run(
    args: Sequence[PathName], *, input: str, text: bool | None = None, **rest: Unpack[_Keywords]
) -> CompletedProcess[str]: ...
@overload
def run(
    args: Sequence[PathName], *, input: None = None, text: Literal[True], **rest: Unpack[_Keywords]
) -> CompletedProcess[str]: ...
@overload
def run(
    args: Sequence[PathName],
    *,
    input: bytes | None = None,
    text: Literal[False] | None = None,
    **rest: Unpack[_Keywords],
) -> CompletedProcess[bytes]: ...
def run(
    args: Sequence[PathName],
    *,
    input: str | bytes | None = None,
    text: bool | None = None,
    capture_output: bool = True,
    check: bool = False,
    sandbox: bool = True,
    timeout: float | None = None,
    max_size: int | None = None,
) -> CompletedProcess[Any]:
    """Like `subprocess.run(["sed", *args], input=input, capture_output=True)`.

    The output and the messages are `str` under `text` or if `input` is, and otherwise `bytes`.
    With `capture_output=False` they go to `sys.stdout` and `sys.stderr` once the run has ended.
    As in `subprocess`, `text` also turns each CRLF or CR in them into LF.
    A failure shows in `returncode`, or under `check` as `CalledProcessError`. Only a limit raises
    `LimitError`.
    """
    if isinstance(args, str | bytes):
        raise TypeError("args must be a list of arguments, not one string")
    if input is None:
        input = "" if text else b""
    elif text is not None and isinstance(input, str) != bool(text):
        raise TypeError(f"with text={text}, input must be {'str' if text else 'bytes'}")
    limits, codec = limits_from(timeout, max_size), TextCodec()
    words = [decode_name(TextCodec().encode(os.fspath(argument))) for argument in args]
    if any("\0" in word for word in words):
        raise ValueError("embedded null byte")
    with Guard(limits):
        streams = _CapturedStreams(codec.encode(input), limits)
        status = invoke(words, _LibraryConsole(streams, sandbox, limits))
        output, messages = streams.output.take(), streams.messages.take()
        done: CompletedProcess[Any] = CompletedProcess(args, status)
        if capture_output:
            if text:
                output, messages = _universal_newlines(output), _universal_newlines(messages)
            done.stdout, done.stderr = codec.decode(output), codec.decode(messages)
        else:
            _pass_on(output, sys.stdout)
            _pass_on(messages, sys.stderr)
    if check:
        done.check_returncode()
    return done


def _universal_newlines(data: bytes) -> bytes:
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _pass_on(data: bytes, stream: TextIO | None) -> None:
    """A stream that the program has redirected may take only text. A windowed program has none."""
    if not (data and stream):
        return
    stream.flush()
    if hasattr(stream, "buffer"):
        stream.buffer.write(data)
    else:
        stream.write(decode_name(data))
    stream.flush()


class _CapturedStreams(StandardStreams):
    captured = True

    def __init__(self, data: bytes, limits: Limits | None) -> None:
        self.output, self.messages = memory_sink(limits), memory_sink(limits)
        super().__init__(self.output)
        self._input = io.BytesIO(data)
        self._limits = limits

    def check_script(self, size: int) -> None:
        if self._limits:
            self._limits.check_input(size)

    def stderr(self) -> Sink:
        return self.messages

    def stdin(self, separator: bytes, read_size: int, *, sparing: bool = False) -> ByteSource:
        size = 1 if sparing else read_size
        return ChunkSource(iter(lambda: self._input.read(size), b""), separator)

    def shell_output(self, command: bytes) -> Generator[bytes, None, None]:
        """The shell gets the input that is left, and its messages join ours."""
        with tempfile.TemporaryFile(buffering=0) as given, tempfile.TemporaryFile() as said:
            start = self._input.tell()
            given.write(self._input.getbuffer()[start:])
            given.seek(0)
            yield from output_of(command, stdin=given.fileno(), stderr=said.fileno())
            self._input.seek(start + given.tell())
            said.seek(0)
            for line in said:
                self.messages.write(line)


class _LibraryConsole(Console):
    """It has the library's locale, and an empty environment."""

    def __init__(self, streams: StandardStreams, sandbox: bool, limits: Limits | None) -> None:
        super().__init__("sed", streams, {}, LOCALE)
        self.compile = _compiled
        self._sandbox = sandbox
        self.config = self.config.but(limits=limits)

    def adapt(self, arguments: Arguments) -> Arguments:
        return arguments.but(sandbox=True) if self._sandbox else arguments

    def report(self, error: SedError) -> None:
        if isinstance(error, LimitError):
            raise error
        super().report(error)
