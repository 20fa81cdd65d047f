"""Writes files that are easy to misread, as NumPy, SciPy and h5py write them. Usage: write_awkward.py FOLDER

Unless a comment says otherwise, each holds RESPONSE, whose element at C-order position k is (k - 20) + (k % 7)j.
"""

import gzip
import io
import json
import lzma
import os
import sys
import tarfile
import warnings
import zipfile

import h5py
import numpy as np
import scipy.io

os.chdir(sys.argv[1])
warnings.simplefilter("ignore")
K = np.arange(3 * 16).reshape(3, 16)
RESPONSE = ((K - 20) + 1j * (K % 7)).astype("c8")


def write_repeats():
    np.savez("twice.npz", h=0 * RESPONSE)
    with zipfile.ZipFile("twice.npz", "a") as archive, archive.open("h.npy", "w") as member:
        np.save(member, RESPONSE)
    for name, options in [("twice.mat", {}), ("twice-v4.mat", {"format": "4"})]:
        scipy.io.savemat(name, {"h": 0 * RESPONSE}, **options)
        with open(name, "r+b") as file:
            file.seek(0, os.SEEK_END)
            scipy.io.savemat(file, {"h": RESPONSE}, **options)
    scipy.io.savemat("struct-twice.mat", {"s": {"old": RESPONSE}}, do_compression=True)
    with open("struct-twice.mat", "ab") as file:
        scipy.io.savemat(file, {"s": {"new": RESPONSE}}, do_compression=True)
    with open("appended.npy", "wb") as file:
        for block in (0 * RESPONSE[:2], RESPONSE):
            np.save(file, block)
    with open("longer.npy", "wb") as file:
        np.save(file, RESPONSE)
        RESPONSE.tofile(file)


def narrow(base, precision, offset):
    kind = base.copy()
    kind.set_precision(precision)
    kind.set_offset(offset)
    return kind


def write_bit_fields():
    """The plain datasets hold the real parts alone."""
    pairs = np.zeros(K.shape, [("re", "i2"), ("im", "i2")])
    pairs["re"], pairs["im"] = RESPONSE.real, RESPONSE.imag
    record = h5py.h5t.create(h5py.h5t.COMPOUND, 4)
    record.insert(b"re", 0, narrow(h5py.h5t.STD_I16LE, 12, 0))
    record.insert(b"im", 2, narrow(h5py.h5t.STD_I16LE, 12, 4))
    short_float = h5py.h5t.IEEE_F32LE.copy()
    short_float.set_fields(15, 7, 8, 0, 7)
    short_float.set_precision(16)
    short_float.set_size(2)
    for name, version in [("bits.h5", "earliest"), ("bits-latest.h5", "latest")]:
        with h5py.File(name, "w", libver=version, userblock_size=512) as file:
            named = narrow(h5py.h5t.STD_I16LE, 10, 3)
            named.commit(file.id, b"sample-type")
            kinds = {
                "low": narrow(h5py.h5t.STD_I16LE, 12, 0),
                "high": narrow(h5py.h5t.STD_I16BE, 14, 2),
                "packed": narrow(h5py.h5t.STD_I32LE, 24, 5),
                "wide": narrow(h5py.h5t.STD_I64LE, 40, 8),
                "named": named,
                "record": record,
                "bfloat": short_float,
            }
            for dataset, kind in kinds.items():
                options = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
                if dataset == "packed":
                    options.set_chunk(K.shape)
                    options.set_filter(h5py.h5z.FILTER_NBIT)
                stored = h5py.h5d.create(file.id, dataset.encode(), kind, h5py.h5s.create_simple(K.shape), options)
                stored.write(h5py.h5s.ALL, h5py.h5s.ALL, pairs if dataset == "record" else K - 20)


def write_links():
    with h5py.File("runs.h5", "w") as file:
        file["run7/h"] = RESPONSE
        file["run7"].attrs["fs"] = 2.5e6
        file["newest"], file["run7/up"] = h5py.SoftLink("run7"), h5py.SoftLink("/")
        file["same"] = file["run7"]
    with h5py.File("large.h5", "w") as file:
        file["h"] = np.ones((100, 1000), "c8")
    with h5py.File("index.h5", "w") as file:
        file["stop"] = h5py.ExternalLink("/moved/away/runs.h5", "/newest")
        file["large"], file["lost"] = h5py.ExternalLink("large.h5", "/h"), h5py.ExternalLink("lost.h5", "/")


def write_records():
    table = np.zeros(3, [("time", "f8"), ("label", "S5"), ("cir", "c8", (16,)), ("ok", "?")])
    table["time"], table["cir"] = [1, 2, 3], RESPONSE
    nested = np.zeros(3, [("count", ">u2"), ("cir", [("I", ">i2"), ("Q", ">i2")], (16,))])
    nested["cir"]["I"], nested["cir"]["Q"] = RESPONSE.real, RESPONSE.imag
    flagged = np.zeros(K.shape, [("re", "f4"), ("im", "f4"), ("clipped", "?")])
    flagged["re"], flagged["im"] = RESPONSE.real, RESPONSE.imag
    dated = np.zeros(K.shape, [("when", "M8[s]"), ("who", "U3"), (("Real part", "re"), "f4"), ("im", "f4")])
    dated["re"], dated["im"] = RESPONSE.real, RESPONSE.imag
    np.save("table.npy", table)
    np.savez_compressed("records.npz", nested=nested, dated=dated)
    with h5py.File("records.h5", "w") as file:
        file.create_dataset("table", data=table, compression="gzip")
        file["nested"], file["flagged"] = nested, flagged


def write_large_cell():
    """The members of the cell hold their own numbers, from 1."""
    with h5py.File("cell.mat", "w", userblock_size=512) as file:
        file["h"] = RESPONSE.T
        members = [file.create_dataset(f"#refs#/m{n}", data=[[n + 1.0]]).ref for n in range(2100)]
        file.create_dataset("log", data=np.array([members], h5py.ref_dtype)).attrs["MATLAB_class"] = np.bytes_("cell")
    with open("cell.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def write_sigmf():
    metadata = json.dumps({"global": {"core:datatype": "cf32_le", "core:num_channels": 16}}).encode()
    halves = {"one.sigmf-meta": metadata, "one.sigmf-data": RESPONSE.tobytes()}
    tar = io.BytesIO()
    with tarfile.open(fileobj=tar, mode="w") as plain, zipfile.ZipFile("one.sigmf.zip", "w", 8) as zipped:
        for name, content in halves.items():
            member = tarfile.TarInfo(f"one/{name}")
            member.size = len(content)
            plain.addfile(member, io.BytesIO(content))
            zipped.writestr(f"one/{name}", content)
    collection = json.dumps({"collection": {"core:streams": [{"name": "one"}]}}).encode()
    large = io.BytesIO()
    np.save(large, np.arange(1_200_000, dtype="f8"))
    others = {
        "one.sigmf.gz": gzip.compress(tar.getvalue()),
        "one.sigmf.xz": lzma.compress(tar.getvalue()),
        "all.sigmf-collection": collection,
        "count.npy.gz": gzip.compress(large.getvalue(), 1),
    }
    for name, content in (halves | others).items():
        with open(name, "wb") as file:
            file.write(content)


for write in (write_repeats, write_bit_fields, write_links, write_records, write_large_cell, write_sigmf):
    write()
