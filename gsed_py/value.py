"""Immutable records, like frozen dataclasses without the 14 ms that importing those takes."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, ClassVar, Self, dataclass_transform
else:

    def dataclass_transform(**_):
        return lambda cls: cls


@dataclass_transform(frozen_default=True)
class Value:
    """A subclass lists its fields as annotations, with defaults where it has them."""

    if TYPE_CHECKING:
        __match_args__: ClassVar[tuple[Any, ...]]
    else:
        __match_args__ = ()

        def __init_subclass__(cls):
            cls.__match_args__ = (*cls.__match_args__, *cls.__annotations__)

        def __init__(self, *values, **named):
            self.__dict__.update(zip(self.__match_args__, values, strict=False), **named)

        def __setattr__(self, name, value):
            raise AttributeError(f"{type(self).__name__} is immutable")

    def but(self, **changes: object) -> Self:
        """A copy with some fields changed."""
        return type(self)(**self.__dict__ | changes)

    def _values(self) -> tuple[object, ...]:
        return tuple([getattr(self, name) for name in self.__match_args__])

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._values() == other._values()

    def __hash__(self) -> int:
        return hash(self._values())

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self._values()))})"
