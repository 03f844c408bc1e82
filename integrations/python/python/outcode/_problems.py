"""The package's own exception and warning."""

import inspect
import warnings
from collections.abc import Iterable


class BadIndexError(IndexError, ValueError):
    """A face names a vertex that does not exist."""


class OutcodeWarning(UserWarning):
    """Something was left out or left open, or did not run where it was asked to."""


def warn(messages: Iterable[str]) -> None:
    """Blames the first caller that is outside this package."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(message, OutcodeWarning, stacklevel=level)


def refusal(given: object, advice: str, name: str | None = None) -> TypeError:
    """`name` is that of a scene's part."""
    package = type(given).__module__.partition(".")[0]
    kind = (
        f"a {type(given).__name__}"
        if package == "builtins"
        else f"{package}'s {type(given).__name__}"
    )
    return TypeError(
        f"cannot cut {kind if name is None else f'{name!r}, which is {kind}'}: {advice}"
    )
