"""A site file as it was read, to be changed and written back."""

import hashlib
import tomllib
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Self

from tomlkit.exceptions import TOMLKitError

from footfall.site.loading import site_in
from footfall.site.settings import Site
from footfall.site.toml import Toml, parsed, read_toml
from footfall.stored.files import PUBLIC, write_atomically
from footfall_drivers.errors import ConfigError, UsageError
from footfall_drivers.limits import MAX_SITE_BYTES
from footfall_drivers.text import FALLBACK_ENCODING, detect_encoding
from footfall_tools.setup.toml_edit import Tables, edited


class ChangedMeanwhileError(UsageError):
    def __init__(self, path: Path) -> None:
        super().__init__(f"{path} was changed meanwhile, so nothing was saved. Read it again.")


def revision_of(path: Path) -> str:
    """It changes with the content. It is empty if the file is, or does not exist."""
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        content = file.read(MAX_SITE_BYTES)
    return hashlib.sha256(content).hexdigest()[:16] if content else ""


@dataclass(frozen=True)
class SiteCopy:
    path: Path
    toml: Toml
    revision: str

    @classmethod
    def read(cls, path: Path) -> Self:
        revision = revision_of(path)  # first, so that a change in between is noticed
        return cls(path, read_toml(path), revision)

    @cached_property
    def site(self) -> Site:
        return site_in(self.toml, self.path)

    def changed(self, changes: Tables) -> Self:
        try:
            return replace(self, toml=parsed(edited(self.toml.text, changes), self.path))
        except (TOMLKitError, tomllib.TOMLDecodeError) as error:
            raise ConfigError(
                f"{self.path} is laid out in a way that cannot be changed safely ({error}). "
                "Give each table a heading of its own, as footfall init does."
            ) from error

    def save(self) -> None:
        """Only a sound site is saved, and only over what was read."""
        _ = self.site
        if revision_of(self.path) != self.revision:
            raise ChangedMeanwhileError(self.path)
        write_atomically(self.path, self._as_before(self.toml.text), PUBLIC)

    def _as_before(self, toml: str) -> bytes:
        """A code page is kept, as which one it is cannot be known. All else becomes UTF-8."""
        if not self.revision:
            return toml.encode()
        toml = toml.replace("\n", "\r\n") if b"\r" in self.path.read_bytes() else toml
        try:
            is_legacy = detect_encoding(self.path) == FALLBACK_ENCODING
            return toml.encode(FALLBACK_ENCODING if is_legacy else "utf-8")
        except UnicodeEncodeError:
            raise ConfigError(
                f"{self.path} is not in UTF-8, so some letters would be lost. Save it as UTF-8."
            ) from None
