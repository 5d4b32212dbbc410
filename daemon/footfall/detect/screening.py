"""Tells impacts from other things that trip the trigger: noise, clicks and machines."""

import numpy as np

from footfall.arrays import Flags, Floats
from footfall.detect.conditioning import HIGH, LOW, Conditioner
from footfall.detect.trigger import Trigger, quorum

EARLY_FRAMES = 10
LATE_FRAMES = 60
_UNMUTED_FRAMES = 270
_CLICK_HALF_WIDTH_S = 0.0012
_CLICK_CONTRAST = 2.5


def stands_out(source: Conditioner, trigger_index: int) -> bool:
    """Whether a faint rise has a pattern across the sensors that the noise does not.

    Building noise and hum come from a few sources, so sensors share them. Whitening by the last
    second's covariance removes most of that, and leaves a soft step standing.
    """
    now = trigger_index // source.strides[LOW]  # in milliseconds, near enough
    wave = source.bands[LOW].span(max(0, now - 1000), now + 20)[:, ::2]
    rising, recent = 15, 20  # of 2 ms each
    past = wave[:, :-rising]
    if past.shape[1] < 2 * source.channels + recent:
        return False
    wave = wave / (np.abs(past).mean(1, keepdims=True) + 1e-100)
    past = wave[:, :-rising]
    power = np.convolve(np.square(past).mean(0), np.ones(recent) / recent, "same")
    weights = 1 / (np.maximum(power, _median(power)) + 1e-100)  # earlier steps are not noise
    covariance = (past * weights) @ past.T / weights.sum() + 1e-6 * np.eye(len(past))
    whitened = (np.linalg.inv(covariance) @ wave * wave).sum(0)
    usual = max(_median(whitened[:-rising]), whitened[-rising - recent : -rising].mean())
    # Few channels or a short past give a wider spread by chance.
    chance = (2.5 + 12 / source.channels) * (1 + 2 * source.channels / past.shape[1])
    return bool(whitened[-rising:].mean() > chance * usual)


def _median(values: Floats) -> float:
    return float(np.partition(values, len(values) // 2)[len(values) // 2])


def is_click(source: Conditioner, trigger_index: int, heard: Flags) -> bool:
    """Whether the channels that heard it show one lone edge, at one instant.

    A floor rings, and even a sharp knock takes time to cross it.
    """
    span = source.wide.span(trigger_index - source.count(0.02), trigger_index + source.count(0.03))
    slope = np.abs(span[:, 1:] - span[:, :-1])[heard]
    apart = np.abs(np.arange(slope.shape[1]) - slope.argmax(1)[:, None])
    elsewhere = (slope * (apart > source.count(_CLICK_HALF_WIDTH_S))).max(1)
    lone = slope.max(1) > _CLICK_CONTRAST * elsewhere
    if not lone.any():
        return False
    # The first steep edge, as a spike's rise and fall are equally steep.
    edges = (slope > 0.5 * slope.max(1, keepdims=True)).argmax(1)
    together = int((np.abs(edges[lone, None] - edges[lone]) <= 1).sum(1).max())
    others = len(lone) - together
    return others < quorum(source.channels) or together >= max(others + 1, int(lone.sum()) - 1)


def is_rounding(raw: Floats) -> Flags:
    """Which rows only flicker between a few counts, as a coarse converter does in the quiet."""
    jumps = np.abs(raw[:, 1:] - raw[:, :-1])
    count = np.where(jumps > 0, jumps, np.inf).min(1)
    flickers: Flags = np.ptp(raw, axis=1) < 3.5 * count
    return flickers


def dies_at_once(trigger: Trigger, frame: int) -> bool:
    """Whether it is fading within the picker's window, so that nobody need wait to see."""
    energy = trigger.energy[HIGH].span(frame - 2, frame + EARLY_FRAMES)
    share = (1 / (energy.max(1) + 1e-150) @ energy).tolist()
    return bool(sum(share[-3:]) / 3 < 0.3 * max(share[:-3]))


def follows_silence(trigger: Trigger, frame: int) -> bool:
    """Whether the input was muted within the last second, so that its noise is not yet known."""
    energy = trigger.energy[HIGH].span(max(0, frame - _UNMUTED_FRAMES), frame + 1).sum(0)
    return bool(energy.min() < 1e-12 * energy[-1])


def dies_away(trigger: Trigger, frame: int) -> bool:
    """Whether it has faded after a quarter of a second, as a machine that starts would not."""
    rises, remains = [], []
    for history in trigger.energy:
        energy = history.span(frame - 20, frame + LATE_FRAMES)
        burst = energy[:, 18 : 20 + EARLY_FRAMES].mean(1, keepdims=True) + 1e-150
        share = (energy / burst).mean(0)
        rises.append(share[:15].mean())
        remains.append(np.convolve(share[20 + EARLY_FRAMES :], np.ones(12) / 12, "valid").min())
    band = int(np.argmin(rises))
    return bool(remains[band] < rises[band] + 0.2)
