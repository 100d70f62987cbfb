"""Writes tables as pandas, polars and openpyxl do by default. Run it in this folder; it also needs pyarrow."""
from typing import Any

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from traces import PULSES, RATE, TIME_S, VM

START = pd.Timestamp("2024-03-12 10:00:00")
STEPS = pd.to_timedelta(np.arange(200) * 50, unit="us")

long = pd.DataFrame({
    "recorded": START.normalize(),
    "protocol": pd.Categorical(np.repeat(["drug", "drug", "after"], 200)),
    "trial": np.repeat([1, 2, 1], 200),
    "time_s": np.tile(TIME_S, 3),
    "vm_mV": VM.ravel(),
    "ttl": np.tile(PULSES > 0, 3),
})
long.to_feather("pandas.arrow", chunksize=250)
long.to_parquet("pandas.parquet", row_group_size=250)
pl.from_pandas(long).write_parquet("polars.parquet")

wide = {f"v{sweep}_mV": vm for sweep, vm in enumerate(VM)}
pd.DataFrame(wide, index=(START + STEPS).as_unit("ns")).to_parquet("dates.parquet")
pd.DataFrame({"time_s": TIME_S, **{name: vm.astype("f2") for name, vm in wide.items()}}).to_parquet("halves.parquet")
pd.DataFrame({"elapsed": STEPS, **wide}).to_parquet("durations.parquet", compression="gzip", data_page_version="2.0")

write_table: Any = pq.write_table  # pyarrow gives it no annotations
lists = pa.schema([pa.field("vm", pa.list_(pa.float32()), metadata={"unit": "mV"})], metadata={"sample_rate": str(RATE)})
write_table(pa.table({"vm": VM.tolist()}, lists), "lists.parquet", compression="none")
write_table(pa.table({"vm": [[-70, None, -68], [], None, [-67, -66, -65]]}, lists), "nulls.parquet")

for name, sheets in {"one.xlsx": ["cell"], "sheets.xlsx": ["before", "after"]}.items():
    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    book.create_sheet("notes").append(["Resistance", 120])
    for shift, title in enumerate(sheets):
        sheet = book.create_sheet(title)
        sheet.append(["Cell 4"])
        sheet.append([None, "Time (ms)", *(f"Sweep {sweep} (mV)" for sweep in (1, 2, 3))])
        for time_s, row in zip(TIME_S.tolist(), (VM.T - shift).tolist()):
            sheet.append([None, 1000 * time_s, *row])
    book.save(name)
