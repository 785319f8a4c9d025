"""Sed inside a Python program: make a script, and compile it. Import it from `gsed_py`."""

import functools
from collections.abc import Mapping
from typing import AnyStr, TypedDict, Unpack

from gsed_py.editor.compiled import Compiled
from gsed_py.errors import BAD_USAGE, SedError
from gsed_py.library.script import LOCALE, Guard, Script, TextCodec, limits_from
from gsed_py.mode import GNU, POSIX
from gsed_py.runtime.config import default_config
from gsed_py.script.parser import Parser, check_names
from gsed_py.script.program import Piece
from gsed_py.text.encodings import canonical_encoding

CACHED_SCRIPTS = 128

_DELIMITERS = "/,#@!:%"
_IN_REPLACEMENT = {ord("\n"): r"\n"} | {ord(char): "\\" + char for char in "\\&|" + _DELIMITERS}
_IN_PATTERN = {
    ord("\n"): r"\n",
    **{ord(char): "\\" + char for char in "\\.*[^$" + _DELIMITERS},
    # A backslash would make operators of these in the basic syntax.
    **{ord(char): f"[{char}]" for char in "+?(){}|"},
}
# `//` would stand for the last pattern used. This repeats a set that has no member.
_EMPTY = "[^[:cntrl:] -\U0010ffff]*"


def compile(
    script: str | bytes,
    *,
    args: Mapping[str, str | bytes] | None = None,
    quiet: bool = False,
    extended: bool = False,
    perl: bool = False,
    posix: bool = False,
    null_data: bool = False,
    line_length: int = 70,
    crlf: bool = False,
    encoding: str | None = None,
    require_match: bool = False,
    sandbox: bool = True,
    timeout: float | None = None,
    max_size: int | None = None,
) -> Script:
    """Compile a sed script. Raises `ScriptError` if it is wrong.

    The keywords are the command's options: -n, -E, -P, --posix, -z, -l, --crlf and --encoding.
    `encoding` applies to bytes and to files. Unless `sandbox` is false, a script that runs
    commands or names files (`e r R w W`) is refused. Past `timeout` seconds in any one call, this
    one included, or `max_size` characters held, `LimitError` is raised.

    For each name in `args`, `${NAME}` in the script stands for that literal text, as with --arg.
    With `require_match`, a call in which a command never matches raises `SedError`.
    """
    args = dict(args or {})  # The caller may change the mapping later.
    recipe = functools.partial(compile, **locals())  # A script is pickled as this call.
    if perl and (extended or posix):
        raise SedError("perl cannot be used with extended or posix", BAD_USAGE)
    encoding = None if encoding is None else canonical_encoding(encoding)
    mode, separator = POSIX if posix else GNU, "\0" if null_data else "\n"
    syntax = "perl" if perl else "extended" if extended else "basic"
    limits = limits_from(timeout, max_size)
    config = default_config().but(
        quiet=bool(quiet),
        separator=separator,
        line_length=int(line_length),
        crlf=bool(crlf),
        encoding=encoding,
        require_match=bool(require_match),
        limits=limits,
    )
    with Guard(limits):
        piece = Piece(_decoded(script), mode, syntax, separator, values=_values(args, crlf=crlf))
        program = Parser(LOCALE, [piece], sandbox=sandbox).finish(mode, args)
        return Script(Compiled(program, config, LOCALE), recipe)


def _decoded(text: str | bytes) -> str:
    return LOCALE.decode(TextCodec().encode(text))


def _values(args: Mapping[str, str | bytes], *, crlf: bool) -> tuple[tuple[str, str], ...]:
    """Under `crlf` the script sees no CR, and each newline gets one back."""
    check_names(args)
    texts = {name: _decoded(value) for name, value in args.items()}
    if crlf:
        texts = {name: text.replace("\r\n", "\n") for name, text in texts.items()}
    return tuple(texts.items())


compile.__module__ = "gsed_py"  # Pickles must hold the public name, which every release has.
_compile_cached = functools.lru_cache(CACHED_SCRIPTS)(compile)


class _Keywords(TypedDict, total=False):
    args: Mapping[str, str | bytes] | None
    quiet: bool
    extended: bool
    perl: bool
    posix: bool
    null_data: bool
    line_length: int
    crlf: bool
    encoding: str | None
    require_match: bool
    sandbox: bool
    timeout: float | None
    max_size: int | None


def apply(script: str | bytes, text: AnyStr, **keywords: Unpack[_Keywords]) -> AnyStr:
    """`compile(script, **keywords).apply(text)`. The scripts used last stay compiled."""
    args = keywords.pop("args", None)
    if args:  # The key of a cache cannot be a dict.
        pairs = tuple([(name, TextCodec().encode(value)) for name, value in args.items()])
        return _compile_cached(script, args=pairs, **keywords).apply(text)
    return _compile_cached(script, **keywords).apply(text)


def escape(text: AnyStr) -> AnyStr:
    """A pattern that matches just this text, in the basic, the extended and Perl's syntax.

    It may stand in `s` or in an address, between any of the delimiters `/ | , # @ ! : %`.
    """
    if not isinstance(text, str):
        return LOCALE.encode(escape(_decoded(text)))
    pattern = text.translate(_IN_PATTERN) or _EMPTY
    # After a `\1`, Perl's syntax would take a digit for more of the number.
    return f"[{pattern[0]}]{pattern[1:]}" if "0" <= pattern[0] <= "9" else pattern


def escape_replacement(text: AnyStr) -> AnyStr:
    """A replacement for `s` that gives just this text, with the same delimiters as `escape`."""
    if not isinstance(text, str):
        return LOCALE.encode(escape_replacement(_decoded(text)))
    return text.translate(_IN_REPLACEMENT)
