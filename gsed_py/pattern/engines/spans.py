"""A match made of offsets, for the engines that have no match object of the right kind."""

from __future__ import annotations

UNSET = (-1, -1)


class Spans:
    __slots__ = ("_spans",)

    def __init__(self, spans: list[tuple[int, int]]) -> None:
        self._spans = spans

    def span(self, group: int = 0, /) -> tuple[int, int]:
        return self._spans[group]
