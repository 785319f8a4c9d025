"""A script that is ready to run."""

from __future__ import annotations

from gsed_py.compiler import generate
from gsed_py.script.facts import Facts
from gsed_py.script.program import Program
from gsed_py.script.rewrite import rewrite
from gsed_py.stage_log import log
from gsed_py.streams.layer import Layer, Stack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from gsed_py.runtime.config import Config
    from gsed_py.text import Locale

_MOST_TELLTALES = 100  # To search a file for more takes as long as to edit it.


def _layers(config: Config, program: Program, warn: Callable[[str], None]) -> Iterator[Layer]:
    """The one place where layers are chosen, from the files up to the script."""
    if config.limits:
        from gsed_py.runtime.observer import LimitLayer

        yield LimitLayer(config.limits)
    if config.encoding:
        from gsed_py.streams.encoding import EncodingLayer

        yield EncodingLayer(
            config.encoding, program.commands, warn, crlf=config.crlf, unbuffered=config.unbuffered
        )
    if config.crlf:
        from gsed_py.streams.crlf import CrlfLayer

        yield CrlfLayer(config.separator)


def _why_plain(facts: Facts, config: Config, stack: Stack) -> str | None:
    if not config.fast:
        return "the plain path was asked for"
    if config.observed or config.limits:
        return "an observer sees each command"
    if facts.has_unknown_form:
        return "the script has a form that script/narrow.py does not list"
    if not stack.is_safe_to_cut:
        return "a layer may depend on how the output is cut into writes"
    return None


class Compiled:
    """Holds no state of any run, so that threads can share it."""

    def __init__(self, program: Program, config: Config, locale: Locale) -> None:
        self.parsed = program  # As it was typed, for messages. `program` is what runs.
        self.config = config
        self.facts = Facts(program.commands, config.separator)
        stack = self.new_stack()
        if reason := _why_plain(self.facts, config, stack):
            log("path", f"fast paths declined: {reason}")
        self.config = config = config.but(
            quiet=config.quiet or program.quiet,
            observed=config.observed or config.limits is not None,
            fast=reason is None,
            may_fork=config.may_fork and not stack.layers,  # The second process has no layers.
        )
        if config.fast:
            program, self.facts = rewrite(program, self.facts, keeps_matches=config.require_match)
        self.program = program
        self.locale = locale
        self.source, self.function = generate(program, self.facts, config, locale)

    def new_stack(self, warn: Callable[[str], None] = lambda message: None) -> Stack:
        """Layers keep state, so each run has its own."""
        layers = list(_layers(self.config, self.parsed, warn))
        if self.config.watches_changes:
            from gsed_py.streams.changes import with_comparison

            layers = with_comparison(layers)
        return Stack(layers)

    @property
    def telltales(self) -> tuple[bytes, ...] | None:
        """A file that holds none of these only passes through. None if that cannot be proved."""
        if not hasattr(self, "_telltales"):  # `cached_property` takes 2 ms to import.
            self._telltales = self._find_telltales()
        return self._telltales

    def _find_telltales(self) -> tuple[bytes, ...] | None:
        config, stack = self.config, self.new_stack()
        if config.quiet or not config.fast or not stack.keeps_bytes:
            return None
        texts = self.facts.texts_to_act(counts_selection=config.require_match)
        if texts is None or len(texts) > _MOST_TELLTALES:
            return None
        if stack.layers and any("\n" in text for text in texts):
            return None
        return tuple(map(self.locale.encode, texts))

    def cannot_change(self, data: bytes) -> bool:
        """True only if the script would print this separate input as it is, and do nothing else."""
        return self.telltales is not None and not any(text in data for text in self.telltales)

    def with_config(self, **changes: object) -> Compiled:
        """The same function, for a call that changes only fields on which no code depends."""
        other = object.__new__(Compiled)
        other.__dict__.update(self.__dict__, config=self.config.but(**changes))
        return other
