"""What telexpr raises, and how it warns."""

import warnings
from collections.abc import Iterable


class Error(Exception):
    """The base of telexpr's exceptions."""


class CompileError(Error, ValueError):
    """An expression or a rule file is wrong. It prints as the line of source with a caret."""


class EvalError(Error, ValueError):
    """A message could not be evaluated.

    `row` counts from 0 in the table that was given, and is `None` for a lone message.
    """

    def __init__(self, reason: str, row: int | None = None) -> None:
        super().__init__(reason, row)
        self.reason = reason
        self.row = row

    def __str__(self) -> str:
        return self.reason if self.row is None else f"row {self.row}: {self.reason}"


class StateError(Error, ValueError):
    """A saved state is damaged, or comes from a newer release."""


class TelexprWarning(UserWarning):
    """Something is legal, but probably not what was meant."""


def warn(texts: Iterable[str], depth: int = 1) -> None:
    """Blames the user's line, which is `depth` calls above the caller."""
    for text in texts:
        warnings.warn(text, TelexprWarning, stacklevel=2 + depth)
