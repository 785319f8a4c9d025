"""Split a command line as GNU getopt does. click alone cannot read `-ni.bak` or `--qui`."""

from gsed_py.arguments import ScriptOption
from gsed_py.arguments.options import GNU_OPTIONS, OPTIONS, Option
from gsed_py.errors import BAD_USAGE, SedError
from gsed_py.text import decode_name, encode_name
from gsed_py.value import Value

_BY_FLAG = {flag: option for option in OPTIONS.values() for flag in option.flags}
_ABBREVIABLE = [flag for option in GNU_OPTIONS for flag in option.flags]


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
        self.operand_words: list[int] = []  # The index of each operand in `words`.
        self.error: UsageError | None = None
        self.empty_suffix: int | None = None  # The index of the operand in `-i ''`.
        self._rest = arguments[::-1]
        try:
            self._scan()
        except UsageError as error:
            self.error = error
        self.operands = [arguments[index] for index in self.operand_words]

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

    @property
    def after_bare_i(self) -> int | None:
        """The index of the word that follows an -i with no suffix."""
        given = self.last("in_place")
        if given and not given.is_attached and given.word + 1 < len(self.words):
            return given.word + 1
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
        while self._rest and (word := self._rest.pop()) != "--":
            if word.startswith("--"):
                self._long(word)
            elif word.startswith("-") and word != "-":
                self._short(word[1:])
            else:
                self.operand_words.append(self.last_word)
                if not self.permute:
                    break
            if self.given and self.given[-1].option.key in ("help", "version"):
                return
        self.operand_words += range(self.last_word + 1, len(self.words))

    def _short(self, letters: str) -> None:
        for index, letter in enumerate(letters):
            flag, attached = f"-{letter}", letters[index + 1 :]
            missing = f"option requires an argument -- '{letter}'"
            if letter == "V":  # GNU sed reserves it, with an argument, and gives it no meaning.
                raise UsageError("" if attached or self._rest else missing)
            if not (option := _BY_FLAG.get(flag)):
                raise UsageError(f"invalid option -- '{decode_name(encode_name(letter)[:1])}'")
            if option.optional and not attached and self._rest[-1:] == [""]:
                self.empty_suffix = len(self.operand_words)
            self._add(option, flag, [attached] if attached and option.arguments else [], missing)
            if option.arguments or option.key == "help":
                return

    def _long(self, word: str) -> None:
        typed, equals, value = word.partition("=")
        flags = [typed] if typed in _BY_FLAG else [f for f in _ABBREVIABLE if f.startswith(typed)]
        if not flags:
            raise UsageError(f"unrecognized option '{word}'")
        if len(flags) > 1:
            listed = " ".join(f"'{flag}'" for flag in flags)
            raise UsageError(f"option '{word}' is ambiguous; possibilities: {listed}")
        flag, option = flags[0], _BY_FLAG[flags[0]]
        if equals and not option.arguments:
            raise UsageError(f"option '{flag}' doesn't allow an argument")
        self._add(option, flag, [value] if equals else [], f"option '{flag}' requires an argument")

    def _add(self, option: Option, spelling: str, values: list[str], missing: str) -> None:
        word, is_attached = self.last_word, bool(values)
        while len(values) < len(option.arguments):
            if not (option.optional or self._rest):
                raise UsageError(missing)
            values.append("" if option.optional else self._rest.pop())
        self.given.append(Given(option, spelling, word, tuple(values), is_attached))
