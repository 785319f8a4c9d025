"""Split a command line as GNU getopt does. click alone cannot read `-ni.bak` or `--qui`."""

from __future__ import annotations

from gsed_py.arguments.options import GNU_OPTIONS, OWN_OPTIONS, Option
from gsed_py.arguments.values import ScriptOption
from gsed_py.errors import BAD_USAGE, SedError
from gsed_py.text import decode_name, encode_name
from gsed_py.value import Value

_BY_LETTER = {letter: option for option in GNU_OPTIONS + OWN_OPTIONS for letter in option.letters}
_BY_NAME = {name: option for option in GNU_OPTIONS + OWN_OPTIONS for name in option.names}
_ABBREVIABLE = [name for option in GNU_OPTIONS for name in option.names]


class UsageError(SedError):
    """The command line is wrong. The usage text follows the message, if there is one."""

    def __init__(self, message: str = "") -> None:
        super().__init__(message, BAD_USAGE)


class Given(Value):
    """One use of an option."""

    option: Option
    spelling: str  # Without its argument: `-r`, `--quiet`.
    word: int  # The index of the word that names it.
    values: tuple[str, ...] = ()
    is_attached: bool = False  # Its first value ends that word, as in `-es/a/b/`.


class CommandLine:
    """The options in order, and the operands. Scanning ends at an error, --help or --version."""

    def __init__(self, arguments: list[str], *, permute: bool) -> None:
        self.words = arguments
        self.permute = permute  # Whether options may follow operands.
        self.given: list[Given] = []
        self.operands: list[str] = []
        self.operand_words: list[int] = []  # The index of each operand in `words`.
        self.error: UsageError | None = None
        self.empty_suffix: int | None = None  # The index of the operand in `-i ''`.
        self._rest = arguments[::-1]
        try:
            self._scan()
        except UsageError as error:
            self.error = error

    def has(self, *keys: str) -> bool:
        return any(given.option.key in keys for given in self.given)

    def last(self, key: str) -> Given | None:
        """The use of an option that counts."""
        return next((given for given in reversed(self.given) if given.option.key == key), None)

    def comes_late(self, key: str) -> bool:
        """Whether an -e or -f comes before the first use of this option, which was given."""
        keys = [given.option.key for given in self.given]
        return not {"expression", "file"}.isdisjoint(keys[: keys.index(key)])

    @property
    def separator(self) -> str:
        return "\0" if self.has("null_data") else "\n"

    @property
    def last_word(self) -> int:
        """The index of the last word that was scanned. If there is an error, it is in that word."""
        return len(self.words) - len(self._rest) - 1

    def loose_suffix(self) -> int | None:
        """The index of a word that starts with a dot, and follows an -i that has no suffix."""
        given = self.last("in_place")
        if given and not given.is_attached and given.word + 1 < len(self.words):
            return given.word + 1 if self.words[given.word + 1].startswith(".") else None
        return None

    def scripts(self) -> tuple[ScriptOption, ...]:
        """Options such as -E apply only to the -e and -f after them."""
        scripts = []
        in_force: dict[str, bool] = {}
        for given in self.given:
            if given.option.adds_script:
                scripts.append(ScriptOption(given.option.key, given.values, **in_force))
            elif given.option.key in ScriptOption.__match_args__:
                in_force[given.option.key] = True
        return tuple(scripts)

    def _scan(self) -> None:
        while self._rest:
            argument = self._rest.pop()
            if argument == "-" or not argument.startswith("-"):
                self.operands.append(argument)
                self.operand_words.append(self.last_word)
                if not self.permute:
                    break
            elif argument == "--":
                break
            elif not argument.startswith("--"):
                self._short(argument[1:])
                if self.given[-1].option.key == "help":
                    return
            elif self._long(argument).key in ("help", "version"):
                return
        self.operands += self._rest[::-1]
        self.operand_words += range(self.last_word + 1, len(self.words))

    def _short(self, letters: str) -> None:
        for index, letter in enumerate(letters):
            attached = letters[index + 1 :]
            missing = UsageError(f"option requires an argument -- '{letter}'")
            if letter == "V":  # GNU sed reserves it, with an argument, and gives it no meaning.
                raise UsageError if attached or self._rest else missing
            if not (option := _BY_LETTER.get(letter)):
                raise UsageError(f"invalid option -- '{decode_name(encode_name(letter)[:1])}'")
            if not option.arguments:
                self.given.append(Given(option, f"-{letter}", self.last_word))
                if option.key == "help":
                    return
                continue
            if option.optional and not attached and self._rest[-1:] == [""]:
                self.empty_suffix = len(self.operands)
            self._add(option, f"-{letter}", [attached] if attached else [], missing)
            return

    def _long(self, argument: str) -> Option:
        typed, equals, value = argument[2:].partition("=")
        names = [typed] if typed in _BY_NAME else [n for n in _ABBREVIABLE if n.startswith(typed)]
        if not names:
            raise UsageError(f"unrecognized option '{argument}'")
        if len(names) > 1:
            listed = " ".join(f"'--{name}'" for name in names)
            raise UsageError(f"option '{argument}' is ambiguous; possibilities: {listed}")
        option = _BY_NAME[names[0]]
        if equals and not option.arguments:
            raise UsageError(f"option '--{names[0]}' doesn't allow an argument")
        missing = UsageError(f"option '--{names[0]}' requires an argument")
        self._add(option, f"--{names[0]}", [value] if equals else [], missing)
        return option

    def _add(self, option: Option, spelling: str, values: list[str], missing: UsageError) -> None:
        word, is_attached = self.last_word, bool(values)
        while len(values) < len(option.arguments):
            if not (option.optional or self._rest):
                raise missing
            values.append("" if option.optional else self._rest.pop())
        self.given.append(Given(option, spelling, word, tuple(values), is_attached))
