"""A parsed script. Commands stand in one flat list, since jumps pay no heed to braces."""

from __future__ import annotations

from gsed_py.errors import Position
from gsed_py.mode import GNU, Mode
from gsed_py.pattern.syntax.tree import Pattern
from gsed_py.text import Locale
from gsed_py.value import Span, Spanned, Value


class Piece(Value):
    """The text of one -e or -f, with the options that were in force at that point."""

    text: str
    mode: Mode = GNU
    syntax: str = "basic"  # Or "extended" or "perl".
    separator: str = "\n"
    file: str | None = None
    may_be_quiet: bool = True  # GNU sed honours `#n` only in a file that it can seek in.
    values: tuple[tuple[str, str], ...] = ()  # Each name of --arg and its kin, with its text.


class Address(Spanned):
    """One end of a `Selector`."""


class Line(Address):
    number: int


class Step(Address):
    """`first~step`"""

    first: int
    step: int


class LastLine(Address):
    """`$`"""


class Matching(Address):
    pattern: Pattern | None  # None is `//`, the last pattern used.


class Following(Address):
    """`+count`, as the end of a range."""

    count: int


class NextMultiple(Address):
    """`~step`, as the end of a range."""

    step: int


class Always(Address):
    """`+0` or `~0`."""


class Selector(Value):
    """Which lines a command applies to."""

    first: Address | None = None
    last: Address | None = None
    negated: bool = False


class Command(Spanned):
    """Its span runs from its first address to the end of its arguments.

    Its sub-spans are its "letter", the "replacement" of `s`, each "value", and each
    "continuation" of a text in a later piece.
    """

    name: str
    selector: Selector


class Brace(Command):
    """`{`"""

    end: int  # The index of its `}`.


class Labelled(Command):
    """`: b t T`"""

    label: str


class WithText(Command):
    """`a i c e`"""

    text: str  # With its final newline, unless there is no text at all.


class WithFile(Command):
    """`r R w W`"""

    path: bytes
    prepend: bool = False  # `0r`


class WithNumber(Command):
    """`l q Q`"""

    number: int | None


class Transliterate(Command):
    """`y`"""

    source: str
    target: str

    def table(self, locale: Locale) -> dict[int, int]:
        """Of two entries for one character, GNU sed keeps the first only in a multibyte locale."""
        pairs = list(zip(map(ord, self.source), map(ord, self.target), strict=True))
        return dict(reversed(pairs) if locale.multibyte else pairs)


class Part(Spanned):
    """A stretch of a replacement: text, and then perhaps a group.

    Its span is that of the text as typed. A "group" or a change of "case" that ends it is a
    sub-span. So is a "value", which is a part of its own.
    """

    text: str
    group: int | None = None
    case: str = ""  # U or L, for the whole part.
    initial: str = ""  # u or l, for its first character.


class Substitute(Command):
    """`s`"""

    pattern: Pattern | None
    replacement: tuple[Part, ...]
    everywhere: bool = False
    occurrence: int | None = None
    prints: bool = False
    evaluates: bool = False
    prints_command: bool = False  # `p` before `e` prints the command before it runs.
    path: bytes | None = None

    @property
    def highest_group(self) -> int:
        return max([part.group or 0 for part in self.replacement], default=0)

    @property
    def text(self) -> str:
        """The replacement without its groups."""
        return "".join([part.text for part in self.replacement])

    @property
    def changes_case(self) -> bool:
        return any(part.case or part.initial for part in self.replacement)

    @property
    def is_literal(self) -> bool:
        """Whether the replacement is always just `text`."""
        return not self.changes_case and all(part.group is None for part in self.replacement)


class Program(Value):
    commands: tuple[Command, ...]
    mode: Mode  # As the script left it: `v` changes it.
    quiet: bool  # It starts with `#n`.
    end: Position  # Where GNU sed places the errors that it finds at run time.
    pieces: tuple[Piece, ...] = ()  # What the spans refer to.
    # Each use of what POSIX lacks, or on which seds differ: its name in the linter's table of
    # features, such as "flag M", and its place.
    uses: tuple[tuple[str, Span], ...] = ()
    remarks: tuple[Span, ...] = ()  # The comments and each `v`, which leave no command behind.
    masked: Program | None = None  # If it has values: the same, with the name for the text of each.

    @property
    def shown(self) -> Program:
        """The program that a person may see. A value may be a secret."""
        return self.masked or self

    def text(self, span: Span) -> str:
        return self.pieces[span.piece].text[span.start : span.end]


def label_indexes(commands: tuple[Command, ...]) -> dict[str, int]:
    """Where each label stands. Of two with one name, the last counts."""
    return {
        command.label: index
        for index, command in enumerate(commands)
        if isinstance(command, Labelled) and command.name == ":"
    }


def patterns_of(command: Command) -> list[Pattern | None]:
    """The patterns that a command may use, in order."""
    addresses = (command.selector.first, command.selector.last)
    patterns = [address.pattern for address in addresses if isinstance(address, Matching)]
    return [*patterns, command.pattern] if isinstance(command, Substitute) else patterns
