"""The paper's estimator in tuned NumPy: the peer in the benchmarks, and an independent check in the tests.

    peer.py paths OUT.csv SAMPLE_RATE_HZ CHIP_RATE_HZ FILE.npy...   the paths of each file
    peer.py sums FILE.npy                                           milliseconds for the diagonal sums, three ways

Files are complex64, [txPol, azimuth, snapshot, rxPol, element, tap], over a full circle at half-wavelength spacing.
"""

import json
import sys
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

import numpy as np

ELEVATIONS_DEG = np.arange(-90, 91)


@cache
def beam_weights(elements: int) -> np.ndarray:
    """[element pair and re/im, elevation]: a covariance, seen as reals, times this is the beam power."""
    phases = np.pi * np.outer(np.arange(elements), np.sin(np.radians(ELEVATIONS_DEG)))
    steering = np.exp(-1j * phases) / elements
    pairs = (steering[:, None] * steering[None].conj()).reshape(elements**2, -1)
    return np.stack([pairs.real, -pairs.imag], axis=1).reshape(2 * elements**2, -1).astype(np.float32)


def circular_peaks(values: np.ndarray) -> np.ndarray:
    return (values > np.roll(values, 1, -1)) & (values >= np.roll(values, -1, -1))


def within_db(values: np.ndarray, peaks: np.ndarray, range_db: float) -> np.ndarray:
    return peaks & (values >= (values * peaks).max(-1, keepdims=True) * 10 ** (-range_db / 10))


def cluster_taps(h: np.ndarray, taps_per_chip: float) -> np.ndarray:
    taps = h.shape[-1]
    # Summed per sweep in float32, which keeps both speed and precision.
    parts = h.view(np.float32).reshape(h.shape[0] * h.shape[1], -1, 2 * taps)
    total = np.einsum("sij,sij->sj", parts, parts).sum(0, dtype=np.float64).reshape(taps, 2).sum(1)
    peaks = circular_peaks(total)
    kept = within_db(total, peaks, 30) & (total > np.median(total) * 10**0.5)
    for gap in range(1, int(taps_per_chip + 1e-9) + 1):
        kept &= (np.roll(total * peaks, gap) <= total) & (np.roll(total * peaks, -gap) <= total)
    return np.flatnonzero(kept)


def paths_of(h: np.ndarray, sample_rate_hz: float, chip_rate_hz: float) -> Iterator[tuple[float, ...]]:
    _, azimuths, snapshots, _, elements, _ = h.shape
    taps = cluster_taps(h, sample_rate_hz / chip_rate_hz)
    # [cluster, azimuth, txPol, rxPol, element, snapshot]
    x = np.ascontiguousarray(h.take(taps, axis=-1).transpose(5, 1, 0, 3, 4, 2))
    covariances = (x @ x.conj().swapaxes(-1, -2)).view(np.float32).reshape(len(taps), azimuths, 4, -1) / snapshots
    weights = beam_weights(elements)
    over_azimuth = covariances.sum(2) @ weights.sum(1)
    cluster, azimuth = np.nonzero(within_db(over_azimuth, circular_peaks(over_azimuth), 20))
    beams = (covariances[cluster, azimuth].reshape(4 * len(cluster), -1) @ weights).reshape(len(cluster), 4, -1)
    over_elevation = beams.sum(1)
    peaks = circular_peaks(over_elevation)
    peaks[:, [0, -1]] = False
    row, elevation = np.nonzero(within_db(over_elevation, peaks, 10))
    places = [taps[cluster[row]] * 1e9 / sample_rate_hz, azimuth[row] * 360 / azimuths, ELEVATIONS_DEG[elevation]]
    return map(tuple, np.column_stack([*places, beams[row, :, elevation]]).tolist())


def write_paths(out: str, sample_rate_hz: float, chip_rate_hz: float, files: list[str]) -> None:
    with open(out, "w") as csv:
        csv.write("location,delay_ns,azimuth_deg,elevation_deg,p_vv,p_vh,p_hv,p_hh\n")
        for file in files:
            row = Path(file).stem + ",%.9g" * 7 + "\n"
            h = np.asarray(np.load(file, mmap_mode="r"))
            csv.writelines(row % path for path in paths_of(h, sample_rate_hz, chip_rate_hz))


def sums_by_einsum(sweep: np.ndarray) -> list[np.ndarray]:
    elements, conjugate = sweep.shape[2], sweep.conj()
    return [np.einsum("srmt,srmt->rt", sweep[:, :, lag:], conjugate[:, :, : elements - lag]) for lag in range(elements)]


def sums_by_vecdot(sweep: np.ndarray) -> list[np.ndarray]:
    """With snapshots innermost, each diagonal is one BLAS dot product."""
    snapshots, rx_pols, elements, taps = sweep.shape
    x = np.ascontiguousarray(sweep.transpose(1, 3, 2, 0)).reshape(rx_pols, taps, -1)
    return [np.vecdot(x[..., : (elements - lag) * snapshots], x[..., lag * snapshots :]) for lag in range(elements)]


def sums_by_products(sweep: np.ndarray) -> list[np.ndarray]:
    elements, conjugate = sweep.shape[2], sweep.conj()
    return [(sweep[:, :, lag:] * conjugate[:, :, : elements - lag]).sum(0).sum(1) for lag in range(elements)]


def best_ms(sums: Callable[[np.ndarray], list[np.ndarray]], h: np.ndarray) -> float:
    times = []
    for _ in range(5):
        start = time.perf_counter()
        for sweep in h.reshape(-1, *h.shape[2:]):
            sums(sweep)
        times.append(1000 * (time.perf_counter() - start))
    return min(times)


if __name__ == "__main__":
    if sys.argv[1] == "paths":
        write_paths(sys.argv[2], float(sys.argv[3]), float(sys.argv[4]), sys.argv[5:])
    else:
        location = np.load(sys.argv[2])
        ways = (sums_by_einsum, sums_by_vecdot, sums_by_products)
        print(json.dumps({way.__name__: best_ms(way, location) for way in ways}))
