"""The one gate to the fast paths. It loads them only when the input is large enough to repay it."""

from __future__ import annotations

from gsed_py.runtime.machine import FastPath
from gsed_py.script import commands as table
from gsed_py.script.program import patterns_of
from gsed_py.stage_log import log

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from gsed_py.editor.compiled import Compiled
    from gsed_py.parallel import Scheduler
    from gsed_py.runtime.machine import Machine, Progress

_WORTH_LOADING = 1 << 17  # Bytes in all.
_WORTH_SKIPPING = 1 << 9  # Bytes left in a block.
_WORD_LIST = 150  # Patterns. The line path has an index for so many, and blocks would seek each.
_TAKES_ENDING_OF_LAST_S = {table.RUNS_SHELL, table.TAKES_ENDING}


def _why_no_blocks(script: Compiled) -> str | None:
    if script.facts.has_empty_pattern:
        return "only the run can tell what // stands for"
    if script.config.crlf and script.config.separator != "\n":
        return "with --crlf and -z, line endings lie within a line"
    if any(effects >= _TAKES_ENDING_OF_LAST_S for effects in script.facts.effects_at):
        return "e takes its line ending from the last s, which blocks do not record"
    if sum(len(patterns_of(command)) for command in script.program.commands) >= _WORD_LIST:
        return "the script is a long list of patterns"
    return None


class Gate(FastPath):
    def __init__(self, script: Compiled) -> None:
        self._script = script
        self._eager = script.config.eager
        self._seen = 0  # Bytes.
        self._has_tried = False
        self._scheduler: Scheduler | None = None

    def advance(self, machine: Machine, reader: int | None) -> Iterable[Progress]:
        lines = machine.input
        self._seen += 0 if lines.offset else len(lines.block)
        is_worth_it = self._eager or len(lines.block) - lines.offset >= _WORTH_SKIPPING
        scheduler = self._open() if is_worth_it else None
        return scheduler.advance(machine.snapshot(reader), lines.source) if scheduler else ()

    def whole_input(self, block: bytes) -> bytes | None:
        """The output for a separate input of just these whole lines, if it needs no machine."""
        self._seen += len(block)
        scheduler = self._open()
        return scheduler.driver.whole_input(block) if scheduler else None

    def _open(self) -> Scheduler | None:
        if not self._has_tried and (self._eager or self._seen >= _WORTH_LOADING):
            self._has_tried = True
            try:
                reason = _why_no_blocks(self._script) or self._load()
            except (ImportError, MemoryError, OSError) as error:  # Memory or descriptors are short.
                reason = repr(error)
            if reason:
                log("path", f"fast paths declined: {reason}")
        return self._scheduler

    def _load(self) -> str | None:
        """Returns the reason if the driver declines the script."""
        from gsed_py.blocks import BlockScript, DeclinedError
        from gsed_py.parallel import Scheduler

        script = self._script
        known = BlockScript(script.program, script.facts, script.config, script.locale)
        try:
            self._scheduler = Scheduler(known, script.function)
        except DeclinedError as error:
            return str(error)
        return None
