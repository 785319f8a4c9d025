"""--encoding: the script sees UTF-8, whatever the files hold."""

from __future__ import annotations

import codecs
from itertools import chain, takewhile, tee

from gsed_py.errors import FileError
from gsed_py.script.commands import READS_FILE, RUNS_SHELL, USES_FILE_NAME, effects_of
from gsed_py.script.program import patterns_of
from gsed_py.streams.layer import Layer
from gsed_py.streams.sinks import FilterSink, Sink
from gsed_py.streams.sources import ByteSource, FileSource, FilterSource, checked, whole_lines
from gsed_py.text import encodings
from gsed_py.value import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from gsed_py.script.program import Command
    from gsed_py.streams.spellings import Spellings

_WITH_TWO_SPELLINGS = ("cp932", "cp950", "big5")
_NOT_UTF8 = (
    "not valid UTF-8, so the script may miss text; name the encoding, as in --encoding=auto,cp1252"
)
_ONLY_CR = r"lines end in CR alone, so the script sees one line; convert them with 's/\r/\n/g'"
_KANJI_ESCAPE = b"\x1b$B"  # ISO-2022-JP spells kanji in ASCII letters after it.
_MAYBE_JIS = "looks like ISO-2022-JP, so the script may damage text; use --encoding=iso2022_jp"
_MAYBE_UTF16 = (
    "a NUL byte, so the script may miss text; "
    "for UTF-16 with no byte-order mark, use --encoding=auto,utf-16-le or auto,utf-16-be"
)


class EncodingLayer(Layer):
    """Output is encoded like the main input that was read last.

    `warn` is told of each file that `auto` has probably misread. With `crlf`, the user expects
    any line endings to work, so that includes a file whose lines end in CR alone.
    """

    keeps_lines = True

    def __init__(
        self,
        encoding: str,
        commands: tuple[Command, ...],
        warn: Callable[[str], None],
        *,
        crlf: bool,
        unbuffered: bool,
    ) -> None:
        self.encoding: str = encoding
        self._warn = warn
        self._warnings: set[str] = set()
        self.minds_cr = crlf and encodings.is_auto(encoding)
        self.reading: _Decoded | None = None
        # Input then goes to the script a line at a time, which also lets an error name its line.
        self.by_line = _depends_on_cuts(commands, encoding)
        # Under -u each write is encoded by itself, and a fast path would join some of them.
        self.is_safe_to_cut = not (self.by_line or unbuffered)
        self.is_line_local = encodings.is_line_local(encoding)

    def warn(self, message: str) -> None:
        """A file may be read again, as that of `R` is under -s, and one warning is enough."""
        if message not in self._warnings:
            self._warnings.add(message)
            self._warn(message)

    def source(self, source: ByteSource, *, main: bool) -> ByteSource:
        return _Decoded(source, self, main)

    def sink(self, sink: Sink, *, main: bool) -> Sink:
        return _Encoded(sink, self, main)

    def view(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        """It goes by the mark or the name alone, and replaces what it cannot decode."""
        chunks = iter(chunks)
        head = next(chunks, b"")
        codec, mark = encodings.detect(head, self.encoding)
        texts = codecs.iterdecode(chain([head[len(mark) :]], chunks), codec or "utf-8", "replace")
        try:
            yield from (text.encode(errors="replace") for text in texts)
        except UnicodeError:  # A few codecs, such as idna, refuse to replace.
            return


def _depends_on_cuts(commands: tuple[Command, ...], encoding: str) -> bool:
    """Whether the bytes that come out may depend on how the output is cut into writes.

    A write that cannot be encoded fails whole, a spelling is guessed for each write, and UTF-7
    ends a run of base64 with each.
    """
    narrowest = encodings.fallback_of(encoding) if encodings.is_auto(encoding) else encoding
    codec, text = narrowest or "utf-8", _own_text(commands)
    if codec in _WITH_TWO_SPELLINGS and not text.isascii():
        from gsed_py.streams.spellings import ambiguous

        if not set(text).isdisjoint(ambiguous(codec)):
            return True
    return codec == "utf-7" or _may_misfit(commands, codec)


def _own_text(commands: tuple[Command, ...]) -> str:
    texts = [getattr(command, field, "") for command in commands for field in ("text", "target")]
    patterns = [pattern for command in commands for pattern in patterns_of(command) if pattern]
    texts += [pattern.text_and_values for pattern in patterns]
    return "".join(texts)


def _may_misfit(commands: tuple[Command, ...], codec: str) -> bool:
    """False only if the script cannot make text that the codec lacks."""
    try:
        _own_text(commands).encode(codec)
    except UnicodeError:
        return True
    return any(
        effects_of(command) & {READS_FILE, RUNS_SHELL, USES_FILE_NAME}
        or (getattr(command, "changes_case", False) and not codec.startswith("utf"))
        for command in commands
    )


class _Doubt(Value):
    """A line that `auto` has probably misread."""

    start: int  # In the block.
    reason: str


class _Decoded(FilterSource):
    def __init__(self, inner: ByteSource, layer: EncodingLayer, main: bool) -> None:
        super().__init__(inner)
        self._layer = layer
        self._main = main
        self.codec: str | None = None
        self.mark = b""
        self.lines_read = 0
        self.spellings: Spellings | None = None
        self._chunks = iter(inner.take_chunk, b"")
        self._decoder: _Decoder | None = None
        self._started = False
        self._is_guess = False  # No mark or name vouches for the codec, and we have not warned.
        self._doubt: _Doubt | None = None
        self._lines_decoded = 0
        self._block, self._offset = b"", 0
        self._cuts: Iterator[int] = iter(())  # The ends of the parts in which the block is read.

    def message(self, line: int, problem: str) -> str:
        from gsed_py.text.display import safe_name

        name = "stdin" if self.name == b"-" else safe_name(self.name)
        return f"{name}: line {line}: {problem}"

    def has_more(self) -> bool:
        try:
            return self._offset < len(self._block) or super().has_more()
        except FileError:
            if self._decoder and self._decoder.problem:
                return True  # Reading that line will report it.
            raise

    def read(self) -> bytes:
        if self._offset == len(self._block):
            self._next_block()
        start = self._offset
        if self._doubt and self._doubt.start == start:
            self._layer.warn(self.message(self.lines_read + 1, self._doubt.reason))
            self._doubt = None
            self._is_guess = False
        if self._layer.by_line:
            self._offset = self._block.find(self.separator, start) + 1 or len(self._block)
        else:
            self._offset = next(self._cuts, start)
        lines = self._block[start : self._offset]
        if self.spellings:
            self.spellings.note_read(lines)
        if lines:  # The last of them may lack its separator.
            self.lines_read += lines.count(self.separator, 0, -1) + 1
        if self._main:
            self._layer.reading = self
        return lines

    def _next_block(self) -> None:
        self._block, self._offset = super().read(), 0
        self._doubt = _first_doubt(self._block, self.separator) if self._is_guess else None
        if self._layer.minds_cr and not self.lines_read and self._has_only_cr():
            self._doubt = self._doubt or _Doubt(0, _ONLY_CR)
        cuts = self.spellings.cuts(self._block, self.separator) if self.spellings else set()
        if self._doubt:  # A script that quits before that line gets no warning.
            cuts.add(self._doubt.start)
        self._cuts = iter(sorted({*cuts, len(self._block)} - {0}))

    def _has_only_cr(self) -> bool:
        """A first block with no separator is the whole file."""
        block = self._block
        return b"\n" not in block and self.separator not in block and b"\r" in block[:-1]

    def read_chunk(self) -> bytes:
        chunk = b"" if self._started else self._start()
        if not (decoder := self._decoder):
            return chunk or next(self._chunks, b"")
        while not decoder.problem:
            chunk = chunk or next(self._chunks, b"")
            if decoded := decoder.decode(chunk):
                self._lines_decoded += decoded.count(self.separator)
                return decoded
            if not (chunk or decoder.problem):
                return b""
            chunk = b""
        raise FileError(self.message(self._lines_decoded + 1, decoder.problem))

    def _start(self) -> bytes:
        """Settle the codec, and return what has been read after the mark."""
        self._started = True
        head = b""
        while encodings.may_start_mark(head) and (more := next(self._chunks, b"")):
            head += more
        self.codec, self.mark = encodings.detect(head, self._layer.encoding)
        if not self.codec:
            self.codec = self._choose_unmarked(head)
            self._is_guess = not (self.codec and encodings.is_wide(self.codec))
        if self.codec in _WITH_TWO_SPELLINGS:
            from gsed_py.streams.spellings import Spellings

            self.spellings = Spellings(self.codec)
        self._decoder = _Decoder(self.codec, self.spellings) if self.codec else None
        return head[len(self.mark) :]

    def _choose_unmarked(self, head: bytes) -> str | None:
        """This may take all the input. A regular file is read again, and any other is held."""
        file, encoding = self.inner, self._layer.encoding
        if not encodings.fallback_of(encoding):
            return None
        if isinstance(file, FileSource) and file.regular:
            position = file.tell()
            codec = encodings.choose_unmarked(chain([head], iter(file.take_chunk, b"")), encoding)
            file.seek(position)
            return codec
        self._chunks, ahead = tee(self._chunks)
        if isinstance(file, FileSource):
            ahead = checked(ahead, self.check_held)
        elif self.check_held:  # The program may have all its text in memory, so only lines count.
            ahead = whole_lines(ahead, self.separator, self.check_held)
        return encodings.choose_unmarked(chain([head], ahead), encoding)


def _first_doubt(block: bytes, separator: bytes) -> _Doubt | None:
    """The first line that does not look like UTF-8 text."""
    places = {_NOT_UTF8: -1, _MAYBE_JIS: block.find(_KANJI_ESCAPE), _MAYBE_UTF16: block.find(b"\0")}
    try:
        block.decode()
    except UnicodeDecodeError as error:
        places[_NOT_UTF8] = error.start
    if separator == b"\0":  # Then a NUL is usual, but not on both sides of a newline.
        places[_MAYBE_UTF16] = (b"\0" + block).find(b"\0\n\0")
    # Within one line, a later reason explains an earlier one.
    reasons = {block.rfind(separator, 0, at) + 1: why for why, at in places.items() if at >= 0}
    return _Doubt(*min(reasons.items())) if reasons else None


class _Decoder:
    """Gives UTF-8 for all the text before the first fault, and then sets `problem`."""

    def __init__(self, codec: str, spellings: Spellings | None) -> None:
        self._codec = codec
        self._spellings = spellings
        self._decoder = codecs.getincrementaldecoder(codec)()
        self._encoder = codecs.getincrementalencoder(codec)()
        self._unchecked = b""  # Read, and not yet seen to come back from its text.
        self.problem = ""

    def decode(self, chunk: bytes) -> bytes:
        """An empty chunk is the end."""
        state = self._decoder.getstate()
        try:
            text = self._decoder.decode(chunk, final=not chunk)
        except UnicodeError:
            self.problem = f"not valid {self._codec}"
            self._decoder.setstate(state)
            text = self._valid_start(chunk)
        self._unchecked += chunk
        return self._reversible_start(text).encode("utf-8", "surrogatepass")

    def _valid_start(self, chunk: bytes) -> str:
        chars = []
        try:
            for at in range(len(chunk)):
                chars.append(self._decoder.decode(chunk[at : at + 1]))
        except UnicodeError:
            pass
        return "".join(chars)

    def _reversible_start(self, text: str) -> str:
        """A codec that does not write text back as it was read would change lines unasked."""
        if self._spellings:
            size = self._spellings.note_decoded(text, self._unchecked)
            self._unchecked = self._unchecked[size:]
            return text
        state = self._encoder.getstate()
        if self._comes_back(text):
            return text
        self.problem = f"would not come back unchanged from {self._codec}"
        self._encoder.setstate(state)
        return "".join(takewhile(self._comes_back, text))

    def _comes_back(self, text: str) -> bool:
        try:
            again = self._encoder.encode(text)
        except UnicodeError:
            return False
        if same := self._unchecked.startswith(again):
            self._unchecked = self._unchecked[len(again) :]
        return same


class _Encoded(FilterSink):
    """The main output keeps the mark of each input. Any other gets one when its codec changes."""

    def __init__(self, inner: Sink, layer: EncodingLayer, main: bool) -> None:
        super().__init__(inner)
        self._layer = layer
        self._main = main
        self.takes_slices = False  # Each write ends in the codec's first state.
        self._like: _Decoded | None = None
        self._encoder: codecs.IncrementalEncoder | None = None  # ISO-2022-KR has a header, once.

    def write(self, data: bytes) -> None:
        before, like = self._like, self._layer.reading
        mark = b""
        if like and like is not before:
            self._like = like
            self._encoder = None
            if self._main or not before or before.mark != like.mark:
                mark = like.mark
        self.inner.write(mark + self._encode(data))

    def end_line(self, separator: bytes) -> None:
        self.inner.end_line(self._encode(separator))

    def _encode(self, data: bytes) -> bytes:
        if not (self._like and (codec := self._like.codec)):
            return data
        try:
            if spellings := self._like.spellings:
                return spellings.encode(data.decode(), main=self._main)
            self._encoder = self._encoder or codecs.getincrementalencoder(codec)()
            return self._encoder.encode(data.decode(), final=True)
        except UnicodeError as error:
            misfit = "a stray byte"
            if isinstance(error, UnicodeEncodeError):
                misfit = f"U+{ord(error.object[error.start]):04X}"
            problem = f"cannot encode {misfit} in {codec}"
            raise FileError(self._like.message(self._like.lines_read, problem)) from None
