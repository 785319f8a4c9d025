"""Addresses, `s` and `y` in their forms for blocks. Literal text needs only methods of `bytes`."""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate

from gsed_py.blocks import LARGEST_BLOCK, DeclinedError
from gsed_py.blocks.plan import Selection, TextSelection
from gsed_py.pattern.analysis import facts
from gsed_py.script.commands import ADDS_SEPARATOR, effects_of
from gsed_py.script.narrow import SimpleSubstitute
from gsed_py.script.program import Transliterate
from gsed_py.text import is_stray

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from gsed_py.blocks import Edit, NextMatch
    from gsed_py.blocks.plan import Finder
    from gsed_py.pattern.syntax.tree import Pattern
    from gsed_py.script.program import Command
    from gsed_py.text import Locale

_BYTES_PER_PART = 20  # What a part of a replacement can take as a list, for each byte of text.


class BlockCommands:
    """For blocks in which `terminator`, a newline or a NUL, ends each pattern space.

    That is mostly the script's separator. Pattern spaces that hold newlines are ended by NUL.
    """

    def __init__(self, commands: tuple[Command, ...], locale: Locale, terminator: str) -> None:
        self.locale = locale
        self.terminator = terminator
        self._end = terminator.encode()
        self._commands = commands
        self._edits: dict[int, Edit] = {}
        self._finders: dict[Pattern, Finder] = {}

    def finder(self, pattern: Pattern) -> Finder:
        if pattern not in self._finders:
            self._finders[pattern] = self._on_demand(pattern, None, if_absent=Selection(self._end))
        return self._finders[pattern]

    def search(self, pattern: Pattern) -> Callable[[bytes], NextMatch]:
        """For an end of a range, which needs only the next match after a line."""
        literal, end = self._literal(pattern), self._end
        text = self.locale.encode(literal.text) if literal else b""

        def seek(block: bytes) -> NextMatch:
            def next_match(start: int) -> int:
                found = block.find(text, start)
                return block.find(end, found) + 1 if found >= 0 else 0

            return next_match

        def look_up(block: bytes) -> NextMatch:
            pieces = self.finder(pattern)(block).cut(block)[:-1]
            ends = [*accumulate([len(piece) + 1 for piece in pieces]), 0]
            return lambda start: ends[bisect_right(ends, start, hi=len(pieces))]

        return seek if literal and not (literal.at_start or literal.at_end) else look_up

    def edit(self, index: int) -> Edit:
        """What an `s` or `y` does to each pattern space. Its address and `p w e` are left out."""
        if index not in self._edits:
            command = self._commands[index]
            if ADDS_SEPARATOR in effects_of(command, self.terminator):
                raise DeclinedError("an edit may add the byte that ends a line")
            if substitute := SimpleSubstitute.of(command):
                self._edits[index] = self._substitution(substitute)
            elif isinstance(command, Transliterate):
                self._edits[index] = _transliteration(command, self.locale, self.terminator)
            else:
                raise DeclinedError(f"{command.name} has no form for blocks")
        return self._edits[index]

    def edit_each(self, index: int) -> Callable[[list[bytes]], list[bytes]] | None:
        """For an `s` that replaces a text once: the edit for lines that are already apart."""
        edit = SimpleSubstitute.of(self._commands[index])
        if not (edit and edit.is_literal) or edit.everywhere or edit.skipped:
            return None
        literal = self._literal(edit.pattern)
        if not literal or literal.at_start or literal.at_end:
            return None
        old, new = self.locale.encode(literal.text), self.locale.encode(edit.text)
        return lambda lines: [line.replace(old, new, 1) for line in lines]

    def has_jit(self) -> bool:
        try:
            return bool(__import__("pcre2"))
        except ImportError:
            return False

    def _substitution(self, edit: SimpleSubstitute) -> Edit:
        edit_for = self._on_demand(edit.pattern, edit, if_absent=lambda block: block)
        size = LARGEST_BLOCK // (1 + len(edit.text) + _BYTES_PER_PART * len(edit.replacement))
        return _in_slices(lambda block: edit_for(block)(block), size, self._end)

    def _on_demand(
        self, pattern: Pattern, edit: SimpleSubstitute | None, if_absent: Selection | Edit
    ) -> Callable[[bytes], Any]:
        """A function from a block to the edit for it, or without `edit` to the selection.

        Nothing is compiled until a block holds the text that every match must hold.
        """
        required = self.locale.encode(facts.required_text(pattern))
        compiled = None

        def for_block(block: bytes) -> Any:
            nonlocal compiled
            if compiled is None:
                # One byte is far quicker to seek than several.
                if not (all(map(block.__contains__, required)) and required in block):
                    return if_absent
                compiled = self._compile(pattern, edit)
            return compiled(block)

        return for_block

    def _compile(self, pattern: Pattern, edit: SimpleSubstitute | None) -> Callable[[bytes], Any]:
        literal = self._literal(pattern)
        if literal and (form := self._for_literal(literal, edit)):
            return lambda block: form
        from gsed_py.blocks.patterns import BlockPattern

        has_jit = self.has_jit()
        return BlockPattern(pattern, edit, self.locale, self.terminator, has_jit=has_jit).for_block

    def _literal(self, pattern: Pattern) -> facts.LiteralText | None:
        """In Shift-JIS and its kin, the bytes of one text can turn up inside another."""
        can_seek_bytes = self.locale.codec == "utf-8" or not self.locale.multibyte
        literal = facts.literal_text(pattern) if can_seek_bytes else None
        return literal if literal and self.terminator not in literal.text else None

    def _for_literal(
        self, literal: facts.LiteralText, edit: SimpleSubstitute | None
    ) -> Edit | Selection | None:
        """None where an engine is needed, or is quicker, as for the first match in each line."""
        old, end = self.locale.encode(literal.text), self._end
        is_anywhere = old and not (literal.at_start or literal.at_end)
        if not edit:
            return TextSelection(old, end) if is_anywhere else None
        if edit.skipped or not edit.is_literal:
            return None
        new = self.locale.encode(edit.text)
        if is_anywhere and edit.everywhere:
            return lambda block: block.replace(old, new)
        if literal.at_start == literal.at_end:  # With both, two lines would share a terminator.
            return None
        if literal.at_start:
            return lambda block: (end + block[:-1]).replace(end + old, end + new)[1:] + end
        return lambda block: block.replace(old + end, new + end)


def _in_slices(edit: Edit, size: int, terminator: bytes) -> Edit:
    """Edits such as `s/.*/&&/` multiply each other. The line path grows just one line at a time.

    So a block is edited in slices of about `size`, to see in time if the result grows too large.
    """

    def edit_slices(block: bytes) -> bytes:
        results, start, room = [], 0, max(LARGEST_BLOCK, len(block))
        while start < len(block):
            end = block.find(terminator, start + size) + 1 or len(block)
            results.append(edit(block[start:end]))
            room -= len(results[-1])
            if room < 0:
                raise DeclinedError("an edit makes the block too large")
            start = end
        return b"".join(results)

    return edit_slices


def _transliteration(command: Transliterate, locale: Locale, terminator: str) -> Edit:
    letters = command.source + command.target
    is_utf8 = locale.codec == "utf-8" and not any(map(is_stray, letters))
    table = command.table(locale)
    table.pop(ord(terminator), None)  # No line holds one.
    if locale.ascii_only or (letters.isascii() and (is_utf8 or not locale.multibyte)):
        byte_table = bytes.maketrans(bytes(table), bytes(table.values()))
        return lambda block: block.translate(byte_table)
    if is_utf8 and table.keys().isdisjoint(table.values()):
        pairs = [(chr(old).encode(), chr(new).encode()) for old, new in table.items()]

        def replace_each(block: bytes) -> bytes:
            for old, new in pairs:
                block = block.replace(old, new)
            return block

        return replace_each
    return lambda block: locale.encode(locale.decode(block).translate(table))
