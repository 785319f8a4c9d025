"""The locale of the process. The C library answers if it can, as it does for GNU sed."""

from __future__ import annotations

import codecs

from gsed_py.system import process
from gsed_py.text import Locale, UnicodeLocale

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from gsed_py.system.libc import Libc

_DOTLESS_I = ("tr_", "az_", "crh_", "ku_", "tt_RU@iqtelif")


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


class SystemLocale(UnicodeLocale):
    """Loads the C library only when a question reaches beyond ASCII."""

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
