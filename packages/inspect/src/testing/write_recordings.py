"""Writes simulated recordings in many layouts. Usage: write_recordings.py FOLDER

Unless a comment says otherwise, the strongest path is at tap 9, and weaker ones are at taps 14 and 22.
"""

import json
import os
import sys

import h5py
import numpy as np
from scipy.io import savemat

os.chdir(sys.argv[1])
rng = np.random.default_rng(5)


def noise(shape, db):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) * 10 ** (db / 20) / np.sqrt(2)


def taps(*shape, db=-35, first=9):
    h = noise(shape, db)
    h[..., [first, first + 5, first + 13]] += [1, 0.5j, -0.3]
    return h


def spectrum(*shape):
    return np.fft.fft(taps(*shape))


def turning(count, cycles):
    return np.exp(2j * np.pi * cycles * np.arange(count))[:, None]


def beam(count, step, centre):
    return 10 ** (np.maximum(-12 * (((np.arange(count) * step - centre + 180) % 360 - 180) / 25) ** 2, -25) / 20)


def cells(members):
    result = np.empty((1, len(members)), object)
    for at, member in enumerate(members):
        result[0, at] = member
    return result


def write_axes():
    os.mkdir("hall")
    for number, snr in enumerate((24, 15, 9), 1):
        # A DC offset and a level that drifts, with a diffuse tail; each variable is named after its file.
        tail = noise((80, 250), -16) * np.exp(-np.arange(-9, 241) / 50) * (np.arange(250) >= 9)
        h = taps(80, 250, db=-snr) * np.exp(2j * np.pi * rng.random((80, 1))) + tail + noise((80, 1), -snr - 6)
        savemat(f"hall/run_{number}.mat", {f"run_{number}": (h * np.linspace(0.4, 2, 80)[:, None]).T})
    savemat("hall/notes.mat", {"temperature": np.arange(12.0)})
    np.save("drifting.npy", taps(900, 64) * turning(900, 0.013))
    fading = sum(turning(600, shift) * noise((1, 48), 0) for shift in 0.03 * np.cos(np.arange(9)))
    np.save("moving.npy", taps(600, 48, db=-60) * fading + noise((600, 48), -25))
    np.save("long-static.npy", taps(500, 40).T)
    # Oversampled 16 times, so its transform is far peakier than it is.
    band = np.zeros((6, 2048), complex)
    band[:, np.r_[:64, -64:0]] = spectrum(6, 128)
    np.save("oversampled.npy", np.fft.ifft(band))
    np.save("horn.npy", np.fft.fft(taps(72, 201, db=-70) * beam(72, 5, 100)[:, None]) + noise((72, 201), -35))
    gimbal = taps(5, 24, 64, db=-70) * beam(24, 15, 90)[:, None] * beam(5, 12, 24)[:, None, None]
    np.save("gimbal.npy", gimbal + noise(gimbal.shape, -60))
    savemat("gimbal.mat", {"h": gimbal, "az": np.arange(24) * 15, "el_deg": np.arange(-2, 3) * 12, "fs": 1e8})
    csi = spectrum(30, 64)
    csi[:, np.r_[0, 29:36]] = 0
    np.save("csi.npy", csi)
    np.save("parts.npy", np.stack([taps(5, 64).real, taps(5, 64).imag], -1))
    np.savez("levels.npz", pdp_db=20 * np.log10(abs(taps(5, 64))) - 60, delay_ns=np.arange(64) * 10.0)
    savemat("ranged.mat", {"h": taps(5, 64), "delay": rng.uniform(1e-7, 2e-7, 5), "power": rng.uniform(-80, -70, 5)})
    np.save("unsigned.npy", abs(taps(5, 64)))
    # Snapshots with one strong burst look like taps too.
    np.save("square.npy", noise((64, 64), -20) + np.outer(taps(64, first=30), taps(64)))


def write_sweeps():
    even = 5e9 + 1e6 * np.arange(100)
    uneven = even + 1e6 * np.maximum(np.arange(-50, 50), 0)
    for name, f in {"even": even, "falling": even[::-1], "uneven": uneven}.items():
        h = np.exp(-2j * np.pi * f[:, None] * [90e-9, 140e-9]) @ [1, 0.5] + noise(100, -30)
        savemat(f"{name}.mat", {"freq": f, "S21": h, "S11": noise(100, 0)})
    rows = zip(even, spectrum(100), strict=True)
    with open("ena.csv", "w") as file:
        file.write("Frequency, Formatted Data, Formatted Data\n")
        file.writelines(f"{f}, {h.real}, {h.imag}\n" for f, h in rows)
    for stop in ("north", "south"):
        os.makedirs(f"scan/{stop}")
        for azimuth in range(0, 360, 90):
            for tilt in (-10, 10):
                np.save(f"scan/{stop}/az{azimuth}_el{tilt}.npy", taps(3, 64) / (1 + azimuth + abs(tilt - 10)))


def write_members():
    packets = [{"rssi": 40.0, "csi": spectrum(1, 3, 32)} for _ in range(18)]
    savemat("packets.mat", {"log": cells([*packets, np.zeros((0, 0))]), "df": 3.125e6})
    stops = np.zeros((1, 3), [("h", object), ("x", object)])
    turn = np.zeros((1, 8), [("h", object), ("az", object)])
    for at in range(3):
        stops[0, at] = (taps(4, 64), 2.0 * at)
    for at in range(8):
        turn[0, at] = (taps(4, 64) * beam(8, 45, 90)[at], 45.0 * at)
    savemat("stops.mat", {"stops": stops})
    savemat("turn.mat", {"turn": turn})
    records = np.zeros((1, 6), [("cir", object)])
    for at in range(6):
        records[0, at] = (cells([taps(40) for _ in range(4)]),)
    savemat("records.mat", {"records": records})
    np.savez("pairs.npz", h_VV=taps(4, 64), h_VH=taps(4, 64) / 9, h_HV=taps(4, 64) / 9, h_HH=taps(4, 64))
    with open("blocks.npy", "wb") as file:
        for _ in range(3):
            np.save(file, taps(20, 64))


def write_arrays():
    grid = np.arange(4) * 5.0
    savemat("plane.mat", {"H": spectrum(4, 4, 101), "x": grid, "z": grid, "f_start": 27.95, "f_stop": 28.05})
    os.mkdir("track")
    savemat("track/ir.mat", {"ir": taps(7, 64).T, "fs": 1e8, "fc": 6e9})
    savemat("track/positions.mat", {"xy": np.array([0.02 * np.arange(30), np.zeros(30)])})


def write_raw():
    bits = [1] * 7
    while len(bits) < 127:
        bits.append(bits[-7] ^ bits[-3])
    period = np.fft.ifft(np.fft.fft(np.repeat(1.0 - 2 * np.array(bits), 2)) * np.fft.fft(taps(254, db=-90)))
    stream = (np.tile(period, 12) + noise(12 * 254, 0) + 0.5).astype("c8")
    with h5py.File("raw.h5", "w") as file:
        file["rx/samples"] = stream
        file["rx"].attrs["sample_rate"] = 1e8
    noise(5000, 0).astype("c8").tofile("unknown.cf32")
    np.delete(stream, np.s_[1000:1100]).tofile("gap.sigmf-data")
    captures = [{"core:sample_start": 0}, {"core:sample_start": 1000, "core:global_index": 1100}]
    with open("gap.sigmf-meta", "w") as file:
        json.dump({"global": {"core:datatype": "cf32_le", "core:sample_rate": 1e8}, "captures": captures}, file)


for write in (write_axes, write_sweeps, write_members, write_arrays, write_raw):
    write()
