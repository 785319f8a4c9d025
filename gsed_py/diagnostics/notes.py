"""Notes on text that a script would misread, for a person at a terminal."""

import codecs

from gsed_py.editor.compiled import Compiled
from gsed_py.pattern.syntax import tree
from gsed_py.script.program import Piece, Transliterate, patterns_of
from gsed_py.text.encodings import detect, is_auto


class TextNotes:
    """Looks at the start of each file for text that the script would misread."""

    def __init__(self, script: Compiled) -> None:
        self._script = script
        self._stack = script.new_stack()
        self._codec = script.locale.codec.upper()
        commands = script.parsed.commands
        self._patterns = [pattern for c in commands for pattern in patterns_of(c) if pattern]
        self._given: set[str] = set()  # Each kind of note comes once in a run.

    def about_script(self, piece: Piece) -> list[str]:
        """Each note follows the name of the script file."""
        data = self._script.locale.encode(piece.text)
        notes = []
        if _has_only_cr(data):
            notes.append("ends its lines in CR alone, so it is read as one line; save it with LF")
        if line := self._first_invalid_line(data):
            notes.append(f"is not valid {self._codec} in line {line}; save it as {self._codec}")
        return notes

    def about_input(self, chunk: bytes) -> list[str]:
        """Each note follows the name of the file that starts with `chunk`."""
        notes = {}
        chunk = b"".join(self._stack.view([chunk]))
        if detect(chunk)[1]:
            notes["mark"] = "starts with a byte-order mark; --encoding=auto follows it"
        elif line := self._first_invalid_line(chunk):
            notes["invalid"] = (
                f"is not valid {self._codec} in line {line}, and . skips such bytes; "
                "name its encoding, as in --encoding=auto,cp1252"
            )
        if b"\r" in chunk and not self._handles_cr():
            # Under --crlf with --encoding=auto, the run itself warns of CR endings.
            is_warned = self._stack.endings and is_auto(self._stack.encoding or "")
            if b"\r\n" in chunk and not self._stack.endings and self._looks_for_line_end():
                notes["crlf"] = "has CRLF endings, so $ comes after the CR; --crlf hides it"
            elif _has_only_cr(chunk) and self._script.config.separator == "\n" and not is_warned:
                notes["cr"] = (
                    "ends its lines in CR alone, so it is read as one line; "
                    r"convert it first, with y/\r/\n/ as the whole script"
                )
        new = [note for kind, note in notes.items() if kind not in self._given]
        self._given.update(notes)
        return new

    def _first_invalid_line(self, data: bytes) -> int | None:
        """A character that is cut off at the end is no fault, and binary data is no text."""
        locale = self._script.locale
        if data.isascii() or not locale.multibyte:
            return None
        try:
            codecs.getincrementaldecoder(locale.codec)().decode(data)
        except UnicodeDecodeError as error:
            return None if b"\0" in data else data.count(b"\n", 0, error.start) + 1
        return None

    def _handles_cr(self) -> bool:
        """Whether the script deals with the CR itself."""
        texts = [pattern.text for pattern in self._patterns]
        texts += [c.source for c in self._script.parsed.commands if isinstance(c, Transliterate)]
        return any("\r" in text or r"\r" in text for text in texts)

    def _looks_for_line_end(self) -> bool:
        return any(
            "$" in p.text.replace("\\$", "")
            if p.perl or not p.tree
            else tree.LINE_END in tree.walk(p.tree)
            for p in self._patterns
        )


def _has_only_cr(data: bytes) -> bool:
    """One CR at the very end may be half of a CRLF. Binary data has no lines."""
    return b"\n" not in data and b"\r" in data[:-1] and b"\0" not in data
