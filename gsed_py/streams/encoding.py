"""--encoding: the script sees UTF-8, whatever the files hold."""

import codecs
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, pairwise, takewhile, tee

from gsed_py.errors import FileError
from gsed_py.script.commands import READS_FILE, RUNS_SHELL, USES_FILE_NAME, effects_of
from gsed_py.script.program import Command, patterns_of
from gsed_py.streams import sources
from gsed_py.streams.layer import Layer
from gsed_py.streams.sinks import FilterSink, Sink
from gsed_py.streams.sources import ByteSource, FileSource, FilterSource
from gsed_py.streams.spellings import Spellings, ambiguous
from gsed_py.text import encodings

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

    keeps_lines = is_reversible = True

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
    may_be_ambiguous = codec in _WITH_TWO_SPELLINGS and not text.isascii()
    if codec == "utf-7" or (may_be_ambiguous and not set(text).isdisjoint(ambiguous(codec))):
        return True
    try:
        text.encode(codec)
    except UnicodeError:
        return True
    return any(  # These may bring text that the codec lacks.
        effects_of(command) & {READS_FILE, RUNS_SHELL, USES_FILE_NAME}
        or (getattr(command, "changes_case", False) and not codec.startswith("utf"))
        for command in commands
    )


def _own_text(commands: tuple[Command, ...]) -> str:
    texts = [getattr(command, field, "") for command in commands for field in ("text", "target")]
    patterns = [pattern for command in commands for pattern in patterns_of(command) if pattern]
    texts += [pattern.text_and_values for pattern in patterns]
    return "".join(texts)


class _Decoded(FilterSource):
    def __init__(self, inner: ByteSource, layer: EncodingLayer, main: bool) -> None:
        super().__init__(inner)
        self._layer = layer
        self._main = main
        self.codec: str | None = None
        self.mark = b""
        self.lines_read = 0
        self.spellings: Spellings | None = None
        self._chunks: Iterator[bytes] | None = None  # In UTF-8, once the codec is settled.
        self._decoder: _Decoder | None = None
        self._is_guess = False  # No mark or name vouches for the codec, and we have not warned.
        self._parts: deque[tuple[bytes, str | None]] = deque()  # Unread, each with any warning.

    def message(self, line: int, problem: str) -> str:
        from gsed_py.text.display import safe_name

        name = "stdin" if self.name == b"-" else safe_name(self.name)
        return f"{name}: line {line}: {problem}"

    def has_more(self) -> bool:
        try:
            return bool(self._parts) or super().has_more()
        except FileError:
            if self._decoder and self._decoder.problem:
                return True  # Reading that line will report it.
            raise

    def read(self) -> bytes:
        self._parts = self._parts or self._cut(super().read())
        lines, doubt = self._parts.popleft()
        if doubt:
            self._layer.warn(self.message(self.lines_read + 1, doubt))
            self._is_guess = False
        if self.spellings:
            self.spellings.note_read(lines)
        if lines:  # The last of them may lack its separator.
            self.lines_read += lines.count(self.separator, 0, -1) + 1
        if self._main:
            self._layer.reading = self
        return lines

    def _cut(self, block: bytes) -> deque[tuple[bytes, str | None]]:
        """A line with a warning starts a part, so a script that quits before it gets none."""
        separator = self.separator
        doubts = _first_doubt(block, separator) if self._is_guess else {}
        # A first block with no separator is the whole file.
        is_one_line = not self.lines_read and b"\n" not in block and separator not in block
        if self._layer.minds_cr and is_one_line and b"\r" in block[:-1]:
            doubts = doubts or {0: _ONLY_CR}
        if self._layer.by_line:
            cuts = [line.end() for line in re.finditer(separator, block[:-1])]
        else:
            apart = self.spellings.cuts(block, separator) if self.spellings else set()
            cuts = sorted(apart.union(doubts) - {0, len(block)})
        bounds = pairwise([0, *cuts, len(block)])
        return deque([(block[start:end], doubts.get(start)) for start, end in bounds])

    def read_chunk(self) -> bytes:
        self._chunks = self._chunks or filter(None, self._start())
        chunk, decoder = next(self._chunks, b""), self._decoder
        if not chunk and decoder and decoder.problem:
            raise FileError(self.message(decoder.lines + 1, decoder.problem))
        return chunk

    def _start(self) -> Iterator[bytes]:
        """Settle the codec, and return the chunks of text after the mark."""
        chunks, head = iter(self.inner.take_chunk, b""), b""
        while encodings.may_start_mark(head) and (more := next(chunks, b"")):
            head += more
        self.codec, self.mark = encodings.detect(head, self._layer.encoding)
        if not self.codec:
            if encodings.fallback_of(self._layer.encoding):
                self.codec, chunks = self._choose_unmarked(head, chunks)
            self._is_guess = not (self.codec and encodings.is_wide(self.codec))
        chunks = chain([head[len(self.mark) :]], chunks)
        if not self.codec:
            return chunks
        if self.codec in _WITH_TWO_SPELLINGS:
            self.spellings = Spellings(self.codec)
        self._decoder = _Decoder(self.codec, self.spellings)
        return self._decoder.decode_all(chunks, self.separator)

    def _choose_unmarked(
        self, head: bytes, rest: Iterator[bytes]
    ) -> tuple[str | None, Iterator[bytes]]:
        """The codec, and the `rest` anew. A regular file is read again, and any other is held."""
        file, encoding = self.inner, self._layer.encoding
        if isinstance(file, FileSource) and file.regular:
            position = file.tell()
            codec = encodings.choose_unmarked(chain([head], rest), encoding)
            file.seek(position)
            return codec, iter(file.take_chunk, b"")
        rest, ahead = tee(rest)
        if isinstance(file, FileSource):
            ahead = sources.checked(ahead, self.check_held)
        elif self.check_held:  # The program may have all its text in memory, so only lines count.
            ahead = sources.whole_lines(ahead, self.separator, self.check_held)
        return encodings.choose_unmarked(chain([head], ahead), encoding), rest


def _first_doubt(block: bytes, separator: bytes) -> dict[int, str]:
    """The start of the first line that does not look like UTF-8 text, if any, with the reason."""
    places = {_NOT_UTF8: -1, _MAYBE_JIS: block.find(_KANJI_ESCAPE), _MAYBE_UTF16: block.find(b"\0")}
    try:
        block.decode()
    except UnicodeDecodeError as error:
        places[_NOT_UTF8] = error.start
    if separator == b"\0":  # Then a NUL is usual, but not on both sides of a newline.
        places[_MAYBE_UTF16] = (b"\0" + block).find(b"\0\n\0")
    # Within one line, a later reason explains an earlier one.
    reasons = {block.rfind(separator, 0, at) + 1: why for why, at in places.items() if at >= 0}
    return dict(sorted(reasons.items())[:1])


class _Decoder:
    """Gives UTF-8 for all the text before the first fault, and then sets `problem`."""

    def __init__(self, codec: str, spellings: Spellings | None) -> None:
        self._codec = codec
        self._spellings = spellings
        self._decoder = codecs.getincrementaldecoder(codec)()
        self._encoder = codecs.getincrementalencoder(codec)()
        self._unchecked = b""  # Read, and not yet seen to come back from its text.
        self.problem = ""
        self.lines = 0  # The whole ones that it has given.

    def decode_all(self, chunks: Iterator[bytes], separator: bytes) -> Iterator[bytes]:
        for chunk in chain(filter(None, chunks), [b""]):  # An empty chunk is the end.
            self._unchecked += chunk
            text = self._reversible_start(self._valid_start(chunk))
            decoded = text.encode("utf-8", "surrogatepass")
            self.lines += decoded.count(separator)
            yield decoded
            if self.problem:
                return

    def _valid_start(self, chunk: bytes) -> str:
        state = self._decoder.getstate()
        try:
            return self._decoder.decode(chunk, final=not chunk)
        except UnicodeError:
            self.problem = f"not valid {self._codec}"
        self._decoder.setstate(state)
        chars = []
        with suppress(UnicodeError):
            for byte in sources.pieces_of(chunk, 1):
                chars.append(self._decoder.decode(byte))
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
