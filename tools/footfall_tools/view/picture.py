"""The picture of the floor plan that lies under the drawing."""

import hashlib
import io
import re
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from PIL import Image, ImageOps

from footfall.site.settings import Site
from footfall.stored.files import edited_ns
from footfall_drivers.errors import DataError

MOST_BYTES = 10_000_000
_MOST_PIXELS = 50_000_000  # a phone's best; unpacked, that is 200 MB for a moment
TOO_LARGE = (
    f"The picture is over the limit of {MOST_BYTES // 10**6} MB or "
    f"{_MOST_PIXELS // 10**6} megapixels. Make it smaller."
)
_SIDE_PIXELS = 2400  # half a centimetre each, in a large flat
_FORMATS = ("PNG", "JPEG", "WEBP")  # no SVG, which can hold scripts
_OUR_NAME = re.compile(r".*\.plan-[0-9a-f]{12}\.webp")


class Picture(NamedTuple):
    content: bytes
    """As WebP."""
    aspect: float
    """Its height over its width."""

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.content).hexdigest()[:12]


def picture_from(content: bytes, *, is_packed: bool = False) -> Picture:
    """Only the pixels are kept, upright: a photograph also says where it was taken.

    One that `is_packed` has been through this before, and is only checked and measured.
    """
    if len(content) > MOST_BYTES:
        raise DataError(TOO_LARGE)
    try:
        with Image.open(io.BytesIO(content), formats=_FORMATS) as opened:
            if opened.width * opened.height > _MOST_PIXELS:
                raise DataError(TOO_LARGE)
            opened.thumbnail((_SIDE_PIXELS, _SIDE_PIXELS))
            image = ImageOps.exif_transpose(opened)
        return Picture(content if is_packed else _packed(image), image.height / image.width)
    except Image.DecompressionBombError:
        raise DataError(TOO_LARGE) from None
    except (OSError, ValueError, SyntaxError):
        raise DataError(
            "That is no whole PNG, JPEG or WebP picture. For a PDF or an SVG, take a screenshot."
        ) from None


def picture_of(site: Site) -> Picture | None:
    """None too if what the site file names is missing, or is no picture."""
    try:
        path = site.view.picture
        return _read(path, edited_ns(path)) if path and path.is_file() else None
    except (OSError, DataError):
        return None


def placement(site: Site) -> dict[str, Any] | None:
    if (picture := picture_of(site)) is None:
        return None
    left_m, _, right_m, _ = site.room.polygon.bounds
    return {
        "id": picture.digest,
        "aspect": picture.aspect,
        "corner_m": site.view.picture_corner_m,
        "width_m": site.view.picture_width_m or right_m - left_m,
    }


def path_for(picture: Picture, site_path: Path) -> Path:
    """Each has a name of its own, so the site file changes over to it in one step."""
    return site_path.with_name(f"{site_path.stem}.plan-{picture.digest}.webp")


def was_uploaded(path: Path, site_path: Path) -> bool:
    return bool(_OUR_NAME.fullmatch(path.name)) and path.name.startswith(f"{site_path.stem}.plan-")


def _packed(image: Image.Image) -> bytes:
    if image.mode.startswith("I"):  # 16 bits of grey, which would be clipped to white
        image = image.point(lambda grey: grey / 257)
    image.convert("RGBA").save(packed := io.BytesIO(), "WEBP", quality=85, exif=b"", xmp=b"")
    return packed.getvalue()


@lru_cache(1)
def _read(path: Path, _edited_ns: int) -> Picture:
    with path.open("rb") as file:
        content = file.read(MOST_BYTES + 1)
    is_packed = path.name.endswith(f".plan-{Picture(content, 0).digest}.webp")
    return picture_from(content, is_packed=is_packed)
