"""Failures that a user can mend. Each message names the cause and the mend."""

import importlib
import os
from types import ModuleType


class FootfallError(Exception):
    """Shown as one message, with no traceback."""

    exit_code = 1


class ConfigError(FootfallError):
    """A bad site file or calibration. systemd does not restart after this."""

    exit_code = os.EX_CONFIG


class DataError(FootfallError):
    """A bad recording or table."""

    exit_code = os.EX_DATAERR


class UsageError(FootfallError):
    """Flags that cannot be followed."""

    exit_code = os.EX_USAGE


class UnavailableError(FootfallError):
    """A library, port or input is not to be had."""

    exit_code = os.EX_UNAVAILABLE


class InputLostError(UnavailableError):
    """The input is absent or has stopped, and may come back."""


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise UnavailableError(
            f"This needs {module.split('.')[0]}, which is not installed. "
            f'In the footfall folder, run: pip install ".[{extra}]"'
        ) from error
