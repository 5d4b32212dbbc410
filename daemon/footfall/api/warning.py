"""What the command line prints as a warning."""

import inspect
import warnings


class FootfallWarning(UserWarning):
    """Something that is allowed, but probably not meant, or that makes the answers worse."""


def warn(text: str) -> None:
    """Blames the caller's own line, however deep in the package this is called."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("footfall."):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, FootfallWarning, stacklevel=level)
