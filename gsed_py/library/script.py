"""A compiled script, the ways to run it, and the limits and the codec around each call."""

from __future__ import annotations

import functools
import os
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any, AnyStr

from gsed_py.deadline import Deadline
from gsed_py.editor import Destination
from gsed_py.editor.compiled import Compiled
from gsed_py.editor.in_place import InPlace
from gsed_py.editor.inputs import Inputs
from gsed_py.editor.review import Preview, refuse_side_effects
from gsed_py.editor.run import Run, ShortRuns
from gsed_py.errors import BAD_USAGE, CHECK_FAILED, FileError, OutOfMemoryError, SedError
from gsed_py.library.results import Changed, Result, Stream
from gsed_py.runtime.observer import Limits
from gsed_py.script.rewrite import rewrite
from gsed_py.streams import StandardStreams
from gsed_py.streams.sinks import FileSink, MemorySink, Sink
from gsed_py.streams.sources import ChunkSource, pieces_of
from gsed_py.text import UnicodeLocale, decode_name

PathName = str | bytes | os.PathLike[str] | os.PathLike[bytes]
LOCALE = UnicodeLocale()  # Whatever that of the process is.
_LINES_PER_CHUNK = 1000


class Script:
    """Made by `gsed_py.compile`. Each call starts afresh, so threads may share one. It pickles."""

    def __init__(self, compiled: Compiled, recipe: functools.partial[Script]) -> None:
        self._compiled = compiled
        self._recipe = recipe
        self._separator = compiled.config.separator.encode()
        self._limits = compiled.config.limits
        self._short = ShortRuns(compiled)

    def __reduce__(self) -> tuple[Callable[[], Script], tuple[()]]:
        return self._recipe, ()

    def __repr__(self) -> str:
        return f"<gsed_py.Script {self._recipe.keywords['script']!r}>"

    @property
    def line_local(self) -> bool:
        """True only if each line's result depends on that line alone, and nothing else happens.

        The input can then be cut between lines, and the parts run separately. Do not cut before
        a byte-order mark, nor under `crlf` before a last line that has no end.
        """
        if not self._compiled.new_stack().is_line_local:
            return False  # How to read a line depends on how the input began.
        if self._compiled.config.require_match:
            return False  # One part may lack a match that another has.
        _, facts = rewrite(self._compiled.program, self._compiled.facts)  # Also on the plain path.
        return facts.is_line_local

    def apply(self, text: AnyStr) -> AnyStr:
        """The output for this input, of the same type."""
        return self._apply(text)[0]

    def run(self, text: AnyStr) -> Result[AnyStr]:
        """Like `apply`, with the status of `q` or `Q` too."""
        return Result(*self._apply(text))

    def _apply(self, text: AnyStr) -> tuple[AnyStr, int]:
        codec = TextCodec()
        try:
            data = codec.encode(text)
            if len(data) < self._short.longest:
                output, status = self._short.run(data)
            else:
                output, status = self._run_in_blocks(codec, data)
            return codec.decode(output), status
        except MemoryError:
            raise OutOfMemoryError from None

    def _run_in_blocks(self, codec: TextCodec, data: bytes) -> tuple[bytes, int]:
        sink = memory_sink(self._limits)
        chunks = pieces_of(data, self._compiled.config.block_size)
        with Guard(self._limits), self._new_run(sink, codec) as run:
            run.process([ChunkSource(chunks, self._separator)], run.stdout)
            run.stdout.keep_mark()
        _check_matches(run)
        return sink.take(), run.status

    def stream(self, lines: Iterable[AnyStr]) -> Stream[AnyStr]:
        """The lines of output, lazily, for lines of input. Lines on both sides have their ends."""
        # The output of many lines together could pass a `max_size` that each line keeps to.
        gathers = isinstance(lines, list | tuple) and not self._limits
        return Stream(self._stream(iter(lines), gathers=gathers))

    def _stream(self, lines: Iterator[AnyStr], *, gathers: bool) -> Generator[AnyStr, None, int]:
        codec, guard = TextCodec(), Guard(self._limits)
        sink, separator = memory_sink(self._limits), self._separator
        chunks: Iterator[bytes] = map(codec.encode, lines)
        with Guard(None):
            first = list(islice(chunks, 1))  # It tells the codec whether this is text.
        chunks = chain(first, _gathered(chunks) if gathers else _untimed(chunks, guard))
        with self._new_run(sink, codec) as run:
            rest, is_running = b"", True
            pauses = run.pauses([ChunkSource(chunks, separator)], run.stdout)
            while is_running:
                with guard:  # The time that the caller spends between two lines is not ours.
                    is_running = next(pauses, False) is None
                    run.stdout.drain()
                    *whole, rest = (rest + sink.take()).split(separator)
                    if self._limits:
                        self._limits.check_size(len(codec.decode(rest)), "the output")
                for line in whole:
                    yield codec.decode(line + separator)
            run.stdout.keep_mark()
        if rest := rest + sink.take():
            yield codec.decode(rest)
        _check_matches(run)
        return run.status

    def _new_run(self, stdout: Sink, codec: TextCodec | None = None, **changes: object) -> Run:
        if codec and codec.is_text:
            changes["encoding"] = None  # A `str` has none.
        script = self._compiled.with_config(**changes)
        return Run(script, StandardStreams(stdout), warn=warnings.warn)

    def edit(
        self,
        paths: Iterable[PathName] | PathName,
        *,
        backup: str | None = None,
        follow_symlinks: bool = False,
        skip_unchanged: bool = False,
        all_or_nothing: bool = False,
        copy: bool = False,
        sync: bool = False,
    ) -> Changed:
        """Edit files in place, as -i does, and return those that changed.

        `backup` is the suffix of -i, and the other keywords are the options of the same names.
        A file that cannot be opened, or a directory, raises `FileError` once the others have
        been edited.
        """
        stdout = FileSink(1, "stdout", buffered=False)  # For a script that says `w /dev/stdout`.
        run = self._new_run(
            stdout,
            backup=_as_bytes(backup or ""),
            follow_symlinks=follow_symlinks,
            skip_unchanged=skip_unchanged,
            all_or_nothing=all_or_nothing,
            copy=copy,
            sync=sync,
        )
        return self._over_files(paths, functools.partial(InPlace, compares=True), run)

    def diff(self, paths: Iterable[PathName] | PathName, *, follow_symlinks: bool = False) -> str:
        """What `edit` would do, as the unified diff that --diff prints. Nothing is written."""
        refuse_side_effects(self._compiled)
        sink = memory_sink(self._limits)
        run = self._new_run(sink, follow_symlinks=follow_symlinks)
        try:
            self._over_files(paths, functools.partial(Preview, colour=False), run)
        except FileError as error:
            error.changed = Changed()
            raise
        with Guard(None):
            return decode_name(sink.take())

    def _over_files(
        self, paths: Iterable[PathName] | PathName, kind: Callable[..., Destination], run: Run
    ) -> Changed:
        is_one = isinstance(paths, str | bytes | os.PathLike)
        names = list(map(_as_bytes, [paths] if is_one else paths))  # type: ignore[arg-type]
        failures: list[FileError] = []
        destination = kind(run, Inputs(run, failures.append, lenient=True))
        try:
            with Guard(self._limits), run:
                destination.edit_all(names)
        except FileError as error:
            failures.append(error)
        changed = Changed(dict.fromkeys(Path(os.fsdecode(name)) for name in destination.changed))
        changed.status = run.status
        if failures:
            failures[0].others, failures[0].changed = failures[1:], changed
            raise failures[0]
        _check_matches(run)
        return changed


class TextCodec:
    """Carries `str` or `bytes` to the engine, as bytes, and gives back the type that it got."""

    is_text: bool | None = None
    _errors = "surrogateescape"

    def encode(self, data: object) -> bytes:
        is_text = isinstance(data, str)
        if not (is_text or isinstance(data, bytes | bytearray | memoryview)):
            raise TypeError(f"expected str or bytes, not {type(data).__name__}")
        if self.is_text is (not is_text):
            raise TypeError("cannot mix str and bytes")
        self.is_text = is_text
        if not isinstance(data, str):
            return bytes(data)  # type: ignore[call-overload, no-any-return]
        try:
            return data.encode("utf-8", self._errors)
        except UnicodeEncodeError:  # Half of a UTF-16 pair, which stands for no byte.
            self._errors = "surrogatepass"
            return data.encode("utf-8", self._errors)

    def decode(self, data: bytes) -> Any:
        if not self.is_text:
            return data
        try:
            return data.decode("utf-8", self._errors)
        except UnicodeDecodeError:
            return data.decode("utf-8", "surrogateescape")


def limits_from(timeout: float | None, max_size: int | None) -> Limits | None:
    for name, limit in (("timeout", timeout), ("max_size", max_size)):
        if limit is not None and not limit >= 0:  # Nor is NaN a limit.
            raise SedError(f"{name} must not be negative", BAD_USAGE)
    return None if timeout is None and max_size is None else Limits(timeout, max_size)


def memory_sink(limits: Limits | None) -> MemorySink:
    return limits.new_buffer() if limits else MemorySink()


class Guard:
    """A context manager. Only the time inside it counts, and it may be entered again."""

    def __init__(self, limits: Limits | None) -> None:
        self._deadline = Deadline(limits.timeout) if limits and limits.timeout is not None else None

    def __enter__(self) -> None:
        if self._deadline:
            self._deadline.__enter__()

    def __exit__(self, kind: type[BaseException] | None = None, *_: object) -> None:
        if self._deadline:
            self._deadline.__exit__()
        if kind is MemoryError:
            raise OutOfMemoryError from None


def _check_matches(run: Run) -> None:
    if unmet := run.machine.unmet:
        from gsed_py.diagnostics.source import Source

        messages = Source(run.script.parsed, run.script.locale).never_matched(unmet)
        raise SedError("\n".join(messages), CHECK_FAILED)


def _as_bytes(path: PathName) -> bytes:
    try:
        if b"\0" not in (name := os.fsencode(path)):
            return name
    except UnicodeEncodeError:
        pass
    raise FileError(f"no file can be called {path!r}")


def _untimed(chunks: Iterator[bytes], guard: Guard) -> Iterator[bytes]:
    """A wait for the caller's next line does not count against the timeout."""
    while True:
        guard.__exit__()
        try:
            chunk = next(chunks, None)
        finally:
            guard.__enter__()
        if chunk is None:
            return
        yield chunk


def _gathered(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Lines that are all in memory need not be taken one by one."""
    while some := list(islice(chunks, _LINES_PER_CHUNK)):
        yield b"".join(some)
