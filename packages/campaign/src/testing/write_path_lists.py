"""Writes one set of paths in the layouts of several ray tracers, and some workbooks. Usage: write_path_lists.py FOLDER

Receiver r, counted from 0, has 3 - r paths. Path p has a delay of 100(p + 1) + r ns, an azimuth of 30(p + 1) degrees
counterclockwise, a zenith angle of 80 + p degrees, and a VV power of -60 - 10p dB. VH is 20 dB weaker.
"""

import os
import sys
import zipfile

import h5py
import numpy as np
import scipy.io

os.chdir(sys.argv[1])
RX, PATH = np.mgrid[:4, :3]
VALID = PATH < 3 - RX
DELAY_S, AZIMUTH, ZENITH, DB = (100 * (PATH + 1) + RX) * 1e-9, 30.0 * (PATH + 1), 80.0 + PATH, -60.0 - 10 * PATH
AMPLITUDE = 10 ** (DB / 20) * np.exp(1j * (RX + 2 * PATH))
# Indexed by the Rx polarization, and then by the Tx polarization.
MATRIX = np.array([[1, 0.01], [0.1, 0.5]])


def cells(make):
    result = np.empty((1, 4), object)
    for rx in range(4):
        result[0, rx] = make(lambda values, rx=rx: values[rx, VALID[rx]])
    return result


def write_sionna():
    a = (AMPLITUDE * VALID)[:, None, None, None, :] * MATRIX[None, :, None, :, None]
    rest = {
        "tau": np.where(VALID, DELAY_S, -1)[:, None],
        "phi_r": (np.radians(AZIMUTH) * VALID)[:, None],
        "theta_r": (np.radians(ZENITH) * VALID)[:, None],
    }
    np.savez("sionna.npz", a=a[..., None], **rest)
    with h5py.File("sionna-parts.h5", "w") as file:
        file.update(rest | {"a": np.array([a.real, a.imag])})
    np.savez("sionna-named.npz", a_real=a.real, a_imag=a.imag, **rest)
    np.savez("sionna-batch.npz", a=a[None, ..., None], **{name: values[None] for name, values in rest.items()})


def write_deepmimo():
    os.mkdir("deepmimo")
    for name, values in {"delay": DELAY_S, "aoa_az": AZIMUTH, "aoa_el": ZENITH, "power": DB, "phase": 0 * DB}.items():
        scipy.io.savemat(f"deepmimo/{name}_t001_tx000_r000.mat", {name: np.where(VALID, values, np.nan)})
    rows = (0 * DB, DELAY_S, DB, AZIMUTH, ZENITH, -AZIMUTH, 180 - ZENITH, 0 * DB)
    scipy.io.savemat("BS1_UE_0-4.mat", {"channels": cells(lambda own: {"p": np.array([own(row) for row in rows])})})


def write_quadriga():
    links = np.zeros((1, 3), [("coeff", object), ("delay", object), ("par", object)])
    for rx in range(3):
        own = VALID[rx]
        angles = {"AoA_cb": AZIMUTH[rx, own], "EoA_cb": 90 - ZENITH[rx, own]}
        coeff = MATRIX[:, :, None] * AMPLITUDE[rx, own]
        # MATLAB drops a last dimension of length 1.
        links[0, rx] = (coeff[:, :, 0] if rx == 2 else coeff, DELAY_S[rx, own][:, None], angles)
    scipy.io.savemat("quadriga.mat", {"c": links}, do_compression=True)
    # The receivers are the snapshots of one track.
    track = {"delay": DELAY_S, "AoA": AZIMUTH, "EoA": 90 - ZENITH, "coeff": AMPLITUDE}
    track = {name: (values * VALID).T for name, values in track.items()}
    scipy.io.savemat("quadriga-track.mat", track | {"coeff": track["coeff"][None, None]})


def write_own_layouts():
    padded = {"toa_ns": DELAY_S * 1e9, "power_db": DB, "aoa_deg": AZIMUTH, "zoa_deg": ZENITH}
    scipy.io.savemat("zeros.mat", {name: (values * VALID).T for name, values in padded.items()})
    rows = cells(lambda own: np.array([own(DELAY_S) * 299792458, np.radians(own(AZIMUTH))]))
    scipy.io.savemat("cells.mat", {"s": {"y": rows, "power": cells(lambda own: own(DB)), "heading": [5, 15, 25, 35]}})


def cell_xml(address, value):
    if isinstance(value, tuple):
        return f'<c r="{address}" {value[0]}>{value[1]}</c>'
    if isinstance(value, str):
        return f'<c r="{address}" t="inlineStr"><is><t>{value}</t></is></c>'
    return "" if value is None else f'<c r="{address}"><v>{value}</v></c>'


def write_workbook(name, sheets, merged=""):
    space = "http://schemas.openxmlformats.org"
    main, relations = f'xmlns="{space}/spreadsheetml/2006/main"', f"{space}/officeDocument/2006/relationships"
    listed, links = "", ""
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, (title, rows) in enumerate(sheets.items(), 1):
            listed += f'<sheet name="{title}" sheetId="{number}" r:id="rId{number}"/>'
            links += f'<Relationship Id="rId{number}" Type="{relations}/worksheet" Target="sheet{number}.xml"/>'
            data = ""
            for line, row in enumerate(rows, 1):
                row_cells = "".join(cell_xml(f"{chr(65 + at)}{line}", value) for at, value in enumerate(row))
                data += f'<row r="{line}">{row_cells}</row>'
            sheet = f"<worksheet {main}><sheetData>{data}</sheetData>{merged}</worksheet>"
            archive.writestr(f"xl/sheet{number}.xml", sheet)
        book = f'<workbook {main} xmlns:r="{relations}"><sheets>{listed}</sheets></workbook>'
        archive.writestr("xl/workbook.xml", book)
        package = f'<Relationships xmlns="{space}/package/2006/relationships">{links}</Relationships>'
        archive.writestr("xl/_rels/workbook.xml.rels", package)


def write_workbooks():
    stops = [
        ["Stops of day 1"],
        [],
        ["ID", "Area", "Latitude", "Exclude", "Sample rate (Hz)"],
        ["007", "S&#252;d", 35.671, ('t="b"', "<v>0</v>"), ("", "<f>30*1e6</f><v>30000000</v>")],
        [8, None, "35,5", "bus", ('t="e"', "<v>#N/A</v>")],
    ]
    merged = '<mergeCells><mergeCell ref="B4:B5"/></mergeCells>'
    write_workbook("logbook.xlsx", {"Read me": [["Ask before you edit this"]], "R&amp;D": stops}, merged)
    write_workbook("days.xlsx", {"Monday": [["id"], ["a"]], "Tuesday": [["id"], ["b"]]})
    write_workbook("broken.xlsx", {"Stops": [["id", "lat"], ["a", ('t="e"', "<f>Z9</f><v>#REF!</v>")]]})
    write_workbook("unsaved.xlsx", {"Stops": [["id", "exclude"], ["a", ("", "<f>Z9>1</f><v></v>")]]})
    columns = (RX, DELAY_S, DB, AZIMUTH, ZENITH)
    paths = np.column_stack([values[VALID] for values in columns]).tolist()
    write_workbook("paths.xlsx", {"Paths": [["location", "delay_s", "p_vv_db", "azimuth_deg", "zenith_deg"], *paths]})


for write in (write_sionna, write_deepmimo, write_quadriga, write_own_layouts, write_workbooks):
    write()
