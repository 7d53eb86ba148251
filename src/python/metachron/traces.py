"""Hands a beat that is given as arrays to the library, which reads only files."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from .errors import BadInput


class Traces:
    """The value of `beat.file`, or an item of `beat.files`, that is no path: an array, or a dict of them."""

    def __init__(self, key: str, value: object) -> None:
        self.arrays = {}
        for name, entry in value.items() if isinstance(value, Mapping) else [("array", value)]:
            try:
                self.arrays[str(name)] = _numbers(entry)
            except (TypeError, ValueError):
                if not isinstance(entry, (list, tuple, np.ndarray)) or isinstance(value, Mapping):
                    raise _refusal(key) from None
                try:  # Traces of unequal lengths.
                    self.arrays.update({f"trace{k}": _numbers(trace) for k, trace in enumerate(entry)})
                except (TypeError, ValueError):
                    raise _refusal(key) from None


def _numbers(value: Any) -> Any:
    kind = np.complex128 if np.iscomplexobj(value) else np.float64
    numbers = np.asarray(value, dtype=kind)
    return np.where(value.mask, np.nan, numbers) if isinstance(value, np.ma.MaskedArray) else numbers


def _refusal(key: str) -> BadInput:
    return BadInput(f"{key} holds neither a path nor an array of numbers. Give one of frames × points × 2, "
                    "or a dict with x and y.")


@contextmanager
def traces_as_files(settings: Mapping[str, object]) -> Iterator[dict[str, object]]:
    """The settings with a temporary file for each `Traces`. Errors name the key, and not that file."""
    if not any(isinstance(item, Traces) for value in settings.values()
               for item in (value if isinstance(value, list) else [value])):
        yield dict(settings)
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()

        def saved(key: str, value: object) -> object:
            if isinstance(value, list):
                return [saved(f"{key}[{index}]", item) for index, item in enumerate(value)]
            if not isinstance(value, Traces):
                return value
            with open(folder / key, "wb") as file:
                np.savez(file, **value.arrays)
            return os.fsencode(folder / key)

        try:
            yield {key: saved(key, value) for key, value in settings.items()}
        except BadInput as error:
            raise BadInput(str(error).replace(f"{folder}/", "")) from None
