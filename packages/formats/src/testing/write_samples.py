"""Writes one array in every format and layout that NumPy, SciPy and h5py offer. Usage: write_samples.py FOLDER

The element at C-order position k is (k % 101) + (k % 53)j, which every type holds exactly.
Prints a JSON list of the variables written.
"""

import io
import json
import sys
import tarfile
import zipfile
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import scipy.io
import scipy.sparse

FOLDER = Path(sys.argv[1])
written: list[dict[str, Any]] = []


def pattern(*shape: int) -> np.ndarray:
    k = np.arange(np.prod(shape, dtype=int)).reshape(shape)
    return np.asarray(k % 101 + 1j * (k % 53))


DATA = pattern(2, 3, 4, 5)


def note(file: str, variable: str = "", like: np.ndarray = DATA) -> Path:
    written.append({"file": file, "variable": variable, "shape": like.shape, "complex": np.iscomplexobj(like)})
    return FOLDER / file


def record(dtype: Any, real: str, imaginary: str, data: np.ndarray = DATA) -> np.ndarray:
    result = np.zeros(data.shape, dtype)
    result[real], result[imaginary] = data.real, data.imag
    return result


RECORDS = {
    "re-im": record([("re", "<i2"), ("im", "<i2")], "re", "im"),
    "real-imag-big": record([("real", ">f8"), ("imag", ">f8")], "real", "imag"),
    "q-first": record([("Q", "<f4"), ("I", "<f4")], "I", "Q"),
    "mixed": record([("r", "<f4"), ("i", ">f8")], "r", "i"),
    "padded": record(np.dtype([("flag", "u1"), ("r", "<f4"), ("i", "<f4")], align=True), "r", "i"),
}
ARRAYS = {
    f"{code}-{name}": (DATA if code[0] == "c" else DATA.real).astype(order + code)
    for code in ["c8", "c16", "f2", "f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8"]
    for name, order in [("little", "<"), ("big", ">")]
} | RECORDS


def like(array: np.ndarray) -> np.ndarray:
    return DATA if array.dtype.names else array


def write_numpy() -> None:
    for name, array in ARRAYS.items():
        np.save(note(f"{name}.npy", like=like(array)), array)
    np.save(note("fortran.npy"), np.asfortranarray(DATA))
    np.save(note("scalar.npy", like=pattern()), pattern())
    for major in (2, 3):
        with note(f"version{major}.npy").open("wb") as file:
            np.lib.format.write_array(file, DATA, version=(major, 0))
    members = {"h": DATA, "f": np.asfortranarray(DATA), "label": np.array("text"), "things": np.array([None])}
    for file, save in [("stored.npz", np.savez), ("deflated.npz", np.savez_compressed)]:
        note(file, "f")
        save(note(file, "h"), **members)
    large = pattern(3, 200_000)
    np.savez_compressed(note("spilled.npz", "h", large), h=large)
    limit, zipfile.ZIP64_LIMIT = zipfile.ZIP64_LIMIT, 0
    note("zip64.npz", "f")
    np.savez_compressed(note("zip64.npz", "h"), **members)
    zipfile.ZIP64_LIMIT = limit


def write_level5() -> None:
    cell = np.empty(2, object)
    cell[:] = ["text", DATA]
    runs = np.array([(DATA.real,), (DATA,)], dtype=[("h", object)])
    sparse = scipy.sparse.eye(3, format="csc")
    content = {"h": DATA.astype("c8"), "s": {"in": {"h": DATA}}, "c": cell, "runs": runs, "sparse": sparse}
    for file, compress in [("plain.mat", False), ("compressed.mat", True)]:
        for name in ["h", "s.in.h", "c{2}", "runs(2).h"]:
            note(file, name)
        scipy.io.savemat(note(file, "n", DATA.real), content | {"n": DATA.real.astype("i2")}, do_compression=compress)
    matrix = pattern(6, 7)
    note("v4.mat", "n", matrix.real)
    scipy.io.savemat(note("v4.mat", "h", matrix), {"t": "text", "h": matrix, "n": matrix.real.astype("i2")}, format="4")


def write_hdf5() -> None:
    with h5py.File(FOLDER / "types.h5", "w") as file:
        for name, array in ARRAYS.items():
            file[f"group/{name}"] = array
            note("types.h5", f"group/{name}", like(array))
        file["loop"], file["broken"] = h5py.SoftLink("/"), h5py.SoftLink("/none")
        file["away"] = h5py.ExternalLink("none.h5", "/h")
        file["scalar"], file["text"] = pattern(), "text"
        note("types.h5", "scalar", pattern())
    with h5py.File(FOLDER / "chunks.h5", "w", libver="latest", userblock_size=1024) as file:
        for name, compression in [("plain", None), ("gzip", "gzip"), ("lzf", "lzf")]:
            file.create_dataset(name, data=DATA, chunks=(2, 2, 3, 4), compression=compression, shuffle=True)
            note("chunks.h5", name)
    large = pattern(3, 4, 50_000)
    with h5py.File(note("blocks.h5", "h", large), "w") as file:
        file.create_dataset("h", data=large, chunks=(2, 3, 7000), compression="gzip")
    with h5py.File(FOLDER / "hollow.h5", "w") as file:
        file.create_dataset("unwritten", shape=(1000, 1000), dtype="c8")
        file.create_dataset("vast", shape=(2**30, 2**30), dtype="c8", chunks=(1, 8))
    with h5py.File(FOLDER / "lzf.h5", "w") as file:
        file.create_dataset("h", data=pattern(20_000), chunks=(20_000,), compression="lzf")
    with h5py.File(FOLDER / "checked.h5", "w") as file:
        file.create_dataset("h", data=pattern(5000), fletcher32=True)


def write_v73() -> None:
    def put(group: h5py.Group, name: str, data: Any, matlab_class: str = "double") -> h5py.Dataset:
        dataset = group.create_dataset(name, data=data)
        dataset.attrs["MATLAB_class"] = np.bytes_(matlab_class)
        return dataset

    stored = record([("real", "f8"), ("imag", "f8")], "real", "imag", DATA.T)
    with h5py.File(note("v73.mat", "h"), "w", userblock_size=512) as file:
        put(file, "h", stored)
        put(file, "label", np.array([[104], [105]], "u2"), "char")
        put(file, "nothing", np.array([0, 3], "u8")).attrs["MATLAB_empty"] = 1
        hidden = file.create_group("#refs#")
        references = np.array([[put(hidden, "a", DATA.real.T).ref], [put(hidden, "b", stored).ref]], h5py.ref_dtype)
        put(file, "c", references, "cell")
        for name in ["s", "runs"]:
            file.create_group(name).attrs["MATLAB_class"] = np.bytes_("struct")
        put(file["s"], "h", stored)
        file["runs/h"] = references
    for name in ["s.h", "c{2}", "runs(2).h"]:
        note("v73.mat", name)
    with (FOLDER / "v73.mat").open("r+b") as raw:
        raw.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def write_sigmf() -> None:
    samples = pattern(20, 2)
    metadata = json.dumps({"global": {"core:datatype": "cf32_le", "core:num_channels": 2}, "captures": []})
    name = "long" * 30
    for file, form in [("pax.sigmf", tarfile.PAX_FORMAT), ("gnu.sigmf", tarfile.GNU_FORMAT)]:
        with tarfile.open(note(file, name, samples), "w", format=form) as archive:
            for half, content in [("data", samples.astype("c8").tobytes()), ("meta", metadata.encode())]:
                member = tarfile.TarInfo(f"folder/{name}.sigmf-{half}")
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))


for write in (write_numpy, write_level5, write_hdf5, write_v73, write_sigmf):
    write()
print(json.dumps(written))
