"""Turns a dict that is shaped like a deck into the library's settings."""

import os
from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any

import numpy as np

from .errors import BadInput
from .traces import Traces

_BEAT_FILES = ("beat.file", "beat.files")


def flatten(deck: Mapping[str, Any]) -> dict[str, object]:
    """The values by "section.key". `deck` may hold a dict for each section, or such keys, or both."""
    if not isinstance(deck, Mapping):
        raise TypeError(f"give a dict such as {{'rod.length': 6}}, not a {type(deck).__name__}.")
    settings: dict[str, object] = {}
    for key, value in _entries(deck):
        if key in settings:
            raise BadInput(f"{key} is given twice. Remove one.")
        settings[key] = _beat_files(key, value) if key in _BEAT_FILES else _plain(key, value)
    return settings


def _entries(deck: Mapping[str, Any]) -> Iterator[tuple[str, object]]:
    for name, entry in deck.items():
        if isinstance(entry, Mapping) and name not in _BEAT_FILES:
            yield from ((f"{name}.{key}", value) for key, value in entry.items())
        elif name == "body" and isinstance(entry, (list, tuple)):
            yield from _entries({f"body[{number}]": body for number, body in enumerate(entry)})
        else:
            yield str(name), entry


def _beat_files(key: str, value: object) -> object:
    if key == "beat.files" and isinstance(value, (list, tuple, np.ndarray)):
        return [_beat_files("an item of beat.files", item) for item in value]
    return _plain(key, value) if isinstance(value, (str, os.PathLike, Real)) else Traces(key, value)


def _plain(key: str, value: object) -> object:
    """A bool, a float, bytes, or a list of those."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, bool):
        return value
    if isinstance(value, Real):
        return float(value)
    if isinstance(value, (str, os.PathLike)):
        return os.fsencode(value)
    if isinstance(value, (list, tuple)):
        return [_plain(key, item) for item in value]
    raise BadInput(f"{key} holds {value!r}. Give a number, a bool, a string, a path or a list, "
                   "or leave the key out.")
