"""Help a person with a script. These modules return data, and never print."""

from __future__ import annotations

from gsed_py.value import Value


class UsedOption(Value):
    name: str  # Its long name, without the dashes.
    spelling: str  # As it was typed, without its argument: `-r`, `--quiet`.
    value: str = ""
    help: str = ""


class Usage(Value):
    """How a script is being run."""

    options: tuple[UsedOption, ...] = ()
    operands: tuple[str, ...] = ()
    words: tuple[str, ...] = ()  # The whole command line, even what could not be read.

    def option(self, name: str) -> UsedOption | None:
        """The last use of the option with this long name."""
        return next((used for used in reversed(self.options) if used.name == name), None)

    def comes_late(self, name: str) -> bool:
        """Whether some of the script comes before the first use of this option, which was given."""
        names = [option.name for option in self.options]
        return not {"expression", "file"}.isdisjoint(names[: names.index(name)])

    @property
    def separator(self) -> str:
        return "\0" if self.option("null-data") else "\n"
