"""Each layer, with two files that it translates. GNU sed on the bare text is the judge."""

import codecs
from collections.abc import Callable
from typing import NamedTuple

from gsed_py.runtime.observer import Limits


class Trial(NamedTuple):
    config: dict  # The fields that turn the layer on.
    saves: tuple[Callable[[bytes], bytes], ...]  # For each file: a bare text as it is stored.


def bare(text):
    return text


def with_crlf(text):
    return text.replace(b"\n", b"\r\n")


def in_utf16(text):
    return codecs.BOM_UTF16_BE + text.decode().encode("utf-16-be")


# By the name of the layer's class.
TRIALS = {
    "CrlfLayer": [
        Trial({"crlf": True}, (with_crlf, bare)),
        Trial({"crlf": True}, (bare, with_crlf)),
    ],
    "EncodingLayer": [Trial({"encoding": "auto"}, (in_utf16, bare))],
    "LimitLayer": [Trial({"limits": Limits(None, 10**6)}, (bare, bare))],
    "ComparingLayer": [Trial({"watches_changes": True}, (bare, bare))],
}
