"""Immutable records, like frozen dataclasses without the 14 ms that importing those takes."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, ClassVar, Self, dataclass_transform
else:

    def dataclass_transform(**_):
        return lambda cls: cls


@dataclass_transform(frozen_default=True)
class Value:
    """A subclass lists its fields as annotations, with defaults where it has them."""

    if TYPE_CHECKING:
        __match_args__: ClassVar[tuple[Any, ...]]
        _fields: ClassVar[frozenset[str]]
    else:
        __match_args__, _required = (), frozenset()

        def __init_subclass__(cls):
            cls.__match_args__ = (*cls.__match_args__, *cls.__annotations__)
            cls._fields = frozenset(cls.__match_args__)
            cls._required = cls._required.union(cls.__annotations__).difference(vars(cls))

        def __init__(self, *values, **named):
            given = self.__dict__
            given.update(zip(self.__match_args__, values))  # noqa: B905 - a keyword slows zip down.
            if not named and len(self._required) <= len(values) == len(given):
                return  # The required fields come first.
            given.update(named)
            is_each_once = len(given) == len(values) + len(named)
            if not (is_each_once and self._required <= given.keys() <= self._fields):
                raise self._bad_fields()

        def __setattr__(self, name, value):
            raise AttributeError(f"{type(self).__name__} is immutable")

    def _bad_fields(self) -> TypeError:
        return TypeError(f"the fields of {type(self).__name__} are {self.__match_args__}")

    def but(self, **changes: object) -> Self:
        """A copy with some fields changed."""
        if not self._fields.issuperset(changes):
            raise self._bad_fields()
        copy = object.__new__(type(self))
        copy.__dict__.update(self.__dict__, **changes)
        return copy

    def _values(self) -> tuple[object, ...]:
        return tuple([getattr(self, name) for name in self.__match_args__])

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._values() == other._values()

    def __hash__(self) -> int:
        return hash(self._values())

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self._values()))})"


class Span(Value):
    """A part of a script: `Program.pieces[piece].text[start:end]`."""

    piece: int
    start: int
    end: int

    def __init__(self, piece: int, start: int, end: int) -> None:
        """A long script has very many spans, so this skips the checks of `Value`."""
        fields = self.__dict__
        fields["piece"], fields["start"], fields["end"] = piece, start, end


class Spanned(Value):
    """A value that may know where it was written. Spans are no fields, so equality ignores them."""

    if TYPE_CHECKING:
        all_sub_spans: ClassVar[tuple[tuple[str, Span], ...]]
    all_sub_spans = ()  # Where its parts were written, each after its role.

    @property
    def span(self) -> Span | None:
        span: Span | Callable[[], Span | None] | None = self.__dict__.get("_span")
        return span() if callable(span) else span

    def sub_spans(self, role: str) -> list[Span]:
        """Where its parts of one kind were written, such as the "letter" of a command."""
        return [span for name, span in self.all_sub_spans if name == role]

    def written_at(
        self, span: Span | Callable[[], Span | None] | None, *sub_spans: tuple[str, Span]
    ) -> Self:
        """A copy that has this span, or works it out when asked, and these further sub-spans."""
        copy = object.__new__(type(self))
        copy.__dict__.update(self.__dict__, _span=span)
        if sub_spans:
            copy.__dict__["all_sub_spans"] = self.all_sub_spans + sub_spans
        return copy
