"""`s` and `y` on every line of a block at once."""

from __future__ import annotations

from gsed_py.pattern.analysis import facts
from gsed_py.text import is_stray

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.script.program import Substitute, Transliterate
    from gsed_py.text import Locale

    Edit = Callable[[bytes], bytes]


def substitution(command: Substitute, locale: Locale, separator: str) -> Edit:
    assert command.pattern
    literal = facts.literal_text(command.pattern)
    adds_text = command.is_literal and (command.occurrence or 1) == 1
    if literal and not literal.text and literal.at_start != literal.at_end and adds_text:
        end, added = separator.encode(), locale.encode(command.text)
        if literal.at_end:
            return lambda block: block.replace(end, added + end)
        return lambda block: added + block.replace(end, end + added).removesuffix(added)
    from gsed_py.blocks.substitution import Substitution  # The JIT takes 5 ms to load.

    return Substitution(command, locale, separator).apply


def transliteration(command: Transliterate, locale: Locale, separator: str) -> Edit:
    letters = command.source + command.target
    is_utf8 = locale.codec == "utf-8" and not any(map(is_stray, letters))
    table = command.table(locale)
    table.pop(ord(separator), None)  # No line holds one.
    if locale.ascii_only or (letters.isascii() and (is_utf8 or not locale.multibyte)):
        byte_table = bytes.maketrans(bytes(table), bytes(table.values()))
        return lambda block: block.translate(byte_table)
    if is_utf8 and table.keys().isdisjoint(table.values()):
        pairs = [(chr(old).encode(), chr(new).encode()) for old, new in table.items()]
        return lambda block: _replace_each(block, pairs)
    return lambda block: locale.encode(locale.decode(block).translate(table))


def _replace_each(block: bytes, pairs: list[tuple[bytes, bytes]]) -> bytes:
    for old, new in pairs:
        block = block.replace(old, new)
    return block
