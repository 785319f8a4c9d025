"""The one gate to the fast paths. It loads them only when the input is large enough to repay it."""

from __future__ import annotations

from gsed_py import stage_log
from gsed_py.runtime.machine import FastPath, Machine
from gsed_py.script import commands as table
from gsed_py.script.program import Step

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gsed_py.editor.compiled import Compiled

_WORTH_LOADING = 1 << 17  # Bytes in all.
_WORTH_SKIPPING = 1 << 9  # Bytes left in a block.
_LOADING_FAILURES = (ImportError, MemoryError, OSError)  # Memory or descriptors are short.
_TAKES_ENDING_OF_LAST_S = {table.RUNS_SHELL, table.TAKES_ENDING}


def _log_refusal(path: str, reason: object) -> None:
    stage_log.log("path", f"{path} declined: {reason}")


def _why_no_fast_path(script: Compiled) -> str | None:
    if not script.config.fast:
        return "this run takes the plain path"
    if script.facts.has_empty_pattern:
        return "only the run can tell what // stands for"
    if any(effects >= _TAKES_ENDING_OF_LAST_S for effects in script.facts.effects_at):
        return "e takes its line ending from the last s, which fast paths do not record"
    return None


def may_skip(script: Compiled) -> bool:
    if reason := _why_no_fast_path(script):
        _log_refusal("fast paths", reason)
    return not reason


def _may_have_period(script: Compiled) -> bool:
    """Whether a line's fate may depend on its neighbours or on its place among them."""
    has_step = any(isinstance(c.selector.first, Step) for c in script.program.commands)
    links_lines = script.facts.may(table.READS_INPUT, table.WRITES_HOLD, table.USES_LINE_NUMBER)
    holds_endings = script.config.crlf and script.facts.may(table.WRITES_HOLD)
    return (has_step or links_lines) and not holds_endings


class Gate(FastPath):
    """Asks its paths in turn, until one leaves less than a whole batch to the function."""

    def __init__(self, script: Compiled) -> None:
        self._script = script
        self._eager = script.config.eager
        self._seen = 0
        self._paths: list[FastPath] | None = None

    def skip_ahead(self, machine: Machine, index: int | None) -> int:
        lines = machine.input
        left = len(lines.block) - lines.offset
        self._seen += 0 if lines.offset else left
        if not self._eager and (self._seen < _WORTH_LOADING or left < _WORTH_SKIPPING):
            return left
        if self._paths is None:
            try:
                self._paths = self._load()
            except _LOADING_FAILURES as error:
                _log_refusal("fast paths", repr(error))
                self._paths = []
        for path in self._paths:
            if (size := path.skip_ahead(machine, index)) < machine.batch_size:
                return size
        return machine.batch_size

    def _load(self) -> list[FastPath]:
        from gsed_py.blocks.script import BlockScript
        from gsed_py.parallel.scheduler import FileScheduler

        script = self._script
        blocks = BlockScript(
            script.program, script.facts, script.config, script.locale, script.stride, self._eager
        )
        paths: list[FastPath] = [
            FileScheduler(blocks, script.function, may_fork=script.config.may_fork)
        ]
        if _may_have_period(script):
            from gsed_py.blocks.window_path import WindowPath

            paths.insert(0, WindowPath(blocks))
        return paths
