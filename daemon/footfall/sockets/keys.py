"""Secrets in files: passwords, and CURVE keys in ZeroMQ's certificate format."""

import os
import re
from pathlib import Path

import zmq

from footfall_drivers.errors import ConfigError, DataError, UsageError
from footfall_drivers.text import read_lines

_KEY = r'{}-key\s*=\s*"([0-9a-zA-Z.\-:+=^!/*?&<>()\[\]{{}}@%$#]{{40}})"'


def create_keys(stem: Path) -> tuple[Path, Path]:
    """Write STEM.key, to hand out, and STEM.key_secret, which only its owner can read."""
    public_key, secret_key = (key.decode() for key in zmq.curve_keypair())
    public_path, secret_path = Path(f"{stem}.key"), Path(f"{stem}.key_secret")
    for path in (public_path, secret_path):
        if path.exists():
            raise UsageError(f"{path} exists. Choose another name, or delete it first.")
    text = f'curve\n    public-key = "{public_key}"\n'
    descriptor = os.open(secret_path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    with os.fdopen(descriptor, "w") as file:
        file.write(f'{text}    secret-key = "{secret_key}"\n')
    public_path.write_text(text)
    return public_path, secret_path


def read_public_key(path: Path) -> bytes:
    return _read_key(path, "public", ".key")


def read_secret_key(path: Path) -> bytes:
    return _read_key(path, "secret", ".key_secret")


def _read_key(path: Path, part: str, suffix: str) -> bytes:
    try:
        with path.open(errors="replace") as file:
            found = re.search(_KEY.format(part), file.read(4096))
    except OSError as error:
        raise ConfigError(
            f"The key {path} cannot be read: {error.strerror}. Check the path and its owner."
        ) from error
    if found is None:
        raise ConfigError(f"{path} holds no {part} key. Name a {suffix} file from footfall keygen.")
    return found[1].encode()


def read_password(path: Path) -> str:
    try:
        password = next(read_lines(path), "").rstrip("\n")
    except DataError as error:
        raise ConfigError(str(error)) from error
    if not password:
        raise ConfigError(f"The first line of {path} is empty. Put the password there.")
    return password
