"""Teaches the home's habits from each tracklet, by what the hypotheses made of it."""

from footfall.presence.belief import Account, Hypothesis
from footfall.presence.reading import Reading
from footfall.presence.surroundings import Surroundings

_SURE = 0.7  # a doubtful sign would teach the place to expect more of its kind
_DESERTED_M = 1.5  # or someone's fidgets, once doubted, would be doubted ever more
_CLEAR_WALK_ODDS = 0.5  # against a lone sound


def learn_habits(
    around: Surroundings, reading: Reading, options: list[Hypothesis], weights: list[float]
) -> Account:
    """Returns the best account of the likeliest kind: a walk, someone's sound, or nobody's."""
    kinds: dict[tuple[bool, bool], list[tuple[float, Account]]] = {}
    for weight, (*_, account) in zip(weights, options, strict=True):
        kind = account.is_walk, account.is_walk or account.maker is not None
        kinds.setdefault(kind, []).append((weight, account))
    shares = {kind: sum(weight for weight, _ in each) for kind, each in kinds.items()}
    kind = max(shares, key=shares.__getitem__)
    _, account = max(kinds[kind], key=lambda each: each[0])
    place_m = reading.first.place_m
    deserted = (
        weight
        for weight, (_, occupants, *_, account) in zip(weights, options, strict=True)
        if not account.is_walk
        and all(abs(o.place_m - place_m) > _DESERTED_M for o in occupants if o.was_followed)
    )
    around.habits.note_stray(place_m, sum(deserted))
    if shares[kind] > _SURE:
        _learn(around, reading, account)
    return account


def _learn(around: Surroundings, reading: Reading, account: Account) -> None:
    habits, tracklet = around.habits, reading.tracklet
    is_clear_walk = account.is_walk and reading.shape.lone_odds < _CLEAR_WALK_ODDS
    if maker := account.maker:
        silent_s = maker.silent_s(tracklet.first[0].t)
        if maker.was_followed or is_clear_walk:
            habits.note_sign(maker.place, silent_s * account.company, has_set_off=account.is_walk)
    elif account.came_by:
        habits.note_entry(account.came_by.name)
    if is_clear_walk:
        habits.note_walk((step.place_m for step in tracklet.steps), tracklet.weight_db)
    for door, step in ((account.came_by, reading.first), (account.went_by, reading.last)):
        if door and (contact := around.contacts.get(door.name)):
            contact.note_passage(step.t)
