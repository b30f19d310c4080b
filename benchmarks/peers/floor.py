"""Reads a sheet and writes the audit's tables without computing them.

Usage: python floor.py SHEET READY FOLDER, where READY holds each table as an Arrow file.
"""

import sys
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

sheet, ready, folder = map(Path, sys.argv[1:])
pd.read_csv(sheet, engine="pyarrow")
folder.mkdir(exist_ok=True)
for path in ready.glob("*.arrow"):
    table = pa.ipc.open_file(pa.memory_map(str(path))).read_all()
    pyarrow.csv.write_csv(table, folder / f"{path.stem}.csv")
    if path.stem == "audit":
        pyarrow.parquet.write_table(table, folder / "audit.parquet")
