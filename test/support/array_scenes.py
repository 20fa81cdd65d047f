"""Writes a simulated campaign for one receive array, with its true paths.

Usage: array_scenes.py FOLDER SOUNDER [--scenes N] [--seed N] [--taps N] [--snapshots N] [--snr-db X] [--diffuse X]

It shares no code with polarstream, and its sounder is not quite the one that the campaign file states. Responses are
built in the frequency domain from the exact distance between each element and a scatterer 40 to 400 m away, so waves
are curved and wideband. Ports have gain and phase errors, elements are slightly out of place, antennas leak, the horn
has side lobes, and the receiver's filter droops. Sweeps share no phase.
"""

import argparse
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

LIGHT_M_PER_S = 299_792_458.0
CARRIER_HZ = 3.5e9
WAVELENGTH_M = LIGHT_M_PER_S / CARRIER_HZ
CHIP_RATE_HZ = 100e6
TAPS_PER_CHIP = 2
ROLL_OFF = 0.5
PATHS = 12
SCATTERERS = 6000
PORT_GAIN_DB = 0.3
PORT_PHASE_DEG = 3.0
POSITION_ERROR_WAVELENGTHS = 0.005


def isotropic(local: Array) -> Array:
    return np.ones(local.shape[:-1])


def patch(local: Array) -> Array:
    """About 90 degrees wide, with a back lobe 25 dB down."""
    return np.maximum(((1 + local[..., 0]) / 2) ** 2.2, 0.056)


def horn(width_deg: float, height_deg: float) -> Callable[[Array], Array]:
    """A rectangular aperture with a cosine taper: its first side lobes are 23 dB down."""

    def cut(sine: Array, beamwidth_deg: float) -> Array:
        x = 0.5945 * sine / np.sin(np.radians(beamwidth_deg / 2))
        return np.pi / 4 * (np.sinc(x + 0.5) + np.sinc(x - 0.5))

    return lambda local: cut(local[..., 1], width_deg) * cut(local[..., 2], height_deg) * (1 + local[..., 0]) / 2


def leakage(local: Array, level_db: float) -> Array:
    """[..., port, wave]. The cross-polar response changes its size and its phase with the direction."""
    size = 10 ** (level_db / 20) * (1 + 0.3 * local[..., 1] + 0.3 * local[..., 2])
    h_into_v = size * np.exp(1j * (0.7 + 2 * local[..., 1] + local[..., 2]))
    v_into_h = size * np.exp(1j * (-1.9 - local[..., 1] + 2 * local[..., 2]))
    return np.stack([np.stack([np.ones_like(size), h_into_v], -1), np.stack([v_into_h, np.ones_like(size)], -1)], -2)


@dataclass
class Sounder:
    keys: dict[str, Any]
    positions_m: Array
    pattern: Callable[[Array], Array] = isotropic
    facings_deg: Array = field(default_factory=lambda: np.zeros(1))
    azimuths_deg: Array = field(default_factory=lambda: np.zeros(1))
    tilts_deg: Array = field(default_factory=lambda: np.zeros(1))
    path_azimuths_deg: tuple[float, float] = (0, 360)
    path_elevations_deg: tuple[float, float] = (-25, 40)
    leakage_db: float = -30


def unit(azimuth_deg: Array, elevation_deg: Array) -> Array:
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    level = np.cos(elevation)
    return np.stack(np.broadcast_arrays(level * np.cos(azimuth), -level * np.sin(azimuth), np.sin(elevation)), -1)


def turned(azimuth_deg: float, tilt_deg: float) -> Array:
    """Takes the antenna's coordinates to the room's."""
    a, t = np.radians([-azimuth_deg, tilt_deg])
    about_z = np.array([[np.cos(a), -np.sin(a), 0], [np.sin(a), np.cos(a), 0], [0, 0, 1]])
    return about_z @ np.array([[np.cos(t), 0, -np.sin(t)], [0, 1, 0], [np.sin(t), 0, np.cos(t)]])


def sounder_of(name: str) -> Sounder:
    half = WAVELENGTH_M / 2
    ring_deg = np.tile(np.arange(16) * 22.5, 4)
    cylinder = 0.11 * unit(ring_deg, np.zeros(64)) + np.outer(np.repeat(np.arange(4) - 1.5, 16), [0, 0, half])
    rings = {"elements": 16, "rings": 4, "radiusM": 0.11, "ringSpacingWavelengths": 0.5, "direction": "clockwise"}
    wide = {"azimuthBeamwidthDeg": 90, "elevationBeamwidthDeg": 90, "floorDb": -25}
    line = np.outer(np.arange(8), [0, 0, half])
    if name == "cylinder":
        return Sounder({"elementPositionsM": cylinder.tolist()}, cylinder)
    if name == "patches":
        return Sounder({"circle": {**rings, "facing": "outward"}, "antenna": wide}, cylinder, patch, ring_deg)
    if name == "random":
        positions = np.random.default_rng(24).uniform(-1.5, 1.5, (24, 3)) * WAVELENGTH_M
        return Sounder({"elementPositionsM": positions.tolist()}, positions)
    if name == "plane":
        positions = np.array([[0, y, z] for y in np.arange(8) - 3.5 for z in np.arange(8) - 3.5]) * half
        keys = {"plane": {"elements": [8, 8], "along": ["y", "z"], "spacingWavelengths": 0.5}, "antenna": wide}
        return Sounder(keys, positions, patch, path_azimuths_deg=(-60, 60))
    if name == "circle":
        circle = {"elements": 16, "radiusM": 0.11, "direction": "counterclockwise"}
        positions = 0.11 * unit(-ring_deg[:16], np.zeros(16))
        return Sounder({"circle": circle, "halfSpace": "above"}, positions, path_elevations_deg=(10, 50))
    if name in ("gimbal", "power"):
        tilts = np.arange(-30, 46, 15)
        antenna = {"azimuthBeamwidthDeg": 20, "elevationBeamwidthDeg": 20}
        keys = {"azimuthStepDeg": 15, "elevationsDeg": tilts.tolist(), "antenna": antenna}
        return Sounder(keys, np.zeros((1, 3)), horn(21, 19), azimuths_deg=np.arange(0, 360, 15), tilts_deg=tilts)
    keys = {"azimuthStepDeg": 15, "elementSpacingWavelengths": 0.5}
    beam = {"antenna": {"azimuthBeamwidthDeg": 30, "elevationBeamwidthDeg": 110}}
    keys |= {"leaky": {"pattern": "pattern.csv"}, "leaky-unstated": beam}[name]
    return Sounder(keys, line, horn(30, 110), azimuths_deg=np.arange(0, 360, 15), leakage_db=-15)


def write_pattern(path: Path, sounder: Sounder) -> None:
    """The pattern as a chamber gives it: on a grid of 5 degrees, with an error 40 dB under the peak."""
    azimuth, elevation = (grid.ravel() for grid in np.meshgrid(np.arange(-180, 180, 5), np.arange(-90, 91, 5)))
    local = unit(azimuth, elevation)
    fields = sounder.pattern(local)[:, None, None] * leakage(local, sounder.leakage_db)
    fields += complex_normal(np.random.default_rng(5), fields.shape) / 100
    rows = [
        f"{port},{a},{e},{v.real:.5f},{v.imag:.5f},{h.real:.5f},{h.imag:.5f}"
        for index, port in enumerate("VH")
        for a, e, (v, h) in zip(azimuth, elevation, fields[:, index], strict=True)
    ]
    path.write_text("\n".join(["port,azimuth_deg,elevation_deg,v_re,v_im,h_re,h_im", *rows, ""]))


def complex_normal(random: np.random.Generator, shape: tuple[int, ...]) -> Array:
    return (random.standard_normal(shape, np.float32) + 1j * random.standard_normal(shape, np.float32)) / 2**0.5


def draw_paths(random: np.random.Generator, sounder: Sounder, chips: Array, powers: Array) -> Array:
    """Rows of delay in ns, azimuth, elevation, and the powers VV, VH, HV and HH."""
    count = len(chips)
    cross_v, cross_h = 10 ** (-random.normal(12, 4, (2, count)) / 10)
    co_h = 10 ** (random.normal(0, 2, count) / 10)
    angles = [random.uniform(*span, count) for span in (sounder.path_azimuths_deg, sounder.path_elevations_deg)]
    pairs = powers * np.array([np.ones(count), cross_v, co_h * cross_h, co_h])
    return np.column_stack([chips * 1e9 / CHIP_RATE_HZ, *angles, *pairs])


def responses(random: np.random.Generator, sounder: Sounder, paths: Array, taps: int) -> Array:
    """[txPol, tilt, azimuth, rxPol, element, tap], without noise."""
    elements = len(sounder.positions_m)
    frequencies_hz = np.fft.fftfreq(taps, 1 / (TAPS_PER_CHIP * CHIP_RATE_HZ))
    edge = np.clip((np.abs(frequencies_hz) / CHIP_RATE_HZ - (1 - ROLL_OFF) / 2) / ROLL_OFF, 0, 1)
    spectrum = np.cos(np.pi / 2 * edge) ** 2 * 10 ** (-0.5 / 20 * (2 * frequencies_hz / CHIP_RATE_HZ) ** 2)
    errors = random.normal(0, 1, (2, 2, elements)) * (elements > 1)
    ports = 10 ** (PORT_GAIN_DB * errors[0] / 20) * np.exp(1j * np.radians(PORT_PHASE_DEG) * errors[1])
    offsets_m = sounder.positions_m - sounder.positions_m.mean(0)
    offsets_m = offsets_m + random.normal(0, POSITION_ERROR_WAVELENGTHS * WAVELENGTH_M, offsets_m.shape)
    directions = unit(paths[:, 1], paths[:, 2])
    ranges_m = random.uniform(40, 400, len(paths))
    waves = (np.sqrt(paths[:, 3:]) * np.exp(2j * np.pi * random.random((len(paths), 4)))).reshape(-1, 2, 2)
    faces = np.array([turned(facing, 0) for facing in np.broadcast_to(sounder.facings_deg, elements)])

    result = np.zeros((2, len(sounder.tilts_deg), len(sounder.azimuths_deg), 2, elements, taps), np.complex64)
    for row, column in np.ndindex(result.shape[1:3]):
        frame = turned(sounder.azimuths_deg[column], sounder.tilts_deg[row])
        distances_m = np.linalg.norm(ranges_m[:, None, None] * directions[:, None] - offsets_m @ frame.T, axis=-1)
        extra_s = (distances_m - ranges_m[:, None]) / LIGHT_M_PER_S
        local = np.einsum("pi,mij->pmj", directions @ frame, faces)
        gains = sounder.pattern(local) * np.exp(-2j * np.pi * CARRIER_HZ * extra_s)
        at_ports = np.einsum("pm,pmrq,ptq,rm->mtrp", gains, leakage(local, sounder.leakage_db), waves, ports)
        for element in range(elements):
            delays_s = paths[:, 0] * 1e-9 + extra_s[:, element]
            band = at_ports[element] @ np.exp(-2j * np.pi * np.outer(delays_s, frequencies_hz))
            result[:, row, column, :, element] = np.fft.ifft(band * spectrum) / spectrum.mean()
    return result


def write_scene(path: Path, random: np.random.Generator, sounder: Sounder, options: argparse.Namespace) -> Array:
    span_chips = min(40, options.taps / TAPS_PER_CHIP / 3)
    paths = draw_paths(random, sounder, 6 + random.uniform(0, span_chips, PATHS), 10 ** -random.uniform(0, 2, PATHS))
    scatterers = paths
    if options.diffuse > 0:
        chips = 6 + random.exponential(span_chips / 4, SCATTERERS) % span_chips
        tail = draw_paths(random, sounder, chips, np.ones(len(chips)))
        tail[:, 3:] *= options.diffuse / (1 - options.diffuse) * paths[:, 3:].sum() / tail[:, 3:].sum()
        scatterers = np.vstack([paths, tail])
    clean = responses(random, sounder, scatterers, options.taps)
    noise = np.sqrt((np.abs(clean) ** 2).mean((0, 1, 2, 3, 4)).max() / 10 ** (options.snr_db / 10))
    shape = (*clean.shape[:3], options.snapshots)
    phases = np.exp(2j * np.pi * random.random(shape)).astype(np.complex64)[..., None, None, None]
    samples = clean[:, :, :, None] * phases + noise * complex_normal(random, shape + clean.shape[3:])
    is_power = options.sounder == "power"
    np.save(path, 20 * np.log10(np.abs(samples)) if is_power else samples.astype(np.complex64))
    return scatterers


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("folder", type=Path)
    parser.add_argument("sounder")
    for name, default in {"scenes": 1, "seed": 1, "taps": 256, "snapshots": 4, "snr-db": 30.0, "diffuse": 0.0}.items():
        parser.add_argument(f"--{name}", type=type(default), default=default)
    options = parser.parse_args()
    sounder = sounder_of(options.sounder)
    folder: Path = options.folder
    folder.mkdir(parents=True, exist_ok=True)
    if "pattern" in sounder.keys:
        write_pattern(folder / sounder.keys["pattern"], sounder)

    ids = [f"S{scene + 1}" for scene in range(options.scenes)]
    header = "location,delay_ns,azimuth_deg,elevation_deg,p_vv,p_vh,p_hv,p_hh"
    files = {"true-paths.csv": [header], "true-channel.csv": [header]}
    for scene, location in enumerate(ids):
        random = np.random.default_rng([options.seed, scene])
        scatterers = write_scene(folder / f"{location}.npy", random, sounder, options)
        rows = [",".join([location, *(f"{value:.7g}" for value in row)]) for row in scatterers]
        files["true-paths.csv"] += rows[:PATHS]
        files["true-channel.csv"] += rows
    for name, lines in files.items():
        (folder / name).write_text("\n".join([*lines, ""]))

    rates = {"carrierHz": CARRIER_HZ, "chipRateHz": CHIP_RATE_HZ, "sampleRateHz": TAPS_PER_CHIP * CHIP_RATE_HZ}
    axes = ["txPol", "elevation", "azimuth", "snapshot", "rxPol", "element", "tap"]
    campaign = {
        "campaign": options.sounder,
        "simulated": True,
        "sounder": {**rates, "pulse": "raised_cosine", "pulseRollOff": ROLL_OFF, **sounder.keys},
        "data": {"file": "{id}.npy", "axes": axes, **({"values": "db"} if options.sounder == "power" else {})},
        "locations": [{"id": location} for location in ids],
    }
    (folder / "campaign.json").write_text(json.dumps(campaign))


if __name__ == "__main__":
    main()
