"""Says what a site's doors were taken for."""

from footfall.site.home import Home
from footfall.site.settings import Site

_HOUR_S = 3600


def describe_doors(site: Site) -> list[str]:
    home, lines = Home(site), []
    for door in home.inner_doors:
        first, second = (repr(name) if name else "the rest" for name in door.sides or ())
        lines.append(f"Door {door.name!r} joins {first} and {second}.")
    for door in home.exits:
        what = f"leads to {door.leads_to!r}, which has no sensors" if door.leads_to else None
        lines.append(f"Door {door.name!r} {what or 'is a way out'}.")
    if all(door.leads_to for door in home.exits):
        hold_s = site.people.hold_s
        hold = f"{hold_s / _HOUR_S:.3g} h" if hold_s >= _HOUR_S else f"{hold_s:g} s"
        lines.append(f"With no way out drawn, those who leave are counted for up to {hold} more.")
    return lines
