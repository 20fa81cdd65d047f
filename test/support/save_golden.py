"""Saves the golden campaign again as other sounders would: save_golden.py GOLDEN OUT.

Each form gets a folder in OUT with its own campaign file.
"""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import scipy.io

AXES = ["txPol", "azimuth", "snapshot", "rxPol", "element", "tap"]
SOUNDER = {"sampleRateHz": 30e6, "elementSpacingWavelengths": 0.5, "azimuthStepDeg": 15}
STEP_HZ = 30e6 / 96

Keys = dict[str, Any]
# Writes one location's array into its folder, and returns the keys that describe it.
Form = Callable[[Path, np.ndarray], Keys]


def npy(folder: Path, array: np.ndarray, **keys: Any) -> Keys:
    np.save(folder / "h.npy", array)
    return {"file": "h.npy", **keys}


def npz(folder: Path, h: np.ndarray, save: Callable[..., None]) -> Keys:
    save(folder / "h.npz", angles=np.arange(24), cir=h)
    return {"file": "h.npz", "variable": "cir"}


def mat(folder: Path, variables: Keys, variable: str, **options: Any) -> Keys:
    scipy.io.savemat(folder / "h.mat", variables, **options)
    return {"file": "h.mat", "variable": variable}


def mat_by_pair(folder: Path, h: np.ndarray) -> Keys:
    pairs = {f"H_{'vh'[tx]}{'vh'[rx]}": h[tx, :, :, rx].T for tx, rx in np.ndindex(2, 2)}
    axes = ["tap", "element", "snapshot", "azimuth"]
    return {**mat(folder, pairs, "H_{txPol}{rxPol}"), "axes": axes}


def mat4(folder: Path, h: np.ndarray) -> Keys:
    """Version 4 holds only matrices."""
    matrices = {
        f"{'VH'[tx]}_{15 * azimuth}_{snapshot}": h[tx, azimuth, snapshot].reshape(16, -1)
        for tx, azimuth, snapshot in np.ndindex(h.shape[:3])
    }
    keys = mat(folder, matrices, "{txPol}_{azimuth}_{snapshot}", format="4")
    ports = [f"{pol}{element}" for pol in "VH" for element in range(8)]
    return {**keys, "axes": ["port", "tap"], "ports": ports}


def mat73(folder: Path, h: np.ndarray) -> Keys:
    """As MATLAB writes it: a user block, and the dimensions in reverse."""
    with h5py.File(folder / "h.mat", "w", userblock_size=512) as file:
        parts = np.ascontiguousarray(h.T).view([("real", "<f4"), ("imag", "<f4")])
        dataset = file.create_dataset("h", data=parts, compression="gzip")
        dataset.attrs["MATLAB_class"] = np.bytes_("single")
    with (folder / "h.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    return {"file": "h.mat"}


def hdf5(folder: Path, datasets: Keys, **keys: Any) -> Keys:
    with h5py.File(folder / "h.h5", "w") as file:
        file.update(datasets)
    return {"file": "h.h5", **keys}


def raw(folder: Path, h: np.ndarray) -> Keys:
    counts = np.round(h.view(np.float32).astype(float) * 1e8).astype(">i4")
    (folder / "h.bin").write_bytes(b"header" + counts.tobytes())
    layout = {"type": "ci32_be", "shape": [2, 24, -1, 2, 8, 96], "headerBytes": 6}
    return {"file": "h.bin", "raw": layout, "scale": 1e-8}


def file_a_sweep(folder: Path, h: np.ndarray) -> Keys:
    for tx, azimuth in np.ndindex(h.shape[:2]):
        np.save(folder / f"tx{'VH'[tx]}_az{15 * azimuth}.npy", h[tx, azimuth])
    return {"file": "tx{txPol}_az{azimuth}.npy", "axes": AXES[2:], "azimuthStepDeg": None}


def swapped_ports(folder: Path, h: np.ndarray) -> Keys:
    ports = [f"{pol}{element}" for element in range(8) for pol in "VH"]
    ports[2], ports[7] = ports[7], ports[2]
    channels = [h[:, :, :, "VH".index(port[0]), int(port[1])] for port in ports]
    return npy(folder, np.stack(channels, axis=3), axes=[*AXES[:3], "port", "tap"], ports=ports)


def reversed_order(folder: Path, h: np.ndarray) -> Keys:
    return npy(
        folder,
        np.flip(h, axis=(0, 1, 3, 4)),
        txPols=["H", "V"],
        rxPols=["H", "V"],
        elementOrder="top_down",
        azimuthStartDeg=345,
        azimuthStepDeg=-15,
    )


def calibrated_spectra(folder: Path, h: np.ndarray) -> Keys:
    random = np.random.default_rng(1)
    system = random.uniform(0.2, 2, h.shape[3:]) * np.exp(2j * np.pi * random.random(h.shape[3:]))
    np.save(folder / "b2b.npy", system)
    axes = [*AXES[:-1], "frequency"]
    calibration = {"file": "{id}/b2b.npy", "axes": axes[3:]}
    keys = {"axes": axes, "frequencyStepHz": STEP_HZ, "window": "none", "calibration": calibration}
    return npy(folder, np.fft.fft(h) * system, **keys)


FORMS: dict[str, Form] = {
    "npy-fortran-big-endian": lambda folder, h: npy(folder, np.asfortranarray(h, ">c16")),
    "npz": lambda folder, h: npz(folder, h, np.savez),
    "npz-compressed": lambda folder, h: npz(folder, h, np.savez_compressed),
    "mat4": mat4,
    "mat5": lambda folder, h: mat(folder, {"h": h}, "h"),
    "mat5-struct": lambda folder, h: mat(folder, {"run": {"h": h}}, "run.h", do_compression=True),
    "mat5-by-pair": mat_by_pair,
    "mat73": mat73,
    "hdf5": lambda folder, h: hdf5(folder, {"run/h": h}),
    "hdf5-parts": lambda folder, h: hdf5(folder, {"i": h.real, "q": h.imag}, variable="i", imaginaryVariable="q"),
    "raw-integers": raw,
    "file-a-sweep": file_a_sweep,
    "swapped-ports": swapped_ports,
    "reversed-order": reversed_order,
    "calibrated-spectra": calibrated_spectra,
}


def main(golden: Path, out: Path) -> None:
    for name, form in FORMS.items():
        locations = []
        for source in sorted(golden.glob("L*.npy")):
            folder = out / name / source.stem
            folder.mkdir(parents=True)
            keys = form(folder, np.load(source))
            locations.append({**keys, "id": source.stem, "area": "north", "file": "{id}/" + keys["file"]})
        campaign = {"campaign": name, "sounder": SOUNDER, "data": {"axes": AXES}, "locations": locations}
        (out / name / "campaign.json").write_text(json.dumps(campaign))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
