"""Turns what the native module answers into results, warnings and exceptions."""

from __future__ import annotations

import json
import math
import sys
import warnings
from decimal import Decimal
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._native import Answer


class Error(Exception):
    """Any failure of infobdd. Its text is the command line's message."""


class InputError(Error, ValueError):
    """A file, name or value is malformed or unknown."""


class FileError(Error, OSError):
    """A file could not be read or written."""


class UsageError(Error, ValueError):
    """An option is out of range, or at odds with another."""


class LimitError(Error):
    """A limit on nodes, time or memory was reached with no result."""


class InfobddWarning(UserWarning):
    """What the command line prints as a warning."""


_ERRORS = {"input": InputError, "io": FileError, "usage": UsageError, "limit": LimitError}


def _number(text: str) -> float | Decimal:
    """A float, unless that would turn a figure such as 1e-400 into 0."""
    value = float(text)
    if math.isfinite(value) and (abs(value) >= sys.float_info.min or Decimal(text) == 0):
        return value
    return Decimal(text)


def result(answer: Answer, stacklevel: int) -> Any:
    """`stacklevel` is that of the user's call, as `warnings.warn` counts it in our caller."""
    text, messages, error = answer
    for message in messages:
        warnings.warn(message, InfobddWarning, stacklevel=stacklevel + 1)
    if error:
        kind, message = error
        raise _ERRORS.get(kind, Error)(message)
    return json.loads(text, parse_float=_number)
