"""What bytes mean: their encoding, and the classes, case and order of the characters.

Text is `str` everywhere else. A byte that is no character is a lone surrogate, as
`surrogateescape` makes it, so that decoding and encoding give the same bytes back.
"""

from __future__ import annotations

import codecs

from gsed_py.system import process

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.system.libc import Libc

STRAY_BYTES = range(0xDC80, 0xDD00)
_DOTLESS_I = ("tr_", "az_", "crh_", "ku_", "tt_RU@iqtelif")
_NO_BREAK = r"\xa0\u2007\u202f"
_SPACE = rf"[[\p{{Zs}}\p{{Zl}}\p{{Zp}}]--[{_NO_BREAK}]]"
_ALPHA = r"[\p{Alphabetic}\p{Nd}]"
_PRINT = r"[^\p{Cc}\p{Cs}\p{Cn}\p{Zl}\p{Zp}]"
# Beyond ASCII, as the C.UTF-8 locale of the GNU C library draws them.
_CLASSES = {
    "alnum": _ALPHA,
    "alpha": _ALPHA,
    "blank": rf"[\p{{Zs}}--[{_NO_BREAK}]]",
    "cntrl": r"[\p{Cc}\p{Zl}\p{Zp}]",
    "graph": f"[{_PRINT}--{_SPACE}]",
    "lower": r"[\p{Lowercase}ǅǈǋǲ]",
    "print": _PRINT,
    "punct": f"[{_PRINT}--{_SPACE}--{_ALPHA}]",
    "space": _SPACE,
    "upper": r"[\p{Uppercase}\p{Lt}]",
}


def decode_name(name: bytes) -> str:
    """A file name or an argument as text. Unlike `os.fsdecode`, it loses nothing in any locale."""
    return name.decode("utf-8", "surrogateescape")


def encode_name(text: str) -> bytes:
    """The bytes from which `decode_name` made the text."""
    return text.encode("utf-8", "surrogateescape")


def is_stray(char: str) -> bool:
    """True for a byte that is no character."""
    return ord(char) in STRAY_BYTES


class CharTable(dict[int, int | str]):
    """A table for `str.translate` that asks about each character once."""

    def __init__(self, convert: Callable[[int], int | str]) -> None:
        self._convert = convert

    def __missing__(self, code: int) -> int | str:
        self[code] = converted = self._convert(code)
        return converted


class Locale:
    """The C locale: a byte is a character, and only ASCII has classes and case."""

    codec = "latin-1"
    multibyte = False
    ascii_only = True  # No character beyond ASCII has a class or a case.
    collates = False  # Ranges follow a collation order, not the code points.
    usual_ascii_case = True  # ASCII letters change case as in English, not as in Turkish.

    def __init__(self) -> None:
        self._upper = CharTable(self.upper_code)
        self._lower = CharTable(self.lower_code)

    def decode(self, data: bytes) -> str:
        return data.decode(self.codec, "surrogateescape")

    def encode(self, text: str) -> bytes:
        return text.encode(self.codec, "surrogateescape")

    def may_rejoin(self, added: str) -> bool:
        """Whether this text can spell a character with a stray byte. In Shift-JIS, ASCII can."""
        return self.multibyte and (self.codec != "utf-8" or any(map(is_stray, added)))

    def rejoin(self, text: str) -> str:
        """Turn stray bytes that together spell a character into that character."""
        return text if text.isascii() else self.decode(self.encode(text))

    def upper(self, text: str) -> str:
        """Upper case, one character for one: `str.upper` would turn ß into SS."""
        is_usual = self.usual_ascii_case and text.isascii()
        return text.upper() if is_usual else text.translate(self._upper)

    def lower(self, text: str) -> str:
        is_usual = self.usual_ascii_case and text.isascii()
        return text.lower() if is_usual else text.translate(self._lower)

    def case_converter(self, initial: str, case: str) -> Callable[[str], str]:
        """For a replacement: `initial` is the u or l of its first character, `case` its U or L."""
        rest: Callable[[str], str] = self.upper if case == "U" else self.lower if case else str
        if not initial:
            return rest
        first = self.upper if initial == "u" else self.lower
        quick = (str.upper if initial == "u" else str.lower) if self.usual_ascii_case else first
        return lambda text: (quick if text.isascii() else first)(text[:1]) + rest(text[1:])

    def upper_code(self, code: int) -> int:
        return ord(chr(code).upper()) if code < 128 else code

    def lower_code(self, code: int) -> int:
        return ord(chr(code).lower()) if code < 128 else code

    def class_test(self, name: str) -> Callable[[int], object]:
        """A test of whether a code point beyond ASCII is in `[:name:]`."""
        return lambda code: False

    def bracket_test(self, member: str) -> Callable[[int], object]:
        """A test for one range or equivalence class, such as `a-z`. Only if `collates`.

        Raises ValueError, with the message for it, if the locale refuses the member.
        """
        raise NotImplementedError


class UnicodeLocale(Locale):
    """UTF-8 with Unicode's classes and case, whatever the locale of the process."""

    codec = "utf-8"
    multibyte = True
    ascii_only = False

    def upper_code(self, code: int) -> int:
        # Where the full mapping is longer (ᾀ gives ἈΙ), the title case is the simple mapping.
        char = chr(code)
        simple = upper if len(upper := char.upper()) == 1 else char.title()
        return ord(simple) if len(simple) == 1 else code

    def lower_code(self, code: int) -> int:
        return ord(chr(code).lower()[0])  # Only İ gives two characters: i and a dot.

    def class_test(self, name: str) -> Callable[[int], object]:
        return regex_class_test(_CLASSES[name])


def regex_class_test(spelled: str) -> Callable[[int], object]:
    """A test of whether a code point is in a set, which is in the syntax of the `regex` package."""
    import regex

    match = regex.compile(spelled, regex.VERSION1).match
    return lambda code: match(chr(code))


class SystemLocale(UnicodeLocale):
    """The locale of the process. The C library answers if it can, as it does for GNU sed.

    That is loaded only when a question reaches beyond ASCII.
    """

    def __init__(self, codec: str) -> None:
        super().__init__()
        self.codec = codec
        classes, order = process.locale_names()
        self.usual_ascii_case = not classes.startswith(_DOTLESS_I)
        self._has_order = order.split(".")[0] not in ("C", "POSIX")

    @property
    def collates(self) -> bool:  # type: ignore[override]
        return self._has_order and self._libc() is not None

    def _libc(self) -> Libc | None:
        """None where it cannot be asked. Unicode's own tables answer then."""
        from gsed_py.system.libc import load

        return load(self.codec)

    def upper_code(self, code: int) -> int:
        is_usual = code < 128 and self.usual_ascii_case
        if not is_usual and (libc := self._libc()):
            return libc.to_upper(code)
        return ord("İ") if code == ord("i") and not is_usual else super().upper_code(code)

    def lower_code(self, code: int) -> int:
        is_usual = code < 128 and self.usual_ascii_case
        if not is_usual and (libc := self._libc()):
            return libc.to_lower(code)
        return ord("ı") if code == ord("I") and not is_usual else super().lower_code(code)

    def class_test(self, name: str) -> Callable[[int], object]:
        libc = self._libc()
        return libc.class_test(name) if libc else super().class_test(name)

    def bracket_test(self, member: str) -> Callable[[int], object]:
        libc = self._libc()
        assert libc, "only a locale that collates is asked"
        matches = libc.regex_test(self.encode(f"^[{member}]$"))

        def test(code: int) -> bool:
            try:
                return matches(self.encode(chr(code)))
            except UnicodeEncodeError:
                return False

        return test


class LegacyLocale(SystemLocale):
    """Any other encoding than UTF-8."""

    def __init__(self, codec: str) -> None:
        super().__init__(codec)
        # 0xA1 can be the second byte of a character in each multibyte encoding.
        pairs = (bytes([lead, 0xA1]) for lead in range(0x81, 0xFF))
        self.multibyte = any(len(pair.decode(codec, "surrogateescape")) == 1 for pair in pairs)

    def decode(self, data: bytes) -> str:
        text = super().decode(data)
        if self.encode(text) == data:
            return text
        # Some characters have two spellings (EUC-JP's ~). The rarer one stays as stray bytes.
        chars, start = [], 0
        decoder = codecs.getincrementaldecoder(self.codec)("surrogateescape")
        for end in range(1, len(data) + 1):
            if decoded := decoder.decode(data[end - 1 : end], final=end == len(data)):
                stop = end - len(decoder.getstate()[0])
                spelled = data[start:stop]
                same = self.encode(decoded) == spelled
                chars.append(decoded if same else spelled.decode("ascii", "surrogateescape"))
                start = stop
        return "".join(chars)

    def upper_code(self, code: int) -> int:
        return self._if_encodable(super().upper_code(code), code)

    def lower_code(self, code: int) -> int:
        return self._if_encodable(super().lower_code(code), code)

    def _if_encodable(self, converted: int, original: int) -> int:
        """ISO-8859-1 has ÿ but not Ÿ."""
        return converted if chr(converted).encode(self.codec, "ignore") else original


def activate_locale() -> Locale:
    """Set the locale from the environment, as a C program does."""
    process.set_locale()
    codec = _codec()
    if codec == "ascii":
        return Locale()
    return SystemLocale(codec) if codec == "utf-8" else LegacyLocale(codec)


def quoted(name: str) -> str:
    """A name in the quotation marks of the locale, as a few of GNU sed's messages have it."""
    return f"‘{name}’" if _codec() == "utf-8" else f"'{name}'"


def _codec() -> str:
    try:
        return codecs.lookup(process.locale_encoding()).name
    except LookupError:
        return "ascii"
