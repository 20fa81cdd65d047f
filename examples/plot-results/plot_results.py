"""Loads a folder of polarstream results, and draws the distribution of one figure in each area.

Usage: python plot_results.py RESULTS PICTURE [COLUMN]
"""

import json
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd


def read_counted(path: Path) -> pd.DataFrame:
    """Reads the rows that are in their area's figures. Ids stay text, even 007 and NA."""
    table = pd.read_csv(path, dtype={"area": str, "location": str}, keep_default_na=False, na_values=[""])
    for column in ["area", "location"]:
        # polarstream puts an apostrophe before an id that a spreadsheet would run as a formula.
        table[column] = table[column].str.replace(r"^'(?='*[=+\-@\t\r\n＝＋－＠])", "", regex=True)
    return table.query("counted == True")


def main(folder: str, picture: str, column: str = "delay_spread_ns") -> None:
    locations = read_counted(Path(folder, "locations.csv"))
    paths = read_counted(Path(folder, "paths.csv"))
    areas = json.loads(Path(folder, "areas.json").read_text(encoding="utf-8"))

    figure, axes = plt.subplots()
    for area, rows in locations.dropna(subset=column).groupby("area"):
        label = f"{area} (simulated)" if areas[area]["simulated"] else area
        axes.ecdf(rows[column], label=label)
        path_count = (paths["area"] == area).sum()
        print(f"{label}: {len(rows)} locations, {path_count} paths, median {column} {rows[column].median():.2f}")
    if not axes.lines:
        sys.exit(f"No location that counts has {column}. The notes in locations.csv say why.")
    axes.set(xlabel=column, ylabel="Cumulative probability")
    axes.legend()
    figure.savefig(picture)


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    main(*sys.argv[1:])
