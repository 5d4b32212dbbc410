"""The paper's SO-TDOA: only the order of the arrivals is trusted."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from footfall.arrays import Flags, Floats, Indices
from footfall.site.geometry import distances_m, grid_in

_OFF_BISECTORS = (0.5 + np.pi / 100, 0.5 - np.sqrt(2) / 30)  # irrational, so no point is on one
_CHUNK_POINTS = 4096


def pair_order(sensors: int) -> tuple[Indices, Indices]:
    """(0,1), (0,2), (1,2), (0,3), ... as in the paper."""
    later, earlier = np.tril_indices(sensors, -1)
    return earlier, later


def _pack(bits: Flags) -> NDArray[np.uint64]:
    packed = np.packbits(bits, axis=-1)
    words = np.zeros((*bits.shape[:-1], -(-packed.shape[-1] // 8) * 8), np.uint8)
    words[..., : packed.shape[-1]] = packed
    return words.view(np.uint64)


@dataclass(frozen=True, slots=True)
class Match:
    position_m: Floats
    """The mean of the centroids of the regions that tie."""
    region: int
    """The first of them."""
    hamming: int
    mismatches: Floats
    """The Hamming distance to every region."""
    disorder: float
    """The share of the pairs that no region explains."""


class RegionTable:
    """The cells into which the sensors' bisectors cut a room, found by sampling it."""

    def __init__(self, room: shapely.Polygon, sensors_m: Floats, points: int = 40_000) -> None:
        points_m = grid_in(room, points, _OFF_BISECTORS)
        self._sensors_m = sensors_m
        self._first, self._second = pair_order(len(sensors_m))
        chunks = []
        for start in range(0, len(points_m), _CHUNK_POINTS):
            apart_m = distances_m(points_m[start : start + _CHUNK_POINTS], sensors_m)
            chunks.append(_pack(apart_m[:, self._first] > apart_m[:, self._second]))
        codes = np.concatenate(chunks)
        keys = codes.view(f"V{codes.shape[1] * 8}")[:, 0]
        _, examples, labels, counts = np.unique(
            keys, return_index=True, return_inverse=True, return_counts=True
        )
        self._codes = np.ascontiguousarray(codes[examples].T)
        self._shares = counts / len(points_m)
        self.centroids_m = np.stack([np.bincount(labels, axis) / counts for axis in points_m.T], 1)
        offsets_m = points_m - self.centroids_m[labels]
        self._spreads_m2 = np.bincount(labels, np.square(offsets_m).sum(1)) / counts

    def __len__(self) -> int:
        return len(self.centroids_m)

    @property
    def coarseness_m(self) -> float:
        """The RMS error over the room when every sign is right."""
        return float(np.sqrt(self._shares @ self._spreads_m2))

    @property
    def signs(self) -> Indices:
        """Each region's characteristic vector of +1 and -1."""
        bits = np.unpackbits(np.ascontiguousarray(self._codes.T).view(np.uint8), axis=1)
        return np.where(bits[:, : len(self._first)], 1, -1)

    def match(self, arrivals_s: Floats) -> Match:
        """Pairs with a missing pick, or a dead heat, are left out."""
        lag_s = arrivals_s[self._first] - arrivals_s[self._second]
        code, known = _pack(np.array([lag_s, np.abs(lag_s)]) > 0)[..., None]
        mismatches = np.bitwise_count((self._codes ^ code) & known).sum(0, np.int32)
        hamming = int(mismatches.min())
        tied = (mismatches == hamming).nonzero()[0]
        return Match(
            self.centroids_m[tied].sum(0) / len(tied),
            int(tied[0]),
            hamming,
            mismatches,
            hamming / max(int(np.isfinite(lag_s).sum()), 1),
        )

    def at(self, point_m: Floats) -> int:
        """The one that holds a point."""
        return self.match(np.hypot(*(self._sensors_m - point_m).T)).region

    def spread_m(self, match: Match) -> float:
        """The RMS extent of the regions that match nearly as well."""
        slack = 0.55 + 0.1 * match.hamming
        near = np.flatnonzero(match.mismatches <= match.hamming + 8 * slack)
        weights = self._shares[near] * np.exp((match.hamming - match.mismatches[near]) / slack)
        squares_m2 = np.square(self.centroids_m[near] - match.position_m).sum(1)
        return float(np.sqrt(weights @ (squares_m2 + self._spreads_m2[near]) / weights.sum()))
