"""Updates the place priors from each tracklet, by what the hypotheses made of it."""

from footfall.presence.belief import Association, Hypothesis
from footfall.presence.observation import Observation
from footfall.presence.scene import Scene

_SURE = 0.7  # a doubtful sign would teach the place to expect more of its kind
_DESERTED_M = 1.5  # or someone's fidgets, once taken for clutter, always would be


def update_priors(
    scene: Scene, observation: Observation, branches: list[Hypothesis], weights: list[float]
) -> Association:
    """Returns the best association of the likeliest kind: a walk, someone's sound, or nobody's."""
    kinds: dict[tuple[bool, bool], list[tuple[float, Association]]] = {}
    for weight, (*_, association) in zip(weights, branches, strict=True):
        kind = association.is_walk, association.is_walk or association.maker is not None
        kinds.setdefault(kind, []).append((weight, association))
    shares = {kind: sum(weight for weight, _ in each) for kind, each in kinds.items()}
    kind = max(shares, key=shares.__getitem__)
    _, association = max(kinds[kind], key=lambda each: each[0])
    place_m = observation.first.place_m
    deserted = (
        weight
        for weight, (_, occupants, *_, association) in zip(weights, branches, strict=True)
        if not association.is_walk
        and all(abs(o.place_m - place_m) > _DESERTED_M for o in occupants if o.was_followed)
    )
    scene.priors.note_clutter(place_m, sum(deserted))
    if shares[kind] > _SURE:
        _learn(scene, observation, association)
    return association


def _learn(scene: Scene, observation: Observation, association: Association) -> None:
    priors, tracklet = scene.priors, observation.tracklet
    is_clear_walk = association.is_walk and observation.odds.goes_somewhere
    if maker := association.maker:
        silent_s = maker.silent_s(tracklet.first[0].t)
        if maker.was_followed or is_clear_walk:
            priors.note_sign(
                maker.place, silent_s * association.company, has_set_off=association.is_walk
            )
    elif association.came_by:
        priors.note_entry(association.came_by.name)
    if is_clear_walk:
        priors.note_walk((step.place_m for step in tracklet.steps), tracklet.weight_db)
    for door, step in (
        (association.came_by, observation.first),
        (association.went_by, observation.last),
    ):
        if door and (contact := scene.contacts.get(door.name)):
            contact.note_passage(step.t)
