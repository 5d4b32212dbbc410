"""Says what a site's doors were taken for."""

from footfall.site.home import Home
from footfall.site.settings import Site

_HOUR_S = 3600


def describe_doors(site: Site) -> list[str]:
    home, lines = Home(site), []
    for door in home.inner_doors:
        first, second = (repr(name) if name else "the rest" for name in door.sides or ())
        lines.append(f"Door {door.name!r} joins {first} and {second}.")
    lines += [f"Door {door.name!r} is a way out." for door in home.exits]
    if not home.exits:
        hold_s = site.people.hold_s
        hold = f"{hold_s / _HOUR_S:.3g} h" if hold_s >= _HOUR_S else f"{hold_s:g} s"
        lines.append(f"With no way out drawn, those who leave are counted for {hold} more.")
    return lines
