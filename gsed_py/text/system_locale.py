"""The locale of the process. The C library answers, so the answers are GNU sed's own."""

from __future__ import annotations

import codecs

from gsed_py.text import Locale

TYPE_CHECKING = False
if TYPE_CHECKING:
    import locale as _locale
    from collections.abc import Callable
else:
    import _locale  # All that we need of `locale`, and already loaded.

_DOTLESS_I = ("tr_", "az_", "crh_", "ku_", "tt_RU@iqtelif")


def activate_locale() -> Locale:
    """Set the locale from the environment, as a C program does. Messages stay English."""
    try:
        _locale.setlocale(_locale.LC_ALL, "")
    except _locale.Error:  # One bad variable spoils them all.
        _locale.setlocale(_locale.LC_ALL, "C")
    _locale.setlocale(_locale.LC_MESSAGES, "C")
    try:
        codec = codecs.lookup(_locale.nl_langinfo(_locale.CODESET)).name
    except LookupError:
        return Locale()
    if codec == "ascii":
        return Locale()
    return SystemLocale(codec) if codec == "utf-8" else LegacyLocale(codec)


class SystemLocale(Locale):
    """Loads `ctypes` only when a question reaches beyond ASCII."""

    multibyte = True
    ascii_only = False

    def __init__(self, codec: str) -> None:
        super().__init__()
        self.codec = codec
        self.collates = _locale.setlocale(_locale.LC_COLLATE).split(".")[0] not in ("C", "POSIX")
        self.plain_case = not _locale.setlocale(_locale.LC_CTYPE).startswith(_DOTLESS_I)

    def upper_code(self, code: int) -> int:
        if code < 128 and self.plain_case:
            return super().upper_code(code)
        from gsed_py.system import libc

        return libc.to_upper(code)

    def lower_code(self, code: int) -> int:
        if code < 128 and self.plain_case:
            return super().lower_code(code)
        from gsed_py.system import libc

        return libc.to_lower(code)

    def class_test(self, name: str) -> Callable[[int], object]:
        from gsed_py.system import libc

        return libc.class_test(name)

    def bracket_test(self, member: str) -> Callable[[int], object]:
        from gsed_py.system import libc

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
