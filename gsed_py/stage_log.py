"""GSED_PY_STAGES=1: what each stage made of the script, and why. Only the command turns it on."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_readers: list[Callable[[str], None]] = []
_said: set[str] = set()


def send_to(reader: Callable[[str], None]) -> None:
    _readers.append(reader)


def is_on() -> bool:
    return bool(_readers)


def log(stage: str, text: str) -> None:
    """Record a decision. One that is made again, as for each block, is recorded once."""
    if _readers and (entry := f"[{stage}] {text}\n") not in _said:
        _said.add(entry)
        for reader in _readers:
            reader(entry)
