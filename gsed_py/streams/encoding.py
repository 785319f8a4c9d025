"""--encoding: the script sees UTF-8, whatever the files hold."""

from __future__ import annotations

import codecs

from gsed_py.errors import FileError
from gsed_py.script.commands import READS_FILE, RUNS_SHELL, USES_FILE_NAME, effects_of
from gsed_py.script.program import patterns_of
from gsed_py.streams.layer import Layer
from gsed_py.streams.sinks import FilterSink, Sink
from gsed_py.streams.sources import FilterSource, Source
from gsed_py.text import decode_name, encodings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.script.program import Command


class EncodingLayer(Layer):
    """Output is encoded like the main input that was read last."""

    def __init__(self, encoding: str, commands: tuple[Command, ...]) -> None:
        self.encoding = encoding
        self.reading: _Decoded | None = None
        # To name the line of an error in the output, the script must get one line at a time.
        self.by_line = _may_misfit(commands, "utf-8" if encoding == encodings.AUTO else encoding)

    def source(self, source: Source, *, main: bool) -> Source:
        return _Decoded(source, self, main)

    def sink(self, sink: Sink, *, main: bool) -> Sink:
        return _Encoded(sink, self, main)


def _may_misfit(commands: tuple[Command, ...], codec: str) -> bool:
    """False only if the script cannot make text that the codec lacks."""
    texts = [getattr(command, field, "") for command in commands for field in ("text", "target")]
    texts += [pattern.text for command in commands for pattern in patterns_of(command) if pattern]
    try:
        "".join(texts).encode(codec)
    except UnicodeError:
        return True
    return any(
        effects_of(command) & {READS_FILE, RUNS_SHELL, USES_FILE_NAME}
        or (getattr(command, "changes_case", False) and not codec.startswith("utf"))
        for command in commands
    )


class _Decoded(FilterSource):
    def __init__(self, inner: Source, layer: EncodingLayer, main: bool) -> None:
        super().__init__(inner)
        self._layer = layer
        self._main = main
        self.codec: str | None = None
        self.mark = b""
        self.lines_read = 0
        self._decoder: _Decoder | None = None
        self._started = False
        self._lines_decoded = 0
        self._block, self._offset = b"", 0

    def failure(self, line: int, problem: str) -> FileError:
        name = "stdin" if self.name == b"-" else decode_name(self.name)
        return FileError(f"{name}: line {line}: {problem}")

    def has_more(self) -> bool:
        try:
            return self._offset < len(self._block) or super().has_more()
        except FileError:
            if self._decoder and self._decoder.problem:
                return True  # Reading that line will report it.
            raise

    def read(self) -> bytes:
        if self._offset == len(self._block):
            self._block, self._offset = super().read(), 0
        start = self._offset
        end = self._block.find(self.separator, start) + 1 if self._layer.by_line else 0
        self._offset = end or len(self._block)
        lines = self._block[start : self._offset]
        self.lines_read += lines.count(self.separator, 0, -1) + bool(lines)
        if self._main:
            self._layer.reading = self
        return lines

    def read_chunk(self) -> bytes:
        chunk = b"" if self._started else self._start()
        if not (decoder := self._decoder):
            return chunk or self.inner.take_chunk()
        while not decoder.problem:
            chunk = chunk or self.inner.take_chunk()
            if decoded := decoder.decode(chunk):
                self._lines_decoded += decoded.count(self.separator)
                return decoded
            if not (chunk or decoder.problem):
                return b""
            chunk = b""
        raise self.failure(self._lines_decoded + 1, decoder.problem)

    def _start(self) -> bytes:
        """Settle the codec, and return what has been read after the mark."""
        self._started, head = True, b""
        while encodings.may_start_mark(head) and (more := self.inner.take_chunk()):
            head += more
        self.codec, self.mark = encodings.detect(head, self._layer.encoding)
        self._decoder = _Decoder(self.codec) if self.codec else None
        return head[len(self.mark) :]


class _Decoder:
    """Gives UTF-8 for all the text before the first fault, and then sets `problem`."""

    def __init__(self, codec: str) -> None:
        self._codec = codec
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
        """Some codecs have two spellings of a character, and would change lines unasked."""
        state = self._encoder.getstate()
        if self._comes_back(text):
            return text
        self.problem = f"would not come back unchanged from {self._codec}"
        self._encoder.setstate(state)
        return text[: next((at for at, char in enumerate(text) if not self._comes_back(char)), 0)]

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
        self._like: _Decoded | None = None

    def write(self, data: bytes) -> None:
        before, like = self._like, self._layer.reading
        self._like = like
        encoded = self._encode(data)
        if like and like is not before and (self._main or not before or before.mark != like.mark):
            encoded = like.mark + encoded
        self.inner.write(encoded)

    def end_line(self, separator: bytes) -> None:
        self.inner.end_line(self._encode(separator))

    def _encode(self, data: bytes) -> bytes:
        if not (self._like and (codec := self._like.codec)):
            return data
        try:
            return data.decode().encode(codec)
        except UnicodeError as error:
            misfit = "a stray byte"
            if isinstance(error, UnicodeEncodeError):
                misfit = f"U+{ord(error.object[error.start]):04X}"
            problem = f"cannot encode {misfit} in {codec}"
            raise self._like.failure(self._like.lines_read, problem) from None
