"""Where the map is kept while the daemon is down, and those that the site file has outgrown."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from footfall.service.logs import log
from footfall.service.state_file import beside, set_aside, write_state
from footfall.service.state_paths import users_files
from footfall.site.settings import Site
from footfall.stored.files import sweep_drafts
from footfall.stored.map import BadMapError, StoredMap, UnsuitedMapError, decode, encode
from footfall_drivers.limits import MAX_CALIBRATION_BYTES

_MOST_KEPT = 4  # the largest, so that a few edits in a row do not push out a taught floor


def map_path(site: Site, site_path: Path) -> Path | None:
    if site.input.driver == "replay":
        return None
    return users_files(site, site_path)["locate.map_file"]


def suited(content: bytes, site: Site, origin: str) -> StoredMap:
    stored = decode(content, site)
    if stored.origin != origin:
        raise UnsuitedMapError("the calibration has changed since", is_blank=stored.is_blank)
    return stored


def read_map(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(MAX_CALIBRATION_BYTES)


def copies_of(path: Path) -> list[Path]:
    """Those that were kept or set aside."""
    return [*beside(path, ".*.kept"), *beside(path, "*.unread")]


def erase(path: Path) -> None:
    """With every copy. A link stays, for the next map to be written through."""
    sweep_drafts(path)
    for each in (Path(os.path.realpath(path)), *copies_of(path)):
        each.unlink(missing_ok=True)


def coming_loss(path: Path, site: Site, origin: str) -> str | None:
    """What the daemon would put by, if it took up that site."""
    try:
        suited(read_map(path), site, origin)
    except UnsuitedMapError as error:
        if not error.is_blank:
            return (
                f"The learnt map and its known spots will not be used, as {error}, so the floor "
                "will be learnt afresh. Undoing the change brings them back."
            )
    except (OSError, BadMapError):
        pass
    return None


class MapFile:
    """`write` is for the disk's thread, and does all that the rest has decided."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.loss: str | None = None
        """What has happened to it, for the status."""
        self._to_keep: dict[Path, bytes] = {}
        self._to_erase: set[Path] = set()
        self._is_forgotten = False
        sweep_drafts(path)

    @property
    def is_behind(self) -> bool:
        return bool(self._to_keep or self._to_erase)

    def load(self, site: Site, origin: str, latest: bytes | None) -> StoredMap | None:
        """The map that suits that site. `latest` is in place of the file, which may be behind."""
        try:
            stored = suited(latest := latest or read_map(self.path), site, origin)
            if stored.more_sensors < 0 and not stored.is_blank:
                self._keep(latest, "a sensor's part of the map is dropped")
            elif stored.more_sensors > 0 or stored.is_blank:
                return self._brought_back(site, origin) or stored
            return stored
        except FileNotFoundError:
            return None
        except UnsuitedMapError as error:
            if latest and not error.is_blank:
                self._keep(latest, f"the stored map is not used, as {error}")
        except (OSError, BadMapError) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            why = f"the stored map is set aside, as {cause}; learning afresh"
            self.loss = (
                f"the map could not be read, and is kept as {set_aside(self.path, why).name}"
            )
        return self._brought_back(site, origin)

    def forget(self) -> None:
        self._to_erase |= {*copies_of(self.path), *self._to_keep}
        self._to_keep, self.loss, self._is_forgotten = {}, None, True

    def write(self, stored: StoredMap, site: Site) -> None:
        """In an order in which a power cut loses nothing."""
        if self._is_forgotten:  # erasing works even on a full disk
            erase(self.path)
            self._is_forgotten = False
        for path, content in list(self._to_keep.items()):
            write_state(path, content)
            self._to_keep.pop(path, None)
        erased = set(self._to_erase)
        write_state(self.path, encode(stored, site))
        kept = sorted({*beside(self.path, ".*.kept")} - erased, key=lambda p: p.stat().st_size)
        for path in (*erased, *kept[:-_MOST_KEPT]):
            path.unlink(missing_ok=True)
            self._to_erase.discard(path)

    def _keep(self, content: bytes, why: str) -> None:
        digest = hashlib.sha256(content).hexdigest()[:8]
        self._to_keep[path := self.path.with_name(f"{self.path.name}.{digest}.kept")] = content
        self._to_erase.discard(path)
        log.warning(f"{why}; undoing the change brings it back", kept=str(path))

    def _brought_back(self, site: Site, origin: str) -> StoredMap | None:
        found: dict[Path, StoredMap] = {}
        waiting = dict(self._to_keep)
        for path in {*waiting, *beside(self.path, ".*.kept")} - self._to_erase:
            with suppress(OSError, BadMapError):
                found[path] = suited(waiting.get(path) or read_map(path), site, origin)
        if not (found := {path: each for path, each in found.items() if each.more_sensors <= 0}):
            return None
        path = max(sorted(found), key=lambda each: found[each].steps)
        self._to_erase.add(path)
        log.info("an earlier map suits the site again", kept=str(path))
        return found[path]
