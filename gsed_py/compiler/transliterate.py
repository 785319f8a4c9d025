"""Code for the `y` command."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.compiler.context import Context
    from gsed_py.script.program import Transliterate

_MOST_REPLACES = 6  # With more pairs, one pass through a table is quicker than a pass for each.
_TABLE_SIZE = 0x600  # To the end of Cyrillic. `str.translate` is slow on each code beyond it.


def write_transliterate(context: Context, command: Transliterate, index: int) -> None:
    code, table = context.code, command.table(context.locale)
    if context.fast:
        code.line(
            f"ps = {_shortcut(context, {old: new for old, new in table.items() if old != new})}"
        )
    else:
        code.line(f"ps = ps.translate({code.constant('table', table)})")
    if context.locale.may_rejoin(command.target):
        code.line(f"ps = {code.constant('locale', context.locale)}.rejoin(ps)")


def _shortcut(context: Context, table: dict[int, int]) -> str:
    """`str.translate` looks each character up as an object, and raises inside for each miss."""
    constant = context.code.constant
    if len(table) <= _MOST_REPLACES and table.keys().isdisjoint(table.values()):
        return "ps" + "".join([f".replace({chr(a)!r}, {chr(b)!r})" for a, b in table.items()])
    if max(*table, *table.values()) < 128:  # UTF-8 leaves those bytes to ASCII.
        name = constant("table", bytes.maketrans(bytes(table), bytes(table.values())))
        codec = "'utf-8', 'surrogatepass'"
        return f"ps.encode({codec}).translate({name}).decode({codec})"
    filled = dict(zip(range(_TABLE_SIZE), range(_TABLE_SIZE), strict=True)) | table
    change = f"ps.translate({constant('table', filled)})"
    return change if min(table) < 128 else f"ps if ps.isascii() else {change}"
