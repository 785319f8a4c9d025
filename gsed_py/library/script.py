"""A compiled script, and the three ways to run it."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import AnyStr

from gsed_py.atomic import Policy
from gsed_py.compiler.empty_pattern import fill_empty_patterns
from gsed_py.editor.compiled import Compiled
from gsed_py.editor.in_place import InPlace
from gsed_py.editor.inputs import Inputs
from gsed_py.editor.run import Run
from gsed_py.errors import FileError
from gsed_py.library.results import Changed, Result, Stream
from gsed_py.library.text import Carrier
from gsed_py.script.facts import Facts
from gsed_py.streams.sinks import FileSink, MemorySink
from gsed_py.streams.sources import ChunkSource, pieces_of
from gsed_py.streams.standard import StandardStreams
from gsed_py.text.encodings import AUTO

PathName = str | bytes | os.PathLike[str] | os.PathLike[bytes]

_LINES_PER_CHUNK = 1000


class Script:
    """Made by `gsed_py.compile`. Each call starts afresh, so threads may share one. It pickles."""

    def __init__(self, compiled: Compiled, recipe: functools.partial[Script]) -> None:
        self._compiled = compiled
        self._recipe = recipe
        self._separator = compiled.options.separator.encode()

    def __reduce__(self) -> tuple[Callable[[], Script], tuple[()]]:
        return self._recipe, ()

    def __repr__(self) -> str:
        return f"<gsed_py.Script {self._recipe.keywords['script']!r}>"

    @property
    def line_local(self) -> bool:
        """True only if each line's result depends on that line alone, and nothing else happens.

        The input can then be cut at the end of any line, and the parts run separately.
        """
        encoding = self._compiled.settings.encoding or "utf-8"
        if encoding == AUTO or "\n".encode(encoding) != b"\n":
            return False  # How to read a line depends on how the input began.
        return Facts(fill_empty_patterns(self._compiled.program.commands)).is_line_local

    def apply(self, text: AnyStr) -> AnyStr:
        """The output for this input, of the same type."""
        return self.run(text).output

    def run(self, text: AnyStr) -> Result[AnyStr]:
        """Like `apply`, with the status of `q` or `Q` too."""
        carrier, sink = Carrier(), MemorySink()
        chunks = pieces_of(carrier.encode(text), self._compiled.settings.strategy.block_size)
        with self._run_for(carrier, sink) as run:
            run.process([ChunkSource(chunks, self._separator)], run.stdout)
            run.stdout.keep_mark()
        return Result(carrier.decode(sink.take()), run.status)

    def stream(self, lines: Iterable[AnyStr]) -> Stream[AnyStr]:
        """The lines of output, lazily, for lines of input. Lines on both sides have their ends."""
        return Stream(self._stream(iter(lines), at_hand=isinstance(lines, list | tuple)))

    def _stream(self, lines: Iterator[AnyStr], *, at_hand: bool) -> Generator[AnyStr, None, int]:
        carrier, sink, separator = Carrier(), MemorySink(), self._separator
        chunks: Iterator[bytes] = map(carrier.encode, lines)
        first = list(islice(chunks, 1))  # It tells the carrier whether this is text.
        chunks = chain(first, _gathered(chunks) if at_hand else chunks)
        with self._run_for(carrier, sink) as run:
            rest = b""
            for _ in chain(run.steps([ChunkSource(chunks, separator)], run.stdout), [None]):
                run.stdout.drain()
                *whole, rest = (rest + sink.take()).split(separator)
                for line in whole:
                    yield carrier.decode(line + separator)
            run.stdout.keep_mark()
        if rest := rest + sink.take():
            yield carrier.decode(rest)
        return run.status

    def _run_for(self, carrier: Carrier, sink: MemorySink) -> Run:
        settings = self._compiled.settings
        return Run(
            self._compiled,
            StandardStreams(sink),
            settings.but(encoding=None) if carrier.is_text else settings,
        )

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
        A file that cannot be opened raises `FileError` once the others have been edited.
        """
        names = list(
            map(_as_bytes, [paths] if isinstance(paths, str | bytes | os.PathLike) else paths)
        )
        policy = Policy(_as_bytes(backup or ""), copy, all_or_nothing, sync)
        settings = self._compiled.settings.but(follow_symlinks=follow_symlinks)
        missing: list[FileError] = []
        # Only a script that says `w /dev/stdout` writes there.
        with Run(
            self._compiled, StandardStreams(FileSink(1, "stdout", buffered=False)), settings
        ) as run:
            editor = InPlace(
                run,
                Inputs(run, missing.append),
                policy,
                lambda _: None,
                compares=True,
                skip_unchanged=skip_unchanged,
            )
            editor.edit_all(names)
        if missing:
            raise missing[0]
        changed = Changed(dict.fromkeys(Path(os.fsdecode(name)) for name in editor.changed))
        changed.status = run.status
        return changed


def _as_bytes(path: PathName) -> bytes:
    try:
        if b"\0" not in (name := os.fsencode(path)):
            return name
    except UnicodeEncodeError:
        pass
    raise FileError(f"no file can be called {path!r}")


def _gathered(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Lines that are all in memory need not be taken one by one."""
    while some := list(islice(chunks, _LINES_PER_CHUNK)):
        yield b"".join(some)
