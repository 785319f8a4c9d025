"""Records refuse fields that are wrong, and spans stay outside equality."""

import pytest

from gsed_py.mode import GNU
from gsed_py.script.program import Line
from gsed_py.value import Span


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: GNU.but(extra_comands=False),
        lambda: Span(0, 1),
        lambda: Span(0, 1, 2, 3),
        lambda: Span(0, 1, 2, end=2),
        lambda: Span(0, 1, 2, stop=2),
    ],
)
def test_a_wrong_missing_or_surplus_field_is_refused(mistake):
    with pytest.raises(TypeError):
        mistake()


def test_a_span_is_kept_but_never_compared():
    placed = Line(1).written_at(Span(0, 2, 3))
    assert (placed, hash(placed)) == (Line(1), hash(Line(1)))
    assert (Line(1).span, placed.but(number=2).span) == (None, Span(0, 2, 3))
