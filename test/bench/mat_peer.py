"""SciPy's loadmat in front of the NumPy peer.

    mat_peer.py paths OUT.csv SAMPLE_RATE_HZ CHIP_RATE_HZ FILE.mat...   the paths of the variable h in each file
    mat_peer.py save FILE.npy FILE.mat                                  saves a location as MATLAB does by default
"""

import sys
from pathlib import Path

import numpy as np
import scipy.io
from peer import paths_of


def write_paths(out: str, sample_rate_hz: float, chip_rate_hz: float, files: list[str]) -> None:
    with open(out, "w") as csv:
        csv.write("location,delay_ns,azimuth_deg,elevation_deg,p_vv,p_vh,p_hv,p_hh\n")
        for file in files:
            row = Path(file).stem + ",%.9g" * 7 + "\n"
            h = np.ascontiguousarray(scipy.io.loadmat(file)["h"], np.complex64)
            csv.writelines(row % path for path in paths_of(h, sample_rate_hz, chip_rate_hz))


def save(source: str, target: str) -> None:
    """Compressed doubles. The factor fills all their digits, as any computation does, so they compress little."""
    scipy.io.savemat(target, {"h": np.load(source).astype(complex) * (np.pi / 3)}, do_compression=True)


if __name__ == "__main__":
    if sys.argv[1] == "paths":
        write_paths(sys.argv[2], float(sys.argv[3]), float(sys.argv[4]), sys.argv[5:])
    else:
        save(sys.argv[2], sys.argv[3])
