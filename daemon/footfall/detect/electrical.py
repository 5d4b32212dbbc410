"""Tells what came by the wiring from what came through the floor.

A floor takes time to cross, changes a wave as it goes, and rings afterwards. Wiring does none of
these. Each function takes a row for each channel that heard the disturbance.
"""

from math import ceil

import numpy as np

from footfall.arrays import TINY, Flags, Floats, Indices

WINDOW_S = (-0.040, 0.036)
"""Around an onset, for the functions that take raw or wide samples."""
_QUIET_S = 0.012  # the start of that window, which shows the noise
_FEWEST_TO_COMPARE = 3  # any two sensors can be equally far from a step
_ONE_WAVEFORM = 0.99  # only steps within centimetres of a symmetric array's middle come near it
_NOISE_LOSS = 3.2  # of correlation, at the worst, times SNR to the power -1.5
_LEAST_CORRELATION = 0.7  # faint steps, whose long waves move all sensors alike, reach this
_SIGN_SHARE, _SIGN_SNR = 0.1, 10.0  # of the peak, past which only the sign counts; and its worth
_INSTANT_S = 0.00013  # the fastest bending waves go 0.3 m in this
_SLOWEST_INSTANT_HZ = 4000.0  # below this, a whole floor can be crossed within one sample
_LEAP = 4.0  # over all that went before
_STILL = 2.0  # times the peak of the noise
_STEEP_SHARE = 0.2  # of the steepest slope; a bending wave takes cycles to reach it
_OPENING_S = 0.0004  # two samples, at the rates that need it
_OPENING_SIZE, _OPENING_SLOPE = 0.35, 0.9  # of their peaks; only the hardest heels open higher
_MOST = 0.7  # of the channels, as a hissing one can hide an edge
_BRIEF_S = 0.007
_BRIEF_CONTRAST = 3.0
_RINGING_SHARE = 0.02  # every floor's echoes are louder than this
_BOUNCE_S, _PAUSE_SHARE = 0.020, 0.55  # a wave is that flat only as it turns
_FLAT_SHARE = 0.1  # of the steepest slope, if the noise allows no finer
_CLOSE_PICKS_S, _CLOSE_PICKS = 0.0009, 2.0  # noise moves the picks of one edge this far apart
_FEW_SAMPLES = 12  # show too little of the noise
_LOWER_PITCH = 2.4  # short waves come first, and die first
_SWINGING_SHARE = 0.25  # of its whole swing; a filter that rings has fallen further
_TOGETHER_S = 0.0004  # or one sample, for converters that take channels in turn


def is_one_waveform(waves: Floats, snr: Floats) -> bool:
    """Whether the rows differ only in size, sign and noise, whatever their shape."""
    count = len(waves)
    if count < _FEWEST_TO_COMPARE:
        return False
    waves = waves / snr[:, None]
    products = (waves * np.square(waves).sum(0)) @ waves.T  # the loud moments count most
    sizes = 1 / np.sqrt(products.diagonal())
    correlation = (sizes @ np.abs(products) @ sizes - count) / (count * (count - 1))
    loss = _NOISE_LOSS * (snr**-1.5).sum() / count
    return bool(correlation > max(_ONE_WAVEFORM - loss, _LEAST_CORRELATION))


def are_together(picks: list[float], rate_hz: float) -> bool:
    """Whether the picks, in samples, are close enough for the tests below to be worth making."""
    return _most_agree(picks, max(_CLOSE_PICKS_S * rate_hz, _CLOSE_PICKS), len(picks))


def is_one_clipped_waveform(wide: Floats, rate_hz: float) -> bool:
    """Clipping bends each channel's wave in its own way, but leaves its sign."""
    waves = _from_rest(wide, rate_hz)
    limits = _SIGN_SHARE * np.abs(waves).max(1, keepdims=True) + TINY
    return is_one_waveform(np.clip(waves / limits, -1, 1), np.full(len(wide), _SIGN_SNR))


def is_instant(raw: Floats, rate_hz: float) -> bool:
    """Whether the rows all leap out of the noise at once, however they go on."""
    if len(raw) < _FEWEST_TO_COMPARE or rate_hz < _SLOWEST_INSTANT_HZ:
        return False
    slope, noise = _slope_and_noise(raw, rate_hz)
    steep = np.maximum(_LEAP * noise, _STEEP_SHARE * slope.max(1, keepdims=True))
    edges, within = (slope > steep).argmax(1), max(1, round(_INSTANT_S * rate_hz))
    before = (slope * (np.arange(slope.shape[1]) < edges[:, None] - within)).max(1)
    leaps = (edges > 0) & (slope[np.arange(len(raw)), edges] > _LEAP * before)
    if _INSTANT_S * rate_hz < 1:  # between samples so far apart, a bending wave's front leaps too
        leaps &= _opens_at_full_strength(raw, slope, edges, rate_hz)
    return _most_agree(edges[leaps].tolist(), within, len(raw))


def leaves_no_ringing(wide: Floats, rate_hz: float) -> bool:
    """Whether it is only a brief pulse, or edges with stillness between. One row will do."""
    slope, noise = _slope_and_noise(wide, rate_hz)
    tops = slope.max(1, keepdims=True)
    # By the first steep edge, as a pulse's rise and fall are equally steep.
    edges = (slope > tops / 2).argmax(1)
    since = np.arange(slope.shape[1]) - edges[:, None]
    later = (slope * (np.abs(since) > _BRIEF_S * rate_hz)).max(1, keepdims=True)
    still = np.maximum(_STILL * noise, _RINGING_SHARE * tops)
    is_brief = (later < still) & (tops > _BRIEF_CONTRAST * later)
    window = (since >= 0) & (since < _BOUNCE_S * rate_hz)
    flat = slope < np.maximum(np.minimum(noise, _FLAT_SHARE * tops), _RINGING_SHARE * tops)
    pauses = (window & flat).sum(1) / window.sum(1)
    silent = is_brief[:, 0] | (pauses > _PAUSE_SHARE)
    return _most_agree(edges[silent].tolist(), max(1, _TOGETHER_S * rate_hz), len(wide))


def has_click(raw: Floats, rate_hz: float) -> bool:
    """Whether any row has a brief spike and nothing else. Whitening makes a swell of one."""
    slope, noise = _slope_and_noise(raw, rate_hz)
    since = np.abs(np.arange(slope.shape[1]) - slope.argmax(1)[:, None])
    around = (slope * (since > _BRIEF_S * rate_hz)).max(1)
    return bool((slope.max(1) > _LEAP * np.maximum(around, noise[:, 0])).any())


def is_floors_answer(wide: Floats, rate_hz: float, *, is_lasting: bool) -> bool:
    """One waveform is also what a step in the middle gives, or a foot that stirs just one mode.

    A floor's answer builds up, and has not ended when the window does. Its end has a lower pitch,
    or differs from sensor to sensor, or is still large. Where the noise hides the end, it will do
    that it `is_lasting` in the whitened array.
    """
    waves, quiet = _from_rest(wide, rate_hz), round(_QUIET_S * rate_hz)
    slope, noise = _slope_and_noise(wide, rate_hz)
    tops, whole = slope.max(1, keepdims=True), np.ptp(waves, axis=1)
    begun = (slope > np.maximum(_STILL * noise, _FLAT_SHARE * tops)).argmax(1)
    is_abrupt = (slope > tops / 2).argmax(1) - begun <= _OPENING_S * rate_hz
    is_abrupt &= (tops > _LEAP * noise)[:, 0]

    def end_share(rows: Floats) -> Floats:
        """Of the whole swing, less what the noise could make."""
        before, end = np.ptp([rows[:, :quiet], rows[:, -quiet:]], axis=2)
        return np.asarray(np.where(end > (_STILL + _FEW_SAMPLES / quiet) * before, end / whole, 0))

    gains, ends = np.linalg.eigh(waves @ waves.T).eigenvectors[:, -1], end_share(waves)
    differs = end_share(waves - np.outer(gains, gains @ waves)) > _RINGING_SHARE
    end_slopes = (slope[:, -quiet:].max(1) - noise[:, 0]) / tops[:, 0]
    is_lower = ends > np.maximum(_LOWER_PITCH * end_slopes, _RINGING_SHARE)
    if is_lasting:
        ends = np.ptp(waves[:, -quiet:], axis=1) / whole
    return bool(((is_lower | differs | (ends > _SWINGING_SHARE)) & ~is_abrupt).mean() >= 0.5)


def _opens_at_full_strength(raw: Floats, slope: Floats, edges: Indices, rate_hz: float) -> Flags:
    """A floor's short, weak waves outrun its strong ones."""
    since = np.arange(slope.shape[1]) - edges[:, None]
    opening = (since >= 0) & (since < _OPENING_S * rate_hz)
    size = np.abs(_from_rest(raw, rate_hz))[:, 1:]
    is_large: Flags = (size * opening).max(1) > _OPENING_SIZE * size.max(1)
    is_steep: Flags = (slope * opening).max(1) > _OPENING_SLOPE * slope.max(1)
    return is_large | is_steep


def _from_rest(wave: Floats, rate_hz: float) -> Floats:
    moved: Floats = wave - wave[:, : round(_QUIET_S * rate_hz)].mean(1, keepdims=True)
    return moved


def _slope_and_noise(wave: Floats, rate_hz: float) -> tuple[Floats, Floats]:
    slope = np.abs(wave[:, 1:] - wave[:, :-1])
    return slope, slope[:, : round(_QUIET_S * rate_hz)].max(1, keepdims=True) + TINY


def _most_agree(indices: list[float], within: float, channels: int) -> bool:
    ranked, most = sorted(indices), ceil(_MOST * channels)
    return any(
        last - first <= within for first, last in zip(ranked, ranked[most - 1 :], strict=False)
    )
