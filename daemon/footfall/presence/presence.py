"""Who is where: tracklets, silence and other evidence in; people's tracks and zones out."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import partial
from math import inf

from footfall.messages import Track, Zone
from footfall.presence import external
from footfall.presence.belief import (
    MOST_HYPOTHESES,
    Association,
    Belief,
    Hypothesis,
    ranked,
    weights,
    with_each,
    with_false_occupants,
)
from footfall.presence.branching import branch
from footfall.presence.contacts import Contact
from footfall.presence.likelihoods import Likelihoods
from footfall.presence.observation import observe
from footfall.presence.occupancy import Occupancy, Reason
from footfall.presence.occupant import Occupant
from footfall.presence.person import STILL, WALKING, Person
from footfall.presence.prior_update import update_priors
from footfall.presence.roster import Roster
from footfall.presence.scene import Scene
from footfall.presence.summary import Summary, summarize
from footfall.presence.transitions import resettled
from footfall.site.settings import Site
from footfall.track.tracklet import Tracklet

_LIVE_HYPOTHESES = 6  # a walk under way is weighed again at each step, so against fewer
_RECHECKED, _RECHECKED_S = (
    0.3,
    (1.0, 30.0),
)  # silence changes the odds slowly: after this share of it
_FORGOTTEN_S = 86_400.0  # after a hold has run out; until then, a walk may start from there
_LONG_DEAF_S = 30.0  # in less, nobody gets far
_SURE_WALK_ODDS = 0.05  # of clutter; only so sure a walk calls the other occupants into question
_MAYBE_THEIRS = 1e-4
_FIRST_SPARE_KEY = 1 << 40  # for those who were never heard; no tracklet's is so large

Changes = list[Track | Zone]


class Presence:
    def __init__(self, site: Site) -> None:
        self.scene, self.roster, self.occupancy = Scene(site), Roster(site), Occupancy()
        self.belief: Belief = [Hypothesis()]
        """From all that is over."""
        self._live, self._summary = self.belief, Summary()  # and with the walks under way
        self._under_way: Sequence[Tracklet] = ()
        self.walkers: dict[int, int] = {}
        """The id of whoever walks each tracklet that is under way, or has just ended."""
        self.associations: dict[int, Association] = {}
        """By tracklet, what was made of each walk that has just ended."""
        self.t = self.news_t = self._due_t = self._deaf_s = 0.0
        self._cause = Reason.SILENCE  # of whatever changes next, unless a tracklet is
        self._spare_key, self._motion = _FIRST_SPARE_KEY, set[str]()

    @property
    def people(self) -> list[Person]:
        return list(self.roster.people.values())

    @property
    def headcount(self) -> dict[int, float]:
        return self._summary.headcount

    @property
    def hypotheses(self) -> list[tuple[float, Hypothesis]]:
        """With their probabilities as of now, and the one that is published first."""
        weighed = zip(weights(self._live, self.t), self._live, strict=True)
        return sorted(weighed, key=lambda e: (e[1] is not self._summary.hypothesis, -e[0]))

    def new_key(self) -> int:
        self._spare_key += 1
        return self._spare_key

    def configure(self, site: Site) -> None:
        """The people stay where they are, in whichever zones are now there."""
        self.scene.configure(site)
        self.roster.configure(site)
        self._adopt(with_each(self.belief, partial(resettled, scene=self.scene)), self.t)
        self._cause = Reason.CORRECTED

    def follow(self, t: float, ended: Sequence[Tracklet], under_way: Sequence[Tracklet]) -> Changes:
        """What those tracklets change, and the silence until then."""
        self.t, self.associations = t, {}
        is_news = bool(ended) or list(under_way) != list(self._under_way)
        if not is_news and t < self._due_t:
            return []
        self.walkers = {}
        for tracklet in ended:
            self._settle(tracklet)
        if is_news:
            self._under_way, self.news_t = under_way, t
            self._weigh_under_way()
        changes = self._publish(t, Reason.CORRECTED if is_news else self._cause, ended)
        for key, occupant in self._summary.counted.items():
            if any(occupant.tracklet == each.key for each in under_way):
                self.walkers[occupant.tracklet or 0] = self.roster.id_of(key)
        return changes

    def likeliest_maker(self, key: int) -> int:
        """The id for a step of that tracklet, though it may prove to be nobody's."""
        began_t = next((each.first[0].t for each in self._under_way if each.key == key), self.t)
        others = {each.key for each in self._under_way if each.steps[-1].t > began_t} - {key}
        free = {each.key for each in self._summary.counted.values() if each.tracklet not in others}
        for weight, hypothesis in self.hypotheses:
            for occupant in hypothesis.occupants if weight > _MAYBE_THEIRS else ():
                if occupant.tracklet == key and occupant.key in free:
                    return self.roster.id_of(occupant.key)
        return self.walkers.get(key) or self.roster.id_of(key)

    def repeat(self, t: float, published: Changes) -> Changes:
        """The tracks of those who are still, and the zones, but for what was just published."""
        ids = {each.id for each in published if isinstance(each, Track)}
        names = {each.name for each in published if isinstance(each, Zone)}
        tracks = (p.report(t) for p in self.people if p.state == STILL and p.id not in ids)
        zones = (replace(z, t=t) for z in self.occupancy.zones.values() if z.name not in names)
        return [*tracks, *zones]

    def listen(self, seconds: float, deaf: Collection[str | None] | None) -> None:
        """So long has passed, with those rooms deaf, or with None all. That is no silence."""

        def deafened(each: Occupant) -> Occupant:
            is_deaf = deaf is None or each.room in deaf
            return each._replace(deaf_s=each.deaf_s + seconds) if is_deaf else each

        if deaf is not None:
            self.scene.priors.listen(seconds)
            if deaf != self.scene.deaf:
                self.scene.deaf, self._due_t = deaf, -inf
        if deaf is None or deaf:
            self._deaf_s += seconds
            self.belief = with_each(self.belief, deafened)
            self._weigh_under_way()
        elif deaf_s := self._deaf_s:
            self._deaf_s = 0.0
            if deaf_s > _LONG_DEAF_S:
                self.scene.unwatched_t = self.t
                self._adopt(external.after_deafness(self.belief, deaf_s, self.t), self.t)

    def start_afresh(self, t: float) -> Changes:
        self.scene.start_afresh(t)
        self.t = t
        self._adopt([Hypothesis()], t)
        return self._publish(t, Reason.CORRECTED)

    def age(self, seconds: float) -> None:
        """So much more time has passed unheard before `t` began. It may be less, too."""

        def aged(each: Occupant) -> Occupant:
            stopped_t, walked_t, heard_t = each.stopped_t, each.walked_t, each.heard_t
            if heard_t > 0:
                return each
            return each._replace(
                deaf_s=each.deaf_s + seconds,
                stopped_t=stopped_t - seconds,
                walked_t=walked_t - seconds,
                heard_t=heard_t - seconds,
            )

        self.belief, self._due_t = with_each(self.belief, aged), -inf
        zones = self.occupancy.zones
        zones |= {n: replace(z, since=z.since - seconds) for n, z in zones.items() if z.since <= 0}
        self._deaf_s += max(seconds, 0) * (self.t == 0)
        self._weigh_under_way()

    def restore(self, belief: Belief) -> Changes:
        self._adopt(belief, self.t)
        return self._publish(self.t, Reason.RESTORED)

    def clear(self, t: float, zone: str | None, track: int | None = None) -> tuple[int, Changes]:
        """Nobody is in that zone, or in any. With a `track`, only that person is not.

        Returns how many were counted there, too.
        """
        keys = {key for key, person in self.roster.people.items() if person.id == track}

        def is_wrong(each: Occupant) -> bool:
            return (zone is None or zone in each.zones) and (track is None or each.key in keys)

        cleared = [each for each in self._summary.counted.values() if is_wrong(each)]
        self._adopt(external.without(self.belief, is_wrong, t), t)
        return len(cleared), self._publish(t, Reason.CLEARED)

    def someone_is_in(self, t: float, zone: str | None) -> Changes:
        self.scene.check_area(zone)
        zone, key = zone or self.scene.zones.whole, self.new_key()
        self._adopt(external.with_someone(self.belief, zone, key, t, self.scene, is_sure=True), t)
        return self._publish(t, Reason.TOLD)

    def sense(self, t: float, zone: str, *, is_active: bool, is_news: bool = True) -> Changes:
        """A door is open or shut, or an area has motion or none. Only a change is evidence."""
        scene, doors = self.scene, [*self.scene.doors.exits, *self.scene.doors.inner]
        self.scene.check_switch(zone)
        if door := next((each for each in doors if each.name == zone), None):
            contact = scene.contacts.setdefault(zone, Contact())
            if not is_news or bool(contact.is_open) == is_active:
                contact.is_open = is_active
                return []
            contact.change(t, is_open=is_active)
            if is_active and not door.is_inner:
                self._adopt(external.with_opening(self.belief, door, self.new_key(), t, scene), t)
            return self._publish(t, Reason.CONTACT)
        has_begun = is_active and is_news and zone not in self._motion
        self._motion = self._motion | {zone} if is_active else self._motion - {zone}
        if not has_begun:
            return []
        key = self.new_key()
        self._adopt(external.with_someone(self.belief, zone, key, t, scene, is_sure=False), t)
        return self._publish(t, Reason.MOTION)

    def _settle(self, tracklet: Tracklet) -> None:
        if (observation := observe(tracklet, self.scene, is_over=True)) is None:
            return
        likelihoods, t = Likelihoods(observation, self.scene), tracklet.steps[-1].t
        branches = branch(self.belief, likelihoods)
        association = update_priors(self.scene, observation, branches, weights(branches, t))
        self.scene.add_tracklet(
            tracklet, is_walk=association.is_walk, is_clutter=association.maker is None
        )
        if association.is_walk:
            key = association.maker.key if association.maker else tracklet.key
            self.walkers[tracklet.key] = self.roster.id_of(key)
            self.associations[tracklet.key] = association
        self.belief = ranked(branches, t)
        if association.is_walk and observation.odds.clutter < _SURE_WALK_ODDS:
            self.belief = with_false_occupants(self.belief, t, self.scene.residents)
        if any(t - o.held_until_t > _FORGOTTEN_S for o in self.belief[0].occupants):
            stale = external.without(self.belief, lambda o: t - o.held_until_t > _FORGOTTEN_S, t)
            self.belief = ranked(stale, t)

    def _weigh_under_way(self) -> None:
        self._live = self.belief
        for tracklet in self._under_way:
            if observation := observe(tracklet, self.scene, is_over=False):
                t, most = tracklet.steps[-1].t, _LIVE_HYPOTHESES
                likeliest = ranked(self._live, t, most) if len(self._live) > most else self._live
                branches = branch(likeliest, Likelihoods(observation, self.scene), most)
                self._live = ranked(branches, t, most)

    def _adopt(self, hypotheses: Iterable[Hypothesis], t: float) -> None:
        self.belief, self.news_t, self._due_t = ranked(hypotheses, t, MOST_HYPOTHESES), t, -inf
        self._weigh_under_way()

    def _publish(self, t: float, cause: Reason, ended: Sequence[Tracklet] = ()) -> Changes:
        self._cause = Reason.SILENCE
        self._summary = summary = summarize(self._live, t, self._summary)
        least_s, most_s = _RECHECKED_S
        wait_s = min(max(_RECHECKED * (t - self.news_t), least_s), most_s)
        self._due_t = min(t + wait_s, summary.until_t)
        under_way: dict[int | None, Tracklet] = {each.key: each for each in self._under_way}
        sensed = {key: each for key, each in summary.counted.items() if each.is_sensed}
        tracks = self.roster.update(sensed, summary.hypothesis.left, under_way, t)
        walks = {*under_way, *(each.key for each in ended)}
        walking = {key for key, person in self.roster.people.items() if person.state == WALKING}
        scene = self.scene
        zones = self.occupancy.update(scene.zones, summary, t, cause, walks, walking, scene.deaf)
        return [*tracks, *zones]
