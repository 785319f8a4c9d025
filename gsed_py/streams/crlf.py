"""--crlf: take the CR from each line that has one, and give it back on the way out.

Input is handed on in blocks whose lines all end alike, and output takes the ending of the block in
hand. That is all it takes, until a script keeps a line from one block for a block with the other
ending. From then on `Endings` follows the lines through the two spaces.
"""

import re
from collections.abc import Callable, Iterable, Iterator

from gsed_py.streams.layer import Layer
from gsed_py.streams.sinks import FilterSink, Output, Sink
from gsed_py.streams.sources import ByteSource, FilterSource

CR, LF, CRLF = b"\r", b"\n", b"\r\n"
_ENDING = {CRLF[0]: CRLF, LF[0]: LF}  # By its first byte.
_CRLF, _BARE_LF = re.compile(CRLF), re.compile(rb"\n(?<!\r\n)")


class CrlfLayer(Layer):
    is_line_local = is_safe_to_cut = keeps_lines = keeps_bytes = is_reversible = True

    def __init__(self, separator: str) -> None:
        self._separator = separator
        self.endings: Endings = Endings(separator)

    def source(self, source: ByteSource, *, main: bool) -> ByteSource:
        return _Stripped(source, self.endings if main else Endings(self._separator))

    def sink(self, sink: Sink, *, main: bool) -> Sink:
        return _Restored(sink, self.endings)

    def view(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        return (chunk.replace(CRLF, LF) for chunk in chunks)


class Endings:
    """How each line of the pattern space and of the hold space ends.

    An ending is noted as its first byte, CR or LF. A space has one such byte for each of its
    lines, or a single one if they all end alike, or none if it has yet to hold a line of input.
    The generated function calls `follow` and `print` only while `differ` is true.
    """

    def __init__(self, separator: str) -> None:
        self._separator = separator
        self.current = LF  # Of the line that was read last.
        self._incoming = LF  # Of the lines at hand. Under -z, a record may have both endings.
        self.due = b""  # For the next lines that are written, before `current` applies again.
        self.clear()

    def clear(self) -> None:
        """The spaces are empty, as at the start of each separate input."""
        self._pattern = bytearray(self.current)
        self.hold = bytearray()
        self._before_edits: str | None = None  # The text that `_pattern` describes, if it may lag.
        self._has_recounted = False  # An edit since then has changed the number of lines.
        self.differ = False  # Whether some line in a space may not have the current ending.

    def expect(self, endings: bytes) -> None:
        """The lines that come next end like this."""
        self._incoming, self.current = endings, endings[-1:]
        self._compare()

    def are_alike(self, *, between_cycles: bool) -> bool:
        """Whether all text that is kept has the current ending, so that none need be followed."""
        if between_cycles and self.differ:
            self.follow("n", "", "")  # The pattern space is done with.
        return not self.differ

    def follow(self, name: str, space: str, other: str) -> None:
        """The command `name` is about to run on the pattern space `space`.

        `other` is the hold space, or the line that `n` or `N` has read. A new cycle counts as `n`,
        and any command that only edits the pattern space as `s`.
        """
        if name == "s":
            if len(self._pattern) > 1 and self._before_edits is None:
                self._before_edits, self._has_recounted = space, False
            elif len(self._pattern) > 1:
                self._has_recounted |= len(self._pattern) != self._count_lines(space)
            return
        if name not in "ng":  # These two replace the pattern space.
            self._catch_up(space)
        self._before_edits = None
        match name:
            case "n":
                self._pattern = bytearray(self._incoming)
            case "N":
                self._append(self._pattern, space, self._incoming, other)
            case "D":
                self._drop_first_line(space)
            case "g":
                self._pattern = self.hold.copy()
            case "G":
                self._append(self._pattern, space, self.hold, other)
            case "h":
                self.hold = self._pattern.copy()
            case "H":
                self._append(self.hold, other, self._pattern, space)
            case "x":
                self._pattern, self.hold = self.hold, self._pattern
            case _:
                raise NotImplementedError(f"Endings.follow does not know how {name} moves lines")
        self._compare()

    def print(self, output: Output, printer: Callable[[str], None], text: str, space: str) -> None:
        """Print `text`, which is the pattern space `space` or its first line."""
        self._catch_up(space)
        due = self._for_each_line(self._pattern, text)[: self._count_lines(text)]
        if due.count(self.current) == len(due):
            printer(text)
            return
        output.drain()
        self.due = bytes(due)
        printer(text)
        output.drain()
        self.due = b""

    def _compare(self) -> None:
        hold_fits = not self.hold or self.hold == self.current
        self.differ = not (hold_fits and self._pattern == self._incoming == self.current)

    def _count_lines(self, text: str) -> int:
        """Those that are printed with an ending. Under -z, what follows the last has none."""
        return text.count("\n") + (self._separator == "\n")

    def _for_each_line(self, endings: bytes | bytearray, text: str) -> bytes | bytearray:
        if len(endings) > 1:
            return endings
        return (endings or self.current) * self._count_lines(text)

    def _append(self, endings: bytearray, text: str, more: bytes | bytearray, added: str) -> None:
        """Extend the `endings` of `text` by `more`, which are those of `added`."""
        if len(endings) <= 1:
            endings[:] = endings or self.current
            if endings == (more or self.current):
                return
            endings *= self._count_lines(text)
        endings += self._for_each_line(more, added)

    def _drop_first_line(self, space: str) -> None:
        if len(self._pattern) > 1:
            del self._pattern[: space.count("\n", 0, space.find(self._separator) + 1)]
            _shorten(self._pattern)

    def _catch_up(self, space: str) -> None:
        """Allow for the edits that have made `space`, unless each kept the number of lines."""
        before = self._before_edits
        if before is None or before is space:
            return
        has_moved = self._has_recounted or len(self._pattern) != self._count_lines(space)
        if len(self._pattern) > 1 and has_moved:
            old = before.split("\n")[: len(self._pattern)]
            new = space.split("\n")[: self._count_lines(space)]
            self._pattern = _carried_over(self._pattern, old, new)
        self._before_edits, self._has_recounted = space, False


def _carried_over(endings: bytearray, old: list[str], new: list[str]) -> bytearray:
    """Lines were split, joined or dropped. New ones end like the last one that they replace."""
    from gsed_py.text.align import changes

    found, at = bytearray(), 0
    for start, end, new_start, new_end in changes(old, new):
        if end - start != new_end - new_start:  # Or else they were changed one for one.
            found += endings[at:start]
            found.extend([endings[max(end - 1, 0)]] * (new_end - new_start))
            at = end
    found += endings[at:]
    _shorten(found)
    return found


def _shorten(endings: bytearray) -> None:
    """One byte stands for all, if they are alike."""
    if CR not in endings or LF not in endings:
        del endings[1:]


class _Stripped(FilterSource):
    """All lines of a block have one ending, and the script has printed for it before the next."""

    def __init__(self, inner: ByteSource, endings: Endings) -> None:
        super().__init__(inner)
        self._endings = endings
        self._latest = LF  # A last line that has no ending goes by the line before it.
        self._block, self._offset = b"", 0

    def has_more(self) -> bool:
        return self._offset < len(self._block) or self.inner.has_more()

    def read_chunk(self) -> bytes:
        if self._offset == len(self._block):
            self._block, self._offset = self.inner.read(), 0
        if not self._block:
            return b""
        lines, endings = self._take_whole_block() or self._take_lines_alike()
        self._endings.expect(endings or self._latest)
        self._latest = self._endings.current
        return lines

    def _take_whole_block(self) -> tuple[bytes, bytes] | None:
        """The usual block, which has one ending throughout. Single bytes are quick to look for."""
        block = self._block
        if self._offset or self.separator != LF or LF not in block:
            return None
        lines = block.replace(CR, b"")
        has_cr = len(lines) < len(block)
        if has_cr and lines.replace(LF, CRLF) != block:
            return None
        self._offset = len(block)
        return lines, CR if has_cr else LF

    def _take_lines_alike(self) -> tuple[bytes, bytes]:
        """The lines up to the next change of ending, and their endings as `Endings` notes them."""
        start = self._offset
        self._offset = self._end_of_lines_alike(start)
        lines = self._block[start : self._offset]
        stripped = lines.replace(CRLF, LF)
        if len(stripped) == len(lines):
            return lines, LF if LF in lines else b""
        if len(lines) - len(stripped) == lines.count(LF):
            return stripped, CR
        return stripped, b"".join([ending[:1] for ending in re.findall(rb"\r?\n", lines)])

    def _end_of_lines_alike(self, start: int) -> int:
        block, separator = self._block, self.separator
        first = block.find(LF, start)
        if first < 0:
            return len(block)
        if end := block.rfind(separator, start, first) + 1:
            return end  # Under -z, records without any ending go by the line before them.
        is_crlf = block.endswith(CRLF, start, first + 1)
        other = (_BARE_LF if is_crlf else _CRLF).search(block, first)
        if not other:
            return len(block)
        if end := block.rfind(separator, start, other.start()) + 1:
            return end
        return block.find(separator, other.start()) + 1 or len(block)  # Under -z, it has both.


class _Restored(FilterSink):
    def __init__(self, inner: Sink, endings: Endings) -> None:
        super().__init__(inner)
        self._endings = endings
        self._last = LF  # For a line that was written without its ending.

    def write(self, data: bytes) -> None:
        endings = self._endings
        lines: list[bytes] = []
        if due := endings.due:
            *lines, data = data.split(LF, len(due))
            lines = [line + _ENDING[byte] for line, byte in zip(lines, due, strict=False)]
            endings.due = due[len(lines) :]
        self._last = _ENDING[(endings.due or endings.current)[0]]
        lines.append(data if self._last == LF else data.replace(LF, CRLF))
        self.inner.write(b"".join(lines))

    def end_line(self, separator: bytes) -> None:
        self.inner.end_line(separator.replace(LF, self._last))
