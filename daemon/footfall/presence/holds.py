"""For how long someone who has stopped, and has not left, is still counted."""

from footfall.site.settings import Site


class Holds:
    def __init__(self, site: Site) -> None:
        areas = sorted(site.zones_of("area"), key=lambda zone: zone.polygon.area)
        self._holds_s = {zone.name: zone.hold_s for zone in areas if zone.hold_s is not None}
        self._usual_s = site.people.hold_s

    def hold_s(self, zones: frozenset[str]) -> float:
        """That of the smallest of those areas that has one."""
        holds_s = (hold_s for name, hold_s in self._holds_s.items() if name in zones)
        return next(holds_s, self._usual_s)
